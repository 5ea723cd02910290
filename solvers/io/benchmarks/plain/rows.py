"""A file of numbers alone, taken row by row."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import islice, takewhile
from pathlib import PurePath

import numpy as np

from solvers.io.benchmarks.numbers import is_number, number
from solvers.io.text import at_line
from solvers.model.data import Floats
from solvers.model.errors import InputError
from solvers.model.validation import MAX_NODES

_ROWS_TO_TELL_BY = 40


def worded_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for line, row in enumerate(text.split("\n"), 1):
        words = row.partition("#")[0].split()
        if words and [word.upper() for word in words] != ["EOF"]:
            yield line, words


def leading_rows(head: str) -> list[list[float]]:
    """The first rows, up to one that is not all numbers."""
    rows = (words for _, words in islice(worded_rows(head), _ROWS_TO_TELL_BY))
    return [list(map(float, words)) for words in takewhile(lambda words: all(map(is_number, words)), rows)]


class Rows:
    def __init__(self, text: str, filename: str) -> None:
        self.filename, self.name = filename, PurePath(filename).stem
        self._rows, self._taken = list(worded_rows(text)), 0

    def __len__(self) -> int:
        """The number of rows that are left."""
        return len(self._rows) - self._taken

    def take(self, what: str, limits: Collection[int] = ()) -> tuple[int, list[float]]:
        """The next row and its line. Columns in `limits`, where -1 is the last, may be infinite."""
        if not self:
            raise InputError(f"{self.filename} breaks off after line {self._rows[-1][0]}: {what} is missing.")
        line, words = self._rows[self._taken]
        self._taken += 1
        return line, [
            number(
                word, self.filename, line, may_be_infinite=column in limits or column - len(words) in limits
            )
            for column, word in enumerate(words)
        ]

    def table(
        self, count: int, width: int, what: str, limits: Collection[int] = ()
    ) -> tuple[Floats, list[int]]:
        if count > MAX_NODES:
            raise InputError(f"{self.filename} has {count:,} nodes; the limit is {MAX_NODES:,}.")
        rows = [self.take(what, limits) for _ in range(count)]
        for line, values in rows:
            if len(values) != width:
                raise self.error(line, f"{what} has {width} numbers; this one has {len(values)}.")
        return np.array([values for _, values in rows]).reshape(count, width), [line for line, _ in rows]

    def node_numbers(self, values: Floats, lines: Sequence[int]) -> list[int]:
        line_of: dict[int, int] = {}
        for value, line in zip(values.tolist(), lines, strict=True):
            if not value.is_integer():
                raise self.error(line, f"the node's number {value:g} must be a whole number.")
            if (earlier := line_of.setdefault(int(value), line)) != line:
                raise self.error(line, f"node {value:.0f} was already given on line {earlier}.")
        return list(line_of)

    def finish(self) -> None:
        if self:
            raise self.error(self._rows[self._taken][0], "the file has more rows than its first line says.")

    def error(self, line: int, cause: str) -> InputError:
        return at_line(self.filename, line, cause)


def is_count(value: float) -> bool:
    return value >= 1 and value.is_integer()
