"""Depots, customers and orders through the API."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.fixtures.people import api_client_of
from tests.fixtures.rows import stored_rows
from tests.web.orders.support import add_customers, add_order
from vrpweb.orders.models import Customer, Order

ORDERS = "order_id,customer_id,date,demand\nA,C1,2027-01-04,5\nB,{},2027-01-04,7\n"


@pytest.fixture
def api(owner):
    return api_client_of(owner)


def send(api, kind, text, dry_run=False, **choices):
    file = SimpleUploadedFile("list.csv", text.encode())
    return api.post(f"/api/{kind}/import", {"file": file, "choices": json.dumps(choices), "dry_run": dry_run})


def counts(reply):
    return tuple(reply.json()[name] for name in ("added", "changed", "unchanged"))


def write(api, method, address, /, **body):
    return api.generic(method, f"/api/{address}", json.dumps(body), "application/json")


def test_imports_count_what_they_add_change_and_leave(api):
    assert counts(send(api, "depots", "id,name,lat,lon\nD,Hall,52.5,13.4")) == (1, 0, 0)
    assert counts(send(api, "customers", "id,lat,lon\nC1,52.51,13.4\nC2,52.52,13.4")) == (2, 0, 0)
    assert counts(send(api, "orders", ORDERS.format("C2"))) == (2, 0, 0)
    before = stored_rows()
    reply = send(api, "orders", ORDERS.format("C1"), dry_run=True)
    assert counts(reply) == (0, 1, 1)
    assert reply.json()["changes"] == [{"record": "B", "fields": [["Customer", "C2", "C1"]]}]
    assert stored_rows() == before


def test_unknown_customers_are_named_and_nothing_is_stored(api, team, other_team):
    add_customers(team, 1)
    add_customers(other_team, 2)
    reply = send(api, "orders", ORDERS.format("C2"))
    error = reply.json()["error"]
    assert (reply.status_code, error["fields"]["customers"], Order.objects.count()) == (400, ["C2"], 0)
    assert '"C2"' in error["message"]
    assert counts(send(api, "orders", ORDERS.format("C2"), unknown_customers="skip")) == (1, 0, 0)
    reply = send(api, "orders", ORDERS.format("C2"), new_customers={"C2": "52.5, 13.4"})
    assert (counts(reply), reply.json()["also_added"]) == ((1, 0, 1), {"customers": 1})


def test_a_question_is_an_error_that_names_its_choice(api, team):
    add_customers(team, 1)
    text = "Order,Customer,Kg\nA,C1,5"
    assert list(send(api, "orders", text).json()["error"]["fields"]) == ["choices.day"]
    assert counts(send(api, "orders", text, day="2027-01-04")) == (1, 0, 0)


def test_a_customer_and_their_order_are_added_changed_found_and_deleted(api):
    customer = write(api, "POST", "customers", code="K1", name="Bakery", lat=52.5, lon=13.4).json()
    changed = write(api, "PATCH", f"customers/{customer['id']}", windows=[[480, None]]).json()
    assert changed == customer | {"windows": [[480, None]]}
    order = write(
        api, "POST", "orders", number="A", customer="K1", day="2027-01-04", amounts={"kg": 5}
    ).json()
    order = write(api, "PATCH", f"orders/{order['id']}", status="cancelled").json()
    assert api.get("/api/orders?q=bake&status=cancelled&day=2027-01-04&customer=K1").json()["items"] == [
        order
    ]
    assert api.get("/api/orders?status=open").json()["count"] == 0
    assert api.delete(f"/api/customers/{customer['id']}").status_code == 204
    assert (Customer.objects.count(), Order.objects.count()) == (0, 0)


@pytest.mark.parametrize(
    ("address", "body", "field"),
    [
        ("customers", {"code": "c1", "lat": 1, "lon": 1}, "code"),
        ("customers", {"lat": 1, "lon": 1}, "code"),
        ("customers", {"code": "K", "address": "Mill Lane 1"}, "address"),
        ("customers", {"code": "K", "lat": 1}, "lat"),
        ("depots", {"code": "K", "lat": 1, "lon": 1, "windows": [[600, 500]]}, "windows"),
        ("orders", {"number": "A", "customer": "C1", "day": "2027-01-04"}, "number"),
        ("orders", {"number": "B", "customer": "C9", "day": "2027-01-04"}, "customer"),
        ("orders", {"number": "B", "customer": "C1"}, "day"),
    ],
)
def test_a_record_that_cannot_be_stored_is_refused_by_field(api, team, address, body, field):
    add_order(add_customers(team, 1)[0], "A")
    assert list(write(api, "POST", address, **body).json()["error"]["fields"]) == [field]
