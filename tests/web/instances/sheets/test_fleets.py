import datetime as dt
import json
import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from solvers import InputError
from solvers.diagnostics.infeasibility import impossibilities
from solvers.io.spreadsheets import Upload
from solvers.model.features import Feature
from tests.fixtures.people import api_client_of
from tests.solvers.io.spreadsheets.support import as_csv, read
from tests.web.instances.sheets.test_preview import LIST, file_of, saved, send, upload
from tests.web.orders.fleet.support import posted
from vrpweb.instances.models import Instance
from vrpweb.instances.sheets.details import reread
from vrpweb.instances.sheets.fleets import rows_of_file
from vrpweb.orders.fleet.editing import save_vehicle
from vrpweb.orders.models import Vehicle
from vrpweb.runs.models import Run

TWO_LOADS = [["Name", "X", "Y", "Weight", "Pallets"], ["Depot", 0, 0], ["A", 1, 1, 50, 2], ["B", 2, 2, 70, 1]]
TYPED = {
    "fleet-header": ["Name", "Count", "Capacity"],
    "fleet-cell": ["Van", "2", "900", "", "", "", "Lorry", "", "2000"],
}
DAYS = [["name", "x", "y", "date"], ["Depot", 0, 0], ["A", 1, 1, "2027-03-08"], ["B", 2, 2, "2027-03-09"]]


def vehicles_of(problem):
    return [(vehicle.name, vehicle.count, vehicle.capacity) for vehicle in problem.vehicles]


def shown(client, rows):
    return client.get(upload(client, rows)).context["preview"]


def form_of(client, url, *rows):
    """What the preview's fleet form sends when it holds these rows."""
    preview = client.get(url).context["preview"]
    rules = {"rule-header": [*preview.rule_names], "rule-name": [*preview.rule_names.values()]}
    return posted(preview.fleet_form, *rows) | rules


def test_a_plain_list_sent_with_its_empty_table_stays_classic(owner_client):
    blank = {"fleet-header": ["Name", "Count"], "fleet-cell": ["", " "], "balance": "none"}
    send(owner_client, upload(owner_client, LIST), action="save", capacity="1300", **blank)
    assert (not saved().features, saved().rules.capacity) == (True, 1300)


def test_each_load_has_a_capacity_and_a_warning_until_it_does(owner_client):
    url = upload(owner_client, TWO_LOADS)
    assert "No capacity is given for &quot;Pallets&quot;" in send(owner_client, url, capacity="100").text
    send(owner_client, url, action="save", **{"capacity:Pallets": "4"})
    assert (saved().vehicles[0].capacity, Instance.objects.get(origin="upload").warnings) == ((100, 4), [])


def test_typed_vehicles_are_kept_for_the_teams_next_upload(owner_client, teammate_client, outsider_client):
    url = upload(owner_client, LIST)
    send(owner_client, url, fleet="keep", **{"fleet-name": "Weekdays"}, **TYPED)
    send(owner_client, url, action="save", **TYPED)
    assert vehicles_of(saved()) == [("Van", 2, (900,)), ("Lorry", 1, (2000,))]

    lorry = Vehicle.objects.get(name="Lorry", fleet="Weekdays", capacities={"": 2000})
    lorry.capacities = {"": 2500}
    save_vehicle(lorry)
    wanted = [("Van", 2, (900,)), ("Lorry", 1, (2500,))]
    assert vehicles_of(shown(teammate_client, LIST[:-1]).problem) == wanted
    other_layout = upload(teammate_client, [row[:4] for row in TWO_LOADS])
    page = send(teammate_client, other_layout, fleet="use:Weekdays")
    assert vehicles_of(page.context["preview"].problem) == wanted

    page = send(outsider_client, upload(outsider_client, LIST), fleet="use:Weekdays")
    assert "Weekdays" not in page.text and not page.context["preview"].problem.features


def test_one_unnamed_vehicle_on_the_form_is_a_classic_problem_until_it_has_more(owner_client):
    url = upload(owner_client, LIST)
    plain = {"Capacity": "1300", "Count": "3", "Max duration (h)": "7:30", "Returns": "no"}
    problem = send(owner_client, url, **form_of(owner_client, url, plain)).context["preview"].problem
    rules = problem.rules
    assert (rules.capacity, rules.max_vehicles, rules.max_duration, rules.open_routes) == (1300, 3, 450, True)
    assert not problem.features

    two = form_of(owner_client, url, plain, {"Name": "Lorry", "Capacity": "2000"})
    problem = send(owner_client, url, **two).context["preview"].problem
    assert [(v.count, v.capacity, v.max_duration, v.end) for v in problem.fleet.kinds] == [
        (3, (1300,), 450, None),
        (1, (2000,), math.inf, 0),
    ]
    assert problem.rules.max_vehicles is None


