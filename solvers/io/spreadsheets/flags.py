"""The reader's choices as command-line flags, and its questions as messages that name them."""

from __future__ import annotations

import argparse
import math
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from solvers.io import MAX_FILE_BYTES
from solvers.io.spreadsheets import choices as options
from solvers.io.spreadsheets.choices import Choices, Role, Upload
from solvers.io.spreadsheets.findings import Question
from solvers.io.spreadsheets.reading import Reading, read_sheet
from solvers.io.spreadsheets.stops.list_reading import Locate
from solvers.model.errors import InputError
from solvers.model.problem import Problem

_FAULTS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "spreadsheets", "Needed only where the file leaves something open."
    ).add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet with the list")
    add("--encoding", metavar="NAME", help="such as utf-8, cp1252 or gb18030")
    add("--separator", choices=options.SEPARATORS)
    add("--decimal", choices=options.DECIMAL_MARKS, help="the decimal mark")
    add("--header-row", type=int, metavar="N", help="0 if there is no header")
    add("--skip-rows", type=_row_numbers, default=(), metavar="N,N", help="rows to leave out")
    add("--hidden-rows", choices=options.HIDDEN_ROWS, help="for rows that the workbook hides")
    add(
        "--only",
        type=_only,
        action="append",
        default=[],
        metavar="HEADER=VALUE",
        help="plan only the rows with this value, such as one date; * for all together",
    )
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help=f"what a column holds, by header or letter: {', '.join(Role)}",
    )
    add("--coordinates", choices=options.COORDINATE_KINDS, help="what they are, from left to right")
    add("--swapped-points", choices=("swap", "keep"), help="for single points that seem swapped")
    add("--far-points", choices=("keep", "skip"), help="for points far from all others")
    add("--time-unit", choices=options.TIME_UNITS, help="of windows written as bare numbers")
    add(
        "--depot-at",
        metavar="LAT,LON",
        help="a depot that is not in the file; X,Y on a plane. Write --depot-at=-15.8,-47.9 if it starts "
        "with a minus",
    )
    add("--depot-file", type=Path, metavar="FILE", help="a list of depots")
    add("--vehicles", type=Path, metavar="FILE", help="a list of vehicles")
    add("--locations-file", type=Path, metavar="FILE", help="the places that the orders refer to")
    add(
        "--matrix-file",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="distances or travel times between the stops; may be repeated",
    )
    add("--matrix-sheet", metavar="NAME", help=f"the sheet with the matrix, or {options.NO_MATRIX}")
    add("--matrix-unit", choices=options.MATRIX_UNITS)
    add("--duration-sheet", metavar="NAME", help=f"the sheet with travel times, or {options.NO_MATRIX}")
    add("--duration-unit", choices=options.DURATION_UNITS, help="of travel times beside distances")
    add("--priority-order", choices=options.PRIORITY_ORDERS, help="which number is the most important")
    add("--speed", type=float, help="kilometres, or the file's distance units, in an hour")
    add("--service", type=float, metavar="MINUTES", help="at each stop for which the file gives none")
    add("--start", metavar="HH:MM", help="when vehicles may leave the depot")


def read_from_arguments(
    data: bytes, filename: str, args: argparse.Namespace, locate: Locate | None = None
) -> tuple[Problem, Reading]:
    """The problem, and how it was read. Raises InputError with all that is left to answer or mend."""
    reading = read_as_flagged(data, filename, args, locate)
    if reading.problem is None:
        raise InputError(complaint(reading))
    return reading.problem, reading


def inspect_from_arguments(
    data: bytes, filename: str, args: argparse.Namespace, locate: Locate | None = None
) -> tuple[Problem | dict[str, Any], Reading]:
    """Like `read_from_arguments`, but questions that leave the totals alone give a summary, not an error."""
    reading = read_as_flagged(data, filename, args, locate)
    findings = reading.findings
    if reading.problem:
        return reading.problem, reading
    if findings.faults or any(question.affects_totals for question in findings.questions):
        raise InputError(complaint(reading))
    questions = [_worded(question) for question in findings.questions]
    summary = {
        "customers": len(reading.customers),
        "total_demand": reading.total_demand,
        "depot": reading.depot.id if reading.depot else None,
        "coordinates": reading.coordinates,
        "digest": reading.digest,
        "questions": questions,
    }
    findings.notes += questions
    return summary, reading


def read_as_flagged(data: bytes, filename: str, args: argparse.Namespace, locate: Locate | None) -> Reading:
    given = {
        name: value
        for name, value in vars(args).items()
        if name in Choices.model_fields and value is not None
    }
    capacities = given.get("capacity", ())
    capacities = capacities if isinstance(capacities, Sequence) else [capacities]
    given["capacity"] = tuple(None if value == math.inf else value for value in capacities)
    try:
        choices = Choices.model_validate(given | {"columns": dict(args.column), "only": dict(args.only)})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{_flag(str(first['loc'][0]))}: {first['msg'].lower()}.") from None
    companions = [_open(path) for path in (args.depot_file, args.locations_file, *args.matrix_file) if path]
    vehicles = _open(args.vehicles) if args.vehicles else None
    return read_sheet(Upload(data, filename), choices, companions, vehicles=vehicles, locate=locate)


def _open(path: Path) -> Upload:
    try:
        with path.open("rb") as file:
            return Upload(file.read(MAX_FILE_BYTES + 1), path.name)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None


def complaint(reading: Reading) -> str:
    findings = reading.findings
    lines = [str(fault) for fault in findings.faults[:_FAULTS_SHOWN]]
    if findings.fault_count > len(lines):
        lines.append(f"There are {findings.fault_count - len(lines):,} more problems.")
    return "\n".join(lines + [_worded(question) for question in findings.questions])


def _worded(question: Question) -> str:
    choice, _, role = question.choice.partition(":")
    flag = _flag("column" if choice == "role" else choice)

    def answer(value: str) -> str:
        return f"{value}={role}" if choice == "role" else f"{role}={value}" if role else value

    answers = [
        f"{flag} {shlex.quote(answer(value))}" + (f"  {label}" if label != value else "")
        for value, label in question.options.items()
    ]
    if choice == "depot" and len(answers) < 2:
        answers += [
            "--depot ID  one of the rows",
            "--depot-at=LAT,LON  a position",
            "--depot-file FILE  a list of depots",
        ]
    return "\n  ".join([question.text, *answers])


def _flag(choice: str) -> str:
    return "--" + choice.replace("_", "-")


def _row_numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(number) for number in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write row numbers with commas, like 7,12") from None


def _only(text: str) -> tuple[str, str]:
    reference, _, value = text.partition("=")
    if not reference or not value:
        raise argparse.ArgumentTypeError("write HEADER=VALUE, like Date=2027-03-08")
    return reference, value


def _column(text: str) -> tuple[str, Role]:
    role, _, reference = text.partition("=")
    if role.lower() not in list(Role) or not reference:
        raise argparse.ArgumentTypeError(f"write ROLE=HEADER, where ROLE is one of {', '.join(Role)}")
    return reference, Role(role.lower())
