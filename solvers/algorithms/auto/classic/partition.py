"""Assembles the best plan that can be made of the routes seen so far."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.data import spans
from solvers.algorithms.auto.classic.kernels.layout import POOL_ROUTES, POOL_STOPS, Pool
from solvers.algorithms.auto.classic.kernels.partition import (
    FIRST,
    SITES_LEFT,
    Columns,
    Reals,
    Tree,
    Wholes,
    descend,
    lagrangian,
)
from solvers.algorithms.auto.classic.kernels.pool import rehash
from solvers.algorithms.auto.tours import Sliced, Tour
from solvers.algorithms.auto.tuning import TUNING

_SLICE_EFFORT = 5_000_000


def columns_of(pool: Pool) -> Columns:
    return Columns(pool.starts[: pool.count + 1], pool.stops, pool.lengths[: pool.count])


def select(columns: Columns, chosen: Wholes) -> Columns:
    firsts, ends = columns.starts[chosen].astype(np.int64), columns.starts[chosen + 1].astype(np.int64)
    starts = np.append(0, np.cumsum(ends - firsts)).astype(np.uint32)
    return Columns(starts, columns.stops[spans(firsts, ends)], columns.costs[chosen])


def make_room(pool: Pool) -> None:
    """Halve a pool that is nearly full, keeping the routes that come from the best plans."""
    if pool.count < 0.8 * POOL_ROUTES and pool.starts[pool.count] < 0.8 * POOL_STOPS:
        return
    count = pool.count // 2
    chosen = np.argsort(pool.plan_lengths[: pool.count], kind="stable")[:count]
    starts, stops, lengths = select(columns_of(pool), chosen)
    pool.starts[: count + 1], pool.stops[: len(stops)], pool.lengths[:count] = starts, stops, lengths
    pool.keys[:count], pool.plan_lengths[:count] = pool.keys[chosen], pool.plan_lengths[chosen]
    pool.count, pool.buckets[:] = count, 0
    rehash(pool)


def best_partition(
    columns: Columns, prices: Reals, routes: int, length: float, slices: int
) -> Sliced[Tour | None]:
    """A tour of exactly so many routes that is shorter than `length`, if the search finds one in time.

    `prices` has one for a route and then one for each site. They are improved in place.
    """
    sites = len(prices) - 1
    needed = np.append(float(routes), np.ones(sites))
    reduced = yield from _price(columns, prices, needed, length)
    gap = length * (1 - 1e-9) - float(prices @ needed)
    order = np.argsort(reduced, kind="stable")
    found, count = None, TUNING.fewest_columns * sites
    # The most promising columns first: a small search ends, and may narrow the gap for the next.
    while slices > 0 and count <= TUNING.most_columns * sites:
        chosen = order[:count]
        core = select(columns, chosen)._replace(costs=reduced[chosen])
        tree, depth = _root(core, sites, routes), 0
        while depth >= 0 and slices > 0:
            depth, narrowed = descend(core, tree, depth, gap, _SLICE_EFFORT)
            if narrowed < gap:
                starts, stops, _ = select(core, tree.best)
                gap, found = narrowed, np.insert(stops, starts[1:].astype(np.int64), 0)
            slices -= 1
            yield
        if count >= len(order) or core.costs[-1] >= gap:
            break
        count *= 2
    return found


def load_kernels() -> Sliced[None]:
    """Load the kernels on the run's own thread: only there does its clock stand still for that."""
    one_route = Columns(np.array([0, 1], np.uint32), np.ones(1, np.uint16), np.ones(1))
    yield from best_partition(one_route, np.zeros(2), 1, 2.0, 1)


def _price(columns: Columns, prices: Reals, needed: Reals, length: float) -> Sliced[Reals]:
    """Raise the Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000); return reduced costs."""
    reduced = np.empty(len(columns.costs))
    size = min(TUNING.core_columns * len(prices), len(reduced))
    stride, in_core = 0.1, np.zeros(len(reduced), bool)
    for round_number in range(TUNING.pricing_rounds):
        lagrangian(columns, prices, reduced, needed.copy())
        if round_number % 3 == 0:
            in_core[:] = False
        in_core[np.argpartition(reduced, size - 1)[:size]] = True
        core = select(columns, np.flatnonzero(in_core))
        direction = needed.copy()
        bound = lagrangian(core, prices, reduced, direction) + float(prices @ needed)
        for _ in range(TUNING.pricing_steps):
            step = stride * max(length - bound, 1e-3 * length) / max(float(direction @ direction), 1e-3)
            trial, shortfall = prices + step * direction, needed.copy()
            value = lagrangian(core, trial, reduced, shortfall) + float(trial @ needed)
            if value > bound:
                prices[:], bound, stride = trial, value, min(2.0, stride * 1.2)
            else:
                stride *= 0.95
            direction += 0.08 * (shortfall - direction)
            if bound > length:
                break
        yield
    lagrangian(columns, prices, reduced, needed.copy())
    return reduced


def _root(columns: Columns, sites: int, routes: int) -> Tree:
    count = len(columns.costs)
    masks = np.zeros((count, sites // 64 + 1), np.uint64)
    owners = np.repeat(np.arange(count), np.diff(columns.starts))
    np.add.at(masks, (owners, columns.stops >> 6), np.uint64(1) << (columns.stops & 63).astype(np.uint64))
    live = np.empty(count * (routes + 1), np.uint32)
    live[:count] = np.arange(count)
    levels = np.zeros((routes + 1, 4), np.int64)
    levels[0, SITES_LEFT], levels[1, FIRST] = sites, count
    return Tree(masks, live, levels, np.zeros(routes), np.zeros((sites + 1, 2)), np.zeros(routes, np.int64))
