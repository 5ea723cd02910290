"""Tells the kernels which rules a problem has, so that it pays for no others."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import Search
from solvers.algorithms.auto.fleet.tables import Tables
from solvers.algorithms.auto.tuning import TUNING
from solvers.evaluation.balance import balance_weight
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls, Balance
from solvers.model.vehicles import Vehicle

_FEW = 0.02  # of the legs, closed
_NEED_SEGMENTS = frozenset(
    {Feature.BREAKS, Feature.RELEASE, Feature.RELOADS, Feature.SETUP, Feature.SHIPMENTS, Feature.TRAFFIC}
)


def set_flags(search: Search, problem: Problem, vehicles: list[Vehicle], tables: Tables) -> None:
    rules = problem.rules
    search.stride, search.nowhere, search.closed_length = (
        tables.stride,
        tables.nowhere,
        tables.closed_length,
    )
    search.metric, search.rounding = tables.distances.metric, tables.distances.rounding
    search.switch_cost = problem.baseline.switch_cost if problem.baseline else 0.0
    search.balance_weight = 0.0 if rules.balance is Balance.NONE else balance_weight(problem)
    search.balances_stops = rules.balance is Balance.STOPS
    search.is_symmetric, search.waiting_counts = problem.is_symmetric, rules.waiting_counts
    search.has_phases = rules.backhauls is not Backhauls.MIXED and bool(problem.only_collects.any())
    search.must_deliver = search.has_phases and rules.backhauls is Backhauls.STRICT
    search.has_release = problem.release is not None
    search.has_reloads = any(vehicle.reload_depots for vehicle in vehicles)
    search.has_trips = search.has_phases or search.has_release or search.has_reloads
    search.has_prizes = problem.prize is not None
    # Collections that all come after the deliveries are as good as a further load dimension.
    is_sorted = problem.pickup is None or (search.has_phases and not problem.pickup[problem.delivers].any())
    needs_loads = problem.shipments or search.has_reloads or Feature.BREAK_LOADS in problem.features
    search.is_flat = is_sorted and not needs_loads
    is_limited = any(math.isfinite(vehicle.max_duration) for vehicle in vehicles)
    is_priced = rules.balance is Balance.DURATION or any(vehicle.duty_cost for vehicle in vehicles)
    search.is_additive = _never_waits(problem, vehicles)  # and then a shift becomes a limit on duration
    search.counts_elapsed = is_priced or ((is_limited or search.is_additive) and rules.waiting_counts)
    search.has_time_choices = bool(problem.features & {Feature.BREAKS, Feature.WINDOWS})
    breaks = max(len(vehicle.breaks) for vehicle in vehicles)
    windows = max(
        map(len, [*problem.windows.values(), *(b.windows for v in vehicles for b in v.breaks)]), default=1
    )
    search.timing_effort = (1 + breaks**2 // 10) * (1 + windows // 10)
    search.has_types = len(problem.times_by_type) > 1
    timing = {Feature.SHIFTS, Feature.LIMITS, Feature.CLOSED_LEGS, Feature.BREAKS, Feature.TRAFFIC}
    search.is_timed = problem.has_windows or is_limited or is_priced or bool(problem.features & timing)
    search.is_plain = search.is_flat and not (search.is_timed or search.has_phases or problem.baseline)
    search.is_plain &= Feature.SERVICE_COSTS not in problem.features
    search.has_windows = problem.has_windows and not search.is_additive
    search.travels_alike = len({(vehicle.profile, vehicle.speed_factor) for vehicle in vehicles}) == 1
    search.is_reversible = not problem.shipments
    is_mostly_open = np.count_nonzero(tables.squares == tables.closed_length) < _FEW * tables.squares.size
    search.is_metric = (
        problem.customers > TUNING.exhaustive_up_to and bool(is_mostly_open) and not tables.big_m.are_many
    )


def _never_waits(problem: Problem, vehicles: list[Vehicle]) -> bool:
    """Whether only the ends of a route have times to keep."""
    stops, starts = slice(problem.depots, None), [problem.earliest_start(vehicle) for vehicle in vehicles]
    return bool(
        not problem.features & _NEED_SEGMENTS
        and not problem.windows
        and np.isinf(problem.due[stops]).all()
        and problem.ready[stops].max() <= min(starts)
        and max(starts) <= problem.due.min()
    )
