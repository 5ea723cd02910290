"""Benchmark layouts that are nothing but rows of numbers, told apart by the shape of their first rows."""

from __future__ import annotations

from collections.abc import Callable

from solvers.io.benchmarks.plain import cordeau, li_lim, or_library, tsptw
from solvers.io.benchmarks.plain.rows import Rows, leading_rows
from solvers.model.problem import Problem

PlainReader = Callable[[Rows, list[str]], Problem]


def plain_reader(head: str, data: bytes) -> PlainReader | None:
    rows = leading_rows(head)
    if len(rows) < 3:
        return None
    if tsptw.fits(rows, data):
        return tsptw.read
    return next((layout.read for layout in (li_lim, cordeau, or_library) if layout.fits(rows)), None)
