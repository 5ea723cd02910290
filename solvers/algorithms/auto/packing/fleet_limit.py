"""Fits the required stops into a fleet that they all but fill."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.packing.packer import Load, Packer
from solvers.algorithms.auto.tours import Indices, Sliced
from solvers.diagnostics.reasons import InfeasibilityChecker


def fill(packer: Packer, fleet: int) -> float:
    """The share of so many vehicles, the largest, that the required stops take in the fullest dimension."""
    largest = -np.sort(-np.repeat(packer.capacity, packer.counts, axis=0), axis=0)[:fleet]
    return float((packer.sizes[packer.is_required].sum(axis=0) / largest.sum(axis=0)).max())


def fit_fleet(
    packer: Packer, loads: list[Load], fleet: int, until: float, steps: float
) -> Sliced[list[Load] | None]:
    """Repack the loads into at most `fleet`, changing them little. Optional stops are left out."""
    loads = [Load(vehicle_type, stops[packer.is_required[stops]]) for vehicle_type, stops in loads]
    loads.sort(key=lambda load: -packer.sizes[load.stops].sum())
    unserved = _left_out(packer, loads)
    checker = InfeasibilityChecker(packer.problem)
    hopeless = [stop for stop in unserved.tolist() if checker.reason((stop,))]
    if len(loads) <= fleet and len(hopeless) == len(unserved):
        return None
    loads = _with_enough_room(packer, loads[:fleet], fleet)
    return (yield from packer.pack(loads, np.setdiff1d(_left_out(packer, loads), hopeless), until, steps))


def _left_out(packer: Packer, loads: list[Load]) -> Indices:
    is_waiting = packer.is_required.copy()
    for load in loads:
        is_waiting[load.stops] = False
    return np.flatnonzero(is_waiting)


def _with_enough_room(packer: Packer, loads: list[Load], fleet: int) -> list[Load]:
    """Add idle vehicles, the largest first; and then let them take the place of small ones, if need be."""
    needed, none = packer.sizes[packer.is_required].sum(axis=0), np.zeros(0, np.int64)
    worth = np.minimum(packer.capacity / np.maximum(needed, 1), 1).sum(axis=1)
    used = np.bincount([load.vehicle_type for load in loads], minlength=len(worth))
    idle = sorted(np.repeat(np.arange(len(worth)), packer.counts - used).tolist(), key=worth.item)
    loads = loads + [Load(idle.pop(), none) for _ in range(min(len(idle), fleet - len(loads)))]
    loads.sort(key=lambda load: worth[load.vehicle_type])
    for index in range(min(len(loads), len(idle))):
        if (packer.capacity[[load.vehicle_type for load in loads]].sum(axis=0) >= needed).all():
            break
        loads[index] = Load(idle.pop(), none)
    return loads
