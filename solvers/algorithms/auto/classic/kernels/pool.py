"""Collects the routes of good plans: for each set of sites, the shortest order seen."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.kernels.layout import (
    POOL_BUCKETS,
    POOL_ROUTES,
    POOL_STOPS,
    Node,
    Pool,
    RouteSet,
)
from solvers.jit.decorators import kernel


@kernel
def remember(pool: Pool, plan: RouteSet, route: Node, plan_length: float) -> None:
    key, node = np.uint64(0), plan.after[route]
    while node != route:
        key ^= pool.site_keys[node]
        node = plan.after[node]
    bucket = np.int64(key % np.uint64(POOL_BUCKETS))
    while pool.buckets[bucket] and pool.keys[pool.buckets[bucket] - 1] != key:
        bucket = (bucket + 1) % POOL_BUCKETS
    entry = pool.buckets[bucket] - 1
    if entry < 0:
        entry = pool.count
        end = pool.starts[entry] + plan.stops[route]
        if entry == POOL_ROUTES or end > POOL_STOPS:
            return
        pool.count = pool.buckets[bucket] = entry + 1
        pool.starts[entry + 1], pool.keys[entry] = end, key
        pool.lengths[entry] = pool.plan_lengths[entry] = np.inf
    if plan_length < pool.plan_lengths[entry]:
        pool.plan_lengths[entry] = plan_length
    if plan.length[route] < pool.lengths[entry]:
        pool.lengths[entry] = plan.length[route]
        for place in range(pool.starts[entry], pool.starts[entry + 1]):
            node = pool.stops[place] = plan.after[node]


@kernel
def rehash(pool: Pool) -> None:
    """Fill the emptied buckets again, after routes were dropped."""
    for entry in range(pool.count):
        bucket = np.int64(pool.keys[entry] % np.uint64(POOL_BUCKETS))
        while pool.buckets[bucket]:
            bucket = (bucket + 1) % POOL_BUCKETS
        pool.buckets[bucket] = entry + 1
