"""Chooses when the steps set out.

Time warp is exact, as the earliest departure has the least. For limits and costs only likely departures are
tried, which can overstate them but never understate them.
"""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.common import SLACK
from solvers.algorithms.auto.fleet.kernels.breaks import start_by
from solvers.algorithms.auto.fleet.kernels.layout import State, VehicleType
from solvers.algorithms.auto.fleet.kernels.traffic.layout import Memo, Traffic
from solvers.algorithms.auto.fleet.kernels.traffic.pace import (
    DAY,
    NO_STRETCH,
    drive_back,
    factor_at,
    next_change,
)
from solvers.algorithms.auto.fleet.kernels.traffic.runs import NOISE, deadline, run
from solvers.algorithms.auto.fleet.kernels.traffic.steps import mark_overloads, mark_releases
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger, positive, smaller

_SAMPLES, _HALVINGS = 96, 30  # of a thorough search
_RETRIES = 3


@inlined
def _is_priced(state: State, vehicle: VehicleType) -> bool:
    return vehicle.driving_cost + vehicle.duty_cost > 0.0 or _is_balanced(state)


@inlined
def _is_balanced(state: State) -> bool:
    return state.search.balance_weight > 0.0 and not state.search.balances_stops


@inlined
def timed(traffic: Traffic, state: State, vehicle: VehicleType) -> Memo:
    """The times of the steps. The search comes back to the same routes again and again."""
    trial = traffic.trial
    memo = traffic.memos[trial.key & np.uint64(len(traffic.memos) - 1)]
    if memo.key != trial.key:
        _choose(traffic, state, vehicle)
        memo.key, memo.warp, memo.elapsed, memo.delay = trial.key, trial.warp, trial.elapsed, trial.delay
    return memo


@kernel
def _choose(traffic: Traffic, state: State, vehicle: VehicleType) -> None:
    trial, vehicle_type = traffic.trial, state.routes[traffic.trial.route].type
    mark_releases(traffic, state)
    if vehicle.limits_break_loads:
        mark_overloads(traffic, state, vehicle)
    trial.warp = np.inf
    in_time = _latest_departure(traffic, state)
    for skipped in range(vehicle.breaks + 1):
        first = larger(
            state.departures[vehicle_type, skipped] if skipped else vehicle.earliest, trial.release
        )
        last = smaller(vehicle.last_departure, deadline(traffic, state, vehicle, skipped))
        is_done = skipped > 0 and trial.warp <= SLACK and _is_settled(traffic, state, vehicle)
        if is_done or (skipped and first > smaller(last, in_time) + SLACK):
            continue
        latest, warp = smaller(last, in_time), 0.0
        if first < latest < first + DAY and not vehicle.skips_segments:
            warp, waiting = _try(traffic, state, vehicle, skipped, latest, 0.0)
            # A route that must wait even so would only wait longer, for little less driving.
            is_best = waiting > NOISE and vehicle.duty_cost >= vehicle.driving_cost and not trial.is_thorough
            if warp <= NOISE and (_is_settled(traffic, state, vehicle) or (is_best and trial.excess == 0.0)):
                continue
        waiting = _try(traffic, state, vehicle, skipped, smaller(first, last), positive(first - last))[1]
        if not _is_settled(traffic, state, vehicle):
            latest = smaller(latest, first + waiting + DAY)
            _try_later(traffic, state, vehicle, skipped, first, latest, waiting, warp - trial.warp)


@inlined
def _is_settled(traffic: Traffic, state: State, vehicle: VehicleType) -> bool:
    """Whether the limits are kept, at a cost that no departure can lower."""
    trial = traffic.trial
    is_least = trial.delay <= NOISE and (
        trial.elapsed <= trial.driving + trial.stays + NOISE
        or not (vehicle.duty_cost > 0.0 or _is_balanced(state))
    )
    return trial.excess == 0.0 and (is_least or not _is_priced(state, vehicle))


@inlined
def _latest_departure(traffic: Traffic, state: State) -> float:
    """The latest departure that is in time, if there are no breaks."""
    steps, time, stretch = traffic.steps, state.nodes[traffic.trial.route].latest, NO_STRETCH
    for index in range(traffic.trial.count - 1, 0, -1):
        step = steps[index - 1]
        time, stretch = drive_back(traffic, stretch, time, steps[index].drive)
        time = start_by(state, state.nodes[step.node], time - step.stay)[0]
    return drive_back(traffic, stretch, time, steps[0].drive)[0]


