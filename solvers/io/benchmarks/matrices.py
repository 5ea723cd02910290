"""TSPLIB's nine ways of laying out a distance matrix."""

from __future__ import annotations

import re

import numpy as np

from solvers.io.benchmarks.keywords import Entry
from solvers.io.benchmarks.numbers import number
from solvers.io.text import at_line
from solvers.model.data import Floats

# layout: (it fills the upper triangle row by row, it holds the diagonal).
# A symmetric matrix read by columns is the opposite triangle read by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)
_NOT_PLAIN = re.compile(r"[^0-9.eE+\s-]")


def read_matrix(section: Entry, layout: str, size: int, filename: str) -> Floats:
    upper, diagonal = _TRIANGLES.get(layout, (False, True))
    if layout == "FULL_MATRIX":
        filled = np.ones((size, size), dtype=bool)
    else:
        filled = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        filled = filled.T if upper else filled
    values, needed = _values(section, filename), np.count_nonzero(filled)
    if len(values) != needed:
        cause = f"{section.key} has {len(values):,} values; {layout} for {size:,} nodes needs {needed:,}."
        raise at_line(filename, section.line, cause)
    matrix = np.zeros((size, size))
    matrix[filled] = values
    np.fill_diagonal(matrix, 0)  # asymmetric files put a large number there
    if (wrong := (matrix < 0) & (matrix != -1)).any():
        index = int(np.argmax(wrong[filled]))
        cause = f"the distance {values[index]:g} must be 0 or more, or -1 for a closed leg."
        raise at_line(filename, _line_of(section, index), cause)
    return matrix if layout == "FULL_MATRIX" else matrix + matrix.T


def _values(section: Entry, filename: str) -> Floats:
    if section.body.strip() and not _NOT_PLAIN.search(section.body):
        try:
            return np.fromstring(section.body, sep=" ")
        except ValueError:
            pass  # the slow way below finds the line
    words = ((line, word) for line, row in section.rows() for word in row)
    return np.fromiter(
        (number(word, filename, line, may_be_infinite=True) for line, word in words), np.float64
    )


def _line_of(section: Entry, index: int) -> int:
    for line, words in section.rows():
        if (index := index - len(words)) < 0:
            return line
    return section.line
