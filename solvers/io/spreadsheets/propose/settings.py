"""Rules that a file states beside its list, such as "Capacity, 150" above the header."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import Cell, Column, Row, key_of, text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, Stated
from solvers.io.spreadsheets.propose.headers import ANY_DEPOT, meanings
from solvers.io.spreadsheets.propose.layout import Layout
from solvers.io.spreadsheets.propose.marks import settle_mark
from solvers.io.spreadsheets.propose.vehicle_roles import counts_vehicles, vehicle_role
from solvers.io.spreadsheets.roles import VEHICLE_LABELS, Role
from solvers.io.spreadsheets.values.numbers import is_limitless, is_number, numeral
from solvers.io.spreadsheets.values.points import parse_degrees
from solvers.io.spreadsheets.values.times import is_span_of_day, is_time_of_day, parse_time
from solvers.io.spreadsheets.values.types import says_no, says_yes
from solvers.io.spreadsheets.values.units import DURATIONS, factor, unit_in
from solvers.io.spreadsheets.words import words_of
from solvers.model.errors import InputError
from solvers.model.rules import RULES
from solvers.model.wording import amount, listing

_LABELS = {
    "capacity": "a vehicle's capacity",
    "max_duration": "the longest route, in minutes,",
    "max_vehicles": "the number of vehicles",
    "speed": "the speed",
    "balance_weight": "the cost of imbalance",
}
_YES_OR_NO = {"yes": True, "no": False}
WORDED_RULES: dict[str, tuple[str, dict[str, Any]]] = {
    name: (rule.label, rule.words or _YES_OR_NO)
    for name, rule in RULES.items()
    if rule.choices or rule.annotation is bool
}
"""The label and values of each field of `Rules` that is a word."""
UNWRITTEN = "Rules that no sheet can hold"
BALANCE_WEIGHT, LOAD_UNIT = RULES["balance_weight"].label, "Unit of the load"
TRAFFIC = RULES["traffic"].label
_PERIODS = re.compile(r"\d:\d\d\s*\D\s*\d|=|^none$", re.IGNORECASE)
_WORDED = {words_of(key): name for name, (label, _) in WORDED_RULES.items() for key in (label, name)}


def stated_rules(rows: Sequence[Row], columns: Sequence[ColumnMap], mapping: Mapping) -> Stated:
    """The rules in labelled cells outside the list, and in free columns with one value throughout."""
    stated = Stated()
    for label, cell in _labelled(rows[:200]):
        _take(stated, label, cell, mapping)
    for column in filter(_is_constant, columns):
        if _take(stated, column.header, column.sample[0], mapping):
            column.take(Role.EXTRA)
    return stated


def ask_about_unread(rows: Sequence[Row], mapping: Mapping) -> None:
    """Ask about other rules beside the list, which must be moved to where they are read, or be waived."""
    unread = [
        quoted(f"{label} {text_of(cell)}".strip(), 50)
        for label, cell in _labelled(rows[:200])
        if _states_a_rule(label, cell) and not _take(Stated(), label, cell, Mapping())
    ]
    if unread:
        cause = f"These look like rules, and are not read from where they stand: {listing(unread, 8)}."
        question = f"{cause} Give them with the vehicles or the stops, if they count."
        options = {"ignore": "Go on without reading them"}
        mapping.entries.settle(("unread_rules",), "Rules beside the list", "ignore", options, question)


def _states_a_rule(label: str, cell: Cell) -> bool:
    if is_number(label) or words.terms("total", "recorded").occur_in(label) or ANY_DEPOT.match(label):
        return False
    if re.search(r"\d", label):  # as in a title: "3 vans, max 400 kg each"
        return words.terms("maximum", "capacity").occur_in(label)
    has_value = (found := numeral(cell)) and found.with_point > 0 and not is_limitless(cell)
    has_value = has_value or is_time_of_day(cell) or is_span_of_day(cell) or says_no(cell)
    role = vehicle_role(label)
    is_rule = role is not None and role not in (
        *VEHICLE_LABELS,
        Role.EXTRA,
        Role.STATUS,
        Role.PLAN,
        Role.COUNT,
    )
    is_rule = is_rule and (
        role is not Role.MAX_STOPS or words.maximum.occur_in(label)
    )  # else it counts the rows
    return bool(has_value and (is_rule or Role.SERVICE in meanings(label)))


def says_rules(rows: Sequence[Row]) -> bool:
    return stated_rules(rows, [], Mapping()) != Stated()


def _take(stated: Stated, label: str, cell: Cell, mapping: Mapping) -> bool:
    if label == LOAD_UNIT:
        stated.load_unit = text_of(cell)
    if label == UNWRITTEN:
        cure = "Delete that row of the settings to plan without."
        mapping.findings.fault("", f"The problem had {text_of(cell)}, which a sheet cannot say. {cure}")
    if words_of(label) == words_of(TRAFFIC) and _PERIODS.search(text_of(cell)):
        return _take_traffic(stated, text_of(cell), mapping)
    if (name := _WORDED.get(words_of(label))) is None:
        return _take_number(stated, label, cell, mapping)
    word = "yes" if says_yes(cell) else "no" if says_no(cell) else key_of(cell)
    if word in (values := WORDED_RULES[name][1]):
        stated.words[name] = values[word]
        mapping.findings.note(f"Going by the file, {quoted(label)} is {quoted(text_of(cell))}.")
    return word in values


def _take_traffic(stated: Stated, text: str, mapping: Mapping) -> bool:
    try:
        stated.words["traffic"] = traffic = RULES["traffic"].checked(text)
        mapping.findings.note(f"Going by the file, the traffic is {traffic or 'none'}.")
    except InputError as error:
        stated.words["traffic"] = None
        mapping.findings.fault("", str(error))
    return True


def _take_number(stated: Stated, label: str, cell: Cell, mapping: Mapping) -> bool:
    text, is_detail = text_of(cell), words.terms("vehicle_detail", "depot").occur_in(label)
    rules = {
        "capacity": words.capacity.occur_in(label) and not is_detail,
        "max_duration": words.max_duration.occur_in(label),
        "speed": words.speed.occur_in(label) and not words.factor.occur_in(label),
        "max_vehicles": words.fleet_size.match(label) or counts_vehicles(label),
        "balance_weight": label == BALANCE_WEIGHT,
    }
    rule = next((name for name, is_so in rules.items() if is_so), None)
    if rule == "capacity" and is_limitless(text):
        stated.capacities[label] = math.inf
    if rule == "max_duration" and ":" in text and (time := parse_time(text)):
        cell = f"{time.value:g} min"
    if rule is None or (found := numeral(cell)) is None or found.with_point <= 0 or is_limitless(text):
        return False
    value = found.under(settle_mark([cell], "", "", lambda _: f"beside {quoted(label)}", mapping))
    if rule == "max_duration":  # as in a list of vehicles, a bare number up to 24 is hours
        value *= factor(unit_in(found.unit or label, DURATIONS) or ("h" if value <= 24 else "min"), "min")
    if rule == "speed" and rule not in stated.numbers:
        stated.speed_unit = unit_in(f"{label} {found.unit}", ("km", "mi"))
    if rule == "capacity":
        stated.capacities.setdefault(f"{label} {found.unit}".strip(), value)
    if rule == "capacity" or rule not in stated.numbers:
        stated.numbers.setdefault(rule, value)
        mapping.findings.note(f"Going by {quoted(label)}, {_LABELS[rule]} is {amount(value)}.")
    return True


def stated_depots(main: Layout, mapping: Mapping) -> list[Stop]:
    """A depot given as two numbers: in a row such as "Depot, 52.51, 13.37", or under "depot_lat"."""
    if not (kind := mapping.orders and mapping.orders.coordinates):
        return []
    for row in main.margin:
        label, *rest = row.filled
        if len(rest) == 2 and all(map(is_number, rest)) and words.depot.occur_in(text_of(label)):
            a, b = (parse_degrees(cell) or 0.0 for cell in (rest[::-1] if kind == "latlon" else rest))
            return [Stop("Depot", x=a, y=b, is_depot=True, source=main.grid.source, row=row.number)]
    constant = [c for c in main.table.columns if ANY_DEPOT.occur_in(c.header) and _is_constant(c)]
    values = {role: parse_degrees(c.sample[0]) for c in constant for role in meanings(c.header)}
    for axes in ((Role.LONGITUDE, Role.LATITUDE), (Role.X, Role.Y)):
        if (x := values.get(axes[0])) is not None and (y := values.get(axes[1])) is not None:
            x, y = (y, x) if axes[0] is Role.X and kind == "latlon" else (x, y)
            return [Stop("Depot", x=x, y=y, is_depot=True, source=main.grid.source)]
    return []


def _is_constant(column: Column) -> bool:
    return bool(column.sample) and len(set(column.cells) - {""}) == 1


def _labelled(rows: Sequence[Row]) -> Iterator[tuple[str, Cell]]:
    for row in rows:
        cells = row.filled[:8]
        for label, following in zip(cells, [*cells[1:], ""], strict=True):
            name, colon, value = text_of(label).replace("=", ":").partition(":")
            yield name, value.strip() if colon and value.strip() else following
