"""A re-plan: from the state of the day to a problem to search, and from its answer to the next state."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from solvers.evaluation.routes import RouteEvaluator
from solvers.model.baseline import Baseline
from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.model.vehicles import by_vehicle
from solvers.planning.identities import find_vehicle
from solvers.planning.live.commitments import Commitment
from solvers.planning.live.events import Event, EventKind
from solvers.planning.live.mending import Mender
from solvers.planning.live.rest import Rest
from solvers.planning.live.revising import detours_in, replanned
from solvers.planning.live.state import DayState
from solvers.planning.live.steps import Call, StepKind, stops_in
from solvers.planning.live.tracker import Tracker
from solvers.planning.rounds import carry, tidy
from solvers.planning.starting import clear_gain, familiar, keeps_holds, steady, undisturbed
from solvers.planning.visits import with_room_for_visits


class Replanning:
    """Search `problem` from `start()`, and give the routes to `proposal`."""

    def __init__(
        self,
        state: DayState,
        tracker: Tracker | None = None,
        events: Iterable[Event] = (),
        changed: Collection[str] = (),
    ) -> None:
        """`tracker` has the changed orders, and `changed` the ids of those whose place in the plan is open.

        `events` come with the re-plan: vehicles are taken out or put back, and stops are tried again.
        """
        self.before, self.tracker, self.events = state, tracker or state.tracker, tuple(events)
        retried = [event.stop for event in self.events if event.kind is EventKind.RETRY]
        self._retried = self.tracker.nodes(retried)
        self._loose = self.tracker.nodes({*changed, *retried}.difference(_overruled(state)))
        self.carried = carried(state, self.tracker, self.events)
        """The day on the changed orders, before any has been given a new place."""
        plan, self._rest = self.carried.plan, None
        if self.carried.is_under_way:
            self._rest = self._feasible_rest()
            problem, plan = self._rest.problem, self._rest.baseline
        else:
            problem, plan = (
                self.tracker.problem,
                replace(plan, sealed=plan.sealed | self.carried.out_of_service),
            )
        self.node_of = {own_id: node for node, own_id in enumerate(problem.ids)}
        loose = [
            self.node_of[own] for s in self._loose if (own := self.tracker.problem.ids[s]) in self.node_of
        ]
        self.problem, self._start = with_room_for_visits(problem, plan, loose)

    def start(self, *, is_free: bool = False) -> Baseline:
        """What the search starts from. Unless it is free, a stop changes vehicle only for a clear gain."""
        return self._start if is_free else replace(self._start, switch_cost=self._switch_cost)

    def searched(self, *, is_free: bool = False) -> Problem:
        return replace(self.problem, baseline=self.start(is_free=is_free))

    @cached_property
    def _switch_cost(self) -> float:
        # An anchor's long stay is no part of what a stop costs, so the whole day is averaged.
        state = self.carried
        if self._rest is None:
            return steady(self.problem, self._start).switch_cost
        return clear_gain(state.solution.routes)

    def proposal(self, routes: Routes | None, *, is_free: bool = False) -> DayState | None:
        """The day with the search's routes after its past. A day under way has one even without routes."""
        start, found = self.start(is_free=is_free), None if routes is None else [list(own) for own in routes]
        if found is not None:
            found = undisturbed(RouteEvaluator(self.problem), start, familiar(self.problem, start, found))
        if self._rest is not None:
            return self._stitched(self._rest, start.routes if found is None else found, self._owed())
        if found is None or not keeps_holds(start, found):
            return None
        plan = replace(self.carried.plan, routes=tuple(map(tuple, found)))
        return replanned(self.before, self.tracker, plan, {}, self.events)

    def with_stops(self, stops: Collection[int]) -> DayState:
        """The day under way with these stops added where they are least late, and without a search."""
        assert self._rest is not None
        return self._stitched(
            self._rest, self._start.routes, self._owed().intersection([*stops, *self.carried.plan.vehicle_of])
        )

    def _feasible_rest(self) -> Rest:
        state = self.carried
        vehicles = range(max(state.journeys, default=-1) + 1)
        commitments = {
            k: Commitment(state.journey(k), state.plan, self._loose, self._retried) for k in vehicles
        }
        rest = Rest(state, commitments)
        if not (overstrained := list(rest.overstrained())):
            return rest
        for number in overstrained:
            commitments[number].is_sealed = True
        return Rest(state, commitments)

    def _stitched(self, rest: Rest, routes: Sequence[Sequence[int]], owed: set[int]) -> DayState:
        state, problem = self.carried, self.tracker.problem
        answer = {number: rest.calls(route) for number, route in enumerate(routes) if route}
        itineraries = Mender(state, rest.commitments).mended(answer, owed)
        whole, detours = {}, {}
        for number, calls in itineraries.items():
            whole[number], calls = self._route(number, calls)
            detours[problem.fleet.name(number)] = detours_in(self.tracker, calls)
        old = state.plan
        locked = {}
        for number in old.locked:
            held = [node for node in old.fixed_start(number) if node in problem.stops]
            locked[number] = max(
                (n for n, node in enumerate(whole.get(number, ()), 1) if node in held), default=0
            )
        plan = Baseline(
            routes=tuple(map(tuple, by_vehicle({number: route for number, route in whole.items() if route}))),
            pinned=frozenset(s for s in old.pinned if s in whole.get(old.vehicle_of[s], ())),
            locked=locked,
            sealed=old.sealed,
        )
        return replanned(self.before, self.tracker, plan, detours, self.events)

    def _route(self, number: int, calls: Sequence[Call]) -> tuple[list[int], list[Call]]:
        """The vehicle's route for the whole day, and its calls ahead, each saying whether that lists it."""
        journey, problem = self.carried.journey(number), self.tracker.problem
        route = [
            self.tracker.node_of[step.id]
            for step in journey.past.steps
            if step.is_listed or (step.outcome and not step.is_attempt)
        ]
        told, is_after_stop = [], bool(route) and route[-1] in problem.stops
        for call in calls:
            if call.kind is StepKind.RELOAD:
                is_usual = call.node in journey.vehicle.reload_depots and bool(call.goods or call.is_listed)
                call = call._replace(is_listed=is_after_stop and is_usual)
            route += [call.node or 0] * (call.kind is StepKind.STOP or call.is_listed)
            told.append(call)
            is_after_stop = call.kind is StepKind.STOP
        return tidy(problem, route), told

    def _owed(self) -> set[int]:
        """The stops that are served late rather than not at all: those planned, loaded, new or changed."""
        before, state, tracker = self.before, self.carried, self.tracker
        problem, left_out = tracker.problem, {before.problem.ids[s] for s in before.solution.unserved}
        left_out -= {before.problem.ids[node] for node in before.plan.vehicle_of}
        left_out -= {lot.order for lot in state.stock.holdings}
        owed = (set(problem.stops) - tracker.nodes(left_out)) | self._loose
        owed -= tracker.nodes(state.marks)
        fixed = (
            {stop for own in self._rest.commitments.values() for stop in stops_in(own.fixed)}
            if self._rest
            else ()
        )
        for pickup, drop in tracker.drop_of.items():
            if tracker.needs[drop][-1][0] not in state.stock.holdings and pickup not in fixed:
                owed -= {drop, pickup} if problem.ids[drop] in state.marks else {drop}
        return {stop for stop in owed if not problem.is_optional(stop)}


