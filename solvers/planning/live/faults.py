"""The rules that the rest of a vehicle's day breaks, worded to follow the vehicle's name."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from operator import gt

from solvers.evaluation.routes import barred_breaks, laden_breaks
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.rules import Backhauls
from solvers.model.solution import Route
from solvers.model.wording import counted, listing, moment
from solvers.planning.live.goods import Hold, Supply
from solvers.planning.live.past import Past
from solvers.planning.live.steps import AT_DEPOT, Step, StepKind, is_reload


class FaultChecker:
    def __init__(self, past: Past, hold: Hold) -> None:
        self.past, self.hold, self.has_left = past, hold, bool(past.steps)
        self.tracker, self.problem, self.timer = past.tracker, past.problem, past.timer
        self.vehicle = past.timer.vehicle

    def _clock(self, time: float) -> str:
        return moment(time, self.problem.clock_times)

    def late_faults(self, steps: Sequence[Step]) -> Iterator[str]:
        for step in steps:
            if step.late and step.node is not None:
                closes = self.problem.due.item(step.node)
                yield self._reaches(step.node, closes + step.late, closes)

    def _reaches(self, node: int, time: float, closes: float) -> str:
        where = self.tracker.evaluator.name(node)
        return f"reaches {where} at {self._clock(time)}, after it closes at {self._clock(closes)}"

    def limit_faults(self, route: Route, steps: Sequence[Step]) -> tuple[list[str], float]:
        """The limits on the whole day that are passed, and by how much. Only stops ahead can pass them."""
        problem, vehicle = self.problem, self.vehicle
        if not any(step.kind is StepKind.STOP for step in steps):
            return [], 0.0
        unladen = replace(route, peak_loads=self.tracker.nothing)
        faults = list(self.tracker.evaluator.limit_faults(vehicle, unladen))
        stops = problem.stop_count(vehicle, route.customers)
        overs = [
            route.duration - vehicle.max_duration,
            route.driving - vehicle.max_driving,
            route.distance - vehicle.max_distance,
            0 if vehicle.max_stops is None else stops - vehicle.max_stops,
            route.end - (closes := problem.latest_end(vehicle)),
            *(step.late for step in steps if step.kind in AT_DEPOT),
        ]
        if route.end > closes + TOLERANCE:
            if vehicle.end is None or closes < problem.due[vehicle.end]:
                faults.append(
                    f"ends at {self._clock(route.end)}, after its shift ends at {self._clock(closes)}"
                )
            else:
                faults.append(self._reaches(vehicle.end, route.end, closes))
        if not self.has_left and vehicle.start is not None and problem.vehicles:
            overs.append(route.start - (closes := problem.due.item(vehicle.start)))
            if overs[-1] > TOLERANCE:
                faults.append(
                    f"cannot set out before {self._clock(route.start)}, and must by {self._clock(closes)}"
                )
        return faults, math.fsum(over for over in overs if over > TOLERANCE)

    def goods_faults(self, supply: Supply) -> Iterator[str]:
        label, tracker = self.problem.label, self.tracker
        for where in dict.fromkeys(where for _, where in supply.missing if where):
            stops = listing([label(stop) for stop, own in supply.missing if own == where])
            yield f"does not have the goods for {stops}, which are {where}"
        for stop in (stop for stop, where in supply.missing if not where):
            yield f"drops at {label(stop)} without having picked up at {label(tracker.pickup_of[stop])}"
        stops_ahead = {call.node for call in supply.calls if call.kind is StepKind.STOP}
        for pickup in stops_ahead & tracker.drop_of.keys():
            if (drop := tracker.drop_of[pickup or 0]) not in stops_ahead:
                yield f"picks up at {label(pickup or 0)}, but does not drop at {label(drop)}"

    def rule_faults(self, route: Route, steps: Sequence[Step]) -> Iterator[str]:
        evaluator, vehicle, problem = self.tracker.evaluator, self.vehicle, self.problem
        calls = [step for step in steps if step.kind is not StepKind.BREAK]
        # A load that is aboard already is no fault of the plan. Adding to it is.
        loads = pairwise([self.hold.shown, *(step.loads for step in calls)])
        rises = [[b if b > a + TOLERANCE else 0.0 for a, b in zip(*pair, strict=True)] for pair in loads]
        peaks = tuple(map(max, zip(*rises, strict=True)))
        if any(map(gt, peaks, vehicle.capacity)):
            bare = replace(route, peak_loads=peaks, duration=0.0, driving=0.0, distance=0.0, customers=())
            yield from evaluator.limit_faults(vehicle, bare)
        stops = tuple(step.node or 0 for step in calls if step.kind is StepKind.STOP)
        yield from evaluator.access_faults(replace(route, customers=stops, stops=stops))
        for depot in sorted(
            {step.node or 0 for step in calls if step.is_listed} - set(vehicle.reload_depots)
        ):
            yield f"has {evaluator.name(depot)} among its stops, where its vehicle may not reload"
        more, most = sum(map(is_reload, calls)), vehicle.max_reloads
        if most is not None and more and (reloads := more + sum(map(is_reload, self.past.steps))) > most:
            yield f"reloads {counted(reloads, 'time')}; the limit is {most}"
        yield from evaluator.closed_leg_faults(route.vehicle, self.closed_legs(steps))
        breaks = (step for step in steps if step.kind is StepKind.BREAK and not step.is_past)
        if any(step.number in barred_breaks(vehicle, step.loads) for step in breaks):
            yield laden_breaks(vehicle)
        if problem.rules.backhauls is not Backhauls.MIXED and problem.pickup is not None:
            yield from self._backhaul_faults(calls)

    def closed_legs(self, steps: Sequence[Step]) -> list[tuple[int, int]]:
        """The legs into these steps ahead that the vehicle cannot drive."""
        calls = [step for step in steps if step.kind is not StepKind.BREAK]
        nodes = [self.past.place if self.has_left else None, *(step.node for step in calls)]
        legs = (leg for leg, step in zip(pairwise(nodes), calls, strict=True) if not step.leg)
        return [
            (a, b)
            for a, b in legs
            if a is not None
            and b is not None
            and math.inf in (self.timer.length(a, b), self.timer.time(a, b))
        ]

    def _backhaul_faults(self, calls: Sequence[Step]) -> Iterator[str]:
        # The trip so far stands in as one delivery, since its order can no longer be changed.
        so_far = takewhile(lambda step: step.kind not in AT_DEPOT, reversed(self.past.steps))
        trip = [s.node or 0 for s in so_far if s.kind is StepKind.STOP and self.problem.delivers[s.node]][:1]
        for step in calls:
            if step.kind in AT_DEPOT:
                yield from self.tracker.evaluator.backhaul_faults(trip)
                trip = []
            elif step.kind is StepKind.STOP:
                trip.append(step.node or 0)
