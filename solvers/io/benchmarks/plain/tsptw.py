"""The plain layout of the TSP with time windows: the number of nodes, their matrix, then their windows."""

from __future__ import annotations

from collections import deque

import numpy as np

from solvers.io.benchmarks.numbers import require_not_negative, require_ordered_windows
from solvers.io.benchmarks.plain.rows import Rows, is_count, worded_rows
from solvers.io.closed_legs import close_legs
from solvers.io.text import opening
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.validation import MAX_MATRIX_NODES


def fits(rows: list[list[float]], data: bytes) -> bool:
    """Whether the file has this layout. A count above a bare matrix, or above points, is a spreadsheet."""
    if len(rows[0]) != 1 or not is_count(size := rows[0][0]) or len(rows[1]) != size:
        return False
    ((count, (_, last)),) = deque(enumerate(worded_rows(opening(data, len(data)))), maxlen=1)
    return count > size and len(last) == 2


def read(rows: Rows, warnings: list[str]) -> Problem:
    line, (count,) = rows.take("the number of nodes")
    if (size := int(count)) > MAX_MATRIX_NODES:
        raise rows.error(line, f"a matrix has up to {MAX_MATRIX_NODES:,} nodes, not {size:,}.")
    matrix, lines = rows.table(size, size, "a row of the matrix", limits=range(size))
    warnings.extend(filter(None, [close_legs(matrix)]))
    require_not_negative(np.min(matrix, axis=1), lines, "distance", rows.filename)
    windows, lines = rows.table(size, 2, "a time window's row", limits=(1,))
    rows.finish()
    ready, due = windows.T
    require_ordered_windows(ready, due, lines, rows.filename)
    return Problem.create(name=rows.name, matrix=matrix, ready=ready, due=due, rules=Rules(max_vehicles=1))
