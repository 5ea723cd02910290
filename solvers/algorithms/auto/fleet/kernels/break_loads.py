"""Time warp where a break may be taken only with little aboard.

A site changes the load all along its trip, so no times that nodes keep stay true: the whole route is timed.
"""

from __future__ import annotations

from solvers.algorithms.auto.common import positive
from solvers.algorithms.auto.fleet.kernels.layout import NONE, Id, Kind, State
from solvers.algorithms.auto.fleet.kernels.rests import departure, set_out, step, total_warp
from solvers.algorithms.auto.fleet.kernels.stays import stay_after
from solvers.algorithms.auto.fleet.kernels.travel import travel
from solvers.jit.decorators import inlined, kernel

_LEAST_OVERLOAD = 0.1  # mean orders, so that a slight one is noticed


@kernel
def weigh_breaks(state: State, kind: Kind, number: Id, site: Id, passed: int) -> None:
    """Set each break's `overload` for the leg from a node.

    `site`, which may be none, joins that trip, and `passed` of it and its partner are behind.
    """
    search, partner = state.search, state.nodes[site].partner
    for rest in range(kind.first_break, kind.first_break + kind.breaks):
        excess = 0.0
        for dimension in range(state.capacity.shape[1]):
            first, second = state.amounts[site, dimension], state.amounts[partner, dimension]
            load = state.loads[number, dimension].aboard + first.brought + second.brought
            load += first.change * (passed > 0) + second.change * (passed > 1)
            excess += positive(load - state.max_loads[rest - search.first_break, dimension])
        state.nodes[rest].overload = search.closed_warp * (excess + _LEAST_OVERLOAD) if excess else 0.0


@inlined
def overload(state: State, kind: Kind, first: int, end: int) -> float:
    """Of the breaks from `first` up to `end`, as they were last weighed."""
    total = 0.0
    for index in range(first, end):
        total += state.nodes[kind.first_break + index].overload
    return total


@kernel
def laden_warp(state: State, kind: Kind, route: Id, site: Id, before: Id, before_drop: Id) -> float:
    """Of the route with `site`, which may be none, after `before`, and its partner after `before_drop`."""
    search, nodes, rests = state.search, state.nodes, state.rests
    trip, partner = nodes[before].trip, nodes[site].partner
    behind, origin, passed = route, nodes[route].origin, 0
    search.effort += 6 * state.routes[route].stops * (1 + kind.breaks) * search.intricacy
    while True:
        is_on_trip = not search.has_reloads or nodes[behind].trip == trip
        weigh_breaks(state, kind, behind, site if is_on_trip else NONE, passed)
        if behind == route and passed == 0:
            for done in range(kind.breaks + 1):
                ready, closes = departure(state, route, done)
                ready = max(ready, nodes[site].release, nodes[partner].release) if is_on_trip else ready
                set_out(rests[NONE, done], ready, closes)
                rests[NONE, done].warp_before += overload(state, kind, 0, done)
        if site and passed == 0 and behind == before:
            number, passed = site, 1
        elif partner and passed == 1 and behind == before_drop:
            number, passed = partner, 2
        else:
            number = behind = nodes[behind].after
        drive = travel(state, kind, origin, nodes[number].place)[1]
        if number == route:
            # The breaks that the route does without count as taken at its end.
            for done in range(kind.breaks + 1):
                rests[route, done].warp_after = overload(state, kind, done, kind.breaks)
            return total_warp(state, kind, NONE, drive, route)
        step(state, kind, NONE, NONE, drive, nodes[number], stay_after(nodes[number], origin))
        origin = nodes[number].place
