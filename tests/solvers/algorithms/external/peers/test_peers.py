import subprocess
import sys
from importlib.util import find_spec

import psutil
import pytest

from solvers import Ending, solve
from solvers.algorithms.external import peers
from solvers.runtime.registry import PEERS
from tests.solvers.support import brute_force, random_problem

EACH_PEER = pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=pytest.mark.skipif(not find_spec(package), reason=f"{package} is not installed")
        )
        for name, (package, _) in PEERS.items()
    ],
)


def children():
    return set(psutil.Process().children())


def test_importing_the_peers_imports_none_of_their_packages():
    code = f"import sys, {peers.__name__}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {package for package, _ in PEERS.values()} & set(loaded.split())


@EACH_PEER
def test_a_timed_run_ends_with_the_optimum_of_a_small_tour(name):
    problem = random_problem(1, tsp=True, matrix=True)
    result = solve(problem, name, seconds=0.5)
    assert not result.error
    assert result.solution.distance == pytest.approx(brute_force(problem).distance)


@EACH_PEER
def test_a_stopped_run_keeps_its_routes_and_leaves_no_process(name):
    before, seen = children(), []
    result = solve(
        random_problem(1, 120, tsp=True),
        name,
        seconds=60,
        on_progress=seen.append,
        should_stop=lambda: seen[-1].feasible,
    )
    assert (result.ending, result.feasible) == (Ending.STOPPED, True)
    assert children() <= before


@pytest.mark.skipif(not find_spec("pyvrp"), reason="pyvrp is not installed")
def test_a_peer_that_dies_fails_the_run_and_its_routes_are_kept():
    before = children()

    def kill_once_there_are_routes(result):
        for child in children() - before if result.feasible else ():
            child.kill()

    result = solve(random_problem(1, 30), "pyvrp", seconds=60, on_progress=kill_once_there_are_routes)
    assert (result.ending, result.feasible) == (Ending.FAILED, True)
    assert "its process ended with code" in result.error


@pytest.mark.skipif(not find_spec("ortools"), reason="ortools is not installed")
def test_the_seed_counts_for_ortools_and_repeats_its_run():
    problem = random_problem(1, 40, windows=True)
    first, again, other = (solve(problem, "ortools", iterations=40, seed=s).solution for s in (1, 1, 2))
    assert first.feasible and other.feasible
    assert first.distance == again.distance != other.distance
