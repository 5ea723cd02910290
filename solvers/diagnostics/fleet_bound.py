"""The fewest vehicles that could serve the required stops, by their loads, times and number."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.evaluation.schedules import TOLERANCE
from solvers.model.data import Floats
from solvers.model.problem import Problem
from solvers.model.vehicles import Vehicle
from solvers.model.wording import amount, counted, span, which_load

Bound = tuple[int, str]


def fleet_bound(problem: Problem) -> Bound:
    """A lower bound on the vehicles, and its reason. If the fleet falls short, it is the fleet plus one."""
    return max(_bounds(problem), key=lambda bound: bound[0])


def _bounds(problem: Problem) -> Iterator[Bound]:
    types = [vtype for vtype in problem.fleet.kinds if vtype.count != 0]
    is_required = np.arange(problem.size) >= problem.depots
    if problem.optional is not None:
        is_required &= ~problem.optional
    stops = int(is_required.sum())
    is_whole = ~np.isin(np.flatnonzero(is_required), list(problem.splittable))
    yield min(1, stops), "there are customers to visit"

    def covering(
        need: float, each: Callable[[Vehicle], float], show: Callable[[float], str], verb: str
    ) -> Bound:
        """The vehicles that it takes, the ablest first, and what they offer."""
        offers = sorted(((each(vtype), vtype.count or math.inf) for vtype in types), reverse=True)
        used, left = 0, need
        for offer, count in offers:
            if left > 0:
                taken = int(min(count, max(1, math.ceil(left / (offer + TOLERANCE)))))
                used, left = used + taken, left - taken * (offer + TOLERANCE)
        if len({offer for offer, _ in offers}) == 1:
            return max(
                0, math.ceil(need / (offers[0][0] + TOLERANCE))
            ), f"a vehicle {verb} {show(offers[0][0])}"
        if left > TOLERANCE:
            return used + 1, f"the whole fleet {verb} {show(sum(offer * count for offer, count in offers))}"
        return used, f"the ablest vehicle {verb} {show(offers[0][0])}"

    for what, loads in (("demand", problem.deliveries), ("to collect", problem.pickup)):
        for index, column in enumerate([] if loads is None else loads[is_required].T):
            unit = which_load(problem, index)
            rooms = {vtype: _over_its_trips(vtype, vtype.capacity[index]) for vtype in types}
            total = math.fsum(column)
            count, offer = covering(total, rooms.__getitem__, amount, "carries")
            yield count, f"the total {what} is {amount(total)}{unit} and {offer}"
            if is_whole.any() and not any(vtype.reload_depots for vtype in types):
                yield _by_count(column[is_whole], max(rooms.values()), unit)

    def lasting(time: float) -> str:
        return span(time, problem.clock_times)

    work = math.fsum(problem.least_service[is_required])
    count, offer = covering(work, lambda vtype: _longest_route(problem, vtype), lasting, "works at most")
    yield count, f"service alone takes {lasting(work)} and {offer}"
    count, offer = covering(
        stops, lambda k: math.inf if k.max_stops is None else k.max_stops, amount, "makes at most"
    )
    yield count, f"there are {counted(stops, 'stop')} and {offer}"


def _over_its_trips(vtype: Vehicle, room: float) -> float:
    if not vtype.reload_depots:
        return room
    return math.inf if vtype.max_reloads is None else room * (1 + vtype.max_reloads)


def _longest_route(problem: Problem, vtype: Vehicle) -> float:
    return max(0.0, min(vtype.max_duration, problem.latest_end(vtype) - problem.earliest_start(vtype)))


def _by_count(loads: Floats, room: float, unit: str) -> Bound:
    """A bin-packing bound: of the m largest orders, a vehicle holds no more than of their smallest."""
    sums = np.concatenate([[0], np.cumsum(np.sort(loads)[::-1])])
    largest = np.arange(1, len(sums))
    held = np.maximum(1, largest - np.searchsorted(sums, sums[1:] - room - 2 * TOLERANCE))
    best = int(np.argmax(-(-largest // held)))
    count, each = int(largest[best]), int(held[best])
    if each == 1:
        halves = sums[count] - sums[count - 1] > room / 2
        why = f"{count} orders each fill more than half" if halves else f"no two of {count} orders fit into"
        return count, f"{why} a vehicle ({amount(room)}){unit}"
    which = "orders" if count == len(loads) else "largest orders"
    return -(
        -count // each
    ), f"a vehicle that carries {amount(room)}{unit} holds only {each} of the {count} {which}"
