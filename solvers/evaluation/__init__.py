"""Costs routes and checks their rules, in plain Python that shares nothing with the search."""

from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.routes import Loads, RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.verification import Verifier

__all__ = ["TOLERANCE", "Loads", "RouteEvaluator", "Verifier", "cargo_of"]
