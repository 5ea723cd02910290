import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from solvers import Rounding, list_algorithms
from tests.shared import SHARED, needs_shared
from tests.solvers.support import random_problem
from tests.web.runs.support import SQUARE, finished
from vrpweb.accounts.models import Team
from vrpweb.instances.forms import shown_rules
from vrpweb.instances.models import Dataset, Instance
from vrpweb.instances.services import store_problem
from vrpweb.instances.sheets.samples import sample_problems


def upload(client, *files):
    sent = [SimpleUploadedFile(name, data) for name, data in files]
    return client.post("/instances/upload/", {"file": sent}, follow=True)


def change(client, instance, **changes):
    values = shown_rules(instance, instance.rules) | changes
    fields = {name: value for name, value in values.items() if value is not None and value is not False}
    return client.post(f"/instances/{instance.pk}/rules/", fields, follow=True)


def test_a_new_team_has_the_samples_and_sixteen_recognised_benchmarks(db, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        Team.objects.create(name="New")
    assert Instance.objects.filter(origin="sample", impossibilities=[]).count() == 2
    assert Instance.objects.filter(origin="built_in", known_cost__gt=0).count() == 16


def test_the_same_file_twice_is_one_instance_and_comes_back_unchanged(owner_client):
    upload(owner_client, ("a.vrp", SQUARE))
    upload(owner_client, ("a.vrp", SQUARE))
    assert owner_client.get(f"/instances/{Instance.objects.get().pk}/file/").content == SQUARE


def test_of_several_files_the_good_are_kept_and_the_bad_named_by_line(owner_client):
    page = upload(owner_client, ("good.vrp", SQUARE), ("bad.vrp", SQUARE.replace(b"3 20 0", b"3 x 0")))
    assert "bad.vrp, line 9" in page.text and Instance.objects.count() == 1


def test_spreadsheets_and_pasted_rows_go_to_the_preview(owner_client):
    rows = "name\tx\ty\ndepot\t0\t0\nshop\t3\t4\n"
    pasted = owner_client.post("/instances/upload/", {"rows": rows}, follow=True)
    for page in (upload(owner_client, ("stops.tsv", rows.encode())), pasted):
        assert "/instances/sheets/" in page.redirect_chain[0][0]


def test_an_upload_without_a_file_says_so(owner_client):
    assert "Choose a file" in owner_client.post("/instances/upload/").text


@needs_shared
def test_cmt6_is_recognised_under_any_name_and_loses_its_value_under_other_rules(owner_client):
    page = upload(owner_client, ("mine.txt", (SHARED / "benchmarks/cmt/CMT6.vrp").read_bytes()))
    instance = page.context["instance"]
    assert (instance.name, instance.rules.rounding) == ("CMT6", Rounding.EXACT) and "555.43" in page.text
    assert change(owner_client, instance, rounding="round").context["instance"].best_known is None


def test_changed_rules_make_a_variant_that_shares_the_data_and_none_of_the_runs(owner_client, square):
    run = finished(square)
    variant = change(owner_client, square, open_routes=True, capacity=None).context["instance"]
    assert (variant.name, variant.kind) == ("square (open routes, any load)", "OVRP")
    assert variant.dataset_id == square.dataset_id and not variant.runs.exists()
    assert square.runs.get() == run
    assert change(owner_client, variant, open_routes=False, capacity=10).context["instance"] == square


def test_traffic_is_set_refused_and_lifted_on_the_form(owner_client, square):
    slow = change(owner_client, square, traffic="7:00-9:00=1.5").context["instance"]
    assert slow.name.endswith("(traffic 07:00-09:00=1.5)") and slow.problem().rules.traffic
    assert "overlap" in change(owner_client, square, traffic="07:00-09:00=2,08:00-10:00=2").text
    assert change(owner_client, slow, traffic="").context["instance"].rules == square.rules


def test_sending_the_rules_back_unchanged_makes_no_variant(owner_client, team, owner):
    instance = store_problem(team, owner, sample_problems()[0].with_rules(speed=1 / 7))
    assert "no copy was made" in change(owner_client, instance).text
    assert change(owner_client, instance, speed_per_hour=30).context["instance"].rules.speed == 0.5


@pytest.mark.parametrize("changes", [{"capacity": -1}, {"max_vehicles": 0}, {"speed": 0}, {"objective": "x"}])
def test_bad_rules_make_no_variant(owner_client, square, changes):
    assert change(owner_client, square, **changes).context["form"].errors
    assert Instance.objects.count() == 1


def test_impossible_rules_are_explained_and_offer_no_solve_button(owner_client, square):
    page = change(owner_client, square, capacity=4, split="never").text
    assert "No routes can keep these rules" in page and "/runs/start/" not in page


def test_the_data_goes_with_its_last_instance(owner_client, square):
    finished(square)
    variant = change(owner_client, square, capacity=20).context["instance"]
    assert "1 run" in owner_client.get(f"/instances/{square.pk}/delete/").text
    owner_client.post(f"/instances/{square.pk}/delete/")
    assert Instance.objects.get().problem().customers == 4
    owner_client.post(f"/instances/{variant.pk}/delete/")
    assert not Dataset.objects.exists()


def test_names_are_searched_and_stay_text(owner_client, square):
    owner_client.post(f"/instances/{square.pk}/rename/", {"name": "<b>Monday</b> round"})
    page = owner_client.get("/instances/?q=round+monday").text
    assert "&lt;b&gt;Monday" in page and "<b>Monday" not in page
    assert "No instance matches" in owner_client.get("/instances/?q=tuesday").text


@pytest.mark.parametrize("shape", [{"tsp": True}, {"windows": True}, {"matrix": True}, {"open_routes": True}])
def test_the_stored_outline_gives_the_same_objections_as_the_problem(team, shape):
    problem = random_problem(1, **shape)
    instance = store_problem(team, None, problem)
    for algorithm in list_algorithms():
        assert instance.objection(algorithm) == algorithm.supports.objection(problem)
