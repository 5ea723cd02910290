"""Positions at which to draw places that have only a matrix."""

from __future__ import annotations

import numpy as np

from solvers.model.data import Floats
from solvers.model.problem import Problem

_LANDMARKS = 200
_REFINEMENTS = 60


def drawing_positions(problem: Problem) -> Floats:
    if problem.positions is not None:
        return problem.positions
    assert problem.matrix is not None
    points = sketch(problem.matrix)
    return points if problem.place is None else points[problem.place]


def sketch(matrix: Floats) -> Floats:
    """Points in the plane about as far apart as the matrix says, by multidimensional scaling."""
    size = len(matrix)
    landmarks = np.linspace(0, size - 1, min(size, _LANDMARKS)).astype(int)
    apart = (matrix[:, landmarks] + matrix[landmarks].T) / 2
    apart[landmarks, np.arange(len(landmarks))] = 0
    usable = apart[(apart > 0) & np.isfinite(apart)]
    if not usable.size:
        return np.zeros((size, 2))
    # A closed leg, or a huge number that stands for one, would fling its ends out of the picture.
    apart = np.minimum(apart, 10 * np.median(usable))
    squares = apart**2
    offsets = squares - squares[landmarks].mean(axis=0)
    inner = offsets[landmarks]
    values, vectors = np.linalg.eigh((inner.mean(axis=1, keepdims=True) - inner) / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    vectors *= np.where(vectors[0] > 0, -1, 1)  # the sign is arbitrary, but the picture must not flip
    spans = np.sqrt(np.where(values > 1e-9 * values[0], values, np.inf))
    points = -offsets @ vectors / (2 * spans)
    return _refined(points, apart) if size == len(landmarks) else points


def _refined(points: Floats, apart: Floats) -> Floats:
    """Stress majorisation, which mends the short legs that classical scaling neglects."""
    for _ in range(_REFINEMENTS):
        offsets = points[:, None] - points
        lengths = np.hypot(offsets[..., 0], offsets[..., 1])
        pull = np.divide(apart, lengths, out=np.zeros_like(apart), where=lengths > 1e-12)
        points = np.einsum("ij,ijk->ik", pull, offsets) / len(points)
    return points
