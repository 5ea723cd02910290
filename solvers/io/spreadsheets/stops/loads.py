"""What each row delivers and collects, in each load dimension."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets.cells.grid import Column, text_of
from solvers.io.spreadsheets.cells.measures import conversion, match_loads
from solvers.io.spreadsheets.cells.numerals import NumberReader
from solvers.io.spreadsheets.cells.vocabulary import meanings
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import Assignment, is_exchange, pickup_kinds
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.tables.shipments import END
from solvers.model.problem import Floats
from solvers.model.wording import amount


class Loads(NamedTuple):
    """The dimensions, from left to right."""

    titles: list[str]
    main: int
    """The one that a single capacity is for."""

    def name(self, index: int) -> str:
        named = re.fullmatch(r"(?i)(?:demand|deliver|pickup) \((.+)\)", self.titles[index])
        return named[1] if named else self.titles[index]


class Amounts(NamedTuple):
    loads: Loads
    deliveries: Floats  # a row for each stop; NaN where the file gives none
    pickups: Floats
    collects: list[bool]


def read_amounts(assignment: Assignment, numbers: NumberReader) -> Amounts:
    size, findings = len(assignment.table.rows), numbers.findings
    demands, returns = assignment.having(Role.DEMAND), assignment.having(Role.PICKUP)
    titles = [column.title for column in demands]
    strengths = [meanings(column.header).get(Role.DEMAND, 0) for column in demands]
    main = strengths.index(max(strengths)) if demands else 0
    matches = match_loads([column.header for column in returns], titles, main)
    titles += [column.title for column, index in zip(returns, matches, strict=True) if index is None]
    deliveries, pickups = (
        np.full((size, max(1, len(titles))), math.nan),
        np.zeros((size, max(1, len(titles)))),
    )
    for index, column in enumerate(demands):
        deliveries[:, index] = _once(numbers.values(column, "the demand"), column, assignment, numbers)
    for column, match in zip(returns, matches, strict=True):
        index = titles.index(column.title) if match is None else match
        values = _once(numbers.values(column, "the amount to pick up"), column, assignment, numbers)
        pickups[:, index] = np.abs(np.nan_to_num(values)) * conversion(column.header, titles[index])
    collects, exchanges = np.zeros(size, bool), np.zeros(size, bool)
    for column in assignment.having(Role.TYPE):
        kinds = pickup_kinds(column)
        both = set(filter(is_exchange, kinds))
        collects |= [text in kinds - both for text in column.texts()]
        exchanges |= [text in both for text in column.texts()]
        if kinds and column.title != END:
            findings.note(
                f"Going by {quoted(column.title)}, some stops collect: their load rides on with the vehicle."
            )
    if keys := assignment.used.get(Role.SHIPMENT):
        is_paired = np.array([cell != "" for cell in keys.cells])
        if not collects.any() and not returns:  # by their signs: what comes aboard, and what goes
            collects = is_paired & (deliveries > 0).any(axis=1)
        deliveries[is_paired] = np.abs(deliveries[is_paired])
    deliveries[collects] = np.abs(deliveries[collects])
    for position, index in np.argwhere(deliveries < 0).tolist():
        cure = "For goods to collect, add a column Pickup, or a column Type that says Pickup."
        demands[index].fault(
            findings, position, f"the demand {amount(deliveries[position, index])} is negative. {cure}"
        )
    moved = (collects | exchanges) & ~pickups.any(axis=1)
    pickups[moved] = np.nan_to_num(deliveries[moved])
    deliveries[moved & collects] = 0
    deliveries[pickups.any(axis=1)] = np.nan_to_num(deliveries[pickups.any(axis=1)])
    collects |= pickups.any(axis=1) & ~(deliveries > 0).any(axis=1)
    return Amounts(Loads(titles, main), deliveries, pickups, collects.tolist())


def _once(values: Floats, column: Column, assignment: Assignment, numbers: NumberReader) -> Floats:
    """An amount that is merged over several rows is what they get together."""
    merged = assignment.table.merged
    repeats = (
        [p for p, number in enumerate(column.row_numbers) if (number, column.index) in merged]
        if merged
        else []
    )
    if repeats := [position for position in repeats if values[position] > 0]:
        numbers.findings.warn(
            f"Amounts under {quoted(column.title)} are merged over several rows, such as "
            f"{text_of(column.cells[repeats[0]])} down to row {column.row_numbers[repeats[0]]}. Each counts "
            "once, for its first row."
        )
        values[repeats] = 0
    return values
