"""Reads an extract into an SQLite index: house numbers, street names, towns, and the roads' shapes."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.osm import Area, Node, TagList, Way

from solvers.roads.addresses.interpolation import HouseRange
from solvers.roads.addresses.numbers import leading_value, numbers_in_tag
from solvers.roads.addresses.towns import REACH_KM
from solvers.roads.addresses.words import plain_key, street_keys
from solvers.roads.backdrop import RANKS, simplified
from solvers.roads.engines import Point
from solvers.roads.stretches import packed, stopping_on

_SCHEMA = """
PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
CREATE TABLE house (street, key, number, postcode, postkey, town, townkey, lon, lat);
CREATE TABLE way (street, lon, lat);
CREATE TABLE street (id INTEGER PRIMARY KEY, name);
CREATE TABLE spelling (street, full, short, core, words, kinds, sides, PRIMARY KEY (street, full));
CREATE TABLE place (key, name, kind, lon, lat, is_main);
CREATE TABLE border (key, edges);
CREATE TABLE region (key PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE road (rank, west, south, east, north, points);
CREATE TABLE stretch (id INTEGER PRIMARY KEY, street, stopping, points);
CREATE VIRTUAL TABLE stretch_box USING rtree (id, west, east, south, north);
CREATE TABLE house_range (street, low, high, first, last, rule, postcode, town, points);
CREATE TEMP TABLE range_node (id INTEGER PRIMARY KEY, number, street, postcode, town);
"""
_FINISH = """
CREATE INDEX house_street ON house (street, key);
CREATE INDEX house_range_street ON house_range (street, low);
CREATE INDEX house_lon ON house (lon);
CREATE INDEX way_street ON way (street);
CREATE INDEX border_key ON border (key);
CREATE INDEX road_rank ON road (rank, west);
CREATE TABLE postcode AS SELECT postkey AS key, min(lon), min(lat), max(lon), max(lat)
    FROM house WHERE postkey != '' GROUP BY postkey;
CREATE TABLE postal_town AS SELECT townkey AS key, min(lon), min(lat), max(lon), max(lat)
    FROM house WHERE townkey != '' GROUP BY townkey;
"""
_NAME_TAG = re.compile(r"(?:(?:alt|official|short|loc|int)_)?name(?::[a-z]{2,3}(?:-\w+)?|:left|:right)?")
_RANGE = "addr:interpolation"
_SPAN = re.compile(r"(\w+)\s*[-–]\s*(\w+)")
_BILINGUAL = re.compile(r";| - | / ")
_TOWN_LEVELS = {str(level) for level in range(5, 12)}
_BYTES_AN_OBJECT = 150  # of those that we read; only the progress bar depends on it


def survey(extract: Path, index: Path, report: Callable[[float], None]) -> dict[str, Any]:
    source = osmium.io.File(str(extract), "pbf")
    with closing(sqlite3.connect(index)) as database:
        database.executescript(_SCHEMA)
        surveyor = _Surveyor(database)
        surveyor.read_relations(source)
        surveyor.read_ranges(source)
        wanted = osmium.filter.KeyFilter("addr:housenumber", _RANGE, "highway", "place", "admin_level")
        outlined = osmium.filter.KeyFilter("addr:housenumber", "admin_level")
        objects = osmium.FileProcessor(source).with_areas(outlined).with_filter(wanted)
        expected = extract.stat().st_size / _BYTES_AN_OBJECT
        for count, found in enumerate(objects, 1):
            surveyor.take(found)
            if count % 5000 == 0:
                report(count / (count + expected / 3))
        database.executescript(_FINISH)
        roads = database.execute("SELECT min(west), min(south), max(east), max(north) FROM road").fetchone()
        database.commit()
    header = objects.header
    stated = header.box()
    corners = (stated.bottom_left, stated.top_right) if stated.valid() else ()
    box = [value for corner in corners for value in (corner.lon, corner.lat)] or list(roads)
    return {
        "box": None if roads[0] is None else box,
        "addresses": surveyor.addresses,
        "streets": len(surveyor.ids),
        "has_stretches": True,
        "date": header.get("osmosis_replication_timestamp", "")[:10],
    }


class _Address(NamedTuple):
    number: str
    street: str
    postcode: str
    town: str

    def filled_from(self, other: _Address) -> _Address:
        return _Address(*(own or theirs for own, theirs in zip(self, other, strict=True)))


class _Surveyor:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.execute = database.execute
        self.addresses = 0
        self.streets: dict[str, int] = {}
        self.ids: dict[str, int] = {}
        self.spelt: set[tuple[int, str]] = set()
        self.regions: set[str] = set()
        self.street_of: dict[tuple[str, int], str] = {}
        self.range_nodes: set[int] = set()

    def read_relations(self, source: osmium.io.File) -> None:
        """Read region names, and the relations that often give a house its street, as in France."""
        for relation in osmium.FileProcessor(source, osmium.osm.RELATION):
            assert isinstance(relation, osmium.osm.Relation)
            tags = relation.tags
            if tags.get("type") in ("associatedStreet", "street") and (name := tags.get("name")):
                self.street_of |= {(member.type, member.ref): name for member in relation.members}
            elif tags.get("admin_level") in ("2", "3", "4"):
                self._regions([*_names(tags), (tags.get("ISO3166-2") or "")[3:], tags.get("ISO3166-1")])

    def read_ranges(self, source: osmium.io.File) -> None:
        """Note the nodes of interpolation ways, which the file has before the ways themselves."""
        for way in osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter(_RANGE)):
            assert isinstance(way, Way)
            self.range_nodes.update(node.ref for node in way.nodes)

    def take(self, found: Any) -> None:
        tags = found.tags
        if isinstance(found, Node) and found.location.valid():
            self._point(tags, ("n", found.id), [(found.lon, found.lat)])
            if found.id in self.range_nodes and "addr:housenumber" in tags:
                row = (found.id, *self._address(tags, ("n", found.id)))
                self.execute("REPLACE INTO range_node VALUES (?,?,?,?,?)", row)
        elif isinstance(found, Way):
            if points := [(node.lon, node.lat) for node in found.nodes if node.location.valid()]:
                self._point(tags, ("w", found.id), points)
                self._road(tags, points)
                if _RANGE in tags:
                    self._interpolation(found, points)
        elif isinstance(found, Area):
            is_town = tags.get("admin_level") in _TOWN_LEVELS and "name" in tags
            if is_town or not found.from_way():
                outer = list(found.outer_rings())
                rings = [*outer, *(inner for ring in outer for inner in found.inner_rings(ring))]
                lines = [[(node.lon, node.lat) for node in ring] for ring in rings]
                if lines and is_town:
                    self._border(tags, lines)
                elif lines:
                    self._point(tags, ("r", found.orig_id()), lines[0])

    def _point(self, tags: TagList, identity: tuple[str, int], points: list[Point]) -> None:
        number, kind = tags.get("addr:housenumber"), tags.get("place")
        if not number and not kind:
            return
        lon, lat = (sum(values) / len(values) for values in zip(*set(points), strict=True))
        address = self._address(tags, identity)
        if number and address.street:
            self.addresses += 1
            postcode, town = address.postcode, address.town
            details = (number, postcode, plain_key(postcode), town, plain_key(town), lon, lat)
            for key in numbers_in_tag(number, has_two="addr:streetnumber" in tags):
                row = (self._street(address.street), key, *details)
                self.execute("INSERT INTO house VALUES (?,?,?,?,?,?,?,?,?)", row)
            if _RANGE in tags and (span := _SPAN.fullmatch(number)):  # a building with a range of its own
                self._range(address._replace(number=span[1]), span[2], tags[_RANGE], [(lon, lat)])
            self._regions(tags.get(f"addr:{part}") for part in ("state", "province", "country"))
        if kind in REACH_KM and (name := tags.get("name")):
            for key in set(map(plain_key, _names(tags))):
                place = (key, name, kind, lon, lat, key == plain_key(name))
                self.execute("INSERT INTO place VALUES (?,?,?,?,?,?)", place)
        elif kind in ("country", "state", "province", "region", "county"):
            self._regions(_names(tags))

    def _address(self, tags: TagList, identity: tuple[str, int]) -> _Address:
        street = tags.get("addr:street") or self.street_of.get(identity) or tags.get("addr:place")
        parts = (tags.get("addr:housenumber"), street, tags.get("addr:postcode"), tags.get("addr:city"))
        return _Address(*(part or "" for part in parts))

    def _interpolation(self, way: Way, points: list[Point]) -> None:
        """A range from each numbered node to the next. The way's tags stand in for those that they lack."""
        shared, query = self._address(way.tags, ("w", way.id)), "SELECT * FROM range_node WHERE id = ?"
        rows = (self.execute(query, (node.ref,)).fetchone() for node in way.nodes if node.location.valid())
        numbered = [(index, _Address(*row[1:])) for index, row in enumerate(rows) if row]
        for (start, first), (end, last) in pairwise(numbered):
            address = first.filled_from(last).filled_from(shared)
            if last.street and street_keys(last.street).short != street_keys(address.street).short:
                address = address._replace(street=shared.street)  # a corner house ends the range
            if address.street:
                self._range(address, last.number, way.tags[_RANGE], points[start : end + 1])

    def _range(self, first: _Address, last: str, rule: str, points: list[Point]) -> None:
        bounds = sorted(leading_value(number) or 0 for number in (first.number, last))
        houses = HouseRange(first.number, last, rule, first.postcode, first.town, packed(points))
        row = (self._street(first.street), *bounds, *houses)
        self.execute("INSERT INTO house_range VALUES (?,?,?,?,?,?,?,?,?)", row)

    def _road(self, tags: TagList, points: list[Point]) -> None:
        kind = tags.get("highway")
        if not kind or len(points) < 2:
            return
        street = None
        if name := tags.get("name"):
            street = self._street(name, _names(tags))
            self.execute("REPLACE INTO street VALUES (?,?)", (street, name))
            self.execute("INSERT INTO way VALUES (?,?,?)", (street, *points[len(points) // 2]))
        lons, lats = zip(*points, strict=True)
        rank = RANKS.get(kind.removesuffix("_link"))
        line = None if rank is None else np.array(simplified(points), np.float32).tobytes()
        west, south, east, north = min(lons), min(lats), max(lons), max(lats)
        self.execute("INSERT INTO road VALUES (?,?,?,?,?,?)", (rank, west, south, east, north, line))
        row = (street, int(stopping_on(tags)), packed(points))
        stretch = self.execute("INSERT INTO stretch VALUES (NULL,?,?,?)", row).lastrowid
        self.execute("INSERT INTO stretch_box VALUES (?,?,?,?,?)", (stretch, west, east, south, north))

    def _border(self, tags: TagList, rings: list[list[Point]]) -> None:
        edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).tobytes()
        for key in set(map(plain_key, _names(tags))):
            self.execute("INSERT INTO border VALUES (?,?)", (key, edges))

    def _street(self, name: str, others: Iterable[str] = ()) -> int:
        if name not in self.streets:
            # Houses often spell their street another way. It is one street, under its road's name.
            self.streets[name] = self.ids.setdefault(street_keys(name).short, len(self.ids))
            self.execute("INSERT OR IGNORE INTO street VALUES (?,?)", (self.streets[name], name))
            others = [name, *_BILINGUAL.split(name), *others]
        street = self.streets[name]
        for spelling in others:
            if (street, spelling) not in self.spelt:
                self.spelt.add((street, spelling))
                row = (street, *street_keys(spelling))
                self.execute("INSERT OR IGNORE INTO spelling VALUES (?,?,?,?,?,?,?)", row)
        return street

    def _regions(self, names: Iterable[str | None]) -> None:
        for name in names:
            if name and name not in self.regions:
                self.regions.add(name)
                self.execute("INSERT OR IGNORE INTO region VALUES (?)", (plain_key(name),))


def _names(tags: TagList) -> list[str]:
    whole = [tag.v for tag in tags if _NAME_TAG.fullmatch(tag.k)]
    return whole + [part for name in whole for part in _BILINGUAL.split(name) if part != name]
