"""What each column holds: by the person's choice, by its header, or failing both by its values."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from solvers.io.spreadsheets.cells.fleet_words import LOCATION
from solvers.io.spreadsheets.cells.grid import Column, Table, letter
from solvers.io.spreadsheets.cells.points import parse_degrees
from solvers.io.spreadsheets.cells.vocabulary import ADDRESS, is_label
from solvers.io.spreadsheets.choices import Choices, Role
from solvers.io.spreadsheets.columns.addresses import assign_addresses
from solvers.io.spreadsheets.columns.assignment import Assignment, counts_rows, depot_marks, fits
from solvers.io.spreadsheets.columns.by_headers import assign_by_headers, mention_misfits
from solvers.io.spreadsheets.columns.by_rules import assign_references, assign_rules
from solvers.io.spreadsheets.columns.by_times import guess_window
from solvers.io.spreadsheets.columns.by_values import guess_coordinates, guess_the_rest
from solvers.io.spreadsheets.columns.route_sheets import assign_route_sheet
from solvers.io.spreadsheets.columns.vehicle_roles import FleetHints
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.tables.layout import locates
from solvers.model.errors import InputError
from solvers.model.wording import listing


def assign_roles(
    table: Table,
    choices: Choices,
    findings: Findings,
    *,
    has_matrix: bool,
    hints: FleetHints | None = None,
    preset: Mapping[str, Role] | None = None,
) -> Assignment:
    assignment = Assignment(table)
    for reference, role in choices.columns.items():
        column = find_column(table, reference)
        if role.takes_one_column and (other := assignment.used.get(role)) and other is not column:
            both = f"{quoted(other.title)} and {quoted(column.title)}"
            findings.fault(table.source, f"{both} are both set to {quoted(role.label)}. Choose one.")
        else:
            assignment.roles[column.title] = role
    _recall(assignment, choices, findings)
    assignment.chosen = set(assignment.roles)
    assignment.roles = {**(preset or {}), **assignment.roles}
    assign_route_sheet(assignment)
    if has_matrix:
        _take_place_keys(assignment)
    assign_rules(assignment, hints or FleetHints(), findings)
    assign_addresses(assignment)
    assign_by_headers(assignment, findings)
    if not locates(assignment.used) and not has_matrix:
        guess_coordinates(assignment, findings)
    if table.header is None or has_matrix or assignment.by_values:
        guess_the_rest(assignment, findings)
    if table.header:
        guess_window(assignment, findings)
        _take_row_numbers(assignment)
    if not any(any(depot_marks(column)) for column in assignment.having(Role.TYPE)):
        _take_depot_marks(assignment)
    assign_references(assignment, findings)
    mention_misfits(assignment, findings)
    return assignment


def _take_place_keys(assignment: Assignment) -> None:
    """ "Location ID" beside the rows' own ids says which row of a matrix each is at."""
    ids = [column for column in assignment.table.columns if is_label(column.header)]
    keys = [column for column in ids if LOCATION.occur_in(column.header) and column in assignment.free]
    if keys and len(ids) > len(keys) and assignment.is_open(Role.LOCATION):
        assignment.roles[keys[0].title] = Role.LOCATION


def _take_row_numbers(assignment: Assignment) -> None:
    """A first column that counts the rows holds ids, unless it is a data frame's index beside real ones."""
    first = next((column for column in assignment.free if column.index == 0), None)
    if first is None or not counts_rows(first):
        return
    if Role.ID not in assignment.used:
        assignment.roles[first.title] = Role.ID
    elif not first.header:
        assignment.roles[first.title] = Role.IGNORE


def _take_depot_marks(assignment: Assignment) -> None:
    for column in assignment.free:
        if not ADDRESS.occur_in(column.header) and len(set(column.sample)) <= 4 and any(depot_marks(column)):
            assignment.roles[column.title] = Role.TYPE
            return


def find_column(table: Table, reference: str) -> Column:
    keys: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.title == reference,
        lambda column: column.title.casefold() == reference.strip().casefold(),
        lambda column: reference.upper() in (letter(column.index), str(column.index + 1)),
    )
    if found := next((column for key in keys for column in table.columns if key(column)), None):
        return found
    titles = listing([quoted(column.title) for column in table.columns], 20)
    raise InputError(f"{table.source} has no column {quoted(reference)}. It has {titles}.")


def _recall(assignment: Assignment, choices: Choices, findings: Findings) -> None:
    recalled = []
    for column in assignment.free:
        role = choices.remembered.get(column.header.casefold())
        if role is None or (role.takes_one_column and role in assignment.used) or not fits(column, role):
            continue
        if role in (Role.LATITUDE, Role.LONGITUDE) and column.share(
            lambda c: abs(parse_degrees(c) or 0) > 180
        ):
            continue
        assignment.roles[column.title] = role
        recalled.append(f"{quoted(column.title)} as {quoted(role.label)}")
    if recalled:
        findings.note(f"As your team chose for an earlier file: {listing(recalled)}.")
