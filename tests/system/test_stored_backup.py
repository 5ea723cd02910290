"""backup-N.dump was made in format N. backup-N.json has what its API said of it."""

import json
import re

import pytest
from django.core.management import call_command
from django.urls import reverse

from tests.stored import STORED
from vrpweb.accounts.models import ApiToken, Membership
from vrpweb.days.models import Day
from vrpweb.instances.matrices import Matrix
from vrpweb.instances.models import ColumnMapping, Draft, Instance
from vrpweb.orders.models import Order, Vehicle
from vrpweb.plans.live import day_state
from vrpweb.plans.models import Plan
from vrpweb.reports.exports import FORMATS
from vrpweb.reports.models import Experiment, Report, TraceDigest
from vrpweb.runs.models import Configuration, Run


def as_then(now, then):
    """Without the fields that have been added since, and the last bits of a sum."""
    if isinstance(now, dict) and "speed_per_hour" in now:
        now = now | {"speed": now["speed_per_hour"] / 60}
    if isinstance(then, dict):
        now = {"ignored": []} | now  # which was always empty
        if "loads" in now:  # a route's load is now the first of these
            now = now | {"load": now["loads"][0]}
        return {key: as_then(now[key], value) for key, value in then.items()}
    if isinstance(then, list):
        return [as_then(*pair) for pair in zip(now, then, strict=True)]
    return pytest.approx(now, rel=1e-12) if isinstance(then, float) else now


def as_saved(path):
    """A plan's routes now follow its marks, unless their version is named."""
    if found := re.fullmatch(r"/api/plans/(\d+)/routes", path):
        return f"{path}?version={Plan.objects.get(pk=found[1]).head().number}"
    return path


@pytest.fixture
def restore(transactional_db, client, settings, tmp_path):
    """Restores a backup, checks every recorded answer, signs in, and returns the record."""

    def restore(version):
        settings.HOME = type(settings.HOME)(tmp_path)  # for the copy that an upgrade makes
        call_command("restore", STORED / f"backup-{version}.dump", "--yes")
        recorded = json.loads((STORED / f"backup-{version}.json").read_text(encoding="utf-8"))
        member = Membership.objects.get(user__username="planner")
        token = {"Authorization": f"Bearer {ApiToken(membership=member, name='test').issue()}"}
        for path, then in recorded["answers"].items():
            assert as_then(client.get(as_saved(path), headers=token).json(), then) == then, path
        client.force_login(member.user)
        return recorded

    return restore


def test_a_backup_of_the_first_release_restores_and_opens_whole(restore, client):
    recorded = restore(1)
    experiment = Experiment.objects.get()
    assert experiment.stored_design().runs == experiment.runs.count()
    assert TraceDigest.objects.count() == experiment.runs.count() > 0
    assert {(run.time_limit, run.iteration_limit) for run in experiment.runs} == {
        (experiment.limits["seconds"], experiment.limits["iterations"])
    }
    assert "Ants and auto" in client.get(recorded["share"]).text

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

    for model in (Instance, Run, Configuration, Experiment, Report, Draft):
        for row in model.objects.all():
            assert client.get(row.get_absolute_url()).status_code == 200, row
    report = Report.objects.get()
    assert "A comment." in client.get(report.get_absolute_url()).text
    for extension in FORMATS:
        assert client.get(reverse("reports:export", args=[report.pk, extension])).status_code == 200


def test_a_backup_of_the_second_release_keeps_its_plans_fleet_and_matrix(restore, client):
    restore(2)
    assert Plan.objects.count() == 2
    for plan in Plan.objects.all():
        assert client.get(plan.get_absolute_url()).status_code == 200
        assert client.get(f"/drive/{plan.links.first().secret}/").status_code == 200
        (mark,), state = plan.events.all(), day_state(plan)
        journey, step = state.stops[mark.stop]
        assert (mark.kind, mark.note, mark.happened_at) == ("failed", "Closed", mark.created_at)
        assert (step.outcome, journey.name, journey.has_left) == ("failed", mark.vehicle, True)
        assert (state.solution.violations, state.solution.unserved) == ((), ())
    assert Matrix.objects.get().uses.count() == 2  # the upload's and its plan's
    assert Instance.objects.filter(name="legs").first().problem().matrix[1].tolist() == [2.6, 0, 1, 2]
    assert {v.name: (v.fleet, v.count, v.capacities) for v in Vehicle.objects.all()} == {
        "Van": ("Ours", 2, {"kg": 400, "pallets": 3}),
        "Cool": ("Ours", 1, {"kg": 900, "pallets": 6}),
    }


def test_a_backup_in_format_3_keeps_its_records_and_closed_day(restore, client):
    restore(3)
    assert client.get(reverse("days:day", args=["2027-01-04"])).status_code == 200
    assert str(Order.objects.get(number="1").day) == "2027-01-05"
    steps = day_state(Plan.objects.get(is_closed=True)).stops
    assert [(stop, step.outcome) for stop, (_, step) in steps.items()] == [
        ("2", "done"),
        ("3", "done"),
        ("1", "failed"),
    ]
    assert Plan.objects.get(name="legs").head().orders.problem().matrix[1].tolist() == [2.6, 0, 1]
    assert Matrix.objects.exclude(base=None).exists()


def test_a_backup_in_format_4_keeps_its_live_day_bound_and_design(restore, client):
    restore(4)
    plan = Plan.objects.get(name="Live day")
    steps = day_state(plan).journey("North").steps
    assert [step.source for step in steps if step.kind == "transfer"] == ["East"]
    assert client.get(f"/plans/photos/{plan.photos.get().pk}.jpg")["Content-Type"] == "image/jpeg"
    assert Experiment.objects.get().stored_design().runs == 4
    assert "auto and sisr are level" in client.get(Report.objects.get().get_absolute_url()).text


def test_a_backup_in_format_5_keeps_its_traffic_lorry_and_parts(restore, client):
    restore(5)
    day = Day.objects.get(date="2027-01-11")
    problem = day.plan.head().orders.problem()
    assert str(problem.rules.traffic) == "07:00-09:00=1.5"
    assert [(v.profile, v.height) for v in problem.vehicles if v.name == "Cool"] == [("lorry", 3.8)]
    assert "Big [2/2]" in client.get(reverse("days:day", args=[day.date])).text
    solution = Run.objects.get(instance__name="parts").solution()
    assert solution.feasible and sum(route.count(1) for route in solution.as_lists()) == 2
