"""A problem in whole numbers, rounded so that routes feasible here are feasible in the original."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.algorithms.external.peers.job import Job
from solvers.model.data import Floats

Whole = NDArray[np.int64]

NO_LIMIT = 2**50
_FINEST = 2e6  # units in the largest value, where no power of ten makes all the values whole
_LARGEST = 2**31  # whole values up to this are left as they are
_NOISE = 1e-7  # in units: 0.3 * 10 is not quite 3
_PIECE = 65_536
_LONGEST_LEG_PER_LOAD = 1_000  # at most, in units, so that a bounded penalty can outweigh any detour


@dataclass(frozen=True, kw_only=True)
class WholeProblem:
    """Open routes return for free. Times count from the depot's opening."""

    distance: Whole
    demand: Whole
    capacity: int
    travel: Whole
    service: Whole
    ready: Whole
    due: Whole
    max_duration: int


def legs_of(job: Job) -> Floats:
    assert job.matrix is not None
    legs = job.matrix.copy()
    if job.vehicle.end is None:
        legs[:, 0] = 0
    return legs


def scale_for(*arrays: ArrayLike, finest: float = _FINEST, largest: float = _LARGEST) -> float:
    """The least power of ten that makes the values whole, else the greatest that fits `finest`."""
    # In pieces, so that a large matrix is given up at its first fraction and never copied whole.
    flat = [np.ravel(array) for array in arrays]
    pieces = [values[start : start + _PIECE] for values in flat for start in range(0, len(values), _PIECE)]
    top = max((float(piece.max()) for piece in pieces), default=0.0)
    if not top:
        return 1.0
    fine = math.floor(math.log10(finest / top))
    for power in range(max(fine, 0 if top <= largest else -1) + 1):
        scaled = (piece * 10.0**power for piece in pieces)
        if top * 10.0**power >= 1 - _NOISE and all(np.abs(s - np.rint(s)).max() <= _NOISE for s in scaled):
            return 10.0**power
    return 10.0**fine


def in_whole_numbers(job: Job) -> WholeProblem:
    problem, vehicle, legs = job.problem, job.vehicle, legs_of(job)
    distance = np.rint(legs * scale_for(legs)).astype(np.int64)

    is_customer = np.arange(problem.size) > 0
    demand, service = problem.demand * is_customer, problem.service * is_customer
    capacity = vehicle.capacity[0] if problem.total_demand > vehicle.capacity[0] else math.inf
    load_scale = scale_for(demand, [capacity] if math.isfinite(capacity) else [])
    while 0 < demand.max() * load_scale * _LONGEST_LEG_PER_LOAD < distance.max():
        load_scale *= 10

    ready, due = (
        np.maximum(0, problem.ready - problem.ready[0]),
        np.maximum(0, problem.due - problem.ready[0]),
    )
    if vehicle.end is None:
        due[0] = math.inf
    timed = problem.has_windows or math.isfinite(vehicle.max_duration)
    travel = legs / problem.rules.speed if timed else np.zeros(1)
    # Only the deadlines' fractions count, or one that is far off would coarsen every leg.
    deadlines = np.concatenate([ready, due, [vehicle.max_duration]])
    time_scale = scale_for(travel, service, deadlines[np.isfinite(deadlines)] % 1)
    whole_due = rounded_down(due * time_scale)
    return WholeProblem(
        distance=distance,
        demand=rounded_up(demand * load_scale),
        capacity=int(rounded_down(capacity * load_scale)),
        travel=rounded_up(travel * time_scale) if timed else np.zeros(legs.shape, np.int64),
        service=rounded_up(service * time_scale),
        ready=np.minimum(rounded_up(ready * time_scale), whole_due),
        due=whole_due,
        max_duration=int(rounded_down(vehicle.max_duration * time_scale)),
    )


def rounded_up(values: ArrayLike) -> Whole:
    return np.ceil(np.minimum(values, NO_LIMIT) - _NOISE).astype(np.int64)


def rounded_down(values: ArrayLike) -> Whole:
    return np.floor(np.minimum(values, NO_LIMIT) + _NOISE).astype(np.int64)
