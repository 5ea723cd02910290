"""A whole problem as bytes: a NumPy archive with a JSON header. Every version must stay readable."""

from __future__ import annotations

import io
import json
import zipfile

import numpy as np

from solvers.errors import InputError
from solvers.problem import Problem
from solvers.rules import Rules

FORMAT_VERSION = 1
_ARRAYS = ("coords", "matrix", "demand", "service", "ready", "due")
_FIELDS = ("name", "ids", "names", "metric", "geographic", "distance_unit", "clock_times")


def pack(problem: Problem) -> bytes:
    header = {name: getattr(problem, name) for name in _FIELDS}
    header |= {"version": FORMAT_VERSION, "rules": problem.rules.to_json(), "extras": dict(problem.extras)}
    buffer = io.BytesIO()
    # The lowest level: a 5,000-node matrix is 200 MB, and someone is waiting for the upload.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("header.json", "w") as member:
            member.write(json.dumps(header).encode())
        for name in _ARRAYS:
            if (array := getattr(problem, name)) is not None:
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, array, allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes) -> Problem:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        header = json.loads(archive["header.json"])
        if header.pop("version") > FORMAT_VERSION:
            raise InputError("This instance was stored by a newer release of vrpweb. Upgrade to open it.")
        arrays = {name: archive[name] for name in _ARRAYS if name in archive}
    return Problem.create(rules=Rules.from_json(header.pop("rules")), **header, **arrays)
