"""Making customers' links, and finding the one of each order."""

from __future__ import annotations

from collections.abc import Collection

from django.db import transaction

from solvers import InputError
from solvers.planning import parts_by_order, stop_ids
from vrpweb.accounts.models import User, digest
from vrpweb.plans import links
from vrpweb.plans.models import CustomerLink, Plan
from vrpweb.plans.workbench import Workbench, workbench


def addressee_of(bench: Workbench, stop: str) -> str | None:
    """A hash of whom the order is for, since a re-plan can give its id to another. None if it is gone."""
    problem, node = bench.problem, bench.node_of.get(stop, -1)
    if node not in problem.stops:
        return None
    if customer := problem.source_terms.get("customers", {}).get(problem.order_id(stop)):
        return digest(f"customer {customer}")
    if (name := problem.names[node]) and name != problem.order_id(stop):
        return digest(f"name {name.casefold()}")
    return digest(f"place {None if problem.coords is None else problem.coords[node].round(5).tolist()}")


def stops_shown(bench: Workbench, link: CustomerLink) -> list[str]:
    """The stops of the link's order as it is cut now. There are none if its id is now another customer's."""
    stops = stop_ids(bench.problem, [link.stop])
    return [stop for stop in stops if addressee_of(bench, stop) in (None, link.addressee)]


def links_by_stop(plan: Plan, bench: Workbench) -> dict[str, CustomerLink]:
    """The link that shows each stop. The parts of an order share one, unless a part has its own."""
    problem, parts = bench.problem, parts_by_order(bench.problem)
    return {
        stop: link
        for link in sorted(plan.customer_links.all(), key=lambda link: link.stop not in parts)
        for stop in [problem.ids[node] for node in parts.get(link.stop, ())] or [link.stop]
        if link.addressee == addressee_of(bench, stop)
    }


@transaction.atomic
def make_links(plan: Plan, user: User | None, stops: Collection[str] | None = None) -> list[CustomerLink]:
    """The links of these orders, by default of all, made where there is none. One that has ended stays so.

    A link names the order and not a part, whose id changes when the order is cut anew.
    """
    Plan.objects.select_for_update().only("id").get(pk=plan.pk)
    bench = workbench(plan.head().orders)
    ids = (
        [bench.problem.ids[node] for node in bench.problem.stops]
        if stops is None
        else stop_ids(bench.problem, stops)
    )
    addressees, found = {stop: addressee_of(bench, stop) for stop in ids}, links_by_stop(plan, bench)
    common = {"team_id": plan.team_id, "created_by": user, "plan": plan, "expires_at": links.expiry(plan)}
    missing: dict[tuple[str, str], CustomerLink] = {}
    for stop, addressee in addressees.items():
        if addressee is None:
            raise InputError(f"The plan has no order with the id {stop!r}.")
        if stop not in found:
            order = bench.problem.order_id(stop)
            new = CustomerLink(stop=order, addressee=addressee, **common)
            found[stop] = missing.setdefault((order, addressee), new)
    CustomerLink.objects.bulk_create(missing.values())
    return list(dict.fromkeys(found[stop] for stop in addressees))
