"""The columns that say who may serve a stop, and whether it must be served."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.lists import items_of
from solvers.io.spreadsheets.cells.numerals import NumberReader
from solvers.io.spreadsheets.cells.timeline import read_durations
from solvers.io.spreadsheets.cells.vocabulary import ANY_TIME, NO
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import Assignment, is_yes_or_no, says_yes
from solvers.io.spreadsheets.columns.vehicle_roles import skill_named
from solvers.io.spreadsheets.findings import Findings, quoted

_IN_WORDS = (Role.TYPE, Role.SHIPMENT, Role.SKILLS, Role.ALLOWED, Role.DEPOT, Role.PRIORITY, Role.LOCATION)


def read_rules(
    assignment: Assignment, numbers: NumberReader, time_unit: str | None
) -> dict[str, Sequence[object]]:
    """For fields of `Stop`, each row's value."""
    used, findings = assignment.used, numbers.findings
    for worded in assignment.having(*_IN_WORDS):
        worded.report_errors(findings)
    found: dict[str, Sequence[object]] = {}
    if column := used.get(Role.SETUP):
        found["setup"] = read_durations(column, numbers, time_unit, "the set-up time").tolist()
    if column := used.get(Role.PRIZE):
        prizes = numbers.values(column, "the prize")
        for position in np.flatnonzero(prizes < 0).tolist():
            column.fault(findings, position, "the prize is negative. Write 0 or more.")
        found["prize"] = prizes.tolist()
    for name, role in (("shipment", Role.SHIPMENT), ("priority", Role.PRIORITY), ("location", Role.LOCATION)):
        if column := used.get(role):
            found[name] = ["" if is_blank(text) else text for text in column.texts()]
    for name, role in (("allowed", Role.ALLOWED), ("served_from", Role.DEPOT)):
        if column := used.get(role):
            key = "barred" if role is Role.ALLOWED and words.FORBIDDEN.occur_in(column.header) else name
            found[key] = [() if _means_any(text_of(cell)) else items_of(cell) for cell in column.cells]
    if columns := [_skills(column) for column in assignment.having(Role.SKILLS)]:
        found["skills"] = [sum(row, ()) for row in zip(*columns, strict=True)]
    if column := used.get(Role.OPTIONAL) or used.get(Role.REQUIRED):
        found["optional"] = _optional(column, Role.OPTIONAL in used, findings)
    return found


def _means_any(text: str) -> bool:
    return (
        text == "*"
        or ANY_TIME.match(text)
        or key_of(text) in ("all", "alle", "todos", "tous", "tutti", "все")
    )


def _skills(column: Column) -> list[tuple[str, ...]]:
    """A column of yes and no is about the skill in its header."""
    if column.share(is_yes_or_no) == 1 and skill_named(column.header):
        return [(column.header,) if says_yes(cell) else () for cell in column.cells]
    return [
        () if NO.match(text_of(cell)) and cell not in ("0", 0) else items_of(cell) for cell in column.cells
    ]


def _optional(column: Column, yes_is_optional: bool, findings: Findings) -> list[bool | None]:
    def meaning(cell: str | float) -> bool | None:
        if is_blank(cell):  # an empty box, unless the column spells out both answers
            return not yes_is_optional and all(map(says_yes, column.kinds))
        if words.OPTIONAL.match(text_of(cell)) or words.REQUIRED.match(text_of(cell)):
            return words.OPTIONAL.match(text_of(cell))
        return says_yes(cell) == yes_is_optional if is_yes_or_no(cell) else None

    known = {cell: meaning(cell) for cell in set(column.cells)}
    for position, cell in enumerate(column.cells):
        if known[cell] is None:
            column.fault(findings, position, f"{quoted(text_of(cell))} is neither yes nor no.")
    return [known[cell] for cell in column.cells]
