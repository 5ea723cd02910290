"""The vehicles of PyVRP's dialect of VRPLIB: each setting is one keyword for all, or a row for each."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from solvers.io.benchmarks.keyword_file import KeywordFile
from solvers.io.benchmarks.numbers import number, whole_number
from solvers.io.text import at_line
from solvers.model.limits import MAX_LISTED_VEHICLES
from solvers.model.vehicles import MAX_VEHICLES, Vehicle

# keyword: (field of Vehicle, whether it is a limit)
_NUMBERS = {
    "VEHICLES_FIXED_COST": ("fixed_cost", False),
    "VEHICLES_UNIT_DISTANCE_COST": ("distance_cost", False),
    "VEHICLES_MAX_DISTANCE": ("max_distance", True),
    "VEHICLES_MAX_DURATION": ("max_duration", True),
    "VEHICLES_MAX_RELOADS": ("max_reloads", True),
}
_SETTINGS = (*_NUMBERS, "VEHICLES_DEPOT", "VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS", "CAPACITY")
KEYWORDS = frozenset((*_SETTINGS, *(f"{setting}_SECTION" for setting in _SETTINGS)))
_RULES = frozenset(("CAPACITY", "VEHICLES_MAX_DURATION"))  # as keywords, they need no list of vehicles


class Vehicles(NamedTuple):
    types: list[Vehicle]
    allowed: dict[int, list[int]]


def load_dimensions(file: KeywordFile) -> int:
    section = file.found.get("CAPACITY_SECTION")
    return max(1, next((len(words) - 1 for _, words in section.rows()), 1)) if section else 1


def read_vehicles(file: KeywordFile, node_of: Sequence[int], depots: int) -> Vehicles:
    """The file's vehicle types, or none if `Rules` covers them.

    Only consecutive vehicles that are alike merge into a type, so that vehicles keep their numbers.
    """
    if not any(key in file for key in KEYWORDS - _RULES):
        return Vehicles([], {})
    reader = _Reader(file, node_of, depots)
    types, served = [], []
    for (vehicle, clients), alike in groupby(reader.vehicles()):
        types.append(replace(vehicle, count=len(list(alike)) if reader.count else None))
        served.append(clients)
        if len(types) > MAX_LISTED_VEHICLES:
            raise file.error(
                file.found["VEHICLES"], f"up to {MAX_LISTED_VEHICLES:,} vehicles may differ from each other."
            )
    if all(own is None for own in served):
        return Vehicles(types, {})
    allowed = {
        stop: permitted
        for stop in range(depots, file.size)
        if len(permitted := [index for index, own in enumerate(served) if own is None or stop in own])
        < len(types)
    }
    return Vehicles(types, allowed)


class _Reader:
    def __init__(self, file: KeywordFile, node_of: Sequence[int], depots: int) -> None:
        self.file, self.node_of, self.depots = file, node_of, depots
        self.count, self.dimensions = file.count("VEHICLES"), load_dimensions(file)
        if any(key.endswith("_SECTION") and key in file for key in KEYWORDS):
            file.required("VEHICLES")
        if (self.count or 0) > MAX_VEHICLES:
            raise file.error(file.found["VEHICLES"], f"the fleet has up to {MAX_VEHICLES:,} vehicles.")
        self.rows = {setting: self._rows(setting) for setting in _SETTINGS}

    def vehicles(self) -> Iterator[tuple[Vehicle, frozenset[int] | None]]:
        for index in range(self.count or 1):
            given = {setting: rows[index] for setting, rows in self.rows.items() if index in rows}
            vehicle, clients = Vehicle(), None
            for setting, (line, words) in given.items():
                if setting == "VEHICLES_ALLOWED_CLIENTS":
                    clients = frozenset(self._node(word, line) for word in words)
                else:
                    vehicle = self._with(vehicle, setting, line, words)
            yield vehicle, clients

    def _with(self, vehicle: Vehicle, setting: str, line: int, words: list[str]) -> Vehicle:
        if setting == "VEHICLES_RELOAD_DEPOT":
            return replace(vehicle, reload_depots=tuple(self._depot(word, line) for word in words))
        width = self.dimensions if setting == "CAPACITY" else 1
        if len(words) != width:
            cause = f"{setting} takes {width} value{'s' * (width > 1)} for a vehicle, not {len(words)}."
            raise at_line(self.file.filename, line, cause)
        if setting == "VEHICLES_DEPOT":
            home = self._depot(words[0], line)
            return replace(vehicle, start=home, end=home)
        field, is_limit = _NUMBERS.get(setting, ("capacity", True))
        values = [number(word, self.file.filename, line, may_be_infinite=is_limit) for word in words]
        if min(values) < 0:
            raise at_line(self.file.filename, line, f"{setting} must be 0 or more, not {min(values):g}.")
        if field == "max_reloads":
            most = None if math.isinf(values[0]) else whole_number(words[0], self.file.filename, line)
            return replace(vehicle, max_reloads=most)
        return replace(vehicle, **{field: tuple(values) if field == "capacity" else values[0]})  # type: ignore[arg-type]

    def _rows(self, setting: str) -> dict[int, tuple[int, list[str]]]:
        """The line and the words of a setting, by vehicle."""
        file, count = self.file, self.count or 1
        section, keyword = file.found.get(f"{setting}_SECTION"), file.found.get(setting)
        if section is None:
            if keyword is None or setting in _RULES:
                return {}
            return dict.fromkeys(range(count), (keyword.line, keyword.value.split()))
        if keyword:
            raise file.error(section, f"{setting} was already given on line {keyword.line}.")
        rows: dict[int, tuple[int, list[str]]] = {}
        for line, (first, *words) in section.rows():
            vehicle = whole_number(first, file.filename, line)
            if vehicle == -1 and not words:
                continue
            if not 1 <= vehicle <= count:
                raise at_line(file.filename, line, f"there is no vehicle {vehicle}: VEHICLES is {count}.")
            if (earlier := rows.setdefault(vehicle - 1, (line, words))[0]) != line:
                raise at_line(file.filename, line, f"vehicle {vehicle} was already given on line {earlier}.")
        if len(rows) < count and setting != "VEHICLES_RELOAD_DEPOT":
            raise file.error(section, f"{section.key} has {len(rows)} rows, but VEHICLES is {count}.")
        return rows

    def _node(self, word: str, line: int) -> int:
        return self.node_of[self.file.row_of(whole_number(word, self.file.filename, line), line)]

    def _depot(self, word: str, line: int) -> int:
        if (node := self._node(word, line)) >= self.depots:
            raise at_line(self.file.filename, line, f"node {word} is not in DEPOT_SECTION.")
        return node
