"""The main table, taken through its columns and its rows to stops."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from solvers.io.spreadsheets.cells.grid import Table
from solvers.io.spreadsheets.cells.vocabulary import meanings
from solvers.io.spreadsheets.choices import Choices, Role
from solvers.io.spreadsheets.columns.assignment import Assignment
from solvers.io.spreadsheets.columns.roles import assign_roles
from solvers.io.spreadsheets.columns.route_sheets import without_journeys
from solvers.io.spreadsheets.columns.vehicle_roles import FleetHints
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.rows.selection import Selection, select_rows
from solvers.io.spreadsheets.rows.tidying import describe_rows, only_stops
from solvers.io.spreadsheets.stops.outside import require_coordinates
from solvers.io.spreadsheets.stops.stop_list import Stop
from solvers.io.spreadsheets.tables.joins import find_key, join
from solvers.io.spreadsheets.tables.links import link_shipments
from solvers.io.spreadsheets.tables.shipments import unfold_shipments
from solvers.io.spreadsheets.tables.sources import Sources
from solvers.io.spreadsheets.tables.squares import Square
from solvers.model.errors import InputError
from solvers.model.wording import listing

Locate = Callable[[list[str]], Sequence[tuple[float, float] | str | None]]
"""For each address its longitude and latitude; or None, or the words to follow it that say why not."""


class Columns(NamedTuple):
    assignment: Assignment
    spare_places: Table | None


def read_columns(
    sources: Sources, hints: FleetHints, choices: Choices, findings: Findings, *, has_matrix: bool
) -> Columns:
    main, spare, preset = sources.main, None, {}
    table = main.table
    if not main.square:
        table = link_shipments(unfold_shipments(table, findings), choices.columns, findings)
    findings.understood["header_row"] = str(table.header.number if table.header else 0)
    if sources.places and (key := find_key(table, sources.places)):
        if any(Role.ID in meanings(column.header) for column in table.columns if column is not key.ours):
            preset[key.ours.title] = Role.LOCATION
        table, spare = join(table, sources.places, key, findings)
    if choices.skip_rows:
        findings.note(
            f"Left out, as you chose: row {listing([str(row) for row in sorted(choices.skip_rows)])}."
        )
    if main.margin:
        findings.note(f"Outside the list, so not stops: {describe_rows(main.margin)}.")
    return Columns(
        assign_roles(table, choices, findings, has_matrix=has_matrix, hints=hints, preset=preset), spare
    )


def read_rows(
    assignment: Assignment,
    sources: Sources,
    choices: Choices,
    findings: Findings,
    *,
    has_matrix: bool,
    may_locate: bool,
) -> Selection:
    source = assignment.table.source
    if not assignment.table.rows:
        raise InputError(f"{source} has a header but no rows below it.")
    if not has_matrix:
        require_coordinates(assignment, may_locate)
    if not sources.main.square:
        assignment = only_stops(without_journeys(assignment, findings), findings)
    if not assignment.table.rows:
        raise InputError(f"{source} has only totals and remarks.")
    return select_rows(assignment, choices, findings)


def place_in_own_matrix(stops: Sequence[Stop], assignment: Assignment, square: Square) -> None:
    positions = {row.number: position for position, row in enumerate(square.rows)}
    labels = [] if assignment.used.keys() & {Role.ID, Role.NAME} else square.labels
    for stop in stops:
        stop.matrix_row = positions[stop.row or 0]
        stop.id = (labels[stop.matrix_row] if labels else "") or stop.id


def look_up(stops: Sequence[Stop], locate: Locate, findings: Findings) -> None:
    """Gives coordinates to the stops that have only an address."""
    reported = {(fault.source, fault.row) for fault in findings.faults}
    lacking = [stop for stop in stops if not stop.has_place and (stop.source, stop.row) not in reported]
    addresses = [stop.address for stop in lacking if stop.address]
    answers = dict(zip(addresses, locate(addresses) if addresses else (), strict=True))
    for stop in lacking:
        if isinstance(answer := answers.get(stop.address), tuple):
            stop.x, stop.y = answer
        else:
            cause = f"{quoted(stop.address, 80)} {answer or 'was not found on the map'}"
            cause = cause if stop.address else "there is no address"
            findings.fault(
                stop.source, f"{cause}. Correct it, give coordinates, or leave the row out.", stop.row
            )
