"""Proven lower bounds on a problem's cost. Numba and HiGHS are imported only when one is computed."""

from solvers.bounds.result import Bound, Scored
from solvers.bounds.rounding import shown_bound, shown_gap
from solvers.bounds.runner import DEFAULT_SECONDS, NOT_FOR_SPLITS, lower_bound
from solvers.bounds.warmup import warm_up

__all__ = [
    "DEFAULT_SECONDS",
    "NOT_FOR_SPLITS",
    "Bound",
    "Scored",
    "lower_bound",
    "shown_bound",
    "shown_gap",
    "warm_up",
]
