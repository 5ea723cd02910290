"""Honey bees mating optimization (Marinakis and Marinaki)."""

from solvers.algorithms.papers.hbmo.cop import HBMO_COP
from solvers.algorithms.papers.hbmo.ovrp import HBMO_OVRP

__all__ = ["HBMO_COP", "HBMO_OVRP"]
