"""Split orders as an ordinary problem, in which each part is a stop. That is what is timed and shown."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solvers.model.data import Floats, PartOf, Shipment, frozen
from solvers.model.problem import Problem
from solvers.model.solution import Part, Routes
from solvers.model.splits import is_measure, piece_counts

T = TypeVar("T")
_Visit = tuple[float, int, int]  # a part's amount, vehicle and place on the route

UNLIMITED_LOADS = "unlimited_loads"
"""The key in `source_terms` of the titles of those `extras` that are loads without a capacity."""
_PLAIN_NUMBER = re.compile(r"\d{1,12}(?:\.\d\d?)?")  # which no way of writing thousands could be
_COPIED = ("coords", "service", "setup", "ready", "due", "release", "optional", "priority")
_LOADS = ("deliveries", "pickup")
_BY_NODE = ("windows", "service_per_type", "setup_per_type", "skills", "allowed", "may_split")


class Parted(NamedTuple):
    """A problem with a stop for each part. An order's first part has its node, and the others come last."""

    problem: Problem
    origin: list[int]
    """For each node, that of the whole order."""
    nodes: dict[int, list[int]]
    """For each stop that was cut, its parts' nodes."""


def cut(problem: Problem, shares: Mapping[int, Sequence[float]], *, cuts_pieces: bool = False) -> Parted:
    """The problem with these stops in parts, each with its share of every load and of the prize.

    Both ends of a shipment have the same shares. Each part takes the whole time at the stop. A count of
    pieces is shared out in whole numbers, unless the caller needs exact proportions and `cuts_pieces`.
    """
    origin, nodes = list(range(problem.size)), {}
    for stop, own in shares.items():
        nodes[stop] = [stop, *range(len(origin), len(origin) + len(own) - 1)]
        origin += [stop] * (len(own) - 1)
    if not nodes:
        return Parted(problem, origin, nodes)
    share = np.ones(len(origin))
    for stop, own in shares.items():
        share[nodes[stop]] = own

    def copied(cells: Sequence[T]) -> tuple[T, ...]:
        return (*cells, *(cells[node] for node in origin[problem.size :]))

    counts = [] if cuts_pieces else piece_counts(problem)

    def shared(whole: Floats, stop: int) -> Floats:
        """A row of loads for each of the stop's parts."""
        loads = np.outer(shares[stop], whole).round(10)  # rounding keeps a whole amount whole
        for dimension in counts:
            loads[:, dimension] = _apportioned(loads[:, dimension])
        return loads

    changes: dict[str, Any] = {}
    for name in (*_COPIED, *_LOADS, "prize"):
        if (values := getattr(problem, name)) is not None:
            values = values[origin]
            for stop in nodes if name in _LOADS else ():
                values[nodes[stop]] = shared(values[stop], stop)
            changes[name] = frozen((values * share).round(10) if name == "prize" else values, values.dtype)
    for name in _BY_NODE:
        by_node = getattr(problem, name)
        changes[name] = {new: value for node, value in by_node.items() for new in nodes.get(node, [node])}
    shipments = []
    for pickup, drop, amounts in problem.shipments:
        rows = shared(np.array(amounts), pickup).tolist() if pickup in nodes else [amounts]
        ends = zip(nodes.get(pickup, [pickup]), nodes.get(drop, [drop]), rows, strict=True)
        shipments += [Shipment(start, end, tuple(row)) for start, end, row in ends]
    extras = {title: copied(cells) for title, cells in problem.extras.items()}
    for title in extras.keys() & problem.source_terms.get(UNLIMITED_LOADS, ()):
        cells = list(extras[title])
        for stop, own in nodes.items():
            for node, cell in zip(own, _shares_in_words(title, cells[stop], shares[stop]), strict=True):
                cells[node] = cell
        extras[title] = tuple(cells)
    ids, parts = _named(problem, origin, nodes)
    made = replace(
        problem,
        ids=ids,
        parts=parts,
        names=copied(problem.names),
        extras=extras,
        shipments=tuple(shipments),
        place=frozen(problem.locations[origin], np.int64) if problem.matrices else None,
        **changes,
    )
    return Parted(made, origin, nodes)


def _apportioned(exact: Floats) -> Floats:
    """Whole numbers with the same sum. The largest remainders are rounded up."""
    whole = np.floor(exact + 1e-6)
    by_remainder = np.argsort((whole - exact).round(6), kind="stable")
    whole[by_remainder[: round(exact.sum() - whole.sum())]] += 1
    return whole


def _shares_in_words(title: str, cell: str, shares: Sequence[float]) -> list[str]:
    if len(shares) == 1 or not cell:
        return [cell] * len(shares)
    if not _PLAIN_NUMBER.fullmatch(cell):
        return [f"{share:.0%} of {cell}" for share in shares]
    exact = float(cell) * np.array(shares)
    is_count = float(cell).is_integer() and not is_measure(title)
    return [f"{own:.12g}" for own in (_apportioned(exact) if is_count else exact.round(2))]


