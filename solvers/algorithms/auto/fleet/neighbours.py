"""Gives each site its nearest others, in place and time, and its keys for the orders of insertion."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.fleet.data import FleetData
from solvers.algorithms.auto.proximity import (
    LEGS_PER_SLICE,
    insertion_orders,
    lowest_first,
    nearest,
    window_gap,
)
from solvers.algorithms.auto.tours import Indices, Sliced, Table
from solvers.algorithms.auto.tuning import Tuning
from solvers.search.neighbours import embedding

_SHORTLIST = 1_500_000  # pairs, among which windows choose
_CLUSTER = 30  # sites
_SHORTEST_LIST = 80  # for one site


def rank_neighbours(data: FleetData, alone: Table, tuning: Tuning) -> Sliced[None]:
    """`alone` is what each site costs on a route of its own."""
    problem, state, nodes = data.problem, data.state, data.nodes[: data.sites + 1]
    place, ready, due, service = (nodes[name].copy() for name in ("place", "ready", "due", "service"))
    phase, group, access = nodes["phase"].copy(), nodes["group"].copy(), np.packbits(state.access, axis=1)
    sites, width = np.arange(1, data.sites + 1), state.near.shape[1]

    def times(origins: Indices, targets: Indices) -> Table:
        return data.legs(place[origins], place[targets])[1]

    points = None if problem.matrices else embedding(problem)[problem.depots - 1 :]
    count = (
        max(_SHORTEST_LIST, _SHORTLIST // len(sites))
        if problem.has_windows or phase.any() or len(access) > 1
        else width
    )
    if count >= len(sites):
        shortlist = np.broadcast_to(sites, (len(sites), len(sites)))
    else:
        shortlist = yield from nearest(times, points, sites, sites, count)
    rows = max(1, LEGS_PER_SLICE // shortlist.shape[1])
    for start in range(0, len(sites), rows):
        own, others = sites[start : start + rows, None], shortlist[start : start + rows].copy()
        # Among many sites at one place, a site may be missing from its own list.
        others[:, 0] = np.where((others == own).any(axis=1), others[:, 0], own[:, 0])
        gaps = np.full(others.shape, np.inf)
        for origin, target in ((own, others), (others, own)):
            drive = times(origin, target)
            gaps = np.minimum(gaps, drive + window_gap(ready, due, service[origin] + drive, origin, target))
        gaps = gaps * np.where(phase[own] == phase[others], 1, tuning.other_phase_factor)
        if len(access) > 1:
            gaps *= np.where(
                (access[group[own]] & access[group[others]]).any(axis=2), 1, tuning.other_vehicle_factor
            )
        state.near[own[:, 0]] = np.take_along_axis(
            others, lowest_first(np.where(others == own, -1, gaps), width), 1
        )
        yield
    amounts = state.amounts
    bulk = np.maximum(amounts["brought"], np.abs(amounts["change"])).sum(axis=1)
    state.priority[:] = insertion_orders(
        bulk, np.minimum(alone, 1e30), (ready, due) if problem.has_windows else None
    )


def cluster_order(near: Indices, alone: Table) -> Indices:
    """Each site's turn, when the farthest that is left brings its neighbours: routes then fill locally."""
    turn, taken = [0] * len(near), 0
    for seed in np.argsort(-alone[1:], kind="stable") + 1:
        for site in () if turn[seed] else near[seed, :_CLUSTER].tolist():
            taken += 1
            turn[site] = turn[site] or taken
    return np.array(turn)
