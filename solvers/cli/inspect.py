"""Show a file as it is understood."""

from __future__ import annotations

import hashlib
import json
from argparse import Namespace
from typing import Any

from solvers.benchmarking.library.fingerprint import fingerprint, has_fleet_fields
from solvers.benchmarking.loading import Loaded, read_file
from solvers.cli.output import Exit, best_known_fields, print_json, say
from solvers.cli.problems import add_problem_arguments as add_arguments
from solvers.cli.problems import addresses_for, load, read_list, with_rules
from solvers.cli.spreadsheets import worded
from solvers.diagnostics.infeasibility import fleet_lower_bound, impossibilities
from solvers.io import is_benchmark_format
from solvers.io.spreadsheets import Reading
from solvers.model.problem import Problem
from solvers.model.wording import amount, describe_rules

__all__ = ["add_arguments", "run"]


def run(args: Namespace) -> Exit:
    data = read_file(args.file)
    if is_benchmark_format(data):
        fields = _describe(load(args, data), args.json)
    else:
        addresses = addresses_for(args)
        reading = read_list(data, args, addresses)
        # A list that still lacks its depot has no Problem yet, but it has totals.
        has_totals = not (
            reading.findings.faults or any(question.affects_totals for question in reading.questions)
        )
        is_open = reading.problem is None and has_totals
        fields = _totals(reading) if is_open else _describe(with_rules(reading, addresses, args), args.json)
        fields |= {"mapping": _mapping(reading)} if args.json else {}
    if args.json:
        print_json(fields)
    else:
        for name, value in fields.items():
            if name != "warnings":  # they are on standard error already
                print(f"{name.replace('_', ' ').capitalize():<19}{_as_text(value)}")
    return Exit.DONE


def _totals(reading: Reading) -> dict[str, Any]:
    findings, depots = reading.findings, reading.records.depots
    for note in (*findings.notes, *findings.warnings):
        say(note)
    return {
        "customers": len(reading.records.customers),
        "total_demand": reading.total_demand,
        "depot": depots[0].id if depots else None,
        "coordinates": reading.coordinates,
        "digest": reading.digest,
        "questions": [worded(question) for question in reading.questions],
        "warnings": list(findings.warnings),
    }


def _mapping(reading: Reading) -> list[dict[str, Any]]:
    return [
        {"entry": entry.path, "value": entry.value, "state": entry.state} for entry in reading.mapping.entries
    ]


def _describe(loaded: Loaded, as_json: bool) -> dict[str, Any]:
    problem = loaded.problem
    return {
        "kind": problem.kind,
        "customers": problem.customers,
        "total_demand": round(problem.total_demand, 9),
        "depot": problem.ids[0],
        "coordinates": problem.coordinates,
        **(_fleet_fields(problem) if has_fleet_fields(problem) else {}),
        "rules": problem.rules.to_json() if as_json else ", ".join(describe_rules(problem)),
        "fleet_lower_bound": fleet_lower_bound(problem),
        "impossible": impossibilities(problem),
        "best_known": best_known_fields(loaded),
        "fingerprint": fingerprint(problem),
        "digest": _digest(problem),
        "warnings": list(loaded.warnings),
    }


def _fleet_fields(problem: Problem) -> dict[str, Any]:
    totals = problem.deliveries[problem.depots :].sum(axis=0).round(9).tolist()
    return {
        "depots": problem.depots,
        "fleet": problem.fleet.size,
        "loads": {problem.load_name(index): total for index, total in enumerate(totals)},
        "shipments": len(problem.shipments),
    }


def _digest(problem: Problem) -> str:
    """A hash of the values read. Unlike the fingerprint, it covers order, ids, names and rules."""
    digest = hashlib.sha256(json.dumps([problem.ids, problem.names, problem.rules.to_stored_json()]).encode())
    for values in (
        problem.coords,
        problem.matrix,
        problem.demand,
        problem.service,
        problem.ready,
        problem.due,
    ):
        if values is not None:
            digest.update((values.round(9) + 0.0).astype("<f8").tobytes())
    if has_fleet_fields(problem):
        vehicles = [(vehicle.name, vehicle.count, vehicle.capacity) for vehicle in problem.vehicles]
        digest.update(json.dumps([fingerprint(problem), vehicles, problem.load_names]).encode())
    return digest.hexdigest()[:24]


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_as_text(part)}" for name, part in value.items())
    if isinstance(value, list):
        return ("\n" + " " * 19).join(map(_as_text, value)) or "–"
    return amount(value) if isinstance(value, float) else "–" if value is None else str(value)
