"""Fleet minimisation on a `SearchState`, by the rules in `absence_counters`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import kernel
from solvers.model.data import Floats
from solvers.search.absence_counters import (
    count_absences,
    is_accepted,
    is_hopeless,
    queue_absent,
    ruin_centre,
)
from solvers.search.insertion import cheapest_place, dissolve_surplus, queue_unrouted, sort_for_insertion
from solvers.search.rng import Rng, below
from solvers.search.routes import link, load, refresh_all, store
from solvers.search.ruin import remove_strings, take_back
from solvers.search.state import SearchState, Tour, new_tour


class FleetMinimisation:
    """An attempt to serve everyone with `vehicles`, from a feasible tour or an empty one.

    It breaks no rule, but leaves customers unrouted. Others may use the plan between its turns.
    """

    def __init__(self, plan: SearchState, tour: Tour, vehicles: int) -> None:
        self.plan = plan
        self.vehicles = vehicles
        self.tour = new_tour(plan)
        self.tour[: len(tour)] = tour
        self._absences = np.zeros(plan.state.sites)
        self._absent = np.zeros(plan.state.sites, np.int64)

    def advance(self, rng: Rng, steps: int) -> bool:
        """Make so many steps, and return whether `tour`, also left in the plan, is complete and feasible."""
        plan, fleet = self.plan, self.plan.state.fleet
        plan.state.fleet = self.vehicles
        load(plan, self.tour)
        dissolve_surplus(plan)
        done = _place_absent(plan, rng, steps, self._absences, self._absent)
        store(plan, self.tour)
        plan.state.fleet = fleet
        return done


@kernel
def _place_absent(
    plan: SearchState, rng: Rng, steps: int, absences: Floats, absent: NDArray[np.int64]
) -> bool:
    queue, count = plan.queue, queue_unrouted(plan)
    for index in range(count):
        absent[index] = queue[index]
    for _ in range(steps):
        violating = plan.state.violating
        if not count and not violating:
            break
        centre = ruin_centre(rng, 1 + below(rng, plan.state.sites - 1), absent, count)
        removed, _ = remove_strings(plan, rng, centre)
        credit = queue_absent(absent, count, absences, queue, removed)
        sort_for_insertion(plan, rng, removed + count)
        left_out = 0
        for index in range(removed + count):
            place = cheapest_place(plan, rng, queue[index], True)
            if place >= 0:
                link(plan, queue[index], place)
                continue
            credit -= absences[queue[index]]
            queue[left_out], queue[index] = queue[index], queue[left_out]
            left_out += 1
            if is_hopeless(left_out, count, credit):
                break
        gain = 0.0 if left_out else 1.0  # with nobody absent, any step may mend a broken limit
        # Without the triangle inequality, a route can break a limit by losing a customer.
        if is_accepted(left_out, count, credit, gain) and plan.state.violating <= violating:
            count = left_out
            for index in range(count):
                absent[index] = queue[index]
        else:
            take_back(plan, removed + count, removed)
        count_absences(absent, count, absences)
    refresh_all(plan)
    return count == 0 and plan.state.violating == 0
