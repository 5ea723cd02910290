"""Rules that a file states beside its list, such as "Capacity, 150" above the header."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from solvers.io.spreadsheets.cells.grid import Cell, Column, Row, text_of
from solvers.io.spreadsheets.cells.numerals import is_limitless, is_number, numeral
from solvers.io.spreadsheets.cells.terms import Terms
from solvers.io.spreadsheets.cells.times import parse_time
from solvers.io.spreadsheets.cells.vocabulary import (
    DEPOT,
    DEPOT_ALIAS,
    FLEET,
    NO,
    RULES,
    YES,
    meanings,
    unit_in,
)
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.model.rules import Backhauls, Balance, Objective, Rounding
from solvers.model.wording import amount

_LABELS = {
    "capacity": "a vehicle's capacity",
    "max_duration": "the longest route, in minutes,",
    "max_vehicles": "the number of vehicles",
    "speed": "the speed",
    "balance_weight": "the cost of imbalance",
}
_YES_OR_NO = {"yes": True, "no": False}
WORDED_RULES: dict[str, tuple[str, dict[str, Any]]] = {
    "open_routes": ("Finish at the last stop", _YES_OR_NO),
    "waiting_counts": ("Waiting counts", _YES_OR_NO),
    "allow_unserved": ("Leave out what does not fit", _YES_OR_NO),
    "objective": ("Goal", {"cost": Objective.DISTANCE} | {goal.value: goal for goal in Objective}),
    "backhauls": ("Collections", {order.value: order for order in Backhauls}),
    "balance": ("Balance", {what.value: what for what in Balance}),
    "rounding": ("Rounding", {way.value: way for way in Rounding}),
}
"""For each field of `Rules` that is a word, its label and its values."""
BALANCE_WEIGHT = "Balance weight"
_WORDED = {name: Terms(f"{label}, {name}") for name, (label, _) in WORDED_RULES.items()}


@dataclass
class Stated:
    numbers: dict[str, float] = field(default_factory=dict)
    capacities: dict[str, float] = field(default_factory=dict)
    """By label, which may name a load."""
    words: dict[str, Any] = field(default_factory=dict)


def stated_rules(rows: Sequence[Row], columns: Sequence[Column], findings: Findings) -> Stated:
    """From labelled cells outside the list, and from a column with one value throughout."""
    stated = Stated()
    constant = [(column.header, column.sample[0]) for column in columns if _is_constant(column)]
    for label, cell in (*_labelled(rows[:200]), *constant):
        text = text_of(cell)
        if name := next((name for name, terms in _WORDED.items() if terms.match(label)), None):
            word = "yes" if YES.match(text) else "no" if NO.match(text) else text.casefold()
            if word in (values := WORDED_RULES[name][1]):
                stated.words[name] = values[word]
                findings.note(f"Going by the file, {quoted(label)} is {quoted(text)}.")
        else:
            _take_number(stated, label, cell, findings)
    return stated


def _take_number(stated: Stated, label: str, cell: Cell, findings: Findings) -> None:
    text = text_of(cell)
    rule = next((name for name, terms in RULES.items() if terms.occur_in(label)), None)
    rule = rule or (
        "max_vehicles" if FLEET.match(label) else "balance_weight" if label == BALANCE_WEIGHT else None
    )
    if rule == "capacity" and is_limitless(text):
        stated.capacities[label] = math.inf
    if rule == "max_duration" and ":" in text and (time := parse_time(text)):
        cell = f"{time.value:g} min"
    found = numeral(cell)
    if rule is None or found is None or found.with_point <= 0 or is_limitless(text):
        return
    if rule in stated.numbers and (rule != "capacity" or label in stated.capacities):
        return
    if found.is_ambiguous or (rule == "max_vehicles" and found.with_point % 1):
        findings.warn(f"{quoted(label)} is {quoted(text)}, which is not clear, so it was not used.")
        return
    in_hours = rule == "max_duration" and unit_in(found.unit or label) == "h"
    value = found.with_point * (60 if in_hours else 1)
    stated.numbers.setdefault(rule, value)
    if rule == "capacity":
        stated.capacities[f"{label} {found.unit}".strip()] = value
    findings.note(f"Going by {quoted(label)}, {_LABELS[rule]} is {amount(value)}.")


def stated_depot(rows: Sequence[Row]) -> tuple[Row, str] | None:
    """A row such as "Depot, 52.51, 13.37" outside the list, and the two numbers."""
    for row in rows:
        label, *rest = row.filled
        if len(rest) == 2 and all(map(is_number, rest)) and DEPOT.occur_in(text_of(label)):
            return row, ";".join(map(text_of, rest))
    return None


def depot_in_columns(columns: Sequence[Column]) -> str | None:
    """Its position, where every row repeats it under the likes of "depot_lat" and "depot_lon"."""
    constant = [column for column in columns if DEPOT_ALIAS.occur_in(column.header) and _is_constant(column)]
    values = {role: text_of(column.sample[0]) for column in constant for role in meanings(column.header)}
    pairs = ((Role.LATITUDE, Role.LONGITUDE), (Role.X, Role.Y))
    return next((f"{values[a]};{values[b]}" for a, b in pairs if a in values and b in values), None)


def _is_constant(column: Column) -> bool:
    return bool(column.sample) and len(set(column.cells) - {""}) == 1


def _labelled(rows: Sequence[Row]) -> Iterator[tuple[str, Cell]]:
    for row in rows:
        cells = row.filled[:8]
        for label, following in zip(cells, [*cells[1:], ""], strict=True):
            name, colon, value = text_of(label).replace("=", ":").partition(":")
            yield name, value.strip() if colon and value.strip() else following
