import csv
import io

import pytest
from django.urls import reverse

from solvers import Balance, Objective, Problem, Rules, verify
from solvers.runtime import registry
from tests.web.runs import support
from tests.web.runs.fleets import ROUTES, small_day
from vrpweb.instances.models import Instance
from vrpweb.instances.services import store_problem
from vrpweb.runs.figures import figures
from vrpweb.runs.models import Run


@pytest.fixture
def listed(square, given_routes):
    """A plain list, of which no order fits a vehicle."""
    return store_problem(
        square.team, square.created_by, square.problem().with_rules(capacity=4, split="never"), name="Monday"
    )


def solve(client, instance, **fields):
    return client.post(reverse("runs:start"), {"instance": instance.pk, **fields})


def test_an_impossible_order_does_not_block_a_customer_list(listed, owner_client):
    assert (listed.features, listed.kind) == ([], "CVRP")
    assert "Not every stop can be served" in owner_client.get(listed.get_absolute_url()).text
    solve(owner_client, listed, setup="given")
    run = Run.objects.get()
    assert (run.status, run.instance, run.problem().rules.allow_unserved) == ("queued", listed, True)


@pytest.mark.parametrize("fields", [{"setup": "given", "serve_all": "on"}, {"setup": "auto"}])
def test_a_run_that_must_serve_everyone_is_still_refused(listed, owner_client, fields):
    assert "cannot be solved under its rules" in solve(owner_client, listed, **fields).text
    assert not Run.objects.exists()


def test_a_benchmark_file_is_solved_whole(square, given_routes, owner_client):
    solve(owner_client, square, setup="given")
    assert not Run.objects.get().allow_unserved


def test_a_first_visit_offers_a_sample_day(scripted_algorithms, owner_client):
    registry.BUILT_IN["auto"] = f"{support.__name__}:PLANNER"
    assert "Plan a sample day" in owner_client.get("/").text
    for _ in range(2):
        owner_client.post(reverse("runs:sample_day"))
    day = Instance.objects.get()
    assert {"several depots", "breaks", "shipments"} <= set(day.features)
    assert list(day.runs.values_list("status", "allow_unserved")) == [("queued", True)] * 2


def test_the_rules_form_offers_the_goals_that_apply(team, owner, square, owner_client):
    day = store_problem(team, owner, small_day(priority=[0] * 7 + [5]))
    address = reverse("instances:rules", args=[day.pk])
    form = owner_client.get(address).context["form"]
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    owner_client.post(address, shown | {"objective": "priority", "balance": "duration", "backhauls": "last"})
    variant = Instance.objects.latest("id")
    assert variant.name == "Small day (priority first, collections last, balanced by duration)"
    assert (variant.rules.objective, variant.rules.balance) == (Objective.PRIORITY, Balance.DURATION)
    assert {"balanced routes", "deliveries before collections"} <= set(variant.features) - set(day.features)
    classic = owner_client.get(reverse("instances:rules", args=[square.pk])).text
    assert ("backhauls" in classic, "priority" in classic) == (False, False)


def test_the_history_shows_costs_only_where_there_are_some(team, owner, square, given_routes, owner_client):
    support.finished(square)
    assert ">Cost<" not in owner_client.get(reverse("runs:history")).text
    run = support.given(store_problem(team, owner, small_day()), ROUTES, allow_unserved=True)
    page = owner_client.get(reverse("runs:history"), {"status": "partial", "sort": "cost"})
    assert ([row[0] for row in page.context["rows"]], ">86.50<" in page.text) == ([run], True)
    text = b"".join(owner_client.get(reverse("runs:csv"), {"unserved": "true"}).streaming_content).decode()
    (row,) = csv.DictReader(io.StringIO(text))
    figures = [
        float(row[name]) for name in ("distance", "cost", "cost_fixed", "cost_duty", "unserved_required")
    ]
    assert figures == [80, 86.5, 50, 6.5, 1]


def test_runs_that_leave_out_required_stops_rank_by_their_priority(team, owner):
    problem = Problem.create(
        coords=[(0, 0), (1, 0), (2, 0), (3, 0)],
        priority=[0, 9, 1, 1],
        rules=Rules(objective=Objective.PRIORITY, allow_unserved=True),
    )
    instance = store_problem(team, owner, problem, name="Monday")
    urgent, two_others = (Run(**figures(instance, verify(problem, [stops]))) for stops in ([1], [2, 3]))
    assert urgent.rank < two_others.rank
    assert urgent.shortfall == (2, 2, 2, 0)
