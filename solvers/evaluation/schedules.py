"""The schedule of a route: which time window it uses at each stop, and where it takes its breaks.

Each way to get so far is a label. Setting out at time t, no later than `latest`, the vehicle is done at
max(t + `work`, `ready`). Labels that another beats in all three are dropped, so the result is exact.

With many windows and breaks there are very many labels, unless the time of setting out is known. So that is
found first: forwards to the earliest end, and from there backwards to the latest departure.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from solvers.model.traffic import CLEAR_ROADS
from solvers.model.vehicles import Vehicle, Window, latest_break_starts

TOLERANCE = 1e-6
"""How far a load or time may pass its limit: room for floating-point sums, and no more."""
_NOISE = 1e-9
_RIVALS = 4
_FEW_LABELS = 16


class Step(NamedTuple):
    """A drive, and the stay that follows it."""

    driving: float  # on clear roads
    windows: Sequence[Window]
    stay: float
    barred: frozenset[int] = frozenset()  # breaks that may not be taken on the drive


class Label(NamedTuple):
    work: float
    ready: float
    latest: float
    taken: int  # breaks that are behind it
    before: Label | None = None
    opens: float = -math.inf  # of the window used in this step
    breaks: tuple[float, ...] = ()  # the same for each break taken on this step's leg

    @property
    def elapsed(self) -> float:
        return max(self.work, self.ready - self.latest)


class _AfterBreak(NamedTuple):
    """A label partway along a leg, having just taken a break."""

    work: float
    ready: float
    latest: float
    origin: Label
    breaks: tuple[float, ...]


class TakenBreak(NamedTuple):
    number: int
    waiting: float
    start: float


class Call(NamedTuple):
    """One step as it is carried out."""

    breaks: list[TakenBreak]
    arrival: float
    start: float
    driving: float


class Schedule(NamedTuple):
    start: float
    end: float
    waiting: float
    late: list[tuple[int, float, float]]
    """The steps that miss their windows, each as its index, the arrival, and the time that was missed."""
    label: Label


class Scheduler:
    """Times the routes of one vehicle type. The last step of a route is its end."""

    traffic = CLEAR_ROADS

    def __init__(self, vehicle: Vehicle, earliest: float, longest: float, shortest_first: bool) -> None:
        """The schedule that ends first within `longest` is preferred, unless `shortest_first`."""
        self.breaks, self.deadlines = vehicle.breaks, latest_break_starts(vehicle)
        self.longest, self.shortest_first = longest, shortest_first
        self._break_windows = sum(len(pause.windows) for pause in self.breaks)
        self.departures = [earliest]
        """The earliest time to set out with so many breaks behind it."""
        free = earliest
        for pause in self.breaks:
            free = min(max(free, a) for a, b in pause.windows if free <= b + TOLERANCE) + pause.duration
            self.departures.append(max(free, pause.windows[-1][1], self.departures[-1]))

    def plan(self, steps: Sequence[Step], release: float, last_departure: float) -> Schedule:
        """The best schedule. A break that the route does without counts as taken on its first or last leg."""
        labels = [
            Label(0.0, ready, max(ready, min(last_departure, self.deadlines[taken])), taken)
            for taken, earliest in enumerate(self.departures)
            if (ready := max(earliest, release)) <= min(last_departure, self.deadlines[taken]) + TOLERANCE
            and ready < math.inf
            and taken <= min(steps[0].barred, default=taken)
        ]
        if not labels:
            ready = max(self.departures[0], release)
            schedule = self._best_from([Label(0.0, ready, ready, len(self.breaks))], steps)
            schedule.late.insert(0, (-1, ready, min(last_departure, self.deadlines[0])))
            return schedule
        return self._best_from(labels, steps)

    def _best_from(self, labels: list[Label], steps: Sequence[Step]) -> Schedule:
        windows = max(len(step.windows) for step in steps) + self._break_windows
        if windows * (1 + len(self.breaks)) <= _FEW_LABELS:
            return self._best(labels, steps)
        schedule = self._ending_first(labels, steps)
        if schedule.late or not self._preference(schedule.label)[0]:
            return schedule
        return self._best(labels, steps, schedule.label.elapsed)

    def _ending_first(self, starts: list[Label], steps: Sequence[Step]) -> Schedule:
        # Labels that differ only in when they are ready leave one for each number of breaks.
        taken = list(accumulate((pause.duration for pause in self.breaks), initial=0.0))
        soonest = self._best([Label(taken[s.taken], s.ready, -math.inf, s.taken) for s in starts], steps)
        latest = self._latest_departures(steps, soonest.end)
        times = [
            (min(s.latest, latest[s.taken]), s) for s in starts if latest[s.taken] >= s.ready - TOLERANCE
        ]
        if soonest.late or not times:
            first = soonest.label
            while first.before is not None:
                first = first.before
            times = [(first.ready, first)]
        time, start = max(times, key=itemgetter(0))
        time = max(time, start.ready)
        return self._best([Label(0.0, time, time, start.taken)], steps)

    def _latest_departures(self, steps: Sequence[Step], end: float) -> list[float]:
        """The latest departure that ends by `end`, for each number of breaks done without."""
        count, owed = len(self.breaks), max(steps[-1].barred, default=-1)
        latest = [end if taken > owed else -math.inf for taken in range(count + 1)]
        for step in reversed(steps):
            leaving = [-math.inf] * (count + 1)
            for goal, time in enumerate(latest):
                on_break = _start_by(step.windows, min(time, self._deadline(goal)) - step.stay)
                driving, taken = on_break - step.driving, goal
                while on_break > -math.inf:
                    leaving[taken] = max(leaving[taken], min(on_break, driving))
                    if (taken := taken - 1) < 0 or taken in step.barred:
                        break
                    pause = self.breaks[taken]
                    on_break = _start_by(pause.windows, min(on_break - pause.duration, self.deadlines[taken]))
                    driving -= pause.duration
            latest = leaving
        return latest

    def _deadline(self, taken: int) -> float:
        return self.deadlines[taken] if taken < len(self.breaks) else math.inf

    def _best(self, labels: list[Label], steps: Sequence[Step], longest: float = math.inf) -> Schedule:
        """The best schedule from these start labels. One no longer than `longest` is known to exist."""
        late = []
        spare = (
            longest + TOLERANCE - sum(step.driving + step.stay for step in steps)
            if longest < math.inf
            else longest
        )
        for index, step in enumerate(steps):
            arrivals = self._arrivals(labels, step)
            labels = [label for arrival in arrivals for label in self._served(arrival, step)]
            if longest < math.inf:
                spare += step.driving + step.stay
                labels = [label for label in labels if label.elapsed <= spare]
            if step.barred and index == len(steps) - 1:
                labels = [label for label in labels if label.taken > max(step.barred)]
            if len(labels) > 1:
                labels = _undominated(labels)
            elif not labels:
                arrival = min(arrivals, key=lambda label: (-label.taken, label.ready))
                start = max(arrival.ready, step.windows[0][0])
                late.append((index, start, step.windows[-1][1]))
                latest = min(arrival.latest, arrival.ready - arrival.work)
                labels = [
                    arrival._replace(work=arrival.work + step.stay, ready=start + step.stay, latest=latest)
                ]
        best = min(labels, key=self._preference)
        start = min(best.latest, best.ready - best.work)
        return Schedule(start, best.ready, best.elapsed - best.work, late, best)

    def calls(self, schedule: Schedule, steps: Sequence[Step]) -> Iterator[Call]:
        chain, label = [], schedule.label
        while label.before is not None:
            chain.append(label)
            label = label.before
        clock, traffic = schedule.start, self.traffic
        for label, step in zip(reversed(chain), steps, strict=True):
            left, driving, breaks = step.driving, 0.0, []
            for number, opens in enumerate(label.breaks, label.taken - len(label.breaks)):
                start = max(clock, opens)
                halts = min(start, traffic.arrival(clock, left))
                breaks.append(TakenBreak(number, start - halts, start))
                left, driving = max(0.0, left - traffic.driven(clock, start)), driving + halts - clock
                clock = start + self.breaks[number].duration
            arrival = traffic.arrival(clock, left)
            start = max(arrival, label.opens)
            yield Call(breaks, arrival, start, driving + arrival - clock if traffic else step.driving)
            clock = start + step.stay

    def _preference(self, label: Label) -> tuple[float, ...]:
        if self.shortest_first or label.elapsed > self.longest + TOLERANCE:
            return 1, label.elapsed, label.ready
        return 0, label.ready, label.elapsed

    def _arrivals(self, labels: list[Label], step: Step) -> list[Label]:
        """The labels at the leg's end, with no break on it, one, and so on.

        The wait for a break is driven.
        """
        driving = step.driving
        arrivals = [
            Label(old.work + driving, old.ready + driving, old.latest, old.taken, old) for old in labels
        ]
        if not self.breaks:
            return arrivals
        joining: dict[int, list[_AfterBreak]] = defaultdict(list)
        for label in labels:
            joining[label.taken].append(_AfterBreak(label.work, label.ready, label.latest, label, ()))
        on_break: list[_AfterBreak] = []
        for number in range(min(joining), len(self.breaks)):
            on_break = (
                [] if number in step.barred else self._after_break([*on_break, *joining[number]], number)
            )
            for work, ready, latest, origin, breaks in on_break:
                arrival = max(ready, origin.ready + work - origin.work + driving)
                arrivals.append(Label(work + driving, arrival, latest, number + 1, origin, breaks=breaks))
        # The sort is stable, so that of two equal labels the one that took its break later stays first.
        return sorted(arrivals, key=lambda label: -len(label.breaks))

    def _after_break(self, labels: list[_AfterBreak], number: int) -> list[_AfterBreak]:
        """The labels after that break, without those that are dominated whatever is left to drive."""
        pause = self.breaks[number]
        taken = [
            _AfterBreak(work + pause.duration, start + pause.duration, bound, origin, (*breaks, opens))
            for work, ready, latest, origin, breaks in labels
            for opens, start, bound in _starts(pause.windows, work, ready, latest, self.deadlines[number])
        ]
        if len(taken) < 2:
            return taken
        taken.sort(key=lambda label: (label.ready, -label.latest, label.work))
        kept: list[_AfterBreak] = []
        for label in taken:
            # The rivals that can beat it are nearly always the last few.
            if not any(_beats(rival, label) for rival in kept[: -_RIVALS - 1 : -1]):
                kept.append(label)
        return kept

    def _served(self, arrival: Label, step: Step) -> Iterator[Label]:
        """The labels after service, for each window that can be met and leaves time for the later breaks."""
        work, ready, latest, taken, before, _, breaks = arrival
        deadline = self._deadline(taken) - step.stay
        for opens, start, bound in _starts(step.windows, work, ready, latest, deadline):
            yield Label(work + step.stay, start + step.stay, bound, taken, before, opens, breaks)


def _starts(
    windows: Sequence[Window], work: float, ready: float, latest: float, deadline: float
) -> Iterator[tuple[float, float, float]]:
    """The opening, the earliest start and the latest departure of each window that is worth using."""
    first = bisect_left(windows, ready - TOLERANCE, key=itemgetter(1)) if len(windows) > 1 else 0
    for index in range(first, len(windows)):
        opens, closes = windows[index]
        start, closes = max(ready, opens), min(closes, deadline)
        if start > closes + TOLERANCE:
            return
        bound = max(closes, start) - work
        yield opens, start, min(latest, bound)
        if bound >= latest:  # a later window would only add waiting
            return


def _start_by(windows: Sequence[Window], bound: float) -> float:
    """The latest start that is no later than `bound`; minus infinity if there is none."""
    index = bisect_right(windows, bound + _NOISE, key=itemgetter(0))
    return min(bound, windows[index - 1][1]) if index else -math.inf


def _beats(one: _AfterBreak, other: _AfterBreak) -> bool:
    """Whether `one`, which is ready no later, dominates `other` whatever is left of the leg."""
    if one.latest < other.latest or one.work > other.work + _NOISE:
        return False
    return (
        one.origin.ready + one.work - one.origin.work
        <= other.origin.ready + other.work - other.origin.work + _NOISE
    )


def _undominated(labels: list[Label]) -> list[Label]:
    """The labels that no other dominates. Of two that are equal, the first stays."""
    kept: list[Label] = []
    fronts: dict[int, list[Label]] = defaultdict(
        list
    )  # by breaks taken: the best so far in `latest` and `work`
    for label in sorted(labels, key=lambda label: (label.ready, -label.latest, label.work)):
        front = fronts[label.taken]
        if not any(k.latest >= label.latest and k.work <= label.work + _NOISE for k in front):
            front[:] = [label, *(k for k in front if k.latest > label.latest or k.work < label.work - _NOISE)]
            kept.append(label)
    return kept
