"""A whole problem as bytes: a NumPy archive with a JSON header. Every version must stay readable."""

from __future__ import annotations

import io
import json
import zipfile
from dataclasses import asdict
from typing import Any

import numpy as np

from solvers.model.baseline import Baseline
from solvers.model.errors import InputError
from solvers.model.problem import Problem, Profile
from solvers.model.rules import Rules
from solvers.model.vehicles import Break, Vehicle

FORMAT_VERSION = 3
"""Version 2 adds the fleet's rules; 3 times by vehicle type, their cost, and loads during breaks.

A classic problem is still written as version 1, byte for byte.
"""
_ARRAYS = ("coords", "matrix", "demand", "service", "ready", "due")
_FIELDS = ("name", "ids", "names", "metric", "geographic", "distance_unit", "clock_times")
_FLEET_ARRAYS = ("pickup", "setup", "release", "optional", "prize", "priority", "place", "durations")
_FLEET_FIELDS = ("depots", "load_names", "shipments", "fixed_edges", "source_terms")
_BY_NODE = ("windows", "skills", "allowed", "service_per_type", "setup_per_type")


def pack(problem: Problem) -> bytes:
    header = {name: getattr(problem, name) for name in _FIELDS}
    header |= {"version": 1, "rules": problem.rules.to_json(), "extras": dict(problem.extras)}
    arrays = {name: getattr(problem, name) for name in _ARRAYS}
    if not problem.is_classic:
        header |= _fleet_header(problem)
        arrays |= {name: getattr(problem, name) for name in _FLEET_ARRAYS} | {"demand": problem.deliveries}
        for index, profile in enumerate(problem.profiles.values()):
            arrays |= {f"{name}-{index}": matrix for name, matrix in profile._asdict().items()}
    buffer = io.BytesIO()
    # The lowest level: a 5,000-node matrix is 200 MB, and someone is waiting for the upload.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("header.json", "w") as member:
            member.write(json.dumps(header, default=sorted).encode())
        for name, array in arrays.items():
            if array is not None:
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, array, allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes) -> Problem:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        header = json.loads(archive["header.json"])
        version = header.pop("version")
        if version > FORMAT_VERSION:
            raise InputError("This instance was stored by a newer release of vrpweb. Upgrade to open it.")
        arrays = {name: archive[name] for name in (*_ARRAYS, *_FLEET_ARRAYS) if name in archive}
        if version > 1:
            header |= _fleet_arguments(header)
            arrays.setdefault("optional", False)  # a prize alone must not make a stop optional again
            header["profiles"] = {
                key: Profile(*(archive.get(f"{name}-{index}") for name in Profile._fields))
                for index, key in enumerate(header["profiles"])
            }
    return Problem.create(rules=Rules.from_json(header.pop("rules")), was_stored=True, **header, **arrays)


def _fleet_header(problem: Problem) -> dict[str, Any]:
    return {
        "version": FORMAT_VERSION,
        **{name: getattr(problem, name) for name in _FLEET_FIELDS},
        **{name: {str(n): value for n, value in sorted(getattr(problem, name).items())} for name in _BY_NODE},
        "vehicles": [asdict(vehicle) for vehicle in problem.vehicles],
        "profiles": list(problem.profiles),
        "baseline": problem.baseline and asdict(problem.baseline),
    }


def _fleet_arguments(header: dict[str, Any]) -> dict[str, Any]:
    return {
        **{name: {int(node): value for node, value in header.get(name, {}).items()} for name in _BY_NODE},
        "vehicles": [
            Vehicle(**vehicle | {"breaks": [Break(**rest) for rest in vehicle["breaks"]]})
            for vehicle in header["vehicles"]
        ],
        "baseline": header["baseline"] and Baseline(**header["baseline"]),
    }
