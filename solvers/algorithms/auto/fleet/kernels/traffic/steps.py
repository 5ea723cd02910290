"""Writes a route out as steps, as it is or as an insertion would make it."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.break_loads import LEAST_OVERLOAD
from solvers.algorithms.auto.fleet.kernels.layout import Id, State, VehicleType
from solvers.algorithms.auto.fleet.kernels.stays import stay_after
from solvers.algorithms.auto.fleet.kernels.traffic.layout import Traffic
from solvers.algorithms.auto.fleet.kernels.travel import travel
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import larger

_MIXER = np.uint64(0x9E3779B97F4A7C15)


@kernel
def lay_out(traffic: Traffic, state: State, route: Id, one: Id, before: Id, two: Id, before_two: Id) -> None:
    """Fill `steps`, with `one` after `before` and then `two` after `before_two`. Either may be none."""
    nodes, trial = state.nodes, traffic.trial
    vehicle = state.vehicle_types[state.routes[route].type]
    trial.route, trial.count, trial.driving, trial.stays = route, 0, 0.0, 0.0
    trial.key = (np.uint64(state.routes[route].type) + np.uint64(1)) * _MIXER
    behind = route
    while True:
        last = behind
        if one and behind == before:
            _add(traffic, state, vehicle, last, one)
            last = one
        if two and behind == before_two:
            _add(traffic, state, vehicle, last, two)
            last = two
        behind = nodes[behind].after
        _add(traffic, state, vehicle, last, behind)
        if behind == route:
            break
    state.search.effort += trial.count


@inlined
def _add(traffic: Traffic, state: State, vehicle: VehicleType, last: Id, number: Id) -> None:
    search, trial, previous, node = state.search, traffic.trial, state.nodes[last], state.nodes[number]
    step, is_linked = traffic.steps[trial.count], previous.after == number and previous.route == trial.route
    if is_linked:
        step.drive = previous.drive
    else:
        step.drive = travel(state, vehicle, previous.origin, node.place)[1]
    step.node, step.stay, step.release = number, 0.0, -np.inf
    if number != trial.route:
        if number > search.sites:
            step.node, step.stay = search.sites + 1 + node.group, vehicle.reload_time
        else:
            step.stay = stay_after(node, previous.origin)
        key = (trial.key ^ np.uint64(step.node)) * _MIXER
        trial.key = key ^ (key >> np.uint64(29))
    trial.count, trial.driving, trial.stays = (
        trial.count + 1,
        trial.driving + step.drive,
        trial.stays + step.stay,
    )


@inlined
def mark_releases(traffic: Traffic, state: State) -> None:
    release = -np.inf
    for index in range(traffic.trial.count - 2 if state.search.has_release else -1, -1, -1):
        step = traffic.steps[index]
        if step.node > state.search.sites:
            step.release, release = release, -np.inf
        else:
            release = larger(release, state.nodes[step.node].release)
    traffic.trial.release = release


@kernel
def mark_overloads(traffic: Traffic, state: State, vehicle: VehicleType) -> None:
    search, steps, count = state.search, traffic.steps, traffic.trial.count
    for break_ in range(vehicle.breaks):
        for index in range(count):
            traffic.overloads[index, break_] = 0.0
        for dimension in range(state.capacity.shape[1]):
            most, aboard = state.max_loads[vehicle.first_break - search.first_break + break_, dimension], 0.0
            for index in range(count):
                if index and steps[index - 1].node <= search.sites:
                    aboard += state.amounts[steps[index - 1].node, dimension].change
                else:
                    aboard = _brought(traffic, state, index, dimension)
                if aboard > most:
                    traffic.overloads[index, break_] += search.closed_warp * (aboard - most + LEAST_OVERLOAD)


@inlined
def _brought(traffic: Traffic, state: State, first: int, dimension: int) -> float:
    """What is loaded for the trip that begins with that step."""
    total = 0.0
    for index in range(first, traffic.trial.count):
        if traffic.steps[index].node > state.search.sites:
            break
        total += state.amounts[traffic.steps[index].node, dimension].brought
    return total
