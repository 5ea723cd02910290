"""Rewrites datasets of formats 1 and 2 as format 3, with their matrices apart.

It works on the bytes alone, so that it stays right whatever becomes of `Problem`.
"""

import hashlib
import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np
from django.db import migrations

# What formats 1 and 2 left out.
HEADER: dict[str, Any] = {
    "depots": 1,
    "baseline": None,
    **{name: [] for name in ("load_names", "shipments", "fixed_edges", "vehicles", "profiles")},
    **{name: {} for name in ("windows", "skills", "allowed", "service_per_type", "setup_per_type")},
    "source_terms": {},
}
RULES = {"backhauls": "mixed", "balance": "none", "balance_weight": None, "allow_unserved": False}
VEHICLE = {"service_cost": 0.0, "type": ""}
BREAK: dict[str, Any] = {"max_load": []}


def convert(old: bytes) -> tuple[bytes, str, dict[str, Any]]:
    """The new archive, the hash of its contents, and the matrices by role."""
    with np.load(io.BytesIO(old), allow_pickle=False) as archive:
        arrays = {name: archive[name] for name in archive if name != "header.json"}
        header = HEADER | json.loads(archive["header.json"]) | {"version": 3}
    header["rules"] = RULES | header["rules"]
    header["extras"] = list(header["extras"].items())
    header["vehicles"] = [
        VEHICLE | vehicle | {"breaks": [BREAK | each for each in vehicle["breaks"]]}
        for vehicle in header["vehicles"]
    ]
    demand = arrays.pop("demand")
    arrays["deliveries"] = demand.reshape(len(demand), -1)
    roles = [name for name in arrays if name.startswith(("matrix", "distances", "durations"))]
    matrices = {role: arrays.pop(role) for role in roles}

    members = {"header.json": json.dumps(header, sort_keys=True).encode()}
    for name, array in arrays.items():
        np.save(member := io.BytesIO(), np.ascontiguousarray(array), allow_pickle=False)
        members[f"{name}.npy"] = member.getvalue()
    buffer, digest = io.BytesIO(), hashlib.sha256()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, contents in sorted(members.items()):
            archive.writestr(name, contents)
            digest.update(name.encode() + contents)
    return buffer.getvalue(), digest.hexdigest(), matrices


def rewrite(apps: Any, _: Any) -> None:
    datasets, stored, uses = (
        apps.get_model("instances", name).objects for name in ("Dataset", "Matrix", "MatrixUse")
    )
    for pk, team, first_digest, sha256 in list(datasets.values_list("pk", "team", "digest", "sha256")):
        row = datasets.filter(pk=pk)
        packed, contents, matrices = convert(bytes(row.values_list("packed", flat=True).get()))
        parts = [contents, sha256]
        for role, values in sorted(matrices.items()):
            cells = np.ascontiguousarray(values, "<f8").data
            digest = hashlib.sha256(cells).hexdigest()
            matrix = stored.filter(team_id=team, digest=digest).only("id").first() or stored.create(
                team_id=team, digest=digest, size=len(values), cells=zlib.compress(cells, 1)
            )
            uses.create(dataset_id=pk, role=role, matrix=matrix)
            parts.append(role + digest)
        digest = hashlib.sha256(" ".join(parts).encode()).hexdigest()
        # Two builds of zlib gave one problem two digests. Both datasets stay.
        is_taken = datasets.filter(team_id=team, digest=digest).exists()
        row.update(packed=packed, first_digest=first_digest, digest=first_digest if is_taken else digest)


class Migration(migrations.Migration):
    dependencies = [("instances", "0009_matrices")]

    operations = [migrations.RunPython(rewrite)]
