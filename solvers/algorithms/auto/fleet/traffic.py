"""Connects the traffic kernels to the fleet's, for a problem that has traffic."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.kernels.layout import BreakTimes, State
from solvers.algorithms.auto.fleet.kernels.traffic import callbacks, layout
from solvers.model.problem import Problem
from solvers.model.rules import Balance
from solvers.model.traffic import MINUTES_A_DAY
from solvers.search.callbacks import addresses
from solvers.search.records import blank, blanks

_MEMOS = 2**13
_THOROUGH_UP_TO = 7  # sites, whose routes the memos can hold


def connect_traffic(problem: Problem, state: State) -> layout.Traffic:
    """Returns the traffic kernels' memory, which must live as long as the state."""
    search, size, (starts, factors) = state.search, len(state.nodes), problem.rules.traffic.paces
    paces, times = blanks(layout.Pace, len(starts)), blanks(BreakTimes, size)
    paces["start"], paces["end"] = starts, [*starts[1:], MINUTES_A_DAY]
    paces["factor"] = np.divide(factors, min(factors))
    types = state.vehicle_types
    is_free = (types["driving_cost"] + types["duty_cost"] == 0) & (
        problem.rules.balance is not Balance.DURATION
    )
    is_unlimited = np.isinf(types["max_duration"]) & np.isinf(types["max_driving"])
    types["skips_segments"] = types["in_traffic"] & is_free & is_unlimited & (not search.has_release)
    for name in ("leave", "warp_before", "latest"):
        times[name] = state.nodes[name]
    trial, choices = blank(layout.Trial), state.break_times.shape[1]
    trial.daily_drive = ((paces["end"] - paces["start"]) / paces["factor"]).sum()
    trial.is_thorough = problem.customers <= _THOROUGH_UP_TO
    longest = int(search.first_route) + 3
    traffic = layout.Traffic(
        trial=trial,
        paces=paces,
        times=times,
        warps=np.zeros(size),
        steps=blanks(layout.Step, longest),
        overloads=np.zeros((longest, choices)),
        timings=blanks(layout.Timing, choices),
        memos=blanks(layout.Memo, _MEMOS),
    )
    search.retime_in_traffic, search.traffic = addresses(callbacks.retime, traffic, state, 0, 0, 0)
    examples = 0, 0, 0, 0, 0.0, 0.0, 0.0, 0.0, 0, 0.0
    search.price_in_traffic = addresses(callbacks.price, traffic, state, *examples)[0]
    return traffic
