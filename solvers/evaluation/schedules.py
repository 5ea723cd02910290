"""When a vehicle does what along a given route: which window it uses at each stop, and where it rests.

Each way to get so far is a label. Setting out at time t, no later than `latest`, the vehicle is done at
max(t + `work`, `ready`). Labels that another beats in all three are dropped, so the result is exact.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.model.vehicles import ALWAYS, Vehicle, Window, latest_break_starts

TOLERANCE = 1e-6
"""How far a load or time may pass its limit: room for floating-point sums, and no more."""
_NOISE = 1e-9


class Step(NamedTuple):
    """A drive, and the stay that follows it."""

    driving: float
    windows: Sequence[Window]
    stay: float


class Label(NamedTuple):
    work: float
    ready: float
    latest: float
    rested: int  # breaks that are behind it
    before: Label | None = None
    opens: float = -math.inf  # of the window used in this step
    rests: tuple[float, ...] = ()  # the same for each break taken on this step's leg

    @property
    def elapsed(self) -> float:
        return max(self.work, self.ready - self.latest)


class Rest(NamedTuple):
    number: int
    waiting: float
    start: float


class Call(NamedTuple):
    """One step as it is carried out."""

    rests: list[Rest]
    arrival: float
    start: float


class Timetable(NamedTuple):
    start: float
    end: float
    waiting: float
    late: list[tuple[int, float, float]]
    """For each step that misses its windows: its index, the arrival, and the time that was missed."""
    label: Label


class Scheduler:
    """Times the routes of one kind of vehicle. The last step of a route is its end."""

    def __init__(self, vehicle: Vehicle, earliest: float, longest: float, shortest_first: bool) -> None:
        """It prefers the timetable that ends first within `longest`, unless `shortest_first`."""
        self.breaks, self.deadlines = vehicle.breaks, latest_break_starts(vehicle)
        self.longest, self.shortest_first = longest, shortest_first
        self.departures = [earliest]
        """The earliest time to set out with so many breaks behind it."""
        free = earliest
        for rest in self.breaks:
            free = min(max(free, a) for a, b in rest.windows if free <= b + TOLERANCE) + rest.duration
            self.departures.append(max(free, rest.windows[-1][1], self.departures[-1]))

    def plan(self, steps: Sequence[Step], release: float, last_departure: float) -> Timetable:
        labels = [
            Label(0.0, ready, max(ready, min(last_departure, self.deadlines[rested])), rested)
            for rested, earliest in enumerate(self.departures)
            if (ready := max(earliest, release)) <= min(last_departure, self.deadlines[rested]) + TOLERANCE
            and ready < math.inf
        ]
        late = []
        if not labels:
            ready = max(self.departures[0], release)
            late.append((-1, ready, min(last_departure, self.deadlines[0])))
            labels = [Label(0.0, ready, ready, len(self.breaks))]
        for index, step in enumerate(steps):
            arrivals = [arrival for label in labels for arrival in self._arrivals(label, step.driving)]
            labels = [label for arrival in arrivals for label in self._served(arrival, step)]
            if len(labels) > 1:
                labels = _undominated(labels)
            elif not labels:
                arrival = min(arrivals, key=lambda label: (-label.rested, label.ready))
                start = max(arrival.ready, step.windows[0][0])
                late.append((index, start, step.windows[-1][1]))
                latest = min(arrival.latest, arrival.ready - arrival.work)
                labels = [
                    arrival._replace(work=arrival.work + step.stay, ready=start + step.stay, latest=latest)
                ]
        best = min(labels, key=self._preference)
        start = min(best.latest, best.ready - best.work)
        return Timetable(start, best.ready, best.elapsed - best.work, late, best)

    def calls(self, timetable: Timetable, steps: Sequence[Step]) -> Iterator[Call]:
        chain, label = [], timetable.label
        while label.before is not None:
            chain.append(label)
            label = label.before
        clock = timetable.start
        for label, step in zip(reversed(chain), steps, strict=True):
            left, rests = step.driving, []
            for number, opens in enumerate(label.rests, label.rested - len(label.rests)):
                start = max(clock, opens)
                rests.append(Rest(number, max(0.0, start - clock - left), start))
                left, clock = max(0.0, left - (start - clock)), start + self.breaks[number].duration
            start = max(clock + left, label.opens)
            yield Call(rests, clock + left, start)
            clock = start + step.stay

    def _preference(self, label: Label) -> tuple[float, ...]:
        if self.shortest_first or label.elapsed > self.longest + TOLERANCE:
            return 1, label.elapsed, label.ready
        return 0, label.ready, label.elapsed

    def _arrivals(self, origin: Label, driving: float) -> Iterator[Label]:
        """With no break on the leg, one, and so on. Time spent waiting for a break is spent driving."""
        work, ready, latest, rested = origin[:4]
        yield Label(work + driving, ready + driving, latest, rested, origin)
        resting = [Label(work, ready, latest, rested)] if rested < len(self.breaks) else []
        for rest in self.breaks[rested:]:
            resting = [
                after._replace(rests=(*label.rests, after.opens))
                for label in resting
                for after in self._served(
                    label._replace(rested=label.rested + 1), Step(0, rest.windows, rest.duration)
                )
            ]
            for label in resting:
                arrival = max(label.ready, ready + label.work - work + driving)
                yield Label(
                    label.work + driving, arrival, label.latest, label.rested, origin, rests=label.rests
                )

    def _served(self, arrival: Label, step: Step) -> Iterator[Label]:
        """In each window that can be met, if the breaks that remain can still be taken afterwards."""
        work, ready, latest, rested, before, _, rests = arrival
        deadline = (self.deadlines[rested] if rested < len(self.breaks) else math.inf) - step.stay
        for opens, closes in step.windows or (ALWAYS,):
            start, closes = max(ready, opens), min(closes, deadline)
            if start <= closes + TOLERANCE:
                bound = min(latest, max(closes, start) - work)
                yield Label(work + step.stay, start + step.stay, bound, rested, before, opens, rests)


def _undominated(labels: list[Label]) -> list[Label]:
    """Of two that are equal, the one stays that rested later, which is the first."""
    kept: list[Label] = []
    for label in sorted(labels, key=lambda label: (label.ready, -label.latest, label.work)):
        if not any(
            k.rested == label.rested and k.latest >= label.latest and k.work <= label.work + _NOISE
            for k in kept
        ):
            kept.append(label)
    return kept
