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
    """A leg has a direction only where that changes its length. A trip to one customer uses its leg twice."""
    found = Counter[Edge]()
    for route in solution.routes:
        stops = (0, *route.customers) if problem.rules.open_routes else (0, *route.customers, 0)
        found.update((min(leg), max(leg)) if problem.is_symmetric else leg for leg in pairwise(stops))
    return found


def difference(first: Counter[Edge], second: Counter[Edge]) -> Difference:
    return Difference(*(sorted(part.elements()) for part in (first & second, first - second, second - first)))
