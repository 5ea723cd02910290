import datetime as dt

import pytest
from django.urls import reverse

from solvers import InputError
from tests.fixtures.rows import stored_rows
from tests.fixtures.streets import at
from tests.web.days.support import plan, replan, states, vehicles
from tests.web.orders.support import MONDAY, TUESDAY, add_order
from tests.web.plans.support import address, post
from vrpweb.days import closing, planning
from vrpweb.days.models import Day, Delivery, DrivenRoute
from vrpweb.days.overview import Overview
from vrpweb.days.whatif.history import orders_of
from vrpweb.orders.models import Customer, Order
from vrpweb.plans.marks import set_mark
from vrpweb.plans.models import Event
from vrpweb.plans.restoring import restore
from vrpweb.plans.versions import delete_plan

DELIVERED, CARRIED = (4, "delivered"), (5, "open")


def outcomes():
    return dict(Delivery.objects.values_list("number", "outcome"))


def test_closing_writes_the_day_down_and_carries_on_what_was_not_delivered(shops, team, owner_client):
    add_order(shops[0], "Huge", kg=5000, may_split=False)
    add_order(shops[3], "Second", kg=1)
    made = plan(team)
    set_mark(made, None, "O1", "done")
    set_mark(made, None, "O2", "failed", "Shut")
    add_order(shops[0], "Late")
    shown = owner_client.get(f"/days/{MONDAY}/close/").context["closing"]
    assert {delivery.number for delivery in shown.carried} == {"O2", "Huge", "Late"}
    assert {delivery.number for delivery in shown.unmarked} == {"O3", "O4", "O5", "O6", "Second"}

    assert owner_client.post(f"/days/{MONDAY}/close/", {"undelivered": "O3"}).url == f"/days/{TUESDAY}/"
    carried = dict.fromkeys(("O2", "O3", "Huge", "Late"), CARRIED)
    assert states(team) == dict.fromkeys(("O1", "O4", "O5", "O6", "Second"), DELIVERED) | carried
    assert [outcomes()[n] for n in ("O1", "O2", "O3", "Huge")] == [
        "delivered",
        "failed",
        "failed",
        "unserved",
    ]
    routes, figures = DrivenRoute.objects.all(), made.head().figures
    assert {route.driver for route in routes} == {"Ann", "Bob"}
    assert sum(route.stops for route in routes) == Delivery.objects.filter(is_first_at_stop=True).count() == 6
    for rows in (routes, Delivery.objects.all()):
        assert sum(row.kilometres for row in rows) == pytest.approx(figures.distance)
        assert sum(row.cost for row in rows) == pytest.approx(figures.cost)
    assert "Shut" in owner_client.get(shops[1].get_absolute_url()).text
    assert "To Tue 5 Jan" in owner_client.get(f"/days/{MONDAY}/").text


def test_a_closed_day_stays_as_it_is_until_it_is_reopened(shops, team, api, client):
    made = plan(team)
    set_mark(made, None, "O2", "failed")
    before = states(team)
    assert api.generic("POST", f"/api/days/{MONDAY}/close").json()["carried"] == ["O2"]
    rows = stored_rows()
    assert api.generic("POST", f"/api/days/{MONDAY}/close").status_code == 200
    refused = [
        api.generic("POST", f"/api/days/{MONDAY}/plan"),
        post(api, f"/api/plans/{made.pk}/marks", stop="O1", status="failed"),
        post(api, f"/api/plans/{made.pk}/versions", base=1, edits=[{"op": "pin", "stop": "O1"}]),
        post(api, f"/api/plans/{made.pk}/replans"),
        api.delete(f"/api/plans/{made.pk}"),
        client.post(address(made, vehicles(made)["O1"]), {"stop": "O1", "status": "failed"}),
    ]
    assert [reply.status_code for reply in refused] == [409] * 6
    assert made.strays.get().reason == "closed"
    made.strays.all().delete()
    assert stored_rows() == rows

    api.generic("POST", f"/api/days/{MONDAY}/reopen")
    assert (states(team), outcomes(), Order.objects.filter(carried=0).count()) == (before, {}, 6)
    set_mark(made, None, "O2", None)


