"""hbmo-cop where its bees are tours of a symmetric TSP."""

from solvers.algorithms.papers.hbmo.tours.parameters import TUNED_TOURS, TourParameters
from solvers.algorithms.papers.hbmo.tours.search import search_tours, warm_up_tours

__all__ = ["TUNED_TOURS", "TourParameters", "search_tours", "warm_up_tours"]
