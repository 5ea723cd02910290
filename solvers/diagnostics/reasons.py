"""Proofs that no vehicle can serve an order, whatever else is or is not on its route."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.diagnostics.orders import Order, alike_types, may_serve
from solvers.diagnostics.travel import Legs, Measure, travel_for
from solvers.evaluation.cargo import cargo_of
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.splits import MAX_FURTHER_PARTS, MAX_PARTS, Splitter
from solvers.model.vehicles import Vehicle
from solvers.model.wording import amount, listing, moment, span, which_load

_AT_BEST = " even at the day's fastest pace"


class _Constraint(IntEnum):
    """The constraints in the order that they are checked, so a later one means a nearer miss."""

    LOAD = auto()
    STOPS = auto()
    ROAD = auto()
    WINDOW = auto()
    RETURN = auto()
    DURATION = auto()
    DRIVING = auto()
    DISTANCE = auto()


class InfeasibilityReason(NamedTuple):
    reason: str
    """A clause, to follow the order's name."""
    cure: str


class _Miss(NamedTuple):
    constraint: _Constraint
    excess: float
    reason: str  # "{vehicle}" stands for those that got this far
    cure: str


class InfeasibilityChecker:
    """Checks single orders against lower bounds on the load, time and distance that they take."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.travel = problem, travel_for(problem)
        self.types = {index: vtype for index, vtype in enumerate(problem.fleet.kinds) if vtype.count != 0}
        self._alike = alike_types(problem)
        self._loads = np.maximum(*cargo_of(problem)).tolist()
        self._has_closed_legs = Feature.CLOSED_LEGS in problem.features

    def reason(self, order: Order) -> InfeasibilityReason | None:
        """Why no vehicle can serve the order. None does not prove that one can."""
        able, misses = [], []
        for group in self._alike:
            if any(may_serve(self.problem, index, order) for index in group):
                able.append(vtype := self.types[group[0]])
                if self._miss(vtype, order, self.travel(vtype).direct) is None:
                    return None
        if not able:
            return self._barred(order)
        for vtype in able:
            if (miss := self._miss(vtype, order, self.travel(vtype).least)) is None:
                return None
            misses.append(miss)
        nearest = max(misses, key=lambda miss: (miss.constraint, -miss.excess))
        is_every = all(miss.constraint is nearest.constraint for miss in misses)
        is_every &= all(may_serve(self.problem, index, order) for index in self.types)
        words = {
            "{vehicle}": "vehicle" if is_every else "suitable vehicle",
            "{a vehicle}": "a vehicle" if self._are_alike else "the best-suited vehicle",
        }
        reason = nearest.reason
        for mark, word in words.items():
            reason = reason.replace(mark, word)
        is_load = nearest.constraint is _Constraint.LOAD
        return InfeasibilityReason(reason, nearest.cure + self._why_whole(order) if is_load else nearest.cure)

    def _why_whole(self, order: Order) -> str:
        """The end of the cure for an order that is too large, and is not split."""
        splitter = self._splitter
        if ban := splitter.ban(order):
            return f", or {ban}."
        if (own := splitter.order(order)).units == 1:
            return ": a single unit cannot be split."
        if order[0] in self.problem.splittable:
            most, whole = amount(own.amount_of(int(own.carried))), amount(own.amount)
            return f", or add a vehicle: even in parts, the fleet carries only {most} of its {whole}."
        check = ", or check the units"
        if not any(own.holds):
            if own.units > MAX_PARTS:
                return f"{check}: it would take more than {MAX_PARTS} parts."
            return f": even one of its {own.units:,} units is too large."
        if own.fewest_parts > MAX_PARTS:
            return f"{check}: it would take {own.fewest_parts:,} parts, and the limit is {MAX_PARTS}."
        return f"{check}: the orders would take over {MAX_FURTHER_PARTS:,} further parts in all."

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(self.problem)

    def _least_share(self, stop: int) -> float:
        """The least of an order that a vehicle must hold: one unit, if all its units can be carried."""
        own = self.problem.splittable.get(stop)
        return 1 / own.units if own and own.carried >= own.units else 1

    @cached_property
    def _are_alike(self) -> bool:
        return len({vtype.capacity for vtype in self.types.values()}) == 1

    @cached_property
    def _is_alone(self) -> list[bool]:
        locations = self.problem.locations
        return list((np.bincount(locations)[locations] == 1).tolist())

    def _stay(self, vtype: Vehicle, stop: int) -> float:
        """The least time at the stop. Set-up is certain only where no other node shares the place."""
        service, setup = (times.item(stop) for times in self.problem.stop_times(vtype))
        return float(service + setup if setup and self._is_alone[stop] else service)

    def _barred(self, order: Order) -> InfeasibilityReason:
        needed = frozenset().union(*(self.problem.skills.get(stop, ()) for stop in order))
        offered = [vtype.skills for vtype in self.types.values()]
        if lacking := needed.difference(*offered):
            cure = "Add a vehicle that has, or drop the need."
            return InfeasibilityReason(f"it needs {listing(sorted(lacking))}, which no vehicle has", cure)
        if not any(needed <= skills for skills in offered):
            cure = "Give one vehicle all of them."
            return InfeasibilityReason(
                f"it needs {listing(sorted(needed))}, and no one vehicle has them all", cure
            )
        which = f"that has {listing(sorted(needed))} " if needed else ""
        return InfeasibilityReason(
            f"no vehicle {which}is allowed to serve it", "Allow another vehicle there."
        )

    def _miss(self, vtype: Vehicle, order: Order, legs: Legs) -> _Miss | None:
        return next(self._misses(vtype, order, legs), None)

    def _misses(self, vtype: Vehicle, order: Order, legs: Legs) -> Iterator[_Miss]:
        problem = self.problem
        for stop in order:
            least = self._least_share(stop)
            pairs = enumerate(zip(self._loads[stop], vtype.capacity, strict=True))
            if over := [
                (index, load, room) for index, (load, room) in pairs if least * load > room + TOLERANCE
            ]:
                what = "demand" if problem.delivers[stop] else "load"
                loads = " and ".join(amount(load) + which_load(problem, index) for index, load, _ in over)
                rooms = " and ".join(amount(room) for _, _, room in over)
                reason = f"{what} {loads} is more than {{a vehicle}} carries ({rooms})"
                excess = sum(1 - room / load for _, load, room in over)
                yield _Miss(_Constraint.LOAD, excess, reason, "Raise the capacity")
        if vtype.max_stops is not None and vtype.max_stops < len(order):
            yield _Miss(
                _Constraint.STOPS, 0, "no {vehicle} may make that many stops", "Raise the limit on stops."
            )

        def along(measure: Measure) -> list[float]:
            leg, path = legs(measure), (vtype.start, *order, vtype.end)
            return [0.0 if a is None or b is None else leg(a, b) for a, b in pairwise(path)]

        if self._has_closed_legs:
            closed = [
                math.isinf(length + time)
                for length, time in zip(along("distance"), along("time"), strict=True)
            ]
            if any(closed):
                way = "to it" if any(closed[:-1]) else "back from it"
                reason = f"it is out of reach: every way {way} has a closed leg"
                cure = "Check its place, or open a leg."
                if problem.doors:  # measured on a map
                    reason = f"it is out of reach: no {{vehicle}} has a way {way} by road"
                    cure = "Check its position, the vehicles' sizes and the roads that routes avoid."
                yield _Miss(_Constraint.ROAD, 0, reason, cure)
        if problem.has_windows or min(vtype.shift[1], vtype.max_duration) < math.inf:
            yield from self._lateness(vtype, order, legs)
        traffic = problem.traffic_for(vtype)
        if (
            math.isfinite(vtype.max_driving)
            and (takes := traffic.fastest * sum(along("driving"))) > vtype.max_driving + TOLERANCE
        ):
            drive, limit = (span(time, problem.clock_times) for time in (takes, vtype.max_driving))
            reason = f"serving it alone takes {drive} of driving{_AT_BEST * bool(traffic)}"
            reason += f", more than the limit ({limit})"
            yield _Miss(
                _Constraint.DRIVING, takes - vtype.max_driving, reason, "Raise the limit on driving time."
            )
        if (
            math.isfinite(vtype.max_distance)
            and (far := sum(along("distance"))) > vtype.max_distance + TOLERANCE
        ):
            drive, limit = (
                f"{amount(round(d, 2))} {problem.distance_unit}".strip() for d in (far, vtype.max_distance)
            )
            reason = f"serving it alone is a drive of {drive}, more than the limit ({limit})"
            yield _Miss(
                _Constraint.DISTANCE, far - vtype.max_distance, reason, "Raise the limit on distance."
            )

    def _lateness(self, vtype: Vehicle, order: Order, legs: Legs) -> Iterator[_Miss]:
        problem, clock, travel = self.problem, self.problem.earliest_start(vtype), self.travel(vtype)
        arcs, in_traffic = (
            list(pairwise((vtype.start, *order, vtype.end))),
            " in traffic" * bool(travel.traffic),
        )
        release = -math.inf if problem.release is None else problem.release[list(order)].max()
        if not vtype.reload_depots:
            clock = max(clock, release)

        def at(time: float) -> str:
            return moment(time, problem.clock_times)

        def arrival(origin: int | None, target: int | None) -> float:
            is_leg = origin is not None and target is not None
            return travel.earliest_arrival(legs, origin or 0, target or 0, clock) if is_leg else clock

        for stop, arc in zip(order, arcs, strict=False):
            clock, due = max(arrival(*arc), release), problem.due.item(stop)
            if clock > due + TOLERANCE:
                end = "the" if len(order) == 1 else "the pickup's" if stop == order[0] else "the delivery's"
                last = " last" if stop in problem.windows else ""
                reason = (
                    f"{end}{last} time window closes at {at(due)}, "
                    f"but no {{vehicle}} can be there before {at(clock)}{in_traffic}"
                )
                is_held = release > problem.earliest_start(vtype)
                cure = "Widen the window, or release the goods sooner." if is_held else "Widen the window."
                yield _Miss(_Constraint.WINDOW, clock - due, reason, cure)
                return
            start = next(max(clock, a) for a, b in problem.windows_of(stop) if clock <= b + TOLERANCE)
            clock = start + self._stay(vtype, stop)
        clock = arrival(*arcs[-1])
        closes = math.inf if vtype.end is None else problem.due.item(vtype.end)
        if clock > (latest := min(closes, vtype.shift[1])) + TOLERANCE:
            state = "done" if vtype.end is None else "back"
            limit, cure = "the depot's time window closes", "Widen one of the two windows."
            if latest < closes:
                limit, cure = "the shift ends", "Lengthen the shift, or serve it sooner."
            who = "no vehicle can" if len(self.types) == 1 else "the best-suited vehicle cannot"
            reason = f"after serving it, {who} be {state} before {at(clock)}{in_traffic}"
            reason += f", but {limit} at {at(latest)}"
            yield _Miss(_Constraint.RETURN, clock - latest, reason, cure)
        trip = sum(travel.least_time(legs, a, b) for a, b in arcs if a is not None and b is not None)
        if (trip := trip + sum(self._stay(vtype, stop) for stop in order)) > vtype.max_duration + TOLERANCE:
            takes, most = (span(time, problem.clock_times) for time in (trip, vtype.max_duration))
            reason = f"serving it alone takes {takes}{_AT_BEST * bool(travel.traffic)}"
            reason += f", more than the duration limit ({most})"
            yield _Miss(_Constraint.DURATION, trip - vtype.max_duration, reason, "Raise the limit.")
