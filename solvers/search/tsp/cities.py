"""A symmetric TSP made ready for searching."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.model.data import Floats, Metric
from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.search.distances import distances_of
from solvers.search.neighbours import nearest_neighbours
from solvers.search.tsp.candidates import candidate_graph, plane_of, quadrant_neighbours
from solvers.search.tsp.graph import Graph, Ints

NARROW, WIDE = 6, 10  # candidates a city
_TABULATE_UP_TO = {metric: 1_200 for metric in Metric if metric.is_on_globe}
_TABULATE_OTHERS_UP_TO = 400  # beyond this a square root is quicker than a cache miss
_CROWD = 4  # this many nodes on one point would fill each other's candidate lists
_FEW_POINTS = WIDE + 1


@dataclass(frozen=True)
class Cities:
    narrow: Graph
    """A graph of few candidates, for chains of exchanges, whose cost grows fast with their number."""
    wide: Graph
    places: Floats
    """The cities on a plane, where near roughly means near."""
    city_of: Ints
    """Each node's city. Nodes that crowd on one point are one city."""

    @property
    def size(self) -> int:
        return len(self.wide.near)

    def order(self, routes: Routes) -> Ints:
        """The cities as those routes first reach them, and then any that they miss."""
        visits = self.city_of[[0, *(node for route in routes for node in route), *range(len(self.city_of))]]
        return visits[np.sort(np.unique(visits, return_index=True)[1])]

    def routes(self, order: Ints) -> Routes:
        """A tour of the cities as the problem's one route."""
        place = np.empty_like(order)
        place[order] = np.arange(self.size)
        return _as_route(np.argsort(place[self.city_of], kind="stable"))


def prepare(problem: Problem) -> Generator[Routes | None, None, Cities]:
    """Works in slices. The first gives a rough tour, in case the time ends before there is a better."""
    yield _as_route(_strip_order(problem))
    problem, city_of = _without_crowds(problem)
    distances = distances_of(problem, _TABULATE_UP_TO.get(problem.metric, _TABULATE_OTHERS_UP_TO))
    nearest = nearest_neighbours(problem, WIDE, with_depot=True).astype(np.int64)
    places, quadrants = plane_of(problem), np.empty((problem.size, 4), np.int64)
    for quadrant in range(4):
        yield None
        quadrants[:, quadrant] = quadrant_neighbours(places, quadrant)
    graphs = []
    for width in (NARROW, WIDE):
        yield None
        graphs.append(candidate_graph(distances, nearest, quadrants, width))
    return Cities(graphs[0], graphs[1], places, city_of)


def _as_route(nodes: Ints) -> Routes:
    return [np.roll(nodes, -int(nodes.argmin()))[1:].tolist()]


def _strip_order(problem: Problem) -> Ints:
    """The nodes in the order of a walk up and down strips that hold equal numbers of them."""
    x, y = plane_of(problem).T
    strip = np.argsort(np.argsort(x, kind="stable")) // int(np.sqrt(3 * problem.size))
    return np.lexsort((np.where(strip % 2, -y, y), strip))


def _without_crowds(problem: Problem) -> tuple[Problem, Ints]:
    if problem.matrix is None:
        assert problem.coords is not None
        order = np.lexsort(problem.coords.T)
        is_first = np.append(True, np.diff(problem.coords[order], axis=0).any(axis=1))
        city_of = np.empty_like(order)
        city_of[order] = np.cumsum(is_first) - 1
        if problem.size > _FEW_POINTS and np.bincount(city_of).max() >= _CROWD:
            points = problem.coords[order[is_first]]
            return Problem.create(coords=points, metric=problem.metric, rules=problem.rules), city_of
    return problem, np.arange(problem.size)
