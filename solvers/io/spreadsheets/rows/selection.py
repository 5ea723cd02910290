"""Rows that are not today's work: hidden ones, finished orders, and those of other days or plans."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Cell, Column, Table, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.lists import items_of
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.times import date_in
from solvers.io.spreadsheets.cells.vocabulary import DEPOT
from solvers.io.spreadsheets.choices import ALL_TOGETHER, Choices, Role
from solvers.io.spreadsheets.columns.assignment import Assignment, depot_marks, is_yes_or_no, says_yes
from solvers.io.spreadsheets.columns.roles import find_column
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.model.errors import InputError
from solvers.model.wording import counted, listing

_MOST_OPTIONS = 62


class Selection(NamedTuple):
    assignment: Assignment
    left_out: list[int]
    """The rows' numbers."""
    plans: dict[str, dict[str, int]]
    """For each column that divides the list, its values and how many rows each has."""
    day: dt.date | None


def select_rows(assignment: Assignment, choices: Choices, findings: Findings) -> Selection:
    table = assignment.table
    only = {find_column(table, reference).title: value for reference, value in choices.only.items()}
    dividers = [c for c in table.columns if c.title in only or assignment.roles.get(c.title) is Role.PLAN]
    statuses = assignment.having(Role.STATUS)
    may_drop = dividers or statuses or any(row.hidden for row in table.rows)
    depots = _depots(assignment) if may_drop else set()
    kept = [position for position in range(len(table.rows)) if position not in depots]
    kept = _visible(assignment, kept, choices, findings)
    for column in statuses:
        kept = _still_open(column, kept, findings)
    plans, day = {}, None
    for column in dividers:
        column.report_errors(findings)
        groups = plans[column.title] = _groups(column, kept)
        wanted = only.get(column.title)
        value = _as_listed(wanted, groups) if wanted else next(iter(groups)) if len(groups) == 1 else None
        kept = _of_one_plan(column, kept, groups, value, findings)
        if value not in (None, ALL_TOGETHER):
            depots = {p for p in depots if _belongs(column.cells[p], value or "")} or depots
            day = day or _as_date(wanted or value or "")
    if (routes := assignment.used.get(Role.ROUTE)) and routes.title not in only:
        plans[routes.title] = _groups(routes, kept)
        _mention_routes(assignment, routes, plans[routes.title], findings)
    staying = {*kept, *depots}
    left_out = [row.number for position, row in enumerate(table.rows) if position not in staying]
    if left_out and not kept:
        raise InputError(f"{table.source}: no row is left to plan. {' '.join(findings.warnings)}".strip())
    if left_out:
        rows = [row for position, row in enumerate(table.rows) if position in staying]
        assignment = replace(assignment, table=replace(table, rows=rows))
    return Selection(assignment, left_out, {title: g for title, g in plans.items() if len(g) > 1}, day)


def vehicles_of_plan(table: Table, choices: Choices, findings: Findings) -> Table:
    """A rota with the list's own column of days or plans keeps the rows of the one that is chosen."""
    for reference, value in choices.only.items():
        column = next((c for c in table.columns if key_of(c.title) == key_of(reference)), None)
        if column is None or not (words.DATE.occur_in(column.header) or words.PLAN.occur_in(column.header)):
            continue
        value = _as_listed(value, _groups(column, list(range(len(table.rows)))))
        if any(_belongs(cell, value) for cell in column.cells):
            cells = zip(table.rows, column.cells, strict=True)
            rows = [row for row, cell in cells if is_blank(cell) or _belongs(cell, value)]
            table = replace(table, rows=rows, indices=[i for i in table.indices if i != column.index])
            findings.note(f"Only the vehicles with {quoted(value)} under {quoted(column.title)} are used.")
    return table


def _depots(assignment: Assignment) -> set[int]:
    """A depot's row stays, whatever its status or day, and though a filter hides it."""
    rows = assignment.table.rows
    found = {position for position, row in enumerate(rows) if row.number in assignment.depot_rows}
    for column in assignment.having(Role.TYPE):
        found |= {position for position, is_depot in enumerate(depot_marks(column)) if is_depot}
    loads = assignment.having(Role.DEMAND, Role.PICKUP)

    def is_empty(position: int) -> bool:
        return not any((amount := numeral(column.cells[position])) and amount.with_point for column in loads)

    if not found:
        for column in assignment.having(Role.ID, Role.NAME):
            names = {
                cell
                for cell in set(column.cells)
                if isinstance(cell, str) and _names_depot(cell, bool(loads))
            }
            found |= {
                position for position, cell in enumerate(column.cells) if cell in names and is_empty(position)
            }
    return found or ({0} if loads and is_empty(0) else set())


def _names_depot(name: str, has_loads: bool) -> bool:
    return not name.isdigit() and (DEPOT.occur_in(name) if has_loads else DEPOT.match(name))


