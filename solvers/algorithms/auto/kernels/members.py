"""How far the members of a population are from each other, and which one it can spare."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.kernels.layout import Members, Stops
from solvers.search.jit import kernel

_EQUAL_LENGTH_CLOSENESS = 0.1


@kernel
def enrol(members: Members, tour: Stops, length: float, rank: int) -> None:
    """Add a complete tour at this rank."""
    slot, sites, previous = members.ranking[members.count], 0, np.uint16(0)
    for site in tour:
        members.after[slot, previous], members.before[slot, site] = site, previous
        sites, previous = sites + (site > 0), site
    members.length[slot] = length
    for index in range(members.count):
        other, differing = members.ranking[index], 0
        for site in range(1, sites + 1):
            following = members.after[slot, site]
            differing += (following != members.after[other, site]) & (
                following != members.before[other, site]
            )
        apart = differing / sites
        # Equal lengths betray mirror images, and stops that share a place.
        if abs(members.length[other] - length) <= 1e-9 * length:
            apart *= _EQUAL_LENGTH_CLOSENESS
        members.apart[slot, other] = members.apart[other, slot] = apart
    members.apart[slot, slot] = 0.0
    for index in range(members.count, rank, -1):
        members.ranking[index] = members.ranking[index - 1]
    members.ranking[rank] = slot
    members.count += 1


@kernel
def dismiss(members: Members, spacing: float) -> int:
    """Drop the member nearest to a better one, if within `spacing`; else the worst. Return its rank."""
    members.count -= 1
    dropped, least = members.count, spacing
    for rank in range(1, members.count + 1):
        for better in range(rank):
            apart = members.apart[members.ranking[rank], members.ranking[better]]
            if apart <= least:
                dropped, least = rank, apart
    slot = members.ranking[dropped]
    for rank in range(dropped, members.count):
        members.ranking[rank] = members.ranking[rank + 1]
    members.ranking[members.count] = slot
    return dropped
