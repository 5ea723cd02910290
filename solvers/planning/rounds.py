"""Routes as people name them, and how they are given to a problem's vehicles."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.evaluation.routes import RouteEvaluator
from solvers.model.baseline import Baseline
from solvers.model.problem import Problem
from solvers.model.vehicles import by_vehicle
from solvers.model.wording import listing
from solvers.planning.identities import find_vehicle, folded, nodes_by_id

_PART = re.compile(r"(?: \[\d+/\d+\])+$")


class Round(NamedTuple):
    vehicle: str
    stops: Sequence[str]
    """Ids in visiting order. A depot between stops is a reload."""


class Placed(NamedTuple):
    problem: Problem
    """The problem. Where its vehicles had no names and no count, they now have those of the rounds."""
    routes: list[list[int]]
    warnings: list[str]


def round_of(problem: Problem, vehicle: str, trips: Sequence[Sequence[str]]) -> Round:
    """The trips as one round, which returns between them to where the vehicle reloads, or else sets out."""
    vtype = problem.fleet[find_vehicle(problem.fleet, vehicle) or 0]
    depots = vtype.reload_depots or [vtype.start]
    depot = problem.ids[(vtype.start if vtype.start in depots else depots[0]) or 0]
    return Round(vehicle, [stop for trip in trips for stop in (depot, *trip)][1:])


def tidy(problem: Problem, route: Iterable[int]) -> list[int]:
    """The route without reloads that begin or end it, or follow another."""
    kept: list[int] = []
    for node in route:
        if node >= problem.depots or (kept and kept[-1] >= problem.depots):
            kept.append(node)
    return kept[:-1] if kept and kept[-1] < problem.depots else kept


def place(problem: Problem, rounds: Sequence[Round], *, hire: bool = False) -> Placed:
    """Each round goes to the vehicle of its name, or else to the free one that suits it best.

    When none is free the round is dissolved or, with `hire`, gets one more vehicle.
    """
    routes, warnings = _nodes(problem, rounds)
    found = {name: find_vehicle(problem.fleet, name) for name in routes}
    is_anonymous = not problem.allowed and all(not k.name and k.count is None for k in problem.fleet.kinds)
    if is_anonymous and None in found.values():
        return Placed(_with_vehicles(problem, routes), list(routes.values()), warnings)
    taken: dict[int, list[int]] = {}
    strays = {}
    for name, route in routes.items():
        vehicle = found[name] if found[name] is not None else find_vehicle(problem.fleet, f"Vehicle {name}")
        if vehicle is None or taken.setdefault(vehicle, route) is not route:
            strays[name] = route
    evaluator, spare, lent = RouteEvaluator(problem), {}, []
    for name, route in sorted(strays.items(), key=lambda stray: -problem.deliveries[stray[1], 0].sum()):
        if free := _free_vehicles(problem, taken):
            taken[vehicle := _best(evaluator, route, free)] = route
            lent.append(f"{name} is taken for {problem.fleet.name(vehicle)}")
        else:
            spare[name] = route
    if lent:
        warnings.append(f"The fleet does not have every name in the plan, so {listing(lent)}.")
    if spare:
        outcome = "one more like the others is assumed" if hire else "the stops are planned afresh"
        warnings.append(f"The fleet has no vehicle left for {listing(list(spare))}, so {outcome}.")
    if spare and hire:
        taken |= dict(enumerate(spare.values(), problem.fleet.size or 0))
        problem = _with_vehicles(problem, spare)
    return Placed(problem, by_vehicle(taken), warnings)


def carry(old: Problem, plan: Baseline, new: Problem) -> Baseline:
    """The same plan on a changed problem. Stops and vehicles that are gone are dropped, with their holds."""
    node_of = nodes_by_id(new)

    def carried(nodes: Iterable[int]) -> list[int]:
        pairs = ((node, node_of.get(old.ids[node])) for node in nodes)
        return [now for was, now in pairs if now is not None and (was in old.stops) == (now in new.stops)]

    used = {*(k for k, route in enumerate(plan.routes) if route), *plan.sealed}
    heirs = {k: heir for k in used if (heir := find_vehicle(new.fleet, old.fleet.name(k))) is not None}
    routes = {heir: tidy(new, carried(plan.route(k))) for k, heir in heirs.items()}
    served = {node for route in routes.values() for node in route}
    return replace(
        plan,
        routes=tuple(map(tuple, by_vehicle(routes))),
        pinned=frozenset(served.intersection(carried(plan.pinned))),
        locked={heirs[k]: len(tidy(new, carried(plan.fixed_start(k)))) for k in plan.locked if k in heirs},
        sealed=frozenset(heirs[k] for k in plan.sealed if k in heirs),
    )


def _nodes(problem: Problem, rounds: Sequence[Round]) -> tuple[dict[str, list[int]], list[str]]:
    """Each round's nodes, and warnings.

    Rows that share an id are taken in turn, and so are the parts of an order; case and zeros may differ.
    """
    exact: defaultdict[str, deque[int]] = defaultdict(deque)
    loose: defaultdict[str, deque[int]] = defaultdict(deque)
    for node in (*problem.stops, *range(problem.depots)):
        exact[problem.ids[node]].append(node)
        loose[_loosely(problem.ids[node])].append(node)
        if part := problem.parts.get(problem.ids[node]):
            exact[part.order].append(node)
    routes: dict[str, list[int]] = {}
    seen: set[int] = set()
    gone, repeated = [], []
    for vehicle, stops in rounds:
        route = routes.setdefault(vehicle, [])
        for own_id in stops:
            nodes = exact.get(own_id) or loose.get(_loosely(own_id)) or exact.get(_PART.sub("", own_id))
            if nodes is None:
                gone.append(own_id)
                continue
            while len(nodes) > 1 and nodes[0] in seen:
                nodes.popleft()
            if nodes[0] in seen:
                repeated += [own_id] * (nodes[0] not in problem.splittable)
                continue
            route.append(nodes[0])
            if nodes[0] in problem.stops:
                seen.add(nodes[0])
    warnings = []
    if gone:
        warnings.append(f"In the plan but not among the orders, so dropped: {listing(gone)}.")
    if repeated:
        warnings.append(f"In the plan more than once, so kept where it comes first: {listing(repeated)}.")
    return {name: kept for name, route in routes.items() if (kept := tidy(problem, route))}, warnings


def _loosely(own_id: str) -> str:
    return folded(own_id).removesuffix(".0").lstrip("0")


def _free_vehicles(problem: Problem, taken: dict[int, list[int]]) -> list[int]:
    """One free vehicle of each type that has any."""
    fleet = problem.fleet
    free = (
        next((k for k in fleet.numbers(vtype) if k not in taken), None) for vtype in range(len(fleet.kinds))
    )
    return [vehicle for vehicle in free if vehicle is not None]


def _best(evaluator: RouteEvaluator, route: list[int], vehicles: list[int]) -> int:
    def misfit(vehicle: int) -> tuple[int, float]:
        evaluated, faults = evaluator.evaluate(tuple(route), vehicle)
        return len(faults), evaluated.cost

    return min(vehicles, key=misfit)


def _with_vehicles(problem: Problem, routes: dict[str, list[int]]) -> Problem:
    """The problem with one more vehicle for each route, under its name and of the type that suits it."""
    fleet, evaluator = problem.fleet, RouteEvaluator(problem)
    samples = [fleet.number(index, 0) for index, vtype in enumerate(fleet.kinds) if vtype.count != 0]
    models = [fleet.identify(_best(evaluator, route, samples))[0] for route in routes.values()]
    types = problem.vehicles or fleet.kinds
    more = [replace(types[model], name=name, count=1) for name, model in zip(routes, models, strict=True)]
    allowed = {
        stop: permitted | {index for index, model in enumerate(models, len(types)) if model in permitted}
        for stop, permitted in problem.allowed.items()
    }
    return replace(problem, vehicles=(*types, *more), allowed=allowed)


def with_own_types(problem: Problem, up_to: int) -> Problem:
    """The problem in which each vehicle up to that one is a type of its own, with the vehicle's number."""
    fleet, types = problem.fleet, problem.vehicles or problem.fleet.kinds
    last, counted = up_to + 1, sum(vtype.count or 0 for vtype in types)
    if last > counted:
        turn = sum(vtype.count is None for vtype in types)
        last = counted + turn * math.ceil((last - counted) / turn)
    origins = [fleet.identify(vehicle)[0] for vehicle in range(last)]
    vehicles = [replace(types[origin], name=fleet.name(k), count=1) for k, origin in enumerate(origins)]
    used = Counter(origins)
    for origin, vtype in enumerate(types):
        if vtype.count != used[origin]:
            origins.append(origin)
            vehicles.append(replace(vtype, count=vtype.count and vtype.count - used[origin]))
    allowed = {
        stop: frozenset(k for k, origin in enumerate(origins) if origin in before)
        for stop, before in problem.allowed.items()
    }
    return replace(problem, vehicles=tuple(vehicles), allowed=allowed)


def visited_up_to(route: Sequence[int], visited: Collection[int]) -> int:
    """How far along the route the last visited stop is."""
    return max((index for index, node in enumerate(route, 1) if node in visited), default=0)
