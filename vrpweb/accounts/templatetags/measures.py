"""Distances and sums of money, as the request's team writes them."""

from django import template

from vrpweb.accounts.measures import active

register = template.Library()


@register.filter
def distance(kilometres: float | None, decimals: int = 1) -> str:
    return "–" if kilometres is None else active().distance(kilometres, decimals)


@register.filter
def money(value: float | None, decimals: int = 2) -> str:
    return "–" if value is None else active().money(value, decimals)


@register.filter
def restated(finding: str) -> str:
    return active().restated(finding)
