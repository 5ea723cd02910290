"""What a day that is under way no longer allows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solvers.model.baseline import Baseline
from solvers.model.problem import Problem
from solvers.model.vehicles import by_vehicle
from solvers.planning.rounds import tidy


def after_visits(problem: Problem, plan: Baseline, visited: Collection[int]) -> Baseline:
    """The plan with the visited stops first and locked. A stop that the driver passed over comes next."""
    pickups = {shipment.pickup for shipment in problem.shipments if shipment.delivery in visited}
    routes, locked = [], dict(plan.locked)
    for vehicle, route in enumerate(plan.routes):
        behind = visited_up_to(route, visited)
        held = len(plan.fixed_start(vehicle))
        past, ahead = list(route[:held]), list[int]()
        for node in route[held:behind]:
            is_past = node in visited or node in pickups or node < problem.depots
            (past if is_past else ahead).append(node)
        if behind > held:
            locked[vehicle] = len(past)
        routes.append((*past, *ahead, *route[max(held, behind) :]))
    return replace(plan, routes=tuple(routes), locked=locked)


def visited_up_to(route: Sequence[int], visited: Collection[int]) -> int:
    """How far along the route the last visited stop is."""
    return max((index for index, node in enumerate(route, 1) if node in visited), default=0)


def on_board(problem: Problem, route: Sequence[int], visited: Collection[int]) -> set[int]:
    """The stops still to come whose goods the vehicle has with it, if it has set out."""
    if not (behind := visited_up_to(route, visited)):
        return set()
    reload = next((index for index in range(behind, len(route)) if route[index] < problem.depots), len(route))
    drops = {shipment.delivery for shipment in problem.shipments if shipment.pickup in visited}
    loaded = (stop for stop in route[:reload] if stop in problem.stops and stop not in visited)
    return {stop for stop in loaded if problem.delivers[stop] or stop in drops}


def take_out(problem: Problem, plan: Baseline, vehicle: int, visited: Collection[int] = ()) -> Baseline:
    """The plan without the vehicle's unvisited stops, but for shipments that it has picked up."""
    partners = {end for pair in problem.shipments if any(e in visited for e in pair[:2]) for end in pair[:2]}
    route = plan.route(vehicle)
    kept = tidy(
        problem, (node for node in route if node in visited or node in partners or node < problem.depots)
    )
    routes = by_vehicle(dict(enumerate(map(list, plan.routes))) | {vehicle: kept})
    return replace(
        plan,
        routes=tuple(map(tuple, routes)),
        pinned=plan.pinned.difference(route),
        locked={k: count for k, count in plan.locked.items() if k != vehicle},
        sealed=plan.sealed | {vehicle},
    )


def started(plan: Baseline, visited: Collection[int]) -> set[int]:
    return {plan.vehicle_of[stop] for stop in visited if stop in plan.vehicle_of}


def with_departures(problem: Problem, departures: Mapping[int, float]) -> Problem:
    """The problem with each visited stop released when its vehicle left, so that no route begins sooner."""
    if not departures:
        return problem
    release = np.zeros(problem.size) if problem.release is None else problem.release.copy()
    for stop, time in departures.items():
        release[stop] = max(release[stop], time)
    release.flags.writeable = False
    return replace(problem, release=release) if release.any() else problem


def without_handovers(problem: Problem, plan: Baseline, on_the_road: Collection[int]) -> Problem:
    """The problem in which a vehicle on the road takes over no deliveries. All keep their numbers."""
    barred = {
        stop: others
        for stop, vehicle in plan.vehicle_of.items()
        if stop in problem.stops and problem.delivers[stop] and (others := set(on_the_road) - {vehicle})
    }
    if not barred:
        return problem
    problem = with_own_types(problem, max(on_the_road))
    anyone = frozenset(range(len(problem.vehicles)))
    narrowed = {stop: problem.allowed.get(stop, anyone) - others for stop, others in barred.items()}
    return replace(problem, allowed={**problem.allowed, **narrowed})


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
