"""The gaps of many days, and the time that their legs take at a week's pace."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model import MINUTES_A_DAY, Floats

GAP = np.dtype(
    [
        ("leaves", "<f4"),  # minutes from the day's midnight
        ("free", "<f4"),  # the leg's driving time on empty roads
        ("took", "<f4"),  # until the stop was left
        ("planned", "<f4"),  # the time at the stop that the plan allowed
        ("customer", "<i8"),
        ("is_slowed", "?"),  # whether traffic slows the vehicle
    ]
)
"""The time from one mark to the next: a leg and a stop. Servers store this layout."""
Gaps = NDArray[np.void]

SLOT = 30  # minutes
SLOTS = MINUTES_A_DAY // SLOT
CELLS = 7 * SLOTS
"""A cell is one half hour of one weekday."""
_STRIDE = 2 * MINUTES_A_DAY  # each weekday is laid out twice, since a night shift keeps its date's periods


class Sample:
    """One array entry for each gap."""

    def __init__(self, days: Mapping[dt.date, Gaps]) -> None:
        self.dates = sorted(days)
        gaps = np.concatenate([days[date] for date in self.dates])
        self.day = np.repeat(np.arange(len(days)), [len(days[date]) for date in self.dates])
        self.weekday = np.array([date.weekday() for date in self.dates])[self.day]
        self._leaves = _STRIDE * self.weekday + gaps["leaves"].astype(float) % MINUTES_A_DAY
        self.free, self.took, self.planned = (gaps[own].astype(float) for own in ("free", "took", "planned"))
        self.is_slowed = gaps["is_slowed"].copy()
        self.customers, self.customer = np.unique(gaps["customer"], return_inverse=True)

    def by_customer(self, values: NDArray[Any]) -> Floats:
        return np.bincount(self.customer, values).astype(float, copy=False)

    def by_day(self, values: Floats) -> Floats:
        return np.bincount(self.day, values).astype(float, copy=False)

    def slot_after(self, minutes: Floats | float) -> NDArray[np.intp]:
        """The half hour of the day, so long after each gap's start."""
        return ((self._leaves + minutes) // SLOT).astype(np.intp) % SLOTS

    def driving(self, pace: Floats) -> Floats:
        """Each leg's time, at a pace for each cell or for each minute of the week."""
        times, covered = _progress(pace)
        arrival = np.interp(np.interp(self._leaves, times, covered) + self.free, covered, times)
        return np.where(self.is_slowed, arrival - self._leaves, self.free)

    def crossings(self, pace: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        """For each cell that a leg is driven in: the gap, the cell, and the free-flow minutes covered."""
        slowed = np.flatnonzero(self.is_slowed & (self.free > 0))
        leaves, arrives = self._leaves[slowed], (self._leaves + self.driving(pace))[slowed]
        first = (leaves // SLOT).astype(np.intp)
        counts = (arrives // SLOT).astype(np.intp) - first + 1
        leg = np.repeat(np.arange(len(slowed)), counts)
        cell = first[leg] + np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]
        minutes = np.minimum(arrives[leg], SLOT * (cell + 1)) - np.maximum(leaves[leg], SLOT * cell)
        cell = cell * SLOT // _STRIDE % 7 * SLOTS + cell % SLOTS
        return slowed[leg], cell, minutes / pace[cell]


def _progress(pace: Floats) -> tuple[Floats, Floats]:
    """The times at which the pace may change, and the free-flow minutes that are covered until each."""
    paces = np.tile(pace.reshape(7, -1), 2).ravel()
    times, step = np.linspace(0.0, 7 * _STRIDE, len(paces) + 1, retstep=True, dtype=float)
    return times, np.append(0.0, np.cumsum(step / paces))
