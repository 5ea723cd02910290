"""Times and timelines on route sheets."""

from __future__ import annotations

import math
from typing import Any

from django import template
from django.core.paginator import Paginator
from django.utils.html import format_html, format_html_join

from solvers.wording import moment
from vrpweb.runs.models import Run
from vrpweb.runs.routesheets.plan import Line, Plan, Vehicle
from vrpweb.runs.routesheets.views import STOPS_A_PAGE, plan_of

register = template.Library()

_MOST_TICKS = 5


@register.simple_tag
def finished_plan(run: Run) -> dict[str, Any] | None:
    """The plan, with the first page of its first vehicle."""
    plan = None if run.active else plan_of(run)
    if plan is None:
        return None
    vehicle = plan.vehicles[0]
    return {"plan": plan, "vehicle": vehicle, "lines": Paginator(plan.lines(vehicle), STOPS_A_PAGE).page(1)}


@register.filter
def at(time: float | None, plan: Plan) -> str:
    if time is None:
        return ""
    return moment(time, True) if plan.problem.clock_times else f"{time:,.2f}"


@register.filter
def lasting(time: float | None, plan: Plan) -> str:
    if time is None:
        return ""
    if not plan.has_times:
        return far(time, plan)
    if not plan.problem.clock_times:
        return f"{time:,.2f}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


@register.filter
def far(distance: float | None, plan: Plan) -> str:
    if distance is None:
        return ""
    decimals = 0 if plan.has_whole_distances else 1 if plan.problem.distance_unit else 2
    return f"{distance:,.{decimals}f}"


@register.filter
def window(line: Line, plan: Plan) -> str:
    opens, closes = (
        None if time is None else moment(time, plan.problem.clock_times) for time in (line.opens, line.closes)
    )
    if opens and closes:
        return f"{opens}–{closes}"
    return f"from {opens}" if opens else "any time" if line.order else ""


@register.filter
def details(line: Line, plan: Plan) -> list[tuple[str, str]]:
    return [(title, text) for title, text in zip(plan.problem.extras, line.extras, strict=True) if text]


@register.filter
def position(line: Line, plan: Plan) -> str:
    """As a navigation app takes it."""
    assert plan.problem.positions is not None
    longitude, latitude = plan.problem.positions[line.node]
    return f"{latitude:.5f}, {longitude:.5f}"


def _percent(time: float, plan: Plan) -> float:
    first, last = plan.day
    return min(100.0, max(0.0, 100 * (time - first) / (last - first)))


def _track(plan: Plan, *bars: tuple[str, float, float]) -> str:
    placed = ((kind, _percent(start, plan), _percent(end, plan)) for kind, start, end in bars)
    spans = ((kind, f"{left:.2f}", f"{right - left:.2f}") for kind, left, right in placed)
    inner = format_html_join("", '<i class="{}" style="left:{}%;width:{}%"></i>', spans)
    return format_html('<div class="track" aria-hidden="true">{}</div>', inner)


@register.simple_tag
def vehicle_track(plan: Plan, vehicle: Vehicle) -> str:
    return _track(plan, ("busy", vehicle.route.start, vehicle.route.end))


@register.simple_tag
def stop_track(plan: Plan, line: Line) -> str:
    """The window, and within it the waiting and the time at the stop."""
    arrival = line.arrival if line.arrival is not None else line.departure or 0.0
    begins = arrival + (line.waiting or 0)
    bars = [("busy", begins, line.departure or begins)]
    if begins > arrival:
        bars.insert(0, ("waiting", arrival, begins))
    if line.order and line.opens is not None:
        bars.insert(0, ("open", line.opens, math.inf if line.closes is None else line.closes))
    return _track(plan, *bars)


@register.simple_tag
def time_axis(plan: Plan) -> str:
    first, last = plan.day
    rough = (last - first) / _MOST_TICKS
    if plan.problem.clock_times:
        step = 60.0 * math.ceil(rough / 60) if rough > 30 else 30.0
    else:
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    origin = first if plan.problem.clock_times else step * math.ceil(first / step)
    times = (origin + step * index for index in range(int((last - origin) / step) + 1))
    ticks = ((f"{_percent(time, plan):.2f}", moment(time, plan.problem.clock_times)) for time in times)
    inner = format_html_join("", '<span style="left:{}%">{}</span>', ticks)
    return format_html(
        '<span class="visually-hidden">Timeline</span><div class="axis" aria-hidden="true">{}</div>', inner
    )
