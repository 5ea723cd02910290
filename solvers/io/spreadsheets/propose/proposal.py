"""The order in which an upload's mapping is worked out."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.build.bases import vehicle_labels
from solvers.io.spreadsheets.build.stops import identities
from solvers.io.spreadsheets.cells.grid import Table, key_of, text_of
from solvers.io.spreadsheets.cells.reshaping import END, PAIR
from solvers.io.spreadsheets.choices import Choices, row_ranges
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping, TableMap
from solvers.io.spreadsheets.propose.calendar import settle_date_order, settle_day, settle_zone
from solvers.io.spreadsheets.propose.columns import described, doubt, map_table, settle_roles
from solvers.io.spreadsheets.propose.coordinates import require_places, settle_coordinates
from solvers.io.spreadsheets.propose.depots import (
    doubt_depot_capacities,
    marked_rows,
    named_rows,
    unloaded_rows,
)
from solvers.io.spreadsheets.propose.doubts import raise_doubts
from solvers.io.spreadsheets.propose.drivers import role_for_drivers
from solvers.io.spreadsheets.propose.ends import with_both_ends
from solvers.io.spreadsheets.propose.fleet_rules import FleetHints, take_depot_column, take_routes
from solvers.io.spreadsheets.propose.headers import meanings, roles_named
from solvers.io.spreadsheets.propose.keys import find_key, with_places
from solvers.io.spreadsheets.propose.loads import settle_capacities, settle_loads
from solvers.io.spreadsheets.propose.marks import TYPED, settle_marks
from solvers.io.spreadsheets.propose.matrices import Matrices, choose_matrices, settle_matrices
from solvers.io.spreadsheets.propose.meanings import settle_meanings, settle_priority_order, tells_tasks_apart
from solvers.io.spreadsheets.propose.references import own_skills, settle_needs, settle_served_from
from solvers.io.spreadsheets.propose.route_sheets import is_route_sheet, take_route_sheet
from solvers.io.spreadsheets.propose.rows import (
    describe_rows,
    keep_vehicles_of,
    leave_out_finished,
    leave_out_hidden,
    leave_out_totals,
)
from solvers.io.spreadsheets.propose.rule_roles import take_depot_marks, take_place_keys, take_rules
from solvers.io.spreadsheets.propose.settings import stated_rules
from solvers.io.spreadsheets.propose.sheets import Sheets
from solvers.io.spreadsheets.propose.shipments import take_links, take_shipment_keys
from solvers.io.spreadsheets.propose.stop_roles import (
    take_addresses,
    take_by_headers,
    take_by_values,
    take_row_numbers,
)
from solvers.io.spreadsheets.propose.units import settle_time_units, settle_units
from solvers.io.spreadsheets.propose.vehicle_roles import take_vehicle_roles
from solvers.io.spreadsheets.propose.vehicle_tables import fleet_of_depots, typed_fleet
from solvers.io.spreadsheets.roles import ADDRESS, MOMENTS, NONE, POSITION, WINDOW, Kind, Role, locates
from solvers.io.spreadsheets.values.types import Type
from solvers.model.errors import InputError


class Context(NamedTuple):
    """What the caller knows, which decides what is worth asking."""

    rules: dict[str, Any] = {}
    """The fields of `Rules` that it will set."""
    time_zone: str = ""
    """The team's."""
    is_kept: bool = False
    """Whether the problem is stored, so that its date is printed and its fleet may be cut down later."""


