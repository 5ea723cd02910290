"""Swap sequences: the arithmetic of a discrete particle swarm (equations 21 and 22).

A position lists the customers with a 0 after each route. A velocity is a list of pairs of places,
to be swapped in turn.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import allocating
from solvers.search.state import Tour, routes_of

Swaps = NDArray[np.int32]


@allocating
def difference(target: Tour, position: Tour) -> Swaps:
    """The swaps that turn `position` into `target`, settling the places from left to right."""
    moving = position.copy()
    place = np.empty(len(moving) + 1, np.int32)
    for index in range(len(moving)):
        place[moving[index]] = index
    swaps = np.empty((len(moving), 2), np.int32)
    count = 0
    for index in range(len(moving)):
        wanted, found = target[index], moving[index]
        if wanted == found:
            continue
        other = place[wanted] if wanted else index
        while moving[other] != wanted or target[other] == wanted == 0:
            other += 1  # any misplaced 0 will do
        moving[index], moving[other], place[found] = wanted, found, other
        swaps[count, 0], swaps[count, 1] = index, other
        count += 1
    return swaps[:count]


@allocating
def moved(position: Tour, velocity: Swaps) -> Tour:
    result = position.copy()
    for index in range(len(velocity)):
        one, other = velocity[index, 0], velocity[index, 1]
        result[one], result[other] = result[other], result[one]
    return result


def scaled(velocity: Swaps, factor: float) -> Swaps:
    """The first `factor` of the swaps. From 1 up that is all of them."""
    return velocity[: int(factor * len(velocity))]


def position_of(routes: list[list[int]], length: int) -> Tour:
    """Unused vehicles are zeros at the end."""
    stops = [stop for route in routes for stop in (*route, 0)]
    return np.array(stops + [0] * (length - len(stops)), np.int32)


def aligned(target: Tour, position: Tour) -> Tour:
    """`target` with its routes reordered, each opposite the route of `position` that is most like it."""
    routes = routes_of(target)
    home = np.zeros(len(target) + 1, np.intp)
    for number, route in enumerate(routes):
        home[route] = number
    free = np.ones(len(routes), np.intp)
    order = []
    for route in routes_of(position)[: len(routes)]:
        order.append(int(((1 + np.bincount(home[route], minlength=len(routes))) * free).argmax()))
        free[order[-1]] = 0
    return position_of([routes[number] for number in (*order, *np.flatnonzero(free))], len(target))