@pytest.mark.parametrize("given", ["rules", "typed", "file"])
def test_tomorrows_file_starts_with_todays_vehicles(owner_client, given):
    url = upload(owner_client, LIST)
    if given == "file":
        send(owner_client, url, companion=file_of([["Vehicle", "Capacity"], ["Van", 900]], "cars.csv"))
    send(
        owner_client, url, action="save", **{"rules": {"capacity": "900"}, "typed": TYPED, "file": {}}[given]
    )
    for _ in range(2):  # and planning with them as they are does not forget them
        url = upload(owner_client, LIST[:-1])
        assert "Filled in as for your last file" in owner_client.get(url).text
        send(owner_client, url, action="plan", service="5")
        assert Instance.objects.latest("id").problem().fleet.kinds[0].capacity == (900,)


def test_a_load_that_nothing_limits_is_not_planned_unasked(owner_client):
    url = upload(owner_client, LIST)
    send(owner_client, url, fleet="keep", **TYPED)
    send(owner_client, url, action="save", service="5", **TYPED)
    Vehicle.objects.all().delete()

    url = upload(owner_client, LIST[:-1])
    assert "Filled in" not in owner_client.get(url).text
    page = send(owner_client, url, action="plan")
    assert "Nothing limits what a vehicle carries" in page.text and not Run.objects.exists()
    half_done = form_of(owner_client, url, {"Capacity": "900"}, {"Name": "Lorry"})
    assert "Nothing limits" in send(owner_client, url, action="plan", **half_done).text
    send(owner_client, url, action="plan", **form_of(owner_client, url, {"Capacity": "unlimited"}))
    assert Run.objects.get().instance.rules.capacity == math.inf


def test_limits_of_the_simple_form_survive_typing_a_fleet(owner_client):
    url = upload(owner_client, LIST)
    send(owner_client, url, capacity="1500", max_vehicles="2", shift="7", ending="open")
    form = send(owner_client, url, **TYPED).context["preview"].form
    assert [form[name].value() for name in ("capacity", "max_vehicles", "shift")] == ["1500", "2", "7"]
    send(owner_client, url, action="save", **TYPED)
    assert [(v.capacity, v.max_duration, v.end) for v in saved().fleet.kinds] == [
        ((900,), 420, None),
        ((1500,), 420, None),
    ]
    assert saved().rules.max_vehicles == 2


@pytest.mark.parametrize(
    "typed", [{"capacity": "1.300"}, {"fleet-header": ["Capacity"], "fleet-cell": ["1.300"]}]
)
def test_a_number_means_the_same_in_both_forms(owner_client, typed):
    url = upload(owner_client, LIST)
    assert "may mean 1.3 or 1300" in send(owner_client, url, action="save", **typed).text
    send(owner_client, url, action="save", **typed, **{"answer-typed_decimal": "comma"})
    assert saved().fleet.kinds[0].capacity == (1300,)


def test_overlong_text_is_refused_and_not_cut(owner_client):
    page = send(
        owner_client, upload(owner_client, LIST), action="save", **TYPED | {"fleet-cell": ["V" * 301]}
    )
    assert ("300 characters" in page.text, Instance.objects.exists()) == (True, False)


def test_a_bad_cell_in_the_table_is_named_and_kept(owner_client):
    page = send(
        owner_client, upload(owner_client, LIST), action="save", **TYPED | {"fleet-cell": ["Van", "two", ""]}
    )
    assert ("B (Count)" in page.text, 'value="two"' in page.text, Instance.objects.exists()) == (
        True,
        True,
        False,
    )


def test_vehicles_from_a_file_can_be_changed_in_the_table(owner_client):
    url = upload(owner_client, LIST)
    send(owner_client, url, companion=file_of([["Vehicle", "Capacity"], ["Van", 1300]], "cars.csv"))
    assert send(owner_client, url, fleet="edit").context["preview"].choices.fleet == (
        {"Vehicle": "Van", "Capacity": "1300"},
    )


@pytest.mark.parametrize(("priorities", "objective"), [("first", "priority"), ("ignore", "distance")])
def test_goals(owner_client, priorities, objective):
    rows = [
        ["x", "y", "demand", "type", "priority"],
        [0, 0, 0, "depot"],
        [1, 1, 1, "pickup", "high"],
        [2, 2, 1, "delivery", "low"],
    ]
    send(
        owner_client,
        upload(owner_client, rows),
        action="save",
        priorities=priorities,
        backhauls="last",
        balance="stops",
    )
    assert (saved().rules.objective, saved().rules.backhauls, saved().rules.balance) == (
        objective,
        "last",
        "stops",
    )


def test_one_day_is_chosen(owner_client):
    send(owner_client, upload(owner_client, DAYS), action="save", **{"answer-only:date": "2027-03-09"})
    assert (saved().ids, Instance.objects.get(origin="upload").day) == (("Depot", "B"), dt.date(2027, 3, 9))


def test_an_instance_for_each_day(owner_client):
    send(owner_client, upload(owner_client, DAYS), action="each-only:date", name="Week 10")
    found = {instance.name: instance.problem().ids for instance in Instance.objects.filter(origin="upload")}
    assert found == {"Week 10, 2027-03-08": ("Depot", "A"), "Week 10, 2027-03-09": ("Depot", "B")}


