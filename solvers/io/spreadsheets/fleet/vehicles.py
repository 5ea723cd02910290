"""The rows of a list of vehicles as `Vehicle`s, in the problem's units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from solvers.io.spreadsheets.cells.timeline import Span, Timeline, WindowColumns
from solvers.io.spreadsheets.cells.vocabulary import unit_in
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.fleet.bases import Base
from solvers.io.spreadsheets.fleet.eligibility import one_spelling
from solvers.io.spreadsheets.fleet.fields import Field
from solvers.io.spreadsheets.fleet.sheet import FleetSheet
from solvers.io.spreadsheets.stops.stop_list import THE_DEPOT, Stop
from solvers.model.errors import InputError
from solvers.model.vehicles import ALWAYS, Break, Vehicle, Window
from solvers.model.wording import MINUTES_A_DAY, listing, moment

_USUAL_SHIFT = 8 * 60.0
_BREAK_LEEWAY = 60.0
_KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344}


class Hours:
    """The shifts and the windows of the breaks. They are read early, since they say when the day starts."""

    def __init__(self, sheet: FleetSheet, timeline: Timeline, geographic: bool) -> None:
        def windows(*fields: Field, index: int = 0) -> WindowColumns:
            starts, ends, wholes = (sheet.all(field)[index : index + 1] for field in fields)
            return WindowColumns(starts, ends, wholes, sheet.numbers)

        parts = (Field.BREAK_FROM, Field.BREAK_UNTIL, Field.BREAK_WINDOW)
        count = max(len(sheet.all(field)) for field in (Field.BREAK, *parts))
        shifts = windows(Field.SHIFT_START, Field.SHIFT_END, Field.SHIFT)
        breaks = [windows(*parts, index=index) for index in range(count)]
        if times := set().union(*(group.times for group in (shifts, *breaks))):
            timeline.settle(
                times, [column for group in (shifts, *breaks) for column in group.columns], geographic
            )
        self.is_timed = bool(times)
        self.shifts: list[Window] = []
        for position, spans in enumerate(shifts.spans(timeline, sheet.size)):
            if len(spans) > 1:
                text = "a vehicle has one shift. Give each shift a row, or make the gap a break."
                shifts.columns[0].fault(sheet.findings, position, text)
            self.shifts.append(_bounded(spans[0]) if spans else ALWAYS)
        self.breaks = [group.spans(timeline, sheet.size) for group in breaks]


def _bounded(span: Span) -> Window:
    return -math.inf if math.isnan(span[0]) else span[0], math.inf if math.isnan(span[1]) else span[1]


def read_vehicles(
    sheet: FleetSheet,
    hours: Hours,
    bases: Sequence[Base],
    depots: Sequence[Stop],
    capacities: Sequence[tuple[float, ...]],
    *,
    unit: str,
    speed: float | None,
    on_the_clock: bool,
) -> list[Vehicle]:
    """`speed` is the problem's, in an hour; None where travel times come from a matrix."""
    columns = _limits(sheet, unit) | _costs(sheet, unit) | _speeds(sheet, speed)
    nodes: dict[Stop | None, int | None] = {THE_DEPOT: 0, None: None} | {s: n for n, s in enumerate(depots)}
    lengths = [sheet.minutes(column, "a break's length") for column in sheet.all(Field.BREAK)]
    after = [
        sheet.minutes(column, "the time before a break", "shift") for column in sheet.all(Field.BREAK_AFTER)
    ]
    vehicles = []
    about = zip(
        sheet.names,
        one_spelling(sheet.skills),
        sheet.texts(Field.PROFILE),
        bases,
        capacities,
        hours.shifts,
        strict=True,
    )
    for position, (name, skills, profile, base, capacity, shift) in enumerate(about):
        given: dict[str, Any] = {
            key: v[position] for key, v in columns.items() if not math.isnan(v[position])
        }
        for key in {"count", "max_stops", "max_reloads"} & given.keys():
            given[key] = None if math.isinf(given[key]) else int(given[key])
        first, last = (depots[nodes[stop] or 0] for stop in (base.start, base.end))
        day = max(shift[0], first.ready), min(shift[1], last.due if last.due > 0 else math.inf)
        rests = [
            (_at(length, position), spans[position] if spans else (), _at(wait, position))
            for length, spans, wait in zip_longest(lengths, hours.breaks, after)
        ]
        reloads = () if given.get("max_reloads") == 0 else tuple(nodes[stop] or 0 for stop in base.reloads)
        if not reloads:
            given = {key: value for key, value in given.items() if "reload" not in key}
        elif "reload_time" not in given:
            given["reload_time"] = max(depots[node].loading for node in reloads)
        try:
            longest = given.get("max_duration", math.inf)
            breaks = _breaks(rests, day, longest, name or f"Vehicle {position + 1}", on_the_clock, sheet)
            vehicles.append(
                Vehicle(
                    name=name,
                    start=nodes[base.start],
                    end=nodes[base.end],
                    capacity=capacity if min(capacity) < math.inf else (),
                    shift=shift,
                    skills=frozenset(skills),
                    profile=profile,
                    breaks=tuple(breaks),
                    reload_depots=reloads,
                    **given,
                )
            )
        except InputError as error:
            sheet.findings.fault(sheet.source, str(error), sheet.table.rows[position].number)
    return vehicles


