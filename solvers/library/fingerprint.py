"""A hash of a problem's places, demands and times that ignores their order, their ids and the rules."""

from __future__ import annotations

import hashlib

import numpy as np

from solvers.problem import Problem


def fingerprint(problem: Problem) -> str:
    needs = np.column_stack([problem.demand, problem.service, problem.ready, problem.due])
    # In a plain TSP any city may come first.
    is_depot = np.arange(problem.size) == (0 if needs[:, :3].any() or problem.has_windows else -1)
    if problem.matrix is None:
        assert problem.coords is not None
        places = problem.coords
    else:
        ranked = np.sort(problem.matrix, axis=1)
        places = np.column_stack([ranked[:, :8], ranked[:, -8:]])
    rows = np.round(np.column_stack([is_depot, places, needs]), 6) + 0.0  # adding turns -0.0 into 0.0
    order = np.lexsort(rows.T)
    digest = hashlib.sha256(problem.metric.encode() + rows[order].astype("<f8").tobytes())
    if problem.matrix is not None:
        # Nodes that tie above stay in file order: a shuffled matrix may be missed, but never mistaken.
        for node in order:
            digest.update(problem.matrix[node, order].astype("<f8").tobytes())
    return digest.hexdigest()[:24]
