"""Visits: the orders for one place, handed over together.

In a problem of orders, those that share a place have its time as their set-up, so that each visit pays it
once. A search on that problem would share a customer's orders among vehicles wherever that fills them better,
so it is given a problem of visits instead.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from solvers.evaluation.routes import RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.verification import verify
from solvers.model.baseline import Baseline
from solvers.model.data import frozen
from solvers.model.problem import Problem
from solvers.model.solution import Activity, Solution
from solvers.model.vehicles import ALWAYS, Window, by_vehicle
from solvers.planning.orders import Order, OrderBook
from solvers.planning.rounds import tidy, with_own_types


class Visits:
    """A problem with one stop for each visit, and the way from its routes to the orders' and back.

    It leaves out the stops of the vehicles that `plan` seals, which no search may change.
    """

    def __init__(
        self,
        orders: Problem,
        plan: Baseline | None = None,
        places: Collection[int] | None = None,
        without: Collection[int] = (),
    ) -> None:
        """Orders are joined at `places`, which are values of `Problem.locations`. By default, at all.

        The orders `without` are in no visit.
        """
        self.orders, self.plan = orders, plan or Baseline(routes=())
        self.groups = groups = sorted(self._groups(places, without))
        self.are_joined = any(len(group) > 1 for group in groups)
        self._members = [*([depot] for depot in range(orders.depots)), *groups]
        self._node_of = {members[0]: node for node, members in enumerate(self._members)}
        self.problem = replace(self._joined(groups), baseline=plan and self._baseline())

    def shortened(self, routes: Sequence[Sequence[int]]) -> list[list[int]]:
        """Routes of orders as routes of visits. A visit goes where its first order is."""
        node_of, sealed = self._node_of, self.plan.sealed
        return [
            tidy(self.orders, (node_of[node] for node in route if node in node_of and vehicle not in sealed))
            for vehicle, route in enumerate(routes)
        ]

    def expanded(self, routes: Sequence[Sequence[int]]) -> list[list[int]]:
        """Routes of visits as routes of orders."""
        found = {
            k: [stop for node in route for stop in self._members[node]] for k, route in enumerate(routes)
        }
        sealed = {vehicle: list(self.plan.route(vehicle)) for vehicle in self.plan.sealed}
        return by_vehicle({vehicle: route for vehicle, route in (found | sealed).items() if route})

    def _groups(self, places: Collection[int] | None, without: Collection[int]) -> Iterator[list[int]]:
        orders, plan, fixed = self.orders, self.plan, set[int]()
        for vehicle in {*plan.sealed, *plan.locked}:
            fixed.update(start := plan.fixed_start(vehicle))
            for run in runs(orders, () if vehicle in plan.sealed else start):
                yield from [run] if _common_windows(orders, run) else ([stop] for stop in run)
        alike = defaultdict(list)
        for stop in orders.stops:
            if stop not in fixed and stop not in without:
                pin = plan.vehicle_of[stop] if stop in plan.pinned else None
                alike[orders.locations.item(stop), pin].append(stop)
        for (place, _), stops in alike.items():
            yield from _packed(orders, stops) if places is None or place in places else ([s] for s in stops)

    def _joined(self, groups: list[list[int]]) -> Problem:
        orders = self.orders
        if len(groups) == orders.customers:
            return orders
        book = OrderBook(orders)
        for group in (group for group in groups if len(group) > 1):
            parts = [book[orders.ids[stop]] for stop in group]
            whole = Order(
                demand=np.sum([part.demand for part in parts], axis=0).tolist(),
                pickup=np.sum([part.pickup for part in parts], axis=0).tolist(),
                service=sum(part.service for part in parts),
                priority=sum(part.priority for part in parts),
                may_split=all(part.may_split for part in parts) or None,
                skills=sorted({skill for part in parts for skill in part.skills}),
                windows=[(a, b if b < math.inf else None) for a, b in _common_windows(orders, group)],
            )
            book.change(orders.ids[group[0]], whole)
        for stop in orders.stops:
            if stop not in self._node_of:
                book.cancel(orders.ids[stop])
        return book.problem()

    def _baseline(self) -> Baseline:
        plan, node_of = self.plan, self._node_of
        locked = {k: sum(n in node_of for n in plan.fixed_start(k)) for k in plan.locked.keys() - plan.sealed}
        pinned = frozenset(node_of[stop] for stop in plan.pinned if stop in node_of)
        return replace(
            plan, routes=tuple(map(tuple, self.shortened(plan.routes))), pinned=pinned, locked=locked
        )


def with_visit_times(problem: Problem, routes: Sequence[Sequence[int]]) -> Problem:
    """The problem in which a visit of these routes is on time if it begins within its window.

    A set-up comes before the visit's second order, and can take that past the window's end. There the
    visit's time becomes the service of its last order. The problem may have had this done for other routes.
    """
    places, stays = problem.locations, problem.service + (0 if problem.setup is None else problem.setup)
    is_shared = np.bincount(places)[places] > 1
    is_shared[: problem.depots] = False
    if not is_shared.any():
        return problem
    longest = np.zeros(places.max() + 1)
    np.maximum.at(longest, places[is_shared], stays[is_shared])

    def timed(visits: list[list[int]]) -> Problem:
        setup, service = longest[places] * is_shared, problem.service * ~is_shared
        for visit in visits:
            setup[visit], service[visit[-1]] = 0, longest[places[visit[0]]]
        return replace(problem, setup=frozen(setup) if setup.any() else None, service=frozen(service))

    visits = [run for route in routes for run in runs(problem, route) if len(run) > 1]
    evaluator = RouteEvaluator(timed(visits))
    begins = {
        call.customer: call.arrival + call.waiting
        for vehicle, route in enumerate(routes)
        if route
        for call in evaluator.schedule(evaluator.evaluate(tuple(route), vehicle)[0])
        if call.activity is Activity.STOP
    }

    def overruns(visit: list[int]) -> bool:
        start, stay = begins[visit[-1]], longest[places[visit[0]]]
        windows = _common_windows(problem, visit[1:])
        return not any(a - TOLERANCE <= start and start + stay <= b for a, b in windows)

    return timed([visit for visit in visits if _common_windows(problem, visit) and overruns(visit)])


def verify_visits(problem: Problem, routes: Sequence[Sequence[int]]) -> Solution:
    return verify(with_visit_times(problem, routes), routes)


def with_room_for_visits(
    problem: Problem, plan: Baseline, loose: Collection[int] = ()
) -> tuple[Problem, Baseline]:
    """What a search of orders needs to keep a plan whose limits on stops count places.

    A search counts each order. So on a route that looks full to it, the orders that share a place are pinned,
    except the `loose`, and the limit rises by all but one of them.
    """
    pinned, limits = set(plan.pinned), {}
    for vehicle, route in enumerate(plan.routes):
        stops = [stop for stop in route if stop in problem.stops]
        if not stops or (own := problem.fleet[vehicle]).max_stops is None or not own.stops_are_places:
            continue
        at_place = defaultdict(list)
        for stop in stops:
            if stop not in loose:
                at_place[problem.locations.item(stop)].append(stop)
        if len(stops) >= own.max_stops and (shared := [v for v in at_place.values() if len(v) > 1]):
            pinned.update(*shared)
            limits[vehicle] = own.max_stops + sum(len(visit) - 1 for visit in shared)
    if not limits:
        return problem, plan
    problem = with_own_types(problem, max(limits))
    vehicles = tuple(
        replace(own, max_stops=limits[k], stops_are_places=False) if k in limits else own
        for k, own in enumerate(problem.vehicles)
    )
    return replace(problem, vehicles=vehicles), replace(plan, pinned=frozenset(pinned))


def runs(problem: Problem, route: Sequence[int]) -> list[list[int]]:
    """The route's stops, grouped where they follow each other at one place."""
    places = groupby(route, lambda node: problem.locations.item(node) if node in problem.stops else None)
    return [list(run) for place, run in places if place is not None]


