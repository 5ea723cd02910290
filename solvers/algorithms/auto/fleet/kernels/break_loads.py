"""Time warp where a break may be taken only with little aboard.

A site changes the load all along its trip, so no times that nodes keep stay true: the whole route is timed.
"""

from __future__ import annotations

from solvers.algorithms.auto.fleet.kernels.breaks import departure, set_out, step, total_warp
from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, State, VehicleType
from solvers.algorithms.auto.fleet.kernels.stays import stay_after
from solvers.algorithms.auto.fleet.kernels.travel import travel
from solvers.jit.decorators import inlined, kernel
from solvers.search.arithmetic import positive

LEAST_OVERLOAD = 0.1  # mean orders, so that a slight one is noticed


@kernel
def weigh_breaks(state: State, vehicle: VehicleType, number: Id, site: Id, passed: int) -> None:
    """Set each break's `overload` for the leg from a node.

    `site`, which may be none, joins that trip, and `passed` of it and its partner are behind.
    """
    search, partner = state.search, state.nodes[site].partner
    for break_ in range(vehicle.first_break, vehicle.first_break + vehicle.breaks):
        excess = 0.0
        for dimension in range(state.capacity.shape[1]):
            first, second = state.amounts[site, dimension], state.amounts[partner, dimension]
            load = state.loads[number, dimension].aboard + first.brought + second.brought
            load += first.change * (passed > 0) + second.change * (passed > 1)
            excess += positive(load - state.max_loads[break_ - search.first_break, dimension])
        state.nodes[break_].overload = search.closed_warp * (excess + LEAST_OVERLOAD) if excess else 0.0


@inlined
def overload(state: State, vehicle: VehicleType, first: int, end: int) -> float:
    """The summed overload of the breaks from `first` up to `end`, as they were last weighed."""
    total = 0.0
    for index in range(first, end):
        total += state.nodes[vehicle.first_break + index].overload
    return total


@kernel
def warp_with_break_loads(
    state: State, vehicle: VehicleType, route: Id, site: Id, before: Id, before_drop: Id
) -> float:
    """The route's time warp with `site`, if any, after `before`, and its partner after `before_drop`."""
    search, nodes, break_times = state.search, state.nodes, state.break_times
    trip, partner = nodes[before].trip, nodes[site].partner
    behind, origin, passed = route, nodes[route].origin, 0
    search.effort += 6 * state.routes[route].stops * (1 + vehicle.breaks) * search.timing_effort
    while True:
        is_on_trip = not search.has_reloads or nodes[behind].trip == trip
        weigh_breaks(state, vehicle, behind, site if is_on_trip else NONE, passed)
        if behind == route and passed == 0:
            for done in range(vehicle.breaks + 1):
                ready, closes = departure(state, route, done)
                ready = max(ready, nodes[site].release, nodes[partner].release) if is_on_trip else ready
                set_out(break_times[NONE, done], ready, closes)
                break_times[NONE, done].warp_before += overload(state, vehicle, 0, done)
        if site and passed == 0 and behind == before:
            number, passed = site, 1
        elif partner and passed == 1 and behind == before_drop:
            number, passed = partner, 2
        else:
            number = behind = nodes[behind].after
        drive = travel(state, vehicle, origin, nodes[number].place)[1]
        if number == route:
            # The breaks that the route does without count as taken at its end.
            for done in range(vehicle.breaks + 1):
                break_times[route, done].warp_after = overload(state, vehicle, done, vehicle.breaks)
            return total_warp(state, vehicle, NONE, drive, route)
        step(state, vehicle, NONE, NONE, drive, nodes[number], stay_after(nodes[number], origin))
        origin = nodes[number].place
