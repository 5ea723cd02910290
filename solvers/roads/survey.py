"""Reads an extract into an SQLite index: house numbers, street names, towns, and the roads' shapes."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from osmium.osm import Area, Node, TagList, Way

from solvers.roads.addresses.interpolation import along, between
from solvers.roads.addresses.numbers import numbers_in_tag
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
CREATE TEMP TABLE implied AS SELECT * FROM house;
"""
_FINISH = """
CREATE INDEX house_street ON house (street, key);
-- A house that is mapped itself is not placed a second time by a range around it.
INSERT INTO house SELECT * FROM implied WHERE NOT EXISTS (
    SELECT 1 FROM house WHERE street = implied.street AND key = implied.key
    AND abs(lon - implied.lon) < 0.01 AND abs(lat - implied.lat) < 0.007
);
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
        "date": header.get("osmosis_replication_timestamp", "")[:10],
    }


class _Surveyor:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.execute = database.execute
        self.addresses = 0
        self.streets: dict[str, int] = {}
        self.ids: dict[str, int] = {}
        self.spelt: set[tuple[int, str]] = set()
        self.regions: set[str] = set()
        self.street_of: dict[tuple[str, int], str] = {}
        self.in_ranges: dict[int, dict[str, str]] = {}
        """The address tags of the nodes of interpolation ways."""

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
            self.in_ranges |= {node.ref: {} for node in way.nodes}

    def take(self, found: Any) -> None:
        tags = found.tags
        if isinstance(found, Node) and found.location.valid():
            self._point(tags, ("n", found.id), [(found.lon, found.lat)])
            if found.id in self.in_ranges:
                self.in_ranges[found.id] = self._address(tags, ("n", found.id))
        elif isinstance(found, Way):
            if points := [(node.lon, node.lat) for node in found.nodes if node.location.valid()]:
                self._point(tags, ("w", found.id), points)
                self._road(tags, points)
                if _RANGE in tags:
                    self._range(found, points)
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
        if number and "street" in (address := self._address(tags, identity)):
            self._house("house", address, (lon, lat), has_two="addr:streetnumber" in tags)
            if _RANGE in tags and (span := _SPAN.fullmatch(number)):  # a building with a range of its own
                for own in (*span.groups(), *(own for own, _ in between(span[1], span[2], tags[_RANGE]))):
                    self._house("implied", address | {"housenumber": own}, (lon, lat))
            self._regions(tags.get(f"addr:{part}") for part in ("state", "province", "country"))
        if kind in REACH_KM and (name := tags.get("name")):
            for key in set(map(plain_key, _names(tags))):
                row = (key, name, kind, lon, lat, key == plain_key(name))
                self.execute("INSERT INTO place VALUES (?,?,?,?,?,?)", row)
        elif kind in ("country", "state", "province", "region", "county"):
            self._regions(_names(tags))

    def _address(self, tags: TagList, identity: tuple[str, int]) -> dict[str, str]:
        parts = {part: tags.get(f"addr:{part}") for part in ("housenumber", "postcode", "city")}
        parts["street"] = tags.get("addr:street") or self.street_of.get(identity) or tags.get("addr:place")
        return {part: text for part, text in parts.items() if text}

    def _house(self, table: str, address: dict[str, str], point: Point, has_two: bool = False) -> None:
        self.addresses += table == "house"
        number, postcode, town = (address.get(part, "") for part in ("housenumber", "postcode", "city"))
        details = (number, postcode, plain_key(postcode), town, plain_key(town), *point)
        for key in numbers_in_tag(number, has_two):
            row = (self._street(address["street"]), key, *details)
            self.execute(f"INSERT INTO {table} VALUES (?,?,?,?,?,?,?,?,?)", row)

    def _range(self, way: Way, points: list[Point]) -> None:
        """The houses of an interpolation way. The way's own tags stand in for those that its nodes lack."""
        shared = self._address(way.tags, ("w", way.id))
        nodes = [self.in_ranges[node.ref] for node in way.nodes if node.location.valid()]
        ends = {index: shared | node for index, node in enumerate(nodes) if "housenumber" in node}
        for index, address in ends.items():
            if "street" in address and "street" not in nodes[index]:
                self._house("implied", address, points[index])
        numbers = {index: address["housenumber"] for index, address in ends.items()}
        for first, last, number, point in along(points, numbers, way.tags[_RANGE]):
            address = ends[last] | ends[first] | {"housenumber": number}
            if "street" in address and ends[last].get("street") in (None, address["street"]):
                self._house("implied", address, point)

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
