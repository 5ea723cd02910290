"""A small wholesaler on the test town's streets. Without `team_map`, it drives in straight lines."""

import datetime as dt

from tests.fixtures.streets import SIZE, at
from vrpweb.orders.models import Customer, Depot, Order

MONDAY, TUESDAY = dt.date(2027, 1, 4), dt.date(2027, 1, 5)


def add_depot(team, code="D1", x=0, y=0, **values):
    lon, lat = at(x, y)
    return Depot.objects.create(team=team, code=code, lon=lon, lat=lat, **{"name": "Main depot"} | values)


def add_customers(team, count=6, **values):
    """Customers C1, C2, … called Shop 1, Shop 2, …, each on a crossing of its own."""
    points = (at(n % SIZE, n // SIZE) for n in range(1, count + 1))
    return Customer.objects.bulk_create(
        Customer(team=team, code=f"C{n}", lon=lon, lat=lat, **{"name": f"Shop {n}"} | values)
        for n, (lon, lat) in enumerate(points, 1)
    )


def add_order(customer, number, day=MONDAY, kg=100.0, **values):
    values = {"amounts": {"kg": kg}, "ordered_for": day} | values
    return Order.objects.create(team=customer.team, customer=customer, number=number, day=day, **values)


def wholesaler(team, count=6, day=MONDAY):
    """A depot, its customers, and for each an order of 100 kg: O1, O2, …"""
    depot, customers = add_depot(team), add_customers(team, count)
    return depot, customers, [add_order(one, f"O{n}", day) for n, one in enumerate(customers, 1)]
