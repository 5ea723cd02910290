"""The facts a report is computed from. A saved report stores these, so it outlives its runs."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any, Literal

from pydantic import TypeAdapter


class Outcome(StrEnum):
    FINISHED = "finished"  # ended by itself, with a feasible solution
    STOPPED = "stopped"
    FAILED = "failed"  # crashed, or found nothing feasible


@dataclass(frozen=True, kw_only=True)
class Convention:
    """How solutions are measured and judged. A report never pools two of these."""

    vehicles_first: bool
    open_routes: bool
    distances: str
    published: bool
    """Whether gaps are to a published best-known value, or else to the team's best."""

    def __str__(self) -> str:
        return ", ".join(
            (
                "Open routes" if self.open_routes else "Closed routes",
                self.distances,
                "fewest vehicles first" if self.vehicles_first else "shortest distance",
                "against the best known" if self.published else "against the team's best",
            )
        )

    @property
    def reference(self) -> str:
        return "best known" if self.published else "team's best"


@dataclass(frozen=True, kw_only=True)
class Subject:
    """An instance, with the value that its gaps are measured from."""

    id: int
    name: str
    customers: int
    convention: Convention
    set: str = ""
    family: str = ""
    """The class within its set, such as Solomon's RC1."""
    vehicles: int | None = None
    distance: float | None = None
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """One algorithm with one set of parameters, or one outside solver."""

    label: str
    algorithm: str
    parameters: dict[str, Any] = field(default_factory=dict)
    uploaded: bool = False


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A run that has ended. `subject` and `entrant` are positions in the snapshot's lists."""

    id: int
    subject: int
    entrant: int
    outcome: Outcome
    status: str = ""
    seed: int | None = None
    vehicles: int | None = None
    distance: float | None = None
    gap: float | None = None
    """Percent. None without a feasible solution, or where vehicles come first and the fleets differ."""
    extra_vehicles: int = 0
    hit: bool = False
    record: bool = False
    seconds: float | None = None
    time_to_best: float | None = None
    time_limit: float | None = None
    iteration_limit: int | None = None
    cpu: str = ""
    version: str = ""
    progress: tuple[float | None, ...] = ()
    """The gap at each of the snapshot's `times`; None while there is none."""


@dataclass(frozen=True, kw_only=True)
class Citation:
    """A paper's figure for one instance, or its mean over a whole class."""

    algorithm: str
    subjects: tuple[int, ...]
    family: str = ""
    average: bool = False
    """Whether it is of the paper's average run, rather than its best."""
    vehicles: float | None = None
    distance: float
    gap: float | None = None
    extra_vehicles: int = 0
    doubt: str = ""
    """Why the printed figure cannot be taken at face value."""

    @property
    def column(self) -> str:
        return f"{self.algorithm} paper"


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """Stored for good: give each new field a default, and raise `format` when a meaning changes."""

    format: Literal[1] = 1
    taken_at: datetime
    subjects: tuple[Subject, ...]
    entrants: tuple[Entrant, ...]
    trials: tuple[Trial, ...]
    citations: tuple[Citation, ...] = ()
    times: tuple[float, ...] = ()
    unfinished: int = 0
    """Runs that were still queued or running."""

    def pack(self) -> bytes:
        return zlib.compress(_CODEC.dump_json(self))

    @staticmethod
    def unpack(data: bytes) -> Snapshot:
        return _CODEC.validate_json(zlib.decompress(data))


_CODEC = TypeAdapter(Snapshot)
