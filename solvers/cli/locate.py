"""Look a list's addresses up in a map."""

from __future__ import annotations

import csv
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from solvers.benchmarking.loading import read_file
from solvers.cli import spreadsheets
from solvers.cli.output import Exit, say
from solvers.cli.roads import add_map_arguments, finder
from solvers.io.spreadsheets import Stop
from solvers.io.text import csv_cell
from solvers.model.errors import InputError
from solvers.roads.addresses import Located, Match
from solvers.roads.extract import CREDIT, LICENCE_URL


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a spreadsheet with addresses")
    parser.add_argument("--out", type=Path, metavar="FILE.csv", required=True)
    add_map_arguments(parser, required=True)
    spreadsheets.add_arguments(parser)


def run(args: Namespace) -> Exit:
    if args.out.resolve() in (args.file.resolve(), args.map.resolve()):
        raise InputError(f"--out would overwrite {args.out}.")
    stops, find = _stops(args), finder(args)
    answers = [find(stop.address) for stop in stops]
    try:
        with args.out.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["id", "lat", "lon", "match", "matched_address"])
            writer.writerows(map(_row, stops, answers))
    except OSError as error:
        raise InputError(f"Cannot write {args.out}: {error.strerror}.") from None
    for stop, located in zip(stops, answers, strict=True):
        if located.remark:
            say(f"Row {stop.row}, {located.match}: {' '.join(stop.address.split())}. {located.remark}")
    counts = Counter(located.match for located in answers)
    print(", ".join(f"{counts[match]:,} {match}" for match in Match) + ".")
    say(f"Addresses {CREDIT}: {LICENCE_URL}")
    return Exit.DONE


def _stops(args: Namespace) -> list[Stop]:
    """Every row of the list, even if the list has no depot or demand and so could not be planned."""
    reading = spreadsheets.read_as_flagged(read_file(args.file), args, lambda a: [None] * len(a), {})
    if not reading.records.listed:
        raise InputError(spreadsheets.complaint(reading))
    if not any(stop.address for stop in reading.records.listed):
        raise InputError(
            f"{args.file.name} has no column of addresses. Name it with --column address=HEADER."
        )
    return reading.records.listed


def _row(stop: Stop, located: Located) -> list[object]:
    if place := located.place:
        return [
            csv_cell(stop.id),
            f"{place.lat:.7f}",
            f"{place.lon:.7f}",
            located.match,
            csv_cell(place.address),
        ]
    offered = "; ".join(candidate.address for candidate in located.candidates)
    offered = offered if located.match is Match.AMBIGUOUS else ""
    return [csv_cell(stop.id), "", "", located.match, csv_cell(offered)]
