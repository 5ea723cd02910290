"""The last step of a re-plan: what the search could not serve in time is served with the least lateness.

The search keeps every window or leaves the stop out. Here itineraries are judged by the day's own state.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from solvers.evaluation.schedules import TOLERANCE
from solvers.planning.live.commitments import SLACK, Commitment
from solvers.planning.live.journey import Outlook
from solvers.planning.live.state import DayState
from solvers.planning.live.steps import AT_DEPOT, Call, StepKind, stops_in

_WORK = 25_000  # calls that are timed or places that are looked at, in proportion. A person is waiting
_LOOKS_A_CALL = 6
_TRIED, _ENOUGH, _A_VEHICLE = 30, 5, 4  # places for one order: at most, that fit, and on one route
_WORTHWHILE = 0.5  # less lateness, for which an order is moved


class _Place(NamedTuple):
    lateness: float
    detour: float
    vehicle: int
    position: int
    reloads: bool = False


class Mender:
    def __init__(self, state: DayState, commitments: Mapping[int, Commitment]) -> None:
        self.state, self.tracker, self.problem = state, state.tracker, state.problem
        self.commitments, self.outlooks = dict(commitments), dict[int, Outlook]()
        self._work = float(_WORK)

    def mended(self, answer: Mapping[int, Sequence[Call]], owed: Collection[int]) -> dict[int, list[Call]]:
        """Each vehicle's itinerary, from the calls that the search gave it after its fixed ones.

        Where that would leave out a stop which its vehicle can still serve, the vehicle carries on instead.
        """
        answer, carrying_on = dict(answer), set[int]()
        while True:
            self._mend(answer, owed, {s for k in carrying_on for s in self.commitments[k].journey.past.route})
            if not (losing := self._losing(owed) - carrying_on):
                return {number: _calls(outlook) for number, outlook in self.outlooks.items()}
            carrying_on |= losing
            kept = {k: (own := self.commitments[k]).calls[len(own.fixed) :] for k in carrying_on}
            taken = {stop for calls in kept.values() for stop in stops_in(calls)}
            answer = {k: self.commitments[k].without(calls, taken) for k, calls in answer.items()} | kept

    def _losing(self, owed: Collection[int]) -> set[int]:
        """The vehicles that could carry on, and have lost a stop to none of a higher priority."""
        served = {stop for outlook in self.outlooks.values() for stop in stops_in(outlook.calls)}
        left_out, losing = set(owed) - served, set()
        if (priority := self.problem.priority) is not None:
            gained = served - {stop for own in self.commitments.values() for stop in stops_in(own.calls)}
            highest = max((priority[stop] for stop in gained), default=0)
            left_out = {stop for stop in left_out if priority[stop] >= highest}
        for number, own in self.commitments.items():
            # Its route with the changed stops where they were, or else without them.
            routes = own.journey.outlook.calls, own.joined(own.calls[len(own.fixed) :])
            if not own.is_sealed and any(
                left_out.intersection(stops_in(calls))
                and not _is_worse(self._judged(own, calls), own.outlook)
                for calls in routes
            ):
                losing.add(number)
        return losing

    def _mend(self, answer: Mapping[int, Sequence[Call]], owed: Collection[int], first: set[int]) -> None:
        for number in sorted({*self.commitments, *answer}):
            self.outlooks[number] = self._checked(self._commitment(number), answer.get(number, ()))
        self._work = _WORK
        served = {stop for outlook in self.outlooks.values() for stop in stops_in(outlook.calls)}
        priority, due = self.problem.priority, self.problem.due
        for stop in sorted(
            set(owed) - served,
            key=lambda s: (s not in first, 0 if priority is None else -priority[s], due[s]),
        ):
            if self._work > 0 and (found := self._best(stop, self._vehicles(), math.inf)):
                self.outlooks[found[0]] = found[1]
        while self._work > 0 and sum(map(self._relieve, list(self.outlooks))):
            pass

    def _commitment(self, number: int) -> Commitment:
        if number not in self.commitments:
            self.commitments[number] = Commitment(self.state.journey(number), self.state.plan)
        return self.commitments[number]

    def _judged(self, own: Commitment, calls: Sequence[Call]) -> Outlook:
        self._work -= len(calls) + 2
        return own.journey.outlook_of(calls)

    def _checked(self, own: Commitment, calls: Sequence[Call]) -> Outlook:
        """The search's route, without the stops that make it worse than its tied ones alone.

        The search does not count goods that stay aboard through a reload, and it may have found nothing.
        """
        if own.is_sealed:
            return own.journey.outlook if own.journey.is_out else self._judged(own, own.joined(own.tied))
        tied, least = set(stops_in([*own.fixed, *own.tied])), own.outlook
        outlook = self._judged(own, own.joined(calls))
        if not tied.issubset(stops_in(outlook.calls)):
            return least
        while _is_worse(outlook, least) and (free := [s for s in stops_in(outlook.calls) if s not in tied]):
            others = (
                self._judged(own, own.without(_calls(outlook), [stop])) for stop in free[: -_TRIED - 1 : -1]
            )
            outlook = min(
                others,
                key=lambda other: (
                    other.impossible,
                    other.overtime,
                    max(other.route.peak_loads) if other.route else 0,
                ),
            )
        return least if _is_worse(outlook, least) else outlook

    def _vehicles(self) -> list[int]:
        """Those in use, and one idle vehicle of each type while the fleet allows more."""
        fleet, limit = self.problem.fleet, self.problem.rules.max_vehicles
        used = {number for number, outlook in self.outlooks.items() if outlook.route}
        if limit is None or len(used) < limit:
            taken = used | {number for number, own in self.commitments.items() if own.is_sealed}
            for index in range(len(fleet.kinds)):
                used.update(islice((k for k in fleet.numbers(index) if k not in taken), 1))
        for number in used - self.outlooks.keys():
            self.outlooks[number] = self._commitment(number).journey.outlook_of([])
        return [number for number in sorted(used) if not self.commitments[number].is_sealed]

    def _relieve(self, number: int) -> bool:
        """Move stops of a late route for as long as that makes the day less late."""
        own, has_moved = self.commitments[number], False
        if own.is_sealed:
            return False
        for stop in reversed(stops_in(_calls(self.outlooks[number])[own.kept :])):
            before = self.outlooks[number]
            if before.lateness < _WORTHWHILE or self._work <= 0:
                break
            if stop not in stops_in(before.calls) or self.tracker.pickup_of.get(stop) in stops_in(
                before.calls
            ):
                continue
            without = self._judged(own, own.without(_calls(before), [stop]))
            if (gain := before.lateness - without.lateness - _WORTHWHILE) <= 0 or _is_worse(without, before):
                continue
            self.outlooks[number] = without
            is_held = stop in stops_in(own.tied)
            if found := self._best(stop, [number] if is_held else self._vehicles(), gain, {number: before}):
                self.outlooks[found[0]], has_moved = found[1], True
            else:
                self.outlooks[number] = before
        return has_moved

    def _best(
        self, stop: int, vehicles: Sequence[int], most: float, allowed: Mapping[int, Outlook] | None = None
    ) -> tuple[int, Outlook] | None:
        """The route that takes the stop with the least added lateness, if that is below `most`."""
        ends = [stop, *([self.tracker.drop_of[stop]] if stop in self.tracker.drop_of else [])]
        calls, found = [Call(StepKind.STOP, end) for end in ends], list[tuple[float, float, int, Outlook]]()
        places = sorted(place for number in vehicles for place in self._places(number, ends))
        for place in [place for place in places if place.lateness < most][:_TRIED]:
            own, before = self.commitments[place.vehicle], self.outlooks[place.vehicle]
            route = _calls(before)
            reload = [Call(StepKind.RELOAD, self.tracker.depots_of(own.journey.vehicle)[0])] * place.reloads
            after = self._judged(own, [*route[: place.position], *reload, *calls, *route[place.position :]])
            limit = (allowed or {}).get(place.vehicle, before)
            may_overrun = allowed is None and self._is_on_board(own, stop)
            is_allowed = after.impossible <= limit.impossible if may_overrun else not _is_worse(after, limit)
            if is_allowed and (added := after.lateness - before.lateness) < most:
                found.append((round(added, 6), _cost(after) - _cost(before), place.vehicle, after))
                if len(found) >= _ENOUGH:
                    break
        return min(found, key=lambda each: each[:2])[2:] if found else None

    def _is_on_board(self, own: Commitment, stop: int) -> bool:
        """Whether the stop is planned and it has the goods aboard, and so may pass a shift or limit."""
        return own.has_aboard(stop) and stop in self.state.plan.vehicle_of

    def _places(self, number: int, ends: Sequence[int]) -> Iterator[_Place]:
        """The vehicle's most promising places for the stop, by an estimate that ignores loads and breaks."""
        own, outlook, stop = self.commitments[number], self.outlooks[number], ends[0]
        journey, problem = own.journey, self.problem
        if not all(problem.may_serve(problem.fleet.identify(number)[0], end) for end in ends):
            return
        origins = [self.state.stock.origin(journey.name, stop, *need) for need in self.tracker.needs[stop]]
        if any(origin and origin.ready == math.inf for origin in origins):
            return
        origin, call = next(filter(None, origins), None), Call(StepKind.STOP, stop)
        wreck = origin and self.state.stock.wrecks.get(origin.vehicle)
        source = wreck.node if wreck else self.tracker.depots_of(journey.vehicle)[0]
        steps = [s for s in outlook.steps if s.kind not in (StepKind.BREAK, StepKind.START)]
        count, position = len(_calls(outlook)), journey.departure.position(None, journey.now)
        spare = [
            max(0.0, problem.due.item(s.node or 0) - s.begins) if s.kind is StepKind.STOP else math.inf
            for s in steps
        ]
        slack = list(accumulate(reversed(spare), min))[::-1]
        has_goods = origin is None or (not wreck and not journey.has_left)
        places, closes, traffic = [], problem.latest_end(journey.vehicle), journey.timer.traffic
        self._work -= count / _LOOKS_A_CALL
        for index in range(count + 1):
            node, leaves = (steps[index - 1].node, steps[index - 1].departure) if index else position[:2]
            if index and origin:
                has_goods |= (
                    steps[index - 1].source == origin.vehicle and steps[index - 1].kind is not StepKind.STOP
                )
            if index < own.kept:
                continue
            via = 0.0 if has_goods else journey.timer.drive(node, source)
            step = journey.timer.step(node if has_goods else source, call)
            begins = max(traffic.arrival(leaves, via + step.drive), problem.ready.item(stop))
            late, detour = max(0.0, begins - problem.due.item(stop)), via + step.drive
            if index < len(steps):
                onward = journey.timer.drive(stop, steps[index].node)
                arrives = traffic.arrival(begins + step.stay, onward)
                late += max(0.0, arrives - steps[index].begins - slack[index])
                detour += onward - steps[index].drive
            if begins <= closes or self._is_on_board(own, stop):
                places.append(_Place(late, detour, number, index))
        best = sorted(places)[:_A_VEHICLE]
        yield from best
        if places and origin is None and self._is_on_board(own, stop) and places[0] not in best:
            yield places[0]  # delivered first, its goods take the least room
        can_reload = journey.has_left or journey.vehicle.reload_depots
        if (
            places
            and places[-1].position == count
            and count
            and can_reload
            and steps[count - 1].kind not in AT_DEPOT
        ):
            yield places[-1]._replace(detour=places[-1].detour + SLACK, reloads=True)


def _calls(outlook: Outlook) -> list[Call]:
    return [call for call in outlook.calls if call.kind is not StepKind.START]


def _cost(outlook: Outlook) -> float:
    return outlook.route.cost if outlook.route else 0.0


def _is_worse(one: Outlook, other: Outlook) -> bool:
    """Whether it breaks a rule, other than a window, more than the other does."""
    return one.impossible > other.impossible or one.overtime > other.overtime + SLACK * 10 + TOLERANCE
