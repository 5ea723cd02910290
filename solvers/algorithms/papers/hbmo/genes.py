"""A set of routes as a bee carries it."""

from __future__ import annotations

from typing import NamedTuple

from solvers.algorithms.papers.hbmo.hive import Bee, Hive
from solvers.jit.decorators import kernel
from solvers.search.routes import store, total_distance, total_excess
from solvers.search.state import SearchState, Tour, new_tour


class Genes(NamedTuple):
    tour: Tour
    successors: Tour
    """The stop after each customer: 0 after a route's last."""
    distance: float
    overload: float
    overtime: float


RouteBee = Bee[Genes]
RouteHive = Hive[Genes]


def genes_of(plan: SearchState) -> Genes:
    tour = new_tour(plan)
    store(plan, tour)
    successors = plan.nodes["after"][: len(plan.dist)].astype(tour.dtype)
    return Genes(tour, successors, total_distance(plan), *total_excess(plan))


@kernel
def broken_legs(one: Tour, two: Tour) -> int:
    """How many legs between customers the first successors have that the second lack, either way round."""
    broken = 0
    for customer in range(1, len(one)):
        following = one[customer]
        broken += following != 0 and two[customer] != following and two[following] != customer
    return broken
