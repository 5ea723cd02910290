"""Which rows are today's work: not totals, remarks, hidden rows, finished orders, or another day's."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import (
    UNCALCULATED,
    Cell,
    Column,
    Row,
    is_blank,
    is_error,
    items_of,
    key_of,
    text_of,
)
from solvers.io.spreadsheets.choices import ALL_TOGETHER
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.meanings import settle_words
from solvers.io.spreadsheets.roles import ADDRESS, POSITION, STATUSES, WINDOW, Kind, Role
from solvers.io.spreadsheets.values.dates import date_in, parse_date
from solvers.io.spreadsheets.values.numbers import Numeral, numeral
from solvers.io.spreadsheets.values.points import parse_degrees, parse_pair
from solvers.model.wording import counted, listing

_CLOSING_ROWS = 5
_MOST_OPTIONS = 62
_HIDDEN = {"skip": "Leave them out", "keep": "Use them too"}
Values = Callable[[int], Sequence[str]]
"""For a row's position, the days or plans that it belongs to. With none, it belongs to all."""


def leave_out_totals(table: TableMap, findings: Findings) -> None:
    """And remarks.

    A customer may be called Total, a filling station say, but then has a place and no such sum.
    """
    rows, where = table.table.rows, [c for c in table.having(*POSITION, *ADDRESS) if c.sample]
    labels = [*table.having(Role.ID, Role.NAME), *table.columns[:1]]
    amounts = [[numeral(cell) for cell in c.cells] for c in table.having(Role.DEMAND, Role.PICKUP)[:1]]
    totals: list[Row] = []
    remarks, block = [], 0
    for position, row in enumerate(rows):
        closes = position >= len(rows) - _CLOSING_ROWS
        has_place = any(_is_place(column, position) for column in where)
        if has_place and not closes:
            continue
        texts = [c for c in row.filled if isinstance(c, str) and not (numeral(c) or is_error(c))]
        is_called = any(map(words.total.occur_in, texts[:2]))
        is_bare = any(map(words.total.match, texts[:2]))
        if not (where or closes or is_called):
            continue
        taken = {total.number for total in totals}
        adds_up = (
            any(
                _adds_up(
                    own,
                    position,
                    [p for p in range(start, end) if p != position and rows[p].number not in taken],
                )
                for own in amounts
                for start, end in ((block, position), (0, len(rows)))
            )
            if len(totals) < 500 and (is_called or closes)
            else False
        )
        is_unnamed = all(is_blank(column.cells[position]) for column in labels)
        if where and not has_place:
            is_total = (
                is_bare
                or (is_called and (closes or adds_up))
                or (adds_up and len(texts) < 2 and (is_unnamed or position - block > 2))
            )
        else:
            is_total = (adds_up and (is_called or (is_unnamed and not where))) or (is_bare and not where)
        if is_total or (row is rows[-1] and set(row.filled) == {UNCALCULATED}):
            totals.append(row)
            block = position + 1
        elif not has_place and texts and _is_remark(row, texts[0], closes):
            remarks.append(row)
    for what, found in (("totals", totals), ("remarks", remarks)):
        if found:
            findings.note(f"Left out as {what}: {describe_rows(found)}.")
    table.leave_out({row.number for row in (*totals, *remarks)})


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


def _adds_up(amounts: Sequence[Numeral | None], position: int, others: Sequence[int]) -> bool:
    total, parts = amounts[position], [part for other in others if (part := amounts[other])]
    return any(
        total
        and total.with_point
        and math.isclose(math.fsum(p.under(mark) for p in parts), total.under(mark), rel_tol=1e-4)
        for mark in ("point", "comma")
    )


def leave_out_hidden(table: TableMap, staying: Collection[int], entries: Entries, findings: Findings) -> None:
    if hidden := [row.number for row in table.table.rows if row.hidden and row.number not in staying]:
        said = f"{table.source} hides or filters out {_rows(hidden)}"
        if (
            entries.settle(
                ("hidden_rows",), "Hidden rows", "skip", _HIDDEN, f"{said}. Are they part of the plan?"
            )
            == "skip"
        ):
            findings.warn(f"Not planned, as {said}.")
            table.leave_out(set(hidden))


def leave_out_finished(table: TableMap, staying: Collection[int], findings: Findings) -> None:
    for column in table.columns:
        if column.role is Role.STATUS:
            column.report_errors(findings)
        if "skip" in column.words.values() and column.role in (Role.STATUS, Role.EXTRA, Role.NOTE):
            rows = zip(column.row_numbers, column.texts(), column.meanings(), strict=True)
            gone = {
                number: text for number, text, meaning in rows if meaning == "skip" and number not in staying
            }
            kinds = [
                f"{count:,} {quoted(text) if text else 'empty'}"
                for text, count in Counter(gone.values()).items()
            ]
            what = "Vehicles not used" if table.kind is Kind.VEHICLES else "Not planned"
            if gone:
                findings.warn(
                    f"{what}, going by {quoted(column.title)}: {listing(kinds, 5)} ({_rows(list(gone))})."
                )
            table.leave_out(gone)


