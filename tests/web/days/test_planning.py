import datetime as dt

import pytest
from django.utils import timezone
from django.utils.html import strip_tags

from solvers import InputError
from solvers.planning import Move
from solvers.planning.edits import Pin
from tests.fixtures.rows import stored_rows
from tests.fixtures.streets import at, needs_engine
from tests.web.days.support import plan, replan, vehicles, work
from tests.web.orders.support import MONDAY, TUESDAY, add_order
from tests.web.plans.support import address, post
from vrpweb.days import closing, planning
from vrpweb.days.compiling import orders_on, problem_for
from vrpweb.days.models import Planning
from vrpweb.days.overview import Overview
from vrpweb.instances.matrices import Matrix
from vrpweb.jobs.lease import RetryError
from vrpweb.orders.models import Customer, Depot, Driver, Order, Vehicle
from vrpweb.plans.driving import sheets_of
from vrpweb.plans.live import day_state
from vrpweb.plans.marks import set_mark
from vrpweb.plans.versions import save_edits

DAY = f"/days/{MONDAY}/"


def test_the_api_plans_a_date_once_however_often_it_is_asked(shops, api):
    for _ in range(2):
        assert post(api, f"/api/days/{MONDAY}/plan", time_limit=0.1).json()["active"]
    assert Planning.objects.count() == 1
    work()
    day = api.get(f"/api/days/{MONDAY}").json()
    assert not day["active"]
    routes = api.get(f"/api/plans/{day['plan']}/routes").json()["routes"]
    assert sorted(own for route in routes for own in route["ids"]) == [f"O{n}" for n in range(1, 7)]
    assert api.generic("POST", f"/api/days/{MONDAY}/plan").status_code == 201
    assert "no orders" in api.generic("POST", f"/api/days/{TUESDAY}/plan").json()["error"]["message"]
    assert api.get("/api/days/2027-02-30").status_code == 400


def test_a_driver_sees_their_name_and_nothing_of_the_office(shops, team, client, owner_client):
    Customer.objects.update(
        phone="0161 496 0001", address="1 Mill Lane", note="Back door", details={"Debt": "£900"}
    )
    Customer.objects.update(skills=["gullible"])
    Vehicle.objects.update(skills=["gullible"])
    made = plan(team)
    Driver.objects.filter(name="Ann").update(name="Zoe")
    for text in (client.get(address(made)).text, owner_client.get(f"/plans/{made.pk}/print/").text):
        assert all(word in text for word in ("East · Ann", "0161 496 0001", "1 Mill Lane", "Back door"))
        assert not any(word in text for word in ("£900", "Zoe"))
    assert "gullible" not in client.get(address(made)).text
    assert "straight lines" in owner_client.get(DAY).text


@pytest.mark.parametrize("on_roads", [False, pytest.param(True, marks=needs_engine)])
def test_each_visit_takes_its_time_once_even_where_customers_share_a_position(shops, team, request, on_roads):
    if on_roads:
        request.getfixturevalue("team_map")
    Customer.objects.filter(code="C2").update(lon=shops[0].lon, lat=shops[0].lat)
    Customer.objects.filter(code="C1").update(windows=[[540, 540]])
    for number in ("O7", "O8"):
        add_order(shops[0], number, kg=10)
    made = plan(team)
    assert len({vehicles(made)[number] for number in ("O1", "O7", "O8")}) == 1
    sheets = sheets_of(made, made.head())
    assert sheets.solution.feasible
    lines = [line for sheet in sheets.sheets for line in sheet.lines if line.is_customer]
    assert sum(line.stay for line in lines) == pytest.approx(60)
    assert [line.begins for line in lines if line.name == "Shop 1"] == pytest.approx([540] * 3)
    assert bool(made.head().orders.roads) == on_roads


@needs_engine
def test_tomorrows_matrix_is_stored_as_its_difference(shops, team, team_map):
    plan(team)
    for customer in shops[:0:-1]:
        add_order(customer, f"T{customer.code}", TUESDAY)
    plan(team, TUESDAY)
    assert Matrix.objects.filter(base=None).count() == 2


def test_a_carried_order_is_left_out_last(shops, team, owner_client):
    Order.objects.update(priority=5)
    add_order(shops[0], "Old", kg=400, carried=1)
    assert "Old" in (found := vehicles(plan(team)))
    assert len(found) == 5
    assert owner_client.get(DAY).text.count('<td class="wraps">Shop') == 2


