"""The decimal mark, where a number such as 1.234 can be read two ways."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from solvers.io.spreadsheets.cells.grid import Cell, text_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.columns import FIGURES
from solvers.io.spreadsheets.roles import AXES, MOMENTS, Kind, Role
from solvers.io.spreadsheets.values.numbers import Numeral, mark_shown, numeral

TYPED = "The table of vehicles"
_MARKS = {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"}


def settle_marks(table: TableMap, mapping: Mapping) -> None:
    """Settle each column's decimal mark: by its own cells, else by the rest of an uploaded table."""
    figures = [c for c in table.columns if c.role in FIGURES - {*MOMENTS, Role.SEQUENCE}]
    usual = mark_shown(cell for column in [*figures, *table.having(*AXES)] for cell in column.sample)
    plane = AXES if table.coordinates == "plane" else ()
    for column in [*figures, *table.having(*MOMENTS, *plane)]:
        cells = list(dict.fromkeys(column.cells))

        def place(cell: Cell, column: ColumnMap = column) -> str:
            return f"row {column.row_numbers[column.cells.index(cell)]}, {column.title}"

        if table.source == TYPED:
            column.mark = typed_mark(cells, mapping.entries)
        else:
            column.mark = settle_mark(cells, usual, table.table.separator, place, mapping)
    if usual and table.kind is Kind.ORDERS:
        mapping.entries.settle(("decimal",), "Decimal mark", usual, _MARKS, recalls=False)


def settle_mark(
    cells: Sequence[Cell], usual: str, separator: str, place: Callable[[Cell], str], mapping: Mapping
) -> str:
    unclear = [text_of(cell) for cell in cells if (found := numeral(cell)) and found.is_ambiguous]
    if not unclear:
        return "point"
    own = mark_shown(cells)
    mark = own or usual or ("point" if separator == "," and not any("," in text for text in unclear) else "")
    # 1.500 among whole numbers: whoever wrote 800 without decimals would have written 1.5.
    written_mark = {"point": ".", "comma": ","}.get(mark, "?")
    is_padded = any(text.endswith("0") and written_mark in text for text in unclear)
    has_whole = any(isinstance(cell, str) and cell.isdigit() and cell.strip("0") for cell in cells)
    is_open = not own and (not mark or (is_padded and (has_whole or (separator, mark) == (";", "point"))))
    example = f"{quoted(unclear[0])} ({place(unclear[0])})"
    mark = _ask_mark("decimal", unclear[0], example if is_open else "", mark or "point", mapping.entries)
    if not (own or is_open) and (meant := _read_as(unclear[0], mark)) != unclear[0]:
        mapping.findings.note(f"{example} was read as {meant}, going by the file's other numbers.")
    return mark


def typed_mark(cells: Iterable[Cell], entries: Entries) -> str:
    unclear = next((text_of(cell) for cell in cells if (found := numeral(cell)) and found.is_ambiguous), None)
    if unclear is None:
        return "point"
    usual = entries.chosen("decimal")
    example = "" if usual else f"{quoted(unclear)}, as typed for the vehicles,"
    return _ask_mark("typed_decimal", unclear, example, usual or "point", entries)


def _read_as(text: str, mark: str) -> str:
    return f"{(numeral(text) or Numeral(0, 0)).under(mark):g}"


def _ask_mark(choice: str, text: str, example: str, mark: str, entries: Entries) -> str:
    """Settle a decimal mark. It is a question if there is an `example` to ask about."""
    label = "Decimal mark" if choice == "decimal" else "Decimal mark in what you type"
    either = f"{_read_as(text, 'point')} or {_read_as(text, 'comma')}"
    question = example and f"{example} may mean {either}. Which is the decimal mark?"
    answers = {name: f"{shown}: it means {_read_as(text, name)}" for name, shown in _MARKS.items()}
    return entries.settle(
        (choice,), label, mark, _MARKS, question, answers=answers, recalls=bool(example), affects_totals=True
    )
