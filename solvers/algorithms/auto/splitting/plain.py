"""The plain split-delivery problem, which has its own kernel: one load, one type of vehicle, no times."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.reductions import as_classic
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Objective

_MOST_CUSTOMERS, _MOST_CELLS = 2_000, 9_000_000


class PlainProblem(NamedTuple):
    problem: Problem
    """Without its loads."""
    orders: Problem
    units: NDArray[np.int64]
    capacity: int
    routes: int
    """The most that the kernel may use."""

    @classmethod
    def of(cls, orders: Problem) -> PlainProblem | None:
        """None unless the problem is plain, and the kernel is sure to find room for every order."""
        split = orders.splittable.values()
        is_small = orders.customers <= _MOST_CUSTOMERS
        if not is_small or orders.has_windows or orders.dimensions > 1 or not all(o.is_shared for o in split):
            return None
        bare = as_classic(replace(orders, deliveries=np.zeros_like(orders.deliveries)))
        if bare is None or Feature.CLOSED_LEGS in orders.features or bare.rules.max_duration < math.inf:
            return None
        unit = next(iter(split)).amount_of(1)
        units = np.rint(orders.demand / unit).astype(np.int64) * (np.arange(orders.size) > 0)
        is_exact = np.allclose(units[1:] * unit, orders.demand[1:], rtol=1e-12, atol=1e-10)
        if (
            not is_exact
            or not units[1:].all()
            or any(order.units != units[order.nodes[0]] for order in split)
        ):
            return None
        capacity = int(min(units.sum(), (bare.rules.capacity + 1e-7) / unit))
        fewest = -(-int(units.sum()) // capacity)
        ample = fewest + orders.customers
        routes = fewest if bare.rules.objective is Objective.VEHICLES else ample
        routes = min(routes, bare.rules.max_vehicles or routes)
        largest_whole = np.delete(units, list(orders.splittable)).max()
        is_sure = routes >= fewest and largest_whole <= (capacity if routes == ample else 1)
        fits = routes * orders.size <= _MOST_CELLS
        return cls(bare, orders, units, capacity, routes) if is_sure and fits else None

    @property
    def mean_fill(self) -> float:
        return float(self.units[1:].mean() / self.capacity)
