from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from solvers import Problem, Rules, Vehicle
from solvers.diagnostics import impossibilities
from tests.fixtures.people import api_client_of
from tests.web.plans.support import post
from vrpweb.instances.models import Instance
from vrpweb.instances.services import store_problem
from vrpweb.plans import replans
from vrpweb.plans.versions import plan_from
from vrpweb.runs.models import Run
from vrpweb.runs.services import keep_improving

ROUTES = {"routes": [[1], [1, 2]], "algorithm": "by hand"}


@pytest.fixture
def instance(team, owner):
    problem = Problem.create(
        coords=[(0, 0), (3, 4), (6, 8)], ids=["W", "A", "B"], demand=[0, 15, 4], rules=Rules(capacity=10)
    )
    return store_problem(team, owner, problem)


def test_a_stored_run_keeps_its_amounts_in_the_api_its_files_and_its_plan(instance, owner, owner_client):
    api = api_client_of(owner)
    pk = post(api, "/api/solutions", instance=instance.pk, route_amounts=[[9], [6, 4]], **ROUTES).json()["id"]
    shown = api.get(f"/api/runs/{pk}/solution").json()
    assert (shown["route_amounts"], [route["stops"] for route in shown["routes"]]) == (
        [[9], [6, 4]],
        [[1], [1, 2]],
    )
    step = shown["routes"][1]["steps"][1]
    assert (step["id"], step["delivered"], step["part"]) == (
        "A [2/2]",
        [6],
        {"order": "A", "number": 2, "parts": 2},
    )
    assert "Route #2: 1(6) 2" in api.get(f"/api/runs/{pk}/solution/file").text
    assert "A [2/2],6," in api.get(f"/api/runs/{pk}/sheets?format=csv").text
    steps = api.get(f"/api/runs/{pk}/sheets?format=vroom").json()["routes"][1]["steps"]
    assert (steps[1]["id"], steps[1]["part"], steps[1]["delivery"]) == (1, 2, [6])
    assert "where orders may be split" in owner_client.get(f"/runs/{pk}/").text
    assert "split orders" in post(api, f"/api/runs/{pk}/bound").text
    run = Run.objects.get(pk=pk)
    assert keep_improving(owner, run).solution() == run.solution()
    planned = plan_from(run, owner).head()
    assert (planned.orders.problem().demand.tolist(), planned.orders.has_splits) == ([0, 9, 4, 6], False)
    assert planned.baseline.routes == ((1,), (3, 2))


@pytest.mark.parametrize(
    ("amounts", "cause"), [([[9], [5, 4]], "gets 14 in all"), ([[9], [6]], "one amount"), (None, "amount")]
)
def test_routes_whose_amounts_do_not_add_up_are_refused(instance, owner, amounts, cause):
    reply = post(
        api_client_of(owner), "/api/solutions", instance=instance.pk, route_amounts=amounts, **ROUTES
    )
    assert (reply.status_code // 100, cause in reply.text) == (4, True)


def test_a_stored_proof_and_a_stored_vroom_request_keep_their_orders_whole(instance, team, owner):
    proof = (
        "Customer A: demand 15 is more than a vehicle carries (10). Raise the capacity or split the order."
    )
    request, other = (
        store_problem(team, owner, instance.problem(), name=name) for name in ("VROOM", "Other")
    )
    Instance.objects.filter(pk=instance.pk).update(impossibilities=[proof])
    Instance.objects.filter(pk=request.pk).update(is_vroom=True)
    import_module("vrpweb.instances.migrations.0015_whole_orders").keep_orders_whole(apps, None)
    stored = [Instance.objects.get(pk=own.pk) for own in (instance, request, other)]
    assert [own.rules.split for own in stored] == ["never", "never", "oversize"]
    assert stored[0].impossibilities == impossibilities(stored[0].problem())


def test_a_stored_instance_that_left_a_large_order_out_still_does(instance, team, owner):
    lenient = instance.problem().with_rules(allow_unserved=True)
    large, small = (store_problem(team, owner, lenient.with_rules(capacity=room)) for room in (10, 20))
    for own in (large, small):
        del own.rule_values["split"]
        Instance.objects.filter(pk=own.pk).update(features=small.features, rule_values=own.rule_values)
    import_module("vrpweb.instances.migrations.0016_whole_optional_orders").keep_orders_whole(apps, None)
    stored = [Instance.objects.get(pk=own.pk) for own in (large, small, instance)]
    assert [own.rules.split for own in stored] == ["never", "oversize", "oversize"]
    assert stored[0].problem().features == set(stored[0].features)


def test_the_amounts_that_the_api_gives_are_taken_back_though_a_count_is_rounded(team, owner):
    problem = Problem.create(
        coords=[(0, 0), (3, 4)],
        demand=[[0, 0], [37, 5]],
        load_names=["cases", "pallets"],
        vehicles=[Vehicle(capacity=[99, 3], count=2)],
    )
    api, amounts = api_client_of(owner), [[22.2], [14.8]]
    body = {"instance": store_problem(team, owner, problem).pk, "routes": [[1], [1]], "algorithm": "by hand"}
    pk = post(api, "/api/solutions", route_amounts=amounts, **body).json()["id"]
    shown = api.get(f"/api/runs/{pk}/solution").json()
    assert shown["route_amounts"] == amounts
    assert [route["steps"][1]["delivered"] for route in shown["routes"]] == [[22, 3], [15, 2]]


def test_a_changed_file_keeps_a_plans_parts(owner):
    def file(amount):
        text = f"ID,Name,X,Y,Demand\nW,Depot,0,0,0\nA,Alder,3,4,{amount}\nB,Birch,6,8,4\n"
        return SimpleUploadedFile("list.csv", text.encode())

    api = api_client_of(owner)
    pk = api.post("/api/instances", {"file": file(15), "rules": '{"capacity": 10}'}).json()["id"]
    run = post(api, "/api/solutions", instance=pk, route_amounts=[[9], [6, 4]], **ROUTES).json()["id"]
    draft = replans.draft_of(plan_from(Run.objects.get(pk=run), owner), owner)
    replans.set_upload(draft, file(13).read(), "list.csv")
    problem = draft.upload.problem()
    assert dict(zip(problem.ids, problem.demand, strict=True)) == {"W": 0, "A [1/2]": 9, "A [2/2]": 4, "B": 4}
