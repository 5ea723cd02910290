"""Split orders in a plan. There each part is a stop with its own id, to move, mark and re-plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.routes import CARRIES, RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.verification import in_parts
from solvers.model.baseline import Baseline
from solvers.model.parts import cut, cut_in_units, fewest_cuts
from solvers.model.problem import Problem
from solvers.model.rules import Split
from solvers.model.solution import Solution
from solvers.model.splits import piece_counts
from solvers.planning.identities import nodes_by_id
from solvers.planning.live.events import EventKind
from solvers.planning.live.state import DayState
from solvers.planning.orders import Order, OrderBook
from solvers.planning.rounds import carry, tidy
from solvers.planning.visits import verify_visits

Lists = list[list[int]]


def parts_by_order(problem: Problem) -> dict[str, list[int]]:
    """The nodes of each order that is in parts, by its id."""
    found = defaultdict(list)
    for stop in problem.stops if problem.parts else ():
        if part := problem.parts.get(problem.ids[stop]):
            found[part.order].append(stop)
    return dict(found)


def stop_ids(problem: Problem, ids: Collection[str]) -> list[str]:
    """The ids, with those of its parts in place of a split order's."""
    parts = parts_by_order(problem)
    return [own for one in ids for own in [problem.ids[node] for node in parts.get(one, ())] or [one]]


def kept_whole(problem: Problem, carried: Collection[str], done: Collection[str] = ()) -> Problem:
    """The problem in which no order is cut that is `done`, or is `carried` and fits some vehicle.

    Its parts would have new ids, so their goods would be loaded and delivered a second time.
    """
    rooms = np.array([vtype.capacity for vtype in problem.fleet.kinds if vtype.count != 0]) + TOLERANCE
    whole = {
        stop: False
        for stop, order in problem.splittable.items()
        if order.fewest_parts > 1
        if problem.ids[stop] in done
        or (problem.ids[stop] in carried and (order.loads <= rooms).all(axis=1).any())
    }
    return replace(problem, may_split={**problem.may_split, **whole}) if whole else problem


def with_begun_orders_whole(problem: Problem, state: DayState) -> Problem:
    """The problem in which the orders that this day has delivered or loaded stay as they are."""
    return kept_whole(problem, {lot.order for lot in state.stock.holdings}, done_stops(state))


def done_stops(state: DayState) -> set[str]:
    return {stop for stop, mark in state.marks.items() if mark.kind is EventKind.DONE}


def settled(problem: Problem) -> Problem:
    """The problem with what no vehicle can carry cut into fewest parts, and no other order left to share.

    Its nodes keep their numbers.
    """
    if problem.rules.split is Split.ANY or any(problem.may_split.values()):
        banned = {node: False for node, may in problem.may_split.items() if not may}
        split = Split.NEVER if problem.rules.split is Split.NEVER else Split.OVERSIZE
        problem = replace(problem, may_split=banned).with_rules(split=split)
    return cut_in_units(problem, fewest_cuts(problem)).problem


def cut_as(
    problem: Problem, earlier: Problem, orders: Collection[str] | None = None, done: Collection[str] = ()
) -> Problem:
    """The problem of whole orders with the parts that these, by default all, have in an earlier one.

    If an order's amount has changed, its parts keep theirs as far as it goes, those that are `done` first.
    Any more is a further part.
    """
    before, shares, names = parts_by_order(earlier), {}, {}
    old, new = (np.maximum(*cargo_of(own)) for own in (earlier, problem))
    loads = [_column(earlier, problem, dimension) for dimension in range(problem.dimensions)]
    counts = piece_counts(problem)
    for stop in problem.stops if before else ():
        nodes = before.get(problem.ids[stop], []) if orders is None or problem.ids[stop] in orders else []
        # An order is cut in its smallest count. Its other counts are rounded, so they give no exact shares.
        exact_first = sorted(range(len(loads)), key=lambda d: new[stop, d] if d in counts else math.inf)
        shared = ((d, was) for d in exact_first if (was := loads[d]) is not None)
        if nodes and (
            both := next(((d, was) for d, was in shared if new[stop, d] and old[nodes, was].all()), None)
        ):
            left, own = 1.0, {}
            for node in sorted(nodes, key=lambda node: earlier.ids[node] not in done):
                own[node] = min(left, float(old[node, both[1]] / new[stop, both[0]]))
                left -= own[node]
            kept = [node for node in nodes if own[node] > 1e-9]
            shares[stop] = [own[node] for node in kept] + [left] * (left > 1e-9)
            names[stop] = [earlier.ids[node] for node in kept]
    for pickup, drop, _ in problem.shipments:
        one, other = shares.get(pickup, []), shares.get(drop, [])
        if len(one) != len(other) or not np.allclose(one, other):
            shares = {stop: own for stop, own in shares.items() if stop not in (pickup, drop)}
    if not shares:
        return problem
    made = cut(problem, shares)
    ids, parts = list(made.problem.ids), dict(made.problem.parts)
    for stop, nodes in made.nodes.items():
        for node, own_id in zip(nodes, names[stop], strict=False):
            ids[node], parts[own_id] = own_id, earlier.parts[own_id]
    return replace(made.problem, ids=tuple(ids), parts={own: parts[own] for own in ids if own in parts})


def _column(earlier: Problem, problem: Problem, dimension: int) -> int | None:
    """Where the earlier problem has that load."""
    names = [earlier.load_name(own) for own in range(earlier.dimensions)]
    return names.index(name) if (name := problem.load_name(dimension)) in names else None


