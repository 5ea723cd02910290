"""Rectangles of cells, as every kind of file is once it has been opened."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from solvers.io.spreadsheets.findings import Findings

Cell = str | float
"""Trimmed text, or a number that a workbook stored as one."""

MOST_COLUMNS = 500  # of a list; a matrix may have more
_NOTHING = frozenset({"", "-", "--", "–", "—", "n/a", "na", "nan", "null", "none", "nil", "/"})
UNCALCULATED = "#FORMULA!"
"""The placeholder for a formula that was saved without its result."""
# As spreadsheet programs write them in each language: #N/A, #NV, #DIV/0!, #¡VALOR!, #NAME?, Err:502.
_ERROR = re.compile(r"#(?:N/[AD]|N\.?V|N/B|Н/Д|YOK|[¡¿]?[^\W\d]{2,12}(?:/0)?[!?]|#{2,})|Err:\d{3}")


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: Sequence[Cell]
    written: int  # how many cells the file gave it, empty ones included
    hidden: bool = False

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Grid:
    """One sheet without its empty rows. All rows have the same length."""

    source: str
    name: str
    rows: Sequence[Row]
    separator: str = ""
    hidden: bool = False
    remark: str = ""
    """How the file's cells were rearranged, if they were."""
    merges: Sequence[tuple[int, int, int]] = ()
    """Cells merged downwards: the first and last row's number, and the column's index."""
    holds: str = ""
    """What its file is said to hold."""

    @property
    def title(self) -> str:
        return self.name or self.source


class Origin(NamedTuple):
    """The source of a column that was joined to a table."""

    source: str
    position: int
    rows: Mapping[str, int]
    """The row number in the source table, by key."""
    key: int
    """The index of the table's own column of keys."""


