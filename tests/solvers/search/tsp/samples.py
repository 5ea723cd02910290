"""Tours' test problems, and checks that share nothing with the search."""

import numpy as np

from solvers import Metric, Problem, Rules
from solvers.model.legs import leg_length
from solvers.search.tsp.cities import prepare


def tsp(coords=None, *, matrix=None, metric=None, **rules):
    return Problem.create(coords=coords, matrix=matrix, metric=metric, rules=Rules(max_vehicles=1, **rules))


def scattered(seed, size, **options):
    return tsp(np.random.default_rng(seed).uniform(-80, 80, (size, 2)), **options)


def awkward(size):
    """By name, the kinds of instance that break careless tour code."""
    rng = np.random.default_rng(size)
    points, weights = rng.uniform(-80, 80, (size, 2)), rng.uniform(0, 1, (size, size))
    return {
        "uniform": tsp(points),
        "rounded to few values": tsp(points / 30, rounding="round"),
        "clusters": tsp(points[np.arange(size) % 3] * 1e4 + points),
        "pairs of duplicates": tsp(points[np.arange(size) // 2]),
        "crowds of duplicates": tsp(points[np.arange(size) % 5]),
        "one point": tsp(np.ones((size, 2))),
        "a line": tsp(points * (1, 0)),
        "space": tsp(rng.uniform(0, 1, (size, 3)), metric=Metric.MANHATTAN),
        "geo": tsp(points, metric=Metric.GEO),
        "globe": tsp(points * (2.2, 1), metric=Metric.GREAT_CIRCLE),
        "not metric": tsp(matrix=weights + weights.T),
        "all zero": tsp(matrix=0 * weights),
    }


def finish(slices):
    """What a generator returns."""
    try:
        while True:
            next(slices)
    except StopIteration as end:
        return end.value


def cities_of(problem):
    return finish(prepare(problem))


def length(problem, order):
    assert sorted(order) == list(range(problem.size))
    leg = leg_length(problem)
    return sum(leg(order[place - 1], order[place]) for place in range(len(order)))


def edges(order):
    return {frozenset(pair) for pair in zip(order.tolist(), np.roll(order, 1).tolist(), strict=True)}


def held_karp(problem):
    """The optimal length, for up to about 12 nodes."""
    leg, size = leg_length(problem), problem.size
    legs = np.array([[leg(a, b) for b in range(size)] for a in range(size)], float)
    best = np.full((1 << size, size), np.inf)
    best[1, 0] = 0
    for visited in range(1, 1 << size, 2):
        onward = (best[visited][:, None] + legs).min(axis=0)
        for city in range(size):
            if not visited >> city & 1:
                best[visited | 1 << city, city] = onward[city]
    return (best[-1] + legs[:, 0]).min()
