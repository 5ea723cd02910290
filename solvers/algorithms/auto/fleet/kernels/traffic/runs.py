"""Drives the steps from one departure, with each break where it delays the stops least."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.breaks import start_from, window
from solvers.algorithms.auto.fleet.kernels.layout import State, VehicleType
from solvers.algorithms.auto.fleet.kernels.traffic.layout import Step, Timing, Traffic
from solvers.algorithms.auto.fleet.kernels.traffic.pace import (
    NO_STRETCH,
    arrival,
    drive_on,
    driven,
    next_change,
)
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger, positive, smaller

NOISE = 1e-9


@kernel
def run(
    traffic: Traffic, state: State, vehicle: VehicleType, skipped: int, start: float, warp: float
) -> None:
    """Fill `timings` with the times at the route's end, for each number of breaks behind it."""
    count, timings = traffic.trial.count, traffic.timings
    state.search.effort += count * (1 + 2 * vehicle.breaks * state.search.timing_effort)
    for taken in range(vehicle.breaks + 1):
        warp += _overload(traffic, vehicle, 0, taken) if taken < skipped else 0.0
        _write(timings[taken], warp if taken == skipped else np.inf, start, 0.0, 0.0)
    index, fewest, most = 0, skipped, skipped  # breaks that the timings have taken
    while True:
        if fewest == most and not vehicle.limits_break_loads:
            index = _drive_alone(traffic, state, vehicle, index, most)
        if index == count:
            break
        for taken in range(most, fewest - 1, -1):
            if timings[taken].warp < np.inf:
                _step(traffic, state, vehicle, index, taken)
        index, most = index + 1, vehicle.breaks
        while timings[most].warp == np.inf and most > fewest:
            most -= 1
        while timings[fewest].warp == np.inf and fewest < most:
            fewest += 1
    owed = 0.0  # the breaks that the route does without count as taken at its end
    for taken in range(vehicle.breaks, -1, -1):
        timing = timings[taken]
        owed += _overload(traffic, vehicle, count - 1, taken) if taken < vehicle.breaks else 0.0
        timing.warp += owed + positive(timing.clock - deadline(traffic, state, vehicle, taken))


@inlined
def _drive_alone(traffic: Traffic, state: State, vehicle: VehicleType, index: int, taken: int) -> int:
    """Extend the only timing, and return the first step on which its next break may be worth taking."""
    own, stretch = traffic.timings[taken], NO_STRETCH
    warp, clock, driving, waiting = own.warp, own.clock, own.driving, own.waiting
    opens = state.nodes[vehicle.first_break + taken].ready if taken < vehicle.breaks else np.inf
    while index < traffic.trial.count:
        step = traffic.steps[index]
        reached, stretch = drive_on(traffic, stretch, clock, step.drive)
        begins, late = _begin(traffic, state, step, reached)
        # A break that opens after this stay is better taken on the next leg.
        if opens < np.inf and (begins + step.stay >= opens or index + 1 == traffic.trial.count):
            break
        driving, waiting = driving + reached - clock, waiting + positive(begins - reached)
        index, clock, warp = index + 1, begins + step.stay, warp + late
    _write(own, warp, clock, driving, waiting)
    return index


@inlined
def deadline(traffic: Traffic, state: State, vehicle: VehicleType, taken: int) -> float:
    """The latest time to be done with so many breaks behind."""
    route = traffic.trial.route
    return state.break_times[route, taken].latest if vehicle.breaks else state.nodes[route].latest


@inlined
def _write(timing: Timing, warp: float, clock: float, driving: float, waiting: float) -> None:
    timing.warp, timing.clock, timing.driving, timing.waiting = warp, clock, driving, waiting


@inlined
def _overload(traffic: Traffic, vehicle: VehicleType, index: int, break_: int) -> float:
    return traffic.overloads[index, break_] if vehicle.limits_break_loads else 0.0


