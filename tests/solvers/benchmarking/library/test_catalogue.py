import csv
import json
import subprocess
import sys
from dataclasses import fields, replace

import numpy as np
import pytest

from solvers import Baseline, Break, Objective, Problem, Profile, Shipment, Vehicle, solve, verify
from solvers.benchmarking.library import (
    Gap,
    catalogue,
    find_benchmark,
    generated_benchmarks,
    papers,
    published_results,
    recognise,
)
from solvers.benchmarking.library.fingerprint import fingerprint
from solvers.benchmarking.library.tables import read_table
from solvers.benchmarking.loading import load_bytes, load_problem
from solvers.cli.main import main
from solvers.io import read_problem, read_routes, write_sol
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
    assert (values["O1"].vehicles, values["O1"].cost, values["Golden_1"].cost) == (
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
                    assert result.distance > record.cost - 0.011, result
    assert [len(paper.instances) for paper in papers() if paper.algorithm == "bcia"] == [56]


@needs_shared
def test_every_instance_file_is_read_and_has_its_catalogued_fingerprint():
    paths = [*BENCHMARKS.glob("*/*.*"), *BENCHMARKS.glob("fleets/*/*")]
    paths = [path for path in paths if path.suffix != ".sol" and path.parent.name != "fleets"]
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
        records = find_benchmark(f"{row['set']}/{row['name']}").records
        ours = [r.cost for r in records if r.published and r.objective == row["objective"]]
        gap = 100 * (float(row["distance"]) / ours[0] - 1) if ours else 0
        assert (report["vehicles"], report["gap"]) == (
            int(row["vehicles"]),
            pytest.approx(gap, abs=0.006 * bool(ours)),
        ), row
        assert report["distance"] == pytest.approx(float(row["distance"]), abs=0.006), row


@needs_shared
def test_conventions_overrule_the_traps_in_the_files():
    resaved = (BENCHMARKS / "cmt/CMT6.vrp").read_bytes().replace(b"CMT6", b"mine")
    assert load_bytes(resaved, "mine.vrp", None, {}).best_known.cost == 555.43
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


FLEET_CHANGES = {
    "depots": 2,
    "vehicles": (Vehicle(count=None),),
    "deliveries": np.ones((201, 2)),
    "pickup": np.ones((201, 1)),
    "windows": {1: ((0, 5), (9, np.inf))},
    "setup": np.ones(201),
    "service_per_type": {1: {"a": 1.0}},
    "setup_per_type": {1: {"a": 1.0}},
    "release": np.ones(201),
    "optional": np.ones(201, bool),
    "prize": np.ones(201),
    "priority": np.ones(201),
    "skills": {1: frozenset("a")},
    "allowed": {1: frozenset()},
    "shipments": (Shipment(1, 2, (1.0,)),),
    "may_split": {1: True},
    "durations": np.ones((201, 201)),
    "profiles": {"own": Profile(np.ones((201, 201)))},
    "fixed_edges": ((1, 2),),
    "baseline": Baseline(routes=[[1]], pinned={1}),
}


def test_a_copy_with_any_fleet_rule_is_another_problem():
    problem = generated_benchmarks()[0]
    copies = [replace(problem, **{name: value}) for name, value in FLEET_CHANGES.items()]
    copies.append(replace(problem, durations=np.ones((201, 201)), place=np.zeros(201, int)))
    copies.append(replace(problem, vehicles=(Vehicle(count=None, fixed_cost=1),)))
    for most in ((), (1,), (2,)):
        copies.append(replace(problem, vehicles=(Vehicle(breaks=[Break(duration=1, max_load=most)]),)))
    assert len({fingerprint(copy) for copy in [problem, *copies]}) == len(copies) + 1
    assert not any(recognise(copy, find_benchmark("O1").sha256) for copy in copies)
    names = [field.name for field in fields(Problem)]
    assert {"deliveries", *names[names.index("depots") :]} == {
        *FLEET_CHANGES,
        "place",
        "load_names",
        "source_terms",
        "parts",
        "doors",
    }


def test_a_name_that_sets_share_is_told_apart_by_its_set():
    assert [find_benchmark(name).set for name in ("pr11a", "sdvrptw/PR11A")] == ["mdvrptw", "sdvrptw"]
    assert all(find_benchmark(benchmark.key) is benchmark for benchmark in catalogue())


@needs_shared
def test_the_catalogue_has_every_row_of_its_sources():
    for table, column in (("best_known.csv", "distance"), ("fleets/best_known.csv", "cost")):
        with (BENCHMARKS / table).open() as file:
            for row in csv.DictReader(file):
                records = find_benchmark(f"{row['set']}/{row['name']}").records
                figures = [(r.vehicles, r.cost) for own in records for r in (own, own.published) if r]
                is_an_older_one_of_ours = "this project" in row.get("source", "") and records[0].published
                assert (int(row["vehicles"]), float(row[column])) in figures or is_an_older_one_of_ours, row


@needs_shared
def test_every_best_known_fleet_solution_has_its_cost_here_and_at_the_referee(tmp_path):
    paths, refereed = sorted(BENCHMARKS.glob("fleets/*/*.sol")), set()
    assert len(paths) >= 35
    for path in paths:
        instance = path.with_suffix(".txt" if path.parent.name == "lilim" else ".vrp")
        # Other line ends, so that the content is recognised rather than the hash.
        loaded = load_bytes(instance.read_bytes().replace(b"\r", b"") + b"\r\n", "mine", None, {})
        problem, best = loaded.problem, loaded.best_known
        solution = verify(problem, read_routes(path.read_bytes(), path.name, problem))
        assert (best.set, best.name, best.vehicles, solution.violations) == (
            path.parent.name,
            path.stem,
            solution.vehicles,
            (),
        )
        assert solution.cost == pytest.approx(best.cost, abs=0.001)
        if best.set not in refereed:
            refereed.add(best.set)
            (tmp_path / "s.sol").write_text(write_sol(solution))
            referee = [sys.executable, SHARED / "tools/fleet_referee.py", instance, tmp_path / "s.sol"]
            verdict = subprocess.run(
                [*referee, "--rounding", best.rules.rounding], capture_output=True, check=True
            )
            assert json.loads(verdict.stdout)["cost"] == pytest.approx(best.cost, abs=0.001)


@needs_shared
def test_the_same_customers_with_rounded_legs_are_not_cmt():
    def known_as(name, weights="EUC_2D"):
        text = (BENCHMARKS / "cmt/CMT1.vrp").read_text().replace("CMT1", name).replace("EUC_2D", weights)
        best = load_bytes(text.encode() + b"\n", "mine.vrp", None, {}).best_known
        return best.name, best.cost

    assert known_as("CMT1") == known_as("mine", "EXACT_2D") == ("CMT1", 524.61)
    assert known_as("E-n51-k5") == known_as("eil51") == ("E-n51-k5", 521)


@needs_shared
@pytest.mark.parametrize(("vehicles", "cost"), [(5, 524.61), (9, 524.61), (4, None)])
def test_a_copys_fleet_keeps_the_record_if_the_record_keeps_to_it(vehicles, cost):
    text = (BENCHMARKS / "cmt/CMT1.vrp").read_text().replace("CAPACITY", f"VEHICLES : {vehicles}\nCAPACITY")
    best = load_bytes(text.encode(), "mine.vrp", None, {}).best_known
    assert (best and best.cost) == cost


def test_a_proof_of_optimality_holds_under_one_convention():
    def proven(name):
        return {record.objective: bool(record.proof) for record in find_benchmark(name).records}

    assert proven("R101") == {Objective.VEHICLES: False, Objective.DISTANCE: True}
    assert proven("a280") == {Objective.DISTANCE: True}
    assert proven("b/B-n51-k7") == {Objective.VEHICLES: False}, "the proof is of 1016, with a vehicle more"
    marked = [r for b in catalogue() for r in b.records if r.proof not in ("", "TSPLIB")]
    assert len(marked) == len(read_table("optima.csv")), "a value has changed since it was proven"
