import datetime as dt
import io
import random

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from tests.fixtures.people import api_client_of
from tests.web.orders.support import MONDAY, add_customers
from vrpweb.days.models import Day, Delivery, DrivenRoute
from vrpweb.days.results.grouping import GROUPINGS, Period, results
from vrpweb.days.results.totals import NAMES, SORTS

FORMULA = '=1+1 <img src="x">'


def closed(team, date, *deliveries):
    """A closed day. Each delivery is a customer, a vehicle's name or None, and its other fields."""
    day = Day.objects.create(team=team, date=date, closed_at=timezone.now())
    work = {"stops": 0, "kilometres": 0, "cost": 0, "planned_start": 0, "planned_end": 0}
    for number, (customer, vehicle, values) in enumerate(deliveries):
        route = vehicle and DrivenRoute.objects.get_or_create(day=day, vehicle=vehicle, **work)[0]
        usual = {
            "outcome": "delivered",
            "is_first_at_stop": True,
            "planned_at": 500,
            "cost": 10,
            "kilometres": 8,
        }
        values = (usual if route else {"outcome": "unserved"}) | values
        Delivery.objects.create(
            day=day, route=route, customer=customer, customer_name=customer.name, number=number, **values
        )
    return day


def at_random(team, customers, days, first=MONDAY):
    pick = random.Random(1)

    def delivery(customer):
        if pick.random() < 0.1:
            return customer, None, {}
        marked = pick.choice([None, pick.uniform(450, 600)])
        values = {"cost": pick.uniform(1, 9), "marked_at": marked, "is_on_time": marked and marked < 550}
        return customer, pick.choice("ABC"), values | {"outcome": pick.choice(["delivered"] * 4 + ["failed"])}

    for offset in range(days):
        closed(
            team, first + dt.timedelta(offset), *map(delivery, pick.sample(customers, len(customers) // 2))
        )


@pytest.fixture
def monday(team):
    one, two, three, four = add_customers(team, 4)
    closed(
        team,
        MONDAY,
        (one, "Van", {"marked_at": 490, "is_on_time": True}),
        (one, "Van", {"marked_at": 490, "is_on_time": True, "is_first_at_stop": False}),
        (two, "Van", {"marked_at": 560, "is_on_time": False}),
        (three, "Lorry", {"is_on_time": True}),  # nobody marked it
        (four, "Lorry", {"outcome": "failed", "marked_at": 510, "is_on_time": True}),
        (four, None, {}),
    )
    return one, two, three, four


def test_a_days_figures(owner, monday):
    assert api_client_of(owner).get("/api/results").json()["totals"] == {
        **{"cost": 50, "stops": 4, "cost_a_stop": 12.5, "kilometres": 40},
        **{"delivered": 4, "failed": 1, "unserved": 1, "on_time": 2, "late": 1},
        **{"marked": 4, "behind": 1, "mean_behind": 12.5},
    }


def test_unmarked_stops_are_not_on_time(team, owner_client):
    closed(team, MONDAY, *((customer, "Van", {}) for customer in add_customers(team, 3)))
    response = owner_client.get("/results/")
    assert response.context["totals"].on_time_percent is None
    assert "0 of 3 marked" in response.text


def test_only_the_teams_closed_days_in_the_period_count(team, other_team, monday):
    closed(other_team, MONDAY, (add_customers(other_team, 1)[0], "Theirs", {}))
    closed(team, MONDAY - dt.timedelta(1), (monday[0], "Van", {}))
    Day.objects.create(team=team, date=MONDAY + dt.timedelta(1))
    lines, totals = results(Period.asked(team, MONDAY), "day")
    assert ([line.date for line in lines], totals.cost) == ([MONDAY], 50)
    weeks, _ = results(Period.asked(team), "week")
    assert [(line.date, line.totals.cost) for line in weeks] == [(MONDAY - dt.timedelta(7), 10), (MONDAY, 50)]


def test_every_grouping_adds_up_to_the_same_totals_after_customers_are_deleted(team):
    customers = add_customers(team, 12)
    at_random(team, customers, 9)
    period = Period.asked(team)
    _, wanted = results(period, "day")
    assert wanted.cost == pytest.approx(sum(delivery.cost for delivery in Delivery.objects.all()))
    Delivery.objects.filter(customer=customers[0]).update(customer_name="")
    for customer in customers[:3]:
        customer.delete()
    for by in GROUPINGS:
        lines, totals = results(period, by)
        paged = [line for first in range(0, 15, 5) for line in lines[first : first + 5]]
        assert [line.name for line in paged] == [line.name for line in lines[:]]
        for name in NAMES:
            assert sum(getattr(line.totals, name) for line in paged) == pytest.approx(getattr(wanted, name))
            assert getattr(totals, name) == pytest.approx(getattr(wanted, name))
    assert {"Erased customers", "Shop 2", "Shop 3"} < {line.name for line in paged}


@pytest.mark.parametrize("by", ["vehicle", "customer"])
def test_lines_sort_by_every_figure_with_blanks_last(team, by):
    at_random(team, add_customers(team, 8), 4)
    for figure in SORTS:
        lines, _ = results(Period.asked(team), by, f"-{figure}")
        values = [getattr(line.totals, figure) for line in lines[:50]]
        known = [value for value in values if value is not None]
        assert values[: len(known)] == sorted(known, reverse=True)


def test_customers_sort_by_name(team, monday):
    monday[0].delete()
    lines, _ = results(Period.asked(team), "customer", "-name")
    assert [line.name for line in lines[:]] == ["Shop 4", "Shop 3", "Shop 2", "Shop 1"]


def test_a_search_narrows_the_lines_and_their_totals(owner_client, monday):
    context = owner_client.get("/results/", {"by": "customer", "q": "shop 1"}).context
    assert [line.name for line, _ in context["rows"]] == ["Shop 1"]
    assert (context["totals"].cost, context["totals"].stops) == (20, 1)


def test_the_workbook_has_numbers_in_the_teams_unit_and_names_as_text(team, owner_client, monday):
    team.distance_unit, team.currency = "mi", "£"
    team.save()
    monday[0].name, monday[0].code = FORMULA, "007"
    monday[0].save()
    book = openpyxl.load_workbook(io.BytesIO(owner_client.get("/results/excel/").content))
    for by in GROUPINGS:
        titles, *_, total = book[f"By {by}"].values
        row = dict(zip(titles, total, strict=True))
        assert (row["Cost (£)"], row["Miles"]) == (50, pytest.approx(40 / 1.609344))
    assert book["By day"]["A2"].value.date() == MONDAY
    assert [(cell.value, cell.data_type) for cell in book["By customer"][2][:2]] == [
        (FORMULA, "s"),
        ("007", "s"),
    ]
    assert FORMULA not in owner_client.get("/results/?by=customer").text


@pytest.mark.parametrize(
    "query",
    [
        "since=soon",
        "since=2027-02-01&until=2027-01-01",
        "until=0001-01-01",
        "by=x",
        "by=customer&q=%00&sort=x",
    ],
)
def test_an_odd_query_still_gives_a_page(owner_client, monday, query):
    assert owner_client.get(f"/results/?{query}").status_code == 200


def test_the_api_refuses_a_period_that_runs_backwards(owner):
    assert api_client_of(owner).get("/api/results?since=2027-02-01&until=2027-01-01").status_code == 400


def test_the_number_of_queries_does_not_grow(team, owner_client):
    def counts():
        found = []
        for path in (
            f"{start}?by={by}"
            for start in ("/results/", "/api/results", "/results/excel/")
            for by in GROUPINGS
        ):
            with CaptureQueriesContext(connection) as queries:
                assert owner_client.get(path).status_code == 200
            found.append(len(queries))
        return found

    customers = add_customers(team, 30)
    at_random(team, customers[:4], 1)
    few = counts()
    at_random(team, customers, 9, MONDAY + dt.timedelta(1))
    assert counts() == few
