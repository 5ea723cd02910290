"""The shortest time from departure to end, over every choice of windows and of legs for the breaks."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.algorithms.auto.common import SLACK
from solvers.algorithms.auto.fleet.kernels.break_loads import overload, weigh_breaks
from solvers.algorithms.auto.fleet.kernels.breaks import departure, window
from solvers.algorithms.auto.fleet.kernels.layout import MAX_LABELS, NONE, Id, Label, Node, State, VehicleType
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger, smaller


@kernel
def least_elapsed(state: State, route: Id, vehicle: VehicleType) -> float:
    """The route's least duration, or infinity. Dropping surplus labels can only overstate it."""
    labels, row, count = state.labels, 0, 0
    if vehicle.limits_break_loads:
        weigh_breaks(state, vehicle, route, NONE, 0)
    for done in range(vehicle.breaks + 1):
        ready, closes = departure(state, route, done)
        if ready <= closes + SLACK and not overload(state, vehicle, 0, done):
            _write(labels[row, count], 0.0, ready, closes, ready, done)
            count += 1
    number = route
    while True:
        if vehicle.limits_break_loads:
            weigh_breaks(state, vehicle, number, NONE, 0)
        drive, number = state.nodes[number].drive, state.nodes[number].after
        count = _with_breaks(state, vehicle, row, count)
        if number == route:
            break
        count = _served(state, route, vehicle, row, count, drive, state.nodes[number])
        row = 1 - row
        state.search.effort += 4 * count * state.search.timing_effort
    least = np.inf
    for index in range(count):
        label = labels[row, index]
        work, end = label.work + drive, larger(label.ready, label.unhurried + drive)
        deadline = state.break_times[route, label.breaks_taken].latest
        if end <= deadline + SLACK and not overload(state, vehicle, label.breaks_taken, vehicle.breaks):
            least = smaller(least, larger(work, end - smaller(label.closes, deadline - work)))
    return least


@inlined
def _write(
    label: Label, work: float, ready: float, closes: float, unhurried: float, breaks_taken: int
) -> None:
    label.work, label.ready, label.closes, label.unhurried, label.breaks_taken = (
        work,
        ready,
        closes,
        unhurried,
        breaks_taken,
    )


@inlined
def _with_breaks(state: State, vehicle: VehicleType, row: int, count: int) -> int:
    """Add the labels that take their next break on this leg, then those that take one more, and so on."""
    index = 0
    while index < count:
        label = state.labels[row, index]
        index += 1
        if label.breaks_taken == vehicle.breaks:
            continue
        break_ = state.nodes[vehicle.first_break + label.breaks_taken]
        for choice in range(0 if break_.overload else max(1, break_.windows)):
            opens, closes = window(state, break_, choice)
            if label.ready <= closes + SLACK and count < MAX_LABELS:
                _write(
                    state.labels[row, count],
                    label.work + break_.stay,
                    larger(label.ready, opens) + break_.stay,
                    smaller(label.closes, closes - label.work),
                    label.unhurried + break_.stay,
                    label.breaks_taken + 1,
                )
                count += 1
    return count


@inlined
def _served(
    state: State, route: Id, vehicle: VehicleType, row: int, count: int, drive: float, node: Node
) -> int:
    """Fill the other row with the labels on leaving the node."""
    kept = 0
    for index in range(count):
        label = state.labels[row, index]
        arrival, work = larger(label.ready, label.unhurried + drive), label.work + drive
        for choice in range(max(1, node.windows)):
            opens, closes = window(state, node, choice)
            start = larger(arrival, opens)
            if start <= smaller(closes, state.break_times[route, label.breaks_taken].latest) + SLACK:
                bound = smaller(label.closes, closes - work)
                kept = _admit(
                    state.labels,
                    1 - row,
                    kept,
                    work + node.stay,
                    start + node.stay,
                    bound,
                    label.breaks_taken,
                )
    return kept


@kernel
def _admit(
    labels: Any, row: int, count: int, work: float, ready: float, closes: float, breaks_taken: int
) -> int:
    """Add a label unless another is as good in every way, and drop those that it is as good as."""
    index = 0
    while index < count:
        other = labels[row, index]
        if other.breaks_taken == breaks_taken:
            if other.work <= work + 1e-9 and other.ready <= ready + 1e-9 and other.closes >= closes - 1e-9:
                return count
            if work <= other.work + 1e-9 and ready <= other.ready + 1e-9 and closes >= other.closes - 1e-9:
                count -= 1
                last = labels[row, count]
                _write(other, last.work, last.ready, last.closes, last.ready, last.breaks_taken)
                continue
        index += 1
    if count < MAX_LABELS // 2:
        _write(labels[row, count], work, ready, closes, ready, breaks_taken)
        count += 1
    return count
