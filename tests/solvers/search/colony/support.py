"""Running the colonies' tasks outside a driver."""

import numpy as np

from solvers.runtime.budget import Budget
from solvers.search.colony.workshop import Additions, Workshop


def workshop(problem, params=None, seed=1):
    budget = Budget(seed=seed, seconds=None, iteration_limit=None, elapsed=lambda: 0.0)
    return Workshop(problem, params or Additions(), budget)


def complete(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def tour_of(routes, length=None):
    stops = [stop for route in routes for stop in (*route, 0)]
    return np.array(stops + [0] * ((length or len(stops)) - len(stops)), np.int32)


def drafted(shop, *routes):
    shop.take(tour_of(routes))
    return shop.finish()


def record_calls(monkeypatch, owner, name):
    """The arguments of each call, which still goes through."""
    calls, original = [], getattr(owner, name)

    def spy(*arguments):
        calls.append(arguments)
        return original(*arguments)

    monkeypatch.setattr(owner, name, spy)
    return calls
