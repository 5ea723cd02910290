"""Rows inside a list that are not stops: totals and remarks. Each one set aside is named."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from solvers.io.spreadsheets.cells.grid import UNCALCULATED, Cell, Row, Table, is_blank, is_error, text_of
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.points import parse_degrees, parse_pair
from solvers.io.spreadsheets.cells.vocabulary import TOTAL
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import PLACE_ROLES, Assignment
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.model.wording import listing

_CLOSING_ROWS = 5


def only_stops(assignment: Assignment, findings: Findings) -> Assignment:
    table, used = assignment.table, assignment.used
    places = [column.index for role, column in used.items() if role in PLACE_ROLES and column.sample]
    closing = table.rows[-_CLOSING_ROWS:]
    suspects = [row for row in table.rows[:-_CLOSING_ROWS] if places and is_blank(row.cells[places[0]])]
    totals, remarks = [], []
    for row in (*suspects, *closing):
        has_place = any(_is_place(row.cells[index]) for index in places)
        texts = [
            cell for cell in row.filled if isinstance(cell, str) and not (numeral(cell) or is_error(cell))
        ]
        is_called_total = any(
            TOTAL.match(text) or (row in closing and TOTAL.occur_in(text)) for text in texts[:2]
        )
        may_add_up = (
            (is_called_total or (not texts and not has_place)) and row in closing and Role.DEMAND in used
        )
        adds_up = may_add_up and _adds_up(row, table.rows, used[Role.DEMAND].index)
        # A customer may be called Total: a filling station, say. It then has a place, and no such sum.
        lacks_place = bool(places) and not has_place
        if is_called_total:
            is_total = adds_up or lacks_place or (not places and TOTAL.match(texts[0]))
        else:
            is_total = adds_up and lacks_place and not texts
        if is_total:
            totals.append(row)
        elif not has_place and texts and _is_remark(row, texts[0], row in closing):
            remarks.append(row)
        elif all(cell == UNCALCULATED for cell in row.filled) and row is table.rows[-1]:
            totals.append(row)
    if totals:
        findings.note(f"Left out as totals: {describe_rows(totals)}.")
    if remarks:
        findings.note(f"Left out as remarks: {describe_rows(remarks)}.")
    dropped = {row.number for row in (*totals, *remarks)}
    if dropped:
        table = replace(table, rows=[row for row in table.rows if row.number not in dropped])
    _report_overlong_rows(table, findings)
    return replace(assignment, table=table)


def describe_rows(rows: Sequence[Row]) -> str:
    return listing([f"row {row.number} ({quoted(text_of(row.filled[0]), 30)})" for row in rows], 6)


def _is_place(cell: Cell) -> bool:
    return parse_degrees(cell) is not None or parse_pair(cell) is not None


def _is_remark(row: Row, text: str, closes: bool) -> bool:
    if text.startswith("#") and row.filled[0] == text and not text[1:2].isdigit():
        return True
    return closes and row.filled == [row.cells[0]] and (": " in text or len(text.split()) >= 4)


def _adds_up(row: Row, rows: Sequence[Row], index: int) -> bool:
    total = numeral(row.cells[index])
    if (
        total is None
        or len(rows) < 3
        or any(map(numeral, (r.cells[index] for r in rows[-_CLOSING_ROWS:] if r.number > row.number)))
    ):
        return False
    parts = [found for other in rows if other.number < row.number and (found := numeral(other.cells[index]))]
    by_point = math.fsum(part.with_point for part in parts), total.with_point
    by_comma = math.fsum(part.with_comma for part in parts), total.with_comma
    return any(summed and math.isclose(summed, given, rel_tol=1e-4) for summed, given in (by_point, by_comma))


def _report_overlong_rows(table: Table, findings: Findings) -> None:
    """A separator inside an unquoted cell shifts every cell after it."""
    if not table.separator or table.header is None:
        return
    width = table.header.written
    for row in table.rows:
        if row.written > width and any(row.cells[width:]):
            text = (
                f"there are more cells than the header's {width}. Put quotation marks around any cell that "
                f"contains {quoted(table.separator.strip() or 'a gap')}."
            )
            findings.fault(table.source, text, row.number)
