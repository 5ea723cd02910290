"""A table of the upload as the preview shows it: its columns' roles, its first rows, its units and words."""

from __future__ import annotations

from typing import NamedTuple

from solvers.io.spreadsheets import BY_COLUMN, Kind, Reading, Role, TableMap, text_of
from vrpweb.instances.sheets.corrections import Control

_ROWS_SHOWN = {Kind.VEHICLES: 200}
_COLUMNS_SHOWN = 100


class ColumnView(NamedTuple):
    id: str
    address: str
    title: str
    role: Role
    is_open: bool


class TableView(NamedTuple):
    source: str
    columns: list[ColumnView]
    roles: list[tuple[str, list[tuple[Role, str]]]]
    rows: list[tuple[int, list[str]]]
    controls: list[Control]

    @property
    def is_open(self) -> bool:
        return any(column.is_open for column in self.columns)

    @property
    def has_choices(self) -> bool:
        return any(control.chosen for control in self.controls)


def table_view(table: TableMap, reading: Reading, number: int = 0) -> TableView:
    """A table for the preview. The columns that shape the routes, or may, come first."""
    entries = reading.mapping.entries
    states = {c: entry.state for c in table.columns if (entry := entries.get("columns", c.address))}
    shown = sorted(states, key=lambda c: not (c.role.is_read or states[c] == "open"))[:_COLUMNS_SHOWN]
    addresses = {column.address for column in table.columns}
    own = (e for e in entries if e.path[0] in BY_COLUMN and e.path[0] != "columns" and e.path[1] in addresses)
    return TableView(
        table.source,
        [
            ColumnView(
                f"role-{table.kind}-{number}-{c.index}", c.address, c.title, c.role, states[c] == "open"
            )
            for c in shown
        ],
        [(group, [*roles.items()]) for group, roles in (shown[0].groups if shown else {}).items()],
        [
            (row.number, [text_of(row.cells[c.index])[:200] for c in shown])
            for row in table.table.rows[: _ROWS_SHOWN.get(table.kind, 6)]
        ],
        [Control.of(entry) for entry in own if entry.path[0] != "only"],
    )
