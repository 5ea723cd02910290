"""The gaps between a day's marks that hold nothing but one leg and one stop."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from solvers.model import Window
from solvers.model.legs import leg_time
from solvers.model.road_profiles import is_motorised
from solvers.planning.learning.sample import GAP, Gaps
from solvers.planning.live.events import EventKind
from solvers.planning.live.journey import Journey
from solvers.planning.live.state import DayState
from solvers.planning.live.steps import Step, StepKind

_MOMENT = 0.75  # minutes, in which nobody drives on and serves a stop
_FASTEST, _SLOWEST = 0.4, 3.0  # times the free-flow time, between which a leg is taken to be driven
_PARKING = 3.0  # minutes
_LONGEST = 12 * 60


class Doubt(StrEnum):
    """Why the time up to a marked visit says nothing of its leg and its stop."""

    FIRST = "first"
    UNTIMED = "untimed"
    BUNCHED = "bunched"
    OUT_OF_TURN = "out_of_turn"
    INTERRUPTED = "interrupted"
    FAILED = "failed"
    WAITING = "waiting"


class _Visit(NamedTuple):
    node: int
    steps: list[Step]
    left: float
    is_timed: bool
    is_direct: bool
    """Whether it follows the visit before, with no break or loading between them."""


def gaps_in(
    state: DayState,
    timed: Mapping[str, float],
    customer_of: Callable[[int], int],
    told: Mapping[str, Iterable[float]],
) -> tuple[Gaps, Counter[Doubt]]:
    """A gap or a doubt for each marked visit.

    `timed` has the time of each mark that was made on the spot, by its stop's id. `customer_of` numbers a
    node's customer alike on all days. `told` has the times at which each vehicle was given a new route.
    """
    gaps, doubts = [], Counter[Doubt]()
    for journey in state.journeys.values():
        for found in _of_journey(journey, timed, customer_of, told.get(journey.name, ())):
            if isinstance(found, Doubt):
                doubts[found] += 1
            else:
                gaps.append(found)
    return np.array(gaps, GAP), doubts


def _of_journey(
    journey: Journey, timed: Mapping[str, float], customer_of: Callable[[int], int], told: Iterable[float]
) -> Iterator[Doubt | tuple[float, float, float, float, int, bool]]:
    if not (visits := _visits(journey, timed)):
        return
    problem, past = journey.problem, journey.past
    vehicle = problem.fleet[journey.number]
    drive = leg_time(problem, vehicle)
    legs = [drive(one.node, other.node) for one, other in pairwise(visits)]
    bunched = _bunched(visits, legs)
    doors = groupby(past.route, problem.locations.item)
    turn = {node: number for number, (_, nodes) in enumerate(doors) for node in nodes}
    pauses = [*((outage.at, outage.until) for outage in past.outages), *((time, time) for time in told)]
    yield Doubt.FIRST
    for index, ((before, visit), free) in enumerate(zip(pairwise(visits), legs, strict=True)):
        is_paused = any(start < visit.left and end > before.left for start, end in pauses)
        if not (before.is_timed and visit.is_timed):
            yield Doubt.UNTIMED
        elif bunched & {index, index + 1}:
            yield Doubt.BUNCHED
        elif is_paused or not visit.is_direct or max(free, visit.left - before.left) > _LONGEST:
            yield Doubt.INTERRUPTED
        elif abs(turn.get(visit.node, math.inf) - turn.get(before.node, -math.inf)) != 1:
            yield Doubt.OUT_OF_TURN
        elif all(step.outcome != EventKind.DONE for step in visit.steps):
            yield Doubt.FAILED
        elif not (clear := _without_waiting(before.left, free, visit.left, _openings(journey, visit))):
            yield Doubt.WAITING
        else:
            (leaves, free), planned = clear, sum(step.stay for step in visit.steps)
            customer = customer_of(visit.node)
            yield leaves, free, visit.left - leaves, planned, customer, is_motorised(vehicle.profile)


def _visits(journey: Journey, timed: Mapping[str, float]) -> list[_Visit]:
    """The marked visits in the order of their marks. The orders at one door are one visit."""
    problem, visits, is_direct = journey.problem, [], True

    def door(step: Step) -> int | None:
        return problem.locations.item(step.node or 0) if step.kind is StepKind.STOP else None

    for place, group in groupby(journey.past.steps, door):
        if place is not None:
            steps = list(group)
            # A stop that has since been moved or cancelled has another place standing in for it.
            is_timed = all(
                step.id in timed and not step.is_attempt and problem.ids[step.node or 0] == step.id
                for step in steps
            )
            left = max(timed.get(step.id, step.departure) for step in steps)
            visits.append(_Visit(steps[0].node or 0, steps, left, is_timed, is_direct))
        is_direct = place is not None
    return visits


def _bunched(visits: Sequence[_Visit], legs: Sequence[float]) -> set[int]:
    """The visits that were marked closer together than can be driven, or all if that is the driver's way."""
    found = set()
    for index, ((one, other), free) in enumerate(zip(pairwise(visits), legs, strict=True)):
        if one.is_timed and other.is_timed and other.left - one.left < max(_MOMENT, _FASTEST * free):
            found |= {index, index + 1}
    return set(range(len(visits))) if 2 * len(found) > len(visits) else found


def _openings(journey: Journey, visit: _Visit) -> set[Window]:
    """The spans in which a vehicle that arrives has to wait."""
    spans = set()
    for step in visit.steps:
        windows = [(-math.inf, -math.inf), *journey.problem.windows_of(step.node or 0)]
        spans |= {(closes, opens) for (_, closes), (opens, _) in pairwise(windows)}
    return spans


def _without_waiting(
    leaves: float, free: float, left: float, shut: Iterable[Window]
) -> tuple[float, float] | None:
    """The gap's start and its leg, or None if it may or may not hold a wait.

    That goes by when the vehicle set off, since choosing gaps by their length would bias them. One that
    surely waited has the stop alone, from the window's start.
    """
    earliest, latest = leaves + _FASTEST * free, leaves + _SLOWEST * free + _PARKING
    if not (met := [(closes, opens) for closes, opens in shut if closes < latest and earliest < opens]):
        return leaves, free
    closes, opens = max(met, key=lambda span: span[1])
    return (opens, 0.0) if closes < earliest and latest < opens < left else None
