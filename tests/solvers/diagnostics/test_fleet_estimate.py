import pytest

from solvers import Objective, Problem, Vehicle, verify
from solvers.diagnostics.fleet_estimate import sufficient_fleet
from tests.solvers.support import brute_force, on_a_line, random_problem


@pytest.mark.parametrize(
    "rules", [{}, {"windows": True}, {"duration": True, "open_routes": True}, {"matrix": True}]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_fleet_does_and_is_near_the_smallest(seed, rules):
    problem = random_problem(seed, 6, objective=Objective.VEHICLES, **rules)
    found = sufficient_fleet(problem.with_rules(max_vehicles=1))
    assert verify(problem, found.as_lists()).feasible
    assert found.vehicles <= brute_force(problem).vehicles + 1


def test_an_order_that_fits_in_no_vehicle_takes_one_for_each_part_unless_it_stays_whole():
    problem = on_a_line([0, 1], demand=[0, 9], capacity=4)
    assert sufficient_fleet(problem).vehicles == 3
    assert sufficient_fleet(problem.with_rules(split="never")) is None


def test_a_fleet_of_kinds_is_made_larger_as_needed():
    kinds = [Vehicle(capacity=[5], skills=["lift"]), Vehicle(capacity=[10])]
    coords, skills = [(x, 0) for x in range(5)], {1: ["lift"], 2: ["lift"]}
    found = sufficient_fleet(
        Problem.create(coords=coords, demand=[0, 5, 5, 5, 5], skills=skills, vehicles=kinds)
    )
    assert sorted(sorted(route.customers) for route in found.routes) == [[1], [2], [3, 4]]
