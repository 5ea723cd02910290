"""Tells the benchmark formats apart by content: a file's name proves nothing."""

from __future__ import annotations

import re

from solvers.errors import InputError
from solvers.formats.solomon import COLUMN_TITLES, read_solomon
from solvers.formats.text import decode, opening, tidy
from solvers.formats.tsplib import read_tsplib
from solvers.problem import Problem

_TSPLIB = re.compile(
    r"^[ \t]*(?:DIMENSION[ \t]*[:=]|EDGE_WEIGHT_TYPE\b|(?:NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION\b)",
    re.IGNORECASE | re.MULTILINE,
)
_FLEET_TITLE = re.compile(r"\bCAPACITY\b", re.IGNORECASE)


def is_benchmark_format(data: bytes) -> bool:
    head = opening(data)
    return _is_solomon(head) or bool(_TSPLIB.search(head))


def read_problem(data: bytes, filename: str, depot: str | None = None) -> Problem:
    """A TSPLIB, VRPLIB or Solomon instance, under the file's own rules. `depot` picks another node."""
    text = tidy(decode(data, filename))
    if not text.strip():
        raise InputError(f"{filename} is empty.")
    if not is_benchmark_format(data):
        raise InputError(f"{filename} is not a TSPLIB, VRPLIB or Solomon instance.")
    reader = read_solomon if _is_solomon(opening(data)) else read_tsplib
    return reader(text, filename, depot)


def _is_solomon(head: str) -> bool:
    """Solomon's columns with no fleet above them are a customer list."""
    titles = COLUMN_TITLES.search(head)
    return bool(titles and _FLEET_TITLE.search(head, 0, titles.start()))
