"""How fast a planner's pages answer after a year's work: python -m benchmarks.records

One team has 20,000 customers, 25 vehicles, and 365 closed days of 500 orders, made in bulk. The results are
those of the whole year. Requests go over loopback, one at a time. The target is 300 ms.
"""

from __future__ import annotations

import argparse
import datetime as dt
import random
from statistics import median

from django.db import connection
from django.utils import timezone

from benchmarks.pages import milliseconds, queries
from benchmarks.server import server
from vrpweb.accounts.models import Team
from vrpweb.days.models import Day, DrivenRoute
from vrpweb.orders.models import Customer, Depot, Driver, Vehicle

VEHICLES = 25
_TRADES = ("Bakery", "Café", "Hotel", "Grocer", "Butcher", "School", "Inn", "Canteen")
_ORDERS = """
    INSERT INTO orders_order (
        team_id, created_at, number, customer_id, ordered_for, day, carried, status, amounts,
        pickups, windows, skills, note, priority, details
    )
    SELECT team_id, now(), to_char(date, 'YYMMDD-') || n, %s + floor(random() * %s), date, date, 0,
        'delivered', '{"kg": 80}', '{}', '[]', '[]', '', 0, '{}'
    FROM days_day, generate_series(1, %s) AS n ORDER BY date, n
"""
_DELIVERIES = f"""
    INSERT INTO days_delivery (
        day_id, route_id, order_id, customer_id, number, customer_name, amounts, outcome, note,
        is_first_at_stop, planned_at, marked_at, is_on_time, kilometres, cost
    )
    SELECT day.id, route.id, own.id, customer.id, number, customer.name, amounts,
        CASE WHEN random() < 0.02 THEN 'failed' ELSE 'delivered' END, '', true, 480 + own.id % 240,
        CASE WHEN own.id % 5 > 0 THEN 460 + own.id % 240 + 50 * random() END,
        CASE WHEN own.id % 5 > 0 THEN random() < 0.9 END, 1 + 7 * random(), 3 + 14 * random()
    FROM orders_order AS own
    JOIN orders_customer AS customer ON customer.id = own.customer_id
    JOIN days_day AS day ON day.date = own.day
    JOIN days_drivenroute AS route ON route.day_id = day.id AND vehicle = 'Van ' || 1 + own.id % {VEHICLES}
    ORDER BY own.id
"""


def fill(team: Team, customers: int, days: int, orders: int) -> list[dt.date]:
    pick = random.Random(1)
    Depot.objects.create(team=team, code="D1", name="Depot", lon=9.5, lat=47.1)
    for number in range(1, VEHICLES + 1):
        driver = Driver.objects.create(team=team, name=f"Driver {number}")
        Vehicle.objects.create(team=team, name=f"Van {number}", driver=driver, capacities={"kg": 3000})
    everyone = Customer.objects.bulk_create(
        Customer(
            team=team,
            code=f"C{number}",
            name=f"{pick.choice(_TRADES)} {pick.randrange(10**6)}",
            address=f"{number % 200} Street {number // 200}, Town",
            lon=pick.gauss(9.5, 0.1),
            lat=pick.gauss(47.1, 0.1),
            windows=[[480, 720]],
            service=5,
        )
        for number in range(customers)
    )
    dates = [timezone.localdate() - dt.timedelta(ago) for ago in range(days, 0, -1)]
    closed = Day.objects.bulk_create(Day(team=team, date=date, closed_at=timezone.now()) for date in dates)
    work = {"stops": orders // VEHICLES, "kilometres": 90, "cost": 200, "planned_start": 420}
    DrivenRoute.objects.bulk_create(
        DrivenRoute(day=day, vehicle=f"Van {number}", planned_end=900, **work)
        for day in closed
        for number in range(1, VEHICLES + 1)
    )
    with connection.cursor() as cursor:
        cursor.execute("SELECT setseed(0.5)")
        cursor.execute("SET session_replication_role = replica")  # checking the keys takes most of the time
        cursor.execute(_ORDERS, [everyone[0].pk, customers, orders])
        cursor.execute(_DELIVERIES)
        cursor.execute("RESET session_replication_role")
        cursor.execute("VACUUM ANALYZE")
    return dates


def addresses(dates: list[dt.date]) -> dict[str, str]:
    customer, year = Customer.objects.latest("id").pk, f"since={dates[0]}&until={dates[-1]}"
    return {
        "Today": f"/days/{timezone.localdate()}/",
        "A closed day": f"/days/{dates[-1]}/",
        "Customers": "/customers/",
        "Customers, last page": "/customers/?page=400",
        "Customers, searched": "/customers/?q=bakery+street",
        "A customer": f"/customers/{customer}/",
        "Orders": "/orders/",
        "Orders, last page": "/orders/?page=3650",
        "Orders, of a day": f"/orders/?day={dates[-1]}",
        "Orders, open": "/orders/?status=open",
        "Orders, searched by number": f"/orders/?q={dates[-1]:%y%m%d}-12",
        "Orders, searched by customer": "/orders/?q=bakery",
        "Orders, searched by two words": "/orders/?q=bakery+street",
        "Vehicles": "/vehicles/",
        "Drivers": "/drivers/",
        "Results, four weeks": "/results/",
        **{f"Results by {by}": f"/results/?{year}&by={by}" for by in ("day", "week", "vehicle", "customer")},
        "Results by customer, last page": f"/results/?{year}&by=customer&sort=on_time_percent&page=400",
        "Results by customer, by name": f"/results/?{year}&by=customer&sort=name",
        "Results by customer, searched": f"/results/?{year}&by=customer&q=bakery",
        "What if, the form": "/what-if/new/",
        "API, customers": "/api/customers",
        "API, orders": "/api/orders",
        "API, results by customer": f"/api/results?{year}&by=customer",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=20_000)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--orders", type=int, default=500, help="a day")
    parser.add_argument("--requests", type=int, default=9, help="of each page")
    options = parser.parse_args()
    with server("--concurrency=1") as site:
        dates = fill(site.team, options.customers, options.days, options.orders)
        print("| Page | Median, ms | Least, ms | Queries |\n| --- | ---: | ---: | ---: |")
        for name, path in addresses(dates).items():
            times = [milliseconds(site, path) for _ in range(options.requests)]
            print(f"| {name} | {median(times):.0f} | {min(times):.0f} | {queries(site, path)} |", flush=True)


if __name__ == "__main__":
    main()
