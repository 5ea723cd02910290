"""Routes that this project found, and that beat the best value which the catalogue has a source for."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from solvers.model.rules import Objective

FILE = Path(__file__).with_suffix(".json")


@dataclass(frozen=True, kw_only=True)
class OwnRecord:
    set: str
    name: str
    objective: Objective
    cost: float
    """The cost to two decimals, like the published values."""
    found_by: str
    routes: tuple[tuple[int, ...], ...]
    """Customers count from 1 in the file's order, as in a .sol file."""

    @property
    def key(self) -> tuple[str, str, Objective]:
        return self.set, self.name, self.objective

    @property
    def vehicles(self) -> int:
        return len(self.routes)


def own_records(file: Path = FILE) -> list[OwnRecord]:
    records = []
    for row in json.loads(file.read_text(encoding="utf-8")):
        routes = tuple(tuple(map(int, route.split())) for route in row["routes"])
        records.append(OwnRecord(**row | {"objective": Objective(row["objective"]), "routes": routes}))
    return records


def write_own_records(records: Iterable[OwnRecord], file: Path = FILE) -> None:
    rows = [
        asdict(record) | {"routes": [" ".join(map(str, route)) for route in record.routes]}
        for record in sorted(records, key=lambda record: (record.set, len(record.name), record.key))
    ]
    draft = file.with_suffix(".tmp")
    draft.write_text(json.dumps(rows, indent=1) + "\n", encoding="utf-8")
    draft.replace(file)
