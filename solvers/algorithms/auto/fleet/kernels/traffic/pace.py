"""The time that a drive takes when the pace changes in mid-leg (Ichoua, Gendreau and Potvin, 2003)."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.traffic.layout import Traffic
from solvers.jit.decorators import inlined, kernel

Stretch = tuple[float, float, float]  # the start, end and factor of one pace on one day

NO_STRETCH = (np.inf, -np.inf, 1.0)
DAY = 1440.0
_FAR = 1e14  # beyond this a time has no hour of the day


@inlined
def _locate(traffic: Traffic, time: float) -> tuple[float, np.uint64]:
    """The midnight before a time, and the index of its pace."""
    midnight, index = np.floor(time * (1 / DAY)) * DAY, np.uint64(0)
    while index + np.uint64(1) < len(traffic.paces) and time >= midnight + traffic.paces[index].end:
        index += np.uint64(1)
    return midnight, index


@inlined
def arrival(traffic: Traffic, time: float, drive: float) -> float:
    midnight, index = _locate(traffic, time)
    pace = traffic.paces[index]
    reached = time + drive * pace.factor
    return reached if reached <= midnight + pace.end else _across(traffic, time, drive, 1)


@inlined
def _stretch_at(traffic: Traffic, time: float) -> Stretch:
    if time > _FAR:
        return _FAR, np.inf, 1.0
    midnight, index = _locate(traffic, time)
    pace = traffic.paces[index]
    return midnight + pace.start, midnight + pace.end, pace.factor


@inlined
def drive_on(traffic: Traffic, stretch: Stretch, time: float, drive: float) -> tuple[float, Stretch]:
    """`arrival` along a route, where most legs are within the stretch of the one before."""
    if not stretch[0] <= time < stretch[1]:
        stretch = _stretch_at(traffic, time)
    reached = time + drive * stretch[2]
    return reached if reached <= stretch[1] else _across(traffic, time, drive, 1), stretch


@inlined
def drive_back(traffic: Traffic, stretch: Stretch, time: float, drive: float) -> tuple[float, Stretch]:
    """The inverse of `drive_on`."""
    if not stretch[0] <= time <= stretch[1]:
        stretch = _stretch_at(traffic, time)
    left = time - drive * stretch[2]
    return left if left >= stretch[0] else _across(traffic, time, drive, -1), stretch


@kernel
def _across(traffic: Traffic, time: float, drive: float, direction: int) -> float:
    """Drive forwards or backwards through one pace after another."""
    if drive > traffic.trial.daily_drive:
        days = np.floor(drive / traffic.trial.daily_drive)
        time, drive = time + direction * days * DAY, drive - days * traffic.trial.daily_drive
    midnight, first = _locate(traffic, time)
    index, count = np.int64(first), len(traffic.paces)
    for _ in range(count + 1):
        pace = traffic.paces[index]
        edge = midnight + (pace.end if direction > 0 else pace.start)
        if drive * pace.factor <= direction * (edge - time):
            break
        time, drive, index = edge, drive - direction * (edge - time) / pace.factor, index + direction
        if index < 0 or index == count:
            index, midnight = index - direction * count, midnight + direction * DAY
    return time + direction * drive * traffic.paces[index].factor


@inlined
def next_change(traffic: Traffic, time: float) -> float:
    """The end of the pace that holds at that time. Midnight ends one."""
    if abs(time) > _FAR:
        return np.inf
    midnight, index = _locate(traffic, time)
    return midnight + traffic.paces[index].end


@inlined
def factor_at(traffic: Traffic, time: float) -> float:
    return traffic.paces[_locate(traffic, time)[1]].factor


@kernel
def driven(traffic: Traffic, start: float, end: float) -> float:
    """The drive that gets done between two times."""
    days = np.floor((end - start) / DAY) if end - start > DAY else 0.0
    start, drive = start + days * DAY, days * traffic.trial.daily_drive
    while start < end:
        until = min(end, next_change(traffic, start + 1e-7))
        start, drive = until, drive + (until - start) / factor_at(traffic, start + 1e-7)
    return drive
