"""TSPLIB and VRPLIB instances, with LKH's additions."""

from __future__ import annotations

import math
from collections.abc import Collection
from pathlib import PurePath

import numpy as np

from solvers.errors import InputError
from solvers.formats.keywords import Entry, entries
from solvers.formats.matrices import LAYOUTS, read_matrix
from solvers.formats.numbers import (
    depot_first,
    number,
    require_not_negative,
    require_ordered_windows,
    whole_number,
)
from solvers.formats.text import at_line, quoted
from solvers.problem import MAX_MATRIX_NODES, MAX_NODES, Floats, Metric, Problem
from solvers.rules import Rounding, Rules

TOUR_TYPES = ("TSP", "ATSP", "TSPTW")
OPEN_TYPES = ("OVRP", "OVRPTW")
FLEET_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", *OPEN_TYPES)

# EDGE_WEIGHT_TYPE: (metric, rounding, coordinates a node)
WEIGHT_TYPES = {
    "EUC_2D": (Metric.EUCLIDEAN, Rounding.ROUND, 2),
    "EUC_3D": (Metric.EUCLIDEAN, Rounding.ROUND, 3),
    "CEIL_2D": (Metric.EUCLIDEAN, Rounding.CEIL, 2),
    "CEIL_3D": (Metric.EUCLIDEAN, Rounding.CEIL, 3),
    "EXACT_2D": (Metric.EUCLIDEAN, Rounding.EXACT, 2),
    "EXACT_3D": (Metric.EUCLIDEAN, Rounding.EXACT, 3),
    "MAN_2D": (Metric.MANHATTAN, Rounding.ROUND, 2),
    "MAN_3D": (Metric.MANHATTAN, Rounding.ROUND, 3),
    "MAX_2D": (Metric.MAXIMUM, Rounding.ROUND, 2),
    "MAX_3D": (Metric.MAXIMUM, Rounding.ROUND, 3),
    "ATT": (Metric.ATT, Rounding.EXACT, 2),
    "GEO": (Metric.GEO, Rounding.EXACT, 2),
    "EXPLICIT": (Metric.MATRIX, Rounding.EXACT, 2),
}

