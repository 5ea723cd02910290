"""backup-1.dump was made by the first release. backup-1.json has what that release's API said of it."""

import json

import pytest
from django.core.management import call_command
from django.urls import reverse

from tests.stored import STORED
from vrpweb.accounts.models import ApiToken, Membership
from vrpweb.instances.models import ColumnMapping, Draft, Instance
from vrpweb.reports.exports import FORMATS
from vrpweb.reports.models import Experiment, Report, TraceDigest
from vrpweb.runs.models import Configuration, Run

RECORDED = json.loads((STORED / "backup-1.json").read_text(encoding="utf-8"))


def as_then(now, then):
    """Without the fields that have been added since, and the last bits of a sum."""
    if isinstance(now, dict) and "speed_per_hour" in now:
        now = now | {"speed": now["speed_per_hour"] / 60}
    if isinstance(then, dict):
        if "loads" in now:  # a route's load is now the first of these
            now = now | {"load": now["loads"][0]}
        return {key: as_then(now[key], value) for key, value in then.items()}
    if isinstance(then, list):
        return [as_then(*pair) for pair in zip(now, then, strict=True)]
    return pytest.approx(now, rel=1e-12) if isinstance(then, float) else now


def test_a_backup_of_the_first_release_restores_and_opens_whole(transactional_db, client, settings, tmp_path):
    settings.HOME = type(settings.HOME)(tmp_path)  # for the copy that an upgrade makes
    call_command("restore", STORED / "backup-1.dump", "--yes")
    experiment = Experiment.objects.get()
    assert TraceDigest.objects.count() == experiment.runs.count() > 0
    assert {(run.time_limit, run.iteration_limit) for run in experiment.runs} == {
        (experiment.limits["seconds"], experiment.limits["iterations"])
    }
    assert "Ants and auto" in client.get(RECORDED["share"]).text

    member = Membership.objects.get(user__username="planner")
    token = {"Authorization": f"Bearer {ApiToken(membership=member, name='test').issue()}"}
    for path, then in RECORDED["answers"].items():
        assert as_then(client.get(path, headers=token).json(), then) == then, path

    assert Run.objects.count() == 9
    for run in Run.objects.all():
        solution = run.solution()
        assert solution.feasible
        assert (solution.distance, solution.cost) == pytest.approx((run.distance, run.cost), rel=1e-12)
        assert run.uploaded or run.output.trace[-1][2:] == [run.vehicles, run.distance, run.cost, 0]
        assert run.costs == pytest.approx({name: getattr(solution.costs, name) for name in run.costs})
    assert set(Run.objects.values_list("preset", flat=True)) == {"", "published"}
    assert {instance.name for instance in Instance.objects.filter(is_customer_list=True)} == {
        "monday",
        "legs",
    }
    assert Instance.objects.get(name="monday").problem().label(1) == "01 (Bäckerei)"
    assert ColumnMapping.objects.get().columns == {"name": "name"}

    client.force_login(member.user)
    for model in (Instance, Run, Configuration, Experiment, Report, Draft):
        for row in model.objects.all():
            assert client.get(row.get_absolute_url()).status_code == 200, row
    report = Report.objects.get()
    assert "A comment." in client.get(report.get_absolute_url()).text
    for extension in FORMATS:
        assert client.get(reverse("reports:export", args=[report.pk, extension])).status_code == 200
