"""A map's street names, and the houses and stretches of road that bear them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from solvers.roads.addresses.interpolation import HouseRange
from solvers.roads.addresses.numbers import leading_value
from solvers.roads.addresses.towns import Towns
from solvers.roads.addresses.words import StreetKeys, plain_key
from solvers.roads.backdrop import open_index
from solvers.roads.engines import Point
from solvers.roads.stretches import Plane

_SHORTEST_CORE = 3
_LONG_CORE = 6  # in a shorter name, one other letter makes another name: Mill Lane, Hill Lane
_TWO_TYPOS_FROM = 10
_SAME_DEGREES = 1e-6
_SAME_HOUSE_METRES = 1000  # a range can be far out, where plots differ in size
# Where the street type comes first, people leave out first names. Old Mill Lane is not Mill Lane.
_KIND_FIRST = (
    "via",
    "corso",
    "piazza",
    "largo",
    "calle",
    "carrer",
    "avenida",
    "plaza",
    "rua",
    "aleja",
    "plac",
)


class Likeness(IntEnum):
    SAME = 0
    SHORTENED = 1  # words in another order, or no street type or compass point
    MISTYPED = 2
    SIMILAR = 3  # may well be another street


class Spot(NamedTuple):
    """A house, or with no number a point on the street."""

    lon: float
    lat: float
    key: str = ""
    number: str = ""
    postcode: str = ""
    postkey: str = ""
    town: str = ""
    townkey: str = ""


class Gazetteer:
    def __init__(self, index: Path) -> None:
        self._database = open_index(index)
        self.towns = Towns(self._database)
        self._by: dict[str, dict[str, list[tuple[int, StreetKeys]]]] = {
            name: defaultdict(list) for name in ("full", "short", "core")
        }
        self._by_last_word: dict[str, list[tuple[int, StreetKeys]]] = defaultdict(list)
        for street, *row in self._database.execute("SELECT * FROM spelling"):
            keys = StreetKeys(*row)
            for name, table in self._by.items():
                table[getattr(keys, name)].append((street, keys))
            if keys.full.startswith(_KIND_FIRST):
                self._by_last_word[keys.words.rpartition(" ")[2]].append((street, keys))
        self._lists = {name: list(table) for name, table in self._by.items()}
        self._has_ranges = bool(self._database.execute("PRAGMA table_info(house_range)").fetchall())
        self.spots = lru_cache(maxsize=512)(self._spots)
        self.resembling = lru_cache(maxsize=8192)(self._resembling)

    def __del__(self) -> None:
        self._database.close()

    def name(self, street: int) -> str:
        return self._database.execute("SELECT name FROM street WHERE id = ?", (street,)).fetchone()[0]

    def implied(self, street: int, key: str) -> list[Spot]:
        """The houses with this number that the street's ranges imply, but for those mapped themselves."""
        if not self._has_ranges:
            return []
        rows = self._database.execute(
            f"SELECT {', '.join(HouseRange._fields)} FROM house_range "
            "WHERE street = ?1 AND low <= ?2 AND high >= ?2",
            (street, leading_value(key)),
        )
        found = []
        for houses in map(HouseRange._make, rows.fetchall()):
            if house := houses.house(key):
                number, point = house
                mapped = (Plane(point).metres(*spot[:2]) for spot in self.spots(street) if spot.key == key)
                if all(abs(offset) > _SAME_HOUSE_METRES for offset in mapped):
                    code, town = houses.postcode, houses.town
                    found.append(Spot(*point, key, number, code, plain_key(code), town, plain_key(town)))
        return found

    def streets_of_houses_at(self, point: Point) -> list[str]:
        rows = self._database.execute(
            "SELECT DISTINCT name FROM house JOIN street ON street = id "
            "WHERE lon BETWEEN ?1 - ?3 AND ?1 + ?3 AND abs(lat - ?2) <= ?3",
            (*point, _SAME_DEGREES),
        )
        return [name for (name,) in rows]

    def named(self, typed: StreetKeys) -> dict[int, Likeness]:
        same_core = self._by["core"].get(typed.core, []) if typed.core else []
        found = {
            street: Likeness.SHORTENED if _fits(typed, keys) else Likeness.SIMILAR
            for street, keys in sorted(same_core, key=lambda entry: _fits(typed, entry[1]))
            if typed.kinds or not typed.core.isdigit()
        }
        if typed.kinds and not found:
            namesakes = self._by_last_word.get(typed.words.rpartition(" ")[2], [])
            found = {street: Likeness.SHORTENED for street, keys in namesakes if _is_surname(typed, keys)}
        for name in ("full", "short"):
            found |= {street: Likeness.SAME for street, _ in self._by[name].get(getattr(typed, name), [])}
        return found

    def _resembling(self, typed: StreetKeys) -> dict[int, Likeness]:
        found: dict[int, Likeness] = {}
        if len(typed.core) >= _SHORTEST_CORE:
            for street, likeness in self._near(typed):
                found[street] = min(likeness, found.get(street, likeness))
        return found

    def _near(self, typed: StreetKeys) -> Iterator[tuple[int, Likeness]]:
        for name, table in self._by.items():
            key = getattr(typed, name)
            most = 2 if len(typed.core) >= _TWO_TYPOS_FROM else 1
            near = process.extract(key, self._lists[name], scorer=OSA.distance, score_cutoff=most, limit=20)
            for other, typos, _ in near:
                for street, keys in table[other]:
                    if typos and _digits(key) == _digits(other) and (name != "core" or _fits(typed, keys)):
                        is_typo = _is_typo(typed, keys, typos, sorted(key) == sorted(other))
                        yield street, Likeness.MISTYPED if is_typo else Likeness.SIMILAR

    def _spots(self, street: int) -> list[Spot]:
        columns = ", ".join(Spot._fields)
        houses = self._database.execute(f"SELECT {columns} FROM house WHERE street = ?", (street,)).fetchall()
        ways = self._database.execute("SELECT lon, lat FROM way WHERE street = ?", (street,)).fetchall()
        return [Spot(*row) for row in houses + ways]


