"""How a brood inherits from the queen, the adaptive memory and the drones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.algorithms.papers.hbmo.assembly import Customers, assemble
from solvers.algorithms.papers.hbmo.genes import RouteBee
from solvers.algorithms.papers.hbmo.memory import NO_LEG
from solvers.jit.decorators import allocating
from solvers.search.state import SearchState, Tour, leg

_PATH_SHARE = 1 / 3  # of the draws from the memory, as the paths are one of its three sources


class Parents(NamedTuple):
    queen: RouteBee
    drone: RouteBee
    spermatheca: Sequence[RouteBee]
    elite: Sequence[RouteBee]
    cr1: float
    cr2: float
    paths: Tour | None = None
    """The memory's partial solution."""


def inherited_legs(parents: Parents, rng: np.random.Generator) -> tuple[Customers, Customers]:
    """Equation 4, on each customer's successor. The legs that queen, drone and memory share come first."""
    queen = parents.queen.genes.successors
    sites = np.arange(len(queen))

    def drawn_from(bees: Sequence[RouteBee]) -> Tour:
        drawn = rng.integers(len(bees), size=len(sites)).tolist()
        return np.array([bees[bee].genes.successors[site] for site, bee in enumerate(drawn)])

    remembered = drawn_from(parents.elite or [parents.queen])
    if parents.paths is not None:
        on_path = (parents.paths != NO_LEG) & (rng.random(len(sites)) < _PATH_SHARE)
        remembered = np.where(on_path, parents.paths, remembered)
    common = (queen == parents.drone.genes.successors) & (queen == remembered)
    draw = rng.random(len(sites))
    others = np.where(draw <= parents.cr2, remembered, drawn_from(parents.spermatheca))
    successors = np.where(common | (draw <= parents.cr1), queen, others)
    origins = np.argsort(rng.random(len(sites) - 1) - common[1:]) + 1
    return origins, successors[origins].astype(np.int64)


def cross_legs(plan: SearchState, parents: Parents, rng: np.random.Generator) -> Tour:
    """A sequence to be split."""
    return assemble(plan, *inherited_legs(parents, rng))


def cross_routes(plan: SearchState, parents: Parents, rng: np.random.Generator) -> Tour:
    """The drone's routes, with the memory's and then the queen's in their shares. Some customers drop out."""
    donors = [(parents.queen, parents.cr1)]
    if parents.elite:
        donors.insert(0, (parents.elite[int(rng.integers(len(parents.elite)))], parents.cr2 - parents.cr1))
    tour = parents.drone.genes.tour
    for donor, share in donors:
        centre = int(rng.integers(1, len(plan.dist)))
        tour = graft(plan, tour, donor.genes.tour, centre, 2 * share * rng.random(), rng.random())
    return tour


@allocating
def graft(plan: SearchState, stock: Tour, donor: Tour, centre: int, share: float, rounding: float) -> Tour:
    """Put the donor's routes nearest to `centre` in place of as many that overlap them the most."""
    sites = plan.state.sites
    marks, grafted = np.zeros(sites), np.zeros(len(stock), np.int32)
    for customer in range(1, sites):
        marks[customer] = leg(plan, centre, customer)
    routes = 0
    for index in range(len(donor) - 1):
        routes += donor[index] != 0 and donor[index + 1] == 0
    count = min(int(share * routes + rounding), routes)
    given = _in_lowest_routes(donor, marks, count)
    for customer in range(1, sites):
        marks[customer] = -given[customer]
    dropped = _in_lowest_routes(stock, marks, count)
    length = 0
    for tour, donated in ((donor, True), (stock, False)):
        for stop in tour:
            wanted = given[stop] != 0 if donated else not (given[stop] or dropped[stop])
            if wanted if stop else length and grafted[length - 1] != 0:
                grafted[length] = stop
                length += 1
    return grafted


@allocating
def _in_lowest_routes(tour: Tour, marks: np.ndarray, count: int) -> Tour:
    """A flag for each customer of the `count` routes with the lowest mean mark."""
    means, starts = np.zeros(len(marks)), np.zeros(len(marks), np.int32)
    routes = stops = 0
    for index in range(len(tour)):
        if tour[index]:
            means[routes] += marks[tour[index]]
            stops += 1
        elif stops:
            means[routes] /= stops
            starts[routes] = index - stops
            routes, stops = routes + 1, 0
    flags = np.zeros(len(marks), np.int32)
    for _ in range(min(count, routes)):
        lowest = 0
        for route in range(routes):
            if means[route] < means[lowest]:
                lowest = route
        means[lowest], index = np.inf, starts[lowest]
        while tour[index]:
            flags[tour[index]] = 1
            index += 1
    return flags