def propose(mapping: Mapping, sheets: Sheets, context: Context, may_locate: bool, findings: Findings) -> None:
    """Fills the mapping in as it goes, so that an error loses nothing of what was understood."""
    entries, main = mapping.entries, sheets.main
    mapping.grid = main.grid
    for remark in (
        main.grid.remark * (not main.square),
        main.margin and f"Outside the list, so not stops: {describe_rows(main.margin)}.",
        entries.choices.skip_rows and f"Left out, as you chose: row {row_ranges(entries.choices.skip_rows)}.",
    ):
        if remark:
            findings.note(remark)
    try:
        hints = _vehicles(mapping, sheets, findings)
        matrices = choose_matrices(sheets.matrices, mapping.vehicles, entries, findings)
        has_matrix = matrices is not None
        if not _tables(mapping, sheets, hints, has_matrix, may_locate and not has_matrix, findings):
            return
        orders = mapping.orders
        assert orders
        if not mapping.vehicles and (
            own := next(filter(None, map(fleet_of_depots, [*mapping.depots, orders])), None)
        ):
            sheets.vehicles.append((own, ""))
            hints = _vehicles(mapping, sheets, findings)
        mapping.stated = stated_rules(sheets.settings, orders.free, entries, findings)
        for table in mapping.depots:
            doubt_depot_capacities(table, orders, findings)
        settle_loads(mapping, findings)
        raise_doubts(orders, entries, findings)
        _rows(mapping, context, findings)
        settle_capacities(mapping, findings)
        settle_needs(orders, mapping.vehicles, hints, entries)
        rules, fleet = {**mapping.stated.numbers, **context.rules}, mapping.vehicles
        is_limited = context.is_kept or bool(
            fleet or rules.get("max_vehicles") or orders.first(Role.OPTIONAL, Role.REQUIRED, Role.PRIZE)
        )
        mapping.priority_order = settle_priority_order(orders, entries, findings, matters=is_limited)
        if matrices:
            settle_matrices(matrices, mapping, _depends_on_unit(mapping, matrices, rules), findings)
        for column in (
            fleet.having(Role.MAX_DISTANCE, Role.DISTANCE_COST)
            if fleet and mapping.distance_unit == "min"
            else ()
        ):
            if column.unit != NONE:
                column.is_chosen, column.role = False, Role.EXTRA
                column.doubt = (
                    f"There are travel times but no distances, so {described(column)} cannot be "
                    "kept. Add a matrix of distances, or plan without it.",
                    {Role.EXTRA: "Plan without it"},
                )
    finally:
        for table in mapping.tables:
            settle_roles(table, entries)
        if mapping.orders:
            entries.check_bound(main.grid.source)


def _vehicles(mapping: Mapping, sheets: Sheets, findings: Findings) -> FleetHints:
    entries = mapping.entries
    found = [(typed_fleet(entries.choices.fleet), "")] * bool(entries.choices.fleet) + sheets.vehicles
    for other, _ in found[1:]:
        findings.warn(f"The vehicles in {other.source} are not used: they come from {found[0][0].source}.")
    if not found:
        return FleetHints()
    table, name = found[0]
    if (
        table.source != TYPED
        and table.rows[1:]
        and len(table.rows[-1].filled) == 1
        and all(row.filled[2:] for row in table.rows[:-1])
    ):
        findings.warn(f"{table.source}, row {table.rows[-1].number} was taken for a remark, not a vehicle.")
        table = replace(table, rows=table.rows[:-1])
    vehicles = mapping.vehicles = map_table(Kind.VEHICLES, table, name, entries, findings)
    lists = [table for table, _ in (*sheets.depots, *sheets.places)] + [sheets.main.table]
    naming = (
        c
        for t in lists
        for n, c in enumerate(t.columns)
        if n == 0 or meanings(c.header).keys() & {Role.ID, Role.NAME}
    )
    take_vehicle_roles(vehicles, {key_of(cell) for column in naming for cell in column.cells[:5000]})
    settle_meanings(vehicles, entries)
    own_skills(vehicles)
    skills = {column.match for column in vehicles.having(Role.SKILL)}.union(
        *(c.words.values() for c in vehicles.having(Role.SKILLS))
    )
    return FleetHints(
        set().union(*vehicle_labels(vehicles)), skills, [c.header for c in vehicles.having(Role.CAPACITY)]
    )


