"""Keeping what a one-off upload holds."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.fixtures.people import api_client_of
from tests.web.orders.fleet.support import add_vehicle
from vrpweb.instances.models import Instance
from vrpweb.orders.models import Customer, Depot, Vehicle

ORDERS = "Order no,Customer no,Kg,Note\nA,K1,50,Fragile\nB,K1,20,\nC,K2,30,\n"
PLACES = (
    "Customer no,Name,Lat,Lon,Service (min),Phone\n"
    "D,Depot,52.50,13.40,,\nK1,Bakery,52.51,13.41,10,030 123456\n"
    "K2,Butcher,52.52,13.42,5,030 234567\nK3,Grocer,52.53,13.43,7,030 345678\n"
)


def upload(owner, rules="", **texts):
    files = {name: SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in texts.items()}
    reply = api_client_of(owner).post("/api/instances", files | {"rules": rules})
    assert reply.status_code == 201, reply.text
    return Instance.objects.get(pk=reply.json()["id"])


def keep(client, instance):
    assert "Keep the customers" in client.get(instance.get_absolute_url()).text
    preview = client.post(f"/import/records/of/{instance.pk}/").url
    assert "to add" in client.get(preview).text
    assert not Customer.objects.exists()
    client.post(preview, {"action": "import"})


def test_a_plain_lists_customers_go_by_name_and_not_by_order_number(owner, owner_client):
    rows = ",Depot,52.5,13.4,\nA1,Bakery,52.51,13.41,50\nA2,Bakery,52.51,13.41,20\nA3,Butcher,52.52,13.42,30"
    keep(owner_client, upload(owner, file=f"Order no,Name,Lat,Lon,Kg\n{rows}"))
    assert sorted(Customer.objects.values_list("code", "lat")) == [("Bakery", 52.51), ("Butcher", 52.52)]
    assert Depot.objects.values_list("code", "lat").get() == ("Depot", 52.5)


def test_listed_vehicles_are_kept_with_their_depot(owner, owner_client):
    stops = "Name,Lat,Lon,Kg\nMain depot,52.5,13.4,\nBakery,52.51,13.41,50\nButcher,52.52,13.42,30"
    keep(
        owner_client, upload(owner, file=stops, companion="Vehicle,Capacity (kg),Depot\nVan 1,800,Main depot")
    )
    assert Vehicle.objects.values_list("name", "capacities", "start").get() == (
        "Van 1",
        {"kg": 800},
        "Main depot",
    )


def test_a_sheet_of_places_is_kept_whole_and_without_one_days_notes(owner, owner_client):
    keep(owner_client, upload(owner, file=ORDERS, companion=PLACES))
    assert sorted(Customer.objects.values_list("code", "name", "service", "phone", "note")) == [
        ("K1", "Bakery", 10, "030 123456", ""),
        ("K2", "Butcher", 5, "030 234567", ""),
        ("K3", "Grocer", 7, "030 345678", ""),
    ]


STOPS = "Name,Lat,Lon,Kg\nDepot,52.5,13.4,\nBakery,52.51,13.41,50\nButcher,52.52,13.42,30"


def test_a_single_capacity_is_kept_as_a_vehicle_with_its_limits(owner, owner_client):
    rules = '{"capacity": 1200, "max_vehicles": 3, "max_duration": 450, "open_routes": true}'
    keep(owner_client, upload(owner, rules, file=STOPS))
    kept = Vehicle.objects.values_list("capacities", "count", "max_duration", "end").get()
    assert kept == ({"kg": 1200}, 3, 450, "none")


def test_a_single_capacity_adds_nothing_to_a_fleet(team, owner, owner_client):
    van = add_vehicle(team)
    keep(owner_client, upload(owner, '{"capacity": 1200}', file=STOPS))
    assert list(Vehicle.objects.all()) == [van]


def test_vehicles_in_a_field_of_their_own_are_kept(owner, owner_client):
    keep(owner_client, upload(owner, file=STOPS, vehicles="Vehicle,Capacity (kg)\nVan 1,800"))
    assert Vehicle.objects.values_list("name", "capacities").get() == ("Van 1", {"kg": 800})


def test_a_depot_at_a_known_depots_position_is_that_depot(team, owner, owner_client):
    Depot.objects.create(team=team, code="HQ", name="Yard", lat=52.5, lon=13.4)
    stops = STOPS.replace("Depot", "Main depot")
    keep(owner_client, upload(owner, file=stops, companion="Vehicle,Capacity (kg),Depot\nVan,800,Main depot"))
    assert (Depot.objects.get().name, Vehicle.objects.get().start) == ("Yard", "HQ")
