"""Where each vehicle type starts, ends and reloads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from solvers.io.spreadsheets.builder.places import point_in
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import is_blank, key_of
from solvers.io.spreadsheets.findings import Findings
from solvers.io.spreadsheets.mapping import TableMap
from solvers.io.spreadsheets.roles import NONE, VEHICLE_LABELS, Role
from solvers.io.spreadsheets.values.points import parse_degrees

# What a cell may mean, besides the key of a row.
USUAL, HOME, POINT, LOOKED_UP = "depot", "home", "position", "address"
THE_DEPOT = Stop("the depot")
"""A placeholder for the first depot, until it is settled which stop that is."""


class Base(NamedTuple):
    start: Stop | None
    end: Stop | None
    reloads: list[Stop]

    def moved_to(self, depot: Stop) -> Base:
        return Base(self.start and depot, self.end and depot, [depot] * len(self.reloads))


def by_key(stops: Sequence[Stop]) -> dict[str, Stop]:
    """The stops by each of their keys.

    On a clash a depot wins, then a row with no load, then the earliest.
    """
    ranked = sorted(stops, key=lambda stop: (stop.is_depot, not stop.has_load, -(stop.row or 0)))
    return {key: stop for stop in ranked for key in stop.keys}


class Bases:
    """The start, end and reload places of each row of vehicles. Every such place becomes a depot."""

    def __init__(self, table: TableMap, known: Sequence[Stop], geographic: bool, findings: Findings) -> None:
        self._table, self._geographic, self._findings = table, geographic, findings
        self._known, self._names = by_key(known), vehicle_names(table)
        self._depots = [stop for stop in known if stop.is_depot]
        self.added: dict[object, Stop] = {}
        """Depots that are no rows of the list."""
        self.bases = [self._base(position) for position in range(table.size)]

    @property
    def used(self) -> list[Stop]:
        places = (stop for base in self.bases for stop in (base.start, base.end, *base.reloads))
        return [stop for stop in dict.fromkeys(places) if stop]

    def _base(self, position: int) -> Base:
        def place(role: Role, usual: Stop | None, home: Stop | None = None) -> Stop | None:
            column = self._table.first(role)
            if column and (meaning := column.meaning(column.cells[position])):
                return self._place(meaning, column.texts()[position], position, home)
            return usual

        table = self._table
        home = self._by_axes(position, Role.START_LONGITUDE, Role.START_LATITUDE) or place(Role.HOME, None)
        depot = place(Role.DEPOT, None, home)
        start = place(Role.START, home or depot or THE_DEPOT, home)
        end = self._by_axes(position, Role.END_LONGITUDE, Role.END_LATITUDE)
        end = end or place(Role.END, start or depot or THE_DEPOT, home)
        if (returns := table.first(Role.RETURNS)) and returns.meaning(returns.cells[position]) == "no":
            end = None
        own = next(stop for stop in (depot, start, THE_DEPOT) if stop and not stop.is_home)
        if reload := table.first(Role.RELOAD):
            meanings = reload.listed(reload.cells[position])
            found = (own if meant == USUAL else self._place(meant, "", position, None) for meant in meanings)
            return Base(start, end, [stop for stop in found if stop])
        return Base(start, end, [own] if table.first(Role.MAX_TRIPS, Role.MAX_RELOADS) else [])

    def _by_axes(self, position: int, *axes: Role) -> Stop | None:
        columns = [column for axis in axes if (column := self._table.first(axis))]
        if all(is_blank(column.cells[position]) for column in columns):
            return None
        x, y, *_ = [*(parse_degrees(column.cells[position]) for column in columns), None]
        if x is None or y is None:
            text = "a vehicle's start or end needs both coordinates, like 52.5163 and 13.3777."
            columns[0 if x is None else -1].fault(self._findings, position, text)
            return None
        return self._home(position, (x, y))

    def _place(self, meaning: str, text: str, position: int, home: Stop | None) -> Stop | None:
        if meaning in (POINT, LOOKED_UP):
            point = point_in(text, self._geographic) if meaning == POINT else None
            return self._home(position, point or text)
        if meaning in (USUAL, HOME, NONE) and not (meaning == key_of(text) and meaning in self._known):
            return None if meaning == NONE else home if meaning == HOME and home else THE_DEPOT
        stop = self._known[key_of(meaning)]
        if stop.has_load and not stop.is_depot:  # it stays a customer too
            twin = Stop(stop.id, stop.name, stop.x, stop.y, source=stop.source, row=stop.row)
            twin.address, twin.location, twin.matrix_row = stop.address, stop.location, stop.matrix_row
            stop = self.added.setdefault(stop, twin)
        stop.is_home |= not stop.is_depot and key_of(meaning) in self._table.homes
        stop.is_depot = True
        return stop

    def _home(self, position: int, where: tuple[float, float] | str) -> Stop:
        if same := next((stop for stop in self._depots if (stop.x, stop.y) == where), None):
            return same
        whose = self._names[position] or f"vehicle {position + 1}"
        is_second = any(stop.id == f"Home of {whose}" for key, stop in self.added.items() if key != where)
        row = self._table.table.rows[position].number
        label = f"{'End' if is_second else 'Home'} of {whose}"
        home = Stop(label, is_depot=True, is_home=True, source=self._table.source, row=row)
        if isinstance(where, str):
            home.address = where
        else:
            home.x, home.y = where
        return self.added.setdefault(where, home)


def vehicle_names(table: TableMap) -> list[str]:
    """Each row's name, from the first label column that tells the rows apart. Words beat bare numbers."""
    options = [column.filled_texts() for role in VEHICLE_LABELS for column in table.having(role)]
    distinct = [texts for texts in options if all(texts) and len(set(texts)) == table.size]
    distinct.sort(key=lambda texts: "".join(texts[:1]).isdigit())
    names = next(iter(distinct + options), [""] * table.size)
    times, rows = Counter(names), zip(names, table.row_numbers, strict=True)
    return [f"{name} ({number})" if name and times[name] > 1 else name for name, number in rows]


def vehicle_labels(table: TableMap) -> list[set[str]]:
    """The labels by which a stop may ask for each row's vehicles."""
    columns = [column.texts() for column in table.having(*VEHICLE_LABELS)]
    rows = zip(vehicle_names(table), *columns, strict=True)
    return [{key_of(text) for text in texts if text} for texts in rows]