def test_a_changed_file_brings_its_own_capacity_and_depot(owner_client):
    url = upload(owner_client, [["Capacity", 100], TWO_LOADS[0][:4], *(row[:4] for row in TWO_LOADS[2:])])
    changed = file_of([["Capacity", 80], *(row[:4] for row in TWO_LOADS)])
    send(owner_client, url, capacity="100", depot_at="9, 9", replacement=changed)
    send(owner_client, url, action="save")
    assert (saved().rules.capacity, saved().coords[0].tolist()) == (80, [0, 0])


def test_a_changed_file_is_read_as_the_stored_one_was(owner_client):
    rows = [["Name", "X", "Y", "Rollis", "Date"], ["A", 1, 1, 3, "2027-03-08"], ["B", 2, 2, 4, "2027-03-09"]]
    answers = {
        "column": "Rollis",
        "was": "extra",
        "role": "demand",
        "answer-only:Date": "2027-03-09",
        **TYPED,
    }
    send(owner_client, upload(owner_client, rows), action="save", depot_at="5, 5", **answers)
    instance = Instance.objects.get(origin="upload")
    more = [*rows, ["C", 3, 3, 5, "2027-03-09"], ["D", 4, 4, 6, "2027-03-10"]]
    problem, _ = reread(instance, instance, Upload(as_csv(more), "changed.csv"))
    assert (problem.ids, problem.total_demand, problem.vehicles) == (("Depot", "B", "C"), 9, saved().vehicles)
    with pytest.raises(InputError, match="row 3, column B"):
        reread(instance, instance, Upload(as_csv([*rows[:2], ["B", "?", 2, 4, "2027-03-09"]]), "changed.csv"))


def test_without_its_answers_a_changed_file_gets_the_instances_depots_and_vehicles(owner_client):
    send(owner_client, upload(owner_client, LIST), action="save", **TYPED)
    problem, _ = reread(
        None, Instance.objects.get(origin="upload"), Upload(as_csv([LIST[0], *LIST[3:]]), "a.csv")
    )
    assert (problem.ids[0], problem.ready[0], problem.customers, problem.vehicles) == (
        "000",
        360,
        3,
        saved().vehicles,
    )


def test_the_template_shows_the_whole_model_and_reads_without_a_warning(owner_client):
    reading = read(owner_client.get(reverse("instances:sheets:template")).content)
    problem = reading.problem
    assert (reading.findings.warnings, list(impossibilities(problem))) == ([], [])
    names = (
        "DEPOTS VEHICLES COSTS DIMENSIONS SHIFTS LIMITS SKILLS PROFILES BREAKS RELOADS PICKUPS WINDOWS "
        "SETUP RELEASE OPTIONAL PRIORITIES SHIPMENTS"
    )
    assert problem.features >= {Feature[name] for name in names.split()}
    assert (problem.ids[:3], problem.ready[:2].tolist()) == (
        ("WEST", "EAST", "Home of Chilled van"),
        [410, 435],
    )
    assert (problem.vehicles[2].capacity, problem.vehicles[2].duty_cost) == ((3500, 10), 28 / 60)


def test_the_api_takes_vehicles_and_saved_fleets(owner):
    client = api_client_of(owner)

    def post(rows, **fields):
        return client.post("/api/instances", {"file": SimpleUploadedFile("day.csv", as_csv(rows)), **fields})

    cars = file_of([["Name", "Pallets", "Payload"], ["Van", 4, 100]], "cars.csv")
    first = post(TWO_LOADS, vehicles=cars, save_fleet="Ours").json()
    again = post(TWO_LOADS[:3], fleet="Ours").json()
    plain = post(TWO_LOADS, choices=json.dumps({"capacity": [100, 4]})).json()
    for answer in (first, again, plain):
        assert Instance.objects.get(pk=answer["id"]).problem().vehicles[0].capacity == (100, 4)
    assert "Saved: Ours" in post(TWO_LOADS, fleet="Theirs").text
    assert "choices.only" in post(DAYS).text
    assert post(DAYS, choices=json.dumps({"only": {"date": "2027-03-08"}})).json()["customers"] == 1


def test_a_typed_fleet_comes_back_though_it_was_given_no_name(owner_client):
    send(owner_client, upload(owner_client, LIST), action="save", **TYPED)
    tomorrow = owner_client.get(upload(owner_client, LIST[:-1])).context["preview"]
    assert vehicles_of(tomorrow.problem) == [("Van", 2, (900,)), ("Lorry", 1, (2000,))]


def test_a_files_fleet_keeps_the_units_that_were_chosen_for_it():
    stops = [["Name", "Lat", "Lon", "Demand"], ["Depot", 52.5, 13.4, 0], ["A", 52.51, 13.41, 1]]
    vans = [["Vehicle", "Capacity", "Max distance", "Max duration"], ["Van", 9, 20, 20]]
    reading = read(stops, vans, units={"vehicles!Max distance": "mi", "vehicles!Max duration": "min"})
    (van,) = read(stops, fleet=rows_of_file(reading)).problem.vehicles
    assert (van.max_distance, van.max_duration) == (pytest.approx(32.187, abs=0.001), 20)
