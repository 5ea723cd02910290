"""Every way an instance comes to be, or goes."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from django.db import transaction

from solvers import Problem, Rules
from solvers.feasibility import impossibilities
from solvers.formats import read_problem
from solvers.formats.storage import pack
from solvers.library import Recognition, recognise
from vrpweb.accounts.models import Team, User
from vrpweb.instances.models import NAME_LENGTH, Dataset, Instance, problem_as_read
from vrpweb.instances.variants import variant_name


def store_problem(
    team: Team,
    user: User | None,
    problem: Problem,
    *,
    filename: str = "",
    original: bytes = b"",
    name: str = "",
    origin: str = Instance.Origin.UPLOAD,
) -> Instance:
    """Keep a problem under its own rules. Storing the same thing again returns the first."""
    dataset = _store_dataset(team, user, problem, filename, original)
    name = name or problem.name or PurePath(filename).stem
    return _store_instance(dataset, user, problem, recognise(problem, dataset.sha256), name, origin)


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
    """Keep a TSPLIB, VRPLIB or Solomon file. A known benchmark gets the rules of its published value."""
    problem = read_problem(data, filename, depot)
    found = recognise(problem, hashlib.sha256(data).hexdigest())
    conventions = [known.rules for known in found.conventions] if found else []
    usual, *others = conventions or [problem.rules]
    first = changed_rules(usual, changes or {})
    dataset = _store_dataset(team, user, problem, filename, data)
    stem = (found.benchmark.name if found else problem.name) or PurePath(filename).stem
    return [
        _store_instance(
            dataset,
            user,
            replace(problem, rules=rules),
            found,
            name or variant_name(stem, usual, rules),
            origin,
        )
        for rules in [first, *(others if every_convention else [])]
    ]


def changed_rules(rules: Rules, changes: Mapping[str, Any]) -> Rules:
    """`changes` are as in JSON: None lifts a limit."""
    return Rules.from_json({**rules.to_json(), **changes})


def make_variant(instance: Instance, user: User | None, rules: Rules, name: str = "") -> Instance:
    """The same customers under other rules. The instance and its runs stay as they are."""
    dataset = Dataset.objects.only("team", "sha256").get(pk=instance.dataset_id)
    siblings = list(dataset.instances.order_by("id"))
    if not name and (same := [sibling for sibling in siblings if sibling.rules == rules]):
        return same[0]
    as_read = problem_as_read(dataset.pk)
    name = name or variant_name(siblings[0].name, siblings[0].rules, rules)
    found = recognise(as_read, dataset.sha256)
    return _store_instance(dataset, user, replace(as_read, rules=rules), found, name, Instance.Origin.VARIANT)


@transaction.atomic
def delete_instance(instance: Instance) -> None:
    """Its runs go with it, and its data too unless a variant still uses that."""
    instance.delete()
    Dataset.objects.filter(pk=instance.dataset_id, instances=None).only("id").delete()


def _printable(text: str, length: int) -> str:
    return " ".join("".join(mark if mark.isprintable() else " " for mark in text).split())[:length]


def _store_dataset(
    team: Team, user: User | None, problem: Problem, filename: str, original: bytes
) -> Dataset:
    packed = pack(problem)
    sha256 = hashlib.sha256(original).hexdigest() if original else ""
    digest = hashlib.sha256(packed)
    digest.update(sha256.encode())
    contents = {"packed": packed, "packed_size": len(packed), "original": original, "sha256": sha256}
    dataset, _ = Dataset.objects.only("team", "sha256").get_or_create(
        team=team,
        digest=digest.hexdigest(),
        defaults={"created_by": user, "filename": _printable(filename, 255), **contents},
    )
    return dataset


def _store_instance(
    dataset: Dataset, user: User | None, problem: Problem, found: Recognition | None, name: str, origin: str
) -> Instance:
    name = _printable(name, NAME_LENGTH) or "Untitled"
    for stored in dataset.instances.filter(name=name):
        if stored.rules == problem.rules:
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
        benchmark_set=found.benchmark.set if found else "",
        benchmark_name=found.benchmark.name if found else "",
        known_vehicles=known.vehicles if known else None,
        known_distance=known.distance if known else None,
        known_source=known.source if known else "",
    )