@dataclass(eq=False)
class Column:
    source: str
    index: int
    header: str
    title: str
    """The header, made unique; "Column C" where there is none."""
    cells: Sequence[Cell]
    row_numbers: Sequence[int]
    own_index: int | None = None
    """The column's index on its own sheet, if it was joined to this table."""

    @cached_property
    def sample(self) -> list[Cell]:
        """Some filled cells from all over the column."""
        spread = self.cells[:: len(self.cells) // 60 + 1]
        return [c for c in spread if not is_blank(c)] or [c for c in self.cells if not is_blank(c)][:60]

    def keep(self, positions: Sequence[int]) -> None:
        self.cells = [self.cells[position] for position in positions]
        self.row_numbers = [self.row_numbers[position] for position in positions]
        for stale in ("sample", "distinct", "windows"):
            self.__dict__.pop(stale, None)

    def share(self, fits: Callable[[Cell], object]) -> float:
        return sum(bool(fits(cell)) for cell in self.sample) / max(1, len(self.sample))

    def texts(self) -> list[str]:
        return [c if isinstance(c, str) and c[:1] not in "='" else unwrapped(text_of(c)) for c in self.cells]

    def filled_texts(self) -> list[str]:
        """The cells as texts, with "" for placeholders such as "n/a"."""
        return ["" if is_blank(text) else text for text in self.texts()]

    def fault(self, findings: Findings, position: int, text: str) -> None:
        """Report a bad cell. For an error value such as #N/A, the message names that in place of `text`."""
        cell, place = self.cells[position], letter(self.index if self.own_index is None else self.own_index)
        if cell == UNCALCULATED:
            cure = "Open the file in a spreadsheet program and save it."
            text = f"the formula was saved without its result. {cure}"
        elif is_error(cell):
            text = f"the cell holds the error {cell}. Mend its formula, or type the value."
        place = f"{place} ({self.header})" if self.header else place
        findings.fault(self.source, text, self.row_numbers[position], place)

    def report_errors(self, findings: Findings) -> None:
        """Report the error values in a column of words, where they would otherwise pass as text."""
        if errors := set(filter(is_error, set(self.cells))):
            for position, cell in enumerate(self.cells):
                if cell in errors:
                    self.fault(findings, position, "")

    @cached_property
    def distinct(self) -> list[str]:
        """The distinct texts in order, without the blank ones."""
        return [unwrapped(text_of(cell)) for cell in dict.fromkeys(self.cells) if not is_blank(cell)]


@dataclass(frozen=True)
class Table:
    source: str
    header: Row | None
    rows: Sequence[Row]
    separator: str
    indices: Sequence[int]
    """The grid's columns that belong to the table."""
    merged: frozenset[tuple[int, int]] = frozenset()
    """The row's number and the column's index of each cell that repeats a merged one above it."""
    origins: Mapping[int, Origin] = field(default_factory=dict)
    places: Mapping[int, int] = field(default_factory=dict)
    """The row number of each row's place on its own sheet, if places were joined to this table."""
    inherited: frozenset[tuple[int, int]] = frozenset()
    """The row's number and the column's index of each empty cell that took its place's value."""
    twins: Mapping[int, int] = field(default_factory=dict)
    """The index of the drop's column that now holds both ends, by the pickup's, if rows were shipments."""
    aliases: Mapping[int, str] = field(default_factory=dict)
    """Headers without their word for one end of a shipment."""

    @cached_property
    def columns(self) -> list[Column]:
        """The columns that have a header or a value."""
        numbers = [row.number for row in self.rows]
        columns: dict[str, Column] = {}
        for index in self.indices:
            cells = [row.cells[index] for row in self.rows]
            header = " ".join(text_of(self.header.cells[index]).split())[:120] if self.header else ""
            title = header or f"Column {letter(index)}"
            while title in columns:
                title = f"{title} ({letter(index)})"
            header = self.aliases.get(index, header)
            if origin := self.origins.get(index):
                there = [origin.rows[key_of(row.cells[origin.key])] for row in self.rows]
                columns[title] = Column(origin.source, index, header, title, cells, there, origin.position)
            elif header or any(cell != "" for cell in cells):
                columns[title] = Column(self.source, index, header, title, cells, numbers)
        return list(columns.values())


@dataclass(frozen=True, eq=False)
class Square:
    """A matrix on a sheet."""

    grid: Grid
    header: Row | None
    rows: Sequence[Row]
    indices: Sequence[int]
    """The grid's column for each row's place."""

    @property
    def column_labels(self) -> list[str]:
        return [text_of(self.header.cells[index]) for index in self.indices] if self.header else []

    @property
    def labels(self) -> list[str]:
        first = min(self.indices)
        return [text_of(row.cells[first - 1]) for row in self.rows] if first else self.column_labels

    @property
    def corner(self) -> list[Cell]:
        """Some cells off the diagonal."""
        first = range(min(8, len(self.rows)))
        return [self.rows[i].cells[self.indices[j]] for i in first for j in first if i != j]


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def unwrapped(text: str) -> str:
    """The text without the guards that exports add against spreadsheets, as in ="007" and '=1."""
    if text[:2] in ("'=", "'+", "'-", "'@"):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or one of the usual ways to write "nothing here"."""
    return isinstance(cell, str) and len(cell) < 5 and cell.lower() in _NOTHING


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1] in ("#", "E") and bool(_ERROR.fullmatch(cell))


def key_of(cell: Cell) -> str:
    """A cell normalised for matching with a cell on another sheet."""
    return " ".join(unwrapped(text_of(cell)).casefold().split())


@lru_cache(maxsize=4096)
def items_of(cell: Cell) -> tuple[str, ...]:
    """The items of a list in a cell: "crane; cold", "crane, cold", "crane|cold" or "['crane', 'cold']"."""
    text = unwrapped(text_of(cell))
    separator = "[;\n]" if ";" in text else r"[,|/+\n，、；]"
    items = (item.strip(" []{}'\"") for item in re.split(separator, text))
    return () if is_blank(cell) else tuple(item for item in items if not is_blank(item))


def letter(index: int) -> str:
    """A column's letters in a spreadsheet: A, B, ... Z, AA."""
    before, last = divmod(index, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)
