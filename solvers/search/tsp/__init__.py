"""The search for the symmetric TSP."""

from solvers.search.tsp.search import search_tour

__all__ = ["search_tour"]
