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
_SHORTEST_LIST = 80  # for one site


def rank_neighbours(data: FleetData, sites: Indices, tuning: Tuning) -> Sliced[None]:
    """Give each of these sites its nearest among them. With too few, the list ends in zeros."""
    problem, state, nodes = data.problem, data.state, data.nodes[: data.sites + 1]
    place, ready, due, service = (nodes[name].copy() for name in ("place", "ready", "due", "service"))
    phase, group, access = nodes["phase"].copy(), nodes["group"].copy(), np.packbits(state.access, axis=1)
    width = min(len(sites), state.near.shape[1])
    state.near[sites] = 0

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
        state.near[own[:, 0], :width] = np.take_along_axis(
            others, lowest_first(np.where(others == own, -1, gaps), width), 1
        )
        yield


def set_insertion_orders(data: FleetData, alone: Table) -> None:
    """`alone` is what each site costs on a route of its own."""
    amounts, nodes = data.state.amounts, data.nodes[: data.sites + 1]
    bulk = np.maximum(amounts["brought"], np.abs(amounts["change"])).sum(axis=1)
    windows = (nodes["ready"], nodes["due"]) if data.problem.has_windows else None
    data.state.priority[:] = insertion_orders(bulk, np.minimum(alone, 1e30), windows)
