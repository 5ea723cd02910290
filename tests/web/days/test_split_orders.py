"""An order of 700 kg for two vans of 400 kg, from its record to the closing of its day."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from solvers import solve
from tests.web.days.support import add_vans, plan, replan, states, vehicles
from tests.web.orders.support import MONDAY, TUESDAY, add_customers, add_depot, add_order
from tests.web.plans.support import address, post
from vrpweb.days import closing, planning
from vrpweb.days.models import Day
from vrpweb.days.overview import Overview
from vrpweb.days.results.grouping import Period, results
from vrpweb.days.whatif.history import orders_of
from vrpweb.orders.models import Depot, Order, Vehicle
from vrpweb.plans.marks import set_mark
from vrpweb.plans.workbench import workbench

FIRST, SECOND = "Big [1/2]", "Big [2/2]"


@pytest.fixture
def big(team):
    add_depot(team)
    add_vans(team)
    Vehicle.objects.update(capacities={"kg": 400, "pallets": 9})
    shop, other = add_customers(team, 2, service=10)
    add_order(other, "Small", kg=50)
    return add_order(shop, "Big", amounts={"kg": 700, "pallets": 7})


def loads(made):
    problem = workbench(made.head().orders).problem
    return {problem.ids[stop]: problem.deliveries[stop].tolist() for stop in problem.stops}


def test_each_part_is_on_its_drivers_page_and_the_orders_link_with_its_share(big, team, api, owner_client):
    made = plan(team)
    parts = {stop: loads(made)[stop] for stop in (FIRST, SECOND)}
    assert sorted(parts.values()) == [[300, 3], [400, 4]]
    (link,) = post(api, f"/api/plans/{made.pk}/customer-links", stops=["Big"]).json()
    for stop, (kg, pallets) in parts.items():
        for page in (address(made, vehicles(made)[stop]), link["url"]):
            text = Client().get(page).text
            assert f"Order {'Big<' if page == link['url'] else stop}" in text
            assert f"{kg:g} kg / {pallets:g} pallets" in text
            assert ("The rest goes separately" in text) == (page != link["url"])
    assert states(team)["Big"] == (4, "planned")
    assert not Overview(team, MONDAY).changes
    page = owner_client.get(f"/days/{MONDAY}/").text
    assert SECOND in page
    assert "<dd>2 <small>1 split into parts" in page
    assert FIRST in post(api, f"/api/plans/{made.pk}/marks", stop="Big", status="done").text


def test_a_customers_link_follows_its_order_however_that_is_cut(big, team, api):
    def shown():
        page = Client().get(link["url"]).text
        return page.count("We plan to be with you"), sum(map(int, re.findall(r"(\d+) kg", page)))

    made = plan(team)
    link = post(api, f"/api/plans/{made.pk}/customer-links", stops=[SECOND]).json()[0]
    for kg, expected in ((900, (1, 0)), (400, (2, 700))):
        Vehicle.objects.update(capacities={"kg": kg, "pallets": 9})
        plan(team)
        assert shown() == expected
    Vehicle.objects.create(team=team, name="North")
    Vehicle.objects.update(capacities={"kg": 300, "pallets": 9})
    plan(team)
    assert shown() == (3, 700)
    rows = api.get(f"/api/plans/{made.pk}/deliveries").json()["items"]
    assert [row["link"]["url"] for row in rows if row["link"]] == [link["url"]] * 3
    post(api, f"/api/customer-links/{link['id']}/revoke")
    assert post(api, f"/api/plans/{made.pk}/customer-links", stops=["Big"]).json()[0]["url"] is None


def test_a_link_to_a_whole_order_shows_the_parts_that_it_is_cut_into(big, team, api):
    lorry = Vehicle.objects.create(team=team, name="Lorry", capacities={"kg": 900, "pallets": 9})
    (link,) = post(api, f"/api/plans/{plan(team).pk}/customer-links", stops=["Big"]).json()
    lorry.delete()
    set_mark(plan(team), None, FIRST, "done")
    page = Client().get(link["url"]).text
    assert (page.count("This part of your order"), page.count('class="card done"')) == (2, 1)


def test_the_closing_form_counts_each_order_once(big, team, owner_client):
    def tiles():
        return re.findall(r"</dt><dd>(\d+)", owner_client.get(f"/days/{MONDAY}/close/").text)

    made = plan(team)
    assert tiles() == ["0", "2", "0"]
    for stop, status, expected in (
        (FIRST, "done", "020"),
        (SECOND, "done", "110"),
        (SECOND, "failed", "011"),
        (FIRST, "failed", "011"),
    ):
        set_mark(made, None, stop, status)
        assert tiles() == list(expected)


def test_a_failed_part_carries_over_only_its_share(big, team, api, owner_client):
    made = plan(team)
    link = post(api, f"/api/plans/{made.pk}/customer-links", stops=[SECOND]).json()[0]
    set_mark(made, None, FIRST, "done", short=[100, 1])
    set_mark(made, None, SECOND, "failed")
    assert "in part" in owner_client.get(f"/days/{MONDAY}/close/").text
    kg, pallets = loads(made)[SECOND]
    for _ in range(2):
        closing.reopen(team, None, MONDAY)
        day = closing.close(team, None, MONDAY)
        rest = Order.objects.get(day=TUESDAY)
        assert (rest.number, rest.amounts) == ("Big-rest", {"kg": kg + 100, "pallets": pallets + 1})
    assert (states(team)["Big"], day.carried) == ((4, "delivered"), [])
    totals = results(Period(team, MONDAY, MONDAY), "vehicle")[1]
    assert (totals.stops, totals.delivered, totals.failed) == (3, 2, 0)
    page = Client().get(link["url"]).text
    assert "New date: Tuesday" in page
    assert "We could not deliver this part" in page
    assert owner_client.get(f"/days/{MONDAY}/").text.count("To Tue 5 Jan") == 1
    assert {order.number: order.amounts["kg"] for order in orders_of(day)[0]} == {"Big": 700, "Small": 50}


def test_an_order_whose_parts_all_failed_moves_on_whole(big, team):
    plan(team)
    assert closing.close(team, None, MONDAY, ["Big"]).carried == ["Big"]
    assert states(team) == {"Big": (5, "open"), "Small": (4, "delivered")}
    assert results(Period(team, MONDAY, MONDAY), "customer")[1].failed == 1
    closing.reopen(team, None, MONDAY)
    assert states(team)["Big"] == (4, "planned")
    assert closing.close(team, None, MONDAY).carried == ["Big"]


def test_planning_again_keeps_the_parts_once_one_is_marked_and_not_before(big, team):
    made = plan(team)
    lorry = Vehicle.objects.create(team=team, name="Lorry", capacities={"kg": 900, "pallets": 9})
    assert "Big" in vehicles(plan(team))
    lorry.delete()
    before = loads(plan(team))
    set_mark(made, None, FIRST, "done")
    Vehicle.objects.create(team=team, name="Lorry", capacities={"kg": 900, "pallets": 9})
    assert loads(plan(team)) == before
    Order.objects.filter(number="Big").update(amounts={"kg": 900, "pallets": 9})
    assert loads(plan(team)) == before | {"Big [3/3]": [200, 2]}


def test_a_smaller_order_is_taken_off_the_part_that_is_still_to_come(big, team):
    before = loads(made := plan(team))
    set_mark(made, None, SECOND, "done")
    Order.objects.filter(number="Big").update(amounts={"kg": 500, "pallets": 5})
    after = loads(plan(team))
    assert (after[SECOND], after[FIRST][0]) == (before[SECOND], 500 - before[SECOND][0])


def test_an_order_that_was_delivered_whole_is_not_cut_when_its_lorry_shrinks(big, team, api):
    Vehicle.objects.create(team=team, name="Lorry", capacities={"kg": 900, "pallets": 9})
    made = plan(team)
    set_mark(made, None, "Big", "done")
    Vehicle.objects.filter(name="Lorry").update(capacities={"kg": 400, "pallets": 9})
    assert vehicles(plan(team)).keys() == {"Big", "Small"}
    assert closing.close(team, None, MONDAY).carried == []


def test_a_re_plan_changes_parts_or_the_whole_order_and_the_record_follows(big, team, api):
    made = plan(team)
    refused = post(
        api,
        f"/api/plans/{made.pk}/replans",
        changes=[{"op": "change", "id": "Big", "order": {"demand": [1]}}],
    )
    assert FIRST in refused.text
    replan(api, made, {"op": "cancel", "id": SECOND})
    assert list(Order.objects.get(number="Big").amounts.values()) == loads(made)[FIRST]
    new = {"op": "add", "id": "New", "order": {"same_place_as": "Small", "demand": [600, 2]}}
    replan(api, made, {"op": "cancel", "id": "Big"}, new)
    assert vehicles(made).keys() == {"Small", "New [1/2]", "New [2/2]"}
    assert states(team) == {"Big": (4, "cancelled"), "Small": (4, "planned"), "New": (4, "planned")}
    assert Order.objects.get(number="New").amounts == {"kg": 600, "pallets": 2}


def test_an_order_that_may_be_split_is_shared_only_where_that_gains(team, monkeypatch):
    monkeypatch.setattr(
        planning, "solve", lambda problem, start, **_: solve(problem, start=start, iterations=3_000)
    )
    add_depot(team)
    add_vans(team)
    for n, customer in enumerate(add_customers(team, 3)):
        add_order(customer, f"O{n}", kg=260, may_split=n == 1 or None)
    assert vehicles(plan(team)).keys() == {"O0", "O1 [1/2]", "O1 [2/2]", "O2"}
    Vehicle.objects.update(capacities={"kg": 800})
    assert vehicles(plan(team)).keys() == {"O0", "O1", "O2"}


def test_an_order_is_whole_on_its_round_and_split_only_if_the_free_plan_is_taken(team, monkeypatch):
    monkeypatch.setattr(
        planning, "solve", lambda problem, start, **_: solve(problem, start=start, iterations=3_000)
    )
    Depot.objects.filter(pk=add_depot(team).pk).update(lat=52.5365, lon=13.3405)
    add_vans(team, 1000)
    Vehicle.objects.create(team=team, name="North", capacities={"kg": 1000})
    places = (52.5208, 13.4095), (52.4987, 13.3912), (52.4687, 13.3012)
    for n, customer in enumerate(add_customers(team, 3, service=10)):
        customer.lat, customer.lon = places[n]
        customer.usual_vehicle = ("East", "West", "North")[n]
        customer.save()
        add_order(customer, f"O{n}", kg=800 if n == 1 else 600, may_split=n == 1 or None)
    made = plan(team)
    assert vehicles(made) == {"O0": "East", "O1": "West", "O2": "North"}
    job = Day.objects.get().plannings.get()
    assert (job.kept, job.on_rounds) == (3, 3)
    figures = planning.take_free_plan(job, None).figures
    assert loads(made) == {"O0": [600], "O1 [1/2]": [400], "O1 [2/2]": [400], "O2": [600]}
    assert (figures.vehicles, figures.unserved, figures.violations) == (2, 0, 0)
    assert figures.cost == pytest.approx(job.free_cost)
    assert not Overview(team, MONDAY).changes


def test_erasing_a_customer_reaches_the_parts(big, team, api):
    made = plan(team)
    post(api, f"/api/plans/{made.pk}/customer-links")
    Order.objects.filter(number="Big").update(status="cancelled")
    assert api.delete(f"/api/customers/{big.customer.pk}?erase=true").status_code == 204
    assert Day.objects.get().plan.head().orders.problem().names.count("Erased customer") == 2
    assert made.head().number == 1
    assert [link.stop for link in made.customer_links.all()] == ["Small"]


def test_a_file_of_orders_and_the_orders_form_say_which_may_be_split(big, team, api, owner_client):
    rows = "".join(f"{n},C1,{MONDAY},10,{word}\n" for n, word in (("A", "yes"), ("B", "no"), ("C", "")))
    text = f"Order number,Customer id,Delivery date,Weight (kg),May be split\n{rows}"
    assert (
        api.post("/api/orders/import", {"file": SimpleUploadedFile("o.csv", text.encode())}).status_code < 300
    )
    stored = dict(Order.objects.values_list("number", "may_split"))
    assert [stored[number] for number in "ABC"] == [True, False, None]
    form = {"number": "Big", "customer": "C1", "day": MONDAY, "status": "open", "priority": 0}
    owner_client.post(big.get_absolute_url(), form | {"may_split": "False"})
    assert '<option value="False" selected>Never' in owner_client.get(big.get_absolute_url()).text
