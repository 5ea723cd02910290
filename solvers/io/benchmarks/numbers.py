"""Rows of numbers in a benchmark file."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from solvers.io.text import at_line, quoted
from solvers.model.data import Floats
from solvers.model.errors import InputError
from solvers.model.validation import MAX_MAGNITUDE

# Stricter than `float`, which also takes "1_000", "nan" and the digits of other scripts.
_NUMBER = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?)", re.IGNORECASE
)


# How programs write "no limit". Anything above MAX_MAGNITUDE counts too.
_LARGEST_INTEGERS = (2**31 - 1, 2**32 - 1)


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def number(word: str, filename: str, line: int, *, may_be_infinite: bool = False) -> float:
    if not is_number(word):
        hint = " Use a point for decimals and spaces between values." if "," in word or ";" in word else ""
        raise at_line(filename, line, f"{quoted(word)} is not a number.{hint}")
    value = float(word)
    if may_be_infinite and (value > MAX_MAGNITUDE or value in _LARGEST_INTEGERS):
        return math.inf
    if abs(value) > MAX_MAGNITUDE:
        raise at_line(filename, line, f"{quoted(word)} is too large; the limit is 1e15.")
    return value


def whole_number(word: str, filename: str, line: int) -> int:
    value = number(word, filename, line)
    if not value.is_integer():
        raise at_line(filename, line, f"{quoted(word)} must be a whole number.")
    return int(value)


def require_not_negative(values: Floats, lines: Sequence[int], what: str, filename: str) -> None:
    for row in np.flatnonzero(values < 0)[:1]:
        raise at_line(filename, lines[row], f"the {what} {values[row]:g} is negative.")


def require_ordered_windows(ready: Floats, due: Floats, lines: Sequence[int], filename: str) -> None:
    for row in np.flatnonzero(~(ready <= due) | np.isinf(ready))[:1]:
        raise at_line(
            filename, lines[row], f"the time window closes ({due[row]:g}) before it opens ({ready[row]:g})."
        )


def depot_first(ids: Sequence[str], depot: str, filename: str) -> list[int]:
    """The row numbers in the order of `.sol` files: the depot's, then the others in file order."""
    if depot not in ids:
        raise InputError(
            f"{filename} has no node {quoted(depot)} to be the depot. Its nodes are {ids[0]} to {ids[-1]}."
        )
    row = ids.index(depot)
    return [row, *range(row), *range(row + 1, len(ids))]
