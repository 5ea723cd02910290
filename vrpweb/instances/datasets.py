"""Stores and deletes a problem's data, sharing whatever the team has already."""

from __future__ import annotations

import hashlib

from django.db import transaction

from solvers import Problem
from solvers.io import pack
from vrpweb.accounts.models import Team, User
from vrpweb.instances.matrices import delete_unused, digest_of, lock_matrices, same_places, store_matrix
from vrpweb.instances.models import Dataset, Instance, MatrixUse, matrices_of, problem_as_read


def store_dataset(
    team: Team,
    user: User | None,
    problem: Problem,
    filename: str,
    original: bytes,
    like: Instance | None = None,
) -> Dataset:
    """Storing the same problem from the same file again returns the first dataset."""
    packed = pack(problem)
    sha256 = hashlib.sha256(original).hexdigest() if original else ""
    digests = {role: digest_of(values) for role, values in packed.matrices.items()}
    parts = [packed.digest, sha256, *(role + digest for role, digest in sorted(digests.items()))]
    contents = {"packed": packed.data, "original": original, "sha256": sha256, "filename": filename}
    with transaction.atomic():
        if digests:
            lock_matrices(team.pk)
        dataset, is_new = Dataset.objects.only("team", "sha256").get_or_create(
            team=team,
            digest=hashlib.sha256(" ".join(parts).encode()).hexdigest(),
            defaults={"created_by": user, **contents},
        )
        if is_new and digests:
            earlier = matrices_of(like.dataset_id) if like else {}
            rows = same_places(problem, problem_as_read(like.dataset_id)) if like and earlier else []
            for role, values in packed.matrices.items():
                matrix = store_matrix(team, values, digests[role], earlier.get(role), rows)
                MatrixUse.objects.create(dataset=dataset, role=role, matrix=matrix)
    return dataset


@transaction.atomic
def delete_if_unused(team_id: int, dataset_id: int) -> None:
    """A dataset goes with its last instance, and a matrix with its last dataset."""
    if matrices := [matrix.pk for matrix in matrices_of(dataset_id).values()]:
        lock_matrices(team_id)
    Dataset.objects.filter(pk=dataset_id, instances=None).only("id").delete()
    delete_unused(matrices)
