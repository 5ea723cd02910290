"""The role of each column of a table, and whether a column's values suit a role."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solvers.io.spreadsheets.cells.fleet_words import (
    ACTION,
    DELIVERY,
    EXCHANGE,
    OPTIONAL,
    PICKUP,
    REQUIRED,
    VEHICLE,
)
from solvers.io.spreadsheets.cells.grid import Cell, Column, Table, is_error, text_of
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.points import is_pair, parse_degrees
from solvers.io.spreadsheets.cells.terms import words_of
from solvers.io.spreadsheets.cells.times import means_any_time, parse_time, parse_windows
from solvers.io.spreadsheets.cells.vocabulary import DEPOT, DEPOT_ALIAS, NO, YES, meanings
from solvers.io.spreadsheets.choices import Role

PLACE_ROLES = (Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y, Role.POINT)
VALUE_TESTS: dict[Role, Callable[[Cell], object]] = {
    Role.LATITUDE: lambda cell: parse_degrees(cell) is not None,
    Role.LONGITUDE: lambda cell: parse_degrees(cell) is not None,
    Role.X: lambda cell: parse_degrees(cell) is not None,
    Role.Y: lambda cell: parse_degrees(cell) is not None,
    Role.POINT: is_pair,
    Role.DEMAND: numeral,
    Role.PICKUP: numeral,
    Role.PRIZE: numeral,
    Role.SEQUENCE: numeral,
    Role.SETUP: lambda cell: numeral(cell) or parse_time(cell),
    Role.RELEASE: parse_time,
    Role.OPTIONAL: lambda cell: is_yes_or_no(cell) or is_need(cell),
    Role.REQUIRED: lambda cell: is_yes_or_no(cell) or is_need(cell),
    Role.SERVICE: lambda cell: numeral(cell) or parse_time(cell),
    Role.READY: lambda cell: parse_time(cell) or means_any_time(cell),
    Role.DUE: lambda cell: parse_time(cell) or means_any_time(cell),
    Role.WINDOW: lambda cell: parse_windows(cell) or means_any_time(cell),
}


@dataclass
class Assignment:
    table: Table
    roles: dict[str, Role] = field(default_factory=dict)
    """By column title. The columns that are not here go on the route sheets."""
    by_values: bool = False
    """Whether the coordinates were picked with no header to go by."""
    chosen: set[str] = field(default_factory=set)
    """The titles of the columns whose roles a person chose."""
    depot_rows: frozenset[int] = frozenset()
    """The numbers of rows that are known for depots without a type column."""

    @property
    def used(self) -> dict[Role, Column]:
        """The leftmost column of each role."""
        found: dict[Role, Column] = {}
        for column in self.table.columns:
            if (role := self.roles.get(column.title)) and role.is_read:
                found.setdefault(role, column)
        return found

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.table.columns if self.roles.get(column.title) in roles]

    def is_open(self, role: Role) -> bool:
        """Whether the reader may still give a column this role."""
        taken = self.having(role)
        return not taken or not (role.takes_one_column or any(c.title in self.chosen for c in taken))

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column.title not in self.roles]

    def role_of(self, column: Column) -> Role:
        return self.roles.get(column.title, Role.EXTRA if column.sample else Role.IGNORE)


def depot_marks(column: Column) -> list[bool]:
    """Which rows a type column calls depots. None, if it calls most of them so."""
    kinds = {cell: text_of(cell) for cell in dict.fromkeys(column.cells)}
    if len(kinds) > 50:
        return [False] * len(column.cells)
    initials = column.cells.count("D") + column.cells.count("d")
    are_initials = all(len(text) <= 2 and text.upper() != "P" for text in kinds.values())
    by_initial = are_initials and initials <= max(1, len(column.cells) // 10)
    is_flag = DEPOT.occur_in(column.header) and Role.ID not in meanings(column.header) and len(kinds) <= 3
    says_type = Role.TYPE in meanings(column.header)
    marked = {
        cell
        for cell, text in kinds.items()
        if (DEPOT_ALIAS.match(text) if says_type else DEPOT.match(text))
        or (says_type and not DEPOT.occur_in(column.header) and DEPOT.occur_in(text))
        or (is_flag and YES.match(text))
        or (by_initial and says_type and text.upper() == "D")
    }
    marks = [cell in marked for cell in column.cells]
    is_explicit = (
        says_type
        and not DEPOT.match(column.header)
        and not all(marks)
        and all(DEPOT.match(kinds[cell]) for cell in marked)
    )
    return marks if 2 * sum(marks) <= len(marks) or is_explicit else [False] * len(marks)


def is_yes_or_no(cell: Cell) -> bool:
    return says_yes(cell) or says_no(cell)


def says_yes(cell: Cell) -> bool:
    return cell in ("✓", "✔") or (text_of(cell).isalnum() and YES.match(text_of(cell)))


def says_no(cell: Cell) -> bool:
    return text_of(cell).isalnum() and NO.match(text_of(cell))


def is_need(cell: Cell) -> bool:
    return OPTIONAL.match(text_of(cell)) or REQUIRED.match(text_of(cell))


def pickup_kinds(column: Column) -> set[str]:
    """The texts with which a type column marks the stops that collect."""
    kinds, header = column.kinds, column.header
    if len(kinds) > 12 or VEHICLE.occur_in(header):
        return set()
    if PICKUP.occur_in(header) and all(map(is_yes_or_no, kinds)):
        is_flag = words_of(header)[0] == "is" or (PICKUP.match(header) and not all(map(numeral, kinds)))
        return {kind for kind in kinds if is_flag and says_yes(kind)}
    says_type = Role.TYPE in meanings(header) or ACTION.occur_in(header) or PICKUP.occur_in(header)
    if {kind.upper() for kind in kinds if not DEPOT.match(kind)} in ({"P", "D"}, {"PU", "DO"}):
        return {kind for kind in kinds if kind[0] in "Pp"}
    marked = {kind for kind in kinds if PICKUP.match(kind) or is_exchange(kind)}
    is_telling = says_type or any(DELIVERY.match(kind) for kind in kinds)
    return marked if is_telling and any(PICKUP.occur_in(kind) for kind in marked) else set()


def is_exchange(kind: str) -> bool:
    """Something is delivered and as much is collected."""
    return EXCHANGE.match(kind) or (PICKUP.occur_in(kind) and DELIVERY.occur_in(kind) and len(kind) < 30)


def fits(column: Column, role: Role) -> bool:
    if role is Role.TYPE:
        return any(depot_marks(column)) or bool(pickup_kinds(column))
    test = VALUE_TESTS.get(role, bool)
    return bool(column.sample) and (
        role not in VALUE_TESTS or column.share(lambda c: test(c) or is_error(c)) >= 0.4
    )


def counts_rows(column: Column) -> bool:
    """Whole numbers that mostly go up by one, or have leading zeros."""
    texts = [
        text
        for text in map(text_of, column.cells[:200])
        if text.isascii() and text.isdigit() and len(text) < 16
    ]
    if len(texts) < 0.7 * min(200, len(column.cells)) or len(texts) < 2:
        return False
    return bool(np.mean(np.diff([int(text) for text in texts]) == 1) >= 0.8) or any(
        re.match(r"0\d", t) for t in texts
    )
