"""The times of an itinerary that begins in the middle of the day, and may be late."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.evaluation import schedules
from solvers.evaluation.schedules import TOLERANCE
from solvers.evaluation.traffic import scheduler_for
from solvers.model.vehicles import ALWAYS, Break, Vehicle, Window, latest_break_starts
from solvers.planning.live.record import Briefing
from solvers.planning.live.steps import Call, Step, StepKind
from solvers.planning.live.tracker import Tracker


class Position(NamedTuple):
    """Where a vehicle goes on from."""

    node: int | None
    leaves: float
    """The time of leaving. For a vehicle that has not set out, the earliest."""
    breaks_behind: int = 0
    held: Window = (math.inf, -math.inf)
    """From when it is held up on the road, and until when by reported delays. `leaves` allows for them."""


def breaks_left(vehicle: Vehicle, behind: int, time: float) -> tuple[Break, ...]:
    """The breaks that can still be taken. One whose windows have closed counts as behind."""
    breaks = vehicle.breaks[behind:]
    while breaks and latest_break_starts(replace(vehicle, breaks=breaks))[0] + TOLERANCE < time:
        breaks = breaks[1:]
    return breaks


def from_time(vehicle: Vehicle, time: float) -> Vehicle:
    """The vehicle, if it sets out no sooner than that."""
    if time <= vehicle.shift[0]:
        return vehicle
    later = replace(vehicle, shift=(min(time, vehicle.shift[1]), vehicle.shift[1]))
    return replace(later, breaks=breaks_left(later, 0, time))


def _as_told(breaks: tuple[Break, ...], briefing: Briefing) -> tuple[Break, ...]:
    """A break that had begun when the driver was told stays where it is. No other can begin before then."""
    if (told := briefing.told) is None:
        return breaks
    narrowed = []
    for number, pause in enumerate(breaks):
        begins = briefing.breaks.get(number, math.inf)
        left = tuple((max(opens, told), closes) for opens, closes in pause.windows if closes >= told)
        windows = ((begins, begins),) if begins < told else left or ((-math.inf, -math.inf),)
        narrowed.append(replace(pause, windows=windows))
    return tuple(narrowed)


class Timer:
    """Times one vehicle's calls. Windows, shifts and limits that cannot be kept do not stop it."""

    def __init__(self, tracker: Tracker, number: int, briefing: Briefing) -> None:
        self.tracker, self.problem = tracker, tracker.problem
        self.vehicle = self.problem.fleet[number]
        self.length, self.time = tracker.measures(self.problem.fleet.identify(number)[0])
        self.traffic = self.problem.traffic_for(self.vehicle)
        self._times = self.problem.stop_times(self.vehicle)
        breaks = _as_told(self.vehicle.breaks, briefing)
        self._unending = replace(self.vehicle, shift=ALWAYS, breaks=breaks) if breaks else self.vehicle

    def step(self, before: int | None, call: Call) -> Step:
        """The call with its leg and its stay, and no times yet. A closed leg counts as nothing."""
        problem, node = self.problem, call.node
        leg = driving = stay = 0.0
        if before is not None and node is not None:
            leg, driving = self.length(before, node), self.time(before, node)
            if math.inf in (leg, driving):
                leg = driving = 0.0
        if node is None:
            return Step(call.kind, None, 0.0, 0.0, 0.0, goods=call.goods)
        has_moved = before is None or problem.locations.item(before) != problem.locations.item(node)
        if call.kind is StepKind.STOP:
            stay = self._times.service.item(node) + has_moved * self._times.setup.item(node)
        elif call.kind is StepKind.TRANSFER:
            stay = has_moved * self.tracker.transfer_time
        elif call.kind is StepKind.RELOAD and (call.goods or call.is_listed):
            stay = self.vehicle.reload_time
        name = call.source or problem.names[node]
        return Step(
            *(call.kind, node, 0.0, 0.0, 0.0, problem.ids[node], name, leg, driving, stay, driving),
            goods=call.goods,
            source=call.source,
            is_listed=call.is_listed,
        )

    def drive(self, one: int | None, other: int | None) -> float:
        """The time between two places on clear roads."""
        return self.step(one, Call(StepKind.END, other)).drive

    def start(self, call: Call, leaves: float) -> Step:
        return self.step(None, call)._replace(arrival=leaves, begins=leaves, departure=leaves)

    def pause(self, number: int, begins: float, waiting: float = 0.0) -> Step:
        pause = self.vehicle.breaks[number]
        times = begins - waiting, begins, begins + pause.duration
        return Step(StepKind.BREAK, None, *times, name=pause.name, stay=pause.duration, number=number)

    def windows(self, call: Call) -> Sequence[Window]:
        node = call.node
        if node is None or call.kind in (StepKind.TRANSFER, StepKind.END):
            return (ALWAYS,)
        return self.problem.windows_of(node)

    def rested(self, position: Position, by: float = math.inf) -> tuple[Position, list[Step]]:
        """The position after the breaks whose windows close during a hold-up and `by` then, with them.

        Each begins at its last moment. Being held up is no rest, so its length comes on top.
        """
        node, leaves, behind, (since, until) = position
        owed, steps = breaks_left(self._unending, behind, since) if since < leaves else (), []
        latest = latest_break_starts(replace(self._unending, breaks=owed))[:-1] if owed else ()
        for number, begins in enumerate(latest, len(self.vehicle.breaks) - len(owed)):
            if begins + TOLERANCE >= leaves or begins >= by:
                break
            steps.append(self.pause(number, begins))
            halts, stay = max(leaves, until), steps[-1].stay
            leaves, until, behind = self.traffic.after_halt(leaves, halts, stay), halts + stay, number + 1
        return Position(node, leaves, behind), steps

    def timed(
        self,
        position: Position,
        calls: Sequence[Call],
        floor: float = -math.inf,
        barred: Sequence[frozenset[int]] = (),
    ) -> list[Step]:
        """The calls and the breaks among them. None of the calls begins before `floor`.

        `barred` has the breaks that may not be taken on the way to each call.
        """
        start = calls[0] if calls[0].kind is StepKind.START else None
        if start:
            position = position._replace(leaves=max(position.leaves, start.ready))
            calls, barred = calls[1:], barred[1:]
        position, first = self.rested(position)
        steps, legs = [], []
        before, clock = position.node, position.leaves
        for call in calls:
            step = self.step(before, call)
            step = step._replace(driving=self.traffic.driving(clock, step.drive))
            arrival = max(clock + step.driving, floor)
            ready = max(call.ready, floor, self._released(call))
            windows = [
                (max(a, ready), b) for a, b in self.windows(call) if b + TOLERANCE >= max(arrival, ready)
            ]
            begins = max(arrival, windows[0][0] if windows else ready)
            late = 0.0 if windows else begins - self.windows(call)[-1][1]
            before, clock = call.node, begins + step.stay
            steps.append(step._replace(arrival=arrival, begins=begins, departure=clock, late=late))
            legs.append(schedules.Step(step.drive, windows or [(begins, begins)], step.stay))
        breaks = breaks_left(self._unending, position.breaks_behind, position.leaves)
        if not (breaks or start):
            return [*first, *steps]
        behind = len(self.vehicle.breaks) - len(breaks)
        for index, numbers in enumerate(barred):
            legs[index] = legs[index]._replace(barred=frozenset(n - behind for n in numbers if n >= behind))
        leaves, timed = self._scheduled(position.leaves, breaks, legs, may_wait=start is not None)
        if start:
            first = [self.start(start, leaves)]
        return [*first, *self._with_breaks(calls, steps, timed, behind, floor)]

    def _released(self, call: Call) -> float:
        """A stop that gets no goods is still not served before they would have been ready."""
        is_bare = call.kind is StepKind.STOP and call.node is not None and not self.tracker.needs[call.node]
        return self.tracker.release(call.node or 0) if is_bare else -math.inf

    def _scheduled(
        self, earliest: float, breaks: tuple[Break, ...], legs: list[schedules.Step], *, may_wait: bool
    ) -> tuple[float, Iterator[schedules.Call]]:
        scheduler = scheduler_for(self.problem, replace(self.vehicle, shift=ALWAYS, breaks=breaks), earliest)
        latest = max(earliest, self.problem.last_departure(self.vehicle)) if may_wait else earliest
        while (schedule := scheduler.plan(legs, earliest, latest)).late:
            # A break has made this call late, or its load bars a break that cannot wait.
            index = max(0, schedule.late[0][0])
            *others, (opens, closes) = legs[index].windows
            if closes < math.inf:
                legs[index] = legs[index]._replace(windows=[*others, (opens, math.inf)])
            elif any(leg.barred for leg in legs):
                legs[:] = [leg._replace(barred=frozenset()) for leg in legs]
            else:
                break
        return max(earliest, schedule.start), scheduler.calls(schedule, legs)

    def _with_breaks(
        self,
        calls: Sequence[Call],
        steps: list[Step],
        timed: Iterator[schedules.Call],
        behind: int,
        floor: float,
    ) -> Iterator[Step]:
        for call, step, (breaks, arrival, begins, driving) in zip(calls, steps, timed, strict=True):
            for number, waiting, starts in breaks:
                yield self.pause(behind + number, starts, waiting)
            late = begins - self.windows(call)[-1][1]
            yield step._replace(
                arrival=max(arrival, floor),
                begins=begins,
                driving=driving,
                departure=begins + step.stay,
                late=late if late > TOLERANCE else 0.0,
            )
