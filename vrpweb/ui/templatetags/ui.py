"""The tags and filters behind the stylesheet's components."""

from __future__ import annotations

from datetime import datetime
from functools import lru_cache
from typing import Any

from django import template
from django.core.paginator import Page
from django.forms import BoundField
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from solvers import model
from vrpweb.ui.colours import colour_of
from vrpweb.ui.navigation import Group, groups

register = template.Library()

NOTHING = "–"
_SHARED = ("/instances/", "/runs/")
_UPLOADING = ("/instances/upload/", "/instances/sheets/")


@register.simple_tag(takes_context=True)
def navigation(context: template.RequestContext) -> list[Group]:
    """The sidebar's links. A planner's list and its results count as one-off lists."""
    path = context.request.path
    is_a_list = getattr(context.get("instance"), "is_a_days_work", False) and path.startswith(_SHARED)
    return groups(reverse("instances:uploads") if is_a_list or path.startswith(_UPLOADING) else path)


@register.simple_tag
def icon(name: str) -> str:
    sprite = static("img/icons.svg")
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', sprite, name)


@register.simple_tag
@lru_cache
def swatch(algorithm: str) -> str:
    return format_html(
        '<svg class="swatch" viewBox="0 0 2 2" aria-hidden="true">'
        '<circle cx="1" cy="1" r="1" fill="{}"/></svg>',
        colour_of(algorithm),
    )


@register.inclusion_tag("ui/field.html")
def field(bound: BoundField) -> dict[str, Any]:
    return {"field": bound}


@register.inclusion_tag("ui/pager.html", takes_context=True)
def pager(context: template.RequestContext, page: Page[Any]) -> dict[str, Any]:
    return {"page": page, "request": context.request}


@register.simple_tag(takes_context=True)
def sort_header(context: template.RequestContext, column: str, label: str, classes: str = "") -> str:
    """A table heading that sorts upwards, and downwards when chosen again."""
    query = context.request.GET.copy()
    order = {column: "ascending", f"-{column}": "descending"}.get(query.get("sort", ""))
    query["sort"] = f"-{column}" if order == "ascending" else column
    query.pop("page", None)
    state = format_html(' aria-sort="{}"', order) if order else ""
    return format_html(
        '<th scope="col" class="{}"{}><a href="?{}">{}</a></th>', classes, state, query.urlencode(), label
    )


@register.filter
def cost(value: float | None) -> str:
    """Two decimals, as papers print them; none for a whole number."""
    if value is None:
        return NOTHING
    return f"{value:,.0f}" if value == round(value) else f"{value:,.2f}"


@register.filter
def amount(value: float | None) -> str:
    return NOTHING if value is None else model.amount(value)


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    if seconds < 99.95:
        return f"{round(seconds, 2 if seconds < 1 else 1):g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s".removesuffix(" 0 s")
    return f"{minutes // 60} h {minutes % 60} min".removesuffix(" 0 min")


@register.filter
def ago(moment: datetime | None) -> str:
    if moment is None:
        return NOTHING
    minutes = int((timezone.now() - moment).total_seconds() // 60)
    local = timezone.localtime(moment)
    day = f"{local.day} {local:%b %Y}"
    if minutes < 1:
        text = "just now"
    elif minutes < 60:
        text = f"{minutes} min ago"
    elif minutes < model.MINUTES_A_DAY:
        text = f"{minutes // 60} h ago"
    else:
        text = day
    exact = f"{day}, {local:%H:%M %Z}"
    return format_html(
        '<time class="nowrap" datetime="{}" title="{}">{}</time>', local.isoformat(), exact, text
    )
