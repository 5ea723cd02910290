"""Which sites are near each other, and in what orders to insert them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from solvers.algorithms.auto.common import ORDERS
from solvers.algorithms.auto.tours import Indices, Sliced, Table
from solvers.algorithms.auto.tuning import TUNING

LEGS_PER_SLICE = 100_000
NEIGHBOURS = 64


def nearest(
    legs: Callable[[Indices, Indices], Table],
    places: Table | None,
    origins: Indices,
    targets: Indices,
    count: int,
) -> Sliced[Indices]:
    """Each origin's nearest `count` targets, in no order. Nearness is by `places` if there are any."""
    count = min(count, len(targets))
    tree = None if places is None else KDTree(places[targets], balanced_tree=False)
    rows = max(1, LEGS_PER_SLICE // (count if tree else len(targets) // 4 + 1))
    found = np.empty((len(origins), count), np.int64)
    for start in range(0, len(origins), rows):
        yield
        block = origins[start : start + rows]
        if places is None or tree is None:
            ranks = np.argpartition(legs(block[:, None], targets), count - 1)[:, :count]
        else:
            ranks = tree.query(places[block], count)[1].reshape(-1, count)
        found[start : start + rows] = targets[ranks]
    return found


def window_gap(ready: Table, due: Table, travel: Table, origin: Any, target: Any) -> Table:
    """The time that a leg is sure to lose by waiting or time warp. `travel` includes the origin's stay."""
    waiting = np.maximum(ready[target] - due[origin] - travel, 0)
    return TUNING.waiting_weight * waiting + np.maximum(ready[origin] + travel - due[target], 0)


def lowest_first(gaps: np.ndarray, count: int) -> Indices:
    """The columns of each row's `count` lowest values. Negative values tie, as do very close ones."""
    span = np.uint32(2 ** gaps.shape[1].bit_length())
    # Sorting whole numbers is many times quicker than `argsort`, so each has its column in its last bits.
    keys = np.maximum(gaps, 0, dtype=np.float32).view(np.uint32)
    keys &= ~(span - 1)
    keys += (gaps >= 0).astype(np.uint32) * span
    keys |= np.arange(gaps.shape[1], dtype=np.uint32)
    keys.partition(count - 1)
    return (np.sort(keys[:, :count]) % span).astype(np.int64)


def insertion_orders(bulk: Table, radius: Table, windows: tuple[Table, Table] | None) -> list[Table]:
    """Keys to sort by, lowest first. Each is listed as often as it should be drawn."""
    orders = [-bulk] * 9 + [-radius] * 5 + [radius] * 2
    if windows:
        ready, due = windows[0], np.minimum(windows[1], 1e30)
        orders = [-bulk] * 3 + [-radius] * 3 + [radius] + [due - ready] * 5 + [ready] * 2 + [-due] * 2
    assert len(orders) == ORDERS
    return orders
