"""Costs routes and checks their rules, in plain Python that shares nothing with the search."""

from solvers.evaluation.routes import Loads
from solvers.evaluation.verification import TOLERANCE, Verifier, Walker

__all__ = ["TOLERANCE", "Loads", "Verifier", "Walker"]
