"""What one vehicle has done, and the calls that it has left."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from solvers.evaluation.schedules import TOLERANCE
from solvers.model.solution import Activity
from solvers.planning.live.events import MARKS, Event, EventKind, time_of
from solvers.planning.live.goods import Wreck
from solvers.planning.live.record import Briefing, Leg, Record
from solvers.planning.live.steps import AT_DEPOT, Call, Step, StepKind
from solvers.planning.live.timing import Timer
from solvers.planning.live.tracker import Tracker


class Outage(NamedTuple):
    at: float
    place: str
    until: float = math.inf


class Past:
    def __init__(
        self, tracker: Tracker, number: int, route: tuple[int, ...], record: Record, events: Sequence[Event]
    ) -> None:
        """`events` are the vehicle's own. Of its marks they have those that stand, and those retried."""
        self.tracker, self.problem, self.number, self.route = tracker, tracker.problem, number, route
        self.name, self.record, self.events = self.problem.fleet.name(number), record, events
        self.briefing = record.briefings.get(self.name) or Briefing()
        self.timer = Timer(tracker, number, self.briefing)
        self.told = -math.inf if self.briefing.told is None else self.briefing.told
        self.outages = _outages(events)
        self.has_broken_down = bool(self.outages)
        self.is_out = self.has_broken_down and self.outages[-1].until == math.inf
        self.back_at = self.outages[-1].until if self.outages and not self.is_out else -math.inf
        self.wrecks: list[Wreck] = []
        """Where it stood each time that it was out of service, once it had set out."""
        self.steps: list[Step] = []
        self.ahead: list[Call] = []
        """The calls that are still to come, without the route's end."""
        self.is_overdue = False
        """Whether it should have set out before the plan was even made."""
        self.breaks_behind = 0
        self.detour = 0.0
        """The drive on clear roads from its last stop to the place that stands in for it."""
        # As far as the day has been traced: where it was said to stand, and when it was last out of service.
        self.stands_at: int | None = None
        self.stood_since = self.stood_until = -math.inf

    @cached_property
    def planned(self) -> Briefing:
        """The times that the driver was given."""
        if self.name in self.record.briefings or not self.route:
            return self.briefing
        visits, ids = self.tracker.evaluate(self.number, self.route).visits, self.problem.ids
        return Briefing.model_construct(
            times={
                ids[v.customer]: (v.arrival + v.waiting, v.departure)
                for v in visits
                if v.activity is Activity.STOP
            },
            breaks={v.customer: v.arrival + v.waiting for v in visits if v.activity is Activity.BREAK},
        )

    @property
    def place(self) -> int | None:
        """The last place that the vehicle is known to have been at."""
        if self.stands_at is not None:
            return self.stands_at
        return self.timer.vehicle.start if (last := self.last) is None else last.node

    @property
    def last(self) -> Step | None:
        return next((step for step in reversed(self.steps) if step.kind is not StepKind.BREAK), None)

    @property
    def latest(self) -> float:
        """The time of its latest event."""
        return max(
            (self.time_of(e) if e.kind in MARKS else time_of(e) for e in self.events), default=-math.inf
        )

    @property
    def leg(self) -> Leg | None:
        """The leg on which its driver was last told, unless it has got somewhere or broken down since."""
        last = self.last
        is_on_it = last and last.departure <= self.told and self.stood_until < self.told
        return self.briefing.leg if is_on_it else None

    def has_driven_off(self, at: float) -> bool:
        """Whether it had been put back by then, and still had the goods with which it broke down."""
        until = max((wreck.until for wreck in self.wrecks if wreck.since <= at), default=math.inf)
        return until <= at and not any(s.kind in AT_DEPOT and until <= s.arrival <= at for s in self.steps)

    def has_passed_over(self, call: Call) -> bool:
        if call.kind is not StepKind.STOP:
            return False
        visited = {step.id for step in self.steps if step.outcome and not step.is_attempt}
        return any(self.problem.ids[n] in visited for n in self.route[self.route.index(call.node or 0) :])

    def with_end(self, calls: Sequence[Call]) -> list[Call]:
        last = self.last
        is_over = not calls and (last is None or (last.kind is StepKind.END and not self.leg))
        return [] if is_over else [*calls, Call(StepKind.END, self.timer.vehicle.end)]

    def as_on_its_sheet(self, calls: Sequence[Call]) -> tuple[int, ...] | None:
        """The calls as an ordinary route, if they are one."""
        holds = all(call.kind is StepKind.STOP or call.is_listed for call in calls[1:])
        return tuple(call.node or 0 for call in calls[1:]) if holds and calls[1:] and not self.steps else None

    def time_of(self, event: Event) -> float:
        if event.at is not None:
            return event.at
        earliest = max(self.problem.earliest_start(self.timer.vehicle), self.told)
        return self.planned.times.get(event.stop, (earliest, earliest))[1]

    def next_break(self, behind: int, free: float, before: float) -> Step | None:
        """The next break, if it could begin between these times, and was planned to by then."""
        for number, pause in list(enumerate(self.timer.vehicle.breaks))[behind:]:
            if pause.windows[-1][1] + TOLERANCE >= free:
                due = max(free, self.planned.breaks.get(number, pause.windows[-1][1]))
                starts = (max(due, opens) for opens, closes in pause.windows if closes + TOLERANCE >= due)
                begins = next(starts, math.inf)
                return self.timer.pause(number, begins) if begins < before else None
        return None


def _outages(events: Sequence[Event]) -> list[Outage]:
    """The times out of service. A breakdown that is reported again corrects the first report."""
    outages: list[Outage] = []
    for event in events:
        is_out = bool(outages) and outages[-1].until == math.inf
        if event.kind is EventKind.OUT_OF_SERVICE:
            outages[len(outages) - is_out :] = [Outage(time_of(event), event.stop)]
        elif event.kind is EventKind.PUT_BACK and is_out:
            outages[-1] = outages[-1]._replace(until=time_of(event))
    return outages
