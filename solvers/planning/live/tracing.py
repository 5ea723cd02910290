"""From a vehicle's marks to its past steps, with the loadings and breaks that follow from them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from solvers.evaluation.schedules import TOLERANCE
from solvers.planning.live.departure import Departure
from solvers.planning.live.events import Event, EventKind
from solvers.planning.live.goods import Holding, Stock, Wreck
from solvers.planning.live.past import Outage, Past
from solvers.planning.live.steps import Call, Lot, Step, StepKind

_HASTE = 0.7  # a driver may take as little as this share of the planned time for a detour or a break


class _Attempt(NamedTuple):
    """A marked visit, or a driver's word that they have loaded."""

    at: float
    turn: int
    event: Event


class Clock(NamedTuple):
    """What the calls that nobody marks are followed by."""

    now: float
    made: float
    """When the plan was made."""


class Tracer:
    """The replay of one vehicle's events, which fills in its `Past`."""

    def __init__(self, past: Past, holdings: Mapping[Lot, Holding], broken: Mapping[str, Past]) -> None:
        """`holdings` are as the record has them. `broken` has the vehicles that broke down on the road."""
        self._holdings, self._broken = holdings, broken
        self.past, self.tracker, self.problem, self.timer = past, past.tracker, past.problem, past.timer
        self.departure, self._is_plain = Departure(past), True
        self._wrecks = {
            name: [wreck for wreck in own.wrecks[:-1] if wreck.until > past.told] + own.wrecks[-1:]
            for name, own in broken.items()
        }
        """For each broken vehicle, the breakdowns that this one may still reach. It makes for the first."""

    def trace(self, marked: Mapping[str, Event], left_out: Collection[int], clock: Clock) -> None:
        """Follow the marks, the breakdowns and the clock. `marked` has every vehicle's marks."""
        past = self.past
        ids = self.problem.ids
        stock = Stock(self.tracker, self._holdings, {name: own[0] for name, own in self._wrecks.items()})
        recorded = self._recorded()
        attempts = self._attempts(marked)
        is_starting = not recorded and bool(past.route or attempts)
        calls = [Call(StepKind.START, self.timer.vehicle.start)] * is_starting + self._listed(stock, left_out)
        settled = {n for n in past.route if ids[n] in marked and self._is_settled(stock, n, marked[ids[n]])}
        supply = stock.supplied(past.number, calls, past.briefing.missing, settled)
        past.ahead, self._is_plain = supply.calls, stock.is_as_planned(supply)
        # The vehicle stays where it broke down last, whatever marks arrive with later times.
        final = past.outages[-1:] if past.is_out else []
        earlier = past.outages[: len(past.outages) - len(final)]
        moments: list[_Attempt | Outage] = [*attempts, *earlier]
        for moment in sorted(moments, key=lambda moment: moment.at):
            if isinstance(moment, Outage):
                while recorded and recorded[0].begins < moment.at:
                    self._add(recorded.pop(0))
                self._break_down(moment, None if recorded else clock)
                continue
            while recorded and (
                not past.steps or recorded[0].begins < moment.at or self._feeds(recorded, moment)
            ):
                self._add(_by(recorded.pop(0), moment.at))
            if moment.event.kind is EventKind.LOADED:
                self._confirm(past.ahead, moment)
            else:
                self._visit(past.ahead, moment, is_standing=marked.get(moment.event.stop) is moment.event)
        for step in recorded:
            self._add(step)
        past.ahead = [c for c in past.ahead if c.kind is not StepKind.STOP or ids[c.node or 0] not in marked]
        while past.ahead and past.ahead[-1].kind is not StepKind.STOP:
            past.ahead.pop()
        if final:
            self._break_down(final[0], clock)
        else:
            self._follow_clock(clock)
        past.ahead = [_at(c, self._wrecks[c.source][-1]) if c.source else c for c in past.ahead]

    def _break_down(self, outage: Outage, clock: Clock | None) -> None:
        past = self.past
        if clock:
            self._follow_clock(clock._replace(now=min(clock.now, outage.at)))
        if past.steps and self.timer.vehicle.breaks:
            for pause in self.departure.breaks_begun(outage.at):
                self._add(pause)
        is_final, past.stood_since = outage.until == math.inf, outage.at
        past.stood_until = max(past.stood_until, outage.at if is_final else outage.until)
        if last := past.last:
            past.stands_at = self.tracker.node_of.get(outage.place, past.stands_at)
            past.wrecks.append(Wreck(past.place, max(outage.at, last.departure), outage.until))

    def _follow_clock(self, clock: Clock) -> None:
        """Take the calls that nobody marks as made, once their time has come."""
        past = self.past
        now = clock.now
        while now > -math.inf and (calls := past.with_end(past.ahead)) and calls[0].kind is not StepKind.STOP:
            if (call := calls[0]).kind is StepKind.START:
                step = self.departure.start(calls, is_plain=self._is_plain)
                past.is_overdue = step.begins + TOLERANCE < min(clock.made, now)
                steps = [] if past.is_overdue else [step]
            else:
                steps = self.departure.up_to_first(list(map(self._aimed, calls)))
            if steps and self._has_missed(steps[-1]):
                if not self._turn_to_next_wreck(call.source, now):
                    return
                continue
            if not steps or steps[-1].begins + TOLERANCE >= now:
                return
            if call.kind is StepKind.END and call.node is None:
                return
            for step in steps:
                self._add(step)
            del past.ahead[:1]

    def _aimed(self, call: Call) -> Call:
        """The call, which if it is a transfer is at the wreck that the vehicle is making for."""
        return _at(call, self._wrecks[call.source][0]) if call.source else call

    def _has_missed(self, step: Step) -> bool:
        """Whether the step is a transfer from a vehicle that has been put back by then."""
        return bool(step.source) and step.begins + TOLERANCE >= self._wrecks[step.source][0].until

    def _turn_to_next_wreck(self, source: str, by: float) -> bool:
        """Make for the place where that vehicle broke down next, if it has by then."""
        wrecks = self._wrecks[source]
        if has_next := len(wrecks) > 1 and wrecks[1].since <= by:
            del wrecks[0]
        return has_next

    def _listed(self, stock: Stock, left_out: Collection[int]) -> list[Call]:
        """The route's stops and reloads, with the detours that the driver was told of."""
        past = self.past
        problem, calls, behind = self.problem, [], past.briefing.reloads_behind
        for node in past.route:
            if node < problem.depots:
                behind -= 1
                calls += [Call(StepKind.RELOAD, node, is_listed=True)] * (behind < 0)
                continue
            for kind, to in past.briefing.detours.get(problem.ids[node], ()):
                if kind is StepKind.TRANSFER and to in stock.wrecks:
                    calls.append(Call(kind, stock.wrecks[to].node, to))
                elif kind is StepKind.RELOAD and self.tracker.node_of.get(to, math.inf) < problem.depots:
                    calls.append(Call(kind, self.tracker.node_of[to]))
            calls += [Call(StepKind.STOP, node)] * (node not in left_out)
        return calls

    def _is_settled(self, stock: Stock, stop: int, mark: Event) -> bool:
        """Whether a marked stop says nothing of a loading: another vehicle went, or the record has it."""
        past = self.past
        held = [stock.holdings[lot] for lot, _ in self.tracker.needs[stop] if lot in stock.holdings]
        at = past.time_of(mark)
        is_old, has_failed = at <= past.told, mark.kind is EventKind.FAILED
        is_recorded = any(
            own.since >= at or (is_old and (has_failed or own.vehicle == past.name)) for own in held
        )
        return mark.vehicle != past.name or is_recorded

    def _recorded(self) -> list[Step]:
        steps = []
        for loading in self.past.record.loadings.get(self.past.name, ()):
            node = None if loading.place is None else self.tracker.node_of.get(loading.place, 0)
            step = self.timer.step(
                None, Call(loading.kind, node, loading.source, loading.is_listed, loading.goods)
            )
            names = ("arrival", "begins", "departure", "unloaded", "reduced")
            steps.append(step._replace(**{name: getattr(loading, name) for name in names}, is_recorded=True))
        return steps

    def _attempts(self, marked: Mapping[str, Event]) -> list[_Attempt]:
        past = self.past
        turn = {self.problem.ids[node]: index for index, node in enumerate(past.route)}
        kinds = (EventKind.DONE, EventKind.FAILED, EventKind.LOADED)
        attempts = {
            id(e): _Attempt(past.time_of(e), turn.get(e.stop, -1), e) for e in past.events if e.kind in kinds
        }
        for attempt in list(attempts.values()):
            # A shipment is picked up before it is dropped, whatever the marks' times say.
            pickup = self.tracker.pickup_of.get(self.tracker.node_of.get(attempt.event.stop, -1))
            mark = None if pickup is None else marked.get(self.problem.ids[pickup])
            is_done = mark and mark.kind is EventKind.DONE and marked.get(attempt.event.stop) is attempt.event
            if mark and is_done and (own := attempts.get(id(mark))) and own[:2] > attempt[:2]:
                attempts[id(mark)] = _Attempt(attempt.at, attempt.turn - 1, mark)
        return sorted(attempts.values(), key=lambda attempt: attempt[:2])

    def _feeds(self, recorded: Sequence[Step], attempt: _Attempt) -> bool:
        """Whether the stop's goods were first loaded at one of these calls, which must then precede it."""
        order = attempt.event.stop
        if attempt.event.kind is EventKind.LOADED or attempt.event.kind is EventKind.FAILED:
            return False
        return any(order in s.orders for s in recorded) and not any(
            order in s.orders for s in self.past.steps
        )

    def _confirm(self, pending: list[Call], attempt: _Attempt) -> None:
        call = self._aimed(pending[0]) if pending else None
        while call and call.source and self._turn_to_next_wreck(call.source, attempt.at):
            call = self._aimed(call)
        if call and call.kind is not StepKind.STOP and self.timer.step(None, call).id == attempt.event.stop:
            del pending[0]
            step = self._reached(call, attempt.at)
            self._add(step._replace(arrival=step.begins) if call.kind is StepKind.START else step)

    def _visit(self, pending: list[Call], attempt: _Attempt, *, is_standing: bool) -> None:
        past = self.past
        event, node = attempt.event, self.tracker.node_of.get(attempt.event.stop)
        stand_in = next(
            (s for s in past.record.stand_ins if (s.stop, s.at) == (event.stop, attempt.at)), None
        )
        call = Call(StepKind.STOP, self.tracker.node_of.get(stand_in.place) if stand_in else node)
        if call.node is None:
            return
        index = next((n for n, own in enumerate(pending) if own[:2] == (StepKind.STOP, node)), None)
        is_next = index is not None and (is_standing or attempt.at > past.told)
        before = [c for c in pending[: index if is_next else not past.steps] if c.kind is not StepKind.STOP]
        if attempt.at < past.told or not self._has_time_for(before, call, attempt.at):
            before = [
                c
                for c in before
                if c.kind is StepKind.START or any(g.order == event.stop for g, _ in c.goods)
            ]
        for own in before:
            if own.kind is StepKind.START:
                step = self.departure.start(past.with_end(pending), is_plain=self._is_plain)
            else:
                step = self._straight_to(own)
                while self._has_missed(step) and self._turn_to_next_wreck(own.source, attempt.at):
                    step = self._straight_to(own)
            onward = self.timer.step(step.node, call)
            self._add(_by(step, self.timer.traffic.departure(attempt.at - onward.stay, onward.drive)))
            pending.remove(own)
        if is_standing and is_next:
            pending.remove(next(own for own in pending if own[:2] == (StepKind.STOP, node)))
        outcome = "withdrawn" if event.is_withdrawn else event.kind.value
        step = self._reached(call, attempt.at)._replace(outcome=outcome, short=event.short)
        step = step._replace(id=event.stop, is_attempt=not is_standing or node is None)
        if stand_in:
            step = step._replace(name="")
        elif is_standing:
            last = past.last
            is_joint = last and last.outcome and last.departure == step.departure
            late = self.tracker.lateness(call.node, last.begins if last and is_joint else step.begins)
            planned = past.planned.times.get(event.stop, (None,))[0]
            step = step._replace(late=late, planned=planned)
        self._add(step)
        past.detour = stand_in.driving if stand_in else 0.0

    def _straight_to(self, call: Call) -> Step:
        """The call's step, if it comes next and no break comes first."""
        call, behind = self._aimed(call), len(self.timer.vehicle.breaks)
        return self.timer.timed(self.departure.position(call)._replace(breaks_behind=behind), [call])[-1]

    def _has_time_for(self, calls: Sequence[Call], stop: Call, at: float) -> bool:
        if not calls:
            return True
        nodes = [self.past.place, *(call.node for call in calls), stop.node]
        drive = sum(self.timer.drive(a, b) for a, b in pairwise(nodes))
        leaves = self.departure.position(calls[0], is_held=False).leaves
        return self.timer.traffic.driven(leaves, at) + TOLERANCE >= _HASTE * drive

    def _reached(self, call: Call, left: float) -> Step:
        """The step of a call that was left at that time."""
        past = self.past
        step = self.timer.step(past.place if past.steps else None, call)
        free = min(past.steps[-1].departure, left) if past.steps else left
        begins = max(left - step.stay, free)
        arrival = min(self.timer.traffic.arrival(free, step.drive), begins)
        return step._replace(arrival=arrival, begins=begins, departure=left)

    def _add(self, step: Step) -> None:
        past = self.past
        if self._broken and step.goods and not (step.source or step.is_recorded):
            step = step._replace(
                goods=tuple(own for own in step.goods if self._is_to_hand(own[0], step.begins))
            )
        if step.kind is StepKind.BREAK:
            past.breaks_behind = step.number + 1
        elif past.steps:
            call = Call(step.kind, step.node, step.source, step.is_listed, step.goods)
            measured = self.timer.step(past.place, call)
            free = past.steps[-1].departure
            driving = self.timer.traffic.driving(free, measured.drive)
            step = step._replace(leg=measured.leg, driving=driving, stay=measured.stay, drive=measured.drive)
            step = self._after_breaks(_not_before(step, free), free)
            past.detour, past.stands_at = 0.0, None
        past.steps.append(step._replace(is_past=True))

    def _is_to_hand(self, lot: Lot, at: float) -> bool:
        """Whether a depot supplies the lot. It packs an order afresh only while its goods are stranded."""
        held = self._holdings.get(lot)
        holder = self._broken.get(held.vehicle) if held and held.vehicle != self.past.name else None
        return not (holder and holder.has_driven_off(at))

    def _after_breaks(self, step: Step, free: float) -> Step:
        """Add the breaks that were due on the way to this step, if the gap leaves room for them."""
        traffic, leaves = self.timer.traffic, free
        while pause := self.past.next_break(self.past.breaks_behind, free, step.begins):
            # It rested either on the way or once it was there. In traffic, one of these is quicker.
            least = _HASTE * pause.stay
            on_the_way = traffic.arrival(traffic.after_halt(leaves, pause.begins, least), step.drive)
            if min(on_the_way, traffic.arrival(leaves, step.drive) + least) > step.begins + TOLERANCE:
                break
            latest = max(free, step.begins - pause.stay)
            pause = self.timer.pause(pause.number, min(pause.begins, latest))
            free = min(pause.departure, step.begins)
            leaves = traffic.after_halt(leaves, pause.begins, pause.stay)
            self._add(pause._replace(departure=free))
            step = step._replace(arrival=min(step.begins, max(free, step.arrival + pause.stay)))
        return step


def _at(transfer: Call, wreck: Wreck) -> Call:
    return transfer._replace(node=wreck.node, ready=wreck.since)


def _by(step: Step, time: float) -> Step:
    """The step, moved forward if need be to end by that time."""
    if (early := step.departure - time) <= TOLERANCE:
        return step
    begins = step.begins - early
    return step._replace(arrival=min(step.arrival, begins), begins=begins, departure=time)


def _not_before(step: Step, time: float) -> Step:
    if step.arrival >= time:
        return step
    return step._replace(arrival=time, begins=max(step.begins, time), departure=max(step.departure, time))
