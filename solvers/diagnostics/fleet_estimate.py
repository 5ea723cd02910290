"""How many vehicles would do: an answer backed by verified routes, found in plain Python without a worker."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.diagnostics.fleet_bound import fleet_bound
from solvers.diagnostics.insertion import InsertionEvaluator
from solvers.diagnostics.orders import orders_of
from solvers.evaluation.verification import Verifier
from solvers.model.drawing import drawing_positions
from solvers.model.parts import cut_in_units, fewest_cuts
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.model.vehicles import by_vehicle

MOST_CUSTOMERS = 3000
MOST_WITH_FLEET_RULES = 500  # under which a route takes longer to evaluate, and more positions fail
_POSITIONS_TRIED = 8
_ATTEMPTS_UP_TO = 300  # customers


def sufficient_fleet(problem: Problem) -> Solution | None:
    """Routes that keep every rule but the fleet limit. A solver may well need fewer vehicles."""
    if problem.customers > (MOST_WITH_FLEET_RULES if problem.features else MOST_CUSTOMERS):
        return None
    unlimited = with_unlimited_fleet(problem).with_rules(allow_unserved=False)
    best, bound = None, fleet_bound(unlimited)[0]
    for found in constructions(unlimited):
        if best is None or found.vehicles < best.vehicles:
            best = found
        if best.vehicles <= bound:
            break
    return best


def with_unlimited_fleet(problem: Problem) -> Problem:
    vehicles = tuple(replace(vtype, count=None if vtype.count else vtype.count) for vtype in problem.vehicles)
    return replace(problem.with_rules(max_vehicles=None), vehicles=vehicles, baseline=None)


def constructions(problem: Problem) -> Iterator[Solution]:
    """The feasible results of cheapest insertion, over a few sequences of the required stops.

    A route is opened only for an order that fits in no other, and on the largest vehicle. An order that no
    vehicle can carry is cut first, and the routes name its parts.
    """
    problem = cut_in_units(problem, fewest_cuts(problem)).problem
    verifier = Verifier(problem)
    order_at = {order[0]: order for order in orders_of(problem) if not problem.is_optional(order[0])}
    for stops in _sequences(problem):
        inserter = InsertionEvaluator(verifier.evaluator)
        # A trip that only collects may be ruled out, so the deliveries go first.
        for stop in sorted(filter(order_at.__contains__, stops), key=problem.only_collects.item):
            tried = inserter.among_routes(order_at[stop], _POSITIONS_TRIED)
            fitting = next((insertion for insertion in tried if not insertion.faults), None) or max(
                (alone for alone in inserter.alone(order_at[stop], is_idle=True) if not alone.faults),
                key=lambda alone: (problem.fleet[alone.route.vehicle].capacity, -alone.extra_cost),
                default=None,
            )
            if fitting is None:
                break
            inserter.update([fitting.route])
        else:
            found = verifier.verify(by_vehicle({k: list(r.stops) for k, r in inserter.routes.items()}))
            if found.feasible:
                yield found


def _sequences(problem: Problem) -> Iterator[list[int]]:
    """The stops by their angle round the depot; then, in a small problem, the hardest first."""
    x, y = (drawing_positions(problem) - drawing_positions(problem)[0]).T
    keys = [np.arctan2(y, x)]
    if problem.customers <= _ATTEMPTS_UP_TO:
        keys += [-problem.deliveries[:, 0], -np.hypot(x, y), problem.due - problem.ready]
    for key in keys:
        yield (np.argsort(key[1:], kind="stable") + 1).tolist()
