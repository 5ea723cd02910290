"""Depots and places that stand outside the list: on sheets of their own, above it, or in its columns."""

from __future__ import annotations

from dataclasses import replace

from solvers.io.spreadsheets.cells.fleet_words import VEHICLE
from solvers.io.spreadsheets.cells.grid import Table
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.timeline import Timeline
from solvers.io.spreadsheets.cells.vocabulary import FLEET, RULES
from solvers.io.spreadsheets.choices import Choices, Role
from solvers.io.spreadsheets.columns.addresses import read_addresses
from solvers.io.spreadsheets.columns.assignment import PLACE_ROLES, Assignment
from solvers.io.spreadsheets.columns.roles import assign_roles
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.rows.tidying import only_stops
from solvers.io.spreadsheets.stops.depots import typed_depot
from solvers.io.spreadsheets.stops.stop_list import Stop, StopList, read_stops
from solvers.io.spreadsheets.tables.layout import Layout, locates
from solvers.io.spreadsheets.tables.settings import depot_in_columns, stated_depot
from solvers.model.errors import InputError


def require_coordinates(assignment: Assignment, may_locate: bool) -> None:
    table, used = assignment.table, assignment.used
    if locates(used) and any(used[role].sample for role in PLACE_ROLES if role in used):
        return
    if halves := [(role, used[role]) for role in PLACE_ROLES if role in used and used[role].sample]:
        role, column = halves[0]
        raise InputError(
            f"{table.source}: {quoted(column.title)} is the {role.label}, but no column is the other "
            "coordinate."
        )
    if not any(read_addresses(assignment)):
        raise InputError(
            f"{table.source}: no coordinates were found. Choose the columns with latitude and longitude, x "
            "and y, or the address; or add a distance matrix: as many rows as columns, with zeros on its "
            "diagonal or the same labels on both sides."
        )
    if not may_locate:
        raise InputError(
            f"{table.source} has addresses but no coordinates. Add a map to look them up in (--map, or the "
            "Maps page), a latitude and a longitude for each row, or a distance matrix."
        )


def depot_by_position(main: Layout, listed: StopList, findings: Findings) -> Stop | None:
    """One that the file gives only as two numbers: above the list, or in columns of their own."""
    if stated := stated_depot(main.margin):
        row, position = stated
        depot = typed_depot(position, listed, findings)
        if depot and listed.kind == "lonlat":
            depot.x, depot.y = depot.y, depot.x
        return depot and replace(depot, source=main.grid.source, row=row.number)
    in_columns = depot_in_columns(main.table.columns)
    depot = typed_depot(in_columns, listed, findings) if in_columns else None
    return depot and replace(depot, source=main.grid.source)


def read_outside(
    table: Table,
    listed: StopList,
    timeline: Timeline,
    choices: Choices,
    findings: Findings,
    *,
    are_depots: bool,
    needs_places: bool,
    may_locate: bool,
) -> list[Stop]:
    """Depots; or else places that no order goes to, whose faults do not matter."""
    own = Findings()  # the list has settled the rest
    assignment = assign_roles(table, Choices(remembered=choices.remembered), own, has_matrix=not needs_places)
    if needs_places and are_depots:
        require_coordinates(assignment, may_locate)
    first = table.columns[0] if table.columns else None
    if (
        first
        and not assignment.used.keys() & {Role.ID}
        and assignment.role_of(first) in (Role.EXTRA, Role.TYPE)
        and len(first.kinds) == len(first.cells)
    ):
        assignment.roles[first.title] = Role.ID  # under the likes of "Depot"
    assignment = only_stops(assignment, own)
    says_degrees = Role.LATITUDE in assignment.used and listed.geographic
    inherited = Choices.model_validate(
        {"coordinates": None if says_degrees else listed.kind or None, "decimal": choices.decimal}
    )
    timeline.findings = own
    stops = read_stops(
        assignment, inherited, timeline, own, needs_places=needs_places, may_locate=may_locate
    ).stops
    timeline.findings = findings
    if not are_depots:
        return stops
    for fault in own.faults:
        findings.fault(fault.source, fault.text, fault.row, fault.column)
    is_nameless = not assignment.used.keys() & {Role.ID, Role.NAME}
    for stop in stops:
        stop.is_depot, stop.demand = True, 0.0
        if is_nameless:
            stop.id = "Depot" if len(stops) == 1 else f"Depot {stop.id}"
    for column in table.columns:
        is_limit = RULES["capacity"].occur_in(column.header) or assignment.role_of(column) is Role.DEMAND
        if (
            is_limit
            and not VEHICLE.occur_in(column.header)
            and column.share(lambda c: (n := numeral(c)) and n.with_point)
        ):
            findings.warn(
                f"A depot can send out any amount, whatever stands under {quoted(column.title)} in "
                f"{table.source}."
            )
    return stops


def fleet_of_depots(depots: list[Stop]) -> list[dict[str, str | float]]:
    """Rows of a list of vehicles, if the depots' rows say how many each has or what they carry."""

    def is_about_vehicles(title: str) -> bool:
        return FLEET.match(title) or (VEHICLE.occur_in(title) and RULES["capacity"].occur_in(title))

    rows: list[dict[str, str | float]] = []
    for depot in depots:
        given = {
            "Count" if FLEET.match(t) else t: text
            for t, text in depot.extras.items()
            if is_about_vehicles(t) and numeral(text)
        }
        if not given:
            return []
        rows.append({"Name": depot.name or depot.id, "Depot": depot.id, "Count": "unlimited", **given})
    return rows
