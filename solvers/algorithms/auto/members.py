"""How far the members of a population are from each other, and which one it can spare."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.tuning import TUNING
from solvers.jit.decorators import kernel
from solvers.search.records import Whole

MAX_SITES, MAX_MEMBERS = 1_200, 50
_SITES, _SLOTS = MAX_SITES + 8, MAX_MEMBERS + 1


class Members:
    """The tours of a population, each in a slot of its own."""

    count: Whole
    ranking: Annotated[np.ndarray, (np.uint16, _SLOTS)]  # the slots from best to worst, then the free ones
    cost: Annotated[np.ndarray, (np.float64, _SLOTS)]
    after: Annotated[np.ndarray, (np.uint16, (_SLOTS, _SITES))]
    before: Annotated[np.ndarray, (np.uint16, (_SLOTS, _SITES))]
    apart: Annotated[np.ndarray, (np.float64, (_SLOTS, _SLOTS))]  # the share of legs in which two differ


@kernel
def enrol(members: Members, tour: NDArray[np.uint16], cost: float, rank: int) -> None:
    """Add a complete tour at this rank."""
    slot, sites, previous = members.ranking[members.count], 0, np.uint16(0)
    for site in tour:
        members.after[slot, previous], members.before[slot, site] = site, previous
        sites, previous = sites + (site > 0), site
    members.cost[slot] = cost
    for index in range(members.count):
        other, differing = members.ranking[index], 0
        for site in range(1, sites + 1):
            following = members.after[slot, site]
            differing += (following != members.after[other, site]) & (
                following != members.before[other, site]
            )
        apart = differing / sites
        # Equal costs betray mirror images, and stops that share a place.
        if abs(members.cost[other] - cost) <= 1e-9 * cost:
            apart *= TUNING.equal_cost_closeness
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
