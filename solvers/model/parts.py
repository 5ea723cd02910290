"""Split orders as an ordinary problem, in which each part is a stop. That is what is timed and shown."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solvers.model.data import Shipment, frozen
from solvers.model.problem import Problem
from solvers.model.solution import Part, Routes
from solvers.model.splits import PartOf

T = TypeVar("T")
_Visit = tuple[float, int, int]  # a part's amount, vehicle and place on the route

UNLIMITED_LOADS = "unlimited_loads"
"""The key in `source_terms` of the titles of those `extras` that are loads without a capacity."""
_PLAIN_NUMBER = re.compile(r"\d+(?:\.\d\d?)?")  # which no way of writing thousands could be
_COPIED = ("coords", "service", "setup", "ready", "due", "release", "optional", "priority")
_SHARED = ("deliveries", "pickup", "prize")
_BY_NODE = ("windows", "service_per_type", "setup_per_type", "skills", "allowed", "may_split")


class Parted(NamedTuple):
    """A problem with a stop for each part. An order's first part has its node, and the others come last."""

    problem: Problem
    origin: list[int]
    """For each node, that of the whole order."""
    nodes: dict[int, list[int]]
    """For each stop that was cut, its parts' nodes."""


def cut(problem: Problem, shares: Mapping[int, Sequence[float]]) -> Parted:
    """The problem with these stops in parts, each with its share of every load and of the prize.

    Both ends of a shipment have the same shares. Each part takes the whole time at the stop.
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

    changes: dict[str, Any] = {}
    for name in (*_COPIED, *_SHARED):
        if (values := getattr(problem, name)) is not None:
            values = values[origin]
            changes[name] = frozen(_scaled(values, share) if name in _SHARED else values, values.dtype)
    for name in _BY_NODE:
        by_node = getattr(problem, name)
        changes[name] = {new: value for node, value in by_node.items() for new in nodes.get(node, [node])}
    shipments = [
        Shipment(start, end, tuple(_scaled(np.array([amounts]), share[[start]])[0].tolist()))
        for pickup, drop, amounts in problem.shipments
        for start, end in zip(nodes.get(pickup, [pickup]), nodes.get(drop, [drop]), strict=True)
    ]
    extras = {title: copied(cells) for title, cells in problem.extras.items()}
    for title in extras.keys() & problem.source_terms.get(UNLIMITED_LOADS, ()):
        extras[title] = tuple(map(_share_in_words, extras[title], share.tolist()))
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


def _scaled(values: Any, share: Any) -> Any:
    """Rounding keeps a whole amount whole."""
    scaled = (values.T * share).T
    scaled[share != 1] = scaled[share != 1].round(10)
    return scaled


def _share_in_words(cell: str, share: float) -> str:
    if share == 1 or not cell:
        return cell
    return (
        f"{round(share * float(cell), 2):.12g}" if _PLAIN_NUMBER.fullmatch(cell) else f"{share:.0%} of {cell}"
    )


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


def parted(problem: Problem, routes: Routes) -> tuple[Parted, list[list[int]]]:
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
    made = cut(problem, shares)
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
