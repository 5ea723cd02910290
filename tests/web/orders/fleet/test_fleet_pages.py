import pytest
from django.db import connection
from django.http import QueryDict
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.http import urlencode

from tests.fixtures.people import api_client_of
from tests.web.orders.fleet.support import add_vehicle, posted
from tests.web.orders.support import MONDAY, add_customers, add_depot
from vrpweb.orders.fleet import planning_fleet, vehicles_of
from vrpweb.orders.fleet.form import TeamFleetForm
from vrpweb.orders.models import Customer, Depot, Driver, Vehicle


def edit(client, url, **cells):
    form = client.get(url).context["fleet_form"]
    return client.post(url, posted(form, {**next(iter(form.rows), {}), **cells}, keys=form.keys))


def test_a_vehicle_is_added_and_its_new_name_follows_into_the_customers(team, owner_client):
    edit(owner_client, reverse("orders:new_vehicle"), Name="Van", Driver="Ana", **{"Capacity (kg)": "900"})
    add_customers(team, 1, usual_vehicle="van", allowed_vehicles=["Lorry", "VAN"])
    edit(owner_client, Vehicle.objects.get().get_absolute_url(), Name="Sprinter", Shift="6:00-14:00")
    van, customer = Vehicle.objects.get(), Customer.objects.get()
    assert (van.name, van.count, van.capacities, van.driver.name, van.shift_end) == (
        "Sprinter",
        1,
        {"kg": 900},
        "Ana",
        840,
    )
    assert (customer.usual_vehicle, customer.allowed_vehicles) == ("Sprinter", ["Lorry", "Sprinter"])


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"Name": "lorry"}, "Another vehicle is called"),
        ({"Count": "two"}, "Count: "),
        ({"Capacity (kg)": "1.200"}, "may mean 1.2 or 1200"),
        ({"Day": "Someday"}, "is no day"),
        ({"Speed factor": "0"}, "more than 0"),
        ({"Count": "200000"}, "at most 100,000"),
        ({"Shift": "early"}, "Shift"),
    ],
)
def test_a_bad_cell_is_named_and_kept(team, owner_client, cells, said):
    van, _ = add_vehicle(team), add_vehicle(team, "Lorry")
    page = edit(owner_client, van.get_absolute_url(), Driver="Ana", **cells)
    assert said in page.context["fleet_form"].errors[0][0]
    assert (f'value="{next(iter(cells.values()))}"' in page.text, Driver.objects.exists()) == (True, False)


def test_the_form_writes_only_what_was_changed_on_it(team, owner):
    for name in ("Van", "Lorry", "Bike"):
        add_vehicle(team, name)
    form = TeamFleetForm(team, ["kg"])
    rows = [form.rows[0], form.rows[1] | {"Available": "no"}, {"Capacity (kg)": "50"}]
    data = QueryDict(urlencode(posted(form, *rows, keys=[*form.keys[:2], ""]), doseq=True))
    Vehicle.objects.filter(name="Van").update(fixed_cost=70)  # meanwhile, by a teammate
    add_vehicle(team, "Trailer")
    assert TeamFleetForm(team, ["kg"]).save(data, owner)
    assert list(vehicles_of(team).values_list("name", "count", "fixed_cost", "in_service")) == [
        ("Van", 1, 70, True),
        ("Lorry", 1, 0, False),
        ("Trailer", 1, 0, True),
        ("Vehicle (2)", None, 0, True),
    ]


def test_a_depot_in_use_is_not_deleted_and_vehicles_follow_its_new_name(team, owner_client):
    first, second, third = (
        add_depot(team),
        add_depot(team, "D2", name="South"),
        add_depot(team, "D3", name=""),
    )
    add_vehicle(team, reload_at=["south"])
    second.code, second.name = "S", "Southside"
    second.save()
    pages = [
        owner_client.post(reverse("orders:delete_depot", args=[d.pk]), follow=True)
        for d in (first, second, third)
    ]
    assert ["is the depot of Van" in page.text for page in pages] == [True, True, False]
    assert (Depot.objects.count(), Vehicle.objects.get().reload_at) == (2, ["S"])


def test_a_drivers_days_off_are_added_and_cancelled(owner_client):
    fields = {"name": "Ana", "weekdays_off": ["5"]}
    owner_client.post(reverse("orders:new_driver"), fields | {"first": "2027-01-04", "last": "2027-01-08"})
    ana = Driver.objects.get()
    assert (ana.is_off(MONDAY), ana.weekdays_off) == (True, [5])
    assert owner_client.post(ana.get_absolute_url(), fields | {"last": "2027-01-08"}).status_code == 400
    owner_client.post(
        ana.get_absolute_url(), fields | {"cancel": "2027-01-04/2027-01-08", "first": "2027-02-01"}
    )
    assert Driver.objects.get().days_off == [["2027-02-01", "2027-02-01"]]


def test_another_fleet_is_chosen_and_the_first_deleted(team, owner_client):
    add_vehicle(team), add_vehicle(team, fleet="A & B")
    owner_client.post(reverse("orders:choose_fleet"), {"fleet": "A & B"})
    owner_client.post(reverse("orders:delete_fleet") + "?fleet=Our+fleet")
    assert (planning_fleet(team), Vehicle.objects.get().fleet) == ("A & B", "A & B")


@pytest.mark.parametrize("url", ["/vehicles/", "/drivers/", "/api/vehicles", "/api/drivers"])
def test_lists_are_searched_in_a_constant_number_of_queries(team, owner_client, url):
    counts = []
    for names in ("A", "BCDE"):
        for name in names:
            add_vehicle(team, f"Van {name}", f"Driver {name}")
        with CaptureQueriesContext(connection) as queries:
            assert "Driver A" in owner_client.get(url).text
        counts.append(len(queries))
    found = owner_client.get(url, {"q": "driver b"}).text
    assert (counts[0], "Driver B" in found, "Driver C" in found) == (counts[1], True, False)


def test_the_api_adds_changes_and_deletes(team, owner):
    client = api_client_of(owner)

    def send(method, url, **body):
        return getattr(client, method)(f"/api/{url}", body, content_type="application/json")

    breaks = [{"minutes": 30, "windows": [[660, 720]], "after": None}]
    van = send(
        "post",
        "vehicles",
        name="Van",
        driver="Ana",
        capacities={"kg": 900},
        breaks=breaks,
        days=[0, "2027-01-09"],
    ).json()
    assert (van["fleet"], van["breaks"], van["days"]) == ("Our fleet", breaks, [0, "2027-01-09"])
    assert send("patch", f"vehicles/{van['id']}", count=None).json() == van | {"count": None}
    for bad in (
        {},
        {"name": "van"},
        {"name": "A", "shift_start": 9, "shift_end": 8},
        {"name": "A", "colour": 1},
    ):
        assert send("post", "vehicles", **bad).status_code == 400

    (ana,) = client.get("/api/drivers").json()["items"]
    assert send("patch", f"drivers/{ana['id']}", days_off=[["2027-01-05", "2027-01-04"]]).status_code == 400
    send("patch", f"drivers/{ana['id']}", days_off=[["2027-01-04", "2027-01-05"]])
    assert Driver.objects.get().is_off(MONDAY)
    assert client.delete(f"/api/drivers/{ana['id']}").status_code == 204
    assert client.get(f"/api/vehicles/{van['id']}").json()["driver"] is None
    assert (client.delete(f"/api/vehicles/{van['id']}").status_code, Vehicle.objects.count()) == (204, 0)
