"""The rows of a list of vehicles as `Vehicle`s, in the problem's units."""

from __future__ import annotations

import math
from itertools import zip_longest
from typing import Any

import numpy as np

from solvers.io.spreadsheets.builder.bases import THE_DEPOT, Base, vehicle_names
from solvers.io.spreadsheets.builder.columns import Span, amounts, durations, loads_in, sizes, spans
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.builder.stops import skills_of
from solvers.io.spreadsheets.cells.grid import text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.roles import (
    BASES,
    BREAK_WINDOW,
    MOMENTS,
    NONE,
    SHIFT,
    SIZE_ROLES,
    VEHICLE_LABELS,
    Role,
)
from solvers.io.spreadsheets.values.units import converts, factor
from solvers.model.data import Floats
from solvers.model.errors import InputError
from solvers.model.road_profiles import in_straight_lines, usual_speed
from solvers.model.vehicles import ALWAYS, Break, Vehicle, Window
from solvers.model.wording import MINUTES_A_DAY, listing, moment

_USUAL_SHIFT = 8 * 60.0
_BREAK_LEEWAY = 60.0
_BreakRow = tuple[float, tuple[Span, ...], float]  # a break's length, its windows, and the work before it
_COUNTS = {"count": Role.COUNT, "max_stops": Role.MAX_STOPS, "max_reloads": Role.MAX_RELOADS}