def _overruled(state: DayState) -> Iterator[str]:
    """The stops whose goods have left on a vehicle that may not serve them, as a planner decided."""
    problem = state.problem
    for number, journey in state.journeys.items():
        vehicle_type, aboard = problem.fleet.identify(number)[0], {lot.order for lot in journey.hold.lots}
        for stop in stops_in(journey.outlook.calls):
            if problem.ids[stop] in aboard and not problem.may_serve(vehicle_type, stop):
                yield problem.ids[stop]


def carried(state: DayState, tracker: Tracker, events: Sequence[Event] = ()) -> DayState:
    """The day's routes on changed orders. A vehicle that is out of service keeps only what it has visited."""
    problem = tracker.problem
    plan = carry(state.problem, state.plan, problem)
    back = {
        find_vehicle(problem.fleet, event.vehicle) for event in events if event.kind is EventKind.PUT_BACK
    }
    plan = replace(plan, sealed=plan.sealed - back)
    after = replanned(state, tracker, plan, None, events)
    out, marked = after.out_of_service, tracker.nodes(after.marks)
    dropped = {stop for k in out for stop in plan.route(k) if stop in problem.stops and stop not in marked}
    if not dropped:
        return after
    plan = replace(
        plan,
        routes=tuple(tuple(tidy(problem, (n for n in route if n not in dropped))) for route in plan.routes),
        pinned=plan.pinned - dropped,
        locked={number: count for number, count in plan.locked.items() if number not in out},
        sealed=plan.sealed - {number for number in out if plan.route(number)},
    )
    return replanned(state, tracker, plan, None, events)


def accepted(state: DayState, proposal: DayState, events: Sequence[Event] = ()) -> DayState | None:
    """A proposal on the day as it is by now, or None if what has happened since goes against it.

    `events` are those that came with the re-plan.
    """
    detours = {name: briefing.detours for name, briefing in proposal.record.briefings.items()}
    # A vehicle that is taken out has stood still since the proposal was made.
    stopped = [event for event in events if event.kind is EventKind.OUT_OF_SERVICE]
    state = DayState(
        state.tracker, state.plan, [*state.events, *stopped], state.record, state.clock, state.made
    )
    after = replanned(state, proposal.tracker, proposal.plan, detours, events)
    if after.out_of_service != proposal.out_of_service:
        return None
    for number in {*after.journeys, *proposal.journeys}:
        one, other = after.journey(number), proposal.journey(number)
        visits = [
            [(s.id, s.is_attempt) for s in own.steps if s.kind is StepKind.STOP] for own in (one, other)
        ]
        driven = [own.outlook.route.distance if own.outlook.route else 0.0 for own in (one, other)]
        if (
            visits[0] != visits[1]
            or driven[0] > driven[1] + 1e-6
            or len(one.outlook.missing) > len(other.outlook.missing)
        ):
            return None
    return after
