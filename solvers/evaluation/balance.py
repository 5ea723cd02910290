"""What uneven routes cost: a weight for each time unit, or each stop, that a route has above the mean."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean

from solvers.model.legs import leg_length, leg_time
from solvers.model.problem import Problem
from solvers.model.rules import Balance
from solvers.model.solution import Route

_SAMPLE = 200  # stops
_TIME_WEIGHT = 1.5  # times the cost of driving for that long
_STOP_WEIGHT = 0.5  # times the cost of the drive from the depot to a typical stop


def imbalance_cost(problem: Problem, routes: Sequence[Route]) -> float:
    balance = problem.rules.balance
    if balance is Balance.NONE or not routes:
        return 0.0
    sizes = [route.duration if balance is Balance.DURATION else len(route.customers) for route in routes]
    mean = fmean(sizes)
    return balance_weight(problem) * math.fsum(size - mean for size in sizes if size > mean)


@lru_cache(maxsize=1)
def balance_weight(problem: Problem) -> float:
    rules = problem.rules
    if rules.balance_weight is not None:
        return rules.balance_weight
    length, time = leg_length(problem), leg_time(problem)
    legs = [(length(0, stop), time(0, stop)) for stop in problem.stops[:: problem.customers // _SAMPLE + 1]]
    distance, duration = map(
        fmean, zip(*[leg for leg in legs if math.inf not in leg] or [(1, 1)], strict=True)
    )
    types = problem.fleet.kinds
    cost = fmean(k.distance_cost * distance + (k.driving_cost + k.duty_cost) * duration for k in types) or 1.0
    return _STOP_WEIGHT * cost if rules.balance is Balance.STOPS else _TIME_WEIGHT * cost / (duration or 1.0)
