"""Vehicle routing: problems, file formats, algorithms and verification. These names are the public API."""

from solvers.benchmarking.loading import load_problem
from solvers.bounds import Bound, lower_bound
from solvers.diagnostics.unserved import explain_unserved
from solvers.evaluation.verification import verify
from solvers.model.baseline import Baseline
from solvers.model.data import Metric, Profile, Shipment
from solvers.model.errors import InputError, UnsupportedError
from solvers.model.features import Feature
from solvers.model.legs import leg_length, leg_time
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls, Balance, Objective, Rounding, Rules, Split
from solvers.model.solution import Part, Solution
from solvers.model.vehicles import Break, Vehicle
from solvers.runtime.algorithm import Algorithm, Parameters, Support
from solvers.runtime.budget import Budget
from solvers.runtime.registry import get_algorithm, list_algorithms
from solvers.runtime.runner import Ending, Result, solve

__all__ = [
    "Algorithm",
    "Backhauls",
    "Balance",
    "Baseline",
    "Bound",
    "Break",
    "Budget",
    "Ending",
    "Feature",
    "InputError",
    "Metric",
    "Objective",
    "Parameters",
    "Part",
    "Problem",
    "Profile",
    "Result",
    "Rounding",
    "Rules",
    "Shipment",
    "Solution",
    "Split",
    "Support",
    "UnsupportedError",
    "Vehicle",
    "explain_unserved",
    "get_algorithm",
    "leg_length",
    "leg_time",
    "list_algorithms",
    "load_problem",
    "lower_bound",
    "solve",
    "verify",
]
