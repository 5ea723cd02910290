"""The length and the time of a leg, for one vehicle type."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import Id, State, VehicleType
from solvers.jit.decorators import inlined, kernel
from solvers.search.distances import Distances, distance

_SCATTER = 40_503


@inlined
def travel(state: State, vehicle: VehicleType, origin: Id, target: Id) -> tuple[float, float]:
    stride = state.search.stride
    if stride == 0:
        length = _measured(state, origin, target)
        return length, length * vehicle.pace
    cell = origin * stride + target
    return state.table[vehicle.lengths + cell], state.table[vehicle.times + cell] * vehicle.pace


@inlined
def travel_into(state: State, vehicle: VehicleType, origin: Id, target: Id) -> tuple[float, float]:
    """The same leg, read from the target's row if that will do: an insertion then stays within one row."""
    flip = state.search.is_symmetric
    return travel(state, vehicle, target if flip else origin, origin if flip else target)


@kernel
def _measured(state: State, origin: Id, target: Id) -> float:
    search = state.search
    if origin == search.nowhere or target == search.nowhere:
        return 0.0
    distances = Distances(state.points, state.matrix, search.metric, search.rounding)
    if len(state.recent_legs) == 0:
        return distance(distances, origin, target)
    key = np.int64(origin) * search.nowhere + target + 1
    row = (np.int64(origin) * _SCATTER + target) & (len(state.recent_legs) - 1)
    if state.recent_legs[row, 0] != key:
        state.recent_legs[row, 0], state.recent_legs[row, 1] = key, distance(distances, origin, target)
    return state.recent_legs[row, 1]


@kernel
def measure_legs(state: State, vehicle_types: Any, origins: Any, targets: Any, legs: Any) -> None:
    """Fill each row of `legs` with the length and time between two places."""
    for index in range(len(legs)):
        legs[index, 0], legs[index, 1] = travel(
            state, state.vehicle_types[vehicle_types[index]], origins[index], targets[index]
        )
