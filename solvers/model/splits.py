"""Which orders may be split, and the units that they are cut into."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solvers.model.rules import Split

if TYPE_CHECKING:
    from solvers.model.data import Floats, ProblemData

MAX_PARTS = 100
"""An order that needs more is likelier to be in the wrong unit than meant."""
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
    """An order as a number of equal units. A part is some of them, and has that share of every load."""

    nodes: tuple[int, ...]
    """Its stop, or the two ends of its shipment."""
    loads: tuple[float, ...]
    """The room that it takes in each dimension."""
    amount: float
    """Its amount in the first load that it has, by which parts are stated."""
    units: int
    holds: tuple[int, ...]
    """The units that each vehicle type holds at once. It is 0 for one that may not serve the order."""
    is_shared: bool
    """Whether it is split wherever that saves cost, and not only as far as it must be."""

    @property
    def fewest_parts(self) -> int:
        return -(-self.units // max(1, *self.holds))

    def amount_of(self, units: int) -> float:
        return self.amount * units / self.units

    def units_in(self, amount: float) -> int:
        return round(amount * self.units / self.amount)


class PartOf(NamedTuple):
    """What a stop is a part of, in a problem that has a stop for each part."""

    order: str
    """The id of the whole order."""
    number: int
    parts: int


def splittable_orders(problem: ProblemData) -> dict[int, Splittable]:
    """The orders that may be split, by each of their stops."""
    if problem.rules.split is Split.NEVER:
        return {}
    splitter = Splitter(problem)
    found = (splitter.order(nodes) for nodes in splitter.candidates() if not splitter.ban(nodes))
    return {
        node: order
        for order in found
        if order.units > 1 and any(order.holds) and order.fewest_parts <= MAX_PARTS
        if order.is_shared or order.fewest_parts > 1
        for node in order.nodes
    }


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
        self._cut_off = _cut_off(problem) if len(np.unique(self.rooms, axis=0)) > 1 else {}
        self._steps: dict[int, tuple[float, bool]] = {}

    def candidates(self) -> Iterator[tuple[int, ...]]:
        """The orders that may be shared, and all that may be too large."""
        problem, rooms = self.problem, self.rooms[self.has_vehicles]
        is_limited = (self.loads[:, np.isfinite(rooms).any(axis=0)] > 0).any(axis=1)
        is_large = (self.loads > np.add(max(rooms.tolist()), _SLACK)).any(axis=1)
        barred = [*problem.skills, *problem.allowed, *set().union(*self._cut_off.values())]
        is_large[barred] = (self.loads[barred] > rooms.min(axis=0) + _SLACK).any(axis=1)
        is_shared = np.full(problem.size, problem.rules.split is Split.ANY)
        is_shared[list(problem.may_split)] = list(problem.may_split.values())
        nodes = np.flatnonzero(is_limited & (is_large | is_shared)).tolist()
        yield from dict.fromkeys(self.ends.get(node, (node,)) for node in nodes)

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
            types = range(len(self.rooms))
            may_serve = may_serve & [all(problem.may_serve(k, node) for node in nodes) for k in types]
        if self._cut_off:
            profiles = (vtype.profile for vtype in problem.fleet.kinds)
            reaching = may_serve & [self._cut_off.get(own, set()).isdisjoint(nodes) for own in profiles]
            may_serve = reaching if reaching.any() else may_serve
        used = np.flatnonzero(loads).tolist()
        share = np.minimum(1, ((self.rooms[:, used] + _SLACK) / loads[used]).min(axis=1)) * may_serve
        delivered = problem.deliveries[nodes[0]]
        amount = float(delivered[used[0]] or loads[used[0]])
        is_shared = problem.rules.split is Split.ANY or any(map(problem.may_split.get, nodes))

        def cut_by(dimension: int) -> Splittable:
            units = min(max(1, math.ceil(loads[dimension] / self._step(dimension)[0] - 1e-9)), _MOST_UNITS)
            holds = tuple(np.floor(share * units).astype(int).tolist())
            return Splittable(nodes, tuple(loads.tolist()), amount, units, holds, is_shared)

        if counts := [dimension for dimension in used if self._step(dimension)[1]]:
            return cut_by(min(counts, key=loads.item))
        return min(map(cut_by, used), key=lambda own: (not any(own.holds), own.fewest_parts, own.units == 1))

    def _step(self, dimension: int) -> tuple[float, bool]:
        """The last decimal place that a load is stated in, and whether it counts pieces."""
        if dimension not in self._steps:
            names, step = self.problem.load_names, _last_place(self.loads[:, dimension])
            is_measure = bool(names and _MEASURE.search(names[dimension].replace("_", " ")))
            if is_measure or step < 1:
                rooms = self.rooms[:, dimension]
                step = min(step, _last_place(rooms[np.isfinite(rooms)]))
            self._steps[dimension] = step, bool(names) and not is_measure and step == 1
        return self._steps[dimension]


def _cut_off(problem: ProblemData) -> dict[str, set[int]]:
    """For each profile, the stops that no open leg leads to, such as a lane that is too low for a lorry."""
    found: dict[str, set[int]] = {}
    for name in {vtype.profile for vtype in problem.fleet.kinds}:
        own = problem.profiles[name] if name else (None, None)
        for matrix, usual in zip(own, (problem.matrix, problem.durations), strict=True):
            if (matrix := usual if matrix is None else matrix) is not None:
                is_reached = (np.isfinite(matrix).sum(axis=0) > 1)[problem.locations]
                is_reached |= np.isin(problem.locations, problem.locations[: problem.depots])
                found[name] = found.get(name, set()) | set(np.flatnonzero(~is_reached).tolist())
    return {name: stops for name, stops in found.items() if stops}


def _last_place(values: Floats) -> float:
    is_exact = (np.allclose(values, values.round(d), rtol=0, atol=1e-9) for d in range(_MOST_DECIMALS))
    return 10.0 ** -next((decimals for decimals, fits in enumerate(is_exact) if fits), _MOST_DECIMALS)
