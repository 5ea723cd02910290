"""The rules for adding, changing and deleting one record, which pages and the API share."""

from __future__ import annotations

from collections.abc import Collection
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.dispatch import Signal

from solvers.io.spreadsheets import quoted
from vrpweb.accounts.models import Team
from vrpweb.maps.addresses import addresses_for
from vrpweb.orders.fleet.editing import check_unused
from vrpweb.orders.models import Customer, Depot, Order
from vrpweb.orders.searching import search_words, with_every_word

P = TypeVar("P", Customer, Depot)

erasing_customer = Signal()
"""Sent with `customer` before it is deleted, if its name, address and telephone are to leave history too."""

NO_MAP = "cannot be looked up, as your team has no map"


def search_places(places: QuerySet[P], text: str) -> QuerySet[P]:
    return with_every_word(places, text, "code", "name", "address")


def search_orders(orders: QuerySet[Order], team: Team, text: str) -> QuerySet[Order]:
    for word in search_words(text):
        customers = search_places(Customer.objects.filter(team=team), word)
        orders = orders.filter(Q(number__icontains=word) | Q(customer__in=customers))
    return orders


def customer_called(team: Team, text: str) -> Customer:
    """The customer with this id, or else the only one with this name."""
    customers = Customer.objects.filter(team=team)
    found = list(customers.filter(code__iexact=text)[:1] or customers.filter(name__iexact=text)[:2])
    if len(found) != 1:
        cause = "Several customers are called {}. Give the id." if found else "There is no customer {}."
        raise ValidationError(cause.format(quoted(text)))
    return found[0]


def position_of(team: Team, address: str) -> tuple[float, float]:
    """The longitude and latitude of an address on the team's maps."""
    if not address:
        raise ValidationError("Give an address, or a latitude and longitude.")
    found = addresses([address])[0] if (addresses := addresses_for(team)) else NO_MAP
    if not isinstance(found, tuple):
        cause = f"{quoted(address, 80)} {found or 'was not found on the map'}."
        raise ValidationError(f"{cause} Give its latitude and longitude.")
    return found


def has_moved(team: Team, old: str, new: str) -> bool:
    """Whether a place has another address now, which can be looked up in place of its old position."""
    return bool(old and new and old != new and addresses_for(team))


def check_key(record: Customer | Depot | Order) -> None:
    """Refuse an id or number that is empty, or that another of the team's records has."""
    name = "number" if isinstance(record, Order) else "code"
    if not getattr(record, name).strip():
        raise ValidationError("It cannot be empty.")
    others = type(record)._default_manager.filter(team=record.team).exclude(pk=record.pk)
    if others.filter(**{f"{name}__iexact": getattr(record, name)}).exists():
        raise ValidationError(f"Another {record._meta.verbose_name} has it already.")


def settle_order(order: Order, changed: Collection[str]) -> None:
    """Keep a new or edited order's status and dates true."""
    if order.pk is None:
        order.ordered_for = order.day
    elif "day" in changed and order.status == Order.Status.PLANNED:
        order.status = Order.Status.OPEN


@transaction.atomic
def delete_record(record: Customer | Depot | Order, *, erases: bool = False) -> None:
    if isinstance(record, Depot):
        check_unused(record)
    if erases and isinstance(record, Customer):
        erasing_customer.send(Customer, customer=record)
    record.delete()
