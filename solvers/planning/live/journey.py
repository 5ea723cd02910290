"""One vehicle's whole day: its past, and what would come of any itinerary from there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import groupby, takewhile
from typing import NamedTuple

from solvers.evaluation.routes import Loads, barred_breaks
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.solution import Activity, Costs, Route
from solvers.model.wording import counted
from solvers.planning.live.departure import Departure
from solvers.planning.live.faults import FaultChecker
from solvers.planning.live.goods import Hold, Stock, Supply
from solvers.planning.live.past import Past
from solvers.planning.live.steps import Call, Lot, Step, StepKind, is_reload
from solvers.planning.live.timing import Position


class Status(StrEnum):
    IDLE = "idle"  # it has no stops
    WAITING = "waiting"  # to set out
    ON_THE_ROAD = "on_the_road"
    FINISHED = "finished"
    OUT_OF_SERVICE = "out_of_service"


class Outlook(NamedTuple):
    """What an itinerary comes to. The past breaks no rule: only what can still be changed does."""

    calls: list[Call]
    steps: list[Step]
    """The steps ahead."""
    route: Route | None
    """The whole day's figures, or None for a vehicle that stays at home."""
    faults: list[str]
    """The broken rules, worded to follow the vehicle's name."""
    missing: Sequence[tuple[int, str]] = ()
    lateness: float = 0.0
    """The sum over the stops ahead."""
    overtime: float = 0.0
    """By how much it passes its shift, its depots' hours and its limits on time, distance and stops."""
    impossible: int = 0
    """How many rules it breaks that driving on for longer does not mend."""

    @property
    def badness(self) -> tuple[int, float]:
        return self.impossible, round(self.lateness + self.overtime, 6)


