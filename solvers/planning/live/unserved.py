"""Why each stop is unserved on a day that is not as planned, and what would cure it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

from solvers.diagnostics.orders import Order, may_serve
from solvers.diagnostics.reasons import InfeasibilityChecker
from solvers.model.wording import listing, moment
from solvers.planning.live.commitments import Commitment
from solvers.planning.live.events import EventKind
from solvers.planning.live.journey import Journey, Outlook
from solvers.planning.live.state import DayState, Where
from solvers.planning.live.steps import Call, StepKind

_WORK = 10_000  # calls that are timed, in all. A page is waiting
_VEHICLES, _PLACES = 3, 4  # tried for one order, and on each of their routes


def explain_rest(state: DayState) -> list[tuple[int, str, str]]:
    """Each unserved stop, with its reason and its cure."""
    explainer = _Explainer(state)
    return [(stop, *explainer.explain(stop)) for stop in state.solution.unserved]


class _Explainer:
    def __init__(self, state: DayState) -> None:
        self.state, self.tracker, self.problem = state, state.tracker, state.problem
        self.checker, self._work = InfeasibilityChecker(state.problem), _WORK
        self._kept = cache(lambda journey: Commitment(journey, state.plan).kept)
        self._journeys = sorted(self._available(), key=lambda journey: len(journey.outlook.calls))

    def explain(self, stop: int) -> tuple[str, str]:
        state, problem = self.state, self.problem
        goods, pickup = state.goods_of(stop), self.tracker.pickup_of.get(stop)
        mark = None if pickup is None else state.marks.get(problem.ids[pickup])
        if goods.where is Where.STRANDED:
            at = f" at {problem.label(self.tracker.node_of[goods.place])}" if goods.place else ""
            cure = f"Re-plan to have them fetched, or put {goods.vehicle} back."
            reason = f"Its goods are stranded aboard {goods.vehicle}, which is out of service{at}."
            return " ".join([reason, *self._misses(stop)[0]]), cure
        if goods.where is Where.ABOARD:
            return (
                f"Its goods are aboard {goods.vehicle}, and it is not on that route.",
                "Re-plan, or cancel it.",
            )
        if pickup is not None and mark and mark.kind is EventKind.FAILED:
            return f"Its pickup at {problem.label(pickup)} failed.", "Try the pickup again."
        if out := [j.name for j in state.journeys.values() if j.is_out and stop in j.past.route]:
            return f"{listing(out)} is out of service.", "Re-plan, or put it back."
        if state.now is not None and (closes := problem.due.item(stop)) < state.now:
            closed = moment(closes, problem.clock_times)
            return f"Its time window closed at {closed}.", "Give it a later window, or cancel it."
        if proof := self.checker.reason(self._order(stop)):
            return f"{proof.reason[0].upper()}{proof.reason[1:]}.", proof.cure
        sentences, cure = self._misses(stop)
        return " ".join(sentences) or "It is on no route in what is left of the day.", cure

    def _available(self) -> Iterator[Journey]:
        """The vehicles that may take more: those in use, and one of each type that is not."""
        state, fleet, limit = self.state, self.problem.fleet, self.problem.rules.max_vehicles
        numbers = set(state.journeys)
        if limit is None or state.solution.vehicles < limit:
            for index in range(len(fleet.kinds)):
                numbers.update(islice((k for k in fleet.numbers(index) if k not in state.journeys), 1))
        return map(state.journey, sorted(numbers - state.out_of_service - state.plan.sealed))

    def _order(self, stop: int) -> Order:
        """The stop and its shipment's other end, unless that has been visited."""
        ends = self.tracker.pickup_of.get(stop), stop, self.tracker.drop_of.get(stop)
        return tuple(end for end in ends if end is not None and self.problem.ids[end] not in self.state.marks)

    def _misses(self, stop: int) -> tuple[list[str], str]:
        """What the suitable vehicles with the least left to do would break by taking it, and the cure."""
        order, fleet = self._order(stop), self.problem.fleet
        able = [j for j in self._journeys if may_serve(self.problem, fleet.identify(j.number)[0], order)]
        if not able:
            return [
                "No suitable vehicle is free to take it."
            ], "Put one back or unlock it, or cancel the order."
        if self._work <= 0:
            return [], "If re-planning finds no place, change the order or cancel it."
        sentences = ["No room was found in the rest of the day."]
        for journey in able[:_VEHICLES]:
            before, after = journey.outlook, min(self._tried(journey, order), key=lambda own: own.badness)
            if after.badness <= before.badness:
                return [f"It would fit on {journey.name}."], "Add it there, or re-plan."
            # Late stops are listed first, and are the least of the obstacles.
            faults = [fault for fault in after.faults if fault not in before.faults] or after.faults
            sentences.append(f"With it, {journey.name} {faults[-1]}.")
        return sentences, "Ease that rule, add a vehicle, or cancel the order."

    def _tried(self, journey: Journey, order: Order) -> Iterator[Outlook]:
        """The vehicle's day with the order at its likeliest places, at its end, and on a further trip."""
        calls = [call for call in journey.outlook.calls if call.kind is not StepKind.START]
        steps = [s for s in journey.outlook.steps if s.kind not in (StepKind.START, StepKind.BREAK)]
        new, drive, stop = [Call(StepKind.STOP, end) for end in order], journey.timer.drive, order[0]

        def promise(index: int) -> tuple[bool, float]:
            node, leaves = (
                (steps[index - 1].node, steps[index - 1].departure) if index else journey.position[:2]
            )
            there, onward = drive(node, stop), steps[index]
            arrives = journey.timer.traffic.arrival(leaves, there)
            is_open = self.problem.ready[stop] <= onward.begins and arrives <= self.problem.due[stop]
            return not is_open, there + drive(stop, onward.node) - onward.drive

        places = sorted(range(self._kept(journey), len(calls)), key=promise)[:_PLACES]
        itineraries: list[Sequence[Call]] = [[*calls[:n], *new, *calls[n:]] for n in (*places, len(calls))]
        if calls and journey.vehicle.reload_depots:
            itineraries.append([*calls, Call(StepKind.RELOAD, journey.vehicle.reload_depots[0]), *new])
        self._work -= len(itineraries) * (len(calls) + 3)
        return map(journey.outlook_of, itineraries)
