from django.urls import reverse

from tests.web.orders.support import add_customers, add_order


def test_home_leads_from_customers_to_orders_and_then_opens_on_today(team, owner_client):
    first = owner_client.get("/").text
    assert reverse("instances:upload") in first
    assert reverse("orders:import", args=["customers"]) in first
    customer, *_ = add_customers(team)
    assert owner_client.get(reverse("orders:import", args=["orders"])).status_code == 200
    assert reverse("orders:import", args=["orders"]) in owner_client.get("/").text
    add_order(customer, "1001")
    assert owner_client.get("/").url == reverse("days:today")
    assert "Run the demo comparison" in owner_client.get(reverse("runs:overview")).text
