"""An engine on a small problem, for the tests of its parts."""

import numpy as np

from solvers import verify
from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.savings import savings_tour
from solvers.algorithms.auto.classic.subproblem import Subproblem
from solvers.algorithms.auto.tours import finish, routes_of
from solvers.runtime.budget import Budget

RULES = {
    "capacity": {},
    "open": {"open_routes": True},
    "long routes": {"capacity": 120},
    "duration": {"duration": True, "speed": 2.0, "capacity": 60},
    "windows": {"windows": True, "capacity": 60},
    "open windows": {"windows": True, "open_routes": True, "duration": True},
    "shifts": {"windows": True, "duration": True, "waiting_counts": True, "speed": 1.5, "capacity": 60},
    "matrix": {"matrix": True, "capacity": 100},
    "matrix with shifts": {"matrix": True, "windows": True, "duration": True, "waiting_counts": True},
}


def budget_of(iterations=10**6):
    return Budget(seed=1, seconds=None, iteration_limit=iterations, elapsed=lambda: 0.0)


def engine_for(problem, free=None):
    """An engine loaded with the savings tour. `free` is the share of the customers in its subproblem."""
    data, budget = ClassicData(problem), budget_of()
    tour = finish(savings_tour(data, budget))
    engine = ClassicEngine(data, budget, tour)
    chosen = np.random.default_rng(0).random(len(tour)) < (free or 1)
    finish(engine.focus(Subproblem(data, tour, chosen & (tour > 0))))
    engine.load(engine.subproblem.tour, problem.customers)
    return engine


def verified(engine, tour):
    """The verdict on a tour of the engine's subproblem, put back in the whole."""
    return verify(engine.data.problem, routes_of(engine.subproblem.expand(tour)))