def _tables(
    mapping: Mapping,
    sheets: Sheets,
    hints: FleetHints,
    has_matrix: bool,
    may_locate: bool,
    findings: Findings,
) -> bool:
    """The list, its places and its depots. False while it is open how the places join the list."""
    entries, main = mapping.entries, sheets.main
    table, keys, spare = (
        main.table if main.square else with_both_ends(main.table, entries, findings),
        [],
        None,
    )
    for places, _ in sheets.places:
        if (found := with_places(table, places, Kind.ORDERS, entries, findings)) is None:
            mapping.orders = map_table(Kind.ORDERS, table, main.grid.title, entries, findings)
            return False
        table, spare = found.table, spare or found
        keys.append(found.key)
    orders = mapping.orders = map_table(Kind.ORDERS, table, main.grid.title, entries, findings)
    has_own_ids = any(
        Role.ID in meanings(c.header) or words.order.match(c.header)
        for c in orders.columns
        if c.title not in keys and c.own_index is None
    )
    if keys and (key := orders.titled(keys[0])) and key.is_free and (has_own_ids or has_matrix):
        key.take(Role.LOCATION)
    by_values = _take_roles(orders, hints, has_matrix, entries, findings)
    if not table.rows and not findings.faults:
        raise InputError(f"{table.source} has a header but no rows below it.")
    if not has_matrix:
        require_places(orders, may_locate)
    if not main.square:
        leave_out_totals(orders, findings)
        _report_overlong_rows(orders.table, findings)
    if not orders.size:
        raise InputError(f"{table.source} has no row that is a stop.")
    settle_coordinates(orders, by_values, None, entries, findings)
    orders.coordinates = orders.coordinates or "latlon" * may_locate
    for table, name in sheets.depots:
        is_located = locates(roles_named(table.header.cells if table.header else ()) - {Role.POINT})
        if sheets.places and not is_located and find_key(table, places := sheets.places[0][0]):
            table = (
                found.table
                if (found := with_places(table, places, Kind.DEPOTS, entries, findings))
                else table
            )
        mapping.depots.append(depots := map_table(Kind.DEPOTS, table, name, entries, findings))
        _take_outside_roles(depots, orders, has_matrix, entries)
        depots.depot_rows = frozenset(row.number for row in depots.table.rows)
        if not has_matrix:
            require_places(depots, may_locate)
    if spare and spare.spare.rows:
        others = mapping.places = map_table(Kind.PLACES, spare.spare, "", Entries(Choices()), findings)
        for column in others.columns:  # as they are read among the list's
            twin = orders.titled(column.title)
            if column.title == spare.their_key or (
                twin and twin.role in (*POSITION, *ADDRESS, *WINDOW, Role.NAME, Role.SERVICE)
            ):
                column.take(Role.ID if column.title == spare.their_key or not twin else twin.role)
        _take_outside_roles(others, orders, has_matrix, Entries(Choices()))
    _mark_depots(mapping, findings)
    return True


def _take_roles(
    table: TableMap, hints: FleetHints, has_matrix: bool, entries: Entries, findings: Findings
) -> bool:
    """Says whether the coordinates were found by their values alone."""
    for column in table.free:
        if column.title in (END, PAIR):
            column.take(Role.TYPE if column.title == END else Role.SHIPMENT)
    if is_route_sheet(table.table):
        take_route_sheet(table, findings)
    if has_matrix:
        take_place_keys(table)
    take_links(table, entries)
    take_rules(table, hints)
    take_routes(table, hints, entries, findings)
    take_addresses(table)
    take_by_headers(table, findings)
    by_values = take_by_values(table, has_matrix, findings)
    take_row_numbers(table)
    take_depot_marks(table)
    for column in table.free:
        if tells_tasks_apart(column) and table.first(Role.DEMAND) and not table.first(Role.PICKUP):
            column.take(Role.TYPE)
        elif column.sample and (
            role := role_for_drivers(column.header, [text_of(cell) for cell in column.sample])
        ):
            column.take(role)
    settle_meanings(table, entries)
    take_shipment_keys(table, findings)
    return by_values


def _take_outside_roles(table: TableMap, orders: TableMap, has_matrix: bool, entries: Entries) -> None:
    """Of depots and places. What the list has settled about its own columns needs no further note."""
    quiet = Findings()
    if has_matrix:
        take_place_keys(table)
    take_addresses(table)
    take_by_headers(table, quiet)
    by_values = take_by_values(table, has_matrix, quiet)
    first = table.columns[0]
    if (
        table.is_open(Role.ID)
        and not first.is_chosen
        and first.role in (Role.EXTRA, Role.TYPE)
        and len(first.kinds) == table.size
    ):
        first.take(Role.ID)  # under the likes of "Depot"
    take_depot_marks(table)
    settle_meanings(table, Entries(Choices()))
    leave_out_totals(table, quiet)
    settle_coordinates(
        table,
        by_values,
        orders.coordinates or None,
        entries if orders.coordinates else Entries(Choices()),
        quiet,
    )
    for column in table.free:
        if column.type & (Type.TIME | Type.WINDOW) and Type.TEXT not in column.type:
            doubt(column, f"What is {described(column)}?", (*WINDOW, Role.SERVICE), "Plan without it")