@lru_cache(maxsize=4)
def open_gazetteer(index: Path) -> Gazetteer:
    return Gazetteer(index)


def _fits(typed: StreetKeys, street: StreetKeys) -> bool:
    """Whether the typed street type and compass point agree with the street's, or are left out.

    Polish maps leave out "ulica" themselves.
    """
    kinds_fit = set(typed.kinds.split()) <= set(street.kinds.split() or ["ul"])
    return kinds_fit and typed.sides in ("", street.sides)


def _is_surname(typed: StreetKeys, street: StreetKeys) -> bool:
    """Whether the typed name drops or shortens first names: Via G. Garibaldi, Via Garibaldi."""
    given, full = typed.words.split()[:-1], street.words.split()[:-1]
    has_initials = len(given) == len(full) and all(map(str.startswith, full, given))
    return bool(typed.core and full) and _fits(typed, street) and (has_initials or not given)


def _is_typo(typed: StreetKeys, street: StreetKeys, typos: int, has_same_letters: bool) -> bool:
    if typed.core == street.core or (typed.sides and street.sides and typed.sides != street.sides):
        return False
    if typos == 1 and len(typed.kinds) < len(street.kinds) and street.core in typed.full:
        return True  # a typo in the street type
    if typos > 1:
        return len(street.core) >= _TWO_TYPOS_FROM and typed.core[0] == street.core[0]
    is_replaced = len(typed.core) == len(street.core) and not has_same_letters
    return len(street.core) >= (_LONG_CORE if is_replaced else _SHORTEST_CORE + 1)


def _digits(key: str) -> list[str]:
    return re.findall(r"\d+", key)