def _named(
    problem: Problem, origin: list[int], nodes: Mapping[int, Sequence[int]]
) -> tuple[tuple[str, ...], dict[str, PartOf]]:
    ids, taken, parts = [problem.ids[node] for node in origin], set(problem.ids), dict(problem.parts)
    for stop, own in nodes.items():
        for number, node in enumerate(own if len(own) > 1 else (), 1):
            name = f"{problem.ids[stop]} [{number}/{len(own)}]"  # which drivers read in any language
            twins = (f"{name} ({copy})" for copy in count(2))
            ids[node] = name if name not in taken else next(twin for twin in twins if twin not in taken)
            parts[ids[node]] = PartOf(problem.order_id(problem.ids[stop]), number, len(own))
            taken.add(ids[node])
    return tuple(ids), parts


def parted(problem: Problem, routes: Routes, *, cuts_pieces: bool = False) -> tuple[Parted, list[list[int]]]:
    """The problem cut as the routes cut it, and the routes on that. Parts are numbered as they are listed.

    Every `Part` must be of an order that may be split, and a shipment's ends must have the same amounts.
    """
    listed = [list(route) for route in routes]
    visits: defaultdict[int, list[_Visit]] = defaultdict(list)
    for vehicle, route in enumerate(listed):
        for index, stop in enumerate(route):
            if isinstance(stop, Part):
                visits[int(stop)].append((stop.amount, vehicle, index))
    shares = {}
    for stop in sorted(visits):
        order = problem.splittable[stop]
        if stop != order.nodes[0]:
            visits[stop] = list(_paired(visits[order.nodes[0]], visits[stop], order.units_in))
        shares[stop] = [order.units_in(amount) / order.units for amount, _, _ in visits[stop]]
    made = cut(problem, shares, cuts_pieces=cuts_pieces)
    for stop, own in visits.items():
        for node, (_, vehicle, index) in zip(made.nodes[stop], own, strict=True):
            listed[vehicle][index] = node
    if plan := problem.baseline:  # an order's place in it goes to the part that has stayed there
        heirs = {
            n: [p for p in own if p in _route(listed, plan.vehicle_of.get(n))]
            for n, own in made.nodes.items()
        }
        heir = {stop: own[0] for stop, own in heirs.items() if own}
        kept = tuple(tuple(heir.get(node, node) for node in route) for route in plan.routes)
        plan = replace(plan, routes=kept, pinned=frozenset(heir.get(node, node) for node in plan.pinned))
        made = made._replace(problem=replace(made.problem, baseline=plan))
    return made, listed


def _route(routes: Sequence[Sequence[int]], vehicle: int | None) -> Sequence[int]:
    return routes[vehicle] if vehicle is not None and vehicle < len(routes) else ()


def _paired(
    pickups: Iterable[_Visit], drops: Iterable[_Visit], units_in: Callable[[float], int]
) -> Iterator[_Visit]:
    """For each pickup, the first drop of as much that is left; on its own vehicle, if there is one."""
    left = list(drops)
    for amount, vehicle, _ in pickups:
        alike = (drop for drop in left if units_in(drop[0]) == units_in(amount))
        left.remove(drop := min(alike, key=lambda drop: drop[1] != vehicle))
        yield drop


def fewest_cuts(problem: Problem, stops: Iterable[int] | None = None) -> dict[int, list[int]]:
    """The units of each part, for the orders that no vehicle can carry: full loads, and then the rest.

    The largest vehicles are filled first, as long as they have trips left.
    """
    kinds, taken = problem.fleet.kinds, Counter[int]()
    orders = {problem.splittable[stop] for stop in (problem.splittable if stops is None else stops)}
    cuts: dict[int, list[int]] = {}
    for order in sorted(orders, key=lambda order: (-order.units / max(order.holds), order.nodes)):
        parts, left = list[int](), order.units if order.fewest_parts > 1 else 0
        types = sorted((k for k, room in enumerate(order.holds) if room), key=lambda k: -order.holds[k])
        while left:
            free = (k for k in types if len(order.nodes) > 1 or taken[k] < kinds[k].trips)
            vtype = next(free, types[0]) if len(parts) < 2 * order.fewest_parts else types[0]
            parts.append(min(left, order.holds[vtype]))
            left -= parts[-1]
            taken[vtype] += parts[-1] == order.holds[vtype]
        cuts |= dict.fromkeys(order.nodes if parts else (), parts)
    return dict(sorted(cuts.items()))


def cut_in_units(problem: Problem, cuts: Mapping[int, Sequence[int]]) -> Parted:
    orders = problem.splittable
    return cut(problem, {stop: [units / orders[stop].units for units in own] for stop, own in cuts.items()})
