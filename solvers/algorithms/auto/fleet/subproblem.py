"""Cuts a subproblem out of a fleet's tour. It keeps the sites' numbers, and with them every rule."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.data import FleetData
from solvers.algorithms.auto.tours import Tour, route_numbers


class FleetSubproblem:
    """The sites that ruins start from, and their whole routes."""

    def __init__(self, data: FleetData, tour: Tour, free: Tour) -> None:
        self.free = np.setdiff1d(np.append(free, data.nodes["partner"][free]), 0)
        numbers = route_numbers(tour)
        inside = np.isin(numbers, numbers[np.isin(tour, self.free)])
        self.rest, self.order = tour[~inside], tour[inside]
        self.tour = self.order

    def customers(self, tour: Tour) -> Tour:
        return tour


def subproblem_around(data: FleetData, tour: Tour, unserved: Tour, centre: int, size: int) -> FleetSubproblem:
    sites, place = np.append(tour[(tour > 0) & (tour <= data.sites)], unserved), data.nodes["place"]
    apart = np.where(sites == centre, -1, data.legs(place[centre], place[sites])[1])
    size = min(size, len(sites))
    return FleetSubproblem(data, tour, sites[np.argpartition(apart, size - 1)[:size]])
