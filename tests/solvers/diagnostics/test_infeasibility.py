import numpy as np

from solvers import Problem, Rules, Vehicle
from solvers.diagnostics.infeasibility import fleet_lower_bound, impossibilities
from solvers.diagnostics.relaxation import rules_in_the_way
from tests.solvers.fleets import with_crews
from tests.solvers.support import brute_force, on_a_line, random_problem
from tests.solvers.tiny_fleets import solutions, tight_problem
from tests.solvers.traffic import random_traffic


def test_an_order_larger_than_a_vehicle_is_named():
    (reason,) = impossibilities(on_a_line([0, 1, 2], demand=[0, 5, 250], capacity=200, split="never"))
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


def test_a_tiny_problem_is_called_impossible_just_when_it_is():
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
        is_proved = bool(impossibilities(problem))
        proofs += is_proved
        assert is_proved == (brute_force(problem) is None), seed
    assert proofs > 30


def test_orders_that_cannot_be_packed_are_counted():
    (reason,) = impossibilities(on_a_line(range(6), demand=[0, 4, 4, 4, 4, 4], capacity=10, max_vehicles=2))
    assert "at least 3 are needed: a vehicle that carries 10 holds only 2 of the 5 orders" in reason


def test_a_few_orders_are_shared_out_in_every_way():
    loads = on_a_line(range(6), demand=[0, 7, 7, 2, 2, 2], capacity=10, max_vehicles=2)
    assert "every way to share out the orders breaks a capacity" in impossibilities(loads)[0]
    clash = on_a_line([0, 10, -10], ready=[0, 10, 10], due=[99, 15, 15], max_vehicles=1)
    assert "breaks a time window" in impossibilities(clash)[0]


def test_a_stop_behind_closed_legs_is_named():
    closed = np.inf
    matrix = [[0, 1, closed, closed], [1, 0, 1, closed], [1, 1, 0, closed], [1, 1, 1, 0]]
    problem = Problem.create(matrix=matrix, names=["", "", "", "Island"])
    (reason,) = impossibilities(problem)
    assert reason.startswith("Customer 3 (Island): it is out of reach: every way to it has a closed leg.")
    assert not impossibilities(problem.with_rules(allow_unserved=True))


def test_reloads_and_larger_vehicles_count_towards_the_fleet():
    def reasons(*vehicles):
        return impossibilities(Problem.create(coords=[(0, 0)] * 4, demand=[0, 5, 5, 5], vehicles=vehicles))

    small = Vehicle(capacity=[5])
    assert "the whole fleet carries 14" in reasons(small, Vehicle(capacity=[9]))[0]
    assert not reasons(small, Vehicle(capacity=[10]))
    assert not reasons(Vehicle(capacity=[5], reload_depots=[0]))


def test_a_tiny_fleet_problem_is_called_impossible_just_when_it_is():
    proofs = unsolvable = 0
    for seed in range(160):
        problem = tight_problem(seed) if seed < 120 else with_crews(tight_problem(seed), seed)
        found = solutions(problem)
        unsolvable += not found
        if reasons := impossibilities(problem):
            proofs += 1
            assert not found, (seed, reasons)
        assert all(fleet_lower_bound(problem) <= solution.vehicles for solution in found), seed
    assert proofs == unsolvable > 40


def test_no_problem_in_traffic_is_called_impossible_unless_it_is():
    proofs = 0
    for seed in range(60):
        problem = tight_problem(seed, 3, traffic=random_traffic(seed, hours=3))
        assert bool(impossibilities(problem)) != bool(solutions(problem)), seed
        proofs += bool(impossibilities(problem))
    assert proofs > 15


def test_a_proof_says_when_it_counts_on_traffic():
    rush = {"traffic": "00:00-01:00=2,02:00-03:00=0.5"}
    assert "before 70 in traffic" in impossibilities(on_a_line([0, 40], due=[999, 69], **rush))[0]
    assert (
        "takes 40 even at the day's fastest"
        in impossibilities(on_a_line([0, 40], max_duration=39, **rush))[0]
    )
    assert not impossibilities(on_a_line([0, 40], due=[999, 999], max_duration=40, **rush))
    both = on_a_line([0, 20, -20], due=[999, 75, 75], max_vehicles=1, **rush)
    assert "Routes exist without the traffic by time of day." in rules_in_the_way(both)


def test_the_rule_in_the_way_of_a_small_problem_is_named():
    problem = on_a_line([0, 10, -10, 11], demand=[0, 1, 1, 1], capacity=9, max_vehicles=1, max_duration=30)
    assert impossibilities(problem)[0].endswith("the fleet has 1. Routes exist without the duration limit.")
    assert rules_in_the_way(problem) == [
        "Routes exist with 2 vehicles; the fleet has 1.",
        "Routes exist without the duration limit.",
    ]
    assert not rules_in_the_way(problem.with_rules(max_vehicles=2))


def test_a_problem_too_large_to_settle_is_still_told_which_rule_is_in_the_way():
    problem = on_a_line([0, *range(-20, 20)], max_vehicles=1, max_duration=70)
    assert not impossibilities(problem)
    assert "Routes exist without the duration limit." in rules_in_the_way(problem)


def test_rules_that_are_only_in_the_way_together_are_named_together():
    barred = Vehicle(capacity=[5], max_distance=30)
    problem = Problem.create(coords=[(0, 0), (20, 0)], demand=[0, 9], vehicles=[barred])
    assert rules_in_the_way(problem) == [
        "Routes exist without the limits on load and the limits on driving time, distance or stops."
    ]


def test_windows_that_clash_only_in_threes_are_proved_impossible():
    # Any two fit into the morning, and so do the services alone.
    def day(closing):
        coords = [(0, 0), *[(10, step) for step in range(12)]]
        due = [1000, *[closing] * 3, *range(100, 280, 20)]
        ready = [0, 0, 0, 0, *range(80, 260, 20)]
        service = [0, *[10] * 12]
        return Problem.create(
            coords=coords, ready=ready, due=due, service=service, rules=Rules(max_vehicles=1)
        )

    assert "Routes exist without the time windows." in impossibilities(day(31))[0]
    assert not impossibilities(day(32))
