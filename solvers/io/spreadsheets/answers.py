"""Which answers given for one file still hold for a changed one."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from solvers.io.spreadsheets.cells.grid import Row
from solvers.io.spreadsheets.choices import Choices
from solvers.io.spreadsheets.columns.assignment import fits
from solvers.io.spreadsheets.columns.roles import find_column
from solvers.io.spreadsheets.reading import Reading
from solvers.model.errors import InputError

Read = Callable[[Choices], Reading]

# In the order in which the reader needs them. The rest of `Choices` is not about the file.
_ABOUT_THE_FILE = (
    "encoding", "separator", "sheet", "header_row", "skip_rows", "matrix_sheet", "duration_sheet", "columns",
    "hidden_rows", "only", "decimal", "coordinates", "time_unit", "matrix_unit", "duration_unit", "depot_at",
    "depot", "swapped_points", "far_points",
)  # fmt: skip


def still_fitting(choices: Choices, read_old: Read, read_new: Read) -> Choices:
    """An answer is kept if the new file leaves the same thing open as the old one did."""
    usual = Choices()
    old = new = choices.model_copy(update={name: getattr(usual, name) for name in _ABOUT_THE_FILE})
    for name in _ABOUT_THE_FILE:
        if (answer := getattr(choices, name)) != getattr(usual, name):
            kept = _kept(name, answer, read_old(old), read_new(new))
            old = old.model_copy(update={name: answer})
            new = new if kept is None else new.model_copy(update={name: kept})
    return new


def _kept(name: str, answer: Any, old: Reading, new: Reading) -> Any:
    if name == "skip_rows":  # by what the rows hold, wherever they now stand
        skipped = [row.filled for row in _rows(old) if row.number in answer]
        return tuple(row.number for row in _rows(new) if row.filled in skipped)
    if name == "header_row":
        headers = [row.filled for row in _rows(old) if row.number == answer]
        moved = next((row.number for row in _rows(new) if row.filled in headers), None)
        return moved if answer else 0 if _situation(name, old) == _situation(name, new) else None
    if name == "sheet":
        return (
            answer
            if new.sources and answer.casefold() in map(str.casefold, new.sources.sheet_names)
            else None
        )
    if name == "columns":
        same = {reference: _title(reference, old, new) for reference in answer}
        columns = {column.title: column for column in new.assignment.table.columns} if new.assignment else {}
        roles = {title: answer[reference] for reference, title in same.items() if title}
        return {
            title: role for title, role in roles.items() if not role.is_read or fits(columns[title], role)
        }
    if name == "only":
        titles = {_title(reference, old, new): value for reference, value in answer.items()}
        return {
            t: v
            for t, v in titles.items()
            if t and old.plans.get(t, {}).keys() == new.plans.get(t, {}).keys()
        }
    if name == "depot" and _depot(answer, old) != _depot(answer, new):
        return None
    is_unread = name.startswith("depot") and not (old.customers and new.customers)
    return answer if is_unread or _situation(name, old) == _situation(name, new) else None


def _rows(reading: Reading) -> list[Row]:
    return list(reading.sources.main.grid.rows) if reading.sources else []


def _title(reference: str, old: Reading, new: Reading) -> str:
    """Of the column that was meant, if the new file has it."""
    try:
        if old.assignment and new.assignment:
            title = find_column(old.assignment.table, reference).title
            return title if any(column.title == title for column in new.assignment.table.columns) else ""
    except InputError:
        pass
    return ""


def _depot(reference: str, reading: Reading) -> list[str]:
    stops, wanted = (*reading.nodes, *reading.other_depots), reference.casefold()
    return [s.label for s in stops if wanted in (s.id.casefold(), s.name.casefold(), f"row {s.row}")]


def _situation(name: str, reading: Reading) -> object:
    """What the reader makes of the file without that answer."""
    if name.startswith("depot"):
        return [depot.label for depot in reading.depots]
    question = next((question for question in reading.findings.questions if question.choice == name), None)
    if question is None:
        return reading.findings.understood.get(name)
    if name.endswith("_points"):  # about particular stops, wherever they now stand
        return re.sub(r" in row \d+", "", question.text)
    return list(question.options)
