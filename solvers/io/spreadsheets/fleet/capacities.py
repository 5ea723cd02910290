"""Which load columns limit a vehicle, and by how much."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets.cells.grid import Column
from solvers.io.spreadsheets.cells.measures import conversion, match_loads
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.vocabulary import DEMAND
from solvers.io.spreadsheets.choices import Choices
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.fleet.fields import Field
from solvers.io.spreadsheets.fleet.sheet import FleetSheet
from solvers.io.spreadsheets.stops.loads import Loads
from solvers.model.errors import InputError
from solvers.model.wording import amount, counted, listing


class Capacities(NamedTuple):
    kept: list[int]
    """The loads that become the problem's dimensions. One that nothing limits is only a detail."""
    common: tuple[float, ...]
    """For each of them, what holds for every vehicle."""
    own: list[tuple[float, ...]]
    """The same for each row of the list of vehicles."""


def settle_capacities(
    loads: Loads, stated: Mapping[str, float], sheet: FleetSheet | None, choices: Choices, findings: Findings
) -> Capacities:
    titles = loads.titles or [""]
    matches = zip(stated.items(), match_loads(list(stated), titles, loads.main), strict=True)
    common = {i: value * conversion(label, titles[i]) for (label, value), i in matches if i is not None}
    for label, index in zip(stated, match_loads(list(stated), titles, loads.main), strict=True):
        if index is None:
            findings.warn(f"{quoted(label)} matches no load column, so it puts no limit on a vehicle.")
    own = _of_vehicles(sheet, loads, findings) if sheet else {}
    given = _given(loads, choices, findings)
    limited = {*own, *common, *(index for index, value in given.items() if value < math.inf)}
    common |= given
    kept = sorted(limited) or [loads.main]
    if left := [quoted(title) for index, title in enumerate(loads.titles) if index not in kept]:
        findings.warn(
            f"No capacity is given for {listing(left, 5)}, so it puts no limit on a vehicle. Give one for "
            "each load column to keep them all."
        )
    if not loads.titles and min(common.values(), default=math.inf) < math.inf:
        findings.warn("No column was taken as the demand, so the capacity puts no limit on a route.")
    rows = range(sheet.size) if sheet else ()
    by_row = [tuple(own[index][row] if index in own else math.inf for index in kept) for row in rows]
    return Capacities(kept, tuple(common.get(index, math.inf) for index in kept), by_row)


def _given(loads: Loads, choices: Choices, findings: Findings) -> dict[int, float]:
    titles, given = loads.titles, choices.capacity
    if isinstance(given, dict):
        if unknown := [quoted(title) for title in given if title not in titles]:
            raise InputError(f"There is a capacity for {listing(unknown)}, which is no load column.")
        return {titles.index(title): value or math.inf for title, value in given.items()}
    if len(given) == 1:
        if given[0] and len(titles) > 1 and sum(map(DEMAND.occur_in, titles)) != 1:
            text = (
                "One capacity is given, and more than one column could be what fills a vehicle. Which one "
                "counts?"
            )
            cure = " To keep them all, give a capacity for each, from left to right."
            findings.ask(Question("column:demand", text + cure, {title: title for title in titles}, True))
        return {loads.main: given[0] or math.inf}
    if given and len(given) != len(titles):
        found = (
            f"{counted(len(titles), 'load column')}: {listing([*map(quoted, titles)])}"
            if titles
            else "no load column"
        )
        raise InputError(
            f"{len(given)} capacities are given, but the list has {found}. Give one for each from left to "
            "right, or choose which columns are the demand."
        )
    return {index: value or math.inf for index, value in enumerate(given)}


def _of_vehicles(sheet: FleetSheet, loads: Loads, findings: Findings) -> dict[int, list[float]]:
    columns = [c for c in sheet.all(Field.CAPACITY) if c.kinds or len(loads.titles) > 1]
    headers = [_with_unit(column) for column in columns]
    own = {}
    for column, header, index in zip(
        columns, headers, match_loads(headers, loads.titles, loads.main), strict=True
    ):
        if index is None:
            if column.kinds:
                findings.warn(
                    f"The vehicles' {quoted(column.title)} matches no load column, so it is no limit."
                )
            continue
        title = loads.titles[index]
        factor = conversion(header, title)
        if factor != 1 or len(loads.titles) > 1:
            scaled = f", times {amount(factor)} for its unit" if factor != 1 else ""
            findings.note(f"{quoted(title)} is limited by the vehicles' {quoted(column.title)}{scaled}.")
        values = (factor * sheet.amounts(column)).round(9)
        if 0 < np.isnan(values).sum() < len(values):
            rows = listing([str(number) for number in compress(column.row_numbers, np.isnan(values))], 5)
            findings.warn(
                f"{sheet.source} has no {quoted(column.title)} in row {rows}, which is then no limit."
            )
        own[index] = np.where(np.isnan(values), math.inf, values).tolist()
    return own


def _with_unit(column: Column) -> str:
    """That of "3.5 t" counts as if the header had it."""
    units: Sequence[str] = [found.unit for found in map(numeral, column.sample) if found and found.unit]
    return " ".join([column.header, *units[:1]])
