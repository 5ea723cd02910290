"""What every one of our algorithms promises."""

import re
from itertools import product
from pathlib import Path

import pytest

import solvers
from solvers import Ending, get_algorithm, solve
from solvers.runtime.registry import BUILT_IN
from tests.solvers.support import brute_force, odd_problems, random_problem

PRESETS = [(name, preset) for name in BUILT_IN for preset in get_algorithm(name).presets or [None]]
PATIENCE = 20  # seconds; a run ends as soon as it has the optimum


def tiny_problems():
    problems = {}
    switches = ("open_routes", "windows", "duration", "matrix")
    for seed, (*values, objective) in enumerate(product(*[(False, True)] * 4, ("distance", "vehicles"))):
        rules = dict(zip(switches, values, strict=True))
        name = ", ".join([objective, *(switch for switch in switches if rules[switch])])
        problems[name] = random_problem(seed, 7 - seed % 2, objective=objective, **rules)
    return problems | {
        "tour": random_problem(1, tsp=True),
        "rounded tour": random_problem(2, tsp=True, rounding="round"),
        "asymmetric tour": random_problem(3, tsp=True, matrix=True),
        "tight fleet": random_problem(4, open_routes=True, capacity=25, max_vehicles=2),
        "speed": random_problem(5, duration=True, speed=0.4, rounding="dimacs"),
        "shift": random_problem(6, windows=True, duration=True, waiting_counts=True, speed=2),
        "open shift": random_problem(7, windows=True, duration=True, waiting_counts=True, open_routes=True),
    }


@pytest.fixture(scope="module")
def optima():
    return {
        name: (problem, brute_force(problem)) for name, problem in (tiny_problems() | odd_problems()).items()
    }


def solve_until(problem, algorithm, optimum):
    objective, reached = problem.rules.objective, []

    def watch(result):
        if result.feasible and result.solution.rank(objective)[:2] == optimum.rank(objective)[:2]:
            reached.append(result.solution.distance == pytest.approx(optimum.distance, rel=1e-9))

    result = solve(problem, algorithm, seconds=PATIENCE, on_progress=watch, should_stop=lambda: any(reached))
    return any(reached), result


@pytest.mark.parametrize("name", BUILT_IN)
def test_tiny_and_odd_problems_are_solved_to_the_brute_force_optimum(name, optima):
    algorithm = get_algorithm(name)
    cases = {case: pair for case, pair in optima.items() if not algorithm.supports.objection(pair[0])}
    assert len(cases) >= 35
    for case, (problem, optimum) in cases.items():
        reached, result = solve_until(problem, algorithm, optimum)
        assert not result.error, case
        assert reached, f"{case}: {result.solution} is not {optimum}"


@pytest.mark.parametrize(("name", "preset"), PRESETS)
def test_the_same_seed_and_iteration_limit_give_the_same_routes(name, preset):
    algorithm = get_algorithm(name)
    problem = random_problem(1, 60, capacity=40, windows=algorithm.supports.time_windows)

    def run(seed):
        result = solve(problem, algorithm, parameters=algorithm.configure(preset), iterations=3, seed=seed)
        assert result.ending is Ending.ITERATION_LIMIT
        return result.solution.as_lists(), [(point.iterations, point.distance) for point in result.trace]

    assert run(1) == run(1)
    assert any(run(1) != run(seed) for seed in (2, 3, 4))


@pytest.mark.parametrize(("name", "preset"), PRESETS)
def test_a_run_reports_progress_and_can_be_stopped(name, preset):
    algorithm, feasible = get_algorithm(name), []
    result = solve(
        random_problem(2, 60, capacity=40),
        algorithm,
        parameters=algorithm.configure(preset),
        seconds=600,
        on_progress=lambda progress: feasible.append(progress.feasible),
        should_stop=lambda: any(feasible),
    )
    assert (result.ending, result.feasible) == (Ending.STOPPED, True)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_parameter_is_described(name):
    fields = get_algorithm(name).parameters.model_fields
    assert [key for key, field in fields.items() if not field.description] == []


def test_no_search_can_see_best_known_values_names_or_the_verifier():
    root = Path(solvers.__file__).parent
    for path in (*root.glob("search/**/*.py"), *root.glob("algorithms/**/*.py")):
        source = path.read_text(encoding="utf-8")
        assert not re.search(r"solvers\.(benchmarking|evaluation\.legs)|problem\.name\b", source), path
        assert {"auto", "warmup.py"} & set(path.parts) or "algorithms.auto" not in source, path
