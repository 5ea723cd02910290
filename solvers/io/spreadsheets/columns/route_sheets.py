"""Our own route sheets, read back as the list that they were planned from."""

from __future__ import annotations

import re
from dataclasses import replace

from solvers.io.spreadsheets.cells.grid import Grid, Row, Table, text_of
from solvers.io.spreadsheets.cells.times import parse_time
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import Assignment
from solvers.io.spreadsheets.findings import Findings

ALL_STOPS = "All stops"
_OWN_SUFFIX = " (from the list)"
_RESULTS = re.compile(
    r"(Arrival|Waiting|Departure|Load after|Distance|Driving|Travel time|So far|Reason)( \(.*\))?",
    re.IGNORECASE,
)
PLACE_KEY = "Place key"
_ROLES = {
    "Vehicle": Role.ROUTE,
    "Stop": Role.SEQUENCE,
    "ID": Role.ID,
    "Name": Role.NAME,
    "Type": Role.TYPE,
    "Priority": Role.PRIORITY,
    "Shipment": Role.SHIPMENT,
    "Skills": Role.SKILLS,
    "Allowed vehicles": Role.ALLOWED,
    PLACE_KEY: Role.LOCATION,
}
_OWN_TITLES = ("X", "Y", "Latitude", "Longitude")
_AT_DEPOT = ("Start", "End", "Reload", "Depot", "Home")


def heads_route_sheet(row: Row | None) -> bool:
    return row is not None and {"Stop", "ID", "So far"} <= set(row.cells[:100])


def is_route_sheet(table: Table) -> bool:
    return heads_route_sheet(table.header)


def without_results(grids: list[Grid]) -> list[Grid]:
    """Of our workbook, only the sheets that say what was to be planned."""
    if not any(grid.name == ALL_STOPS and heads_route_sheet(grid.rows[0]) for grid in grids):
        return grids
    results = [
        grid for grid in grids if grid.name in ("Summary", "Unserved") or heads_route_sheet(grid.rows[0])
    ]
    return [grid for grid in grids if grid.name == ALL_STOPS or not any(grid is other for other in results)]


def assign_route_sheet(assignment: Assignment) -> None:
    """The list's other columns stand between the results and the rules, and were only details before."""
    if not is_route_sheet(assignment.table):
        return
    index = {column.header: column.index for column in assignment.table.columns}
    for column in assignment.free:
        loads = re.fullmatch(r"(Deliver|Pickup)( \(.*\))?", column.header)
        is_detail = index["So far"] < column.index < index.get("Type", 0) and column.header not in _OWN_TITLES
        if is_detail or column.header.endswith(_OWN_SUFFIX):
            assignment.roles[column.title] = Role.EXTRA
        elif _RESULTS.fullmatch(column.header):
            assignment.roles[column.title] = Role.IGNORE
        elif (
            role := (Role.DEMAND if loads[1] == "Deliver" else Role.PICKUP)
            if loads
            else _ROLES.get(column.header)
        ):
            assignment.roles |= {column.title: role} if assignment.is_open(role) else {}


def without_journeys(assignment: Assignment, findings: Findings) -> Assignment:
    """Each depot once, and no breaks."""
    table = assignment.table
    if not is_route_sheet(table):
        return assignment
    index = {column.header: column.index for column in reversed(table.columns)}
    rows, depots = [], dict[tuple[str, ...], int]()
    for row in table.rows:
        marks = {text_of(row.cells[index[header]]) for header in ("Stop", "Type") if header in index}
        if marks & set(_AT_DEPOT):
            key = tuple(text_of(row.cells[index[h]]) for h in ("ID", "Name", "X", "Latitude") if h in index)
            rows += [row] if depots.setdefault(key, row.number) == row.number else []
        elif "Break" not in marks:
            rows.append(row)
    findings.note("These are route sheets. Their stops were read as the list, and their times left out.")
    found = replace(assignment, table=replace(table, rows=rows), depot_rows=frozenset(depots.values()))
    return found if Role.SERVICE in assignment.used or "Type" in index else _with_stays(found, index)


def _with_stays(assignment: Assignment, index: dict[str, int]) -> Assignment:
    """Older sheets do not list the time at a stop, but their timetable shows it."""
    table = assignment.table
    columns = [index.get("Arrival"), index.get("Waiting (min)", index.get("Waiting")), index.get("Departure")]
    if table.header is None or None in columns:
        return assignment

    def stay(row: Row) -> str | float:
        arrival, waiting, departure = (parse_time(row.cells[column or 0]) for column in columns)
        if row.number in assignment.depot_rows or not (arrival and departure):
            return ""
        return max(0.0, round(departure.value - arrival.value - (waiting.value if waiting else 0), 2))

    stays = [stay(row) for row in table.rows]
    # Three roundings to the minute can leave one over.
    if all(not time or (time == 1 and "Waiting (min)" in index) for time in stays):
        return assignment
    title = "Service (min)"
    header = table.header._replace(cells=[*table.header.cells, title])
    rows = [row._replace(cells=[*row.cells, time]) for row, time in zip(table.rows, stays, strict=True)]
    table = replace(table, header=header, rows=rows, indices=[*table.indices, len(header.cells) - 1])
    return replace(assignment, table=table, roles=assignment.roles | {title: Role.SERVICE})