def test_orders_go_to_the_next_working_day_that_is_not_closed(shops, team):
    team.working_days = [0, 2, 5]
    team.save()
    add_order(shops[0], "Wednesday's", MONDAY + dt.timedelta(2))
    closing.close(team, None, MONDAY + dt.timedelta(2))
    closing.close(team, None, MONDAY)
    assert set(states(team).values()) == {(9, "open")}


def test_a_day_is_not_closed_while_it_is_planned_or_on_a_wrong_number(shops, team):
    plan(team)
    with pytest.raises(InputError, match="O9 must be unmarked"):
        closing.close(team, None, MONDAY, ["O9"])
    planning.start(team, None, MONDAY)
    with pytest.raises(InputError, match="being planned"):
        closing.close(team, None, MONDAY)
    assert Day.objects.get().closed_at is None


def test_records_that_changed_after_planning_are_neither_lost_nor_doubled(shops, team):
    made = plan(team)
    Order.objects.filter(number__in=["O1", "O2"]).update(status="cancelled")
    Order.objects.filter(number__in=["O3", "O4"]).update(day=MONDAY + dt.timedelta(3), status="open")
    shops[4].delete()
    set_mark(made, None, "O2", "failed")
    set_mark(made, None, "O4", "done")
    closing.close(team, None, MONDAY)
    cancelled = dict.fromkeys(("O1", "O2"), (4, "cancelled"))
    assert states(team) == cancelled | {"O3": (7, "open"), "O4": DELIVERED, "O6": DELIVERED}
    assert outcomes() == {"O2": "failed", "O4": "delivered", "O6": "delivered"}


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_closed_plan_shows_what_closing_took_each_order_for(shops, team, owner_client, api, is_marked):
    made = plan(team)
    if is_marked:
        set_mark(made, None, "O4", "done")
    Order.objects.filter(number="O1").update(status="cancelled")
    closing.close(team, None, MONDAY, ["O2"])
    expected = {"O1": "withdrawn", "O2": "failed"} | dict.fromkeys(("O3", "O4", "O5", "O6"), "done")
    page = owner_client.get(reverse("plans:deliveries", args=[made.pk]))
    assert {row.stop: row.status for row, _ in page.context["rows"]} == expected
    assert page.text.count("on closing the day") == 6 - is_marked
    if is_marked:
        orders = api.get(f"/api/plans/{made.pk}/state").json()["orders"]
        assert {order["id"]: order["status"] for order in orders} == expected
        assert owner_client.get(f"/plans/{made.pk}/progress/").context["progress"].failed == 1


def test_a_replans_changes_reach_the_records(shops, team, api):
    made, extra = plan(team), "270104-extra-1"
    replan(
        api,
        made,
        {"op": "cancel", "id": "O1"},
        {"op": "change", "id": "O2", "order": {"demand": [50]}},
        {"op": "add", "order": {"name": "Kiosk", "position": at(3, 3), "demand": [20]}},
    )
    assert (states(team)["O1"], states(team)[extra]) == ((4, "cancelled"), (4, "planned"))
    assert Order.objects.get(number="O2").amounts == {"kg": 50}
    assert not Overview(team, MONDAY).changes
    assert set(vehicles(plan(team))) == {"O2", "O3", "O4", "O5", "O6", extra}

    restore(made.versions.get(number=1), None, 3, with_orders=True)
    closing.close(team, None, MONDAY)
    assert (states(team)["O1"], states(team)[extra]) == (DELIVERED, CARRIED)
    assert Customer.objects.get(orders__number=extra).name == "Kiosk"


def test_a_new_orders_id_is_in_no_record_and_no_other_draft(shops, team, api):
    made, new = plan(team), {"op": "add", "order": {"position": at(3, 3)}}
    add_order(shops[0], "270104-extra-1", TUESDAY)
    started = [post(api, f"/api/plans/{made.pk}/replans", changes=[new]).json() for _ in range(2)]
    assert [one["changes"] for one in started] == [["Added 270104-extra-2."], ["Added 270104-extra-3."]]


