"""Loads a problem from a file. Each rule comes from the caller, else the convention, else the file."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from solvers.benchmarking.library import BestKnown, Recognition, recognise
from solvers.io import MAX_FILE_BYTES, read_problem
from solvers.io.text import check_size
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.rules import HOURLY_SPEED, RULES


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    best_known: BestKnown | None
    """The best-known value for this data under these rules."""
    recognition: Recognition | None
    warnings: tuple[str, ...] = ()
    """Sentences on what was left out or read in a particular way."""


def load_problem(
    path: str | PathLike[str], *, depot: str | None = None, time_zone: str | None = None, **rules: Any
) -> Loaded:
    """Read a benchmark file or a VROOM problem. `rules` are fields of `Rules` to change."""
    return load_bytes(read_file(path), Path(path).name, depot, rules, time_zone)


def load_bytes(
    data: bytes, filename: str, depot: str | None, rules: dict[str, Any], time_zone: str | None = None
) -> Loaded:
    # With another depot the hash no longer vouches for the problem, though the fingerprint still can.
    sha256 = hashlib.sha256(data).hexdigest() if depot is None else ""
    warnings: list[str] = []
    loaded = settle_rules(read_problem(data, filename, depot, warnings, time_zone), rules, sha256)
    return replace(loaded, warnings=tuple(warnings))


def settle_rules(problem: Problem, changes: dict[str, Any], sha256: str = "") -> Loaded:
    """The problem under its convention, with `changes` as `Rules.changed` takes them."""
    by_the_hour = HOURLY_SPEED in changes and problem.has_hourly_speed
    asked, recognition = problem.rules.changed(changes, by_the_hour), recognise(problem, sha256)
    if recognition is None:
        return Loaded(replace(problem, rules=asked), None, None)
    # Asking for DIMACS rounding on Solomon's files picks that convention, and with it its objective.
    names = changes.keys() & RULES
    convention = min(
        (best.rules for best in recognition.conventions),
        key=lambda rules: sum(getattr(rules, name) != getattr(asked, name) for name in names),
    )
    rules = convention.changed(changes, by_the_hour)
    return Loaded(replace(problem, rules=rules), recognition.best_known(rules), recognition)


def read_file(path: str | PathLike[str]) -> bytes:
    path = Path(path)
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    check_size(len(data), path.name)
    return data
