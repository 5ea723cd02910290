"""The arguments that name a problem: a file, and rules to change."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from solvers.benchmarking.loading import Loaded, load_bytes, read_file, settle_rules
from solvers.cli import spreadsheets
from solvers.cli.output import say
from solvers.cli.roads import add_map_arguments, finder, with_roads
from solvers.io import is_benchmark_format, opening
from solvers.io.spreadsheets import Reading
from solvers.io.spreadsheets.builder.problem import SPLIT_BY_DEFAULT
from solvers.io.vroom import is_vroom
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.rules import HOURLY_SPEED, RULES, Backhauls, Balance, Objective, Rule, Split
from solvers.model.wording import describe_rules
from solvers.roads.addresses.lists import AddressList, place_in_file
from solvers.roads.measuring import holds_on_roads


def add_problem_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a benchmark file, a VROOM problem or a spreadsheet"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    zone = "such as Europe/Berlin: Unix times and times with an offset are shown in it"
    parser.add_argument("--time-zone", type=_time_zone, metavar="NAME", help=zone)
    about = "Each comes from its flag, else from the recognised benchmark's convention, else from the file."
    add = parser.add_argument_group("rules", about).add_argument
    for rule in (rule for rule in RULES.values() if rule.name != "split"):
        flag, use = rule.flag or f"--{rule.name.replace('_', '-')}", rule.description
        add(flag, **{"dest": rule.name, "help": use, **_values_of(rule), **_OWN_FORMS.get(rule.name, {})})
    first = "the same as --backhauls last"
    add("--deliveries-first", dest="backhauls", action="store_const", const=Backhauls.LAST, help=first)
    for flag, (split, use) in _SPLITS.items():
        add(flag, dest="split", action="store_const", const=split, help=use)
    add("--depot", metavar="ID", help="the node to start from, by the file's own id")
    spreadsheets.add_arguments(parser)
    add_map_arguments(parser)


def _values_of(rule: Rule) -> dict[str, Any]:
    if rule.choices:
        labels = "; ".join(f"{choice}: {choice.label.lower()}" for choice in rule.choices)
        return {"choices": list(rule.words), "help": f"{rule.meaning} {labels}."}
    if rule.annotation is bool:
        return {"action": BooleanOptionalAction}
    if rule.is_text:
        return {"action": "append", "metavar": "FROM-TO=FACTOR,..."}
    return {"type": float, "metavar": ("K" if rule.is_whole else "X") + "|inf" * rule.is_limit}


def load(args: Namespace, data: bytes | None = None) -> Loaded:
    data = read_file(args.file) if data is None else data
    if is_benchmark_format(data):
        if isinstance(args.capacity, tuple) or args.vehicles:
            cause = "--vehicles and several capacities are for spreadsheets"
            raise InputError(f"{args.file.name} gives its own vehicles and loads: {cause}.")
        changes = _rule_changes(args)
        if "speed" in changes and is_vroom(opening(data), data):
            changes[HOURLY_SPEED] = changes.pop("speed")
        return _announced(load_bytes(data, args.file.name, args.depot, changes, args.time_zone), args)
    addresses = addresses_for(args)
    return with_rules(read_list(data, args, addresses), addresses, args)


def read_list(data: bytes, args: Namespace, addresses: AddressList | None) -> Reading:
    return spreadsheets.read_as_flagged(data, args, addresses, _rule_changes(args))


def addresses_for(args: Namespace) -> AddressList | None:
    return AddressList(finder(args)) if args.map else None


def with_rules(reading: Reading, addresses: AddressList | None, args: Namespace) -> Loaded:
    """A spreadsheet's problem under the flags. Its reader has applied the capacities and the speed."""
    if (problem := reading.problem) is None:
        raise InputError(spreadsheets.complaint(reading))
    findings = reading.findings
    for note in filter(holds_on_roads, findings.notes) if args.map else findings.notes:
        if not (args.split is Split.NEVER and note.startswith(SPLIT_BY_DEFAULT)):
            say(note)
    changes = {
        name: value for name, value in _rule_changes(args).items() if name not in ("capacity", "speed")
    }
    warnings = (*findings.warnings, *(addresses.warnings(reading.records.nodes) if addresses else ()))
    rows = list(map(place_in_file, reading.records.nodes))
    return _announced(replace(settle_rules(problem, changes), warnings=warnings), args, rows)


def _announced(loaded: Loaded, args: Namespace, rows: Sequence[str] = ()) -> Loaded:
    loaded = with_roads(loaded, args, rows)
    loaded = replace(loaded, warnings=(*loaded.warnings, *_idle_flags(loaded.problem, args)))
    for warning in loaded.warnings:
        say(warning)
    if loaded.recognition:
        benchmark = loaded.recognition.benchmark
        rules = ", ".join(describe_rules(loaded.problem))
        remark = "" if loaded.best_known else " No best-known value is published for these rules."
        say(f"Recognised {benchmark.name} ({benchmark.set}). Rules: {rules}.{remark}")
    elif traffic := loaded.problem.rules.traffic:
        say(f"Driving takes so many times as long: {traffic.in_words}.")
    return loaded


def _idle_flags(problem: Problem, args: Namespace) -> Iterator[str]:
    if args.rounding and not problem.metric.takes_rounding:
        yield "--rounding has no effect here: it applies to distances in the plane."
    if args.avoid and not args.map:
        yield "--avoid has no effect without --map."
    if args.speed and problem.durations is not None:
        yield "--speed has no effect here: the travel times are given."
    if args.traffic and problem.rules.traffic:
        if not any(map(problem.traffic_for, problem.fleet.kinds)):
            yield "--traffic has no effect here: it slows motor vehicles only."
        elif not problem.clock_times:
            yield "This problem has no times of day, so --traffic takes its times as minutes from midnight."
    if args.balance_weight is not None and problem.rules.balance is Balance.NONE:
        yield "--balance-weight has no effect without --balance."
    if args.objective == Objective.PRIORITY and problem.priority is None:
        yield "No stop has a priority, so --objective priority has nothing to put first."


def _rule_changes(args: Namespace) -> dict[str, Any]:
    changes = {name: value for name in RULES if (value := getattr(args, name)) is not None}
    if changes.get("max_vehicles") == math.inf:
        changes["max_vehicles"] = None
    if args.traffic:
        changes["traffic"] = ";".join(args.traffic)
    return changes


def _capacity(text: str) -> float | tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(",")))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number, nor numbers with commas between them") from None
    return values if len(values) > 1 else values[0]


def _time_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (LookupError, ValueError, OSError):
        raise ArgumentTypeError(f"{name!r} is not the name of a time zone, such as Europe/Berlin") from None


_SPLITS = {
    "--split": (Split.ANY, "Any order may be shared among vehicles, where that saves cost."),
    "--split-oversize": (
        Split.OVERSIZE,
        "Split the orders that no vehicle can carry. The default, but for VROOM.",
    ),
    "--no-split": (Split.NEVER, "No order is split."),
}
_OWN_FORMS: dict[str, dict[str, Any]] = {
    "capacity": {
        "type": _capacity,
        "metavar": "Q,Q...",
        "help": f"{RULES['capacity'].meaning} One for each load column, from left to right.",
    },
    "speed": {"help": f"{RULES['speed'].meaning} Distance an hour, or in a benchmark a unit of time."},
}
