"""The catalogue: public benchmark files and their best-known values."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

from solvers.errors import InputError
from solvers.library.gap import Gap
from solvers.library.tables import read_table
from solvers.rules import Objective, Rounding, Rules

SET_AUTHORS = {
    "tsplib": "Reinelt (1991)",
    "cmt": "Christofides, Mingozzi and Toth (1979)",
    "golden": "Golden, Wasil, Kelly and Chao (1998)",
    "x": "Uchoa et al. (2017)",
    "xxl": "Arnold, Gendreau and Sörensen (2019)",
    "solomon": "Solomon (1987)",
    "gh200": "Gehring and Homberger (1999)",
    "gh1000": "Gehring and Homberger (1999)",
    "ovrp": "Christofides, Mingozzi and Toth (1979); Li, Golden and Wasil (2007); Augerat; "
    "Christofides and Eilon; Fisher; as packaged for LKH-3 by Helsgaun",
}


@dataclass(frozen=True, kw_only=True)
class Record:
    """A best-known value, and how its convention departs from the file."""

    objective: Objective
    rounding: Rounding | None  # None: GEO, ATT or a matrix
    max_duration: float | None  # None: the file's
    vehicles: int
    distance: float
    source: str
    rechecked: bool  # re-costed from its routes, rather than a published figure alone


@dataclass(frozen=True, kw_only=True)
class BestKnown:
    set: str
    name: str
    rules: Rules
    vehicles: int
    distance: float
    source: str

    def gap(self, vehicles: int, distance: float) -> Gap:
        return Gap.between(self.rules.objective, vehicles, distance, self.vehicles, self.distance)


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    set: str
    name: str
    file: str
    kind: str
    customers: int
    bytes: int
    sha256: str
    url: str
    records: tuple[Record, ...]
    """One for each convention, the default first."""
    fingerprint: str
    file_rules: Rules | None
    """With `fingerprint`, unknown for a file that is catalogued by its hash alone."""

    def conventions(self, file_rules: Rules) -> tuple[BestKnown, ...]:
        return tuple(
            BestKnown(
                set=self.set,
                name=self.name,
                rules=replace(
                    file_rules,
                    objective=record.objective,
                    rounding=record.rounding or file_rules.rounding,
                    max_duration=record.max_duration or file_rules.max_duration,
                    # The open files' VEHICLES line is a setting of LKH, not a rule of the benchmark.
                    max_vehicles=None if self.kind == "OVRP" else file_rules.max_vehicles,
                ),
                vehicles=record.vehicles,
                distance=record.distance,
                source=record.source,
            )
            for record in self.records
        )


@cache
def catalogue() -> tuple[Benchmark, ...]:
    records = defaultdict(list)
    for row in read_table("best_known.csv"):
        records[row["set"], row["name"]].append(_record(row))
    return tuple(
        Benchmark(
            set=row["set"],
            name=row["name"],
            file=row["file"],
            kind=row["kind"],
            customers=int(row["customers"]),
            bytes=int(row["bytes"]),
            sha256=row["sha256"],
            url=row["url"],
            records=tuple(records[row["set"], row["name"]]),
            fingerprint=row["fingerprint"],
            file_rules=_file_rules(row) if row["fingerprint"] else None,
        )
        for row in read_table("files.csv")
    )


def find_benchmark(name: str) -> Benchmark:
    """By catalogue name, in any case."""
    for benchmark in catalogue():
        if benchmark.name.casefold() == name.casefold():
            return benchmark
    raise InputError(f"The catalogue has no benchmark named {name!r}.")


def _record(row: dict[str, str]) -> Record:
    return Record(
        objective=Objective(row["objective"]),
        rounding=Rounding(row["rounding"]) if row["rounding"] else None,
        max_duration=float(row["max_duration"]) if row["max_duration"] else None,
        vehicles=int(row["vehicles"]),
        distance=float(row["distance"]),
        source=row["source"],
        rechecked=row["checked"] == "routes",
    )


def _file_rules(row: dict[str, str]) -> Rules:
    return Rules(
        capacity=float(row["capacity"] or "inf"),
        max_duration=float(row["max_duration"] or "inf"),
        max_vehicles=int(row["max_vehicles"]) if row["max_vehicles"] else None,
        open_routes=row["kind"] == "OVRP",
        rounding=Rounding(row["rounding"]),
    )
