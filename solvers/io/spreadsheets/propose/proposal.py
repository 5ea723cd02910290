"""The order in which an upload's mapping is worked out."""

from __future__ import annotations

import datetime as dt
import math
from typing import Any, NamedTuple

from solvers.io.spreadsheets.choices import row_ranges
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose import calendar, loads, marks, odd_rows, rows, settings, tables, units
from solvers.io.spreadsheets.propose.blanks import settle_blank_capacities
from solvers.io.spreadsheets.propose.columns import described, doubt, settle_roles
from solvers.io.spreadsheets.propose.depots import doubt_depot_capacities, unloaded_rows
from solvers.io.spreadsheets.propose.doubts import doubt_unused_rules, raise_doubts
from solvers.io.spreadsheets.propose.layout import Layout
from solvers.io.spreadsheets.propose.matrices import Matrices, choose_matrices, settle_matrices
from solvers.io.spreadsheets.propose.meanings import settle_priority_order
from solvers.io.spreadsheets.propose.profiles import settle_profiles
from solvers.io.spreadsheets.propose.references import settle_needs
from solvers.io.spreadsheets.propose.remarks import settle_remark_times
from solvers.io.spreadsheets.propose.sheets import Sheets
from solvers.io.spreadsheets.propose.vehicle_tables import fleet_of_depots
from solvers.io.spreadsheets.roles import MOMENTS, NONE, Role
from solvers.model.errors import InputError


class Context(NamedTuple):
    """What the caller knows, which decides what is worth asking."""

    rules: dict[str, Any] = {}
    """The fields of `Rules` that the caller will set."""
    time_zone: str = ""
    """The team's time zone."""
    is_kept: bool = False
    """Whether the problem is stored, so that its date is printed and its fleet may be cut down later."""
    today: dt.date | None = None
    """The team's date, from which days are offered for orders that have none."""
    has_roads: bool = False
    """Whether a list on the globe will be measured on roads, where a vehicle's kind and size matter."""


def propose(mapping: Mapping, sheets: Sheets, context: Context, may_locate: bool) -> None:
    """Fill in the mapping step by step, so that an error loses nothing of what was understood."""
    entries, findings = mapping.entries, mapping.findings
    mapping.grid = sheets.main.grid
    note_layout(sheets.main, mapping)
    try:
        hints = tables.map_vehicles(mapping, sheets)
        matrices = choose_matrices(sheets.matrices, mapping)
        orders = tables.map_lists(mapping, sheets, hints, bool(matrices), may_locate and not matrices)
        if orders is None:
            return
        fleets = filter(None, map(fleet_of_depots, [*mapping.depots, orders]))
        if not mapping.vehicles and (own := next(fleets, None)):
            sheets.vehicles.append((own, ""))
            hints = tables.map_vehicles(mapping, sheets)
        mapping.stated = settings.stated_rules(sheets.settings, orders.free, mapping)
        for table in mapping.depots:
            doubt_depot_capacities(table, orders, findings)
        loads.settle_loads(mapping)
        raise_doubts(orders, mapping)
        _settle_rows(mapping, orders, context)
        settle_remark_times(orders, mapping)
        loads.settle_capacities(mapping)
        if vehicles := mapping.vehicles:
            settle_profiles(
                vehicles, mapping, on_roads=context.has_roads and mapping.is_geographic and not matrices
            )
            limits = [column for column in vehicles.having(Role.CAPACITY) if column.match != NONE]
            settle_blank_capacities(vehicles, limits, mapping)
        settle_needs(orders, mapping.vehicles, hints, entries)
        doubt_unused_rules(orders, mapping.vehicles)
        settings.ask_about_unread(sheets.settings, mapping)
        rules = {**mapping.stated.numbers, **context.rules}
        may_skip = orders.first(Role.OPTIONAL, Role.REQUIRED, Role.PRIZE)
        matters = bool(context.is_kept or mapping.vehicles or rules.get("max_vehicles") or may_skip)
        mapping.priority_order = settle_priority_order(orders, mapping, matters=matters)
        if matrices:
            settle_matrices(matrices, mapping, _depends_on_unit(mapping, matrices, rules))
        _doubt_distance_rules(mapping)
    finally:
        for table in mapping.tables:
            settle_roles(table, entries)
        if mapping.orders:
            entries.check_bound(sheets.main.grid.source)


