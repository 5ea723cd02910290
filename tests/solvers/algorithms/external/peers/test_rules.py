"""Every rule reaches each peer intact. One process a peer serves all the cases, to save the start-ups."""

import io
import json
import math
import pickle
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from solvers import Break, Objective, Problem, Rules, Vehicle, verify
from solvers.algorithms.external.peers.job import Job, Reporter
from solvers.runtime.registry import PEERS, get_algorithm
from solvers.search.distances import dense_matrix
from tests.solvers.algorithms.external.peers.test_peers import EACH_PEER
from tests.solvers.fleets import optimum
from tests.solvers.support import brute_force, odd_problems, on_a_line, random_problem
from tests.solvers.tiny_fleets import solutions, tight_problem

FEWEST = {"objective": Objective.VEHICLES}
# Three vehicles drive less than two.
TWO_OR_THREE = on_a_line([0, 9, 10, -10, -11], demand=[0, 6, 6, 4, 4], capacity=10, **FEWEST)
CASES = {name: problem for name, problem in odd_problems().items() if problem.customers > 1} | {
    "open": random_problem(1, 6, open_routes=True),
    "asymmetric": random_problem(2, 6, matrix=True),
    "duration and speed": random_problem(3, 6, duration=True, speed=0.7),
    "open with a duration": random_problem(4, 6, duration=True, open_routes=True, capacity=50),
    "windows": random_problem(5, 6, windows=True, **FEWEST),
    "open windows": random_problem(6, 6, windows=True, open_routes=True, speed=1.3),
    "working time": random_problem(7, 6, windows=True, duration=True, capacity=50),
    "shifts": random_problem(7, 6, windows=True, duration=True, waiting_counts=True, capacity=50),
    "one decimal": random_problem(8, 6, windows=True, rounding="dimacs"),
    "tour": random_problem(9, 6, tsp=True),
    "asymmetric tour": random_problem(10, 6, tsp=True, matrix=True),
    "fewest vehicles": TWO_OR_THREE,
    "fleet given": TWO_OR_THREE,
}


def offers(name, job):
    channel = io.StringIO()
    import_module(f"solvers.algorithms.external.peers.with_{name}").solve(job, Reporter(job, channel))
    return [routes for line in channel.getvalue().splitlines() if (routes := json.loads(line).get("routes"))]


def best_offers(name, cases, folder):
    jobs = {
        case: Job(
            problem=problem,
            matrix=None if problem.features else dense_matrix(problem),
            seed=1,
            seconds=math.inf,
            counts_cpu=False,
            iterations=150,
            fleet=2 if case == "fleet given" else None,
        )
        for case, problem in cases.items()
        if not get_algorithm(name).supports.objection(problem)
    }
    command = [sys.executable, "-m", __spec__.name, name, folder / "offers"]
    subprocess.run(command, input=pickle.dumps(jobs), cwd=Path(__file__).parents[5], check=True, timeout=300)
    for case, offered in json.loads((folder / "offers").read_text()).items():
        found, objective = (
            [verify(cases[case], routes) for routes in offered or [[]]],
            cases[case].rules.objective,
        )
        yield case, min(found, key=lambda solution: solution.rank(objective))


@EACH_PEER
def test_a_peer_reaches_the_optimum_under_every_rule_it_claims(name, tmp_path):
    for case, best in best_offers(name, CASES, tmp_path):
        assert best.feasible, case
        assert best.distance == pytest.approx(brute_force(CASES[case]).distance, rel=1e-5), case


@EACH_PEER
def test_a_peer_keeps_the_fleet_rules_that_it_claims(name, tmp_path):
    supports = get_algorithm(name).supports
    if not supports.features:
        pytest.skip(f"{name} takes only classic problems")
    problems = {str(seed): tight_problem(seed) for seed in range(120)}
    taken = {case: p for case, p in problems.items() if not supports.objection(p) and solutions(p)}
    missed = [case for case, best in best_offers(name, taken, tmp_path) if not best.feasible]
    assert len(taken) >= 15
    # A peer has a stricter form of a few rules, and VROOM gives up on a stop that cannot be served alone.
    assert len(missed) <= 0.1 * len(taken), missed


@pytest.mark.skipif(not find_spec("vroom"), reason="pyvroom is not installed")
def test_vroom_is_given_types_loads_at_breaks_and_priorities(tmp_path):
    lunch = Break(duration=10, windows=[(0, 12)], max_load=[0])
    line = {"coords": [(0, 0), (10, 0), (20, 0), (30, 0)], "demand": [0, 1, 1, 1]}
    ranked = {"rules": Rules(objective="priority", allow_unserved=True), "vehicles": [Vehicle(max_stops=2)]}
    cases = {
        "types": Problem.create(
            **line,
            service=[0, 5, 5, 5],
            service_per_type={1: {"slow": 90}},
            setup_per_type={2: {"dear": 90}},
            vehicles=[Vehicle(type="slow", shift=(0, 100)), Vehicle(type="dear", service_cost=2)],
        ),
        "break": Problem.create(
            **line, vehicles=[Vehicle(breaks=[lunch], capacity=[3]), Vehicle(fixed_cost=99)]
        ),
        "required": Problem.create(**line, **ranked, priority=[0, 1, 2, 3]),
        "mixed": Problem.create(**line, **ranked, priority=[0, 1, 2, 3], optional=[0, 0, 0, 1]),
        "job first": Problem.create(
            coords=line["coords"], **ranked, priority=[0, 4, 3, 0], shipments=[(2, 3, [0])]
        ),
    }
    found = dict(best_offers("vroom", cases, tmp_path))
    for case, problem in cases.items():
        objective = problem.rules.objective
        assert found[case].rank(objective) == pytest.approx(optimum(problem).rank(objective)), case


if __name__ == "__main__":
    peer, target = sys.argv[1:]
    assert peer in PEERS
    Path(target).write_text(
        json.dumps({case: offers(peer, job) for case, job in pickle.load(sys.stdin.buffer).items()})
    )
