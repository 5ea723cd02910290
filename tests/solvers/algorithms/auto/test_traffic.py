import re
import subprocess
import sys

import pytest

from solvers import Problem, Rules, UnsupportedError, Vehicle, list_algorithms, solve, verify
from solvers.algorithms.auto.fleet.construction import start_engine
from tests.solvers.algorithms.auto.rig import budget_of, finish
from tests.solvers.algorithms.auto.test_fleets import assert_solved_to_the_optimum
from tests.solvers.fleets import random_fleet, with_crews
from tests.solvers.support import random_problem
from tests.solvers.traffic import calls_of, moved, random_traffic, replay


@pytest.mark.parametrize(
    "seed", [*range(20, 32), *(pytest.param(n, marks=pytest.mark.slow) for n in range(32, 70))]
)
def test_traffic_mixed_with_the_other_rules_is_solved_to_the_brute_force_optimum(seed):
    problem = random_fleet(seed, 4, traffic=random_traffic(seed))
    assert_solved_to_the_optimum(problem if seed % 3 else with_crews(problem, seed))


@pytest.mark.parametrize("seed", range(70, 76))
def test_traffic_across_midnight_is_solved_to_the_brute_force_optimum(seed):
    problem = random_fleet(seed, 4, traffic=random_traffic(seed))
    assert_solved_to_the_optimum(moved(problem, -130 if seed % 2 else 2750))


def test_a_route_that_keeps_its_limit_only_at_night_is_shared_between_two_vehicles():
    problem = Problem.create(
        coords=[(0, 0), (30, 0), (0, 30)],
        ready=[480, 0, 0],
        vehicles=[Vehicle(count=2, max_duration=150)],
        rules=Rules(traffic="06:00-20:00=2"),
    )
    solution = solve(problem, iterations=500).solution
    assert solution.feasible and [route.start for route in solution.routes] == [480, 480]


@pytest.mark.parametrize("seed", range(20))
def test_the_kernels_never_think_a_route_better_than_it_is(seed):
    problem = random_fleet(
        seed, 40, share=0.4, count=8, allow_unserved=True, balance="none", traffic=random_traffic(seed)
    )
    problem = problem if seed % 3 else with_crews(problem, seed)
    engine = finish(start_engine(problem, budget_of()))
    for weight in (1e-2, 1, 1e3):
        engine.load(engine.best.tour, engine.fleet)
        engine.scale_weights(weight)
        finish(engine.anneal(2, 1, 150, folds=0))
        score, tour = engine.current()
        solution = verify(problem, engine.data.routes_of(tour))
        broken = {match[0] for fault in solution.violations if (match := re.match(r"[AB] \d+", fault))}
        assert score.broken >= len(broken)
        if not score.broken:
            assert 1 - 1e-9 <= score.cost / (solution.cost + solution.switch_cost) <= 1.02


def test_routes_keep_their_windows_in_a_replay_and_those_planned_for_clear_roads_do_not():
    clear = random_problem(1, 60, windows=True)
    problem = clear.with_rules(traffic="00:20-02:00=1.6")

    def missed(solution):
        calls = (calls_of(problem, problem.fleet[0], route.stops) for route in solution.routes)
        return sum(replay(problem.rules.traffic, each, problem.ready[0]) is None for each in calls)

    assert missed(solve(problem, iterations=3_000).solution) == 0
    assert missed(solve(clear, iterations=3_000).solution) > 0


def test_every_other_algorithm_refuses_traffic_by_name():
    problem = random_problem(1, 8, traffic="07:00-09:00=1.5")
    for algorithm in list_algorithms():
        if algorithm.name != "auto":
            assert algorithm.supports.objection(problem)
    with pytest.raises(UnsupportedError, match="traffic by time of day"):
        solve(problem, "sisr", iterations=1)


def test_a_fleet_without_traffic_does_not_load_its_kernels():
    program = (
        "import sys, solvers as s;"
        "problem = s.Problem.create(coords=[(0, 0), (1, 1)], vehicles=[s.Vehicle(fixed_cost=1)]);"
        "s.solve(problem, iterations=9);"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert "fleet.kernels.routes" in loaded
    assert "kernels.traffic" not in loaded
