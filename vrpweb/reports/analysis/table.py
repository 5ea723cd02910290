"""A table that the page and every export draw from, so that they cannot disagree."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple


class Cell(NamedTuple):
    text: str = ""
    value: float | None = None
    """The number behind the text, unrounded."""
    decimals: int = 0
    best: bool = False
    flagged: bool = False
    hint: str = ""
    runs: tuple[int, ...] = ()
    """The ids of the runs behind it."""


class Column(NamedTuple):
    title: str
    group: str = ""
    numeric: bool = True


class Row(NamedTuple):
    cells: list[Cell]
    summary: bool = False


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    columns: list[Column]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of headings, as titles and widths. Empty when there is none."""
        spans = [(title, len(list(run))) for title, run in groupby(column.group for column in self.columns)]
        return spans if any(title for title, _ in spans) else []

    @property
    def flat_titles(self) -> list[str]:
        return [
            f"{column.group}: {column.title}" if column.group else column.title for column in self.columns
        ]


MISSING = Cell("–")


def number(value: float | None, decimals: int = 2, *, best: bool = False, runs: tuple[int, ...] = ()) -> Cell:
    if value is None:
        return Cell(MISSING.text, runs=runs)
    return Cell(f"{value:z,.{decimals}f}", value, decimals, best, runs=runs)


def fleet(value: float | None, runs: tuple[int, ...] = ()) -> Cell:
    """A whole number of vehicles, or a mean that is not."""
    return number(value, 0 if value is None or float(value).is_integer() else 2, runs=runs)
