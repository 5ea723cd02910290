"""From one version of a plan to the next, in the middle of the day."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile

from solvers.model.baseline import Baseline
from solvers.model.errors import InputError
from solvers.planning.identities import find_vehicle
from solvers.planning.live.events import Event, EventKind
from solvers.planning.live.journey import Journey
from solvers.planning.live.record import Briefing, Detour, Leg, Loading, Record, StandIn
from solvers.planning.live.state import DayState
from solvers.planning.live.steps import Call, StepKind, stops_in
from solvers.planning.live.tracker import Tracker

Detours = Mapping[str, Mapping[str, tuple[Detour, ...]]]
"""The `Briefing.detours` of some vehicles, by their names."""


def edited(state: DayState, plan: Baseline) -> DayState:
    """The day with other routes for the same orders. Only drivers whose routes differ are told anew."""
    count = max(len(plan.routes), len(state.plan.routes))
    changed = {k for k in range(count) if plan.route(k) != state.plan.route(k)}
    return _Revision(state, state.tracker, plan, {}, ()).state(changed, state.record.since)


def replanned(
    state: DayState,
    tracker: Tracker,
    plan: Baseline,
    detours: Detours | None = None,
    events: Iterable[Event] = (),
) -> DayState:
    """The day with new orders and routes from now on, and with the events that come with them."""
    return _Revision(state, tracker, plan, detours or {}, tuple(events)).state(None, state.now)


def detours_in(
    tracker: Tracker, calls: Sequence[Call], kept: Iterable[str] | None = None
) -> dict[str, tuple[Detour, ...]]:
    """The calls that routes do not list, each before the next stop that is `kept`."""
    ids, detours, waiting = tracker.problem.ids, {}, list[Detour]()
    kept = None if kept is None else set(kept)
    for call in calls:
        if call.kind is StepKind.TRANSFER or (call.kind is StepKind.RELOAD and not call.is_listed):
            is_vain = kept is not None and call.goods and kept.isdisjoint(lot.order for lot, _ in call.goods)
            waiting += [Detour(call.kind, call.source or ids[call.node or 0])] * (not is_vain)
        elif call.kind is StepKind.STOP and waiting and (kept is None or ids[call.node or 0] in kept):
            detours[ids[call.node or 0]], waiting = tuple(waiting), []
    return detours


class _Revision:
    def __init__(
        self, old: DayState, tracker: Tracker, plan: Baseline, detours: Detours, events: tuple[Event, ...]
    ) -> None:
        self.old, self.tracker, self.plan, self.detours = old, tracker, plan, detours
        self.problem, self.events = tracker.problem, (*old.events, *events)
        self.marked = old.marks.keys() - {event.stop for event in events if event.kind is EventKind.RETRY}

    def state(self, told: set[int] | None, since: float | None) -> DayState:
        """The new state. `told` are the vehicles whose drivers get new times: by default all."""
        old, fleet = self.old, self.problem.fleet
        if not old.is_under_way:
            return self._with(Record())
        for journey in old.journeys.values():
            if journey.has_left and find_vehicle(fleet, journey.name) is None:
                raise InputError(f"{journey.name} has set out, and is no longer in the fleet. Keep it there.")
        names = {fleet.name(k): k for k, route in enumerate(self.plan.routes) if route}
        names |= {j.name: find_vehicle(fleet, j.name) or 0 for j in old.journeys.values() if j.has_left}
        anew = {name for name, number in names.items() if told is None or number in told}
        record = Record.model_construct(
            since=since,
            is_assumed=old.clock is None and (old.record.is_assumed or not old.record.briefings),
            loadings={j.name: tuple(self._loadings(j)) for j in old.journeys.values() if j.has_left},
            briefings={
                name: self._briefing(name, number, is_new=name in anew, is_edit=told is not None)
                for name, number in names.items()
            },
            stand_ins=tuple(self._stand_ins()),
        )
        draft, briefings = self._with(record), dict(record.briefings)
        for name in anew:
            briefings[name] = _with_times(briefings[name], draft.journey(names[name]))
        return self._with(record.model_copy(update={"briefings": briefings}))

    def _with(self, record: Record) -> DayState:
        return DayState(self.tracker, self.plan, self.events, record, self.old.clock, self.old.made)

    def _briefing(self, name: str, number: int, *, is_new: bool, is_edit: bool) -> Briefing:
        old, route, ids = self.old, self.plan.route(number), self.problem.ids
        if (was := find_vehicle(old.problem.fleet, name)) is None:
            return Briefing(told=old.now, detours=dict(self.detours.get(name, {})))
        journey = old.journey(was)
        past, calls = journey.past, journey.past.ahead if journey.is_out else journey.outlook.calls
        detours = self.detours.get(name)
        if detours is None:
            detours = detours_in(old.tracker, calls, (ids[node] for node in route))
        told, heading, leg = past.briefing.told, past.briefing.heading, past.briefing.leg
        breaks = past.planned.breaks
        if is_new and not (is_edit and past.is_overdue):
            first = next(iter(past.with_end(journey.outlook.calls)), None)
            told, heading, leg, breaks = old.now, None, self._leg(journey, first), _breaks_of(journey)
            if journey.has_left and first and first.node is not None and self._is_there(first.node):
                heading = old.problem.ids[first.node], journey.departure.position(first, is_held=False).leaves
        return Briefing.model_construct(
            told=told,
            heading=heading,
            leg=leg,
            detours=dict(detours),
            missing=() if is_new else past.briefing.missing,
            reloads_behind=self._reloads_behind(journey, route),
            times=past.planned.times,
            breaks=breaks,
        )

    def _leg(self, journey: Journey, first: Call | None) -> Leg | None:
        past, now = journey.past, journey.now
        before, traffic = past.leg, journey.timer.traffic
        if not journey.has_left or journey.is_out or first is None or past.has_passed_over(first):
            return None
        if first.node is None:  # its open route has ended on the way to a stop that was taken from it
            return before and Leg(
                away=before.away, back=max(before.back, traffic.arrival(now, before.away)), arrival=now
            )
        # Only its marks say where it is, so it may have been driving ever since it was free to.
        drive = journey.timer.drive(past.place, first.node)
        since = max(past.steps[-1].departure, past.back_at, past.told if before else -math.inf)
        if before is None and past.briefing.heading is None:
            since = max(since, past.told)
        away = before.away if before else 0.0
        away = min(away + traffic.driven(since, now), max(away, drive))
        # Not the outlook's time: that of an overdue stop has slipped, perhaps past the end of a window.
        steps = journey.departure.timed(journey.position, past.with_end(journey.outlook.calls))
        begun = next(step.begins for step in steps if step.kind is not StepKind.BREAK)
        arrival = max(traffic.arrival(journey.set_off, drive), now)
        is_begun = first.kind is StepKind.STOP and begun < now
        if not (away > 0 or is_begun):
            return None
        return Leg(
            away=away,
            back=traffic.arrival(arrival, 2 * away - drive),
            to=self.old.problem.ids[first.node] if self._is_there(first.node) else None,
            arrival=arrival,
            begun=begun if is_begun else None,
        )

    def _reloads_behind(self, journey: Journey, route: Sequence[int]) -> int:
        problem, steps = self.problem, journey.past.steps
        marked, old = self.marked, self.old
        if journey.name not in self.detours:
            # Its route is not made anew, so a failed stop and a failed pickup's drop are where they were.
            dropped = set(journey.past.route).difference(
                range(old.problem.depots), stops_in(journey.past.ahead)
            )
            marked = set(old.marks)
            skipped = {old.problem.ids[node] for node in dropped} - marked
            route = [node for node in route if problem.ids[node] not in skipped]
        visited = {step.id for step in steps if step.outcome and step.id in marked}
        reached = max((n for n, node in enumerate(route, 1) if problem.ids[node] in visited), default=0)
        has_reloaded = any(step.is_listed for step in takewhile(lambda s: not s.outcome, reversed(steps)))
        return sum(node < problem.depots for node in route[: reached + has_reloaded])

    def _loadings(self, journey: Journey) -> Iterator[Loading]:
        for step in journey.past.steps:
            if step.kind not in (StepKind.STOP, StepKind.BREAK):
                yield Loading.model_construct(
                    place=None if step.node is None else self.old.problem.ids[self._nearest(step.node)],
                    **{name: getattr(step, name) for name in Loading.model_fields if name != "place"},
                )

    def _stand_ins(self) -> Iterator[StandIn]:
        ids, known = self.old.problem.ids, {(s.stop, s.at): s.driving for s in self.old.record.stand_ins}
        for journey in self.old.journeys.values():
            for step in journey.past.steps:
                key = step.id, step.departure
                if step.outcome and step.node is not None and (key in known or not self._is_there(step.node)):
                    place = self._nearest(step.node)
                    driving = known.get(key, 0.0) + journey.timer.drive(step.node, place)
                    yield StandIn(stop=step.id, at=step.departure, place=ids[place], driving=driving)

    def _is_there(self, node: int) -> bool:
        """Whether the new problem has that node of the old one, and at the same place."""
        old, new = self.old.problem, self.problem
        if (now := self.tracker.node_of.get(old.ids[node])) is None:
            return False
        if old is new or old.coords is None or new.coords is None:
            return True
        return math.dist(old.coords[node, :2], new.coords[now, :2]) < 1e-9

    def _nearest(self, node: int) -> int:
        if self._is_there(node):
            return node
        length = self.old.tracker.measures(0)[0]
        others = sorted(range(self.old.problem.size), key=lambda other: length(node, other))
        return next(filter(self._is_there, others), 0)


def _with_times(briefing: Briefing, journey: Journey) -> Briefing:
    """The briefing with the times that are now expected. Past steps keep those that were planned."""
    ahead, visited = journey.outlook.steps, {step.id for step in journey.past.steps if step.outcome}
    times = {stop: own for stop, own in briefing.times.items() if stop in visited}
    times |= {step.id: (step.begins, step.departure) for step in ahead if step.kind is StepKind.STOP}
    missing = tuple(journey.problem.ids[stop] for stop, where in journey.outlook.missing if where)
    return briefing.model_copy(update={"times": times, "breaks": _breaks_of(journey), "missing": missing})


def _breaks_of(journey: Journey) -> dict[int, float]:
    return {step.number: step.begins for step in journey.steps if step.kind is StepKind.BREAK}
