import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from solvers import Objective, Problem, solve
from solvers.cli.main import main
from solvers.formats import read_problem, write_sol
from solvers.library import (
    Gap,
    catalogue,
    find_benchmark,
    generated_benchmarks,
    papers,
    published_results,
    recognise,
)
from solvers.library.fingerprint import fingerprint
from solvers.loading import load_bytes, load_problem
from tests.shared import SHARED, needs_shared

BENCHMARKS = SHARED / "benchmarks"


def shuffled(problem, first=1):
    order = [*range(first), *np.random.default_rng(1).permutation(range(first, problem.size))]
    if problem.matrix is not None:
        return Problem.create(matrix=problem.matrix[np.ix_(order, order)], rules=problem.rules)
    return Problem.create(coords=problem.coords[order], demand=problem.demand[order], rules=problem.rules)


def test_the_generated_benchmarks_have_their_best_known_values():
    values = {p.name: recognise(p).best_known(p.rules) for p in generated_benchmarks()}
    assert len(values) == 16
    assert all(best.name == name for name, best in values.items())
    assert (values["O1"].vehicles, values["O1"].distance, values["Golden_1"].distance) == (
        5,
        6018.52,
        5623.47,
    )


def test_recognition_ignores_name_and_order_but_not_data():
    problem = generated_benchmarks()[0]
    assert recognise(shuffled(problem)).benchmark.name == "O1"
    moved = problem.coords.copy()
    moved[5, 0] += 0.01
    assert (
        recognise(Problem.create(name="O1", coords=moved, demand=problem.demand, rules=problem.rules)) is None
    )
    assert recognise(problem.with_rules(capacity=901)) is None


@pytest.mark.parametrize(
    "change",
    [
        {"capacity": 800},
        {"rounding": "round"},
        {"max_vehicles": 9},
        {"max_duration": 5000},
        {"open_routes": False},
        {"objective": "distance"},
    ],
    ids=str,
)
def test_other_rules_have_no_best_known_value(change):
    problem = generated_benchmarks()[0]
    assert recognise(problem).best_known(problem.with_rules(**change).rules) is None


def test_gaps():
    def gap(objective, vehicles, distance):
        return Gap.between(Objective(objective), vehicles, distance, 5, 400.0)

    assert str(gap("distance", 6, 404)) == "1.00%"
    assert (str(gap("vehicles", 6, 390)), gap("vehicles", 6, 390).percent) == ("+1 vehicle", None)
    assert not gap("vehicles", 6, 390).is_hit
    assert gap("vehicles", 4, 500).is_record
    assert gap("distance", 5, 399.9).is_record
    assert gap("distance", 5, 399.996) == gap("distance", 5, 400.004) == Gap(0.0)


def test_only_flagged_published_results_beat_the_best_known():
    flagged = {(result.algorithm, result.name) for result in published_results() if result.flagged}
    assert {("hbmo-cop", "u1432"), ("haco-rank", "C3"), ("haco-pso", "O5")} <= flagged
    for result in published_results():
        if not (result.flagged or result.is_class_mean):
            for record in find_benchmark(result.name).records:
                if record.objective is result.objective and result.vehicles in (None, record.vehicles):
                    assert result.distance > record.distance - 0.011, result
    assert [len(paper.instances) for paper in papers() if paper.algorithm == "bcia"] == [56]


@needs_shared
def test_every_instance_file_is_read_and_has_its_catalogued_fingerprint():
    paths = [path for path in BENCHMARKS.glob("*/*") if path.suffix != ".sol"]
    by_file = {benchmark.file: benchmark for benchmark in catalogue()}
    assert len(paths) > 250
    for path in paths:
        problem, benchmark = (
            read_problem(path.read_bytes(), path.name),
            by_file[f"{path.parent.name}/{path.name}"],
        )
        assert (fingerprint(problem), problem.rules) == (benchmark.fingerprint, benchmark.file_rules), path


@needs_shared
def test_check_reproduces_every_best_known_solution(capsys):
    with (BENCHMARKS / "best_known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (BENCHMARKS / row["solution"]).is_file()]
    assert len(rows) > 250
    for row in rows:
        rounding = [] if row["rounding"] == "file" else ["--rounding", row["rounding"]]
        files = [str(BENCHMARKS / row[column]) for column in ("file", "solution")]
        assert main(["check", *files, "--json", "--objective", row["objective"], *rounding]) == 0, row
        report = json.loads(capsys.readouterr().out)
        assert (report["vehicles"], report["gap"]) == (int(row["vehicles"]), 0), row
        assert report["distance"] == pytest.approx(float(row["distance"]), abs=0.006), row


@needs_shared
def test_conventions_overrule_the_traps_in_the_files():
    resaved = (BENCHMARKS / "cmt/CMT6.vrp").read_bytes().replace(b"CMT6", b"mine")
    assert load_bytes(resaved, "mine.vrp", None, {}).best_known.distance == 555.43
    assert load_problem(BENCHMARKS / "x/X-n101-k25.vrp").problem.rules.rounding == "round"
    open_rules = load_problem(BENCHMARKS / "ovrp/O1.vrp").problem.rules
    assert (open_rules.max_duration, open_rules.max_vehicles) == (np.inf, None)
    assert (
        load_problem(BENCHMARKS / "solomon/R101.txt", rounding="dimacs").best_known.rules.objective
        == "distance"
    )
    assert load_problem(BENCHMARKS / "cmt/CMT1.vrp", open_routes=True).best_known.name == "C1"
    assert load_problem(BENCHMARKS / "cmt/CMT1.vrp", depot="2").best_known is None


@needs_shared
@pytest.mark.parametrize("name", ["berlin52", "bays29"])
def test_a_tsp_is_recognised_from_any_first_city(name):
    problem = load_problem(BENCHMARKS / f"tsplib/{name}.tsp").problem
    assert recognise(shuffled(problem, first=0)).benchmark.name == name


@needs_shared
@pytest.mark.parametrize(
    "name", ["tsplib/att48.tsp", "tsplib/gr96.tsp", "tsplib/si175.tsp", "ovrp/C6.vrp", "solomon/R101.txt"]
)
def test_an_independent_referee_agrees_with_the_cost(name, tmp_path):
    solution = solve(load_problem(BENCHMARKS / name).problem, seconds=0.2).solution
    (tmp_path / "s.sol").write_text(write_sol(solution))
    referee = [sys.executable, SHARED / "tools/referee.py", BENCHMARKS / name, tmp_path / "s.sol"]
    verdict = json.loads(subprocess.run(referee, capture_output=True, check=False).stdout)
    assert (verdict["distance"], not verdict["faults"]) == (round(solution.distance, 4), solution.feasible)