def test_planning_again_keeps_links_pins_and_the_route_of_a_vehicle_that_has_set_out(
    shops, team, owner_client
):
    Vehicle.objects.create(team=team, name="Spare", capacities={"kg": 400})
    made = plan(team)
    save_edits(
        made,
        None,
        1,
        [Move(stop="O1", vehicle="East"), Move(stop="O2", vehicle="Spare"), Pin(op="pin", stop="O2")],
    )
    link, before = address(made), vehicles(made)
    set_mark(made, None, "O1", "done")
    Order.objects.filter(number="O1").update(status="cancelled")
    add_order(shops[0], "New")
    Customer.objects.filter(code="C3").update(service=30)
    Driver.objects.filter(name="Bob").update(name="Zoe")
    assert Overview(team, MONDAY).changes == [
        "1 order added: New (Shop 1).",
        "1 order changed: O3 (Shop 3).",
        "The vehicles or their drivers have changed.",
    ]
    assert "The routes are out of date" in owner_client.get(DAY).text

    assert plan(team, keep_rounds=False) == made
    after = vehicles(made)
    assert (made.head().number, address(made), after["O2"]) == (3, link, "Spare")
    assert after.items() >= before.items()
    steps = day_state(made).journey(after["New"]).steps
    assert [step.kind for step in steps if "New" in step.orders] == ["reload"]
    assert made.marks.get().stop == "O1"
    assert not Overview(team, MONDAY).changes


def test_an_edit_during_the_search_is_not_overwritten(shops, team, monkeypatch):
    made, search = plan(team), planning.plan_day

    def edited_meanwhile(*arguments, **options):
        save_edits(made, None, 1, [Pin(op="pin", stop="O2")])
        return search(*arguments, **options)

    monkeypatch.setattr(planning, "plan_day", edited_meanwhile)
    with pytest.raises(RetryError):
        plan(team)
    assert made.head().number == 2


@pytest.mark.parametrize("is_closed", [False, True])
def test_customers_keep_their_usual_vehicle_or_else_their_last(shops, team, is_closed):
    Depot.objects.update(lon=29.9)  # far enough that no swap among the shops is a clear gain
    made = plan(team)
    wanted = {"O1": "West", "O2": "West", "O3": "West", "O4": "East", "O5": "East", "O6": "East"}
    save_edits(
        made, None, 1, [*(Move(stop=n, vehicle=v) for n, v in wanted.items()), Pin(op="pin", stop="O1")]
    )
    if is_closed:
        closing.close(team, None, MONDAY)
    for n, customer in enumerate(shops, 1):
        add_order(customer, f"T{n}", TUESDAY)
    Customer.objects.filter(code="C3").update(usual_vehicle="ann")
    assert vehicles(plan(team, TUESDAY)) == {f"T{n[1]}": v for n, v in (wanted | {"O3": "East"}).items()}


def test_planning_again_heeds_a_new_usual_vehicle_but_not_before_a_planners_move(shops, team):
    Vehicle.objects.update(capacities={"kg": 1000})
    Customer.objects.update(usual_vehicle="East")
    made = plan(team)
    Customer.objects.update(usual_vehicle="West")
    assert set(vehicles(plan(team)).values()) == {"West"}
    save_edits(made, None, 2, [Move(stop=f"O{n}", vehicle="East") for n in range(1, 7)])
    for _ in range(2):
        assert set(vehicles(plan(team)).values()) == {"East"}


def test_a_day_whose_orders_are_all_cancelled_is_planned_empty(shops, team, owner_client):
    plan(team)
    Order.objects.update(status="cancelled")
    assert vehicles(plan(team)) == {}
    assert "No vehicle has a route" in owner_client.get(DAY).text
    assert owner_client.post(f"{DAY}close/").url == f"/days/{TUESDAY}/"


def test_the_page_prices_the_rounds_and_offers_the_free_plan(shops, team, owner_client):
    Vehicle.objects.update(capacities={"kg": 1000})
    Vehicle.objects.filter(name="West").update(distance_cost=1.1)
    Customer.objects.update(usual_vehicle="West")
    made = plan(team)
    assert set(vehicles(made).values()) == {"West"}
    text = " ".join(owner_client.get(DAY).text.split())
    assert "6 of 6 orders on a round keep their vehicle" in text
    assert "(10.0%) more than a free plan" in text
    for _ in range(2):
        owner_client.post(f"{DAY}free/", {"planning": Planning.objects.get().pk})
    assert (made.head().number, set(vehicles(made).values())) == (2, {"East"})