# These put no rule on the routes, so passing over them loses nothing.
REMARKS = frozenset(
    ("COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMUM", "AUTHOR", "SOURCE", "DATE")
)
HEADERS = ("NAME", "TYPE", "DIMENSION", "CAPACITY", "DISTANCE", "VEHICLES", "SERVICE_TIME")
SECTIONS = ("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "DEPOT")
KEYWORDS = frozenset(
    (*HEADERS, "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", *(f"{s}_SECTION" for s in SECTIONS))
)


def read_tsplib(text: str, filename: str, depot: str | None) -> Problem:
    file = _File(text, filename)
    kind = file.kind()
    metric, rounding, width = WEIGHT_TYPES[file.choice("EDGE_WEIGHT_TYPE", WEIGHT_TYPES)]
    matrix = file.matrix() if metric is Metric.MATRIX else None
    coords = file.coordinates(width, required=matrix is None)
    demand, service, (ready, due) = file.amounts("DEMAND", "demand"), file.service(), file.windows()
    ids = file.ids()
    order = depot_first(ids, file.depot(ids) if depot is None else depot, filename)
    demand[order[0]] = service[order[0]] = 0
    rules = Rules(
        capacity=file.limit("CAPACITY"),
        max_duration=file.limit("DISTANCE"),
        max_vehicles=file.fleet() or (1 if kind in TOUR_TYPES else None),
        open_routes=kind in OPEN_TYPES,
        rounding=rounding,
    )
    return Problem.create(
        name=file.name(),
        ids=[ids[row] for row in order],
        metric=metric,
        coords=None if coords is None else coords[order],
        matrix=None if matrix is None else matrix[np.ix_(order, order)],
        demand=demand[order],
        service=service[order],
        ready=ready[order],
        due=due[order],
        rules=rules,
    )


class _File:
    """Reads each keyword's meaning. Per-node arrays are in the order of the nodes' numbers."""

    def __init__(self, text: str, filename: str) -> None:
        self.filename = filename
        self.found: dict[str, Entry] = {}
        for entry in entries(text, filename):
            self._admit(entry)
        self.size = self._dimension(self._required("DIMENSION"))
        self.numbers: list[int] = []  # set by the first per-node section

    def _admit(self, entry: Entry) -> None:
        if entry.key in REMARKS:
            return
        if entry.key not in KEYWORDS:
            cause = f"{quoted(entry.key)} is not supported, and passing over it could change the problem."
            raise self._error(entry, cause)
        earlier = self.found.setdefault(entry.key, entry)
        if earlier is not entry and (entry.key.endswith("_SECTION") or earlier.value != entry.value):
            raise self._error(entry, f"{entry.key} was already given on line {earlier.line}.")
        if entry.key == "TYPE":
            self.kind()
        if entry.key in ("DIMENSION", "EDGE_WEIGHT_TYPE") and "DIMENSION" in self.found:
            self._dimension(self.found["DIMENSION"])

    def _dimension(self, entry: Entry) -> int:
        size = whole_number(entry.value, self.filename, entry.line)
        weights = self.found.get("EDGE_WEIGHT_TYPE")
        is_matrix = weights is not None and weights.value.upper() == "EXPLICIT"
        limit, what = (MAX_MATRIX_NODES, "nodes for a matrix") if is_matrix else (MAX_NODES, "nodes")
        if size < 1:
            raise self._error(entry, f"DIMENSION must be at least 1, not {size}.")
        if size > limit:
            raise self._error(entry, f"DIMENSION is {size:,}; the limit is {limit:,} {what}.")
        return size

    def name(self) -> str:
        entry = self.found.get("NAME")
        return entry.value if entry and entry.value else PurePath(self.filename).stem

    def kind(self) -> str:
        if "TYPE" not in self.found:
            return "CVRP" if "DEMAND_SECTION" in self.found else "TSP"
        return self.choice("TYPE", (*TOUR_TYPES, *FLEET_TYPES))

    def choice(self, key: str, choices: Collection[str]) -> str:
        entry = self._required(key)
        word = entry.value.upper().partition("(")[0].strip()  # one TSPLIB file says "TSP (M.~Hofmeister)"
        if word not in choices:
            raise self._error(
                entry, f"{key} {quoted(entry.value)} is not supported. Use {', '.join(choices)}."
            )
        return word

    def limit(self, key: str) -> float:
        if (entry := self.found.get(key)) is None:
            return math.inf
        value = number(entry.value, self.filename, entry.line, may_be_infinite=True)
        if value == 0 and key == "DISTANCE":  # how some generators write "no limit"
            return math.inf
        if value <= 0:
            raise self._error(entry, f"{key} must be more than 0.")
        return value

    def fleet(self) -> int | None:
        if math.isinf(self.limit("VEHICLES")):
            return None
        entry = self.found["VEHICLES"]
        return whole_number(entry.value, self.filename, entry.line)

    def matrix(self) -> Floats:
        layout = self.choice("EDGE_WEIGHT_FORMAT", LAYOUTS)
        return read_matrix(self._required("EDGE_WEIGHT_SECTION"), layout, self.size, self.filename)

    def coordinates(self, width: int, *, required: bool) -> Floats | None:
        if required and (weights := self.found.get("EDGE_WEIGHT_SECTION")):
            raise self._error(weights, "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT.")
        if required or "NODE_COORD_SECTION" in self.found:
            return self._table("NODE_COORD", width)[0]
        return self._table("DISPLAY_DATA", 2)[0] if "DISPLAY_DATA_SECTION" in self.found else None

    def amounts(self, section: str, what: str) -> Floats:
        needed = section == "DEMAND" and "CAPACITY" in self.found
        if not needed and f"{section}_SECTION" not in self.found:
            return np.zeros(self.size)
        values, lines = self._table(section, 1)
        require_not_negative(values[:, 0], lines, what, self.filename)
        return values[:, 0]

    def service(self) -> Floats:
        entry = self.found.get("SERVICE_TIME")
        if entry is None or "SERVICE_TIME_SECTION" in self.found:
            return self.amounts("SERVICE_TIME", "service time")
        values = np.full(self.size, number(entry.value, self.filename, entry.line))
        require_not_negative(values, [entry.line], "service time", self.filename)
        return values

    def windows(self) -> tuple[Floats, Floats]:
        if not self.kind().endswith("TW") and "TIME_WINDOW_SECTION" not in self.found:
            return np.zeros(self.size), np.full(self.size, math.inf)
        values, lines = self._table("TIME_WINDOW", 2)
        require_ordered_windows(values[:, 0], values[:, 1], lines, self.filename)
        return values[:, 0], values[:, 1]

    def ids(self) -> list[str]:
        return [str(node) for node in self.numbers or range(1, self.size + 1)]

    def depot(self, ids: list[str]) -> str:
        section = self.found.get("DEPOT_SECTION")
        words = [(line, word) for line, row in section.rows() for word in row] if section else []
        listed = [(line, whole_number(word, self.filename, line)) for line, word in words]
        depots = [(line, str(node)) for line, node in listed if node != -1]
        if len(depots) > 1:
            cause = f"DEPOT_SECTION lists {len(depots)} depots, and only one is supported."
            raise at_line(self.filename, depots[1][0], cause)
        for line, node in depots:
            if node not in ids:
                raise at_line(
                    self.filename, line, f"the depot {node} is not one of the nodes {ids[0]} to {ids[-1]}."
                )
            return node
        return ids[0]

    def _table(self, name: str, width: int) -> tuple[Floats, list[int]]:
        """A section with one row a node, and the line of each row."""
        section = self._required(f"{name}_SECTION")
        rows: dict[int, tuple[int, list[float]]] = {}
        for line, words in section.rows():
            if words == ["-1"]:  # some writers close every section so
                continue
            values = [
                number(w, self.filename, line, may_be_infinite=name == "TIME_WINDOW") for w in words[1:]
            ]
            node = whole_number(words[0], self.filename, line)
            if len(values) != width:
                cause = f"a row of {section.key} has {width + 1} numbers; this one has {len(words)}."
                raise at_line(self.filename, line, cause)
            if node in rows:
                raise at_line(self.filename, line, f"node {node} was already given on line {rows[node][0]}.")
            if len(rows) == self.size:
                raise at_line(
                    self.filename, line, f"{section.key} has more rows than DIMENSION ({self.size})."
                )
            rows[node] = line, values
        if len(rows) < self.size:
            raise self._error(section, f"{section.key} has {len(rows)} rows, but DIMENSION is {self.size}.")
        if not self.numbers:
            first = 0 if 0 in rows else 1
            self.numbers = list(range(first, first + self.size))
        for node in sorted(rows.keys() - set(self.numbers)):
            cause = f"node {node} is not one of the nodes {self.numbers[0]} to {self.numbers[-1]}."
            raise at_line(self.filename, rows[node][0], cause)
        return np.array([rows[node][1] for node in self.numbers]), [rows[node][0] for node in self.numbers]

    def _required(self, key: str) -> Entry:
        if key not in self.found:
            raise InputError(f"{self.filename}: {key} is missing.")
        return self.found[key]

    def _error(self, entry: Entry, cause: str) -> InputError:
        return at_line(self.filename, entry.line, cause)