class Journey:
    def __init__(
        self, past: Past, hold: Hold, stock: Stock, now: float | None, *, is_under_way: bool
    ) -> None:
        self.past, self.hold, self.stock, self.is_under_way = past, hold, stock, is_under_way
        self.tracker, self.problem, self.timer = past.tracker, past.problem, past.timer
        self.number, self.name, self.vehicle = past.number, past.name, past.timer.vehicle
        self.now = -math.inf if now is None else now
        self.has_left, self.is_out = bool(past.steps), past.is_out
        self.departure, self._checker = Departure(past), FaultChecker(past, hold)

    @cached_property
    def outlook(self) -> Outlook:
        """What its own route comes to."""
        if not self.is_out:
            return self.outlook_of(self.past.ahead)
        left = sum(call.kind is StepKind.STOP for call in self.past.ahead)
        faults = [f"is out of service, with {counted(left, 'stop')} still on its route"] * bool(left)
        return Outlook([], [], self._route([]), faults, impossible=len(faults))

    @cached_property
    def steps(self) -> list[Step]:
        """The whole day. A return to the depot is its end only if the vehicle stays there."""
        steps = [
            step._replace(is_under_way=True)
            if step.is_past and not step.outcome and -math.inf < self.now < step.departure - TOLERANCE
            else step
            for step in (*self.past.steps, *self.outlook.steps)
        ]
        last = max((n for n, step in enumerate(steps) if step.kind is not StepKind.BREAK), default=0)
        return [
            step._replace(kind=StepKind.RELOAD) if step.kind is StepKind.END and index < last else step
            for index, step in enumerate(steps)
            if step.node is not None or step.kind is not StepKind.END
        ]

    @property
    def path(self) -> list[int]:
        """The places of its whole day. That of a broken vehicle ends where it stands."""
        nodes = [
            *(step.node for step in self.steps),
            self.past.place if self.is_out and self.has_left else None,
        ]
        return [node for node, _ in groupby(node for node in nodes if node is not None)]

    @property
    def next_stop(self) -> Step | None:
        return next((step for step in self.outlook.steps if step.kind is StepKind.STOP), None)

    @property
    def status(self) -> Status:
        if self.is_out:
            return Status.OUT_OF_SERVICE
        if not self.has_left:
            return Status.WAITING if self.outlook.steps else Status.IDLE
        return Status.FINISHED if all(step.is_past for step in self.steps) else Status.ON_THE_ROAD

    @property
    def position(self) -> Position:
        """Where the vehicle last was, and when it left or leaves for its next call."""
        first = next(iter(self.past.with_end(self.outlook.calls)), None)
        if self.has_left or not self.outlook.steps:
            return self.departure.position(first)
        return Position(self.vehicle.start, self.outlook.steps[0].departure)

    @property
    def set_off(self) -> float:
        """When it would have left its last place, had the breaks that it has begun since come first."""
        position, steps = self.timer.rested(self.position, self.now)[0], self.outlook.steps
        leaves, traffic = position.leaves, self.timer.traffic
        drive = next((step.drive for step in steps if step.kind is not StepKind.BREAK), 0.0)
        for step in takewhile(lambda step: step.kind is StepKind.BREAK, steps):
            if step.is_past and step.number >= position.breaks_behind:
                leaves = max(leaves, traffic.departure(step.begins, drive))
                leaves = traffic.after_halt(leaves, step.begins, step.stay)
        return leaves

    @property
    def delay(self) -> float:
        """How far behind its planned times the vehicle is: at its next stop, or else at its last."""
        visits = (step for step in reversed(self.past.steps) if step.planned is not None)
        step = self.next_stop or next(visits, None)
        return step.delay if step else 0.0

    def outlook_of(self, calls: Sequence[Call]) -> Outlook:
        """What the itinerary would come to, with the calls added that its goods need."""
        calls = [call for call in calls if call.kind is not StepKind.START]
        while calls and calls[-1].kind is not StepKind.STOP:
            calls.pop()
        if calls and not self.has_left:
            calls.insert(0, Call(StepKind.START, self.vehicle.start))
        supply = self.stock.supplied(self.number, calls, self.past.briefing.missing)
        calls = self.past.with_end(supply.calls)
        if not calls:
            return Outlook([], [], self._route([]), [])
        handled = list(self._handled(calls))
        if (plain := self._as_on_its_sheet(supply, handled)) is not None:
            return plain
        steps = self._loaded(self._timed(calls, handled), handled)
        route = self._route(steps)
        assert route is not None
        late = list(self._checker.late_faults(steps))
        limits, overtime = self._checker.limit_faults(route, steps)
        impossible = [*self._checker.goods_faults(supply), *self._checker.rule_faults(route, steps)]
        lateness = math.fsum(step.late for step in steps if step.kind is StepKind.STOP)
        faults = [*late, *limits, *impossible]
        return Outlook(
            supply.calls, steps, route, faults, supply.missing, lateness, overtime, len(impossible)
        )

    def _handled(self, calls: Sequence[Call]) -> Iterator[tuple[Loads, tuple[Lot, ...]]]:
        """For each call, the loads on leaving it and the lots that are left there."""
        hold, ids = self.hold.copy(), self.problem.ids
        for index, call in enumerate(calls):
            unloaded: tuple[Lot, ...] = ()
            if call.kind is StepKind.STOP:
                hold.serve(self.tracker, call.node or 0)
            elif call.kind is StepKind.RELOAD:
                later = {ids[c.node or 0] for c in calls[index:] if c.kind is StepKind.STOP}
                unloaded = tuple(lot for lot in hold.lots if lot.order not in later)
                hold.clear(self.tracker, unloaded, hold.reduced(self.tracker))
            hold.load(call.goods)
            yield hold.shown, unloaded

    def _as_on_its_sheet(
        self, supply: Supply, handled: Sequence[tuple[Loads, tuple[Lot, ...]]]
    ) -> Outlook | None:
        """The ordinary evaluation, for a vehicle to which nothing has happened."""
        calls = supply.calls
        if (stops := self.past.as_on_its_sheet(calls)) is None:
            return None
        route, faults, visits = self.tracker.evaluate(self.number, stops)
        earliest = max(self.departure.position(None).leaves, self.now, calls[0].ready)
        if route.start < earliest or (self.is_under_way and (faults or not self.stock.is_as_planned(supply))):
            return None
        steps = [self.timer.start(calls[0], route.start)]
        before, later = self.vehicle.start, iter(calls[1:])
        for visit in visits:
            begins = visit.arrival + visit.waiting
            if visit.activity is Activity.BREAK:
                steps.append(self.timer.pause(visit.customer, begins, visit.waiting))
                continue
            step, before = self.timer.step(before, next(later)), visit.customer
            step = step._replace(arrival=visit.arrival, begins=begins, departure=visit.departure)
            steps.append(step._replace(driving=visit.driving, late=self.tracker.lateness(before, begins)))
        end = self.timer.step(before, Call(StepKind.END, self.vehicle.end))
        if self.timer.traffic:
            end = end._replace(driving=route.driving - math.fsum(step.driving for step in steps))
        steps.append(end._replace(arrival=route.end, begins=route.end, departure=route.end))
        lateness = math.fsum(step.late for step in steps)
        return Outlook(calls, self._loaded(steps, handled), route, faults, (), lateness, 0.0, len(faults))

    def _timed(self, calls: Sequence[Call], handled: Sequence[tuple[Loads, tuple[Lot, ...]]]) -> list[Step]:
        barred: list[frozenset[int]] = []
        if self.vehicle.limits_break_loads:
            aboard = [self.hold.shown, *(loads for loads, _ in handled[:-1])]
            barred = [barred_breaks(self.vehicle, loads) for loads in aboard]
        if not self.has_left:
            # The clock moves a departure only once it is overdue: `Past` must find the same time.
            steps = self.timer.timed(self.departure.position(None), calls, barred=barred)
            if steps[0].departure + TOLERANCE < self.now:
                steps = self.timer.timed(self.departure.position(None, self.now), calls, barred=barred)
            return steps
        position, now = self.departure.position(calls[0]), self.now
        steps = self.departure.timed(position, calls, barred)
        index, first = next((n, step) for n, step in enumerate(steps) if step.kind is not StepKind.BREAK)
        if first.departure < now and first.kind is StepKind.STOP:
            # An overdue stop is about to be left, as its mark would say. Times then slip with the clock.
            late = self.tracker.lateness(first.node or 0, now - first.stay)
            first = first._replace(begins=now - first.stay, departure=now, late=late)
            behind = steps[index - 1].number + 1 if index else position.breaks_behind
            later = self.timer.timed(Position(first.node, now, behind), calls[1:], barred=barred[1:])
            steps = [*steps[:index], first, *later]
        elif first.departure < now and first.node is not None:
            steps = self.timer.timed(position, calls, now, barred)
        return [*self.departure.resting(calls[0]), *steps]

    def _loaded(self, steps: list[Step], handled: Sequence[tuple[Loads, tuple[Lot, ...]]]) -> list[Step]:
        """The steps with their loads and planned times. None that is still to come is shown in the past."""
        result, loads, each, now = [], self.hold.shown, iter(handled), self.now
        for step in steps:
            if step.kind is StepKind.BREAK:
                result.append(step._replace(loads=loads, is_past=step.is_past or step.begins < now))
                continue
            loads, unloaded = next(each)
            planned = self.past.planned.times.get(step.id, (None,))[0] if step.kind is StepKind.STOP else None
            if step.arrival < now and step.node is not None:
                # Being served since its planned time is no delay.
                planned = planned and planned + max(0.0, now - step.begins)
                step = step._replace(arrival=now, begins=max(step.begins, now))
            result.append(step._replace(loads=loads, unloaded=unloaded, planned=planned))
        return result

    def _route(self, ahead: Sequence[Step]) -> Route | None:
        steps, rates = [*self.past.steps, *ahead], self.vehicle
        if not steps:
            return None
        calls = [step for step in steps if step.kind is not StepKind.BREAK]
        stops = [
            self.tracker.node_of[step.id]
            for step in calls
            if (step.kind is StepKind.STOP and not step.is_attempt) or is_reload(step)
        ]
        distance, driving = math.fsum(s.leg for s in calls), math.fsum(s.driving for s in calls)
        working, elapsed = (
            driving + math.fsum(s.stay for s in calls),
            calls[-1].departure - calls[0].departure,
        )
        serving = math.fsum(step.stay for step in calls if step.kind is StepKind.STOP)
        return Route(
            customers=tuple(node for node in stops if node >= self.problem.depots),
            distance=distance,
            start=calls[0].departure,
            end=calls[-1].departure,
            waiting=math.fsum(step.begins - step.arrival for step in steps),
            duration=elapsed if self.problem.rules.waiting_counts else working,
            vehicle=self.number,
            stops=tuple(stops),
            peak_loads=tuple(map(max, zip(*(step.loads for step in calls), strict=True))),
            start_loads=calls[0].loads,
            driving=driving,
            costs=Costs(
                fixed=rates.fixed_cost,
                distance=rates.distance_cost * distance,
                driving=rates.driving_cost * driving,
                duty=rates.duty_cost * elapsed,
                service=rates.service_cost * serving,
            ),
            closed_legs=len(self._checker.closed_legs(ahead)),
        )
