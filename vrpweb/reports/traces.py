"""What a report takes from a run's trace: its state at the time limit, and its gap over time."""

from __future__ import annotations

from bisect import bisect_right
from itertools import chain
from typing import Any

import numpy as np

from solvers import Objective
from solvers.benchmarking.library import BestKnown, tolerance
from solvers.model import Floats
from solvers.runtime import Improvement

WORST_GAP = 10.0  # percent, in the primal integral: also what having no solution yet counts as

Points = Floats  # a row of seconds, vehicles and cost for each
Progress = tuple[float | None, ...]


def until(trace: list[list[Any]], seconds: float) -> list[list[Any]]:
    return trace[: bisect_right(trace, seconds, key=lambda row: row[0])]


def comparable_points(trace: list[list[Any]], yardstick: BestKnown) -> Points:
    """Those that serve as much as the last. Before them, a low cost only means that less was done."""
    if set(map(len, trace)) == {4}:
        return np.fromiter(chain.from_iterable(trace), float).reshape(-1, 4)[:, [0, 2, 3]]
    by_fleet = yardstick.rules.objective is Objective.VEHICLES
    improvements = [Improvement(*row) for row in trace]
    points: list[tuple[float, int, float]] = []
    for point in reversed(improvements):
        cost = point.distance if point.cost is None else point.cost
        # A step that raised the cost was an improvement only because it served more priority.
        was_cheaper = points and (point.vehicles * by_fleet, cost) < (points[-1][1] * by_fleet, points[-1][2])
        if point.left_out != improvements[-1].left_out or was_cheaper:
            break
        points.append((point.seconds, point.vehicles, cost))
    return np.array(points[::-1], float)


def gaps_at(times: Floats, points: Points, yardstick: BestKnown) -> Progress:
    """As `Gap.between` gives them, but for a smaller fleet, which has reached every target."""
    counts = np.searchsorted(points[:, 0], times + 1e-3, "right")  # stored moments may be rounded up
    _, vehicles, costs = points[counts - 1].T
    excess = costs - yardstick.cost
    gaps = np.where(abs(excess) <= tolerance(yardstick.cost), 0, 100 * excess / (yardstick.cost or np.nan))
    gaps = _by_fleet(gaps.round(4), vehicles, yardstick, if_larger=np.nan)
    return tuple(np.where((counts > 0) & ~np.isnan(gaps), gaps, np.array(None)).tolist())


def primal_integral(points: Points, yardstick: BestKnown, limit: float) -> float:
    """The gap averaged over the time limit, as the 12th DIMACS challenge scored its entries."""
    seconds, vehicles, costs = points.T
    gaps = np.minimum(WORST_GAP, (costs - yardstick.cost) * 100 / (yardstick.cost or 1))
    gaps = _by_fleet(gaps, vehicles, yardstick, if_larger=WORST_GAP)
    moments = np.minimum(np.append(seconds, limit), limit)
    return round(float(WORST_GAP * moments[0] + gaps @ (moments[1:] - moments[:-1])) / limit, 6)


def _by_fleet(gaps: Floats, vehicles: Floats, yardstick: BestKnown, *, if_larger: float) -> Floats:
    if yardstick.rules.objective is not Objective.VEHICLES:
        return gaps
    return np.where(
        vehicles == yardstick.vehicles, gaps, np.where(vehicles > yardstick.vehicles, if_larger, 0)
    )
