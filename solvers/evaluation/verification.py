"""The independent checker of solutions, in plain Python that shares nothing with the search."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from solvers.evaluation.amounts import checked_amounts
from solvers.evaluation.balance import imbalance_cost
from solvers.evaluation.routes import RouteEvaluator
from solvers.model.parts import Parted, cut, parted
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Costs, Part, Route, Routes, Shortfall, Solution, amounts_of
from solvers.model.wording import listing

_Assignment = dict[int, tuple[int, ...]]  # each vehicle's stops


def verify(problem: Problem, routes: Routes) -> Solution:
    """Cost the routes from scratch and name every rule they break."""
    return Verifier(problem).verify(routes)


class Verifier:
    """Verifies one set of routes after another, and evaluates only those that the last set did not have."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.evaluator = problem, RouteEvaluator(problem)
        self._evaluated: dict[tuple[int, tuple[int, ...]], tuple[Route, list[str]]] = {}

    def verify(self, routes: Routes) -> Solution:
        problem = self.problem
        given = [tuple(route) for route in routes]
        if any(Part in set(map(type, route)) for route in given):
            return _verified_in_parts(problem, given)
        listed = [tuple(map(operator.index, route)) for route in given]
        assigned = {k: stops for k, stops in enumerate(listed) if stops}
        seen = Counter(stop for stops in assigned.values() for stop in stops)
        known = range(problem.size)
        missing = [stop for stop in problem.stops if stop not in seen and not problem.is_optional(stop)]
        violations = list(self._coverage_faults(seen, known, missing))
        is_garbled = len(violations) > (bool(missing) and not problem.rules.allow_unserved)
        if is_garbled:
            assigned = {
                k: kept for k, stops in assigned.items() if (kept := tuple(s for s in stops if s in known))
            }
        size = problem.fleet.size
        if size is not None and max(assigned, default=0) >= size:
            violations.append(f"There is a route for vehicle {max(assigned) + 1}; the fleet has {size}.")
            assigned, is_garbled = {k: stops for k, stops in assigned.items() if k < size}, True
        self._evaluated = {
            key: self._evaluated.get(key) or self.evaluator.evaluate(key[1], key[0])
            for key in assigned.items()
        }
        return self.verdict(list(self._evaluated.values()), violations, seen, is_garbled=is_garbled)

    def verdict(
        self,
        evaluated: Sequence[tuple[Route, Sequence[str]]],
        violations: Sequence[str],
        served: Collection[int],
        *,
        is_garbled: bool = False,
    ) -> Solution:
        """The solution that these routes make, each of which comes with the rules that it breaks."""
        problem, costed = self.problem, tuple(route for route, _ in evaluated)
        assigned = {route.vehicle: route.stops for route in costed}
        unserved = tuple(stop for stop in problem.stops if stop not in served)
        violations = list(violations)
        for route, faults in evaluated:
            violations += [f"{route_name(problem, route.vehicle)} {fault}." for fault in faults]
        fleet = problem.rules.max_vehicles
        if fleet is not None and len(costed) > fleet:
            violations.append(f"The routes need {len(costed)} vehicles; the fleet has {fleet}.")
        violations += [*self._edge_faults(assigned), *self._baseline_faults(assigned)]
        switched = self._switched(assigned)
        return Solution(
            routes=costed,
            distance=math.fsum(route.distance for route in costed),
            violations=tuple(violations),
            complete=not is_garbled and all(map(problem.is_optional, unserved)),
            costs=self._costs(costed, unserved),
            unserved=unserved,
            shortfall=self._shortfall(unserved),
            is_garbled=is_garbled,
            switched=switched,
            switch_cost=len(switched) * problem.baseline.switch_cost if problem.baseline else 0.0,
        )

    def _coverage_faults(self, seen: Counter[int], known: range, missing: list[int]) -> Iterator[str]:
        problem, stops = self.problem, self.problem.stops
        if unknown := [str(stop) for stop in seen if stop not in known]:
            numbered = f"Customers are numbered {problem.depots} to {problem.size - 1}."
            yield f"No such customer: {listing(unknown)}. {numbered}"
        if missing and not problem.rules.allow_unserved:
            yield f"Not visited: {listing([problem.label(stop) for stop in missing])}."
        if repeated := [problem.label(stop) for stop, times in seen.items() if times > 1 and stop in stops]:
            may_be_split = any(seen[stop] > 1 for stop in problem.splittable)
            yield f"Visited more than once: {listing(repeated)}." + " Give each part's amount." * may_be_split

    def _edge_faults(self, assigned: _Assignment) -> Iterator[str]:
        problem = self.problem
        if not problem.fixed_edges:
            return
        paths = ((problem.fleet[k].start, *stops, problem.fleet[k].end) for k, stops in assigned.items())
        driven = {frozenset(leg) for path in paths for leg in pairwise(path)}
        for one, other in problem.fixed_edges:
            if frozenset((one, other)) not in driven:
                yield f"The fixed edge between {problem.label(one)} and {problem.label(other)} is not used."

    def _baseline_faults(self, assigned: _Assignment) -> Iterator[str]:
        problem, baseline = self.problem, self.problem.baseline
        if baseline is None:
            return
        for vehicle in sorted({*baseline.sealed, *baseline.locked}):
            fixed, stops = baseline.fixed_start(vehicle), assigned.get(vehicle, ())
            if fixed != (stops if vehicle in baseline.sealed else stops[: len(fixed)]):
                fault = "changes stops that are locked" if fixed else "is out of service"
                yield f"{route_name(problem, vehicle)} {fault}."
        for stop in sorted(baseline.pinned):
            if stop not in assigned.get(vehicle := baseline.vehicle_of[stop], ()):
                yield f"Customer {problem.label(stop)} is pinned to {problem.fleet.name(vehicle)}."

    def _switched(self, assigned: _Assignment) -> tuple[int, ...]:
        if (baseline := self.problem.baseline) is None:
            return ()
        served = ((k, stop) for k, stops in assigned.items() for stop in stops if stop >= self.problem.depots)
        return tuple(stop for k, stop in served if baseline.vehicle_of.get(stop, k) != k)

    def _costs(self, routes: Sequence[Route], unserved: Sequence[int]) -> Costs:
        problem, prize = self.problem, self.problem.prize
        driven = Costs(*map(math.fsum, zip(*(route.costs for route in routes), strict=True)))
        forgone = 0.0 if prize is None else math.fsum(prize[s] for s in unserved if problem.is_optional(s))
        return driven._replace(prizes=forgone, imbalance=imbalance_cost(problem, routes))

    def _shortfall(self, unserved: Sequence[int]) -> Shortfall:
        problem = self.problem
        required = [stop for stop in unserved if not problem.is_optional(stop)]
        priority = problem.priority if problem.rules.objective is Objective.PRIORITY else None
        return Shortfall(
            required_priority=0.0 if priority is None else math.fsum(priority[required]),
            required=len(required),
            priority=0.0 if priority is None else math.fsum(priority[list(unserved)]),
            optional=sum(bool(problem.wanted[stop]) for stop in unserved),
        )