def _packed(problem: Problem, stops: list[int]) -> list[list[int]]:
    """One place's orders in few visits, by first fit decreasing. Each visit unloads before it loads."""
    groups: list[list[int]] = []
    for stop in sorted(stops, key=lambda stop: -problem.demand[stop]):
        if group := next((group for group in groups if _can_join(problem, [*group, stop])), None):
            group.append(stop)
        else:
            groups.append([stop])

    def loads_more(stop: int) -> bool:
        return problem.pickup is not None and bool((problem.pickup[stop] > problem.deliveries[stop]).any())

    return [sorted(group, key=lambda stop: (loads_more(stop), stop)) for group in groups]


def _can_join(problem: Problem, stops: list[int]) -> bool:
    if len({problem.order_id(problem.ids[stop]) for stop in stops}) < len(stops) and problem.parts:
        return False  # an order was split so that its parts can go apart
    load = problem.deliveries[stops].sum(axis=0)
    if problem.pickup is not None:
        load = np.maximum(load, problem.pickup[stops].sum(axis=0))
    return bool(_common_windows(problem, stops)) and any(
        vtype.count != 0
        and (load <= np.add(vtype.capacity, TOLERANCE)).all()
        and all(problem.may_serve(index, stop) for stop in stops)
        for index, vtype in enumerate(problem.fleet.kinds)
    )


def _common_windows(problem: Problem, stops: Sequence[int]) -> list[Window]:
    common = [ALWAYS]
    for stop in stops:
        pairs = ((max(a, c), min(b, d)) for a, b in common for c, d in problem.windows_of(stop))
        common = [(opens, closes) for opens, closes in pairs if opens <= closes]
    return common