@inlined
def _begin(traffic: Traffic, state: State, step: Step, reached: float) -> tuple[float, float]:
    """The start of the stay, and its time warp."""
    if step.node == traffic.trial.route:
        return reached, 0.0
    return start_from(state, state.nodes[step.node], larger(reached, step.release))


@kernel
def _step(traffic: Traffic, state: State, vehicle: VehicleType, index: int, taken: int) -> None:
    """Extend one timing by a step: with no break, and into the later timings with one, two and so on."""
    step, own = traffic.steps[index], traffic.timings[taken]
    warp, clock, driving, waiting, left = own.warp, own.clock, own.driving, own.waiting, step.drive
    own.warp = np.inf
    reached = arrival(traffic, clock, left)
    _offer(traffic, state, step, own, warp, reached, driving + reached - clock, waiting)
    due = np.inf if step.node == traffic.trial.route else state.nodes[step.node].due
    for number in range(taken, vehicle.breaks):
        break_, target = state.nodes[vehicle.first_break + number], traffic.timings[number + 1]
        if break_.ready > due and own.clock <= break_.ready:  # it can only make this stop late
            break
        first, late = start_from(state, break_, clock)
        warp, clock = warp + late + _overload(traffic, vehicle, index, number), clock - late
        reached = arrival(traffic, clock, left)
        # The break that comes next on this leg goes on from the best start that leaves it time.
        next_due = state.nodes[vehicle.first_break + number + 1].due if number + 1 < vehicle.breaks else 0.0
        start, chosen, soonest = first, first, np.inf
        while start < np.inf:
            halts, ends = smaller(start, reached), start + break_.stay
            then = arrival(traffic, ends, _left_at(traffic, clock, left, start, reached))
            behind_wheel = driving + halts - clock + then - ends
            _offer(traffic, state, step, target, warp, then, behind_wheel, waiting + start - halts)
            if then < soonest - NOISE and (start == first or ends <= next_due):
                chosen, soonest = start, then
            start = _next_start(traffic, state, vehicle, number, first, start, reached)
        halts = smaller(chosen, reached)
        driving, waiting = driving + halts - clock, waiting + chosen - halts
        clock, left = chosen + break_.stay, _left_at(traffic, clock, left, chosen, reached)
    if taken < vehicle.breaks and own.clock > deadline(traffic, state, vehicle, taken) + 1e-6:
        own.warp = np.inf if traffic.timings[taken + 1].warp <= own.warp else own.warp


@inlined
def _left_at(traffic: Traffic, clock: float, left: float, time: float, reached: float) -> float:
    if time >= reached:
        return 0.0
    return positive(left - driven(traffic, clock, time)) if time > clock else left


@inlined
def _next_start(
    traffic: Traffic,
    state: State,
    vehicle: VehicleType,
    number: int,
    first: float,
    last: float,
    reached: float,
) -> float:
    """The next start worth trying for a break: where it begins or ends at a change, a window or the stop."""
    break_ = state.nodes[vehicle.first_break + number]
    if last >= reached or next_change(traffic, first) > reached + break_.stay:
        return np.inf
    after = last + 1e-6
    time = smaller(next_change(traffic, after), next_change(traffic, after + break_.stay) - break_.stay)
    for choice in range(max(1, break_.windows)):
        opens, closes = window(state, break_, choice)
        if closes > after:
            return opens if opens > after else smaller(smaller(time, reached), closes)
    return np.inf


@inlined
def _offer(
    traffic: Traffic,
    state: State,
    step: Step,
    best: Timing,
    warp: float,
    reached: float,
    driving: float,
    waiting: float,
) -> None:
    """Keep this way to the stop if it has the least time warp, then leaves first, then has driven least."""
    begins, late = _begin(traffic, state, step, reached)
    warp, clock = warp + late, begins + step.stay
    is_sooner = clock < best.clock - NOISE or (clock < best.clock + NOISE and driving < best.driving)
    if warp < best.warp - NOISE or (warp < best.warp + NOISE and is_sooner):
        _write(best, warp, clock, driving, waiting + positive(begins - reached))
