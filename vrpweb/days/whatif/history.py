"""The orders of a closed day, as they were then."""

from __future__ import annotations

from solvers import Problem
from solvers.planning import order_of, whole_orders, with_visit_times
from vrpweb.days.models import Day, Delivery
from vrpweb.orders.models import Customer, Order


def orders_of(day: Day) -> tuple[list[Order], int]:
    """Unsaved orders, and how many more there were of which too little is left.

    They come from the day's plan, which no later change to the records touches. An order that never reached
    the plan comes from its record.
    """
    # Without routes, each of a visit's orders has the visit's whole time.
    planned = day.plan.head().orders.problem() if day.plan else None
    problem = planned and with_visit_times(whole_orders(planned), [])
    nodes = {problem.ids[stop]: stop for stop in problem.stops} if problem else {}
    rows = day.deliveries.select_related("order__customer", "customer").order_by("number")
    deliveries = {planned.order_id(row.number) if planned else row.number: row for row in rows}
    orders = []
    for number, delivery in deliveries.items():
        if problem and number in nodes:
            orders.append(_as_planned(problem, nodes[number], delivery))
        elif order := delivery.order:
            order.amounts, order.carried = delivery.amounts, 0
            orders.append(order)
    return orders, len(deliveries) - len(orders)


def _as_planned(problem: Problem, stop: int, delivery: Delivery) -> Order:
    given, loads = order_of(problem, stop), problem.load_names or ("",)
    assert given.position
    lon, lat = given.position
    # The plan lists only the allowed vehicles that went out on its day.
    allowed = delivery.customer.allowed_vehicles if delivery.customer else given.vehicles
    customer = Customer(
        code=repr(given.position),
        name=given.name,
        lon=lon,
        lat=lat,
        service=given.service + given.setup,
        allowed_vehicles=allowed or [],
    )
    return Order(
        number=problem.ids[stop],
        customer=customer,
        amounts=dict(zip(loads, given.demand, strict=True)),
        pickups=dict(zip(loads, given.pickup, strict=True)),
        windows=given.windows,
        skills=given.skills,
        priority=given.priority,
        may_split=delivery.order.may_split if delivery.order else given.may_split,
    )
