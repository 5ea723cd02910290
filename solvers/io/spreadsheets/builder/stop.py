"""A row of a list, as a place and the work there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.io.spreadsheets.builder.columns import Span
from solvers.io.spreadsheets.cells.grid import key_of
from solvers.io.spreadsheets.findings import quoted
from solvers.model.wording import listing


@dataclass(slots=True, eq=False)
class Stop:
    """A depot or customer as it was read. NaN stands for a number that the file does not give."""

    id: str
    name: str = ""
    x: float = math.nan
    y: float = math.nan
    demand: float = math.nan
    service: float = math.nan
    ready: float = math.nan
    due: float = math.nan
    is_depot: bool = False
    source: str = ""
    row: int | None = None
    extras: dict[str, str] = field(default_factory=dict)
    matrix_row: int | None = None
    address: str = ""
    location: str = ""
    """The key of its place."""
    is_home: bool = False
    loading: float = 0.0
    """The minutes at a depot before a vehicle can leave."""
    deliveries: Sequence[float] = ()
    """The amount delivered in each load dimension. `demand` repeats the main one."""
    pickups: Sequence[float] = ()
    collects: bool = False
    windows: tuple[Span, ...] = ()
    """The time windows, which `ready` and `due` span."""
    setup: float = math.nan
    release: float = math.nan
    shipment: str = ""
    skills: tuple[str, ...] = ()
    allowed: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()
    served_from: tuple[str, ...] = ()
    optional: bool | None = None
    may_split: bool | None = None
    prize: float = math.nan
    priority: str = ""

    @property
    def has_load(self) -> bool:
        return any(amount > 0 for amount in (self.demand, *self.deliveries, *self.pickups))

    @property
    def label(self) -> str:
        both = self.id and self.name and self.name != self.id
        return f"{self.id} ({self.name})" if both else self.name or self.id

    @property
    def has_place(self) -> bool:
        return not math.isnan(self.x + self.y)

    @property
    def keys(self) -> set[str]:
        """The keys by which another table may refer to this stop."""
        return {key_of(key) for key in (self.location, self.name, self.label, self.id) if key}

    @property
    def where(self) -> object:
        return (self.x, self.y) if self.has_place else (self.matrix_row, self.address)

    def open_in(self, windows: Sequence[Span]) -> None:
        if windows:
            self.windows, self.ready = tuple(windows), windows[0][0]
            self.due = float(np.max([closes for _, closes in windows])) if windows[1:] else windows[0][1]

    @property
    def cited(self) -> str:
        return quoted(self.label) + (f" in row {self.row}" if self.row else "")


def cite(stops: Sequence[Stop], most: int = 5) -> str:
    return listing([stop.cited for stop in stops[:most]] + [""] * (len(stops) - most), most)
