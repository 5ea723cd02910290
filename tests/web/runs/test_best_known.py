import csv

import pytest

from solvers.benchmarking.library import find_benchmark, generated_benchmarks
from solvers.benchmarking.library.own_records import own_records
from vrpweb.instances.library.holdings import Holdings
from vrpweb.instances.models import Instance
from vrpweb.instances.services import store_problem
from vrpweb.reports.saving import save_report
from vrpweb.runs.best_known import refresh_best_known
from vrpweb.runs.services import record_solution


def test_an_improved_catalogue_reaches_stored_instances_and_gaps_but_no_saved_report(team, owner):
    ours = next(record for record in own_records() if record.name == "O4")
    stored = Instance.objects.filter(pk=store_problem(team, owner, generated_benchmarks()[3]).pk)
    stored.update(known_cost=7249.2, known_source="LKH-3 results (2018)")
    run = record_solution(owner, stored.get(), ours.routes, algorithm="mine")
    report = save_report(team, owner, "Before", run_ids=[run.pk])
    assert run.gap == pytest.approx(100 * (ours.cost / 7249.2 - 1), abs=1e-3)

    refresh_best_known()
    run.refresh_from_db()
    report.refresh_from_db()
    assert (stored.get().known_cost, run.gap) == (ours.cost, 0)
    assert "published: 7249.20" in stored.get().known_source
    assert Holdings(team).has(find_benchmark("O4"))
    assert "against 7,249.20" in report.document().sections[0].records[0]


def test_the_best_known_cost_is_on_the_pages_and_in_the_history_csv(team, owner, owner_client):
    ours = next(record for record in own_records() if record.name == "O4")
    instance = store_problem(team, owner, generated_benchmarks()[3])
    run = record_solution(owner, instance, ours.routes, algorithm="mine")
    assert f"<b>{ours.cost:,.2f}</b>" in owner_client.get(instance.get_absolute_url()).text
    assert f"best known {ours.cost:,.2f}" in owner_client.get(run.get_absolute_url()).text
    (row,) = csv.DictReader(owner_client.get("/runs/runs.csv").getvalue().decode("utf-8-sig").splitlines())
    assert float(row["best_known_cost"]) == ours.cost
    shown = owner_client.get(f"/api/instances/{instance.pk}").json()["best_known"]
    assert shown == {"vehicles": ours.vehicles, "cost": ours.cost, "source": instance.known_source}
