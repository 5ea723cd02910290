"""What a vehicle unloads and loads at each node."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.model.data import Floats
from solvers.model.problem import Problem


class Cargo(NamedTuple):
    """What is handled at each node (rows) in each load dimension (columns), shipments included."""

    unloaded: Floats
    loaded: Floats


def cargo_of(problem: Problem) -> Cargo:
    unloaded = problem.deliveries.copy()
    loaded = np.zeros_like(unloaded) if problem.pickup is None else problem.pickup.copy()
    for pickup, delivery, load in problem.shipments:
        loaded[pickup] += load
        unloaded[delivery] += load
    return Cargo(unloaded, loaded)
