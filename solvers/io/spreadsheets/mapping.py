"""How an upload is to be read: what each table, column and word is. The builder needs nothing else."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from solvers.io.spreadsheets.cells.grid import Cell, Column, Grid, Square, Table, is_blank, items_of, key_of
from solvers.io.spreadsheets.entries import Entries, address
from solvers.io.spreadsheets.findings import Findings
from solvers.io.spreadsheets.roles import Groups, Kind, Role, role_groups
from solvers.io.spreadsheets.values.timeline import Timeline
from solvers.io.spreadsheets.values.times import (
    Time,
    TimePair,
    in_utc,
    means_any_time,
    parse_time,
    parse_windows,
)
from solvers.io.spreadsheets.values.types import Type, type_of


@dataclass(eq=False)
class ColumnMap(Column):
    kind: Kind = Kind.ORDERS
    type: Type = field(default_factory=lambda: Type(0))
    role: Role = Role.EXTRA
    unit: str = ""
    mark: str = "point"
    """The decimal mark, for numbers such as 1.234."""
    match: str = ""
    """The title of the load or the key that it goes with, or the name of its skill."""
    words: dict[str, str] = field(default_factory=dict)
    """The meaning of each word, by `key_of`."""
    is_free: bool = True
    """Whether the proposal may still give it a role."""
    is_chosen: bool = False
    doubt: tuple[str, dict[str, str]] | None = None
    """A question about its role, and the answers."""
    groups: Groups = field(default_factory=dict)
    """The roles that it can have."""

    @classmethod
    def of(cls, column: Column, kind: Kind, groups: Groups | None = None) -> ColumnMap:
        shared = {own.name: getattr(column, own.name) for own in fields(Column)}
        return cls(**shared, kind=kind, type=type_of(column), groups=groups or role_groups(kind))

    @property
    def address(self) -> str:
        return address(self.kind, self.title)

    @cached_property
    def labels(self) -> dict[str, str]:
        return {role: label for group in self.groups.values() for role, label in group.items()}

    @property
    def label(self) -> str:
        """The label of the column's role."""
        return self.labels.get(self.role, self.role)

    def take(self, role: Role) -> None:
        self.role, self.is_free = role, False

    def meaning(self, cell: Cell) -> str:
        return self.words.get(key_of(cell)) or (self.words.get("", "") if is_blank(cell) else "")

    def listed(self, cell: Cell) -> tuple[str, ...]:
        """The meanings of a cell that may name several things."""
        if whole := self.meaning(cell):
            return (whole,)
        return tuple(filter(None, map(self.meaning, items_of(cell))))

    @property
    def holds_windows(self) -> bool:
        return self.role in (Role.WINDOW, Role.SHIFT, Role.BREAK_WINDOW, Role.CLOSED)

    @cached_property
    def windows(self) -> dict[Cell, tuple[TimePair, ...]]:
        """The windows in each distinct cell. A single time is the first of a pair."""
        cells = dict.fromkeys(self.cells)
        if self.holds_windows:
            found = {cell: parse_windows(self.meaning(cell) or cell) for cell in cells}
        else:
            times = {cell: None if means_any_time(cell) else parse_time(cell, self.mark) for cell in cells}
            found = {cell: ((time, None),) if time else () for cell, time in times.items()}
        if self.unit == "utc":
            return {cell: tuple((in_utc(a), in_utc(b)) for a, b in own) for cell, own in found.items()}
        return found

    @property
    def times(self) -> list[Time]:
        return [time for windows in self.windows.values() for window in windows for time in window if time]

    def meanings(self) -> list[str]:
        """The meaning of each row's cell."""
        known = {cell: self.meaning(cell) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]


