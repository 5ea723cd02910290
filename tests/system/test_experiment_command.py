import csv
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.web.reports.plugin import greedy  # noqa: F401
from vrpweb.runs.models import Run


@pytest.mark.usefixtures("greedy", "transactional_db")
@pytest.mark.slow
def test_an_experiment_runs_through_a_worker_of_its_own_and_writes_its_rows(team, tmp_path, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "vrpweb.settings")
    target = tmp_path / "runs.csv"
    arguments = ["--instances", "O1", "o2", "--algorithms", "greedy", "--seeds", "2", "--seconds", "0.1"]
    command = [
        sys.executable,
        Path(__file__).parents[2] / "manage.py",
        "experiment",
        *arguments,
        "--csv",
        target,
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "4/4" in done.stderr
    rows = list(csv.DictReader(target.read_text().splitlines()))
    stored = Run.objects.order_by("instance__name", "seed")
    assert [
        (r["instance"], r["algorithm"], int(r["seed"]), r["status"], float(r["distance"])) for r in rows
    ] == [(run.instance.name, "greedy", run.seed, "solved", run.distance) for run in stored]
    assert len(rows) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--algorithms", "nope"], "no algorithm or configuration 'nope'"),
        (["--algorithms", "auto", "--seeds", "0"], "at least 1 seed"),
        (["--algorithms", "auto", "--grid", "nope=1"], "parameter 'nope'"),
        (["--algorithms", "auto", "--csv", "."], "Cannot write"),
    ],
)
def test_bad_arguments_start_nothing(transactional_db, team, arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("experiment", "--instances", "O1", *arguments)
    assert not Run.objects.exists()
