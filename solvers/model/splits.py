"""Which orders may be split, and the units that they are cut into."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model.data import Floats, ProblemData
from solvers.model.reach import Reach
from solvers.model.rules import Split
from solvers.model.validation import MAX_NODES

MAX_PARTS = 100
"""An order that needs more is likelier to be in the wrong unit than meant."""
MAX_FURTHER_PARTS = 5_000
"""So is a problem whose orders need more stops than this, beyond one each."""
_MOST_DECIMALS = 3
_MOST_UNITS = 1_000_000
_SLACK = 5e-7  # half of what `verify` forgives
# A load with any other name is a count of pieces, if all its amounts are whole.
_MEASURE = re.compile(
    r"\b(?:k?gs?|kilos?|t|tons?|tonnes?|lbs?|[cl]?m[23²³]?|cbm|ldm|ft[3³]|h?l|lit(?:re|er)s?|gal|кг|т|вес)\b"
    r"|weight|mass|volum|cube|ge?wicht|poids|peso|waga|berat|ağırlık|hacim|объ[её]м|重量|体积|容積|중량|무게",
    re.IGNORECASE,
)


class Splittable(NamedTuple):
    """An order as a number of equal units. A part is some of them, with that share of every load."""

    nodes: tuple[int, ...]
    """Its stop, or the two ends of its shipment."""
    loads: tuple[float, ...]
    """The room that it takes in each dimension."""
    amount: float
    """Its amount in the first load that it has, by which parts are stated."""
    units: int
    dimension: int
    """The load whose pieces or steps are the units."""
    holds: tuple[int, ...]
    """The units that each vehicle type holds at once. It is 0 for one that may not serve the order, and for
    one that cannot get there or keep the times if the others can carry all of it."""
    carried: float
    """The units that those vehicles hold on all their trips together."""
    is_shared: bool
    """Whether it is split wherever that saves cost, and not only as far as it must be."""

    @property
    def fewest_parts(self) -> int:
        return -(-self.units // max(1, *self.holds))

    def amount_of(self, units: int) -> float:
        return self.amount * units / self.units

    def units_in(self, amount: float) -> int:
        return round(amount * self.units / self.amount)


def splittable_orders(problem: ProblemData) -> dict[int, Splittable]:
    """The orders that may be split, by each of their stops."""
    if problem.rules.split is Split.NEVER:
        return {}
    splitter = Splitter(problem)
    found = (splitter.order(nodes) for nodes in splitter.candidates() if not splitter.ban(nodes))
    orders = [
        order
        for order in found
        if order.units > 1 and any(order.holds) and order.fewest_parts <= MAX_PARTS
        if order.is_shared or order.fewest_parts > 1
    ]
    further = sum((order.fewest_parts - 1) * len(order.nodes) for order in orders)
    if further > min(MAX_FURTHER_PARTS, MAX_NODES - problem.size):
        orders = [order for order in orders if order.fewest_parts == 1]
    return {node: order for order in orders for node in order.nodes}


def is_measure(load_name: str) -> bool:
    """Whether the name is that of a weight or a volume."""
    return bool(_MEASURE.search(load_name.replace("_", " ")))


def piece_counts(problem: ProblemData) -> list[int]:
    """The loads that count pieces: those with a name that is no measure, and only whole amounts."""
    shipped = np.reshape([shipment.amount for shipment in problem.shipments], (-1, problem.dimensions))
    tables = [table for table in (problem.deliveries, problem.pickup, shipped) if table is not None]
    return [
        dimension
        for dimension, name in enumerate(problem.load_names)
        if not is_measure(name) and all(_last_place(table[:, dimension]) == 1 for table in tables)
    ]


class Splitter:
    """Works out the units of a problem's orders."""

    def __init__(self, problem: ProblemData) -> None:
        self.problem, kinds = problem, problem.fleet.kinds
        self.rooms = np.array([vtype.capacity for vtype in kinds])
        self.has_vehicles = np.array([vtype.count != 0 for vtype in kinds])
        self.ends = {node: shipment[:2] for shipment in problem.shipments for node in shipment[:2]}
        self.own = np.maximum(problem.deliveries, 0 if problem.pickup is None else problem.pickup)
        self.own[: problem.depots] = 0
        self.loads = self.own.copy() if problem.shipments else self.own
        for pickup, delivery, amounts in problem.shipments:
            self.loads[[pickup, delivery]] += amounts
        self._fixed = {node for edge in problem.fixed_edges for node in edge}
        self._reach = Reach(problem)
        self._is_reach_limited = len(np.unique(self.rooms, axis=0)) > 1 and self._reach.is_limited()
        self._step = cache(self._last_place_of)

    @cached_property
    def _counts(self) -> list[int]:
        return piece_counts(self.problem)

    def candidates(self) -> Iterator[tuple[int, ...]]:
        """The orders that may be shared, and those that no vehicle can serve whole."""
        problem, rooms = self.problem, self.rooms[self.has_vehicles]
        is_limited = (self.loads[:, np.isfinite(rooms).any(axis=0)] > 0).any(axis=1)
        is_large = (self.loads > np.add(max(rooms.tolist()), _SLACK)).any(axis=1)
        barred = list(problem.stops) if self._is_reach_limited else [*problem.skills, *problem.allowed]
        is_large[barred] = (self.loads[barred] > rooms.min(axis=0) + _SLACK).any(axis=1)
        is_shared = np.full(problem.size, problem.rules.split is Split.ANY)
        is_shared[list(problem.may_split)] = list(problem.may_split.values())
        nodes = np.flatnonzero(is_limited & (is_large | is_shared)).tolist()
        for order in dict.fromkeys(self.ends.get(node, (node,)) for node in nodes):
            if is_shared[list(order)].any() or not self._has_carrier(order):
                yield order

    def _has_carrier(self, nodes: tuple[int, ...]) -> bool:
        """Whether some vehicle can serve the whole order."""
        has_room = self.has_vehicles & (self.loads[nodes[0]] <= self.rooms + _SLACK).all(axis=1)
        types = np.flatnonzero(has_room).tolist()
        return any(self._may_serve(vtype, nodes) and self._reaches(vtype, nodes) for vtype in types)

    def _may_serve(self, vtype: int, nodes: tuple[int, ...]) -> bool:
        return all(self.problem.may_serve(vtype, node) for node in nodes)

    def _reaches(self, vtype: int, nodes: tuple[int, ...]) -> bool:
        return not self._is_reach_limited or self._reach.serves(self.problem.fleet.kinds[vtype], nodes)

    def ban(self, nodes: tuple[int, ...]) -> str:
        """Why the order stays whole whatever its size, as a cure for it. Empty if nothing says so."""
        if self.problem.rules.split is Split.NEVER:
            return "allow orders to be split"
        if any(self.problem.may_split.get(node) is False for node in nodes):
            return "allow this order to be split"
        if len(nodes) > 1 and self.own[list(nodes)].any():
            return "give the shipment stops of its own, so that it can be split"
        return "drop its fixed edges, so that it can be split" if self._fixed.intersection(nodes) else ""

    def order(self, nodes: tuple[int, ...]) -> Splittable:
        """The order in its fewest pieces, if it has a count. Else in the load that needs fewest parts."""
        problem, loads = self.problem, self.loads[nodes[0]]
        may_serve = self.has_vehicles
        if any(node in problem.skills or node in problem.allowed for node in nodes):
            may_serve = may_serve & [self._may_serve(vtype, nodes) for vtype in range(len(self.rooms))]
        used = np.flatnonzero(loads).tolist()
        rooms = self.rooms + _SLACK
        rooms[:, self._counts] = np.floor(rooms[:, self._counts]) + _SLACK
        share = np.minimum(1, (rooms[:, used] / loads[used]).min(axis=1)) * may_serve
        reaches = np.ones_like(may_serve)
        if self._is_reach_limited:
            reaches[may_serve] = [self._reaches(vtype, nodes) for vtype in np.flatnonzero(may_serve).tolist()]
        delivered = problem.deliveries[nodes[0]]
        amount = float(delivered[used[0]] or loads[used[0]])
        is_shared = problem.rules.split is Split.ANY or any(map(problem.may_split.get, nodes))

        def cut_by(dimension: int) -> Splittable:
            step = self._step(dimension)
            while loads[dimension] > step * _MOST_UNITS:
                step *= 10  # a round amount stays a whole number of units
            units = max(1, math.ceil(loads[dimension] / step - 1e-9))
            holds = np.floor(share * units).astype(int)
            if self._carried(holds * reaches, nodes) >= units:
                holds *= reaches
            sizes, carried = tuple(loads.tolist()), self._carried(holds, nodes)
            return Splittable(
                nodes, sizes, amount, units, dimension, tuple(holds.tolist()), carried, is_shared
            )

        if counts := [dimension for dimension in used if dimension in self._counts]:
            return cut_by(min(counts, key=loads.item))
        return min(map(cut_by, used), key=lambda own: (not any(own.holds), own.fewest_parts, own.units == 1))

    def _carried(self, holds: NDArray[np.int64], nodes: tuple[int, ...]) -> float:
        """A shipment's parts can follow each other on one trip."""
        pairs = zip(holds.tolist(), self.problem.fleet.kinds, strict=True)
        return sum(units * (math.inf if len(nodes) > 1 else vtype.trips) for units, vtype in pairs if units)

    def _last_place_of(self, dimension: int) -> float:
        """The last decimal place that a load is stated in. A weight or volume heeds the capacities too."""
        names, step = self.problem.load_names, _last_place(self.loads[:, dimension])
        if step < 1 or (names and is_measure(names[dimension])):
            rooms = self.rooms[:, dimension]
            step = min(step, _last_place(rooms[np.isfinite(rooms)]))
        return step


def _last_place(values: Floats) -> float:
    is_exact = (np.allclose(values, values.round(d), rtol=0, atol=1e-9) for d in range(_MOST_DECIMALS))
    return 10.0 ** -next((decimals for decimals, fits in enumerate(is_exact) if fits), _MOST_DECIMALS)
