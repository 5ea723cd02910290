"""A plan's parts cut into pieces for the engines, and their routes joined into parts again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from solvers.model.data import Floats, frozen
from solvers.model.parts import cut, parted
from solvers.model.problem import Problem
from solvers.model.rules import Split
from solvers.model.solution import Part, Routes
from solvers.model.splits import Splittable, piece_counts

Lists = list[list[int]]


class Parts:
    """A plan on the problem that has a stop for each of its parts, with loads in exact proportion."""

    def __init__(self, orders: Problem, routes: Routes) -> None:
        given = [list(route) for route in routes]
        made, self.routes = parted(orders, given, cuts_pieces=True)
        self.orders, self.problem, self.origin = orders, made.problem, made.origin
        self.served = {node for route in self.routes for node in route}
        self.units = {stop: order.units for stop, order in orders.splittable.items()}
        """By node, for the orders that may be split."""
        for pair in zip(self.routes, given, strict=True):
            for node, stop in zip(*pair, strict=True):
                if isinstance(stop, Part):
                    self.units[node] = orders.splittable[stop].units_in(stop.amount)
        self._drop = {shipment.pickup: shipment.delivery for shipment in made.problem.shipments}
        self.heads: dict[Splittable, list[int]] = {}
        """Each order's parts, by their first stops."""
        for node in sorted(self.units.keys() - self._drop.values()):
            self.heads.setdefault(orders.splittable[self.origin[node]], []).append(node)

    def ends(self, head: int) -> tuple[int, ...]:
        return (head, self._drop[head]) if head in self._drop else (head,)

    def with_units(self, units: Mapping[int, int]) -> Lists:
        """The orders' routes with other units in these parts, which are given by their heads."""
        changed = self.units | {end: own for head, own in units.items() for end in self.ends(head)}
        return as_orders(self.orders, self.routes, self.origin, changed)


class Pieces:
    """An ordinary problem in which parts are cut finer, so that an engine can move some of a part."""

    def __init__(
        self,
        parts: Parts,
        cuts: Mapping[int, Sequence[int]],
        banned: Collection[Splittable] = (),
        forced: Collection[Splittable] = (),
    ) -> None:
        """`cuts` has the units of each piece, by a part's head.

        An engine would serve some pieces of an order and leave others out. So such an order can be `banned`,
        or if it is optional, be `forced` in.
        """
        cuts = {end: own for head, own in cuts.items() if len(own) > 1 for end in parts.ends(head)}
        shares = {node: np.divide(own, sum(own)).tolist() for node, own in cuts.items()}
        made = cut(parts.problem, shares, cuts_pieces=True)
        self.orders, self.origin = parts.orders, [parts.origin[node] for node in made.origin]
        self.units = dict(parts.units)
        for node, own in cuts.items():
            self.units |= zip(made.nodes[node], own, strict=True)
        self._pairs = [shipment[:2] for shipment in made.problem.shipments if shipment.pickup in self.units]
        self.start = [
            [new for node in route for new in made.nodes.get(node, [node])] for route in parts.routes
        ]
        problem = self._with_one_stay(made.problem.with_rules(split=Split.NEVER))
        problem = _with_counts_rounded_up(problem, piece_counts(self.orders))
        order_of = {node: self.orders.splittable[self.origin[node]] for node in self.units}
        if barred := {node: frozenset[int]() for node, order in order_of.items() if order in banned}:
            problem = replace(problem, allowed={**problem.allowed, **barred})
        if forced and problem.optional is not None:
            optional = problem.optional.copy()
            optional[[node for node, order in order_of.items() if order in forced]] = False
            problem = replace(problem, optional=frozen(optional, np.bool_)).with_rules(allow_unserved=True)
        self.problem = problem

    def _with_one_stay(self, problem: Problem) -> Problem:
        """The problem in which pieces that follow each other take the time of one visit, as a set-up."""
        orders, counts = self.orders, Counter(self.origin)
        is_alone = np.bincount(orders.locations)[orders.locations] == 1
        nodes = [
            node
            for node, stop in enumerate(self.origin)
            if counts[stop] > 1 and is_alone[stop] and orders.service[stop]
            if stop not in orders.service_per_type and stop not in orders.setup_per_type
            if orders.splittable[stop].is_shared or counts[stop] > orders.splittable[stop].fewest_parts
        ]
        if not nodes:
            return problem
        service, setup = problem.service.copy(), problem.times_by_type[""].setup.copy()
        setup[nodes] += service[nodes]
        service[nodes] = 0
        return replace(problem, service=frozen(service), setup=frozen(setup))

    def _short(self, routes: Lists) -> set[int]:
        """The orders' stops that lack a piece."""
        served = {node for route in routes for node in route}
        return {self.origin[node] for node in self.units if node not in served}

    def serves_in_vain(self, routes: Lists) -> bool:
        """Whether the routes have only some pieces of an order."""
        short = self._short(routes)
        return any(self.origin[node] in short for route in routes for node in route)

    def joined(self, routes: Routes) -> Lists:
        """The orders' routes. Pieces in a row are one part, and an order that lacks a piece is left out."""
        listed = [[int(node) for node in route] for route in routes]
        short = self._short(listed)
        runs = (run for route in listed for _, run in groupby(route, self.origin.__getitem__))
        run_of = {node: number for number, run in enumerate(runs) for node in run}
        first: dict[object, tuple[int, ...]] = {}
        units = dict.fromkeys(self.units, 0)
        ends = {node for pair in self._pairs for node in pair}
        for piece in (*self._pairs, *((node,) for node in self.units if node not in ends)):
            if self.origin[piece[0]] not in short:
                for node in first.setdefault(tuple(run_of[end] for end in piece), piece):
                    units[node] += self.units[piece[0]]
        return as_orders(self.orders, listed, self.origin, units)


def _with_counts_rounded_up(problem: Problem, counts: list[int]) -> Problem:
    """The problem in which a piece has room for its share of each count, whichever way that is rounded."""

    def rounded(loads: Floats) -> Floats:
        is_count = np.isin(np.arange(problem.dimensions), counts)
        return frozen(np.where(is_count, np.ceil(loads - 1e-6) + 0.0, loads))

    if not counts:
        return problem
    return replace(
        problem,
        deliveries=rounded(problem.deliveries),
        pickup=None if problem.pickup is None else rounded(problem.pickup),
        shipments=tuple(
            own._replace(amount=tuple(rounded(np.array(own.amount)).tolist())) for own in problem.shipments
        ),
    )


def as_orders(orders: Problem, routes: Lists, origin: Sequence[int], units: Mapping[int, int]) -> Lists:
    """Routes of parts as routes of orders, without the parts that have no units."""

    def visit(node: int) -> int:
        order = orders.splittable[origin[node]] if node in units else None
        is_part = order is not None and units[node] < order.units
        return Part(origin[node], order.amount_of(units[node])) if order and is_part else origin[node]

    def tidied(route: list[int]) -> list[int]:
        kept = [visit(node) for node in route if units.get(node, 1)]
        if len(kept) == len(route):
            return kept
        return [node for node, then in pairwise([*kept, 0]) if max(node, then) >= orders.depots]

    return list(map(tidied, routes))
