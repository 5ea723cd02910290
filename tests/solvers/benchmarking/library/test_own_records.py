from dataclasses import replace

import pytest

from solvers import load_problem, verify
from solvers.benchmarking.library import find_benchmark, generated_benchmarks, recognise
from solvers.benchmarking.library.own_records import own_records, write_own_records
from tests.shared import SHARED, needs_shared

GENERATED = {problem.name: problem for problem in generated_benchmarks()}
RECORDS = own_records()


@pytest.mark.parametrize(
    "record",
    [
        pytest.param(r, id=f"{r.name}-{r.objective}", marks=() if r.name in GENERATED else needs_shared)
        for r in RECORDS
    ],
)
def test_our_routes_have_their_cost_and_are_the_best_known(record):
    benchmark = find_benchmark(f"{record.set}/{record.name}")
    path = SHARED / "benchmarks" / benchmark.file
    problem = GENERATED.get(record.name) or load_problem(path, objective=record.objective).problem
    solution = verify(problem, record.routes)
    assert (solution.violations, solution.complete, solution.vehicles) == ((), True, record.vehicles)
    best = recognise(problem).best_known(problem.rules)
    assert (best.cost, best.gap(solution.vehicles, solution.cost).percent) == (record.cost, 0)

    (published,) = (r.published for r in benchmark.records if r.objective is record.objective)
    assert not best.gap(published.vehicles, published.cost).is_hit
    assert best.source.startswith(f"this project; published: {published.cost:.2f}")


def test_the_published_figure_stays_in_the_catalogue():
    (record,) = find_benchmark("O4").records
    assert (record.published.cost, record.published.source) == (7249.2, "LKH-3 results (2018)")
    assert record.cost < 7243


def test_records_are_read_as_they_were_written(tmp_path):
    records = [replace(RECORDS[0], routes=((3, 1), (2,)))]
    write_own_records(records, tmp_path / "records.json")
    assert own_records(tmp_path / "records.json") == records
