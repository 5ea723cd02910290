"""A customer's past deliveries, for a page of the records, which know nothing of days."""

from __future__ import annotations

from typing import Any

from django import template

from solvers.model import moment
from vrpweb.orders.models import Customer
from vrpweb.ui.listing import page_of

register = template.Library()


@register.inclusion_tag("days/_deliveries.html", takes_context=True)
def past_deliveries(context: template.RequestContext, customer: Customer) -> dict[str, Any]:
    deliveries = customer.deliveries.select_related("day", "route").order_by("-day__date", "id")
    return {"page": page_of(context.request, deliveries), "request": context.request}


@register.filter
def clock(minutes: float | None) -> str:
    return "–" if minutes is None else moment(round(minutes), True)
