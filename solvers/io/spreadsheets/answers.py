"""Which answers hold for another file: a changed copy of this one, or tomorrow's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from solvers.io.spreadsheets.cells.grid import key_of
from solvers.io.spreadsheets.choices import ABOUT_THE_FILE, BY_COLUMN, Choices, Path
from solvers.io.spreadsheets.entries import in_layout
from solvers.io.spreadsheets.propose.columns import fits
from solvers.io.spreadsheets.reading import Reading

Read = Callable[[Choices], Reading]


def to_remember(reading: Reading) -> dict[str, str]:
    """The person's answers in this reading, to be stored and passed to `recollected` later."""
    told = (entry for entry in reading.mapping.entries if entry.state in ("chosen", "remembered"))
    return {entry.memory: entry.value for entry in told if entry.memory}


def recollected(answers: Iterable[tuple[str, dict[str, str]]]) -> dict[str, str]:
    """The value of `Choices.remembered`, from each layout's stored answers. On a clash, the last wins."""
    pairs = [(layout, key, value) for layout, own in answers for key, value in own.items()]
    return {name: value for layout, key, value in pairs for name in (key, in_layout(layout, key))}


def still_fitting(choices: Choices, read_old: Read, read_new: Read) -> Choices:
    """The choices that carry over to a new file: those for which it leaves the same thing open as the old."""
    usual = Choices()
    old = new = choices.model_copy(update={name: getattr(usual, name) for name in ABOUT_THE_FILE})
    for name in ABOUT_THE_FILE:
        if answers := [(path, value) for path, value in choices.answers() if path[0] == name]:
            before, after = read_old(choices if name in BY_COLUMN and name != "only" else old), read_new(new)
            for path, value in answers:
                old = old.with_answers({path: value})
                if kept := _kept(path, value, before, after):
                    new = new.with_answers(dict([kept]))
    return new


def _kept(path: Path, answer: Any, old: Reading, new: Reading) -> tuple[Path, Any] | None:
    name = path[0]
    if name in ("skip_rows", "header_row") and answer:  # rows are matched by content, as they may have moved
        before, after = (reading.mapping.grid.rows if reading.mapping.grid else () for reading in (old, new))
        held = {tuple(row.filled) for row in before if row.number in np.atleast_1d(answer)}
        moved = tuple(row.number for row in after if tuple(row.filled) in held)
        return (path, moved if name == "skip_rows" else moved[0]) if moved else None
    if name in BY_COLUMN:
        address = old.mapping.entries.address_of(path[1])
        columns = (column for table in new.mapping.tables for column in table.columns)
        column = next((column for column in columns if column.address == address), None)
        if column is None or (name == "columns" and not fits(column, answer)):
            return None
        old_plans, new_plans = (set(reading.mapping.plans.get(column.title, ())) for reading in (old, new))
        if name == "only" and old_plans != new_plans:
            return None
        return (name, column.address, *path[2:]), answer
    if name in ("sheet", "tables", "header_rows", "load", "matrix_key", "matrix_sheet", "duration_sheet"):
        entry = next((e for e in new.mapping.entries if [*map(key_of, e.path)] == [*map(key_of, path)]), None)
        return (path, answer) if entry and key_of(str(answer)) in map(key_of, entry.options) else None
    if name == "depot" and _depots(answer, old) != _depots(answer, new):
        return None
    is_unread = name.startswith("depot") and not (old.records.customers and new.records.customers)
    return (path, answer) if is_unread or _situation(name, old) == _situation(name, new) else None


def _depots(reference: str, reading: Reading) -> list[str]:
    stops = (*reading.records.nodes, *reading.records.other_depots)
    return [stop.label for stop in stops if key_of(reference) in (*stop.keys, f"row {stop.row}")]


def _situation(name: str, reading: Reading) -> object:
    """What the reader makes of the file without that answer."""
    if name in ("depot", "depot_at"):
        return [depot.label for depot in reading.records.depots]
    if (entry := reading.mapping.entries.get(name)) is None or not entry.question:
        return entry and entry.value
    # An entry that is not remembered is about particular stops, which may have moved.
    return list(entry.answers) if entry.memory else re.sub(r"row \d+", "", entry.question)
