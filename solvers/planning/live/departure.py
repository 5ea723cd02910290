"""When a vehicle leaves its last place, given its delays, its breaks and what its driver was told."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import takewhile

from solvers.evaluation.schedules import TOLERANCE
from solvers.planning.live.events import Event, EventKind, time_of
from solvers.planning.live.past import Past
from solvers.planning.live.record import Leg
from solvers.planning.live.steps import Call, Step, StepKind, stops_in
from solvers.planning.live.timing import Position


class Departure:
    """The next departure after a vehicle's past, as far as that has been traced."""

    def __init__(self, past: Past) -> None:
        self.past, self.tracker, self.problem, self.timer = past, past.tracker, past.problem, past.timer
        self.traffic = past.timer.traffic

    def position(
        self, first: Call | None, not_before: float = -math.inf, *, is_held: bool = True
    ) -> Position:
        """From where and when the vehicle goes on if that call is its next, with or without its delay."""
        return self._held(first, not_before, math.inf if is_held else None)[0]

    def resting(self, first: Call | None) -> list[Step]:
        """The breaks that it takes before then."""
        return self._held(first, -math.inf, math.inf)[1]

    def timed(
        self, position: Position, calls: Sequence[Call], barred: Sequence[frozenset[int]] = ()
    ) -> list[Step]:
        """The steps from there. A break stays on its planned side of the next stop, if it can."""
        past, floor = self.past, self.floor(calls[0])
        steps = self.timer.timed(position, calls, floor, barred)
        index, stop = next(((n, s) for n, s in enumerate(steps) if s.kind is StepKind.STOP), (0, None))
        if stop is None or stop.id not in past.planned.times:
            return steps
        due = past.planned.times[stop.id][0]
        is_before = {step.number: n < index for n, step in enumerate(steps) if step.kind is StepKind.BREAK}
        moved = {n for n, own in is_before.items() if own != (past.planned.breaks.get(n, math.inf) <= due)}
        if not moved or stops_in(past.ahead)[:1] != [stop.node]:
            return steps
        legs = 1 + sum(step.kind is not StepKind.BREAK for step in steps[:index])
        bars = [
            own | {n for n in moved if is_before[n] == (leg < legs)}
            for leg, own in enumerate(barred or [frozenset[int]()] * len(calls))
        ]
        other, end = self.timer.timed(position, calls, floor, bars), steps[-1].departure
        if is_before[min(moved)]:
            # A break that fits into a wait stays there. Any other is put off as far as the limits allow.
            if next(step for step in other if step.kind is StepKind.STOP).begins >= stop.begins:
                return steps
            longest = past.steps[0].departure + self.timer.vehicle.max_duration
            end = max(end, min(self.problem.latest_end(self.timer.vehicle), longest))
        is_later = sum(s.late for s in other) > sum(s.late for s in steps) + TOLERANCE
        return steps if is_later or other[-1].departure > end + TOLERANCE else other

    def breaks_begun(self, by: float) -> list[Step]:
        """The breaks that it has begun by then, on the way to its next call."""
        past, breaks = self.past, list[Step]()
        if by > past.told and (calls := past.with_end(past.ahead)):
            position, breaks = self._held(calls[0], -math.inf, by)
            breaks += takewhile(lambda step: step.kind is StepKind.BREAK, self.timed(position, calls))
        else:
            free = past.steps[-1].departure
            for number, begins in sorted(past.planned.breaks.items()):
                if number >= past.breaks_behind and free <= begins + TOLERANCE < past.told:
                    breaks.append(self.timer.pause(number, begins))
        return [step for step in breaks if step.begins < by]

    def _held(
        self, first: Call | None, not_before: float, said_by: float | None
    ) -> tuple[Position, list[Step]]:
        """The departure after the delays reported by that time. They put off no break that has begun."""
        past = self.past
        position, breaks = self._departure(first, not_before)
        free, held_until = position.leaves, -math.inf
        if past.steps:
            position = position._replace(held=(max(past.steps[-1].departure, past.stood_until), -math.inf))
        for delay in () if said_by is None else self._delays(said_by):
            if past.steps and self.timer.vehicle.breaks and (calls := past.with_end(past.ahead)):
                for step in self.timer.timed(position, calls):
                    if step.kind is not StepKind.BREAK or step.begins >= time_of(delay):
                        break
                    breaks.append(step._replace(is_past=True))
                    position = position._replace(breaks_behind=step.number + 1)
                    free = self.traffic.after_halt(free, step.begins, step.stay)
            if delay.until is None:
                held_until = -math.inf
            elif (at := time_of(delay)) <= past.stood_since:
                # `until` credits the part of its leg that it had driven, which a breakdown has undone.
                busy = (step.departure for step in past.steps if step.begins <= at)
                held_until = max(held_until, at, *busy) + delay.minutes
            leaves = (
                free if delay.until is None else max(free, self._at_stand_in(max(delay.until, held_until)))
            )
            since, until = (max(own, time_of(delay)) for own in position.held)
            until = -math.inf if delay.until is None else until + delay.minutes
            position = position._replace(leaves=leaves, held=(since, until))
        return position, breaks

    def _departure(self, first: Call | None, not_before: float) -> tuple[Position, list[Step]]:
        past = self.past
        heading = past.briefing.heading
        free = past.steps[-1].departure if past.steps else self.problem.earliest_start(self.timer.vehicle)
        goes_on = heading and first and first.node is not None and self.problem.ids[first.node] == heading[0]
        told = heading[1] if heading and goes_on else past.told
        earliest = max(self._at_stand_in(free), past.stood_until, not_before)
        until, breaks = max(earliest, min(told, past.told)), list[Step]()
        is_idle = not (heading or past.briefing.leg)
        while past.steps and (pause := past.next_break(past.breaks_behind + len(breaks), free, until)):
            if pause.number not in past.planned.breaks and not (is_idle and pause.begins >= past.stood_since):
                break  # only a vehicle that stood idle has rested without being told to
            breaks.append(pause._replace(is_past=True))
            free = pause.departure
        behind = breaks[-1].number + 1 if breaks else past.breaks_behind
        if (leg := past.leg) and first and first.node is not None and not goes_on:
            return Position(past.place, max(earliest, self._turned(leg, first.node)), behind), breaks
        is_rested = breaks and breaks[-1].begins < told
        if is_rested and leg and leg.arrival > past.told and first and first.node is not None:
            # It was still turning round when the break began, so the break comes on top.
            resumed = self.traffic.after_halt(told, breaks[-1].begins, breaks[-1].stay)
            drive = self.timer.drive(past.place, first.node)
            told = max(told, min(resumed, self.traffic.departure(leg.arrival, drive)))
        # The way from a forgotten place to its stand-in is driven only once the vehicle sets off.
        leaves = max(told, self._at_stand_in(free)) if goes_on else self._at_stand_in(max(told, free))
        return Position(past.place, max(earliest, leaves), behind), breaks

    def _at_stand_in(self, leaves: float) -> float:
        return self.traffic.arrival(leaves, self.past.detour)

    def _turned(self, leg: Leg, node: int) -> float:
        """When it would have to leave its last place to reach that node as soon as it can from its leg."""
        back = self._at_stand_in(leg.back)
        if leg.to not in self.tracker.node_of:
            return back
        onward, direct = (
            self.timer.drive(own, node) for own in (self.tracker.node_of[leg.to], self.past.place)
        )
        return min(back, self.traffic.arrival(leg.arrival, onward - direct))

    def floor(self, first: Call) -> float:
        """The earliest that its next call can begin. A stop that is being served does not begin again."""
        leg = self.past.leg
        if leg and leg.begun is not None and first.node == self.tracker.node_of.get(leg.to or ""):
            return leg.begun
        return -math.inf if self.past.record.since is None or first.node is None else self.past.record.since

    def _delays(self, said_by: float) -> list[Event]:
        """The delays that were reported by then, and since its last mark."""
        delays = [e for e in self.past.events if e.kind is EventKind.LATE and time_of(e) <= said_by]
        since = max((s.departure for s in self.past.steps if s.outcome), default=-math.inf) if delays else 0.0
        return [delay for delay in delays if time_of(delay) >= since]

    def start(self, calls: Sequence[Call], *, is_plain: bool) -> Step:
        """The departure as the driver was shown it: as planned, or as put off before it was due.

        It `is_plain` if nothing has happened to the goods of its route.
        """
        route = self.past.as_on_its_sheet(calls[:-1])
        sheet = self.tracker.evaluate(self.past.number, route) if route and is_plain else None
        said_by, position = None, None
        while position != (position := self._held(None, -math.inf, said_by)[0]):
            if sheet and not sheet.faults and sheet.route.start >= max(position.leaves, calls[0].ready):
                leaves = sheet.route.start
            else:
                leaves = self.timer.timed(position, calls)[0].departure
            said_by = leaves if said_by is None else max(said_by, leaves)
        return self.timer.start(calls[0], leaves)

    def up_to_first(self, calls: Sequence[Call]) -> list[Step]:
        """The steps as far as the first call. A delay that was reported after it does not put it off."""
        said_by, held = None, None
        while held != (held := self._held(calls[0], -math.inf, said_by)):
            steps = self.timed(held[0], calls)
            steps = [*held[1], *steps[: [step.kind for step in steps].index(calls[0].kind) + 1]]
            said_by = steps[-1].begins if said_by is None else max(said_by, steps[-1].begins)
        return steps