def test_a_replan_cannot_take_the_number_of_another_days_order(shops, team, api):
    made = plan(team)
    add_order(shops[0], "T1", TUESDAY)
    reply = replan(api, made, {"op": "add", "id": "T1", "order": {"position": at(3, 3)}})
    assert "already the number" in reply.json()["error"]["message"]
    assert (made.head().number, states(team)["T1"]) == (1, (5, "open"))


def test_deleting_a_plan_leaves_its_orders_open(shops, team):
    delete_plan(plan(team))
    assert set(states(team).values()) == {(4, "open")}
    assert plan(team).head().number == 1


@pytest.mark.parametrize(
    ("marked", "expected"),
    [("04 09:10", (550, True)), ("04 09:11", (551, False)), ("05 08:00", (None, None))],
)
def test_a_delivery_is_on_time_if_it_is_marked_by_the_windows_end_and_its_stay(shops, team, marked, expected):
    Customer.objects.update(windows=[[480, 540]])
    set_mark(plan(team), None, "O1", "done")
    Event.objects.update(happened_at=dt.datetime.fromisoformat(f"2027-01-{marked}").replace(tzinfo=team.zone))
    closing.close(team, None, MONDAY)
    assert Delivery.objects.values_list("marked_at", "is_on_time").get(number="O1") == expected


@pytest.mark.parametrize(("minutes", "is_on_time"), [(400, True), (550, True), (700, False), (900, True)])
def test_a_mark_may_say_when_and_between_two_windows_is_not_on_time(shops, team, api, minutes, is_on_time):
    Customer.objects.update(windows=[[480, 540], [840, 960]])
    post(api, f"/api/plans/{plan(team).pk}/marks", stop="O1", status="done", at=minutes)
    closing.close(team, None, MONDAY)
    assert Delivery.objects.values_list("marked_at", "is_on_time").get(number="O1") == (minutes, is_on_time)


def test_a_driver_who_stopped_marking_is_named_before_closing_and_after(shops, team, api, owner_client):
    routed = vehicles(made := plan(team))
    first, van = next(iter(routed.items()))
    set_mark(made, None, first, "done")
    assert f"{van}: some stops are marked" in owner_client.get(f"/days/{MONDAY}/close/").text
    closed = api.generic("POST", f"/api/days/{MONDAY}/close").json()
    assert set(closed["assumed_delivered"]) == routed.keys() - {first}
    warning = f"{van} marked other stops, but not {[*routed.values()].count(van) - 1} of these."
    assert warning in closed["warnings"]
    assert warning in owner_client.get(f"/days/{MONDAY}/").text


@pytest.mark.parametrize("is_planned_on", [False, True])
def test_closing_again_forgets_no_failure(shops, team, api, owner_client, is_planned_on):
    set_mark(plan(team), None, "O1", "failed")
    add_order(shops[0], "Late")
    closing.close(team, None, MONDAY, ["O2"])
    if is_planned_on:
        plan(team, TUESDAY)
    before = states(team), outcomes()
    closing.reopen(team, None, MONDAY)
    assert ('value="O2" checked' in owner_client.get(f"/days/{MONDAY}/close/").text) != is_planned_on
    assert set(api.generic("POST", f"/api/days/{MONDAY}/close").json()["carried"]) == {"O1", "O2", "Late"}
    assert (states(team), outcomes()) == before
    assert set(Order.objects.values_list("carried", flat=True)) == {0, 1}


def test_a_past_visit_with_a_tight_window_keeps_its_time_for_a_what_if(shops, team):
    Customer.objects.filter(code="C1").update(windows=[[540, 540]])
    add_order(shops[0], "O7", kg=1)
    plan(team)
    orders, _ = orders_of(closing.close(team, None, MONDAY))
    assert [order.customer.service for order in orders] == [10] * 7


