"""The search for the asymmetric TSP."""

from solvers.search.tsp.directed.search import search_directed

__all__ = ["search_directed"]
