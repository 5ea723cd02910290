"""The orders of a problem, and the vehicle types that may serve them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from solvers.model.problem import Problem

Order = tuple[int, ...]
"""One stop, or the two ends of a shipment."""


def orders_of(problem: Problem) -> list[Order]:
    drops = {shipment.pickup: shipment.delivery for shipment in problem.shipments}
    dropped = set(drops.values())
    return [
        (stop, drops[stop]) if stop in drops else (stop,) for stop in problem.stops if stop not in dropped
    ]


def may_serve(problem: Problem, vtype: int, order: Order) -> bool:
    return not (problem.skills or problem.allowed) or all(problem.may_serve(vtype, stop) for stop in order)


def alike_types(problem: Problem) -> list[list[int]]:
    """The indices of the vehicle types that have vehicles, in groups that differ only in name and count."""
    groups = defaultdict(list)
    for index, vtype in enumerate(problem.fleet.kinds):
        if vtype.count != 0:
            groups[replace(vtype, name="", count=1)].append(index)
    return list(groups.values())
