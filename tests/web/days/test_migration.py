"""Days that were closed before plans kept their withdrawn orders."""

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse

from tests.web.days.support import plan
from tests.web.orders.support import MONDAY, TUESDAY, add_order
from vrpweb.days import closing
from vrpweb.orders.models import Order
from vrpweb.plans.marks import set_mark
from vrpweb.plans.models import Plan


def test_a_day_that_was_closed_already_tells_withdrawn_orders_from_failed_ones(shops, team, owner_client):
    monday = plan(team)
    Order.objects.filter(number__in=["O1", "O2"]).update(status="cancelled")
    set_mark(monday, None, "O2", "failed")
    Order.objects.filter(number="O3").update(day=TUESDAY, status="open")
    shops[3].delete()
    closing.close(team, None, MONDAY, ["O5"])
    # Tuesday delivers what Monday withdrew or failed, and Wednesday is still open.
    tuesday = plan(team, TUESDAY)
    closing.close(team, None, TUESDAY)
    later = TUESDAY + (TUESDAY - MONDAY)
    Order.objects.filter(pk=add_order(shops[0], "O7").pk).update(day=later)
    wednesday = plan(team, later)
    Order.objects.filter(number="O7").update(status="cancelled")

    # Both last as long as the test's transaction, in which the days were saved.
    connection.cursor().execute("SET CONSTRAINTS ALL IMMEDIATE; RESET idle_in_transaction_session_timeout")
    executor = MigrationExecutor(connection)
    executor.migrate([("plans", "0008_undelivered")])
    executor.loader.build_graph()
    executor.migrate(executor.loader.graph.leaf_nodes())

    withdrawn = dict(Plan.objects.values_list("pk", "withdrawn"))
    assert withdrawn == {monday.pk: ["O1", "O3", "O4"], tuesday.pk: [], wednesday.pk: []}
    rows = owner_client.get(reverse("plans:deliveries", args=[monday.pk])).context["rows"]
    outcomes = dict.fromkeys(("O1", "O3", "O4"), "withdrawn") | {"O2": "failed", "O5": "failed", "O6": "done"}
    assert {row.stop: row.status for row, _ in rows} == outcomes
