"""What a re-plan cannot take from a vehicle: where it is going now, and the goods that it has aboard."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import takewhile

from solvers.evaluation.schedules import TOLERANCE
from solvers.model.baseline import Baseline
from solvers.model.vehicles import Vehicle
from solvers.planning.live.journey import Journey, Outlook
from solvers.planning.live.sequencing import least_late
from solvers.planning.live.steps import AT_DEPOT, Call, Step, StepKind, is_reload, stops_in
from solvers.planning.live.timing import Position, breaks_left

SLACK = 1e-3
"""What is added to a limit that is raised to a route's needs, so that rounding does not break it again."""


class Commitment:
    def __init__(
        self, journey: Journey, plan: Baseline, loose: Collection[int] = (), retried: Collection[int] = ()
    ) -> None:
        """The `loose` stops have been changed or are `retried`, so their place is open."""
        self.journey, self.tracker, self.problem = journey, journey.tracker, journey.problem
        number = journey.number
        self.is_sealed = journey.is_out or number in plan.sealed
        """Whether the re-plan leaves the vehicle's route alone."""
        locked = set(plan.fixed_start(number)) - set(range(self.problem.depots))
        outlook = journey.outlook
        if not self.is_sealed:
            gone = (set(loose) - locked - plan.pinned) | {stop for stop, _ in outlook.missing}
            if gone := gone.intersection(stops_in(outlook.calls)):
                outlook = self._released(
                    outlook, gone, set(filter(self._may_deliver, gone.difference(retried)))
                )
        self.calls = [call for call in outlook.calls if call.kind is not StepKind.START]
        """The itinerary from which the search starts."""
        self.locked = max(
            (n for n, call in enumerate(self.calls, 1) if call.node in locked and call.kind is StepKind.STOP),
            default=0,
        )
        self.fixed: list[Call] = []
        """The calls that come before anything that the search decides."""
        self.behind: list[Step] = list(journey.past.steps)
        """The steps up to the search's start."""
        self.position = journey.departure.position(None, journey.now)
        if self.is_sealed:
            self.fixed = self.calls
        elif journey.has_left:
            self._commit(outlook)
            self.position = journey.timer.rested(self.position)[0]
        self.aboard = dict(journey.hold.lots)
        for call in self.fixed:
            self.aboard |= dict(call.goods)
            if call.kind is StepKind.STOP and call.node in self.tracker.drop_of:
                self.aboard |= dict(self.tracker.needs[self.tracker.drop_of[call.node or 0]][-1:])
        for step in self.behind[len(journey.past.steps) :]:
            self.aboard = {lot: own for lot, own in self.aboard.items() if lot not in step.unloaded}
        self.tied: list[Call] = []
        """The least late itinerary for the other stops that only this vehicle may serve."""
        if not self.is_sealed:
            self._tie(plan.pinned | locked)

    def without(self, calls: Sequence[Call], stops: Collection[int]) -> list[Call]:
        """The itinerary without these stops, their shipments' other ends, and the calls for their goods."""
        tracker = self.tracker
        gone = {
            *stops,
            *(pairs[s] for pairs in (tracker.drop_of, tracker.pickup_of) for s in stops if s in pairs),
        }
        orders, kept = {self.problem.ids[stop] for stop in gone}, list[Call]()
        for call in calls:
            if call.kind is StepKind.STOP:
                kept += [call] * (call.node not in gone)
            elif not (call.goods and all(lot.order in orders for lot, _ in call.goods)):
                kept.append(call)
        return kept

    @property
    def kept(self) -> int:
        """How many of an itinerary's first calls stay where they are."""
        return max(len(self.fixed), self.locked)

    def joined(self, calls: Sequence[Call]) -> list[Call]:
        """The fixed calls and then these. A reload at the depot that it is heading for is that same call."""
        is_same = self.fixed and calls and self.fixed[-1][:3] == calls[0][:3]
        return [*self.fixed[: -1 if is_same else None], *calls]

    def has_aboard(self, stop: int) -> bool:
        """Whether the stop gets goods, and the vehicle has them all at the search's start."""
        needs = self.tracker.needs[stop]
        return bool(needs) and all(
            lot in self.aboard and all(a + TOLERANCE >= b for a, b in zip(self.aboard[lot], own, strict=True))
            for lot, own in needs
        )

    def _may_deliver(self, stop: int) -> bool:
        """Whether the vehicle has the stop's goods aboard now, and may serve it."""
        journey, needs = self.journey, self.tracker.needs[stop]
        is_aboard = bool(needs) and not any(journey.stock.origin(journey.name, stop, *own) for own in needs)
        return is_aboard and self.problem.may_serve(self.problem.fleet.identify(journey.number)[0], stop)

    def _released(self, outlook: Outlook, stops: set[int], aboard: set[int]) -> Outlook:
        """The outlook without these stops. One whose goods are `aboard` stays, unless it breaks a rule."""
        journey = self.journey
        if stops - aboard:
            outlook = journey.outlook_of(self.without(outlook.calls, stops - aboard))
        for stop in sorted(aboard):
            if outlook.impossible:
                other = journey.outlook_of(self.without(outlook.calls, [stop]))
                outlook = other if other.impossible < outlook.impossible else outlook
        return outlook

    def _commit(self, outlook: Outlook) -> None:
        """A vehicle goes on to the call that it is on its way to, and through its locked stops."""
        journey, steps = self.journey, outlook.steps
        resting = list(takewhile(lambda step: step.kind is StepKind.BREAK, steps))
        if len(resting) == len(steps) or (first := steps[len(resting)]).node is None:
            return
        call = journey.past.with_end(self.calls)[0]
        sets_off = journey.timer.traffic.departure(first.begins - sum(s.stay for s in resting), first.drive)
        is_on_its_way = (
            max(journey.departure.position(call).leaves + TOLERANCE, sets_off - TOLERANCE) < journey.now
        )
        fits = self._has_room(first)
        is_bound = (
            is_on_its_way and (fits or first.kind in AT_DEPOT) and not journey.past.has_passed_over(call)
        )
        leg = journey.past.leg
        count = max(self.locked, is_bound and (leg is None or leg.to == first.id))
        if count and not self.locked and first.kind in AT_DEPOT:
            # What it loads there is still open.
            self.fixed = [Call(StepKind.RELOAD, first.node)]
            arrived = first._replace(departure=first.arrival, stay=0, is_listed=False)
            self.behind += [*resting, arrived._replace(goods=(), unloaded=(), loads=journey.hold.shown)]
            self.calls = [*self.fixed, *self.calls]
        elif count:
            last = [n for n, step in enumerate(steps) if step.kind is not StepKind.BREAK][count - 1]
            self.fixed, self.behind = self.calls[:count], [*self.behind, *steps[: last + 1]]
        else:
            self._go_on_from_its_leg(call)
            return
        taken = [step.number + 1 for step in self.behind if step.kind is StepKind.BREAK]
        self.position = Position(self.behind[-1].node, self.behind[-1].departure, max(taken, default=0))

    def _has_room(self, step: Step) -> bool:
        """Whether the step leaves it within its capacity, or no fuller than it is."""
        room = map(max, self.journey.hold.shown, self.journey.vehicle.capacity)
        return all(load <= most + TOLERANCE for load, most in zip(step.loads, room, strict=True))

    def _go_on_from_its_leg(self, first: Call) -> None:
        """One that has time to spare, or has lost its next stop, is free from either end of its leg."""
        if (leg := self.journey.past.leg) is None:
            return
        node, leaves = self.tracker.node_of.get(leg.to or ""), leg.arrival
        if node is None or (node != first.node and leg.back < leg.arrival):
            node, leaves = self.position.node, leg.back
        self.position = self.position._replace(node=node, leaves=max(leaves, self.position.leaves))

    def _tie(self, held: Collection[int]) -> None:
        journey, later = self.journey, self.calls[len(self.fixed) :]
        ends = {**self.tracker.drop_of, **self.tracker.pickup_of}
        tied = {s for s in stops_in(later) if s in held or ends.get(s) in held or self.has_aboard(s)}
        free = set(stops_in(later)) - tied
        # A reload that brings no goods is still needed to unload what has been collected.
        keeps_reloads = self.problem.pickup is not None or self.locked > len(self.fixed)
        orders = {self.problem.ids[stop] for stop in tied}
        self.tied = [
            call._replace(goods=tuple(own for own in call.goods if own[0].order in orders))
            for call in self.without(later, free)
            if call.kind is StepKind.STOP or call.goods or keeps_reloads
        ]
        while self.tied and self.tied[-1].kind is not StepKind.STOP:
            self.tied.pop()
        self.outlook = journey.outlook_of(self.joined(self.tied))
        is_plain = all(call.kind is StepKind.STOP for call in self.tied) and self.locked <= len(self.fixed)
        if is_plain and len(self.tied) > 1 and self.outlook.lateness + self.outlook.overtime:
            order = least_late(journey.timer, self.position, self.tied)
            other = journey.outlook_of(self.joined(order))
            if other.badness < self.outlook.badness:
                self.tied, self.outlook = order, other
                self.calls = [*self.fixed, *order, *self.without(later, tied)]
        if self.outlook.impossible and journey.has_left:
            self._unload_first(self.without(later, tied))

    def _unload_first(self, free: Sequence[Call]) -> None:
        """Call at a depot before the stop that would overload it, and leave what no stop gets."""
        journey, skipped = self.journey, len(self.fixed)
        steps = [step for step in self.outlook.steps if step.kind is not StepKind.BREAK]
        index = next((n for n, step in enumerate(steps) if not self._has_room(step)), -1)
        if index < self.kept:
            return
        before, after = self.tied[: index - skipped], self.tied[index - skipped :]
        for depot in self.tracker.depots_of(journey.vehicle):
            calls = [*before, Call(StepKind.RELOAD, depot), *after]
            other = journey.outlook_of(self.joined(calls))
            if other.badness < self.outlook.badness:
                self.tied, self.outlook, self.calls = calls, other, [*self.fixed, *calls, *free]

    def timed(self) -> list[Step]:
        """The tied calls, as a search from `position` will time them."""
        journey, calls = self.journey, [*self.tied, Call(StepKind.END, self.journey.vehicle.end)]
        if not journey.has_left:
            return self.outlook.steps
        return journey.timer.timed(self.position, calls)

    def remainder(self, ahead: Sequence[Step], start: float) -> Vehicle:
        """The vehicle with what is left of its shift, limits and breaks, or what the steps ahead need.

        A vehicle on the road begins at `start`, and spends the time until it is free at one stop.
        """
        journey, problem = self.journey, self.problem
        vehicle, behind = journey.vehicle, self.behind
        has_left, free = journey.has_left, self.position.leaves
        idle = free - start if has_left else 0.0

        def left(limit: float, used: float, needed: float) -> float:
            return max(limit - used, needed + SLACK) if ahead else limit

        def work(steps: Sequence[Step]) -> float:
            return math.fsum(step.driving + step.stay for step in steps if step.kind is not StepKind.BREAK)

        if problem.rules.waiting_counts:
            began = start if has_left else ahead[0].departure if ahead else 0.0
            used = start - behind[0].departure if has_left else 0.0
            duration = left(vehicle.max_duration, used, ahead[-1].departure - began if ahead else 0.0)
        else:
            duration = left(vehicle.max_duration, work(behind) - idle, work(ahead) + idle)
        stops = [
            [s.node or 0 for s in own if s.kind is StepKind.STOP and not s.is_attempt]
            for own in (behind, ahead)
        ]
        most_stops, most_reloads = vehicle.max_stops, vehicle.max_reloads
        if most_stops is not None:
            taken_over = sum(len(step.goods) for step in ahead if step.kind is StepKind.TRANSFER)
            most_stops = max(
                most_stops - problem.stop_count(vehicle, stops[0]), problem.stop_count(vehicle, stops[1])
            )
            most_stops += has_left + taken_over
        if most_reloads is not None:
            reloads = sum(step.kind is StepKind.RELOAD for step in ahead)
            most_reloads = max(most_reloads - sum(map(is_reload, behind)), reloads)
        ends = ahead[-1].departure + SLACK if ahead else free
        shift = start if has_left else free, max(problem.latest_end(vehicle), ends, free)
        return replace(
            vehicle,
            name=journey.name,
            count=1,
            shift=shift,
            breaks=breaks_left(replace(vehicle, shift=shift), self.position.breaks_behind, free),
            max_duration=duration,
            max_driving=left(
                vehicle.max_driving, *(math.fsum(s.driving for s in own) for own in (behind, ahead))
            ),
            max_distance=left(
                vehicle.max_distance, *(math.fsum(s.leg for s in own) for own in (behind, ahead))
            ),
            max_stops=most_stops,
            max_reloads=most_reloads,
            fixed_cost=0.0 if has_left else vehicle.fixed_cost,
            reload_depots=self.tracker.depots_of(vehicle) if has_left else vehicle.reload_depots,
        )