def test_records_that_cannot_be_planned_are_named_before_any_job(shops, team, owner_client):
    Vehicle.objects.update(capacities={"pallets": 4})
    assert "No vehicle has a capacity in kg" in owner_client.post(f"{DAY}plan/", follow=True).text
    assert not Planning.objects.exists()
    with pytest.raises(InputError, match="no depot"):
        problem_for(team, MONDAY, list(orders_on(team, MONDAY)), depots=[])


def test_a_mistyped_vehicle_is_shown_again_and_nothing_is_planned(shops, owner_client):
    typed = {"fleet-header": ["Name", "Capacity (kg)"], "fleet-cell": ["Lorry", "heaps"], "fleet-key": ""}
    reply = owner_client.post(f"{DAY}plan/", typed)
    assert (reply.status_code, 'value="heaps"' in reply.text) == (400, True)
    assert not Planning.objects.exists()


def test_a_viewer_gets_no_links_and_an_outsider_nothing(
    shops, team, viewer_client, outsider_client, owner_client
):
    made = plan(team)
    text = viewer_client.get(DAY).text
    assert "Ann" in text
    assert "/drive/" not in text
    assert not any("Shop 1" in outsider_client.get(page).text for page in (DAY, f"{DAY}close/"))
    for action in ("close", "plan", "free"):
        outsider_client.post(f"{DAY}{action}/", {"planning": Planning.objects.get().pk})
    made.refresh_from_db()
    assert (made.is_closed, made.head().number, Planning.objects.count()) == (False, 1, 1)
    closing.close(team, None, MONDAY)
    owner_client.post("/team/delete/", {"name": team.name})
    assert not [row for _, row in stored_rows() if "Shop 1" in row]


def test_a_stopped_planning_leaves_no_plan(shops, team, owner_client):
    assert "Waiting for a worker" in owner_client.post(f"{DAY}plan/", follow=True).text
    owner_client.post(f"{DAY}stop/")
    work()
    assert "data-reload" in owner_client.get(f"{DAY}progress/").text
    assert Overview(team, MONDAY).plan is None
    assert (
        owner_client.get("/days/", {"date": "0001-01-01"}).url
        == f"/days/{timezone.localdate(timezone=team.zone)}/"
    )


