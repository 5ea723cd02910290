"""Solomon's and Gehring and Homberger's time-window instances."""

from __future__ import annotations

import math
import re
from pathlib import PurePath

import numpy as np

from solvers.io.benchmarks.numbers import (
    depot_first,
    number,
    require_not_negative,
    require_ordered_windows,
    whole_number,
)
from solvers.io.text import at_line, quoted
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.rules import Rules
from solvers.model.validation import MAX_NODES

COLUMN_TITLES = re.compile(r"^[ \t]*CUST[ \t._]*NO\.?[ \t]+XCOORD.*", re.IGNORECASE | re.MULTILINE)
_FLEET_WORDS = frozenset(("VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS"))
_TITLES = "CUSTNOXCOORDYCOORDDEMANDREADYTIMEDUEDATESERVICETIME"


def read_solomon(text: str, filename: str, depot: str | None) -> Problem:
    titles = COLUMN_TITLES.search(text)
    assert titles
    preamble = text[: titles.start()].split("\n")
    if re.sub(r"[^A-Z]", "", titles[0].upper()) not in (_TITLES, _TITLES.removesuffix("TIME")):
        cause = "the columns must be CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE, SERVICE TIME."
        raise at_line(filename, len(preamble), cause)
    name, rules = _read_preamble(preamble, filename)
    body = enumerate(text[titles.end() :].split("\n"), len(preamble))
    filled = [(line, row) for line, row in body if row.strip().upper() not in ("", "EOF")]
    if not 1 <= len(filled) <= MAX_NODES:
        raise InputError(f"{filename} has {len(filled):,} nodes; it must have 1 to {MAX_NODES:,}.")

    line_of: dict[str, int] = {}
    rows = []
    for line, row in filled:
        words = row.split()
        rows.append([number(word, filename, line, may_be_infinite=i == 5) for i, word in enumerate(words)])
        if len(words) != 7:
            raise at_line(filename, line, f"a customer's row has 7 numbers; this one has {len(words)}.")
        node = str(whole_number(words[0], filename, line))
        if line_of.setdefault(node, line) != line:
            raise at_line(filename, line, f"customer {node} was already given on line {line_of[node]}.")

    ids, lines = list(line_of), list(line_of.values())
    order = depot_first(ids, depot if depot is not None else "0" if "0" in line_of else ids[0], filename)
    table, lines = np.array(rows)[order], [lines[row] for row in order]
    demand, ready, due, service = table[:, 3:].T
    require_not_negative(demand, lines, "demand", filename)
    require_not_negative(service, lines, "service time", filename)
    require_ordered_windows(ready, due, lines, filename)
    demand[0] = service[0] = 0
    return Problem.create(
        name=name or PurePath(filename).stem,
        ids=[ids[row] for row in order],
        coords=table[:, 1:3],
        demand=demand,
        service=service,
        ready=ready,
        due=due,
        rules=rules,
    )


def _read_preamble(lines: list[str], filename: str) -> tuple[str, Rules]:
    """The instance's name, and its fleet size and capacity. Values stand under or after their titles."""
    name = ""
    titles: list[str] = []
    fleet: list[tuple[int, str]] = []
    for line, text in enumerate(lines, 1):
        words = text.upper().replace(":", " ").split()
        if not words or words[0].startswith("#"):
            continue
        if not titles and words[0] not in _FLEET_WORDS:
            name = name or text.strip()
            continue
        titles += [word for word in words if word in _FLEET_WORDS]
        fleet += [(line, word) for word in words if word not in _FLEET_WORDS]
    for line, word in fleet:
        if number(word, filename, line, may_be_infinite=True) <= 0:
            raise at_line(
                filename, line, f"the fleet's size and capacity must be more than 0, not {quoted(word)}."
            )
    named = [title for title in titles if title in ("NUMBER", "CAPACITY")]
    if sorted(named) != ["CAPACITY", "NUMBER"] or len(fleet) != 2:
        raise at_line(
            filename, len(lines), "the vehicles' NUMBER and CAPACITY must come before the customers."
        )
    given = dict(zip(named, fleet, strict=True))
    limits = {key: number(word, filename, line, may_be_infinite=True) for key, (line, word) in given.items()}
    line, vehicles = given["NUMBER"]
    count = None if math.isinf(limits["NUMBER"]) else whole_number(vehicles, filename, line)
    return name, Rules(max_vehicles=count, capacity=limits["CAPACITY"])