def whole_orders(problem: Problem, orders: Collection[str] | None = None) -> Problem:
    """The problem with the parts of these orders, by default all, as one stop again, under the order's id."""
    groups = {
        order: own for order, own in parts_by_order(problem).items() if orders is None or order in orders
    }
    if not groups:
        return problem
    book, firsts = OrderBook(problem), {problem.ids[own[0]]: order for order, own in groups.items()}
    for nodes in groups.values():
        parts = [book[problem.ids[node]] for node in nodes]
        sums = {
            name: np.sum([getattr(part, name) for part in parts], axis=0).round(8).tolist()
            for name in ("demand", "pickup", "shipped", "prize")
        }
        book.change(problem.ids[nodes[0]], Order(**sums, optional=parts[0].optional))
    for own_id in (problem.ids[node] for nodes in groups.values() for node in nodes[1:]):
        if own_id in book:  # a shipment's ends go together
            book.cancel(own_id)
    joined = book.problem()
    parts_left = {own: part for own, part in problem.parts.items() if part.order not in groups}
    return replace(joined, ids=tuple(firsts.get(own, own) for own in joined.ids), parts=parts_left)


def cut_by_search(
    problem: Problem, whole: Collection[str], search: Callable[[Problem], Solution | None]
) -> tuple[Problem, Lists | None]:
    """The problem cut as a search of it cuts it, and that search's routes. It shares no order in `whole`."""
    free = (stop for stop, order in problem.splittable.items() if order.fewest_parts == 1)
    kept = {stop: False for stop in free if problem.ids[stop] in whole or problem.ids[stop] in problem.parts}
    searched = replace(problem, may_split={**problem.may_split, **kept}) if kept else problem
    if not searched.splittable or (solution := search(searched)) is None:
        return settled(problem), None
    made, solution = in_parts(searched, solution)
    own = {
        node: problem.may_split[stop] for node, stop in enumerate(made.origin) if stop in problem.may_split
    }
    return settled(replace(made.problem, may_split=own)), solution.as_lists()


def without_needless_parts(
    problem: Problem, plans: Sequence[Lists], kept: Collection[str]
) -> tuple[Problem, list[Lists]]:
    """The plans with each order whole again that is no worse so in any of them, unless it is `kept`."""
    plans, joined, evaluator = list(plans), set[str](), RouteEvaluator(problem)
    for order, nodes in parts_by_order(problem).items():
        gathered = (_gathered(evaluator, routes, nodes) for routes in plans)
        if order not in kept and len(found := list(takewhile(bool, gathered))) == len(plans):
            plans = found
            joined.add(order)
    if not joined:
        return problem, plans
    whole = whole_orders(problem, joined)
    named = named_as(problem, whole)
    carried = (carry(named, Baseline(routes=tuple(map(tuple, routes))), whole) for routes in plans)
    return whole, [list(map(list, plan.routes)) for plan in carried]


class Recut(NamedTuple):
    """Routes on a problem of which some whole orders are cut first."""

    shares: list[tuple[int, list[float]]]
    """Each of those orders' stop, and the shares of its parts."""
    routes: Lists

    def problem(self, whole: Problem) -> Problem:
        return cut(whole, dict(self.shares)).problem


def recut(problem: Problem, routes: Lists, whole: Problem) -> Recut:
    """The routes, stated on `whole`, in which some of the problem's split orders are one stop again."""
    node_of, cargo, counts = nodes_by_id(whole), np.maximum(*cargo_of(problem)), piece_counts(problem)

    def shares_of(nodes: list[int]) -> list[float]:
        # Counts are rounded in parts, but for the smallest, which is the order's unit.
        totals = cargo[nodes].sum(axis=0)
        load = min(np.flatnonzero(totals).tolist(), key=lambda own: (own in counts, totals[own]))
        return [float(cargo[node, load] / totals[load]) for node in nodes]

    parts = {node_of[order]: own for order, own in parts_by_order(problem).items() if order in node_of}
    shares = {stop: shares_of(own) for stop, own in parts.items()}
    nodes = {node: node_of[own] for node, own in enumerate(problem.ids) if own in node_of}
    for stop, own in cut(whole, shares).nodes.items():
        nodes.update(zip(parts[stop], own, strict=True))
    listed = [[nodes[node] if node in problem.stops else node for node in route] for route in routes]
    return Recut(list(shares.items()), listed)


def named_as(problem: Problem, whole: Problem) -> Problem:
    """The problem in which the first part of each order that is one stop in `whole` has that order's id."""
    ids = set(whole.ids)
    firsts = {own[0]: order for order, own in parts_by_order(problem).items() if order in ids}
    return replace(problem, ids=tuple(firsts.get(node, own) for node, own in enumerate(problem.ids)))


def _gathered(evaluator: RouteEvaluator, routes: Lists, nodes: list[int]) -> Lists:
    """The best routes with all these parts where one of them is. Empty if they are worse."""
    problem = evaluator.problem

    def at(host: int, route: list[int]) -> list[int]:
        others = (node for node in route if node == host or node not in nodes)
        return tidy(problem, (own for node in others for own in (nodes if node == host else [node])))

    def rank(routes: Lists) -> tuple[float, ...]:
        *before, cost = verify_visits(problem, routes).rank(problem.rules.objective)
        return *before, round(cost, 6)

    options = [
        [at(host, own) for own in routes]
        for vehicle, route in enumerate(routes)
        for host in route
        if host in nodes
        if not any(f.startswith(CARRIES) for f in evaluator.evaluate(tuple(at(host, route)), vehicle)[1])
    ]
    best = min(options, key=rank, default=[])
    return best if best and rank(best) <= rank(routes) else []
