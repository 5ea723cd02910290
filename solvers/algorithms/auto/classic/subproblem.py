"""Cuts a subproblem out of a tour, and puts the result back."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.classic.data import ClassicData, spans
from solvers.algorithms.auto.classic.kernels.layout import Sites
from solvers.algorithms.auto.classic.kernels.segments import (
    DEMAND,
    DUE,
    LENGTH,
    READY,
    SERVICE,
    SPAN,
    sum_up,
    tabulate,
)
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.proximity import (
    LEGS_PER_SLICE,
    NEIGHBOURS,
    insertion_orders,
    lowest_first,
    window_gap,
)
from solvers.algorithms.auto.tours import Sliced, Table, Tour, route_numbers
from solvers.algorithms.auto.tuning import TUNING


class Subproblem:
    """Some free customers and their routes. Each segment of other customers on those becomes one site."""

    def __init__(self, data: ClassicData, tour: Tour, free: NDArray[np.bool_]) -> None:
        """`free` marks places in the tour."""
        numbers = route_numbers(tour)
        is_chosen = np.zeros(numbers[-1] + 1, bool)
        is_chosen[numbers[free]] = True
        inside = is_chosen[numbers]
        self.data = data
        self.rest, self.order, free = tour[~inside], tour[inside], free[inside]
        single = free | (self.order == 0)
        starts = np.flatnonzero(single | np.roll(single, 1))
        self.bounds = np.append(starts, len(self.order))
        self.demand = float(data.nodes[self.order, DEMAND].sum())
        self.free = self.order[free]
        self.movable = len(self.free)
        is_segment = ~single[starts]
        self.pieces = np.concatenate(
            [np.flatnonzero(free[starts]), np.flatnonzero(is_segment), [len(starts) - 1]]
        )
        """The index in `bounds` of each site, and then of the depot."""
        self.count = len(self.pieces) - 1
        self.tour = np.zeros(len(starts), np.uint16)
        """The subproblem's routes, as sites."""
        self.tour[self.pieces[:-1]] = np.arange(1, self.count + 1)

    def expand(self, tour: Tour) -> Tour:
        """The whole problem's tour, with these routes of sites in place of the subproblem's."""
        return np.concatenate([self.rest, self.customers(tour)])

    def customers(self, tour: Tour) -> Tour:
        """The routes of customers that a tour of sites stands for."""
        pieces = self.pieces[tour.astype(np.int64) - 1]
        return self.order[spans(self.bounds[pieces], self.bounds[pieces + 1])]

    def sites_in_order(self) -> Tour:
        """The site of each customer in `order`."""
        return np.repeat(self.tour, np.diff(self.bounds))[self.order > 0]

    def describe(self, sites: Sites) -> Sliced[None]:
        """Fill in `sites` with this subproblem."""
        data, problem, limits = self.data, self.data.problem, self.data.limits
        sums = data.nodes[self.order[self.bounds[:-1]]]
        sum_up(data.nodes, self.order, data.tour_legs(self.order)[1:], self.bounds, limits.pace, sums)
        sums = sums[self.pieces]
        sites.depot, sites.movable = self.count + 1, self.movable
        sites.capacity, sites.max_duration, sites.pace = limits.capacity, limits.max_duration, limits.pace
        sites.windows = problem.has_windows
        sites.timed = problem.has_windows or math.isfinite(limits.max_duration)
        sites.shifts = problem.has_windows and math.isfinite(limits.max_duration) and limits.waiting_counts
        sites.reversible = not problem.has_windows
        sites.metric = problem.matrix is None or self.count > TUNING.exhaustive_up_to
        rows = slice(1, self.count + 2)
        sites.demand[rows], sites.ready[rows], sites.due[rows] = sums[:, [DEMAND, READY, DUE]].T
        # A segment's own length is part of every leg that leaves it.
        sites.service[rows] = sums[:, SPAN] - sums[:, LENGTH] * limits.pace
        sites.work[rows] = sites.service[rows] if limits.waiting_counts else sums[:, SERVICE]
        legs = yield from self._tabulate(sites)
        yield from self._rank_neighbours(sites, legs, sums)
        windows = (sums[:, READY], sums[:, DUE]) if problem.has_windows else None
        sites.priority[:, rows] = insertion_orders(sums[:, DEMAND], legs[-1], windows)
        segments = slice(self.movable, self.count)
        legs[segments, :] += sums[segments, LENGTH, None]
        if sites.transposed:
            width = int(sites.stride)
            sites.legs[width * width : 2 * width * width].reshape(width, width)[1:, 1:] = legs.T

    def _tabulate(self, sites: Sites) -> Sliced[Table]:
        problem, width = self.data.problem, self.count + 2
        is_symmetric = problem.is_symmetric and not self.data.is_open and self.movable == self.count
        sites.stride, sites.transposed = width, 0 if is_symmetric else width * width
        firsts, lasts = self.order[self.bounds[self.pieces]], self.order[self.bounds[self.pieces + 1] - 1]
        legs = sites.legs[: width * width].reshape(width, width)[1:, 1:]
        firsts, lasts = firsts.astype(np.int64), lasts.astype(np.int64)
        for block in _blocks(width - 1, width):
            corner = (block.start + 1) * width + 1
            tabulate(self.data.distances, lasts[block], firsts, sites.legs[corner:], width)
            yield
        if self.data.is_open:
            legs[:, -1] = 0
        return legs

    def _rank_neighbours(self, sites: Sites, legs: Table, sums: Table) -> Sliced[None]:
        count, pace = self.count, sites.pace
        sites.neighbours = width = min(NEIGHBOURS, count)
        ready, due, span = sums[:count, [READY, DUE, SPAN]].T

        def apart(
            leg: Table, origin: tuple[slice, None] | slice, target: tuple[slice, None] | slice
        ) -> Table:
            if not sites.windows:
                return leg
            return leg + window_gap(ready, due, span[origin] + leg * pace, origin, target) / pace

        is_mutual = not (sites.windows or sites.transposed)
        for block in _blocks(self.movable, count):
            own, others = (block, None), slice(None)
            gaps = apart(legs[block, :count], own, others).astype(np.float32)
            if not is_mutual:
                np.minimum(gaps, apart(legs[:count, block].T, others, own), out=gaps)
            np.fill_diagonal(gaps[:, block], -1)
            sites.near[1:][block, :width] = lowest_first(gaps, width) + 1
            yield


def subproblem_around(data: ClassicData, tour: Tour, centre: int, size: int) -> Subproblem:
    """Frees the customers nearest to one: so many, or fewer if they cut the routes into too many segments."""
    apart = np.where(tour > 0, data.legs(centre, tour), np.inf)
    size = min(size, int(np.count_nonzero(tour)))
    while True:
        free = np.zeros(len(tour), bool)
        free[np.argpartition(apart, size - 1)[:size]] = True
        if (subproblem := Subproblem(data, tour, free)).count <= MAX_SITES:
            return subproblem
        size = size * 3 // 4


def _blocks(count: int, width: int) -> list[slice]:
    """Runs of rows of a table, each small enough for a slice."""
    rows = 4 * LEGS_PER_SLICE // width
    return [slice(start, min(start + rows, count)) for start in range(0, count, rows)]
