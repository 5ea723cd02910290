"""Times and timelines on route sheets."""

from __future__ import annotations

from collections.abc import Sequence

from django import template

from solvers.model import RoadProfile, amount, counted, load_text, loads_text, moment
from vrpweb.instances import fleet_tables
from vrpweb.instances.ticks import SKILLS
from vrpweb.routesheets.lines import Call, Line
from vrpweb.routesheets.sheets import RouteSheet, RouteSheets
from vrpweb.routesheets.timeline import Bar, time_axis, track
from vrpweb.ui.templatetags.ui import cost

register = template.Library()
register.filter(load_text)

_BARS = {Call.BREAK: "resting", Call.RELOAD: "loading", Call.TRANSFER: "loading"}


@register.filter
def at(time: float | None, sheets: RouteSheets) -> str:
    if time is None:
        return ""
    return moment(time, True) if sheets.problem.clock_times else f"{time:,.2f}"


@register.filter
def lasting(time: float | None, sheets: RouteSheets) -> str:
    if time is None:
        return ""
    if not sheets.has_times:
        return far(time, sheets)
    if not sheets.problem.clock_times:
        return f"{time:,.2f}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


@register.filter
def far(distance: float | None, sheets: RouteSheets) -> str:
    if distance is None:
        return ""
    decimals = 0 if sheets.has_whole_distances else 1 if sheets.problem.distance_unit else 2
    return f"{sheets.measures.shown(distance):,.{decimals}f}"


@register.filter
def priced(value: float | None, sheets: RouteSheets) -> str:
    return sheets.measures.money(value) if value is not None and sheets.measures.currency else cost(value)


@register.filter
def windows(line: Line, sheets: RouteSheets) -> list[str]:
    written = [fleet_tables.window_text(sheets.problem, window) for window in line.windows]
    return written or (["any time"] if line.is_customer else [])


@register.filter
def amounts(loads: Sequence[float] | None) -> str:
    return " / ".join(map(load_text, loads or ()))


@register.filter
def moved(loads: Sequence[float] | None, sheets: RouteSheets) -> str:
    """The loads as text. Where some stops collect, zeros are left out: they would hide what a stop does."""
    return "" if sheets.has_pickups and not any(loads or ()) else amounts(loads)


@register.filter
def in_units(loads: Sequence[float], sheets: RouteSheets) -> str:
    return loads_text(sheets.problem, loads)


@register.filter
def is_noticeable(time: float | None, sheets: RouteSheets) -> bool:
    """Whether the time would be shown as more than 0."""
    return (time or 0) > (0.5 if sheets.problem.clock_times else 0.005)


@register.filter
def itinerary(sheet: RouteSheet, sheets: RouteSheets) -> str:
    """A phrase that says where the vehicle starts and ends, and how often it reloads."""
    way = [fleet_tables.itinerary(sheets.problem, sheet.vehicle)] if sheets.problem.depots > 1 else []
    return ", ".join(way + ([counted(sheet.reloads, "reload")] if sheet.reloads else []))


@register.filter
def details(line: Line, sheets: RouteSheets) -> list[tuple[str, str]]:
    problem, node = sheets.problem, line.node
    if node is None or not line.is_customer:
        return []
    found = []
    if line.shipment is not None:
        pickup, delivery, _ = problem.shipments[line.shipment]
        found.append(("For", problem.label(delivery)) if node == pickup else ("From", problem.label(pickup)))
    if (skills := problem.skills.get(node)) and sheets.shows_skills:
        found.append((SKILLS, ", ".join(sorted(skills))))
    if line.call is Call.UNSERVED and not sheets.is_for_drivers:
        worth = (("Priority", problem.priority), ("Prize", problem.prize))
        found += [
            (title, amount(values[node])) for title, values in worth if values is not None and values[node]
        ]
    return found + [(title, text) for title, text in zip(problem.extras, line.extras, strict=True) if text]


@register.filter
def position(line: Line, sheets: RouteSheets) -> str:
    """The stop's door, as a navigation app takes it."""
    assert line.node is not None
    longitude, latitude = line.door or sheets.problem.door(line.node)
    return f"{latitude:.5f}, {longitude:.5f}"


def _stay(line: Line) -> Bar:
    begins = (line.departure or 0.0) if line.begins is None else line.begins
    return Bar(_BARS.get(line.call, "busy"), begins, line.departure or begins)


@register.simple_tag
def vehicle_track(sheets: RouteSheets, sheet: RouteSheet) -> str:
    """The time on duty, and within it the breaks and reloads."""
    has_pauses = sheet.vehicle.breaks or sheet.reloads or sheet.journey
    pauses = [_stay(line) for line in sheet.lines if line.call in _BARS] if has_pauses else []
    return track(sheets, [Bar("busy", sheet.route.start, sheet.route.end), *pauses])


@register.simple_tag
def stop_track(sheets: RouteSheets, line: Line) -> str:
    """The windows, and within them the waiting and the time at the stop."""
    bars = [Bar("open", *window) for window in line.windows if line.call in (Call.STOP, Call.BREAK)]
    if line.arrival is not None and line.waiting:
        bars.append(Bar("waiting", line.arrival, line.arrival + line.waiting))
    return track(sheets, [*bars, _stay(line)])


register.simple_tag(time_axis)


@register.filter
def road_profile(sheets: RouteSheets, sheet: RouteSheet) -> RoadProfile | None:
    """What the vehicle's roads were chosen for. None for a plain car, and where there are no roads."""
    own = sheets.road_profile(sheet) if sheets.streets else None
    return None if own == RoadProfile() else own