@pytest.mark.parametrize("vans", [{"name": "East"}, {"name": "Van", "count": 2}])
def test_most_stops_counts_customers_in_planning_editing_and_replanning(shops, team, api, vans):
    Vehicle.objects.all().delete()
    Vehicle.objects.create(team=team, max_stops=6 // vans.get("count", 1), capacities={"kg": 5000}, **vans)
    for n, shop in enumerate(shops, 1):
        add_order(shop, f"P{n}")
    made = plan(team)
    assert (len(vehicles(made)), made.head().figures.violations) == (12, 0)

    replan(api, made, {"op": "add", "id": "New", "order": {"position": at(3, 3), "demand": [1]}})
    assert (made.head().number, len(vehicles(made)), made.head().figures.violations) == (2, 12, 0)
    assert len(vehicles(plan(team))) == 12
    save_edits(made, None, 3, [Move(stop="New", vehicle=vehicles(made)["O1"])])
    assert made.head().figures.violations == 1


def page_text(client, page=DAY):
    return " ".join(strip_tags(client.get(page).text).split())


def test_planning_again_keeps_hand_moves_and_names_those_that_no_longer_fit(shops, team, owner_client):
    add_order(shops[0], "Big", kg=300)
    made = plan(team)
    wanted = {"Big": "West", "O6": "West", "O5": "East", "O2": "East", "O4": "East", "O3": "East"}
    out = [Move(stop=number, vehicle=None) for number in vehicles(made)]
    save_edits(made, None, 1, [*out, Move(stop="O1", vehicle="East")])
    moves = [Move(stop=number, vehicle=van, position=9) for number, van in wanted.items()]
    save_edits(made, None, 2, [Move(stop="O1", vehicle=None), *moves])
    Order.objects.filter(number="O3").update(status="cancelled")
    Order.objects.filter(number="O2").update(amounts={"kg": 90})
    del wanted["O3"]
    for _ in range(2):
        assert [*vehicles(plan(team)).items()] == sorted(wanted.items(), key=lambda pair: pair[1])
        assert Overview(team, MONDAY).undone == "Still out, since you took it out: O1 (Shop 1)."

    Order.objects.filter(number="Big").update(amounts={"kg": 401}, may_split=False)
    assert "Big" not in vehicles(plan(team))
    text = page_text(owner_client)
    assert "No longer served: Big (Shop 1). Your move no longer fits: Big (Shop 1) to West." in text
    assert "O1It was taken out by hand." in text


def test_the_page_names_shared_and_switched_customers_and_who_is_off(shops, team, owner_client):
    Order.objects.update(amounts={"kg": 1})
    Customer.objects.filter(code="C2").update(usual_vehicle="West")
    for number in ("A", "B"):
        add_order(shops[0], number, kg=300)
    plan(team)
    assert "Shared among vehicles: Shop 1 (East and West)." in page_text(owner_client)
    Driver.objects.filter(name="Bob").update(weekdays_off=[0])
    plan(team)
    assert "usual or last vehicle: 1Shop 2 (West → East)." in page_text(owner_client)
    assert 'id="absences">Bob is off and no driver is spare' in owner_client.get(DAY).text


def test_a_date_planned_on_that_date_has_no_step_in_the_past(shops, team, set_clock):
    midnight = dt.datetime.combine(MONDAY, dt.time.min, team.zone)
    Customer.objects.filter(code="C1").update(windows=[[480, 540]])
    set_clock(midnight + dt.timedelta(hours=10))
    made = plan(team)
    first = day_state(made)
    assert {route.start for route in first.solution.routes} == {615}
    assert ([first.problem.ids[stop] for stop in first.solution.unserved], first.figures.violations) == (
        ["O1"],
        0,
    )

    set_clock(midnight + dt.timedelta(hours=10, minutes=20))
    before, gone = vehicles(made), {j.name for j in day_state(made).journeys.values() if j.has_left}
    add_order(shops[1], "New")
    Vehicle.objects.create(team=team, name="Spare", capacities={"kg": 400})
    plan(team)
    assert (vehicles(made), gone) == (before | {"New": "Spare"}, set(before.values()))
    again = day_state(made)
    assert {j.name: j.steps[0].departure for j in again.journeys.values()} == dict.fromkeys(gone, 615) | {
        "Spare": 635
    }


def test_routes_stay_out_of_date_while_planning_is_refused(shops, team, owner_client):
    plan(team)
    add_order(shops[0], "New", amounts={"pallets": 1})
    assert Overview(team, MONDAY).obstacle
    assert "The routes are out of date. 1 order added: New (Shop 1)." in page_text(owner_client)


def test_a_visit_is_one_stop_and_one_press_but_each_order_can_fail(shops, team, client, owner_client):
    Vehicle.objects.filter(name="West").delete()
    Vehicle.objects.update(capacities={"cases": 50})
    for number in ("A", "B"):
        add_order(shops[0], number)
    Order.objects.update(amounts={"cases": 1})
    made = plan(team)
    link, sheet = address(made), page_text(owner_client, f"/plans/{made.pk}/print/")
    assert "6 (8 orders)" in page_text(owner_client)
    assert ("6, with 8 orders" in sheet, "2027 · Monday" in sheet) == (True, False)
    text = page_text(client, link)
    assert all(words in text for words in ("0 of 6 stops visited", "8 orders", "Done: all 3 orders"))
    assert ("1 case " in text, "1 cases" in text) == (True, False)

    assert client.post(link, {"stop": ["O1", "Nowhere"], "status": "done"}).status_code == 409
    assert not made.marks.exists()
    client.post(link, {"stop": "A", "status": "failed"})
    assert "Done: the rest" in page_text(client, link)
    client.post(link, {"stop": ["O1", "B"], "status": "done"})
    assert dict(made.marks.values_list("stop", "kind")) == {"A": "failed", "B": "done", "O1": "done"}
    assert "1 of 6 stops visited" in page_text(client, link)
    closing.close(team, None, MONDAY)
    assert "Drag a stop" not in owner_client.get(made.get_absolute_url()).text
