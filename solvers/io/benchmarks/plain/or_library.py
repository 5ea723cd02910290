"""OR-Library's vrpnc files: customers, capacity, route limit and drop time; the depot; the customers."""

from __future__ import annotations

import math

import numpy as np

from solvers.io.benchmarks.numbers import require_not_negative
from solvers.io.benchmarks.plain.rows import Rows, is_count
from solvers.model.problem import Problem
from solvers.model.rules import Rules

_NO_LIMIT = 999_999


def fits(rows: list[list[float]]) -> bool:
    return [len(row) for row in rows[:3]] == [4, 2, 3] and is_count(rows[0][0])


def read(rows: Rows, warnings: list[str]) -> Problem:
    line, (count, capacity, limit, drop_time) = rows.take("the first row", limits=(1, 2))
    if capacity <= 0 or min(limit, drop_time) < 0:
        raise rows.error(
            line, "the capacity must be more than 0, and the route limit and drop time 0 or more."
        )
    depot, _ = rows.table(1, 2, "the depot's row")
    customers, lines = rows.table(int(count), 3, "a customer's row")
    rows.finish()
    require_not_negative(customers[:, 2], lines, "demand", rows.filename)
    return Problem.create(
        name=rows.name,
        coords=np.vstack([depot, customers[:, :2]]),
        demand=[0, *customers[:, 2]],
        service=[0, *[drop_time] * len(customers)],
        rules=Rules(capacity=capacity, max_duration=math.inf if limit in (0, _NO_LIMIT) else limit),
    )
