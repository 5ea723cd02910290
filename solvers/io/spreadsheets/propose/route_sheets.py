"""Our own route sheets, read back as the list that they were planned from."""

from __future__ import annotations

import re

from solvers.io.spreadsheets.cells.grid import Cell, Grid, Row, Table
from solvers.io.spreadsheets.findings import Findings
from solvers.io.spreadsheets.mapping import TableMap
from solvers.io.spreadsheets.roles import Role
from solvers.io.spreadsheets.values.times import parse_time

ALL_STOPS = "All stops"
PLACE_KEY = "Place key"
HIGHEST_FIRST = "Priority (highest first)"
_OWN_SUFFIX = " (from the list)"
_RESULTS = re.compile(
    r"(Arrival|Waiting|Departure|Load after|Distance|Driving|Travel time|So far|Reason)( \(.*\))?",
    re.IGNORECASE,
)
_ROLES = {
    "Vehicle": Role.ROUTE, "Stop": Role.SEQUENCE, "ID": Role.ID, "Name": Role.NAME, "Type": Role.TYPE,
    "Priority": Role.PRIORITY, "Shipment": Role.SHIPMENT, "Skills": Role.SKILLS, "Deliver": Role.DEMAND,
    "Pickup": Role.PICKUP, "Allowed vehicles": Role.ALLOWED, PLACE_KEY: Role.LOCATION,
    "May be split": Role.SPLIT,
}  # fmt: skip
_OWN_TITLES = ("X", "Y", "Latitude", "Longitude")
_AT_DEPOT = {"Start", "End", "Reload", "Depot", "Home"}


def heads_route_sheet(row: Row | None) -> bool:
    return row is not None and {"Stop", "ID", "So far"} <= set(row.cells[:100])


def is_route_sheet(table: Table) -> bool:
    return heads_route_sheet(table.header)


def without_results(grids: list[Grid]) -> list[Grid]:
    """The grids without the result sheets of our own workbook of route sheets."""
    if not any(grid.name == ALL_STOPS and heads_route_sheet(grid.rows[0]) for grid in grids):
        return grids
    results = [g for g in grids if g.name in ("Summary", "Unserved") or heads_route_sheet(g.rows[0])]
    return [grid for grid in grids if grid.name == ALL_STOPS or grid not in results]


def take_route_sheet(table: TableMap, findings: Findings) -> None:
    """Give a route sheet's columns their roles, and keep each depot once and no breaks.

    The list's other columns stand between the results and the rules.
    """
    findings.note("These are route sheets. Their stops were read as the list, and their times left out.")
    index = {column.header: column.index for column in reversed(table.columns)}
    for column in table.free:
        header = column.header
        is_detail = index["So far"] < column.index < index.get("Type", 0) and header not in _OWN_TITLES
        role = _ROLES.get(re.sub(r"^(Deliver|Pickup) \(.*\)$", r"\1", header))
        if is_detail or header.endswith(_OWN_SUFFIX):
            column.take(Role.EXTRA)
        elif _RESULTS.fullmatch(header):
            column.take(Role.IGNORE)
        elif role and table.is_open(role):
            column.take(role)
            column.words = {"pickup": "pickup"} if role is Role.TYPE else {}
    depots: dict[tuple[Cell, ...], int] = {}
    others = set()
    for row in table.table.rows:
        marks = {row.cells[index[header]] for header in ("Stop", "Type") if header in index}
        if marks & _AT_DEPOT:
            place = tuple(row.cells[index[h]] for h in ("ID", "Name", "X", "Latitude") if h in index)
            depots.setdefault(place, row.number)
        others |= {row.number} if marks & {*_AT_DEPOT, "Break", "Transfer", "Attempt"} else set()
    table.depot_rows = frozenset(depots.values())
    table.leave_out(others - table.depot_rows)
    if not any(header.startswith(("Service", "Set-up")) for header in index):
        _take_stays(table)


def _take_stays(table: TableMap) -> None:
    """Derive service times from arrivals and departures, as a driver's sheet has no column for them."""
    columns = {column.header.removesuffix(" (min)"): column for column in table.columns}
    if not {"Arrival", "Waiting", "Departure"} <= columns.keys() or columns["Departure"].is_chosen:
        return
    times = (map(parse_time, columns[title].cells) for title in ("Arrival", "Waiting", "Departure"))
    stays = [
        max(0, round(left.value - came.value - (waited.value if waited else 0), 2)) if came and left else 0
        for came, waited, left in zip(*times, strict=True)
    ]
    if any(stays):
        column = columns["Departure"]
        column.cells = [f"{stay:g} min" for stay in stays]
        column.keep(range(table.size))
        column.take(Role.SERVICE)