def _verified_in_parts(problem: Problem, routes: Routes) -> Solution:
    """The verdict on the problem that has a stop for each part, in terms of the orders."""
    checked, faults = checked_amounts(problem, routes)
    made, listed = parted(problem, checked)
    found, origin = verify(made.problem, listed), made.origin
    if faults:
        # Without sound amounts, the loads on the routes mean nothing.
        found = replace(found, violations=tuple(faults), complete=False, is_garbled=True)
    as_given = {
        node: stop
        for pair in zip(listed, checked, strict=True)
        for node, stop in zip(*pair, strict=True)
        if isinstance(stop, Part)
    }

    def of_orders(nodes: Sequence[int]) -> tuple[int, ...]:
        return tuple(as_given.get(node, node) for node in nodes)

    forced = {order for stop in made.nodes if not (order := problem.splittable[stop]).is_shared}
    return replace(
        found,
        routes=tuple(
            replace(route, stops=of_orders(route.stops), customers=of_orders(route.customers))
            for route in found.routes
        ),
        switched=tuple(origin[stop] for stop in found.switched),
        extra_parts=sum(max(0, len(made.nodes[own.nodes[0]]) - own.fewest_parts) for own in forced),
    )


def in_parts(problem: Problem, solution: Solution) -> tuple[Parted, Solution]:
    """The problem with a stop for each of the solution's parts, and the solution on that."""
    routes = solution.as_lists()
    if not problem.splittable or amounts_of(routes) is None:
        return cut(problem, {}), solution
    made, listed = parted(problem, routes)
    found = verify(made.problem, listed)
    verdict = {name: getattr(solution, name) for name in ("violations", "complete", "is_garbled")}
    return made, replace(found, **verdict)


def route_name(problem: Problem, vehicle: int) -> str:
    return problem.fleet.name(vehicle) if problem.fleet[vehicle].name else f"Route {vehicle + 1}"
