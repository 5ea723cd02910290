"""Costs routes and checks their rules, in plain Python that shares nothing with the search."""

from solvers.evaluation.amounts import first_amounts
from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.routes import Loads, RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.verification import Verifier, in_parts

__all__ = ["TOLERANCE", "Loads", "RouteEvaluator", "Verifier", "cargo_of", "first_amounts", "in_parts"]
