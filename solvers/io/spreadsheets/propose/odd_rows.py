"""Rows that may be no stops of their own: totals, remarks, and the further lines of one order."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import UNCALCULATED, Row, is_blank, is_error, text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.roles import ADDRESS, LINKS, MOMENTS, POSITION, Role
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.io.spreadsheets.values.points import parse_degrees, parse_pair
from solvers.model.data import Floats
from solvers.model.wording import listing

_CLOSING_ROWS = 5
_ODD = {"skip": "Leave them out", "keep": "They are stops"}
_REPEATS = {"once": "Each order once: its further rows repeat it", "each": "Every row: the amounts add up"}


def leave_out_totals(table: TableMap, mapping: Mapping) -> None:
    """Leave out rows of totals and remarks. A row that could also be a customer is asked about."""
    plain, doubtful = _totals_and_remarks(table)
    if not (plain or doubtful):
        return
    question = (
        f"Totals or remarks, by the look of it: {describe_rows(doubtful)}. Are they?" if doubtful else ""
    )
    path, label = ("odd_rows",), "Rows like totals or remarks"
    if mapping.entries.settle(path, label, "skip", _ODD, question, about=None) == "skip":
        plain += doubtful
    elif not doubtful:
        return
    if plain:
        mapping.findings.note(f"Left out as totals or remarks: {describe_rows(plain)}.")
    table.leave_out({row.number for row in plain})


def _totals_and_remarks(table: TableMap) -> tuple[list[Row], list[Row]]:
    """The rows that plainly are totals or remarks, and those that may be."""
    rows, where = (
        table.table.rows,
        [c for c in (*table.having(*POSITION), *table.having(*ADDRESS)) if c.sample],
    )
    labels = [*table.having(Role.ID, Role.NAME), *table.columns[:1]]
    amounts = _numbers(table.first(Role.DEMAND, Role.PICKUP), table.size)
    sums = np.vstack([np.zeros(2), amounts.cumsum(axis=0)])
    plain: list[Row] = []
    doubtful: list[Row] = []
    block, grand_total = 0, sums[-1]
    for position, row in enumerate(rows):
        closes = position >= len(rows) - _CLOSING_ROWS
        has_place = any(_is_place(column, position) for column in where)
        if has_place and position < len(rows) - 1:
            continue
        texts = [c for c in row.filled if isinstance(c, str) and not (numeral(c) or is_error(c))]
        is_called = any(map(words.total.occur_in, texts[:2]))
        if not (closes or is_called or (where and texts and texts[0].startswith("#"))):
            continue
        own, is_bare = amounts[position], any(map(words.total.match, texts[:2]))
        others = (sums[position] - sums[block], grand_total - own)
        adds_up = own.any() and bool((abs(others - own) <= 1e-4 * abs(own)).any())
        is_unnamed = all(is_blank(column.cells[position]) for column in labels)
        if has_place:
            may_be = adds_up and is_called
            axis = _numbers(where[0], table.size)[:, 0] if may_be else np.zeros(1)
            is_total = may_be and math.isclose(
                axis[:-1].sum(), axis[-1], rel_tol=1e-3
            )  # every column is summed
        elif where:
            is_total = is_bare or (adds_up and (is_called or is_unnamed))
            may_be = (is_called and closes) or (adds_up and len(texts) < 2 and position - block > 2)
        else:
            is_total, may_be = is_bare or (adds_up and (is_called or is_unnamed)), False
        if is_total or may_be or (row is rows[-1] and set(row.filled) == {UNCALCULATED}):
            (doubtful if may_be and not is_total else plain).append(row)
            block, grand_total = position + 1, grand_total - own
        elif not has_place and texts and _is_remark(row, texts[0], closes):
            is_apart = position > 0 and row.number > rows[position - 1].number + 1
            is_prose = is_apart or re.search(r"^# |: |[.!]$", texts[0])
            (plain if is_prose else doubtful).append(row)
    return plain, doubtful


def _numbers(column: ColumnMap | None, size: int) -> Floats:
    """Each row's number under both decimal marks, or zeros."""
    cells = column.cells if column else [""] * size
    known = {cell: (n.with_point, n.with_comma) if (n := numeral(cell)) else (0, 0) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], float).reshape(-1, 2)


def describe_rows(rows: Sequence[Row]) -> str:
    return listing([f"row {row.number} ({quoted(text_of(row.filled[0]), 30)})" for row in rows], 6)


def _is_place(column: ColumnMap, position: int) -> bool:
    cell = column.cells[position]
    if column.role in ADDRESS:
        return not is_blank(cell) and not words.total.match(text_of(cell))
    return parse_degrees(cell) is not None or parse_pair(cell) is not None


def _is_remark(row: Row, text: str, closes: bool) -> bool:
    if text.startswith("#") and row.filled[0] == text and not text[1:2].isdigit():
        return True
    return closes and row.filled == [row.cells[0]] and (": " in text or len(text.split()) >= 4)


def leave_out_repeats(table: TableMap, mapping: Mapping) -> None:
    """Ask about rows that repeat an order, as an export with a row for each article may repeat its weight."""
    numbered = (c for c in table.columns if c.role is Role.ID or words.order.match(c.header))
    ids, loads = next(numbered, None), table.having(Role.DEMAND, Role.PICKUP)
    if ids is None or not loads or table.first(Role.SHIPMENT, *LINKS) or len(set(ids.cells)) == table.size:
        return
    alike = table.having(*POSITION, *ADDRESS, *MOMENTS, Role.TYPE, Role.PLAN)
    first: dict[object, object] = {}
    repeats = []
    for row, own_id, *cells in zip(table.table.rows, *(c.cells for c in (ids, *loads, *alike)), strict=True):
        if own_id in first and not is_blank(own_id) and row.number not in table.depot_rows:
            if first[own_id] != cells:
                return
            repeats.append(row)
        first[own_id] = cells
    if repeats:
        cause = (
            f"Some rows repeat an earlier one's {quoted(ids.title)} and amounts: {describe_rows(repeats)}."
        )
        path, question = ("repeated_rows",), f"{cause} What is to be delivered?"
        if mapping.entries.settle(path, "Repeated orders", "each", _REPEATS, question) == "once":
            table.leave_out({row.number for row in repeats})
