"""Recognises a benchmark by its hash or its content.

The name only decides between files with the same content.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

from solvers.benchmarking.library.benchmarks import (
    FLEET_SETS,
    Benchmark,
    BestKnown,
    catalogue,
    find_benchmark,
)
from solvers.benchmarking.library.fingerprint import fingerprint, has_fleet_fields
from solvers.benchmarking.library.generated import generated_benchmarks
from solvers.model.problem import Problem
from solvers.model.rules import Objective, Rounding, Rules, Split


@dataclass(frozen=True)
class Recognition:
    benchmark: Benchmark
    conventions: tuple[BestKnown, ...]
    """The rules to solve this file under, the default first."""
    _known: tuple[BestKnown, ...]
    """Every best-known value for this data, under any name: CMT1 with open routes is C1."""
    _takes_rounding: bool

    def best_known(self, rules: Rules) -> BestKnown | None:
        """The value that was published for exactly these rules, if there is one."""
        return next((best for best in self._known if self._same(rules, best.rules)), None)

    def _same(self, rules: Rules, published: Rules) -> bool:
        if rules.split is Split.NEVER:  # every published order fits a vehicle
            rules = replace(rules, split=published.split)
        if not self._takes_rounding:
            rules = replace(rules, rounding=published.rounding)
        if math.isinf(rules.max_duration):
            rules = replace(rules, waiting_counts=published.waiting_counts)
        if self.benchmark.kind in ("TSP", "ATSP") and rules.objective is not Objective.PRIORITY:
            rules = replace(rules, objective=published.objective)
        elif rules.max_vehicles is None:  # the time-window files' fleets are too large to bind
            rules = replace(rules, max_vehicles=published.max_vehicles)
        return rules == published


def recognise(problem: Problem, sha256: str = "") -> Recognition | None:
    """The benchmark that a problem is, if any.

    Pass the problem as read, and its file's hash. A file with an edited rule is another problem.
    """
    alike = _by_fingerprint().get(fingerprint(problem), []) if problem.customers in _sizes() else []
    benchmark = _by_hash().get(sha256)
    if benchmark is None or (benchmark.set in FLEET_SETS) != has_fleet_fields(problem):
        candidates = [other for other in alike if _has_rules_of(other, problem.rules)]
        benchmark = max(candidates, key=lambda other: _likeness(other, problem), default=None)
    if benchmark is None:
        return None
    known = list(benchmark.conventions(benchmark.file_rules or problem.rules))
    known += [best for other in alike if other.file_rules for best in other.conventions(other.file_rules)]
    conventions = benchmark.conventions(problem.rules)
    if (published := benchmark.file_rules) and published.max_vehicles != problem.rules.max_vehicles:
        # A copy's own VEHICLES line keeps the record, if the record's routes keep to it.
        most = published.max_vehicles or math.inf
        known += [
            best
            for best, record in zip(conventions, benchmark.records, strict=True)
            if (record.rechecked or record.objective is Objective.VEHICLES)
            and best.vehicles <= (best.rules.max_vehicles or 0) <= most
        ]
    return Recognition(benchmark, conventions, tuple(known), problem.metric.takes_rounding)


def _likeness(benchmark: Benchmark, problem: Problem) -> tuple[bool, bool]:
    """A key that ranks benchmarks with the same data: by name, then by keeping the file's rounding.

    E-n51-k5 is CMT1 with rounded legs, and both files say EUC_2D.
    """
    is_named = problem.name.casefold().removesuffix(".vrp") == benchmark.name.casefold()
    keeps_rounding = any(record.rounding in (None, problem.rules.rounding) for record in benchmark.records)
    return is_named, keeps_rounding


def _has_rules_of(benchmark: Benchmark, rules: Rules) -> bool:
    """Whether each rule is the benchmark file's or one of its conventions'. The fleet is left as given."""
    assert benchmark.file_rules
    forms = [benchmark.file_rules, *(best.rules for best in benchmark.conventions(benchmark.file_rules))]
    # Copies in other formats say EUC_2D whatever the convention.
    roundings = {form.rounding for form in forms} | ({Rounding.ROUND} if benchmark.kind != "TSP" else set())
    return rules.rounding in roundings and all(
        getattr(rules, name) in [getattr(form, name) for form in forms]
        for name in ("capacity", "max_duration", "open_routes", "speed", "backhauls")
    )


@cache
def _by_hash() -> dict[str, Benchmark]:
    return {benchmark.sha256: benchmark for benchmark in catalogue()}


@cache
def _sizes() -> frozenset[int]:
    return frozenset(benchmark.customers for benchmark in catalogue())


@cache
def _by_fingerprint() -> dict[str, list[Benchmark]]:
    index = defaultdict(list)
    for benchmark in catalogue():
        if benchmark.fingerprint:
            index[benchmark.fingerprint].append(benchmark)
    for problem in generated_benchmarks():
        index[fingerprint(problem)].append(find_benchmark(problem.name))
    return dict(index)