def _rows(numbers: list[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listing([str(number) for number in numbers], 6)}"


def plan_values(column: Column, date_order: str) -> Values:
    known = {cell: _values(cell, date_order) for cell in set(column.cells)}
    return lambda position: known[column.cells[position]]


def _values(cell: Cell, date_order: str) -> tuple[str, ...]:
    """A date in any spelling is the same. A customer that is visited on "Mon, Thu" belongs to both days."""
    if (written := date_in(cell)) and (day := parse_date(written, date_order)):
        return (day.isoformat(),)
    items = items_of(cell)
    return items if all(map(words.terms("weekday", "short_weekday").match, items)) else (text_of(cell),)


def choose_plan(
    mapping: Mapping,
    column: ColumnMap,
    values: Values,
    staying: Collection[int],
    together: str,
    findings: Findings,
) -> str | None:
    """Keeps the rows of one day or plan, and returns its value.

    `together` says what it is to keep them all.
    """
    table, entries, title = mapping.orders, mapping.entries, quoted(column.title)
    assert table
    own = {number: values(position) for position, number in enumerate(column.row_numbers)}
    spellings: dict[str, str] = {}
    groups = Counter(
        spellings.setdefault(key_of(v), v) for n, vs in own.items() if n not in staying for v in vs
    )
    are_dates = all(map(date_in, groups))
    groups = Counter(dict(sorted(groups.items()))) if are_dates else groups
    chosen = entries.chosen("only", column.title)
    if len(groups) < 2 and not chosen:
        return next(iter(groups), None)
    mapping.plans[column.title] = dict(groups)
    if column.role is Role.ROUTE and not chosen:
        return None
    wanted = next(iter(_values(chosen, mapping.timeline.date_order)), "") if chosen else None
    value = wanted if wanted == ALL_TOGETHER else spellings.get(key_of(wanted or ""))
    options = {
        name: f"{name} ({counted(rows, 'row')})" for name, rows in list(groups.items())[:_MOST_OPTIONS]
    }
    if value is None:
        entries.forget("only", column.title)
    text = (
        f"No row has {quoted(chosen)} under {title}"
        if chosen
        else f"{title} holds {len(groups)} {'dates' if are_dates else 'values'}"
    )
    path, question = ("only", column.title), f"{text}. Which is to be planned?"
    entries.settle(
        path,
        f"Rows by {title}",
        "",
        options | {ALL_TOGETHER: together},
        question,
        about=None,
        affects_totals=bool(chosen),
    )
    if value in (None, ALL_TOGETHER):
        return value
    if len(groups) > 1:
        findings.note(f"Only the rows with {quoted(value or '')} under {title} are planned.")
    others = {number for number, vs in own.items() if vs and key_of(value or "") not in map(key_of, vs)}
    if (
        len(groups) > 1
        and column.role not in WINDOW
        and any(not vs and n not in staying for n, vs in own.items())
    ):
        settle_words(column, entries, STATUSES, lambda _: ("plan", False), [""])
        others |= {n for n, vs in own.items() if not vs and n not in staying and column.meaning("") == "skip"}
    # Each plan may have a depot of its own. If this one has none, the others' stay.
    table.leave_out(others if set(staying) - others else others - set(staying))
    return value


def keep_vehicles_of(table: TableMap, plans: Collection[str], mapping: Mapping, findings: Findings) -> None:
    """A rota keeps the rows of the day or plan that is chosen for the list, or for itself."""
    for column in table.having(Role.PLAN):
        values = plan_values(column, mapping.timeline.date_order)
        own = {number: values(position) for position, number in enumerate(column.row_numbers)}
        options = {value: value for found in own.values() for value in found}
        if len(options) > 1:
            value = next((value for value in options if key_of(value) in map(key_of, plans)), ALL_TOGETHER)
            question = f"The vehicles are listed by {quoted(column.title)}. Whose are to be used?"
            is_open = value == ALL_TOGETHER and not mapping.entries.questions
            path, label, options = (
                ("only", column.address),
                f"Vehicles by {quoted(column.title)}",
                options | {ALL_TOGETHER: "All of them"},
            )
            if (
                value := mapping.entries.settle(path, label, value, options, question * is_open, about=None)
            ) != ALL_TOGETHER:
                findings.note(
                    f"Only the vehicles with {quoted(value)} under {quoted(column.title)} are used."
                )
                table.leave_out(
                    {n for n, found in own.items() if found and key_of(value) not in map(key_of, found)}
                )