@dataclass
class TableMap:
    kind: Kind
    table: Table
    columns: list[ColumnMap]
    coordinates: str = ""
    """What its coordinates are, from left to right: "latlon", "lonlat" or "plane". Empty if it has none."""
    depot_rows: frozenset[int] = frozenset()
    town: ColumnMap | None = None
    """The column of names, if they are towns."""
    homes: set[str] = field(default_factory=set)
    """In a table of vehicles, the keys of the list's rows that are drivers' homes."""
    profiles: dict[int, str] = field(default_factory=dict)
    """In a table of vehicles, the profiles that were settled for rows that give none, by row number."""

    @property
    def source(self) -> str:
        return self.table.source

    @property
    def size(self) -> int:
        return len(self.table.rows)

    @property
    def row_numbers(self) -> list[int]:
        return [row.number for row in self.table.rows]

    @property
    def free(self) -> list[ColumnMap]:
        return [column for column in self.columns if column.is_free]

    @property
    def roles(self) -> set[Role]:
        return {column.role for column in self.columns}

    def having(self, *roles: Role) -> list[ColumnMap]:
        """The columns with these roles, from left to right. A pickup's column is read through its twin."""
        return [c for c in self.columns if c.role in roles and c.index not in self.table.twins]

    def first(self, *roles: Role) -> ColumnMap | None:
        return next(iter(self.having(*roles)), None)

    def titled(self, title: str) -> ColumnMap | None:
        return next((column for column in self.columns if column.title == title), None)

    @property
    def remarked_windows(self) -> list[ColumnMap]:
        """The windows that remarks were found to mean, as columns of their own."""
        timed = (c for c in self.having(Role.NOTE, Role.EXTRA) if any(map(parse_windows, c.words.values())))
        return [
            replace(
                c, role=Role.WINDOW, words={}, cells=[m if parse_windows(m) else "" for m in c.meanings()]
            )
            for c in timed
        ]

    def is_open(self, role: Role) -> bool:
        """Whether the proposal may still give a column this role."""
        taken = self.having(role)
        if role in _CLOSED_BY_CHOICE and any(column.is_chosen for column in taken):
            return False
        return not (taken and role.takes_one_column)

    def leave_out(self, numbers: Collection[int]) -> None:
        kept = [position for position, row in enumerate(self.table.rows) if row.number not in numbers]
        if len(kept) < self.size:
            self.table = replace(self.table, rows=[self.table.rows[position] for position in kept])
            for column in self.columns:
                column.keep(kept)


_CLOSED_BY_CHOICE = (Role.DEMAND, Role.READY, Role.DUE, Role.WINDOW)


class MatrixMap(NamedTuple):
    square: Square
    unit: str
    """The unit of its numbers. Empty if neither the file nor the person says."""
    mark: str
    blank_legs: str


@dataclass
class Loads:
    """The load dimensions, from left to right."""

    titles: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    main: int = 0
    """The index of the load that a single capacity is for."""
    candidates: list[str] = field(default_factory=list)
    """The titles of other columns of numbers that could be loads."""
    counts_stops: bool = False
    """Whether there is no column, and each stop takes one place."""
    capacities: dict[int, float] = field(default_factory=dict)
    """The capacities that hold for every vehicle, by load."""
    stated: dict[int, float] = field(default_factory=dict)
    """The capacities that the file states, by load."""

    def name(self, index: int) -> str:
        named = re.fullmatch(r"(?i)(?:demand|deliver|pickup) \((.+)\)", self.titles[index])
        return named[1] if named else self.titles[index]


@dataclass
class Stated:
    """Rules that the file gives beside its list."""

    numbers: dict[str, float] = field(default_factory=dict)
    capacities: dict[str, float] = field(default_factory=dict)
    """The capacities by their labels, which may name a load."""
    words: dict[str, Any] = field(default_factory=dict)
    load_unit: str = ""
    speed_unit: str = ""
    """The unit of distance in the speed's label, if it has one."""


@dataclass
class Mapping:
    entries: Entries = field(default_factory=Entries)
    findings: Findings = field(default_factory=Findings)
    grid: Grid | None = None
    """The sheet with the list."""
    orders: TableMap | None = None
    places: TableMap | None = None
    """The places that no order goes to. The others are joined to `orders` as columns."""
    depots: list[TableMap] = field(default_factory=list)
    vehicles: TableMap | None = None
    matrix: MatrixMap | None = None
    durations: MatrixMap | None = None
    profiles: dict[str, list[MatrixMap]] = field(default_factory=dict)
    timeline: Timeline = field(default_factory=Timeline)
    loads: Loads = field(default_factory=Loads)
    stated: Stated = field(default_factory=Stated)
    priority_order: str = "highest"
    plans: dict[str, dict[str, int]] = field(default_factory=dict)
    """The number of rows with each value, for each column that divides the list into days, plans or routes.
    """
    left_out: Sequence[int] = ()
    """The numbers of the list's rows that are not today's work."""
    day: dt.date | None = None
    record_roles: Groups | None = None
    """The roles on offer, if the list is read for a team's records and not for a plan."""

    @property
    def tables(self) -> list[TableMap]:
        return [table for table in (self.orders, *self.depots, self.vehicles) if table]

    @property
    def distance_unit(self) -> str:
        if self.matrix:
            return {"m": "km", "s": "min", "h": "min"}.get(self.matrix.unit, self.matrix.unit)
        return "km" if self.is_geographic else ""

    @property
    def is_geographic(self) -> bool:
        return self.orders is not None and self.orders.coordinates in ("latlon", "lonlat")
