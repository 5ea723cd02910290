"""The spreadsheet reader's choices as flags, and its questions as messages that name them."""

from __future__ import annotations

import argparse
import math
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from solvers.benchmarking.loading import read_file
from solvers.io.spreadsheets import (
    Choices,
    Context,
    Entry,
    Locate,
    Reading,
    Role,
    Upload,
    read_sheet,
    row_numbers,
)
from solvers.model.errors import InputError

_FAULTS_SHOWN = 20
# The help text of each field of `Choices` that takes one word.
_ONE_OF = {
    "separator": "between the cells of a row",
    "decimal": "the decimal mark",
    "hidden_rows": "for rows that the workbook hides or strikes through",
    "odd_rows": "for rows that look like totals or remarks",
    "repeated_rows": "how rows count that repeat an order and its amounts",
    "blank_amounts": "for orders whose amount is empty",
    "remark_times": "whether times in remarks limit the arrival",
    "unread_rules": "for rules beside the list that are not read from there",
    "row_holds": "whether a row is one stop, or a pickup and its drop",
    "coordinates": "what they are, from left to right",
    "swapped_points": "for single points that seem swapped",
    "far_points": "for points far from all others",
    "time_unit": "of windows written as bare numbers",
    "date_order": "whether the day, the month or the year comes first",
    "priority_order": "which number is the most important",
    "lone_ends": "for shipments with only one end",
    "depot_hours": "which of a depot's windows is the working day",
    "depot_demand": "what an amount in the depot's row is",
    "vehicles_at": "of several depots, where the vehicles are if they name none",
    "matrix_unit": "of the matrix's numbers",
    "duration_unit": "of travel times beside distances",
    "blank_legs": "for legs that a matrix gives one way only",
}
# Each keyed field's flag, form and help text. In the first two the value comes first.
_PAIRS = {
    "columns": ("--column", "ROLE=HEADER", f"what a column holds: {', '.join(Role)}"),
    "tables": (
        "--table",
        "KIND=NAME",
        "what a sheet or file holds: places, depots, vehicles, matrix, settings, ignore",
    ),
    "header_rows": ("--header-of", "NAME=ROW", "the header of another sheet or file"),
    "units": ("--unit", "HEADER=UNIT", "such as kg, t, min, h or mi"),
    "matches": (
        "--match",
        "HEADER=OTHER",
        "the load that a capacity limits, or a key's column among the places",
    ),
    "ends": ("--end", "HEADER=pickup|drop|both", "where a row is a shipment, the end that a column is about"),
    "only": (
        "--only",
        "HEADER=VALUE",
        "plan only the rows with this value, such as one date; * for all together",
    ),
}
_VALUE_FIRST = ("columns", "tables")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = (
        "Needed only where the file leaves something open. A HEADER may be a column's letter. "
        "Write that of another table like 'vehicles!Capacity'."
    )
    add = parser.add_argument_group("spreadsheets", about).add_argument
    add("--vehicles", type=Path, metavar="FILE", help="a list of vehicles")
    add("--depot-file", type=Path, metavar="FILE", help="a list of depots")
    add("--locations-file", type=Path, metavar="FILE", help="the places that the orders refer to")
    add(
        "--matrix-file",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="distances or travel times; may be repeated",
    )
    add(
        "--depot-at",
        metavar="LAT,LON",
        help="a depot that is not in the file; X,Y on a plane. Write --depot-at=-15.8,-47.9 for a minus",
    )
    add("--service", type=float, metavar="MINUTES", help="at each stop for which the file gives none")
    add("--start", metavar="HH:MM", help="when vehicles may leave the depot")
    add("--sheet", metavar="NAME", help="the workbook's sheet with the list")
    add("--encoding", metavar="NAME", help="such as utf-8, cp1252 or gb18030")
    add("--header-row", type=int, metavar="N", help="0 if there is no header")
    add("--skip-rows", type=_row_numbers, metavar="N,N-N", help="rows to leave out")
    for name, (flag, form, use) in _PAIRS.items():
        add(flag, dest=name, type=_pair(form, name in _VALUE_FIRST), action="append", metavar=form, help=use)
    add(
        "--word",
        nargs=3,
        action="append",
        default=[],
        metavar=("HEADER", "WORD", "MEANING"),
        help="what a word in a column means",
    )
    add("--load", metavar="HEADER|stops|none", help="what one capacity is for")
    add("--matrix-sheet", metavar="NAME", help="the sheet with the matrix, or none")
    add("--duration-sheet", metavar="NAME", help="the sheet with travel times, or none")
    add("--matrix-key", metavar="HEADER|order", help="the column that holds the matrix's labels")
    for name, use in _ONE_OF.items():
        add(_flag(name), choices=get_args(get_args(Choices.model_fields[name].annotation)[0]), help=use)