class VehicleRows:
    """A table of vehicles. It is parsed early, to report its faults and as shifts set the day's start."""

    def __init__(self, table: TableMap, mapping: Mapping, findings: Findings) -> None:
        self.table, self.findings, size, timeline = table, findings, table.size, mapping.timeline
        for column in table.having(*VEHICLE_LABELS, *BASES, Role.SKILLS, Role.SKILL, Role.PROFILE):
            column.report_errors(findings)
        self.shifts: list[Window] = []
        shifts = spans([table.having(role) for role in SHIFT], size, timeline, findings)
        for position, own in enumerate(shifts):
            if len(own) > 1:
                text = "a vehicle has one shift. Give each shift a row, or make the gap a break."
                table.having(*SHIFT)[0].fault(findings, position, text)
            self.shifts.append(_bounded(own[0]) if own else ALWAYS)
        parts = zip_longest(*map(table.having, (Role.BREAK, Role.BREAK_AFTER, *BREAK_WINDOW)))
        self._break_columns = []
        for length, after, *window in parts:
            lengths = durations(length, size, findings).tolist()
            windows = spans([[column] if column else [] for column in window], size, timeline, findings)
            self._break_columns.append(
                (lengths, windows, durations(after, size, findings, is_limit=True).tolist())
            )
        self.is_timed = any(column.times for column in table.having(*MOMENTS))
        self.capacities: dict[int, Floats] = {}
        """Each row's capacity, by the index of each load that the table limits."""
        for column in table.having(Role.CAPACITY):
            index = ([*mapping.loads.titles] or [""]).index(column.match) if column.match != NONE else None
            unit = NONE if index is None else mapping.loads.units[index]
            room = self._checked(column, loads_in(column, table, unit, findings, "the value"))
            if index is not None:
                self.capacities[index] = np.fmin(room, self.capacities.get(index, math.inf))
        unit = mapping.distance_unit
        self.speeds = self._figures(Role.SPEED) * self._in_unit(Role.SPEED, unit)
        """Each row's speed, in the problem's distance units an hour."""
        self.fields = {
            **{name: self._figures(role, is_whole=True) for name, role in _COUNTS.items()},
            "max_distance": self._figures(Role.MAX_DISTANCE) * self._in_unit(Role.MAX_DISTANCE, unit),
            "max_duration": durations(table.first(Role.MAX_DURATION), size, findings, is_limit=True),
            "max_driving": durations(table.first(Role.MAX_DRIVING), size, findings, is_limit=True),
            "reload_time": durations(table.first(Role.RELOAD_TIME), size, findings),
            "fixed_cost": self._figures(Role.FIXED_COST),
            "distance_cost": self._figures(Role.DISTANCE_COST) / self._in_unit(Role.DISTANCE_COST, unit),
            "driving_cost": self._figures(Role.DRIVING_COST) / self._in_unit(Role.DRIVING_COST, "min"),
            "duty_cost": self._figures(Role.DUTY_COST) / self._in_unit(Role.DUTY_COST, "min"),
            "service_cost": self._figures(Role.SERVICE_COST) / self._in_unit(Role.SERVICE_COST, "min"),
            "speed_factor": self._figures(Role.SPEED_FACTOR),
            **{role.value: sizes(table.first(role), size, findings) for role in SIZE_ROLES},
        }
        self.km_in_unit = factor(unit, "km") if converts(unit, "km") else None
        meant = profile.meanings() if (profile := table.first(Role.PROFILE)) else [""] * size
        rows = zip(meant, table.row_numbers, strict=True)
        self.profiles = [table.profiles.get(row, "" if own == NONE else own) for own, row in rows]
        self.usual_speed = usual_speed(zip(self.profiles, self.speeds.tolist(), strict=True))
        trips = self._figures(Role.MAX_TRIPS, is_whole=True)
        self.fields["max_reloads"] = np.fmin(self.fields["max_reloads"], (trips - 1).clip(0))
        has_costs = table.first(Role.FIXED_COST, Role.DRIVING_COST, Role.DUTY_COST)
        if has_costs and np.isnan(self.fields["distance_cost"]).any():
            findings.note(f"Where no cost per distance is given, each {unit or 'unit of distance'} costs 1.")

    def _figures(self, role: Role, *, is_whole: bool = False) -> Floats:
        """The numbers in the column with this role: NaN for a blank, and infinity for no limit."""
        if (column := self.table.first(role)) is None:
            return np.full(self.table.size, math.nan)
        return self._checked(column, amounts(column, self.findings, "the value", is_limit=True), is_whole)

    def _checked(self, column: ColumnMap, values: Floats, is_whole: bool = False) -> Floats:
        for position in np.flatnonzero((values < 0) | (is_whole & (np.nan_to_num(values) % 1 > 0))).tolist():
            kind = "a whole number, 0 or more" if is_whole else "0 or more"
            text = f"the value must be {kind}, not {text_of(column.cells[position])}."
            column.fault(self.findings, position, text)
            values[position] = math.nan
        return values

    def _in_unit(self, role: Role, unit: str) -> float:
        """How many of `unit` make one of the column's."""
        return factor(column.unit, unit) if (column := self.table.first(role)) else 1.0

    def breaks_of(self, position: int) -> list[_BreakRow]:
        return [
            (length[position], own[position], after[position]) for length, own, after in self._break_columns
        ]

    def vehicles(
        self, bases: list[Base], depots: list[Stop], rooms: Floats, speed: float | None, on_the_clock: bool
    ) -> list[Vehicle]:
        """A `Vehicle` for each row. `speed` is the problem's, by the hour; None if a matrix gives times."""
        table, columns = self.table, dict(self.fields)
        if speed and not table.first(Role.SPEED_FACTOR):
            columns["speed_factor"] = self.speeds / speed
        elif (column := table.first(Role.SPEED)) and not (speed and self.km_in_unit):
            title = quoted(column.title)
            self.findings.warn(f"The vehicles' {title} is not used: their travel times are given.")
        nodes: dict[Stop | None, int | None] = {THE_DEPOT: 0, None: None}
        nodes |= {depot: node for node, depot in enumerate(depots)}
        about = zip(
            vehicle_names(table), skills_of(table), self.profiles, bases, rooms, self.shifts, strict=True
        )
        found = []
        for position, (name, skills, profile, base, capacity, shift) in enumerate(about):
            row: dict[str, Any] = {key: values.item(position) for key, values in columns.items()}
            given = {key: value for key, value in row.items() if not math.isnan(value)}
            for key in _COUNTS.keys() & given.keys():
                given[key] = None if math.isinf(given[key]) else int(given[key])
            reloads = () if given.get("max_reloads") == 0 else tuple(nodes[s] or 0 for s in base.reloads)
            if reloads:
                given.setdefault("reload_time", max(depots[node].loading for node in reloads))
            else:
                given = {key: value for key, value in given.items() if "reload" not in key}
            first, last = (depots[nodes[stop] or 0] for stop in (base.start, base.end))
            day = max(shift[0], first.ready), min(shift[1], last.due if last.due > 0 else math.inf)
            break_rows = self.breaks_of(position)
            try:
                whose, longest = name or f"Vehicle {position + 1}", given.get("max_duration", math.inf)
                vehicle = Vehicle(
                    name=name,
                    start=nodes[base.start],
                    end=nodes[base.end],
                    capacity=tuple(capacity.tolist()) if min(capacity) < math.inf else (),
                    shift=shift,
                    skills=frozenset(skills),
                    profile=profile,
                    breaks=tuple(timed_breaks(break_rows, day, longest, whose, on_the_clock, self.findings)),
                    reload_depots=reloads,
                    **given,
                )
                if speed and self.km_in_unit:
                    own_speed, usual = self.speeds.item(position) * self.km_in_unit, speed * self.km_in_unit
                    is_given = own_speed < math.inf and math.isnan(self.fields["speed_factor"][position])
                    vehicle = in_straight_lines(vehicle, own_speed if is_given else None, usual)
                found.append(vehicle)
            except InputError as error:
                self.findings.fault(table.source, str(error), table.table.rows[position].number)
        return found


