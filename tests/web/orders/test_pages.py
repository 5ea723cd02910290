"""The pages of depots, customers and orders."""

from tests.web.orders.support import TUESDAY, add_customers, add_order, wholesaler
from vrpweb.orders.editing import erasing_customer
from vrpweb.orders.models import Customer, Order


def values_on(page):
    return {bound.name: "" if bound.value() is None else bound.value() for bound in page.context["form"]}


def test_a_customer_is_typed_in_and_saving_the_page_again_changes_nothing(owner_client):
    typed = {"code": "K1", "position": "52.51, 13.4", "windows": "14:00-16:00; until 12:00", "skills": "a, b"}
    owner_client.post("/customers/new/", typed)
    before = Customer.objects.values().get()
    assert (before["lat"], before["skills"]) == (52.51, ["a", "b"])
    assert before["windows"] == [[None, 720], [840, 960]]
    url = Customer.objects.get().get_absolute_url()
    assert owner_client.post(url, values_on(owner_client.get(url))).status_code == 302
    assert Customer.objects.values().get() == before


def test_bad_fields_are_named(owner_client, team):
    add_customers(team, 1)
    page = owner_client.post("/customers/new/", {"code": "c1", "position": "91, 200", "windows": "soon"})
    assert set(page.context["form"].errors) == {"code", "position", "windows"}


def test_a_planned_order_that_gets_another_date_is_open_again(owner_client, team):
    url = add_order(add_customers(team, 1)[0], "A", status="planned").get_absolute_url()
    owner_client.post(url, values_on(owner_client.get(url)) | {"day": TUESDAY, "amounts:kg": 7})
    assert Order.objects.values_list("day", "status", "amounts").get() == (TUESDAY, "open", {"kg": 7})


def test_orders_are_found_by_date_status_and_customer(owner_client, team, django_assert_max_num_queries):
    _, customers, _ = wholesaler(team, 30)
    add_order(customers[0], "Late", TUESDAY, status="cancelled")

    def found(query):
        with django_assert_max_num_queries(9):
            return [order.number for order in owner_client.get(f"/orders/?{query}").context["page"]]

    assert found("day=2027-01-05") == found("status=cancelled") == found("q=lat") == ["Late"]
    assert found(f"customer={customers[0].pk}") == ["Late", "O1"]
    assert found("q=shop+27") == ["O27"]
    assert len(found("day=never")) == 31


def test_a_customer_is_erased_from_history_only_on_request(owner_client, team):
    erased = []

    def note(customer, **_):
        erased.append(customer.code)

    erasing_customer.connect(note)
    for customer, form in zip(add_customers(team, 2), ({}, {"erase": "on"}), strict=True):
        owner_client.post(f"/customers/{customer.pk}/delete/", form)
    erasing_customer.disconnect(note)
    assert (erased, Customer.objects.count()) == (["C2"], 0)