def _rows(numbers: list[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listing([str(number) for number in numbers], 6)}"


def _visible(assignment: Assignment, kept: list[int], choices: Choices, findings: Findings) -> list[int]:
    rows = assignment.table.rows
    if not (hidden := [rows[position].number for position in kept if rows[position].hidden]):
        return kept
    findings.understood["hidden_rows"] = choices.hidden_rows or "skip"
    report = findings.note if choices.hidden_rows else findings.warn
    if choices.hidden_rows == "keep":
        report(f"Hidden or filtered out in the sheet, but planned: {_rows(hidden)}.")
        return kept
    report(f"Hidden or filtered out in the sheet, so not planned: {_rows(hidden)}.")
    return [position for position in kept if not rows[position].hidden]


def _still_open(column: Column, kept: list[int], findings: Findings) -> list[int]:
    column.report_errors(findings)
    counts = Counter(column.cells[position] for position in kept if not is_blank(column.cells[position]))
    if all(map(is_yes_or_no, counts)) and not words.STATUS.occur_in(column.header):
        means_open = words.INCLUDED.match(column.header)
        finished, unknown = {cell for cell in counts if says_yes(cell) != means_open}, []
        if means_open and counts and not finished:  # only the rows to be planned are ticked
            counts.update(column.cells[position] for position in kept if is_blank(column.cells[position]))
            finished = set(filter(is_blank, counts))
    else:
        finished = {cell for cell in counts if _is_finished(text_of(cell))}
        unknown = [cell for cell in counts if cell not in finished and not words.PENDING.match(text_of(cell))]
    if finished:
        numbers = [column.row_numbers[position] for position in kept if column.cells[position] in finished]
        kinds = listing(
            [f"{counts[c]:,} {quoted(text_of(c)) if c != '' else 'empty'}" for c in counts if c in finished],
            5,
        )
        findings.warn(f"Not planned, going by {quoted(column.title)}: {kinds} ({_rows(numbers)}).")
    if unknown:
        kinds = listing([quoted(text_of(cell)) for cell in unknown], 5)
        findings.warn(f"Rows with {kinds} under {quoted(column.title)} are planned like open orders.")
    return [position for position in kept if column.cells[position] not in finished]


def _is_finished(status: str) -> bool:
    """ "Cancelled by customer" is, and "not delivered" or "partly delivered" is not."""
    parts = status.replace("_", " ").split()
    is_qualified = len(parts) > 1 and words.FINISHED.match(parts[0]) and parts[1].lower() in _BY_WHOM
    return words.FINISHED.match(status.lstrip("0123456789 -.:")) or is_qualified


_BY_WHOM = ("by", "-", "por", "pelo", "durch", "vom", "par", "dal", "клиентом", "oleh")


def _values(cell: Cell) -> tuple[str, ...]:
    """A customer that is visited on "Mon, Thu" belongs to both days."""
    if date := date_in(cell):
        return (text_of(cell)[: len(date)],)
    items = items_of(cell)
    are_days = all(words.WEEKDAY.match(item) or words.SHORT_WEEKDAY.match(item) for item in items)
    return items if are_days else (text_of(cell),)


def _belongs(cell: Cell, value: str) -> bool:
    return key_of(value) in map(key_of, _values(cell))


def _groups(column: Column, kept: list[int]) -> dict[str, int]:
    spellings: dict[str, str] = {}
    groups: Counter[str] = Counter()
    for cell, count in Counter(column.cells[position] for position in kept).items():
        for value in _values(cell):
            groups[spellings.setdefault(key_of(value), value)] += count
    return dict(sorted(groups.items()) if all(map(_as_date, groups)) else groups)


def _as_date(text: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        return None


def _as_listed(value: str, groups: dict[str, int]) -> str:
    """2027-03-08 chooses the rows of 08.03.2027, unless two of the file's dates could be meant."""
    if value in groups or (day := _as_date(value)) is None:
        return value
    parts = {name: [int(part) for part in re.findall(r"\d+", name)] for name in groups if date_in(name)}
    spellings = [[day.year, day.month, day.day]] + [
        [*pair, year]
        for pair in ((day.day, day.month), (day.month, day.day))
        for year in (day.year, day.year % 100)
    ]
    found = [name for name in parts if parts[name] in spellings]
    return found[0] if len(found) == 1 else value


def _of_one_plan(
    column: Column, kept: list[int], groups: dict[str, int], value: str | None, findings: Findings
) -> list[int]:
    title = quoted(column.title)
    if not groups or value == ALL_TOGETHER:
        if len(groups) > 1:
            findings.warn(
                f"The rows of {listing([*map(quoted, groups)], 4)} under {title} are planned together."
            )
        return kept
    if value is None or key_of(value) not in map(key_of, groups):
        kind = "dates" if all(map(date_in, groups)) else "values"
        text = (
            f"{title} holds {len(groups)} {kind}"
            if value is None
            else f"No row has {quoted(value)} under {title}"
        )
        options = {
            name: f"{name} ({counted(rows, 'row')})" for name, rows in list(groups.items())[:_MOST_OPTIONS]
        }
        options[ALL_TOGETHER] = "All rows together"
        findings.ask(
            Question(f"only:{column.title}", f"{text}. Which is to be planned?", options, value is not None)
        )
        return kept
    belongs = {cell: _belongs(cell, value) for cell in set(column.cells)}
    blank = [position for position in kept if is_blank(column.cells[position])]
    if len(groups) > 1:
        findings.note(f"Only the rows with {quoted(value)} under {title} are planned.")
        if blank:
            numbers = [column.row_numbers[position] for position in blank]
            findings.warn(f"Nothing stands under {title} in {_rows(numbers)}, so they are planned too.")
    return [p for p in kept if belongs[column.cells[p]] or is_blank(column.cells[p])]


def _mention_routes(
    assignment: Assignment, column: Column, groups: dict[str, int], findings: Findings
) -> None:
    is_plain = Role.SEQUENCE in assignment.used or column.title in assignment.chosen
    if len(groups) > 1 and (is_plain or words.CURRENT.occur_in(column.header)):
        findings.note(f"{quoted(column.title)} was read as your current routes. Any stop may change vehicle.")
    elif len(groups) > 1:
        findings.warn(
            f"The groups in {quoted(column.title)} ({listing([*map(quoted, groups)], 4)}) are planned "
            "together, and any stop may change vehicle. If they are separate plans, choose that for the "
            "column."
        )