def _bounded(span: Span) -> Window:
    return -math.inf if math.isnan(span[0]) else span[0], math.inf if math.isnan(span[1]) else span[1]


def timed_breaks(
    break_rows: list[_BreakRow],
    day: Window,
    longest: float,
    name: str,
    on_the_clock: bool,
    findings: Findings,
) -> list[Break]:
    """A vehicle's breaks, each given a window's end: a route skips a break whose window outlasts it."""
    break_rows = [break_ for break_ in break_rows if break_[0] > 0 or (break_[1] and math.isnan(break_[0]))]
    span = min(day[1] - day[0], longest)
    span = span if span <= 1.5 * _USUAL_SHIFT or (not on_the_clock and span < math.inf) else _USUAL_SHIFT
    breaks, assumed = [], []
    for number, (length, windows, after) in enumerate(break_rows, 1):
        if windows and windows[-1][1] < day[0] and day[1] > MINUTES_A_DAY:
            windows = tuple((opens + MINUTES_A_DAY, closes + MINUTES_A_DAY) for opens, closes in windows)
        if math.isnan(length):  # "12:00-12:30" is the break itself
            length, windows = windows[0][1] - windows[0][0], ((windows[0][0], windows[0][0]),)
            if math.isnan(length):
                raise InputError("the break has no length. Add a column for it, or give its start and end.")
        leeway = min(_BREAK_LEEWAY, span / (4 * (len(break_rows) + 1)))
        if not windows:
            middle = day[0] + (
                after - leeway if after > 0 else span * number / (len(break_rows) + 1) - length / 2
            )
            windows = ((round(middle - leeway), round(middle + leeway)),)
            assumed.append("between " + " and ".join(moment(time, on_the_clock) for time in windows[0]))
        elif math.isnan(windows[-1][1]):
            windows = (*windows[:-1], (windows[-1][0], windows[-1][0] + 2 * leeway))
            assumed.append(f"by {moment(windows[-1][1], on_the_clock)}")
        breaks.append(Break(duration=length, windows=tuple(map(_bounded, windows))))
    if assumed:
        findings.note(f"{name} has a break without a window. It starts {listing(assumed)}.")
    return sorted(breaks, key=lambda break_: break_.windows[0])
