"""Reorders the stretches between a tour's long edges, which decides the order of its clusters.

The ends of two long edges are seldom each other's candidates, so the ordinary search cannot exchange
them. Here those ends make up a small problem of their own.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from solvers.model.problem import Problem
from solvers.model.validation import MAX_MAGNITUDE
from solvers.search.distances import distances_of
from solvers.search.neighbours import nearest_neighbours
from solvers.search.rng import Rng
from solvers.search.tsp.candidates import candidate_graph, quadrant_neighbours
from solvers.search.tsp.cities import WIDE, Cities
from solvers.search.tsp.graph import Graph, Ints, leg_lengths
from solvers.search.tsp.lin_kernighan import LIN_KERNIGHAN, descend, search_slice
from solvers.search.tsp.tour import Tour, load, new_tour

_FEWEST, _MOST = 4, 500  # long edges
_MOST_PER_ROOT = 3  # times the root of the cities, so that the ends' matrix grows no faster than the tour
_LONG = 3.0  # times as long as the edge to the fourth candidate of one of its ends


def reorder_stretches(cities: Cities, tour: Tour, kicks_per_stretch: int, rng: Rng) -> Generator[None]:
    """Shorten `tour`, whose queue must be empty, if it has long edges in a poor order."""
    order, firsts = tour.order, _after_long_edges(cities.wide, tour.order)
    if len(firsts) < _FEWEST:
        return
    # Stretch i runs from end 2i to end 2i + 1.
    ends = order[np.column_stack([firsts, np.roll(firsts, -1) - 1]).ravel()]
    graph, small, each = _graph_of_ends(cities, ends), new_tour(len(ends)), np.arange(len(ends))
    yield None
    load(small, each, each)
    gain = yield from descend(graph, small, LIN_KERNIGHAN, rng)
    kicks = kicks_per_stretch * len(firsts)
    while kicks:
        made, gained = search_slice(graph, small, LIN_KERNIGHAN, kicks, rng)
        kicks, gain = kicks - made, gain + gained
        yield None
    if gain > graph.tolerance:
        stretches = np.split(np.roll(order, -firsts[0]), firsts[1:] - firsts[0])
        entries = small.order[int(small.order[0] ^ 1 != small.order[1]) :: 2].tolist()
        joined = np.concatenate([stretches[end // 2][:: -1 if end % 2 else 1] for end in entries])
        load(tour, joined, np.unique(ends))
        yield from descend(cities.wide, tour, LIN_KERNIGHAN, rng)


def _after_long_edges(graph: Graph, order: Ints) -> Ints:
    """The places in the tour, in order, that a long edge leads to."""
    lengths = leg_lengths(graph.distances, np.roll(order, 1), order)
    usual = graph.near_length[order, min(3, graph.near.shape[1] - 1)]
    places = np.flatnonzero(lengths > _LONG * np.minimum(usual, np.roll(usual, 1)))
    most = min(_MOST, int(_MOST_PER_ROOT * np.sqrt(len(order))))
    return np.sort(places[np.argsort(-lengths[places], kind="stable")[:most]])


def _graph_of_ends(cities: Cities, ends: Ints) -> Graph:
    """A stretch is free and any other edge pays a toll, so that no shorter tour parts a stretch's ends."""
    matrix = leg_lengths(cities.wide.distances, *np.meshgrid(ends, ends))
    each = np.arange(len(ends))
    matrix += 2 * matrix[each, each - 1][::2].sum()
    matrix[each, each] = matrix[each, each ^ 1] = 0
    problem = Problem.create(matrix=matrix * min(1.0, MAX_MAGNITUDE / 2 / max(1.0, matrix.max())))
    nearest = nearest_neighbours(problem, WIDE, with_depot=True).astype(np.int64)
    quadrants = np.column_stack([quadrant_neighbours(cities.places[ends], quadrant) for quadrant in range(4)])
    return candidate_graph(distances_of(problem), nearest, quadrants, WIDE)
