"""Creating and deleting instances."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath
from typing import Any

from django.db import transaction

from solvers import Feature, Problem, Rules
from solvers.benchmarking.library import Recognition, recognise
from solvers.diagnostics import impossibilities
from solvers.io import day_of, read_problem
from vrpweb.accounts.measures import is_vroom
from vrpweb.accounts.models import Team, User
from vrpweb.instances.datasets import delete_if_unused, store_dataset
from vrpweb.instances.models import NAME_LENGTH, Dataset, Instance, problem_as_read
from vrpweb.instances.ticks import key_of, team_ticks
from vrpweb.instances.traffic import with_team_traffic
from vrpweb.instances.variants import variant_name

_SEPARATORS = (",", ";", "\t", "|")
_FROM_THE_UPLOAD = (
    "is_customer_list",
    "warnings",
    "csv_separator",
    "decimal_mark",
    "load_unit",
    "day",
    "column_ticks",
    "roads",
)


def store_problem(
    team: Team,
    user: User | None,
    problem: Problem,
    *,
    filename: str = "",
    original: bytes = b"",
    name: str = "",
    origin: str = Instance.Origin.UPLOAD,
    warnings: Sequence[str] = (),
    csv_separator: str = "",
    decimal_mark: str = "",
    load_unit: str = "",
    day: date | None = None,
    roads: Mapping[str, Any] | None = None,
    drivers_columns: Collection[str] | None = None,
    like: Instance | None = None,
) -> Instance:
    """Keep a problem under its own rules. Storing the same thing again returns the first.

    `drivers_columns` are the titles of its `extras` that drivers see, in place of the allow-list's. What
    the team has ticked or unticked goes before either. `like` has much the same places, so only what
    differs from its matrices is stored.
    """
    listed = {} if drivers_columns is None else {key_of(t): t in drivers_columns for t in problem.extras}
    dataset = store_dataset(team, user, problem, _printable(filename, 255), original, like)
    name = name or problem.name or PurePath(filename).stem
    # A workbook has no separator, and where decimals take a comma Excel expects a semicolon.
    usual_separator = ";" if decimal_mark == "," else ","
    upload = {
        "is_customer_list": origin not in (Instance.Origin.BUILT_IN, Instance.Origin.LIBRARY),
        "warnings": _sentences(warnings),
        "csv_separator": csv_separator if csv_separator in _SEPARATORS else usual_separator,
        "decimal_mark": decimal_mark or ".",
        "load_unit": _printable("".join(problem.load_names) or load_unit, 40)
        if problem.dimensions == 1
        else "",
        "day": day,
        "column_ticks": listed | team_ticks(team.pk),
        "roads": roads,
    }
    return _store_instance(dataset, user, problem, recognise(problem, dataset.sha256), name, origin, upload)


def store_file(
    team: Team,
    user: User | None,
    data: bytes,
    filename: str,
    *,
    name: str = "",
    depot: str | None = None,
    origin: str = Instance.Origin.UPLOAD,
    every_convention: bool = False,
    changes: Mapping[str, Any] | None = None,
) -> list[Instance]:
    """Keep a benchmark file or a VROOM problem. A known benchmark gets the rules of its published value."""
    warnings: list[str] = []
    problem = read_problem(data, filename, depot, warnings, team.time_zone)
    found = recognise(problem, hashlib.sha256(data).hexdigest())
    conventions = [known.rules for known in found.conventions] if found else []
    usual, *others = conventions or [problem.rules]
    first = usual.changed(
        with_team_traffic(team, problem, day_of(problem), changes), problem.has_hourly_speed
    )
    dataset = store_dataset(team, user, problem, _printable(filename, 255), data)
    stem = (found.benchmark.name if found else problem.name) or PurePath(filename).stem
    # Benchmarks count time in units of their own, so a file with clock times holds someone's orders.
    upload = {
        "is_customer_list": problem.clock_times,
        "warnings": _sentences(warnings),
        "column_ticks": team_ticks(team.pk),
        "day": day_of(problem),
    }
    return [
        _store_instance(
            dataset,
            user,
            replace(problem, rules=rules),
            found,
            name or variant_name(stem, usual, rules),
            origin,
            upload,
        )
        for rules in [first, *(others if every_convention else [])]
    ]


def make_variant(instance: Instance, user: User | None, rules: Rules, name: str = "") -> Instance:
    """An instance with the same customers under other rules. The original and its runs stay as they are."""
    dataset = Dataset.objects.only("team", "sha256").get(pk=instance.dataset_id)
    siblings = list(dataset.instances.order_by("id"))
    if not name and (same := [sibling for sibling in siblings if sibling.rules == rules]):
        return same[0]
    as_read = problem_as_read(dataset.pk)
    name = name or variant_name(siblings[0].name, siblings[0].rules, rules, instance.has_costs)
    found = recognise(as_read, dataset.sha256)
    upload = {field: getattr(instance, field) for field in _FROM_THE_UPLOAD}
    varied = replace(as_read, rules=rules)
    return _store_instance(dataset, user, varied, found, name, Instance.Origin.VARIANT, upload)


@transaction.atomic
def delete_instance(instance: Instance) -> None:
    """Delete an instance with its runs, and its data too unless a variant still uses that."""
    Instance.objects.select_for_update().filter(pk=instance.pk).first()  # a study may be adding runs to it
    instance.delete()
    delete_if_unused(instance.team_id, instance.dataset_id)


def _printable(text: str, length: int) -> str:
    return " ".join("".join(mark if mark.isprintable() else " " for mark in text).split())[:length]


def _sentences(warnings: Sequence[str]) -> list[str]:
    return [_printable(warning, 2000) for warning in warnings]


def _store_instance(
    dataset: Dataset,
    user: User | None,
    problem: Problem,
    found: Recognition | None,
    name: str,
    origin: str,
    upload: Mapping[str, Any],
) -> Instance:
    name = _printable(name, NAME_LENGTH) or "Untitled"
    for stored in dataset.instances.filter(name=name):
        if stored.rules == problem.rules:
            # A later release may have more to say about the same file.
            dataset.instances.filter(pk=stored.pk).update(**upload)
            stored.refresh_from_db(fields=list(upload))
            return stored
    known = found.best_known(problem.rules) if found else None
    return Instance.objects.create(
        team_id=dataset.team_id,
        created_by=user,
        name=name,
        origin=origin,
        dataset=dataset,
        rule_values=problem.rules.to_json(),
        impossibilities=list(impossibilities(problem)),
        kind=problem.kind,
        customers=problem.customers,
        total_demand=problem.total_demand,
        has_windows=problem.has_windows,
        is_symmetric=problem.is_symmetric,
        metric=problem.metric,
        distance_unit=problem.distance_unit,
        clock_times=problem.clock_times,
        features=[feature.value for feature in Feature if feature in problem.features],
        has_costs=problem.has_costs,
        is_vroom=is_vroom(problem),
        benchmark_set=found.benchmark.set if found else "",
        benchmark_name=found.benchmark.name if found else "",
        known_vehicles=known.vehicles if known else None,
        known_cost=known.cost if known else None,
        known_source=known.source if known else "",
        **upload,
    )
