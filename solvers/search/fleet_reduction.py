"""Bringing the number of vehicles down, by the absence counts of Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import kernel
from solvers.search.insertion import cheapest_place, dissolve_surplus, queue_unrouted, sort_for_insertion
from solvers.search.rng import Rng, below, uniform
from solvers.search.routes import link, load, refresh_all, store
from solvers.search.ruin import remove_strings, take_back
from solvers.search.state import SearchState, Tour, new_tour


class FleetCut:
    """An attempt to serve everyone with `vehicles`, from a feasible tour or an empty one.

    It breaks no rule, but leaves customers unrouted. Others may use the plan between its turns.
    """

    def __init__(self, plan: SearchState, tour: Tour, vehicles: int) -> None:
        self.plan = plan
        self.vehicles = vehicles
        self.tour = new_tour(plan)
        self.tour[: len(tour)] = tour
        self._absences = np.zeros(plan.state.sites, np.int64)
        self._waiting = np.zeros(plan.state.sites, np.int64)

    def advance(self, rng: Rng, steps: int) -> bool:
        """True once `tour`, which is also left in the plan, is complete and feasible."""
        plan, fleet = self.plan, self.plan.state.fleet
        plan.state.fleet = self.vehicles
        load(plan, self.tour)
        dissolve_surplus(plan)
        done = _squeeze(plan, rng, steps, self._absences, self._waiting)
        store(plan, self.tour)
        plan.state.fleet = fleet
        return done


@kernel
def _squeeze(
    plan: SearchState, rng: Rng, steps: int, absences: NDArray[np.int64], waiting: NDArray[np.int64]
) -> bool:
    """Accept a step that leaves out fewer customers, or ones that have been left out less often."""
    queue, absent = plan.queue, queue_unrouted(plan)
    for index in range(absent):
        waiting[index] = queue[index]
    for _ in range(steps):
        if not absent and not plan.state.violating:
            break
        near_absent = absent and uniform(rng) < 0.5
        seed = waiting[below(rng, absent)] if near_absent else 1 + below(rng, plan.state.sites - 1)
        violating = plan.state.violating
        removed, _ = remove_strings(plan, rng, seed)
        count, burden = removed + absent, 0
        for index in range(absent):
            queue[removed + index] = waiting[index]
            burden += absences[waiting[index]]
        sort_for_insertion(plan, rng, count)
        left = 0
        for index in range(count):
            place = cheapest_place(plan, rng, queue[index], True)
            if place >= 0:
                link(plan, queue[index], place)
            else:
                burden -= absences[queue[index]]
                queue[left], queue[index] = queue[index], queue[left]
                left += 1
        # Without the triangle inequality, a route can break a limit by losing a customer.
        if (left < absent or burden > 0 or not left) and plan.state.violating <= violating:
            absent = left
            for index in range(absent):
                waiting[index] = queue[index]
        else:
            take_back(plan, count, removed)
        for index in range(absent):
            absences[waiting[index]] += 1
    refresh_all(plan)
    return absent == 0 and plan.state.violating == 0
