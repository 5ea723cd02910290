import math

import pytest

from solvers import InputError, Metric, Objective, Problem, Rules, verify
from solvers.evaluation import RouteEvaluator
from tests.solvers.support import on_a_line


def test_open_route_is_not_charged_for_the_return_leg():
    assert verify(on_a_line([0, 3, 7]), [[1, 2]]).distance == 14
    assert verify(on_a_line([0, 3, 7], open_routes=True), [[1, 2]]).distance == 7


@pytest.mark.parametrize(("rounding", "leg"), [("exact", 2.56), ("round", 3), ("ceil", 3), ("dimacs", 2.5)])
def test_each_leg_is_rounded_by_the_named_rule(rounding, leg):
    assert verify(on_a_line([0, 2.56], rounding=rounding), [[1]]).distance == pytest.approx(2 * leg)


def test_a_half_rounds_up_as_in_tsplib():
    assert verify(on_a_line([0, 2.5], rounding="round"), [[1]]).distance == 6


def test_a_quarter_of_the_equator_is_a_quarter_of_the_circumference():
    problem = Problem.create(
        coords=[(0, 0), (90, 0)], metric=Metric.GREAT_CIRCLE, rules=Rules(open_routes=True)
    )
    assert verify(problem, [[1]]).distance == pytest.approx(10007.56, abs=0.01)


def test_an_asymmetric_matrix_is_read_from_row_to_column():
    problem = Problem.create(matrix=[[0, 1, 50], [10, 0, 2], [4, 30, 0]])
    assert (verify(problem, [[1, 2]]).distance, verify(problem, [[2, 1]]).distance) == (7, 90)


@pytest.mark.parametrize(
    ("routes", "complaint"),
    [
        ([[1]], "Not visited: 2."),
        ([[1, 2], [2]], "more than once: 2"),
        ([[1, 2, 3]], "No such customer: 3"),
        ([[1, 2, -1]], "No such customer: -1"),
    ],
)
def test_each_customer_must_be_visited_once(routes, complaint):
    solution = verify(on_a_line([0, 1, 2]), routes)
    assert not solution.complete
    assert complaint in solution.violations[0]


def test_a_depot_among_the_stops_is_refused_where_vehicles_do_not_reload():
    assert verify(on_a_line([0, 1, 2]), [[1, 0, 2]]).violations == (
        "Route 1 has the depot among its stops, where its vehicle may not reload.",
    )


def test_route_k_is_that_of_vehicle_k_in_a_plain_problem_too():
    solution = verify(on_a_line([0, 1, 2], max_vehicles=2), [[1], [], [2]])
    assert (solution.feasible, solution.as_lists()) == (True, [[1], [], [2]])


def test_every_broken_rule_is_named():
    problem = on_a_line(
        [0, 5, 10, -1], demand=[0, 6, 6, 1], due=[99, 99, 8, 99], capacity=10, max_duration=19, max_vehicles=1
    )
    assert verify(problem, [[1, 2], [3]]).violations == (
        "Route 1 reaches customer 2 at 10, after it closes at 8.",
        "Route 1 carries 12; a vehicle holds 10.",
        "Route 1 lasts 20; the limit is 19.",
        "The routes need 2 vehicles; the fleet has 1.",
    )


def test_floating_point_noise_does_not_break_a_limit():
    assert verify(on_a_line([0, 1, 2], demand=[0, 0.1, 0.2], capacity=0.3), [[1, 2]]).feasible


def test_the_depot_closes_only_for_routes_that_return():
    problem = on_a_line([0, 10], due=[15, 99])
    assert "reaches the depot at 20" in verify(problem, [[1]]).violations[0]
    assert verify(problem.with_rules(open_routes=True), [[1]]).feasible


def test_a_route_starts_late_enough_to_avoid_what_waiting_it_can():
    problem = on_a_line(
        [0, 20, 40], demand=[0, 3, 4], service=[0, 5, 5], ready=[0, 50, 100], due=[999, 60, 110], speed=2
    )
    solution = verify(problem, [[1, 2]])
    route = solution.routes[0]
    assert (route.start, route.end, route.waiting, route.duration) == (50, 125, 25, 50)
    visits = list(RouteEvaluator(problem).schedule(solution.routes[0]))
    assert [visit[:6] for visit in visits] == [(1, 20, 60, 0, 65, (4,)), (2, 20, 75, 25, 105, (0,))]
    assert verify(problem.with_rules(waiting_counts=True), [[1, 2]]).routes[0].duration == 75


def test_vehicles_first_prefers_the_smaller_fleet_to_the_shorter_routes():
    problem = on_a_line([0, 5, -5], open_routes=True)
    one, two = verify(problem, [[1, 2]]), verify(problem, [[1], [2]])
    assert one.rank(Objective.VEHICLES) < two.rank(Objective.VEHICLES)
    assert two.rank(Objective.DISTANCE) < one.rank(Objective.DISTANCE)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ({"coords": [(0, 0), (math.nan, 1)]}, "Node 1: a coordinate"),
        ({"coords": [(0, 0), (1, 1)], "demand": [0, -1]}, "Node 1: the demand"),
        ({"coords": [(0, 0), (1, 1)], "demand": [0]}, "1 values for 2 nodes"),
        ({"coords": [(0, 0), (1, 1)], "ready": [0, 5], "due": [9, 4]}, "closes before it opens"),
        ({"coords": [(0, 0), (1, 91)], "metric": Metric.GREAT_CIRCLE}, "off the globe"),
        ({"matrix": [[0, 1, 2], [1, 0, 2]]}, "2 rows and 2 columns"),
        ({}, "coordinates or a distance matrix"),
    ],
)
def test_a_problem_refuses_unusable_data(data, complaint):
    with pytest.raises(InputError, match=complaint):
        Problem.create(**data)


def test_a_problem_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        on_a_line([0, 1]).demand[1] = 5