def _at(values: Any, position: int) -> float:
    return math.nan if values is None else float(values[position])


def _in_unit(sheet: FleetSheet, field: Field, unit: str) -> float:
    """How many of the problem's distance units make one of the column's. NaN if they do not convert."""
    column = sheet.first(field)
    own = unit_in(column.header.lower().replace("mile", "mi ")) if column else None
    if column and unit == "min":
        sheet.findings.warn(
            f"The vehicles' {quoted(column.title)} is not used: there are travel times, but no distances."
        )
        return math.nan
    return _KILOMETRES[own] / _KILOMETRES[unit] if own in _KILOMETRES and unit in _KILOMETRES else 1.0


def _limits(sheet: FleetSheet, unit: str) -> dict[str, list[float]]:
    distance = sheet.amounts(Field.MAX_DISTANCE)
    reloads = sheet.amounts(Field.MAX_RELOADS)
    trips = (sheet.amounts(Field.MAX_TRIPS) - 1).clip(0)
    columns = {
        "count": sheet.amounts(Field.COUNT),
        "max_stops": sheet.amounts(Field.MAX_STOPS),
        "max_reloads": reloads if sheet.first(Field.MAX_RELOADS) else trips,
        "max_distance": distance * _in_unit(sheet, Field.MAX_DISTANCE, unit),
        "max_duration": sheet.minutes(sheet.first(Field.MAX_DURATION), "the longest shift", "shift"),
        "max_driving": sheet.minutes(sheet.first(Field.MAX_DRIVING), "the most driving", "shift"),
        "reload_time": sheet.minutes(sheet.first(Field.RELOAD_TIME), "the time to reload"),
    }
    return {name: values.tolist() for name, values in columns.items()}


def _costs(sheet: FleetSheet, unit: str) -> dict[str, list[float]]:
    def by_minute(field: Field) -> Any:
        column = sheet.first(field)
        return sheet.amounts(field) / (1 if column and unit_in(column.header) == "min" else 60)

    distance = sheet.amounts(Field.DISTANCE_COST)
    columns = {
        "fixed_cost": sheet.amounts(Field.FIXED_COST),
        "driving_cost": by_minute(Field.DRIVING_COST),
        "duty_cost": by_minute(Field.DUTY_COST),
        "distance_cost": distance / _in_unit(sheet, Field.DISTANCE_COST, unit),
    }
    if any((values > 0).any() for values in columns.values()) and any(
        map(math.isnan, columns["distance_cost"])
    ):
        sheet.findings.note(
            f"Where no cost per distance is given, each {unit or 'unit of distance'} costs 1."
        )
    return {name: values.tolist() for name, values in columns.items()}


def _speeds(sheet: FleetSheet, speed: float | None) -> dict[str, list[float]]:
    column = sheet.first(Field.SPEED)
    if column and speed and not sheet.first(Field.SPEED_FACTOR):
        return {"speed_factor": (sheet.amounts(column) / speed).tolist()}
    if column:
        sheet.findings.warn(
            f"The vehicles' {quoted(column.title)} is not used. Beside given travel times, only a speed "
            "factor is."
        )
    return {"speed_factor": sheet.amounts(Field.SPEED_FACTOR).tolist()}


def _breaks(
    rests: Sequence[tuple[float, tuple[Span, ...], float]],
    day: Window,
    longest: float,
    name: str,
    on_the_clock: bool,
    sheet: FleetSheet,
) -> list[Break]:
    """A route does without a break whose window outlasts it, so every break is given a window."""
    rests = [rest for rest in rests if rest[0] > 0 or (rest[1] and math.isnan(rest[0]))]
    span = min(day[1] - day[0], longest)
    span = span if span <= 1.5 * _USUAL_SHIFT or (not on_the_clock and span < math.inf) else _USUAL_SHIFT
    breaks, assumed = [], []
    for number, (length, spans, after) in enumerate(rests, 1):
        if spans and spans[-1][1] < day[0] and day[1] > MINUTES_A_DAY:
            spans = tuple((opens + MINUTES_A_DAY, closes + MINUTES_A_DAY) for opens, closes in spans)
        if math.isnan(length):  # "12:00-12:30" is the break itself
            length, spans = spans[0][1] - spans[0][0], ((spans[0][0], spans[0][0]),)
            if math.isnan(length):
                raise InputError("the break has no length. Add a column for it, or give its start and end.")
        leeway = min(_BREAK_LEEWAY, span / (4 * (len(rests) + 1)))
        if not spans:
            middle = day[0] + (after - leeway if after > 0 else span * number / (len(rests) + 1) - length / 2)
            spans = ((round(middle - leeway), round(middle + leeway)),)
            assumed.append(
                f"between {moment(spans[0][0], on_the_clock)} and {moment(spans[0][1], on_the_clock)}"
            )
        elif math.isnan(spans[-1][1]):
            spans = (*spans[:-1], (spans[-1][0], spans[-1][0] + 2 * leeway))
            assumed.append(f"by {moment(spans[-1][1], on_the_clock)}")
        breaks.append(Break(duration=length, windows=tuple(map(_bounded, spans))))
    if assumed:
        sheet.findings.note(f"{name} has a break without a window. It starts {listing(assumed)}.")
    return sorted(breaks, key=lambda rest: rest.windows[0])
