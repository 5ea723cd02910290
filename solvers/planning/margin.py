"""A margin of time for drivers, by an earlier departure."""

from __future__ import annotations

import math
from dataclasses import replace

from solvers.evaluation.routes import RouteEvaluator
from solvers.evaluation.schedules import TOLERANCE
from solvers.model.rules import Balance
from solvers.model.solution import Route

MARGIN = 15.0  # minutes


def with_margin(evaluator: RouteEvaluator, route: Route) -> Route:
    """The route with a slightly earlier departure and the same end, if that breaks no rule and is free.

    A route that has to wait is verified leaving as late as it can, so it reaches some window as that closes.
    """
    problem = evaluator.problem
    vehicle, rules = problem.fleet[route.vehicle], problem.rules
    is_paid_for = vehicle.duty_cost > 0 or rules.balance is Balance.DURATION
    skips_a_break = any(pause.windows[-1][1] <= route.start for pause in vehicle.breaks)
    if not problem.clock_times or route.waiting <= TOLERANCE or is_paid_for or skips_a_break:
        return route
    traffic = problem.traffic_for(vehicle)
    in_time = traffic.departure(problem.ready.item(route.stops[0]), evaluator.legs(route).times[0])
    released = -math.inf if problem.release is None else problem.release[list(route.stops)].max()
    earliest = max(problem.earliest_start(vehicle), in_time, released)
    spare = vehicle.max_duration - route.duration if rules.waiting_counts else math.inf
    earlier = float(max(0.0, min(MARGIN, route.start - earliest, spare)))
    duration = route.duration + (earlier if rules.waiting_counts else 0.0)
    moved = replace(route, start=route.start - earlier, waiting=route.waiting + earlier, duration=duration)
    return _in_traffic(evaluator, moved) or route if traffic else moved


def _in_traffic(evaluator: RouteEvaluator, route: Route) -> Route | None:
    """The moved route with the driving that it has now. None if that changes its end, cost or verdict."""
    problem, calls = evaluator.problem, list(evaluator.calls(route))
    vehicle, more = problem.fleet[route.vehicle], math.fsum(call.driving for call in calls) - route.driving
    duration = route.duration + (0.0 if problem.rules.waiting_counts else more)
    if max(abs(calls[-1].arrival - route.end), abs(more) * vehicle.driving_cost) > TOLERANCE:
        return None
    route = replace(route, driving=route.driving + more, waiting=route.waiting - more, duration=duration)
    return None if any(evaluator.limit_faults(vehicle, route)) else route
