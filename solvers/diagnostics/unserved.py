"""Why each stop was left out, and what would cure it. It claims no more than it has shown."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from solvers.diagnostics.insertion import Insertion, InsertionEvaluator
from solvers.diagnostics.orders import Order, orders_of
from solvers.diagnostics.reasons import InfeasibilityChecker
from solvers.evaluation.routes import CARRIES, RouteEvaluator
from solvers.evaluation.verification import in_parts, route_name
from solvers.model.problem import Problem
from solvers.model.rules import Balance, Objective
from solvers.model.solution import Solution
from solvers.model.wording import amount

_STOPS_EVALUATED = 60_000  # in all, over the routes that are tried
_MOST_PLACES = 60  # tried for one order


@dataclass(frozen=True)
class Unserved:
    node: int
    reason: str
    cure: str
    """The reason and the cure are sentences that do not name the stop."""
    is_proven: bool
    """Whether no routes at all could serve it. Otherwise the reason holds for these routes."""

    def __str__(self) -> str:
        return f"{self.reason} {self.cure}"


class _Explanation(NamedTuple):
    reason: str
    cure: str
    is_proven: bool = False


def explain_unserved(problem: Problem, solution: Solution) -> list[Unserved]:
    """A reason for each stop of `solution.unserved`. Both ends of a shipment have the same."""
    left_out = set(solution.unserved)
    if not left_out:
        return []
    made, solution = in_parts(problem, solution)
    problem = made.problem
    orders = [order for order in orders_of(problem) if left_out.intersection(order)]
    explainer = _Explainer(problem, solution, len(orders))
    explanations: dict[int, _Explanation] = {}
    for order in orders:
        is_half = not left_out.issuperset(order)
        explanation = _HALF_SERVED if is_half else explainer.explain(order)
        explanations |= dict.fromkeys(order, explanation)
    return [Unserved(node, *explanations[node]) for node in solution.unserved]


_HALF_SERVED = _Explanation("The other end of its shipment is on a route.", "Put both ends on that route.")


class _Explainer:
    def __init__(self, problem: Problem, solution: Solution, orders: int) -> None:
        self.problem, self.checker = problem, InfeasibilityChecker(problem)
        self.inserter = InsertionEvaluator(RouteEvaluator(problem), solution.routes)
        stops_a_route = 2 + (problem.customers - len(solution.unserved)) // max(1, solution.vehicles)
        effort = 1 + max(len(vtype.breaks) for vtype in problem.fleet.kinds) ** 2 // 4  # of timing a stop
        self.places = max(1, min(_MOST_PLACES, _STOPS_EVALUATED // (orders * stops_a_route * effort)))

    def explain(self, order: Order) -> _Explanation:
        if proof := self.checker.reason(order):
            return _Explanation(f"{proof.reason[0].upper()}{proof.reason[1:]}.", proof.cure, True)
        if (own := self.problem.splittable.get(order[0])) and own.fewest_parts > 1:
            return self._in_parts(order, own.fewest_parts)
        tried = []
        for insertion in self.inserter.among_routes(order, self.places, nearest_miss=True):
            tried.append(insertion)
            if not insertion.faults:
                break
        idle = []
        for insertion in self.inserter.alone(order, is_idle=True):
            idle.append(insertion)
            if not insertion.faults and self.problem.prize is None:  # only a prize needs the cheapest
                break
        if fitting := [insertion for insertion in tried + idle if not insertion.faults]:
            return self._not_worth_it(order, min(fitting, key=self._extra))
        if not any(not insertion.faults for insertion in self.inserter.alone(order, is_idle=False)):
            nearest = min(
                self.inserter.alone(order, is_idle=False), key=lambda insertion: len(insertion.faults)
            )
            reason = f"No room was found for it. Even on a route of its own, {self._fault(nearest)}."
            return _Explanation(reason, "Ease that rule.")
        vehicles = "the vehicles that could serve it are in use" if idle else "the fleet is full"
        reason = f"It fits alone, but {vehicles}: no room was found on the routes."
        if tried:
            reason += f" At the likeliest place, {self._fault(tried[0])}."
        problem = self.problem
        is_ranked = problem.priority is not None and problem.rules.objective is Objective.PRIORITY
        return _Explanation(
            reason, f"Add a vehicle, or {'raise its priority' if is_ranked else 'leave out another stop'}."
        )

    def _in_parts(self, order: Order, parts: int) -> _Explanation:
        problem, needs = self.problem, f"It needs at least {parts} parts, and is served whole or not at all."
        if problem.is_optional(order[0]) and not problem.wanted[order[0]]:
            cure = "Raise its prize, or make it required."
            return _Explanation(f"{needs} No routes for them were found that its prize covers.", cure)
        return _Explanation(f"{needs} No room was found for all.", "Add a vehicle, or let one reload.")

    def _extra(self, insertion: Insertion) -> tuple[bool, float]:
        is_new = insertion.route.vehicle not in self.inserter.routes
        return is_new and self.problem.rules.objective is Objective.VEHICLES, insertion.extra_cost

    def _not_worth_it(self, order: Order, insertion: Insertion) -> _Explanation:
        problem = self.problem
        if problem.prize is not None and problem.is_optional(order[0]) and not problem.wanted[order[0]]:
            prize, (needs_vehicle, extra) = problem.prize[list(order)].sum(), self._extra(insertion)
            worth, cost = amount(round(prize, 2)), amount(round(extra, 2))
            if prize <= extra:
                reason = f"Its prize ({worth}) does not cover the cost of the cheapest detour found ({cost})."
                return _Explanation(reason, "Raise its prize, or make it required.")
            if needs_vehicle:
                return _Explanation(
                    "Room was found only on a further vehicle, and fewest vehicles come first.",
                    "Make it required.",
                )
            if problem.rules.balance is not Balance.NONE:
                reason = (
                    f"Its prize ({worth}) covers the detour ({cost}), but the routes' balance has a cost too."
                )
                return _Explanation(reason, "Raise its prize, or make it required.")
        where = route_name(problem, insertion.route.vehicle)
        return _Explanation(
            f"No rule keeps it out: it fits on {where}.", "Add it there, or solve for longer."
        )

    def _fault(self, insertion: Insertion) -> str:
        """The route's first fault in words; if that is an overload, every overload."""
        loads = list(takewhile(lambda fault: fault.startswith(CARRIES), insertion.faults))
        faults = ", and ".join(loads or insertion.faults[:1])
        return f"{route_name(self.problem, insertion.route.vehicle)} {faults}"
