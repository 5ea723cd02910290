"""The values in a TSPLIB file: its keywords as numbers and choices, and its sections as tables."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

import numpy as np

from solvers.io.benchmarks.keywords import Entry, entries
from solvers.io.benchmarks.numbers import number, require_not_negative, whole_number
from solvers.io.text import at_line, quoted
from solvers.model.data import Floats
from solvers.model.errors import InputError
from solvers.model.validation import MAX_MATRIX_NODES, MAX_NODES

# These put no rule on the routes, so passing over them loses nothing.
REMARKS = frozenset(
    ("COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMUM", "AUTHOR", "SOURCE", "DATE")
)
_SYNONYMS = {"SALESMEN": "VEHICLES", "LINEHAUL_SECTION": "DEMAND_SECTION"}


class KeywordFile:
    """A parsed TSPLIB file. Its per-node arrays are in the order of the nodes' numbers."""

    def __init__(self, text: str, filename: str, keywords: Collection[str], types: Collection[str]) -> None:
        self.filename = filename
        self.found: dict[str, Entry] = {}
        for entry in entries(text, filename):
            if entry.key not in REMARKS:
                self._admit(entry, keywords, types)
        self.size = self._dimension(self.required("DIMENSION"))
        self._first: int | None = None  # set by the first per-node section

    def __contains__(self, key: str) -> bool:
        return key in self.found

    def _admit(self, entry: Entry, keywords: Collection[str], types: Collection[str]) -> None:
        key = _SYNONYMS.get(entry.key, entry.key)
        if key not in keywords:
            cause = f"{quoted(entry.key)} is not supported, and passing over it could change the problem."
            raise self.error(entry, cause)
        earlier = self.found.setdefault(key, entry)
        if earlier is not entry and (key.endswith("_SECTION") or earlier.value != entry.value):
            raise self.error(entry, f"{earlier.key} was already given on line {earlier.line}.")
        if key == "TYPE":
            self.choice(key, types)
        if key in ("DIMENSION", "EDGE_WEIGHT_TYPE") and "DIMENSION" in self.found:
            self._dimension(self.found["DIMENSION"])

    def _dimension(self, entry: Entry) -> int:
        size = whole_number(entry.value, self.filename, entry.line)
        weights = self.found.get("EDGE_WEIGHT_TYPE")
        is_matrix = weights is not None and weights.value.upper() == "EXPLICIT"
        limit, what = (MAX_MATRIX_NODES, "nodes for a matrix") if is_matrix else (MAX_NODES, "nodes")
        if size < 1:
            raise self.error(entry, f"DIMENSION must be at least 1, not {size}.")
        if size > limit:
            raise self.error(entry, f"DIMENSION is {size:,}; the limit is {limit:,} {what}.")
        return size

    @property
    def numbers(self) -> range:
        first = 1 if self._first is None else self._first
        return range(first, first + self.size)

    def choice(self, key: str, choices: Collection[str]) -> str:
        entry = self.required(key)
        word = entry.value.upper().partition("(")[0].strip()  # one TSPLIB file says "TSP (M.~Hofmeister)"
        if word not in choices:
            raise self.error(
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
            raise self.error(entry, f"{entry.key} must be more than 0.")
        return value

    def count(self, key: str) -> int | None:
        if math.isinf(self.limit(key)):
            return None
        entry = self.found[key]
        return whole_number(entry.value, self.filename, entry.line)

    def amounts(self, name: str, what: str, width: int = 1) -> Floats:
        """A section's non-negative values. If it is missing, each node has the keyword's value, or 0."""
        if f"{name}_SECTION" in self:
            values, lines = self.table(name, width)
        elif entry := self.found.get(name):
            values = np.full((self.size, width), number(entry.value, self.filename, entry.line))
            lines = [entry.line]
        else:
            return np.zeros((self.size, width))
        require_not_negative(values.min(axis=1), lines, what, self.filename)
        return values

    def table(self, name: str, width: int, limits: Collection[int] = ()) -> tuple[Floats, list[int]]:
        """A section with one row a node, and the line of each row. Columns in `limits` may be infinite."""
        section = self.required(f"{name}_SECTION")
        rows: dict[int, tuple[int, list[float]]] = {}
        for line, words in section.rows():
            if words == ["-1"]:  # some writers end every section with it
                continue
            values = [
                number(word, self.filename, line, may_be_infinite=column in limits)
                for column, word in enumerate(words[1:])
            ]
            node = whole_number(words[0], self.filename, line)
            if len(values) != width:
                cause = f"a row of {section.key} has {width + 1} numbers; this one has {len(words)}."
                raise at_line(self.filename, line, cause)
            if node in rows:
                raise at_line(self.filename, line, f"node {node} was already given on line {rows[node][0]}.")
            if len(rows) == self.size:
                cause = f"{section.key} has more rows than DIMENSION ({self.size})."
                raise at_line(self.filename, line, cause)
            rows[node] = line, values
        if len(rows) < self.size:
            raise self.error(section, f"{section.key} has {len(rows)} rows, but DIMENSION is {self.size}.")
        if self._first is None:
            self._first = 0 if 0 in rows else 1
        for node in sorted(rows):
            self.row_of(node, rows[node][0])
        return np.array([rows[node][1] for node in self.numbers]), [rows[node][0] for node in self.numbers]

    def listed_nodes(self, name: str, what: str = "node") -> Iterator[int]:
        """The rows of the nodes that a section lists, up to its closing -1."""
        section = self.found.get(f"{name}_SECTION")
        for line, words in section.rows() if section else ():
            for word in words:
                if (node := whole_number(word, self.filename, line)) != -1:
                    yield self.row_of(node, line, what)

    def row_of(self, node: float, line: int, what: str = "node") -> int:
        numbers = self.numbers
        if not (float(node).is_integer() and int(node) in numbers):
            cause = f"{what} {node:.15g} is not one of the nodes {numbers[0]} to {numbers[-1]}."
            raise at_line(self.filename, line, cause)
        return int(node) - numbers.start

    def required(self, key: str) -> Entry:
        if key not in self.found:
            raise InputError(f"{self.filename}: {key} is missing.")
        return self.found[key]

    def error(self, entry: Entry, cause: str) -> InputError:
        return at_line(self.filename, entry.line, cause)
