"""A problem as it is stored: a NumPy archive with a JSON header, and beside it the matrices.

There is one format. A new one comes with a migration that rewrites what is stored.
"""

from __future__ import annotations

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from solvers.model.baseline import Baseline
from solvers.model.data import Floats, Profile
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.vehicles import Break, Vehicle

FORMAT_VERSION = 3
_ARRAYS = (
    *("coords", "deliveries", "pickup", "service", "setup", "ready", "due", "release"),
    *("optional", "prize", "priority", "place"),
)
_FIELDS = (
    *("name", "ids", "names", "metric", "geographic", "distance_unit", "clock_times"),
    *("depots", "load_names", "shipments", "fixed_edges", "source_terms"),
)
_LATER = ("stops_are_places", "height", "width", "gross_weight", "speed")
_BY_NODE = ("windows", "skills", "allowed", "service_per_type", "setup_per_type")
_PAIRS = ("may_split", "parts")


class Packed(NamedTuple):
    data: bytes
    digest: str
    """A hash of the archive's contents, which does not depend on how they were compressed."""
    matrices: dict[str, Floats]
    """The matrices by role, such as "durations". They are kept apart so that problems can share them."""


def pack(problem: Problem) -> Packed:
    header = {
        "version": FORMAT_VERSION,
        **{name: getattr(problem, name) for name in _FIELDS},
        **{name: {str(n): value for n, value in getattr(problem, name).items()} for name in _BY_NODE},
        "rules": problem.rules.to_stored_json(),
        "extras": list(problem.extras.items()),
        "vehicles": [_vehicle_json(vehicle) for vehicle in problem.vehicles],
        "profiles": list(problem.profiles),
        "baseline": problem.baseline and asdict(problem.baseline),
    }
    if problem.doors:  # also where none has moved: they show that a map was used
        header["doors"] = {profile: list(own.items()) for profile, own in problem.doors.items()}
    # Later fields are left out unless they are set, so that stored problems keep their digests.
    header |= {name: sorted(own.items()) for name in _PAIRS if (own := getattr(problem, name))}
    members = {"header.json": json.dumps(header, default=sorted, sort_keys=True).encode()}
    for name in _ARRAYS:
        if (array := getattr(problem, name)) is not None:
            np.save(member := io.BytesIO(), array, allow_pickle=False)
            members[f"{name}.npy"] = member.getvalue()
    matrices = {"matrix": problem.matrix, "durations": problem.durations}
    for index, profile in enumerate(problem.profiles.values()):
        matrices |= {f"{name}-{index}": matrix for name, matrix in profile._asdict().items()}
    return Packed(*_archive(members), {k: m for k, m in matrices.items() if m is not None})


def _vehicle_json(vehicle: Vehicle) -> dict[str, Any]:
    """A later field is left out unless it is set, so that stored problems keep their digests."""
    return {name: value for name, value in asdict(vehicle).items() if value or name not in _LATER}


def header_of(data: bytes) -> dict[str, Any]:
    """A packed problem's `ids`, `names`, `extras`, `source_terms` and other fields that are no arrays."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return dict(json.loads(archive.read("header.json")))


def with_header(data: bytes, header: Mapping[str, Any]) -> tuple[bytes, str]:
    """A packed problem with a changed `header_of`, and its digest. It needs no matrices."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return _archive(members | {"header.json": json.dumps(header, sort_keys=True).encode()})


def _archive(members: Mapping[str, bytes]) -> tuple[bytes, str]:
    buffer, digest = io.BytesIO(), hashlib.sha256()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, contents in sorted(members.items()):
            archive.writestr(name, contents)
            digest.update(name.encode() + contents)
    return buffer.getvalue(), digest.hexdigest()


def unpack(data: bytes, matrices: Mapping[str, Floats]) -> Problem:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        header = json.loads(archive["header.json"])
        arrays = {name: archive[name] for name in _ARRAYS if name in archive}
    arrays.setdefault("optional", False)  # a prize alone must not make a stop optional again
    fields = {name: header[name] for name in _FIELDS}
    fields |= {name: dict(sorted((int(n), value) for n, value in header[name].items())) for name in _BY_NODE}
    fields |= {name: dict(header.get(name, ())) for name in _PAIRS}
    return Problem.create(
        **fields,
        demand=arrays.pop("deliveries"),
        **arrays,
        matrix=matrices.get("matrix"),
        durations=matrices.get("durations"),
        rules=Rules.from_json(header["rules"]),
        extras=dict(header["extras"]),
        vehicles=[
            Vehicle(**vehicle | {"breaks": [Break(**each) for each in vehicle["breaks"]]})
            for vehicle in header["vehicles"]
        ],
        profiles={
            key: Profile(*(matrices.get(f"{name}-{index}") for name in Profile._fields))
            for index, key in enumerate(header["profiles"])
        },
        baseline=header["baseline"] and Baseline(**header["baseline"]),
        doors={
            profile: {tuple(position): tuple(door) for position, door in own}
            for profile, own in header.get("doors", {}).items()
        },
        was_stored=True,
    )
