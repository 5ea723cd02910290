"""Reads a problem file, telling its format by its content and never by its name."""

from __future__ import annotations

import re

from solvers.io.benchmarks.plain import plain_reader
from solvers.io.benchmarks.plain.rows import Rows
from solvers.io.benchmarks.solomon import COLUMN_TITLES, read_solomon
from solvers.io.benchmarks.tsplib import read_tsplib
from solvers.io.text import decode, opening, tidy
from solvers.io.vroom import is_vroom, read_vroom
from solvers.model.errors import InputError
from solvers.model.problem import Problem

_TSPLIB = re.compile(
    r"^[ \t]*(?:DIMENSION[ \t]*[:=]|EDGE_WEIGHT_TYPE\b|(?:NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION\b)",
    re.IGNORECASE | re.MULTILINE,
)
_FLEET_TITLE = re.compile(r"\bCAPACITY\b", re.IGNORECASE)


def is_benchmark_format(data: bytes) -> bool:
    """Whether the file is a whole problem for `read_problem`, rather than a spreadsheet."""
    head = opening(data)
    return is_vroom(head, data) or _is_solomon(head) or bool(_TSPLIB.search(head) or plain_reader(head, data))


def read_problem(
    data: bytes,
    filename: str,
    depot: str | None = None,
    warnings: list[str] | None = None,
    time_zone: str | None = None,
) -> Problem:
    """Read an instance under its file's rules. `depot` picks another node, and `warnings` is added to.

    Unix times become times of day in `time_zone`, an IANA name; by default in UTC.
    """
    text, head = decode(data, filename), opening(data)
    warnings = [] if warnings is None else warnings
    if is_vroom(head, data):
        return _with_own_depot(read_vroom(text, filename, warnings, time_zone), depot, filename)
    if not (text := tidy(text)).strip():
        raise InputError(f"{filename} is empty.")
    if _is_solomon(head):
        return read_solomon(text, filename, depot)
    if _TSPLIB.search(head):
        return read_tsplib(text, filename, depot, warnings)
    if reader := plain_reader(head, data):
        return _with_own_depot(reader(Rows(text, filename), warnings), depot, filename)
    raise InputError(
        f"{filename} is not a TSPLIB, VRPLIB, Solomon, Li and Lim, Cordeau, OR-Library, TSPTW "
        "or VROOM problem."
    )


def _with_own_depot(problem: Problem, depot: str | None, filename: str) -> Problem:
    if depot not in (None, problem.ids[0]):
        raise InputError(f"The layout of {filename} fixes its depot, so another cannot be chosen.")
    return problem


def _is_solomon(head: str) -> bool:
    """Whether the file is Solomon's. His columns with no fleet above them are a customer list."""
    titles = COLUMN_TITLES.search(head)
    return bool(titles and _FLEET_TITLE.search(head, 0, titles.start()))
