"""The catalogue as a team sees it: what is installed, and the team's own best beside each published value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from solvers import Objective, Rounding
from solvers.benchmarking.library import SET_AUTHORS, Benchmark, Gap, Record
from vrpweb.accounts.models import Team
from vrpweb.instances.library.holdings import (
    Holdings,
    Key,
    benchmark_sets,
    convention_key,
    find_set,
    record_key,
)
from vrpweb.instances.models import Instance

_FLEET_RULES = {
    "hfvrp": "Mixed vehicles with their own costs",
    "mdvrptw": "Several depots, time windows",
    "sdvrptw": "Allowed vehicles, time windows",
    "pcvrptw": "Optional stops with prizes, time windows",
    "mtvrptwr": "Reloads, release times, time windows",
    "vrpb": "Deliveries before collections",
    "lilim": "Shipments, time windows",
}
_ROUNDINGS = {Rounding.ROUND: "rounded", Rounding.DIMACS: "DIMACS", None: "matrix"}
_SETS_WITH_COSTS = ("hfvrp", "pcvrptw")


@dataclass(frozen=True)
class Shelf:
    name: str
    authors: str
    kind: str
    rules: str
    """What a fleet set is about."""
    files: int
    installed: int
    smallest: int
    largest: int
    missing_bytes: int
    conventions: list[str]


@dataclass(frozen=True)
class TeamBest:
    """The best verified run on an instance that has a published value."""

    instance: Instance
    run_id: int
    label: str
    vehicles: int
    cost: float
    gap: Gap


@dataclass(frozen=True)
class Entry:
    benchmark: Benchmark
    record: Record
    convention: str
    instance: Instance | None
    best: TeamBest | None


def shelves(team: Team) -> list[Shelf]:
    holdings = Holdings(team)
    return [
        Shelf(
            name=name,
            authors=SET_AUTHORS[name],
            kind=members[0].kind,
            rules=_FLEET_RULES.get(name, ""),
            files=len(members),
            installed=sum(map(holdings.has, members)),
            smallest=min(benchmark.customers for benchmark in members),
            largest=max(benchmark.customers for benchmark in members),
            missing_bytes=sum(benchmark.bytes for benchmark in members if not holdings.has(benchmark)),
            conventions=list(dict.fromkeys(_convention(b, record) for b in members for record in b.records)),
        )
        for name, members in benchmark_sets().items()
    ]


def entries(team: Team, name: str) -> list[Entry]:
    members, holdings = find_set(name), Holdings(team)
    bests = _bests(team, Q(benchmark_set=members[0].set))
    return [
        Entry(b, record, _convention(b, record), holdings.under(b, record), bests.get(record_key(b, record)))
        for b in members
        for record in b.records
    ]


def team_records(team: Team) -> list[TeamBest]:
    """The verified solutions that beat a published value."""
    return list(_bests(team, Q(runs__gap__lt=0) | Q(runs__extra_vehicles__lt=0)).values())


def _bests(team: Team, among: Q) -> dict[Key, TeamBest]:
    # Through the relation alone: instances do not import runs.
    complete = Q(runs__cost__isnull=False, runs__missed_required=0, runs__missed_optional=0)
    solved = Instance.objects.filter(among, complete, team=team, known_cost__isnull=False)
    same = ("benchmark_set", "benchmark_name", "rule_values__objective", "known_cost")
    rows: Any = solved.order_by(*same, "runs__ranked_vehicles", "runs__cost", "runs__id").distinct(*same)
    found = list(rows.values_list("id", "runs__id", "runs__label", "runs__vehicles", "runs__cost"))
    instances = Instance.objects.in_bulk([row[0] for row in found])
    bests = {}
    for pk, run, label, vehicles, cost in found:
        if known := instances[pk].best_known:
            best = TeamBest(instances[pk], run, label, vehicles, cost, known.gap(vehicles, cost))
            bests[convention_key(instances[pk])] = best
    return bests


def _convention(benchmark: Benchmark, record: Record) -> str:
    if benchmark.kind in ("TSP", "ATSP"):
        return "the file's distances"
    rounding = _ROUNDINGS.get(record.rounding, str(record.rounding))
    if record.objective is Objective.VEHICLES:
        return f"{rounding}, vehicles first"
    return f"{rounding}, by {'cost' if benchmark.set in _SETS_WITH_COSTS else 'distance'}"
