"""Vehicle routing: problems, file formats, algorithms and verification. These names are the public API."""

from solvers.algorithm import Algorithm, Parameters, Support
from solvers.budget import Budget
from solvers.driver import Ending, Result, solve
from solvers.errors import InputError, UnsupportedError
from solvers.loading import load_problem
from solvers.problem import Metric, Problem
from solvers.registry import get_algorithm, list_algorithms
from solvers.rules import Objective, Rounding, Rules
from solvers.solution import Solution
from solvers.verify import verify

__all__ = [
    "Algorithm",
    "Budget",
    "Ending",
    "InputError",
    "Metric",
    "Objective",
    "Parameters",
    "Problem",
    "Result",
    "Rounding",
    "Rules",
    "Solution",
    "Support",
    "UnsupportedError",
    "get_algorithm",
    "list_algorithms",
    "load_problem",
    "solve",
    "verify",
]
