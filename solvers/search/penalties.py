"""The prices of overload and overtime, which follow how often the search ends up feasible."""

from __future__ import annotations

from solvers.jit.decorators import inlined, kernel
from solvers.search.routes import reprice, total_excess
from solvers.search.state import SearchState, node_of, route_of, stop_at

_PERIOD = 20  # solutions between adjustments
_LOWEST, _HIGHEST = 1e-2, 1e5  # times the first weight


@kernel
def set_weights(plan: SearchState, load_weight: float, time_weight: float) -> None:
    """Both must be more than 0, and finite. The next search looks again at routes with a penalty."""
    state = plan.state
    state.load_weight, state.time_weight = load_weight, time_weight
    state.clock += 1
    for route in range(state.span):
        totals = route_of(plan, route)
        if totals.penalty:
            reprice(plan, route)
            totals.touched = node_of(plan, stop_at(plan, route, 1)).touched = state.clock


@kernel
def adapt_weights(plan: SearchState, feasible_share: float) -> None:
    """Call this on each finished solution, and about that share will come to keep each kind of limit."""
    state = plan.state
    overload, overtime = total_excess(plan)
    state.outcomes += 1
    state.within_load += overload == 0
    state.within_time += overtime == 0
    if state.outcomes == _PERIOD:
        base = state.base_load_weight
        load_weight = base * _adjusted(state.load_weight / base, state.within_load / _PERIOD, feasible_share)
        set_weights(
            plan, load_weight, _adjusted(state.time_weight, state.within_time / _PERIOD, feasible_share)
        )
        state.outcomes = state.within_load = state.within_time = 0


@inlined
def _adjusted(weight: float, share: float, wanted: float) -> float:
    if share < wanted - 0.05:
        weight *= 1.2 if share else 1.5
    elif share > wanted + 0.05:
        weight *= 0.85
    return min(max(weight, _LOWEST), _HIGHEST)