def note_layout(main: Layout, mapping: Mapping) -> None:
    if main.grid.remark and not main.square:
        mapping.findings.note(main.grid.remark)
    if main.margin:
        mapping.findings.note(f"Outside the list, so not stops: {odd_rows.describe_rows(main.margin)}.")
    if skipped := mapping.entries.choices.skip_rows:
        mapping.findings.note(f"Left out, as you chose: row{'s' * (len(skipped) > 1)} {row_ranges(skipped)}.")


def _settle_rows(mapping: Mapping, orders: TableMap, context: Context) -> None:
    """Settle which rows are today's work, and what the numbers and times in them mean."""
    findings, before = mapping.findings, orders.row_numbers
    # A depot's row stays, whatever its status or day, and though a filter hides it.
    starts_unloaded = orders.first(Role.DEMAND, Role.PICKUP) and unloaded_rows(orders)[0]
    staying = orders.depot_rows or frozenset(before[:1] if starts_unloaded and not mapping.depots else ())
    for table in mapping.tables:
        rows.leave_out_hidden(table, staying if table is orders else (), mapping)
        rows.leave_out_finished(table, staying if table is orders else (), findings)
    if set(before) - staying and not set(orders.row_numbers) - staying:
        raise InputError(f"{orders.source}: no row is left to plan. {' '.join(findings.warnings)}")
    for table in mapping.tables:
        marks.settle_marks(table, mapping)
    units.settle_time_units(mapping)
    calendar.settle_zone(mapping, context.time_zone)
    calendar.settle_date_order(mapping, context.is_kept)
    chosen = calendar.settle_day(mapping, staying)
    odd_rows.leave_out_repeats(orders, mapping)
    mapping.left_out = sorted(set(before) - set(orders.row_numbers))
    if vehicles := mapping.vehicles:
        rows.keep_vehicles_of(vehicles, chosen, mapping)
        if not vehicles.size:
            raise InputError(f"{vehicles.source} has no vehicle that is available.")
    for table in mapping.tables:
        units.settle_units(table, mapping)
    for column in mapping.places.columns if mapping.places else ():
        twin = orders.titled(column.title)
        column.unit, column.mark = (twin.unit, twin.mark) if twin else ("", "point")
        column.unit = column.unit or ("min" if column.role is Role.SERVICE else "")


def _distance_rules(mapping: Mapping) -> list[ColumnMap]:
    """The vehicles' limits and costs that are given in a unit of length."""
    columns = mapping.vehicles.having(Role.MAX_DISTANCE, Role.DISTANCE_COST) if mapping.vehicles else []
    return [column for column in columns if column.unit != NONE]


def _depends_on_unit(mapping: Mapping, matrices: Matrices, rules: dict[str, Any]) -> str:
    """What would come out differently if the main matrix were in metres, or in minutes."""
    if _distance_rules(mapping):
        return "the costs and limits depend"
    roles = {column.role for table in mapping.tables for column in table.columns if column.sample}
    is_limited = 0 < (rules.get("max_duration") or 0) < math.inf
    timed = {*MOMENTS, Role.MAX_DURATION, Role.MAX_DRIVING, Role.DRIVING_COST, Role.DUTY_COST}
    return "the times depend" if (is_limited or roles & timed) and not matrices.times else ""


def _doubt_distance_rules(mapping: Mapping) -> None:
    if mapping.distance_unit == "min":
        for column in _distance_rules(mapping):
            column.is_chosen, column.role = False, Role.EXTRA
            cause = f"There are travel times but no distances, so {described(column)} cannot be kept."
            doubt(column, f"{cause} Add a matrix of distances, or plan without it.", ())
