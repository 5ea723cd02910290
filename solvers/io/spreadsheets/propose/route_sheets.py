"""Our own route sheets, read back as the list that they were planned from."""

from __future__ import annotations

import re

from solvers.io.spreadsheets.cells.grid import Cell, Grid, Row, Table
from solvers.io.spreadsheets.findings import Findings
from solvers.io.spreadsheets.mapping import TableMap
from solvers.io.spreadsheets.roles import Role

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
}  # fmt: skip
_OWN_TITLES = ("X", "Y", "Latitude", "Longitude")
_AT_DEPOT = {"Start", "End", "Reload", "Depot", "Home"}


def heads_route_sheet(row: Row | None) -> bool:
    return row is not None and {"Stop", "ID", "So far"} <= set(row.cells[:100])


def is_route_sheet(table: Table) -> bool:
    return heads_route_sheet(table.header)


def without_results(grids: list[Grid]) -> list[Grid]:
    """Of our workbook, only the sheets that say what was to be planned."""
    if not any(grid.name == ALL_STOPS and heads_route_sheet(grid.rows[0]) for grid in grids):
        return grids
    results = ("Summary", "Unserved")
    return [
        g for g in grids if g.name == ALL_STOPS or not (g.name in results or heads_route_sheet(g.rows[0]))
    ]


def take_route_sheet(table: TableMap, service: float | None, findings: Findings) -> None:
    """Each depot once, and no breaks. The list's other columns stand between the results and the rules."""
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
            depots.setdefault(
                tuple(row.cells[index[h]] for h in ("ID", "Name", "X", "Latitude") if h in index), row.number
            )
        others |= {row.number} if marks & {*_AT_DEPOT, "Break"} else set()
    table.depot_rows = frozenset(depots.values())
    table.leave_out(others - table.depot_rows)
    if service is None and not any(h.startswith(("Service", "Set-up")) for h in index) and _stays(table):
        cure = "Add a column Service (min), or give the minutes at each stop."
        findings.fault(table.source, f"these sheets leave time at the stops, but do not say how much. {cure}")


def _stays(table: TableMap) -> bool:
    """Whether a vehicle leaves some stop later than it came, without having waited."""
    cells = {column.header.removesuffix(" (min)"): column.cells for column in table.columns}
    rows = zip(*(cells.get(title, ()) for title in ("Arrival", "Waiting", "Departure")), strict=False)
    return any(came and left and came != left and waited in ("", "0", 0) for came, waited, left in rows)