def _mark_depots(mapping: Mapping, findings: Findings) -> None:
    """By name only if nothing else marks any."""
    orders = mapping.orders
    assert orders
    tables = [table for table in (orders, mapping.places) if table]
    for table in tables:
        table.depot_rows = marked_rows(table)
    if not mapping.depots and not any(table.depot_rows for table in tables):
        for table in tables:
            table.depot_rows = named_rows(table, not all(unloaded_rows(orders)))
    labels = [
        own
        for table in (*mapping.depots, *tables)
        if table.depot_rows
        for *own, row in zip(*identities(table), table.table.rows, strict=True)
        if row.number in table.depot_rows
    ]
    depots = {key_of(text): text for own in labels for text in own if text}
    if len(labels) > 1:
        take_depot_column(orders, depots, findings)
    settle_served_from(orders, depots, mapping.entries)


def _rows(mapping: Mapping, context: Context, findings: Findings) -> None:
    """Which are today's work, and what the numbers and times in them mean."""
    entries, orders = mapping.entries, mapping.orders
    assert orders
    before = [row.number for row in orders.table.rows]
    # A depot's row stays, whatever its status or day, and though a filter hides it.
    is_first_unloaded = (
        orders.first(Role.DEMAND, Role.PICKUP) and unloaded_rows(orders)[0] and not mapping.depots
    )
    staying = orders.depot_rows or frozenset(before[:1] if is_first_unloaded else ())
    for table in mapping.tables:
        leave_out_hidden(table, staying if table is orders else (), entries, findings)
        leave_out_finished(table, staying if table is orders else (), findings)
    if set(before) - staying and not {row.number for row in orders.table.rows} - staying:
        raise InputError(f"{orders.source}: no row is left to plan. {' '.join(findings.warnings)}")
    for table in mapping.tables:
        settle_marks(table, entries, findings)
    settle_time_units(mapping, findings)
    settle_zone(mapping, context.time_zone, findings)
    settle_date_order(mapping, context.is_kept)
    chosen = settle_day(mapping, staying, findings)
    mapping.left_out = sorted(set(before) - {row.number for row in orders.table.rows})
    if vehicles := mapping.vehicles:
        keep_vehicles_of(vehicles, chosen, mapping, findings)
        if not vehicles.size:
            raise InputError(f"{vehicles.source} has no vehicle that is available.")
    for table in mapping.tables:
        settle_units(table, mapping, findings)
    for column in mapping.places.columns if mapping.places else ():
        twin = orders.titled(column.title)
        column.unit, column.mark = (twin.unit, twin.mark) if twin else ("", "point")
        column.unit = column.unit or ("min" if column.role is Role.SERVICE else "")


def _depends_on_unit(mapping: Mapping, matrices: Matrices, rules: dict[str, Any]) -> str:
    """What would come out differently if the main matrix were in metres, or in minutes."""
    fleet = mapping.vehicles
    roles = {column.role for table in mapping.tables for column in table.columns if column.sample}
    priced = fleet.having(Role.DISTANCE_COST, Role.MAX_DISTANCE) if fleet else []
    if any(column.unit != NONE for column in priced):
        return "the costs and limits depend"
    is_limited = 0 < (rules.get("max_duration") or 0) < math.inf
    timed = {*MOMENTS, Role.MAX_DURATION, Role.MAX_DRIVING, Role.DRIVING_COST, Role.DUTY_COST}
    return "the times depend" if (is_limited or roles & timed) and not matrices.times else ""


def _report_overlong_rows(table: Table, findings: Findings) -> None:
    """A separator inside an unquoted cell shifts every cell after it."""
    width = table.header.written if table.header and table.separator else math.inf
    for row in table.rows:
        if row.written > width and any(row.cells[int(width) : row.written]):
            cure = (
                "Put quotation marks around any cell that contains "
                f"{quoted(table.separator.strip() or 'a gap')}."
            )
            findings.fault(
                table.source, f"there are more cells than the header's {width}. {cure}", row.number
            )
