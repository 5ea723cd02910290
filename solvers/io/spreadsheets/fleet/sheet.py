"""A list of vehicles, column by column, before it is tied to the depots and the loads."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, Table, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.lists import items_of
from solvers.io.spreadsheets.cells.numerals import NumberReader, is_limitless
from solvers.io.spreadsheets.cells.timeline import read_durations
from solvers.io.spreadsheets.cells.vocabulary import NO
from solvers.io.spreadsheets.columns.assignment import says_yes
from solvers.io.spreadsheets.columns.vehicle_roles import FleetHints
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.fleet.fields import Field, field_of
from solvers.io.spreadsheets.fleet.words import OUT_OF_SERVICE, PLATE
from solvers.model.errors import InputError
from solvers.model.problem import Floats
from solvers.model.wording import listing

_SEVERAL = (Field.CAPACITY, Field.SKILL, Field.SKILLS, Field.DETAIL, Field.AVAILABLE, Field.DEPOT)
_COUNTS = (Field.COUNT, Field.MAX_STOPS, Field.MAX_RELOADS, Field.MAX_TRIPS)
_COSTS = (Field.FIXED_COST, Field.DISTANCE_COST, Field.DRIVING_COST, Field.DUTY_COST)
_AMOUNTS = (Field.CAPACITY, Field.MAX_DISTANCE, Field.SPEED, Field.SPEED_FACTOR, *_COSTS)
_LABELS = (Field.NAME, Field.ID, Field.TYPE, Field.DRIVER)


class FleetSheet:
    def __init__(self, table: Table, decimal: str | None, findings: Findings) -> None:
        self.findings, self.source = findings, table.source
        self.table = table = _in_service(table, findings)
        self.size = len(table.rows)
        self.columns: dict[Field, list[Column]] = {}
        self.unknown: list[Column] = []
        for column in table.columns:
            field = field_of(column.header, column) if column.header else None
            if field is None and column.index == table.indices[0] and column.kinds:
                field = Field.NAME
            is_twice = (
                field in self.columns
                and field not in (*_SEVERAL, *_LABELS)
                and "BREAK" not in Field(field).name
            )
            if field is None or is_twice:
                self.unknown += [column] if column.kinds else []
            elif any(column.cells) or column.kinds or field is Field.CAPACITY or "BREAK" in field.name:
                self.columns.setdefault(field, []).append(column)
                if field in (*_LABELS, Field.SKILLS, Field.SKILL, Field.PROFILE):
                    column.report_errors(findings)
        cells = [cell for column in table.columns for cell in column.sample]
        understood = dict(findings.understood)  # which is about the list, and not about this file
        self.numbers = NumberReader(cells, table.separator, decimal, findings)
        findings.understood = understood
        self._amounts = {
            column: self._read(column, whole=field in _COUNTS)
            for field in (*_COUNTS, *_AMOUNTS)
            for column in self.all(field)
        }

    def all(self, field: Field) -> list[Column]:
        return self.columns.get(field, [])

    def first(self, field: Field) -> Column | None:
        return next(iter(self.all(field)), None)

    def texts(self, field: Field) -> list[str]:
        column = self.first(field)
        return ["" if is_blank(text) else text for text in column.texts()] if column else [""] * self.size

    def amounts(self, of: Field | Column) -> Floats:
        """NaN where there is none, and infinity for no limit."""
        column = self.first(of) if isinstance(of, Field) else of
        return np.full(self.size, math.nan) if column is None else self._amounts[column]

    def _read(self, column: Column, *, whole: bool) -> Floats:
        what = "the value"
        cells = ["" if is_limitless(cell) else _without_currency(cell) for cell in column.cells]
        values = self.numbers.values(replace(column, cells=cells), what)
        for position in np.flatnonzero((values < 0) | (whole & (np.nan_to_num(values) % 1 > 0))).tolist():
            kind = "a whole number, 0 or more" if whole else "0 or more"
            column.fault(
                self.findings, position, f"{what} must be {kind}, not {text_of(column.cells[position])}."
            )
            values[position] = math.nan
        return np.where(list(map(is_limitless, column.cells)), math.inf, values)

    def minutes(self, column: Column | None, what: str, usual: str | None = None) -> Floats:
        return (
            np.full(self.size, math.nan)
            if column is None
            else read_durations(column, self.numbers, usual, what)
        )

    @property
    def _plates(self) -> list[Column]:
        return [column for column in self.all(Field.DETAIL) if PLATE.occur_in(column.header)]

    @property
    def names(self) -> list[str]:
        """The first label that tells the rows apart. A bare number is a poor name."""
        options = [self.texts(field) for field in _LABELS if field in self.columns]
        options += [column.texts() for column in self._plates]
        distinct = [texts for texts in options if all(texts) and len(set(texts)) == self.size]
        names = next(iter(sorted(distinct, key=lambda texts: texts[0].isdigit()) + options), [""] * self.size)
        return [
            f"{name} ({row.number})" if name and names.count(name) > 1 else name
            for name, row in zip(names, self.table.rows, strict=True)
        ]

    @property
    def labels(self) -> list[set[str]]:
        """Everything by which a stop may ask for each row's vehicles."""
        columns = [column.texts() for field in _LABELS for column in self.all(field)]
        columns += [column.texts() for column in self._plates]
        return [{key_of(text) for text in texts if text} for texts in zip(self.names, *columns, strict=True)]

    @property
    def skills(self) -> list[list[str]]:
        return [
            [item for column in self.all(Field.SKILLS) for item in items_of(column.cells[position])]
            + [column.header for column in self.all(Field.SKILL) if says_yes(column.cells[position])]
            for position in range(self.size)
        ]

    @property
    def hints(self) -> FleetHints:
        skills = {skill for own in self.skills for skill in own} | {c.header for c in self.all(Field.SKILL)}
        return FleetHints(set().union(*self.labels), skills, [c.header for c in self.all(Field.CAPACITY)])

    def mention_unknown(self) -> None:
        if titles := [quoted(column.title) for column in self.unknown]:
            self.findings.warn(
                f"The vehicles' {listing(titles, 6)} in {self.source} played no part in the plan. If it "
                "should, head the column as in the template."
            )


def _without_currency(cell: str | float) -> str | float:
    return cell.strip("€$£¥₽₺ \xa0").removeprefix("R$").strip() if isinstance(cell, str) else cell


def _in_service(table: Table, findings: Findings) -> Table:
    out = {row.number for row in table.rows if row.hidden}
    last = table.rows[-1] if table.header and table.header.number and len(table.rows) > 1 else None
    if last and len(last.filled) == 1 and all(len(row.filled) > 2 for row in table.rows[:-1]):
        findings.warn(f"{table.source}, row {last.number} was taken for a remark, not a vehicle.")
        table = replace(table, rows=table.rows[:-1])
    for column in table.columns:
        if column.header and field_of(column.header, column) is Field.AVAILABLE:
            for number, text in zip(column.row_numbers, column.texts(), strict=True):
                if NO.match(text) or OUT_OF_SERVICE.occur_in(text) or words.FINISHED.match(text):
                    out.add(number)
    rows = [row for row in table.rows if row.number not in out]
    if not rows:
        raise InputError(f"{table.source} has no vehicle that is available.")
    if out:
        names = [quoted(text_of(row.filled[0])) for row in table.rows if row.number in out]
        findings.warn(f"Hidden or not available in {table.source}, so not used: {listing(names, 6)}.")
    return replace(table, rows=rows)
