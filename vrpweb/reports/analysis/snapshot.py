"""The facts a report is computed from. A saved report stores these, so it outlives its runs."""

from __future__ import annotations

import json
import zlib
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Any, Literal

from pydantic import TypeAdapter

from vrpweb.accounts.measures import Measures


class Outcome(StrEnum):
    FINISHED = "finished"  # ended by itself, with a feasible solution
    FAILED = "failed"  # crashed, or found nothing feasible in its time
    CANCELLED = "cancelled"  # by a person, which says nothing of the algorithm


@dataclass(frozen=True, kw_only=True)
class Convention:
    """How solutions are measured and judged. A report never pools two of these."""

    vehicles_first: bool
    open_routes: bool
    distances: str
    published: bool
    """Whether gaps are to a published best-known value, or else to the team's best."""
    has_costs: bool = False
    """Whether the cost is more than the distance."""
    priority_first: bool = False

    def __str__(self) -> str:
        return ", ".join(
            (
                "Open routes" if self.open_routes else "Closed routes",
                self.distances,
                self._goal,
                "against the best known" if self.published else "against the team's best",
            )
        )

    @property
    def _goal(self) -> str:
        if not self.vehicles_first and not self.priority_first:
            return "least cost" if self.has_costs else "shortest distance"
        first = "fewest vehicles first" if self.vehicles_first else "most priority first"
        return f"{first}, then least cost" if self.has_costs else first

    @property
    def measure(self) -> str:
        return "cost" if self.has_costs else "distance"

    @property
    def reference(self) -> str:
        return "best known" if self.published else "team's best"


@dataclass(frozen=True, kw_only=True)
class InstanceSummary:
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
    """The reference's cost, where the convention has costs."""
    source: str = ""


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """One algorithm with one set of parameters, or one outside solver."""

    label: str
    algorithm: str
    parameters: dict[str, Any] = field(default_factory=dict)
    uploaded: bool = False
    preset: str = ""
    uses_seed: bool = True
    run_label: str = ""
    """What its runs are called, where that is not `label`."""


@dataclass(frozen=True, kw_only=True)
class RunSummary:
    """A run that has ended, as it stood at its time limit. `instance` and `entrant` are positions."""

    id: int
    instance: int
    entrant: int
    outcome: Outcome
    status: str = ""
    seed: int | None = None
    vehicles: int | None = None
    distance: float | None = None
    cost: float | None = None
    """The cost; None where it is the distance."""
    costs: dict[str, float] = field(default_factory=dict)
    """The parts of the cost, where they are known."""
    unserved: int | None = None
    shortfall: tuple[float, int, float, int] = (0, 0, 0, 0)  # as solvers.model.Shortfall
    left_out: tuple[int, ...] = ()
    """The unserved orders of a run in a what-if."""
    is_short: bool = False
    """Whether it leaves out a required stop, or more than the reference does."""
    gap: float | None = None
    """The gap in percent; None if the run is infeasible or short, or its fleet rules and differs."""
    extra_vehicles: int = 0
    hit: bool = False
    record: bool = False
    seconds: float | None = None
    cpu_seconds: float | None = None
    overran: bool = False
    time_to_best: float | None = None
    time_limit: float | None = None
    iteration_limit: int | None = None
    threads: int = 1
    continued: bool = False
    """Whether it went on from another run's routes."""
    cpu: str = ""
    version: str = ""
    algorithm_version: str = ""
    primal_integral: float | None = None
    progress: tuple[float | None, ...] = ()
    """The gap at each of the snapshot's `times`; None while there is none."""

    @property
    def value(self) -> float | None:
        """The cost that gaps and ranks go by."""
        return self.distance if self.cost is None else self.cost


@dataclass(frozen=True, kw_only=True)
class Citation:
    """A paper's figure for one instance, or its mean over a whole class."""

    algorithm: str
    instances: tuple[int, ...]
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
class Replay:
    """One day of a what-if."""

    day: date
    orders: int
    instances: tuple[int, int]
    """The ids without the change and with it. A stop's id lists its orders, numbered within the day."""


@dataclass(frozen=True, kw_only=True)
class Question:
    """What a what-if asks."""

    changes: tuple[str, ...]
    replays: tuple[Replay, ...]
    seeds: int
    has_costs: bool
    measures: Measures
    caveats: tuple[str, ...] = ()


QUESTION = TypeAdapter(Question)


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """A report's facts. They are stored: give new fields defaults, and convert changes in `_upgraded`."""

    format: Literal[3] = 3
    taken_at: datetime
    instances: tuple[InstanceSummary, ...]
    entrants: tuple[Entrant, ...]
    runs: tuple[RunSummary, ...]
    citations: tuple[Citation, ...] = ()
    times: tuple[float, ...] = ()
    unfinished: int = 0
    """Runs that were still queued or running."""
    question: Question | None = None

    def pack(self) -> bytes:
        return zlib.compress(_CODEC.dump_json(self))

    @staticmethod
    def unpack(data: bytes) -> Snapshot:
        text = zlib.decompress(data)
        return _CODEC.validate_json(text if text.startswith(b'{"format":3,') else _upgraded(text))


def _upgraded(text: bytes) -> str:
    """A snapshot of format 1 or 2 in the present format. Its ranks and verdict stay as they were."""
    stored = json.loads(text)
    stored["runs"], stored["instances"] = stored.pop("trials"), stored.pop("subjects")
    for citation in stored.get("citations", ()):
        citation["instances"] = citation.pop("subjects")
    for run in stored["runs"]:
        run["instance"] = run.pop("subject")
        run["shortfall"] = [0, *run.get("shortfall", (0, 0, 0))][-4:]  # it has gained a first part
        if run["outcome"] == "stopped":  # format 1 ranked these with the failed
            run["outcome"] = "failed"
    return json.dumps(stored | {"format": 3})


_CODEC = TypeAdapter(Snapshot)
