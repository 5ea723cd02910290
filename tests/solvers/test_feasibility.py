import numpy as np

from solvers import Problem, Rules
from solvers.feasibility import fleet_lower_bound, impossibilities
from tests.solvers.support import brute_force, on_a_line, random_problem


def test_an_order_larger_than_a_vehicle_is_named():
    (reason,) = impossibilities(on_a_line([0, 1, 2], demand=[0, 5, 250], capacity=200))
    assert reason.startswith("Customer 2: demand 250 is more than a vehicle carries (200).")


def test_each_timing_rule_is_named_with_its_customer():
    problem = on_a_line([0, 10, 20, 40], ready=[0, 0, 90, 0], due=[100, 5, 95, 99], max_duration=70)
    late, locked_out, too_long = impossibilities(problem)
    assert "Customer 1: the time window closes at 5" in late
    assert "Customer 2: after serving it, no vehicle can be back before 110" in locked_out
    assert "Customer 3: serving it alone takes 80" in too_long
    assert impossibilities(problem.with_rules(open_routes=True)) == [late]


def test_a_planners_durations_come_with_their_unit():
    problem = Problem.create(coords=[(0, 0), (100 / 3, 0)], clock_times=True, rules=Rules(max_duration=60))
    assert "takes 66.67 min, more than the duration limit (60 min)" in impossibilities(problem)[0]


def test_a_fleet_below_the_lower_bound_is_explained():
    problem = on_a_line([0, 1, 2, 3], demand=[0, 6, 6, 6], capacity=10, max_vehicles=2)
    assert fleet_lower_bound(problem) == 3
    assert "3 orders each fill more than half a vehicle" in impossibilities(problem)[0]


def test_a_shortcut_through_another_customer_is_not_overlooked():
    matrix = [[0, 1, 100], [1, 0, 1], [1, 1, 0]]
    assert not impossibilities(Problem.create(matrix=matrix, rules=Rules(max_duration=3)))
    assert not impossibilities(on_a_line([0, 1.4, 2.8], due=[9, 9, 2], rounding="round"))


def test_nothing_solvable_is_called_impossible():
    proofs = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, 4, windows=seed % 2, matrix=seed % 3 == 0).with_rules(
            max_duration=rng.uniform(60, 260),
            max_vehicles=int(rng.integers(1, 5)),
            capacity=int(rng.integers(8, 25)),
            open_routes=seed % 5 == 0,
            rounding="round",
        )
        if impossibilities(problem):
            proofs += 1
            assert brute_force(problem) is None, seed
    assert proofs > 30
