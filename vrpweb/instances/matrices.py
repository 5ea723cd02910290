"""Matrices, each stored once. One that shares most places with an earlier one is stored as the difference."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from django.db import connection, models
from numpy.typing import NDArray

from solvers import Problem
from solvers.model import Floats
from vrpweb.accounts.models import Team

_MOST_CHANGED = 0.25  # of the cells, beyond which a matrix is stored whole


class _WithoutCells(models.Manager["Matrix"]):
    def get_queryset(self) -> models.QuerySet[Matrix]:
        return super().get_queryset().defer("cells")


class Matrix(models.Model):
    team = models.ForeignKey(Team, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64)  # of its values
    size = models.PositiveIntegerField()
    cells = models.BinaryField()  # deflated doubles; with a base, each XOR the base's, so mostly zeros
    base = models.ForeignKey("self", models.RESTRICT, null=True, related_name="+")  # always a whole one
    base_rows = models.JSONField(null=True)  # for each row, the base's row of the same place

    objects = _WithoutCells()

    class Meta:
        base_manager_name = "objects"
        constraints = [models.UniqueConstraint(fields=["team", "digest"], name="one_matrix_a_digest")]

    def __str__(self) -> str:
        return f"Matrix of {self.size} places"

    def values(self) -> Floats:
        cells = zlib.decompress(Matrix.objects.values_list("cells", flat=True).get(pk=self.pk))
        bits = np.frombuffer(cells, "<u8").reshape(self.size, self.size)
        return (bits if self.base is None else bits ^ _bits_at(self.base, self.base_rows)).view("<f8")


def digest_of(values: Floats) -> str:
    return hashlib.sha256(_bits(values).data).hexdigest()


def same_places(problem: Problem, earlier: Problem) -> list[int]:
    """The row that each place of the problem's matrices has in the earlier ones, or else 0."""

    def rows_by_key(own: Problem) -> Iterable[tuple[Any, int]]:
        # Orders' ids change from day to day, and their positions do not.
        keys = map(tuple, own.coords.tolist()) if own.geographic and own.coords is not None else own.ids
        return zip(keys, own.locations.tolist(), strict=True)

    row_of, rows = dict(rows_by_key(earlier)), [0] * len(problem.matrices[0])
    for key, row in rows_by_key(problem):
        rows[row] = row_of.get(key, rows[row])
    return rows


def store_matrix(team: Team, values: Floats, digest: str, like: Matrix | None, rows: list[int]) -> Matrix:
    """The team's stored matrix with these values. Call `lock_matrices` first.

    `like` has much the same places, and `rows` says which of its rows each place has.
    """
    if stored := Matrix.objects.filter(team=team, digest=digest).first():
        return stored
    bits, difference = _bits(values), dict[str, Any]()
    if like is not None:
        base, rows = (like.base, np.take(like.base_rows, rows).tolist()) if like.base else (like, rows)
        changes = bits ^ _bits_at(base, rows)
        if np.count_nonzero(changes) <= _MOST_CHANGED * changes.size:
            bits, difference = changes, {"base": base, "base_rows": rows}
    # A whole one gets the lowest level: with 5,000 places it is 200 MB, and someone is waiting.
    cells = zlib.compress(bits.data, 6 if difference else 1)
    return Matrix.objects.create(team=team, digest=digest, size=len(values), cells=cells, **difference)


def lock_matrices(team_id: int) -> None:
    """Keeps others from taking up or deleting the team's matrices until the transaction ends."""
    # Not the team's row: an import locks that and then its records, which a plan locks before its matrices.
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"matrices of team {team_id}"])


def delete_unused(ids: Iterable[int]) -> None:
    """Deletes those of these matrices and their bases that nothing needs. Call `lock_matrices` first."""
    own = list(ids)
    bases = list(Matrix.objects.filter(pk__in=own).values_list("base", flat=True))
    is_base = models.Exists(Matrix.objects.filter(base=models.OuterRef("pk")))
    for candidates in (own, bases):
        Matrix.objects.filter(~is_base, pk__in=candidates, uses=None).delete()


def _bits(values: Floats) -> NDArray[np.uint64]:
    return np.ascontiguousarray(values, "<f8").view("<u8")


def _bits_at(matrix: Matrix, rows: Any) -> NDArray[np.uint64]:
    return _bits(matrix.values())[np.ix_(rows, rows)]
