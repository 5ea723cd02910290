"""Which legs two solutions of the same customers share."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from solvers import Problem, Solution

Edge = tuple[int, int]


@dataclass(frozen=True)
class Difference:
    shared: list[Edge]
    only_first: list[Edge]
    only_second: list[Edge]


def edges(problem: Problem, solution: Solution) -> Counter[Edge]:
    """The legs of a solution, with their counts. A leg has a direction only if that changes its length."""
    found = Counter[Edge]()
    for route in solution.routes:
        vehicle = problem.fleet[route.vehicle]
        nodes = [node for node in (vehicle.start, *route.stops, vehicle.end) if node is not None]
        found.update((min(leg), max(leg)) if problem.is_symmetric else leg for leg in pairwise(nodes))
    return found


def difference(first: Counter[Edge], second: Counter[Edge]) -> Difference:
    return Difference(*(sorted(part.elements()) for part in (first & second, first - second, second - first)))