@pytest.mark.parametrize("deletion", [None, {}, {"erase": "on"}])
@pytest.mark.parametrize("is_open", [False, True])
def test_reopening_and_closing_changes_nothing_whatever_happened_since(
    shops, team, owner_client, deletion, is_open
):
    add_order(shops[0], "Ticked", kg=1)
    add_order(shops[0], "Huge", kg=5000, may_split=False)
    plan(team)
    closing.close(team, None, MONDAY, ["Ticked", "O2"])
    for date in (TUESDAY, TUESDAY + dt.timedelta(1)):
        plan(team, date)
        closing.close(team, None, date)

    def results():
        fields = "day", "number", "outcome", "amounts", "cost", "is_first_at_stop", "route__stops"
        page = owner_client.get(f"/days/{MONDAY}/").context
        return (
            list(Delivery.objects.order_by("day", "number").values_list(*fields)),
            (page["carried"], page["overview"].day.carried_to, [order.number for order in page["page"]]),
        )

    before = results()
    if is_open:
        closing.reopen(team, None, MONDAY)
    if deletion is not None:
        owner_client.post(f"/customers/{shops[0].pk}/delete/", deletion)
    records = states(team) | {f"O{n}": DELIVERED for n in (1, 3, 4, 5, 6) if n > 1 or deletion is None}
    assert is_open or results() == before
    for _ in range(2):
        closing.reopen(team, None, MONDAY)
        owner_client.post(f"/days/{MONDAY}/close/")
        assert (results(), states(team)) == (before, records)
    names = set(Delivery.objects.filter(number__in=["O1", "Huge"]).values_list("customer_name", flat=True))
    assert names == {"Erased customer" if deletion else "Shop 1"}


def remainders():
    return list(Order.objects.filter(number__startswith="O1-").values_list("number", "amounts", "day"))


def test_a_short_quantity_is_deducted_and_ordered_again_once(shops, team, api, owner_client):
    made = plan(team)
    mark = set_mark(made, None, "O1", "done", "Wet", short=[30], receiver="<b>Ann</b>")
    photo = made.photos.create(team=team, stop="O1", event=mark, jpeg=b"")
    assert "ordered again for Tuesday" in owner_client.get(f"/days/{MONDAY}/close/").text
    assert api.generic("POST", f"/api/days/{MONDAY}/close").json()["remainders"] == ["O1-rest"]
    delivery = Delivery.objects.get(number="O1")
    assert (delivery.amounts, delivery.note) == ({"kg": 70}, "Short by 30 kg. Wet")
    assert (remainders(), states(team)["O1"]) == ([("O1-rest", {"kg": 30}, TUESDAY)], DELIVERED)
    page = owner_client.get(f"/days/{MONDAY}/").text
    assert all(part in page for part in (reverse("plans:photo", args=[photo.pk]), "&lt;b&gt;Ann", "short 30"))

    closing.reopen(team, None, MONDAY)
    assert remainders() == []
    closing.close(team, None, MONDAY)
    assert set(vehicles(plan(team, TUESDAY))) == {"O1-rest"}
    for _ in range(2):
        closing.reopen(team, None, MONDAY)
        closing.close(team, None, MONDAY)
        assert remainders() == [("O1-rest", {"kg": 30}, TUESDAY)]
        assert Delivery.objects.get(number="O1").amounts == {"kg": 70}
        Order.objects.filter(number="O1").delete()


def test_a_closed_days_plan_stands_as_it_was_closed(shops, team, api, owner_client, set_clock):
    made = plan(team)
    planned = api.get(f"/api/plans/{made.pk}/routes").json()["routes"]
    first, *_, last = max((route["ids"] for route in planned), key=len)
    set_mark(made, None, last, "done")
    closing.close(team, None, MONDAY, [first])
    set_clock(dt.datetime.combine(MONDAY, dt.time(22), team.zone))
    routes = api.get(f"/api/plans/{made.pk}/routes").json()["routes"]
    assert [route["ids"] for route in routes] == [route["ids"] for route in planned]
    assert [route["end"] for route in routes] == pytest.approx([route["end"] for route in planned])
    orders = api.get(f"/api/plans/{made.pk}/state").json()["orders"]
    assert {o["id"]: o["status"] for o in orders if o["status"] != "done"} == {first: "failed"}
    for page in ("edit", "drivers", "deliveries", "print"):
        assert owner_client.get(reverse(f"plans:{page}", args=[made.pk])).status_code == 200