def read_as_flagged(
    data: bytes, args: argparse.Namespace, locate: Locate | None, rules: dict[str, Any]
) -> Reading:
    """Read a spreadsheet with the choices that the flags give.

    `rules` are the rules that the flags will set.
    """
    given = {
        name: value
        for name, value in vars(args).items()
        if name in Choices.model_fields and value is not None
    }
    given |= {name: dict(given[name]) for name in _PAIRS if name in given}
    capacities = given.get("capacity", ())
    given["capacity"] = [
        None if q == math.inf else q
        for q in (capacities if isinstance(capacities, Sequence) else [capacities])
    ]
    for header, word, meaning in args.word:
        given.setdefault("words", {}).setdefault(header, {})[word] = meaning
    files = {"depots": args.depot_file, "places": args.locations_file}
    try:
        choices = Choices.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{_flag(str(first['loc'][0]))}: {first['msg'].lower()}.") from None
    companions = [_upload(path, kind) for kind, path in files.items() if path] + [
        *map(_upload, args.matrix_file)
    ]
    vehicles = _upload(args.vehicles) if args.vehicles else None
    return read_sheet(
        Upload(data, args.file.name),
        choices,
        companions,
        vehicles=vehicles,
        locate=locate,
        context=Context(rules, has_roads=bool(args.map)),
    )


def _upload(path: Path, kind: str = "") -> Upload:
    return Upload(read_file(path), path.name, kind)


def complaint(reading: Reading) -> str:
    """A message with the reading's faults and open questions."""
    findings = reading.findings
    lines = [str(fault) for fault in findings.faults[:_FAULTS_SHOWN]]
    if findings.fault_count > len(lines):
        lines.append(f"There are {findings.fault_count - len(lines):,} more problems.")
    return "\n".join(lines + [worded(question) for question in reading.questions])


def worded(question: Entry) -> str:
    name, *keys = question.path

    def arguments(value: str) -> list[str]:
        pair = [*keys, value][:: -1 if name in _VALUE_FIRST else 1]
        return pair if name == "words" else ["=".join(pair)]

    answers = [
        f"{_flag(name)} {shlex.join(arguments(value))}" + (f"  {label}" if label != value else "")
        for value, label in question.answers.items()
    ]
    if name == "depot" and len(answers) < 2:
        answers += [
            "--depot ID  one of the rows",
            "--depot-at=LAT,LON  a position",
            "--depot-file FILE  a list of depots",
        ]
    return "\n  ".join(
        [question.question, *answers, *["--time-zone NAME  such as Europe/Berlin"] * (name == "time_zone")]
    )


def _flag(name: str) -> str:
    return (
        _PAIRS[name][0] if name in _PAIRS else "--word" if name == "words" else "--" + name.replace("_", "-")
    )


def _row_numbers(text: str) -> tuple[int, ...]:
    try:
        return row_numbers(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _pair(form: str, is_value_first: bool) -> Callable[[str], tuple[str, str]]:
    def parse(text: str) -> tuple[str, str]:
        first, _, second = text.partition("=")
        if not first or not second:
            raise argparse.ArgumentTypeError(f"write {form}")
        return (second, first.lower()) if is_value_first else (first, second)

    return parse
