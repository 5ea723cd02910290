"""Roles for columns whose headers are missing or unknown. Every such guess is noted."""

from __future__ import annotations

import re

from solvers.io.spreadsheets.cells.grid import Column, text_of
from solvers.io.spreadsheets.cells.numerals import is_number
from solvers.io.spreadsheets.cells.points import is_pair
from solvers.io.spreadsheets.cells.times import is_span_of_day, is_time_of_day
from solvers.io.spreadsheets.cells.vocabulary import ADDRESS, CONTACT
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import PLACE_ROLES, Assignment, counts_rows
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.model.wording import listing


def _numeric(assignment: Assignment) -> list[Column]:
    return [column for column in assignment.free if column.share(is_number) >= 0.7]


def guess_coordinates(assignment: Assignment, findings: Findings) -> None:
    table = assignment.table
    if assignment.used.keys() & set(PLACE_ROLES):
        return
    numeric = [
        c for c in _numeric(assignment) if not ADDRESS.occur_in(c.header) and not CONTACT.occur_in(c.header)
    ]
    fine = [c for c in numeric if c.share(lambda cell: re.search(r"[.,]\d{3}", text_of(cell))) >= 0.5]
    pairs = [
        c
        for c in assignment.free
        if c.share(is_pair) >= 0.7 and c.share(lambda cell: "." in text_of(cell)) >= 0.5
    ]
    if len(numeric) > 2 and counts_rows(numeric[0]):
        numeric = numeric[1:]
    if pairs:
        chosen = {pairs[0].title: Role.POINT}
    elif len(fine) >= 2 or (table.header is None and len(numeric) >= 2):
        first, second = (fine if len(fine) >= 2 else numeric)[:2]
        chosen = {first.title: Role.X, second.title: Role.Y}
    else:
        return
    assignment.roles |= chosen
    assignment.by_values = True
    findings.note(
        f"No header names the coordinates. They were taken from {' and '.join(map(quoted, chosen))}."
    )


def guess_the_rest(assignment: Assignment, findings: Findings) -> None:
    """Lists without headers nearly always run: id, name, coordinates, demand, window, time at the stop."""
    guessed = []

    def take(role: Role, candidates: list[Column]) -> None:
        free = [column for column in candidates if column.title not in assignment.roles]
        if free and role not in assignment.used:
            assignment.roles[free[0].title] = role
            guessed.append(f"{quoted(free[0].title)} as {quoted(role.label)}")

    first_place = min((c.index for role, c in assignment.used.items() if role in PLACE_ROLES), default=None)
    leading = [c for c in assignment.free if c.sample and (first_place is None or c.index < first_place)]
    distinct = [c for c in leading if len(set(c.cells)) >= 0.9 * len(c.cells)]
    if Role.NAME not in assignment.used or assignment.table.header is None:
        codes = [c for c in distinct if c.share(lambda cell: re.fullmatch(r"\S*\d\S*", text_of(cell))) >= 0.7]
        take(Role.ID, codes or (distinct if first_place is None else []))
    if assignment.table.header is None:
        spans = [c for c in assignment.free if c.share(is_span_of_day) >= 0.7]
        take(Role.WINDOW, spans)
        clocks = [c for c in assignment.free if c.share(is_time_of_day) >= 0.7]
        amounts = [c for c in _numeric(assignment) if c not in clocks]
        take(Role.DEMAND, [c for c in amounts if c not in leading] or amounts)
        window = clocks if len(clocks) >= 2 else amounts[1:] if len(amounts) == 4 else []
        take(Role.READY, window)
        take(Role.DUE, window)
        take(Role.SERVICE, amounts[1:] if window else [])
    if first_place is not None:
        words = [c for c in assignment.free if c.sample and not c.share(is_number)]
        take(Role.NAME, [c for c in words if len(set(c.cells)) > 0.5 * len(c.cells)])
    if guessed:
        findings.note(f"Going by their values, the columns were read so: {listing(guessed)}.")
