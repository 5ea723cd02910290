"""The state of the day: the one place where a plan and its events become times, loads and a verdict."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cache, cached_property, partial
from itertools import takewhile
from typing import NamedTuple

from solvers.evaluation.schedules import TOLERANCE
from solvers.model.baseline import Baseline
from solvers.model.errors import InputError
from solvers.model.solution import Solution
from solvers.planning.figures import Figures
from solvers.planning.identities import find_vehicle, vehicle_named
from solvers.planning.live.events import MARKS, Event, EventKind, marks_in, time_of
from solvers.planning.live.goods import Hold, Holding, Stock
from solvers.planning.live.journey import Journey
from solvers.planning.live.past import Past
from solvers.planning.live.record import Record
from solvers.planning.live.steps import AT_DEPOT, Goods, Lot, Step, StepKind
from solvers.planning.live.tracing import Clock, Tracer
from solvers.planning.live.tracker import Tracker


class Where(StrEnum):
    NOWHERE = "none"  # the stop gets no goods
    DEPOT = "depot"
    PICKUP = "pickup"
    ABOARD = "aboard"
    STRANDED = "stranded"  # aboard a vehicle that is out of service
    DELIVERED = "delivered"


class Whereabouts(NamedTuple):
    where: Where
    vehicle: str | None = None
    place: str | None = None
    """The id of the stop or depot, where it is a certain one."""


class DayState:
    """A plan at one moment of its day. It is a pure function of its arguments."""

    def __init__(
        self,
        tracker: Tracker,
        plan: Baseline,
        events: Iterable[Event] = (),
        record: Record | None = None,
        now: float | None = None,
        made: float = -math.inf,
    ) -> None:
        """Events come in their order of arrival, and `record` is the one that came with the plan.

        Without `now`, a day with times of day is as far as its latest event. A vehicle that was to leave
        before the plan was `made` has not left by the clock alone.
        """
        self.tracker, self.problem, self.plan = tracker, tracker.problem, plan
        self.events, self.clock, self.made = tuple(events), now, made
        self._number = cache(partial(find_vehicle, self.problem.fleet))
        self.marks, self._own = self._sorted_out()
        """The standing mark of each stop that is done or has failed, by its id."""
        has_visits = any(e.kind in (*MARKS, EventKind.LOADED) for own in self._own.values() for e in own)
        has_begun = has_visits or any(e.at is not None for own in self._own.values() for e in own)
        self.record = Record() if record is None or (record.is_assumed and not has_begun) else record
        pasts = self._pasts()
        self.now = self._now(pasts)
        """The time of the state, or None if the day has not begun or has no clock."""
        self.is_under_way = has_visits or self.now is not None or bool(self.record.loadings)
        self._trace(pasts)
        holdings, self._holds = self._replay(pasts)
        wrecks = {past.name: past.wrecks[-1] for past in pasts if past.is_out and past.wrecks}
        self.stock = Stock(tracker, holdings, wrecks)
        self.journeys = {past.number: self._journey(past) for past in pasts}
        """The vehicles that have a route, a past or an event, by number."""

    def journey(self, vehicle: int | str) -> Journey:
        """Any vehicle's day, by its number or name."""
        number = vehicle if isinstance(vehicle, int) else vehicle_named(self.problem.fleet, vehicle)
        return self.journeys.get(number) or self._journey(Past(self.tracker, number, (), self.record, ()))

    @cached_property
    def solution(self) -> Solution:
        """The whole day's figures, and the rules that the rest of it breaks."""
        outlooks = [journey.outlook for journey in self.journeys.values()]
        routes = [(outlook.route, outlook.faults) for outlook in outlooks if outlook.route]
        homebound = [
            f"{journey.name} {fault}."
            for journey in self.journeys.values()
            if journey.outlook.route is None
            for fault in journey.outlook.faults
        ]
        served = {stop for route, _ in routes for stop in route.customers}
        return self.tracker.verifier.verdict(routes, homebound, served)

    @cached_property
    def figures(self) -> Figures:
        solution = self.solution
        return Figures.of(solution, late=sum(bool(step.late) for _, step in self.stops.values()))

    @cached_property
    def stops(self) -> dict[str, tuple[Journey, Step]]:
        """The vehicle and the step of each stop that is marked or still to come, by its id."""
        return {
            step.id: (journey, step)
            for journey in self.journeys.values()
            for step in journey.steps
            if step.kind is StepKind.STOP and not step.is_attempt
        }

    @property
    def is_as_planned(self) -> bool:
        """Whether the day still lies ahead, whole and with all its vehicles."""
        starts = map(self.problem.earliest_start, self.problem.fleet.kinds)
        is_early = self.now is None or self.now <= min(starts)
        return is_early and not any(j.has_left or j.is_out for j in self.journeys.values())

    @property
    def out_of_service(self) -> set[int]:
        return {number for number, journey in self.journeys.items() if journey.is_out}

    @property
    def stranded(self) -> list[int]:
        """The stops whose goods are aboard a vehicle that is out of service, and that none is to fetch."""
        return [stop for stop in self.solution.unserved if self.goods_of(stop).where is Where.STRANDED]

    def goods_of(self, stop: int) -> Whereabouts:
        ids, needs = self.problem.ids, self.tracker.needs[stop]
        mark = self.marks.get(ids[stop])
        if not needs:
            return Whereabouts(Where.NOWHERE)
        if mark and mark.kind is EventKind.DONE:
            return Whereabouts(Where.DELIVERED, mark.vehicle, ids[stop])
        lot = next((lot for lot, _ in needs if lot in self.stock.holdings), needs[0][0])
        if (held := self.stock.holdings.get(lot)) is None:
            pickup = self.tracker.pickup_of[stop] if lot.is_shipped else None
            return (
                Whereabouts(Where.DEPOT) if pickup is None else Whereabouts(Where.PICKUP, None, ids[pickup])
            )
        if wreck := self.stock.wrecks.get(held.vehicle):
            return Whereabouts(Where.STRANDED, held.vehicle, None if wreck.node is None else ids[wreck.node])
        if held.vehicle:
            return Whereabouts(Where.ABOARD, held.vehicle)
        return Whereabouts(Where.DEPOT, None, ids[held.depot or 0])

    def delayed(self, vehicle: int | str, minutes: float, at: float | None = None) -> Event:
        """The event that makes the vehicle so much later than it is now expected. 0 ends its delay."""
        journey, at = self.journey(vehicle), self.now if at is None else at
        ahead = [step for step in journey.outlook.steps if step.node is not None]
        if not ahead:
            raise InputError(f"{journey.name} has nowhere left to go, so it cannot be late.")
        if at is None and journey.has_left:
            at = journey.past.steps[-1].departure
        leaves, first, traffic = journey.set_off, ahead[0], journey.timer.traffic
        arrives = traffic.arrival(leaves, first.drive)
        if journey.has_left and journey.now + TOLERANCE >= min(first.arrival, arrives):
            # It is there already, so the delay comes on top of its wait. A break that is due follows it.
            breaks = takewhile(lambda step: step is not first, journey.outlook.steps)
            resting = sum(step.stay for step in breaks if not step.is_past)
            arrives = max(arrives, first.departure - first.stay - resting)
            leaves = traffic.departure(arrives, first.drive)
        # It arrives that much later, or more if standing still until then leaves it in slower traffic.
        leaves = traffic.departure(leaves, journey.past.detour)
        halts = arrives, min(arrives, max(leaves, journey.now if at is None else at))
        until = max(traffic.after_halt(leaves, time, minutes) for time in halts) if minutes else None
        return Event(EventKind.LATE, journey.name, at=at, until=until, minutes=minutes)

    def _sorted_out(self) -> tuple[dict[str, Event], dict[int, list[Event]]]:
        """The standing marks, and each vehicle's events without the marks that were undone or replaced."""
        fleet, ids = self.problem.fleet, self.problem.ids
        events = [
            event._replace(vehicle=fleet.name(number))
            for event in self.events
            if (number := self._number(event.vehicle)) is not None
        ]
        standing, retried = marks_in(events)
        for pickup, drop in self.tracker.drop_of.items():
            if (mark := standing.get(ids[drop])) and mark.kind is EventKind.DONE:
                standing.setdefault(ids[pickup], Event(EventKind.DONE, mark.vehicle, ids[pickup]))
        own = defaultdict(list)
        others = (e for e in events if e.kind not in (*MARKS, EventKind.UNDONE, EventKind.RETRY))
        for event in (*retried, *standing.values(), *others):
            own[self._number(event.vehicle) or 0].append(event)
        return standing, own

    def _pasts(self) -> list[Past]:
        plan, recorded = self.plan, map(self._number, self.record.loadings)
        used = {k for k, route in enumerate(plan.routes) if route} | {k for k in recorded if k is not None}
        pasts = [
            Past(self.tracker, number, plan.route(number), self.record, self._own.get(number, ()))
            for number in sorted({*used, *plan.sealed, *self._own})
        ]
        for past in pasts:
            past.is_out |= past.number in plan.sealed and past.number not in used
        return pasts

    def _now(self, pasts: Sequence[Past]) -> float | None:
        times = [self.record.since, self.clock]
        if self.clock is None and self.problem.clock_times:
            times += [past.latest for past in pasts]
        return max((time for time in times if time is not None and time > -math.inf), default=None)

    def _trace(self, pasts: Sequence[Past]) -> None:
        traced, holdings = dict[str, Past](), self._recorded_holdings()
        clock = Clock(-math.inf if self.now is None else self.now, self.made)
        left_out, ids = set[int](), self.problem.ids
        for ends in self.tracker.drop_of.items():
            first, second = (self.marks.get(ids[end]) for end in ends)
            if (first and first.kind is EventKind.FAILED and not second) or (second and not first):
                left_out.add(ends[bool(first)])
        # Where one broken vehicle stands may depend on another's place, so those are traced twice.
        broken = [past for past in pasts if past.has_broken_down]
        drafts = [Past(self.tracker, own.number, own.route, self.record, own.events) for own in broken]
        for past in (*drafts, *broken, *(past for past in pasts if not past.has_broken_down)):
            Tracer(past, holdings, traced).trace(self.marks, left_out, clock)
            if past.wrecks:
                traced[past.name] = past

    def _recorded_holdings(self) -> dict[Lot, Holding]:
        tracker, holdings = self.tracker, dict[Lot, Holding]()
        for pickup, drop in tracker.drop_of.items():
            if (mark := self.marks.get(self.problem.ids[pickup])) and mark.kind is EventKind.DONE:
                lot, amounts = tracker.needs[drop][-1]
                holdings[lot] = Holding(amounts, time_of(mark), mark.vehicle)
        loadings = [(own, name) for name, each in self.record.loadings.items() for own in each]
        for loading, name in sorted(loadings, key=lambda pair: pair[0].begins):
            for lot in (lot for lot in loading.unloaded if lot in holdings and holdings[lot].vehicle == name):
                depot = tracker.node_of.get(loading.place or "", 0)
                holdings[lot] = Holding(holdings[lot].amounts, loading.arrival, depot=depot)
            _reduce(holdings, name, loading.reduced)
            holdings |= {lot: Holding(amounts, loading.begins, name) for lot, amounts in loading.goods}
        return holdings

    def _replay(self, pasts: Sequence[Past]) -> tuple[dict[Lot, Holding], dict[str, Hold]]:
        """Move the goods step by step, and give the past steps their loads."""
        tracker, holdings, delivered = self.tracker, dict[Lot, Holding](), set[str]()
        holds = defaultdict[str, Hold](lambda: Hold(tracker.nothing))
        order = sorted((s.begins, k, n) for k, past in enumerate(pasts) for n, s in enumerate(past.steps))
        for _, k, index in order:
            past = pasts[k]
            step, hold = past.steps[index], holds[past.name]
            if step.outcome == EventKind.DONE and (stop := tracker.node_of.get(step.id)) is not None:
                hold.serve(tracker, stop, step.short)
                delivered.add(step.id)
                for lot, _ in tracker.needs[stop]:
                    if held := holdings.pop(lot, None):
                        holds[held.vehicle].remove(lot)
                if stop in tracker.drop_of:
                    lot, amounts = tracker.needs[tracker.drop_of[stop]][-1]
                    holdings[lot] = Holding(amounts, step.departure, past.name)
            on_arrival = hold.shown
            if step.kind in AT_DEPOT:
                unloaded = step.unloaded if step.is_recorded else tuple(_unwanted(past, index, hold))
                step = step._replace(unloaded=tuple(lot for lot in unloaded if lot in hold.lots))
                for lot in (
                    lot for lot in step.unloaded if lot in holdings and holdings[lot].vehicle == past.name
                ):
                    holdings[lot] = Holding(hold.lots[lot], step.arrival, depot=step.node)
                step = step if step.is_recorded else step._replace(reduced=hold.reduced(tracker))
                hold.clear(tracker, step.unloaded, step.reduced)
                _reduce(holdings, past.name, step.reduced)
            goods = tuple((lot, amounts) for lot, amounts in step.goods if lot.order not in delivered)
            for lot, amounts in goods:
                holds[step.source].remove(lot)
                if (held := holdings.get(lot)) and held.vehicle != past.name:
                    holds[held.vehicle].lots.pop(lot, None)  # packed afresh: the first goods are a return
                holdings[lot] = Holding(amounts, step.begins, past.name)
            hold.load(goods)
            loads = on_arrival if step.kind is StepKind.END else hold.shown
            past.steps[index] = step._replace(goods=goods, loads=loads)
        return holdings, holds

    def _journey(self, past: Past) -> Journey:
        hold = self._holds.get(past.name) or Hold(self.tracker.nothing)
        return Journey(past, hold, self.stock, self.now, is_under_way=self.is_under_way)


def _reduce(holdings: dict[Lot, Holding], vehicle: str, reduced: Goods) -> None:
    for lot, amounts in reduced:
        if lot in holdings and holdings[lot].vehicle == vehicle:
            holdings[lot] = holdings[lot]._replace(amounts=amounts)


def _unwanted(past: Past, index: int, hold: Hold) -> Iterator[Lot]:
    """The lots aboard that the vehicle does not deliver after that step."""
    later = {step.id for step in past.steps[index:] if step.outcome}
    later.update(past.problem.ids[call.node or 0] for call in past.ahead if call.kind is StepKind.STOP)
    return (lot for lot in hold.lots if lot.order not in later)
