"""Where each kind of vehicle starts, ends and reloads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.io.spreadsheets.cells.fleet_words import WHOLE_ADDRESS
from solvers.io.spreadsheets.cells.grid import Column, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.lists import items_of
from solvers.io.spreadsheets.cells.points import is_pair, parse_degrees, parse_pair
from solvers.io.spreadsheets.cells.vocabulary import DEPOT
from solvers.io.spreadsheets.columns.assignment import says_no, says_yes
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.fleet.fields import Field
from solvers.io.spreadsheets.fleet.sheet import FleetSheet
from solvers.io.spreadsheets.fleet.words import HOME, NOWHERE
from solvers.io.spreadsheets.stops.stop_list import THE_DEPOT, Stop, cite


class Base(NamedTuple):
    start: Stop | None
    end: Stop | None
    reloads: list[Stop]


class Bases:
    """A row of the list that a vehicle starts from becomes a depot, and so does a home."""

    def __init__(self, sheet: FleetSheet, known: Sequence[Stop], geographic: bool, may_locate: bool) -> None:
        self.sheet, self.geographic, self.may_locate = sheet, geographic, may_locate
        self.depots = [stop for stop in known if stop.is_depot]
        self.added: dict[object, Stop] = {}
        """Depots that are no rows of the list."""
        self._known = {
            key_of(key): stop
            for stop in sorted(known, key=lambda stop: (stop.is_depot, not stop.has_load, -(stop.row or 0)))
            for key in (stop.location, stop.name, stop.label, stop.id)
            if key
        }
        self._names = sheet.names
        self.bases = [self._base(position) for position in range(sheet.size)]

    @property
    def used(self) -> list[Stop]:
        places = (stop for base in self.bases for stop in (base.start, base.end, *base.reloads))
        return [stop for stop in dict.fromkeys(places) if stop]

    def _base(self, position: int) -> Base:
        sheet = self.sheet
        home = self._by_axes(position, Field.START_X, Field.START_Y)
        given = [c for c in sheet.all(Field.DEPOT) if not is_blank(c.cells[position])]
        homes = [c for c in given if HOME.occur_in(c.header) and not DEPOT.occur_in(c.header)]
        home = home or (self._place(homes[0], position, None) if homes else None)
        depot = next((self._place(c, position, home) for c in given if c not in homes), None)
        start = self._either(Field.START, position, home or depot or THE_DEPOT, home)
        end = self._by_axes(position, Field.END_X, Field.END_Y) or self._either(
            Field.END, position, start or depot or THE_DEPOT, home
        )
        if says_no(sheet.texts(Field.RETURNS)[position]):
            end = None
        return Base(
            start,
            end,
            self._reloads(position, depot or (start if start and not start.is_home else THE_DEPOT)),
        )

    def _either(self, field: Field, position: int, usual: Stop, home: Stop | None) -> Stop | None:
        column = self.sheet.first(field)
        text = text_of(column.cells[position]) if column else ""
        if key_of(text) not in self._known and NOWHERE.match(text):
            return None
        return usual if column is None or is_blank(text) else self._place(column, position, home)

    def _reloads(self, position: int, own: Stop) -> list[Stop]:
        column = self.sheet.first(Field.RELOAD)
        if column is None:
            return [own] if self.sheet.first(Field.MAX_TRIPS) or self.sheet.first(Field.MAX_RELOADS) else []
        cell = column.cells[position]
        names = [text_of(cell)] if key_of(cell) in self._known else items_of(cell)
        is_flag = key_of(cell) not in self._known or not (
            DEPOT.occur_in(column.header) or column.header == Field.RELOAD
        )
        if is_flag and (says_yes(cell) or says_no(cell)):
            return [own] if says_yes(cell) else []
        return [self._place(column, position, None, name) for name in names]

    def _by_axes(self, position: int, *axes: Field) -> Stop | None:
        columns = [column for axis in axes if (column := self.sheet.first(axis))]
        if all(is_blank(column.cells[position]) for column in columns):
            return None
        x, y, *_ = [*(parse_degrees(column.cells[position]) for column in columns), None]
        if x is None or y is None:
            text = "a vehicle's start or end needs both coordinates, like 52.5163 and 13.3777."
            columns[0 if x is None else -1].fault(self.sheet.findings, position, text)
            return None
        return self._home(position, (x, y))

    def _place(self, column: Column, position: int, home: Stop | None, text: str = "") -> Stop:
        text = text or column.texts()[position]
        if stop := self._known.get(key_of(text)):
            if stop.has_load and not stop.is_depot:  # it stays a customer too
                stop = self.added.setdefault(
                    stop,
                    Stop(
                        stop.id,
                        stop.name,
                        stop.x,
                        stop.y,
                        source=stop.source,
                        row=stop.row,
                        address=stop.address,
                        location=stop.location,
                        matrix_row=stop.matrix_row,
                    ),
                )
            stop.is_home = stop.is_home or (
                not stop.is_depot and HOME.occur_in(f"{column.header} {stop.label}")
            )
            stop.is_depot = True
            return stop
        if home and HOME.match(text):
            return home
        if DEPOT.match(text) and len(self.depots) < 2:
            return THE_DEPOT
        if is_pair(text) and (pair := parse_pair(text)):
            is_flipped = self.geographic and pair.order != "lonlat"
            return self._home(
                position, (pair.second, pair.first) if is_flipped else (pair.first, pair.second)
            )
        if self.may_locate and (" " in text or WHOLE_ADDRESS.occur_in(column.header)):
            return self._home(position, text)
        known = f"There are {cite(self.depots, 4)}. " if self.depots else ""
        cure = f"{known}Write a depot's id or name, or coordinates."
        column.fault(
            self.sheet.findings, position, f"{quoted(text)} is no depot or place in the list. {cure}"
        )
        return THE_DEPOT

    def _home(self, position: int, where: tuple[float, float] | str) -> Stop:
        if same := next((stop for stop in self.depots if (stop.x, stop.y) == where), None):
            return same
        name = f"Home of {self._names[position] or f'vehicle {position + 1}'}"
        if any(stop.id == name for key, stop in self.added.items() if key != where):
            name = f"End of {self._names[position] or f'vehicle {position + 1}'}"
        row = self.sheet.table.rows[position].number
        home = Stop(name, is_depot=True, is_home=True, source=self.sheet.source, row=row)
        home = (
            replace(home, address=where) if isinstance(where, str) else replace(home, x=where[0], y=where[1])
        )
        return self.added.setdefault(where, home)