@kernel
def _try_later(
    traffic: Traffic,
    state: State,
    vehicle: VehicleType,
    skipped: int,
    first: float,
    last: float,
    waiting: float,
    warp: float,
) -> None:
    """Try to set out without waiting, as late as can be, as a rush ends, and to be back as one begins.

    `waiting` is that from the `first` departure, and `warp` what breaks add from the `last`.
    """
    trial, time = traffic.trial, first
    if last <= first + NOISE:
        return
    for _ in range(_RETRIES):
        if waiting > NOISE and time + waiting < last:
            time += waiting
            waiting = _try(traffic, state, vehicle, skipped, time, 0.0)[1]
    if _is_settled(traffic, state, vehicle):
        return
    time = last
    if last >= first + DAY:
        warp = _try(traffic, state, vehicle, skipped, time, 0.0)[0] - trial.warp
    for _ in range(_RETRIES):
        if warp > NOISE and time - warp > first:
            time -= warp
            warp = _try(traffic, state, vehicle, skipped, time, 0.0)[0] - trial.warp
    change = next_change(traffic, first)
    until = last + smaller(trial.elapsed, DAY) if trial.warp <= SLACK and last - first < 7 * DAY else first
    while change < until and not _is_settled(traffic, state, vehicle):
        before, after = factor_at(traffic, change - 0.5), factor_at(traffic, change + 0.5)
        time = change if after < before else change - (trial.elapsed - trial.delay)
        if after != before and first < time < last:
            _try(traffic, state, vehicle, skipped, time, 0.0)
        change = next_change(traffic, change + 0.5)
    is_alone = trial.count <= 2 and trial.excess > 0.0  # or its stop would be given up as hopeless
    if (trial.is_thorough or is_alone) and trial.warp <= SLACK:
        _search_closely(traffic, state, vehicle, skipped, first, last)


@inlined
def _search_closely(
    traffic: Traffic, state: State, vehicle: VehicleType, skipped: int, first: float, last: float
) -> None:
    stride = (last - first) / _SAMPLES
    for sample in range(1, _SAMPLES + 2 * _HALVINGS):
        if _is_settled(traffic, state, vehicle):
            return
        time = first + sample * stride
        if sample >= _SAMPLES:
            stride *= -1.0 if stride > 0.0 else -0.5
            time = traffic.trial.departure + stride
        if first <= time <= last:
            _try(traffic, state, vehicle, skipped, time, 0.0)


@kernel
def _try(
    traffic: Traffic, state: State, vehicle: VehicleType, skipped: int, time: float, warp: float
) -> tuple[float, float]:
    """Keep this departure if it is the best so far. Returns its least time warp, and its waiting."""
    trial, least, waiting = traffic.trial, np.inf, 0.0
    run(traffic, state, vehicle, skipped, time, warp)
    for taken in range(skipped, vehicle.breaks + 1):
        timing = traffic.timings[taken]
        if timing.warp < least - NOISE:
            least, waiting = timing.warp, timing.waiting
        if timing.warp == np.inf or timing.warp > trial.warp + NOISE:
            continue
        elapsed = timing.driving + trial.stays + timing.waiting
        for number in range(skipped, taken):
            elapsed += state.nodes[vehicle.first_break + number].stay
        counted = elapsed if state.search.waiting_counts else timing.driving + trial.stays
        excess = positive(counted - vehicle.max_duration) + positive(timing.driving - vehicle.max_driving)
        excess = excess if excess > NOISE else 0.0
        cost = vehicle.driving_cost * timing.driving + vehicle.duty_cost * elapsed
        cost += 1e-6 * counted * _is_balanced(state)
        is_better = excess < trial.excess - NOISE or (excess < trial.excess + NOISE and cost < trial.cost)
        if timing.warp < trial.warp - NOISE or is_better:
            trial.departure, trial.excess, trial.cost, trial.elapsed = time, excess, cost, elapsed
            trial.warp, trial.delay = smaller(trial.warp, timing.warp), timing.driving - trial.driving
    return least, waiting
