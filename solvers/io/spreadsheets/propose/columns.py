"""Which types of values each role takes, and the columns' roles as entries."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

import numpy as np

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Column, Table, text_of
from solvers.io.spreadsheets.cells.reshaping import END, PAIR
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.roles import (
    AXES,
    BASES,
    BREAK_WINDOW,
    CLOSURE,
    POSITION,
    SHIFT,
    WINDOW,
    Kind,
    Role,
)
from solvers.io.spreadsheets.values.points import parse_degrees
from solvers.io.spreadsheets.values.timeline import SERIAL_DAY
from solvers.io.spreadsheets.values.times import is_unix_time
from solvers.io.spreadsheets.values.types import Type

_SERIAL = re.compile("4[4-9][0-9]{3}")  # 2020 to 2036
WITHOUT_IT = "Plan without it"
STAYS = (Role.SERVICE, Role.SETUP, Role.RELOAD_TIME, Role.BREAK)
_TAKES = {
    Type.DEGREES: (*AXES, Role.START_LATITUDE, Role.START_LONGITUDE, Role.END_LATITUDE, Role.END_LONGITUDE),
    Type.POSITION: (Role.POINT,),
    Type.NUMBER: (
        Role.DEMAND, Role.PICKUP, Role.PRIZE, Role.SEQUENCE, Role.CAPACITY, Role.COUNT, Role.MAX_DISTANCE,
        Role.MAX_STOPS, Role.MAX_RELOADS, Role.MAX_TRIPS, Role.SPEED, Role.SPEED_FACTOR, Role.FIXED_COST,
        Role.DISTANCE_COST, Role.DRIVING_COST, Role.DUTY_COST, Role.SERVICE_COST,
    ),
    Type.NUMBER | Type.SHORT_TIME: STAYS,
    Type.NUMBER | Type.TIME: (
        *WINDOW[:2], *SHIFT[:2], *BREAK_WINDOW[:2], Role.RELEASE, Role.BREAK_AFTER, Role.MAX_DURATION,
        Role.MAX_DRIVING, *CLOSURE[:2],
    ),
    Type.WINDOW: (Role.WINDOW, Role.SHIFT, Role.BREAK_WINDOW, Role.CLOSED),
    Type.TEXT | Type.POSITION: BASES,
    Type.TEXT | Type.DATE: (Role.PLAN, Role.STATUS, Role.DAYS_OFF, Role.OFF_FROM, Role.OFF_UNTIL),
}  # fmt: skip
_TYPES = {role: types for types, roles in _TAKES.items() for role in roles}
FIGURES = {role for role, types in _TYPES.items() if Type.NUMBER in types}


def fits(column: ColumnMap, role: Role) -> bool:
    """Whether its values are of a type that the role takes. A header only chooses among such roles."""
    if role in STAYS and Type.SHORT_TIME not in column.type:
        is_moment = Type.TIME in column.type or column.share(is_unix_time) >= 0.5
        return Type.NUMBER in column.type and not is_moment
    return not role.is_read or bool(column.type & _TYPES.get(role, Type.TEXT))


def map_table(kind: Kind, table: Table, name: str, mapping: Mapping) -> TableMap:
    """A table's map, with the roles that a person chose now or for an earlier file."""
    entries, findings = mapping.entries, mapping.findings
    columns = [ColumnMap.of(_with_dates(column), kind, mapping.record_roles) for column in table.columns]
    found = TableMap(kind, table, columns)
    entries.bind(kind, [name, Kind.PLACES] if kind is Kind.ORDERS else [name], found.columns)
    for column in found.columns:
        if (chosen := entries.chosen("columns", column.address)) in column.labels:
            role = _precisely(Role(chosen), column)
            if role.takes_one_column and (other := found.first(role)) and column.index not in table.twins:
                both = f"{quoted(other.title)} and {quoted(column.title)}"
                findings.fault(table.source, f"{both} are both set to {quoted(other.label)}. Choose one.")
            column.take(role)
    for column in found.free:
        if (recalled := entries.told("columns", column.address)) in column.labels:
            role = _precisely(Role(recalled), column)
            is_off_globe = role in POSITION[:2] and column.share(lambda c: abs(parse_degrees(c) or 0) > 180)
            is_taken = role.takes_one_column and found.first(role) and column.index not in table.twins
            if fits(column, role) and not (is_off_globe or is_taken):
                column.take(role)
    for column in found.columns:
        column.is_chosen = not column.is_free
        column.is_free &= column.index not in table.twins
    return found


def _with_dates(column: Column) -> Column:
    """The column with a spreadsheet's serial day numbers as dates, if its header says that it holds dates."""
    is_dated = words.date.occur_in(column.header) and not words.about_time.occur_in(column.header)
    if not (is_dated and column.share(lambda cell: _SERIAL.fullmatch(text_of(cell))) == 1):
        return column
    texts = (text_of(cell) for cell in column.cells)
    days = [str(SERIAL_DAY + timedelta(int(text))) if _SERIAL.fullmatch(text) else text for text in texts]
    return replace(column, cells=days)


def _precisely(role: Role, column: ColumnMap) -> Role:
    """The exact role for one chosen by a broader name: "allowed" for a column "Forbidden vehicles"."""
    if role is Role.ALLOWED and words.forbidden.occur_in(column.header):
        return Role.FORBIDDEN
    if role is Role.SKILLS and is_flag(column):
        return Role.SKILL
    is_one_each = len(column.distinct) > 0.6 * len(column.cells)
    return (
        Role.PARTNER if role is Role.SHIPMENT and is_one_each and words.partner.match(column.header) else role
    )


def settle_roles(table: TableMap, entries: Entries) -> None:
    by_index = {column.index: column for column in table.columns}
    for column in table.columns:
        if column.title in (END, PAIR):
            continue
        if column.index in table.table.twins and not column.is_chosen:
            column.take(by_index[table.table.twins[column.index]].role)
        elif column.is_free and not column.sample and table.kind is not Kind.VEHICLES:
            column.take(Role.IGNORE)
        question, answers = ("", {}) if column.is_chosen else column.doubt or ("", {})
        path, label, roles = ("columns", column.address), quoted(column.title), column.labels
        proposal = "" if column.is_chosen else column.role
        entries.settle(path, label, proposal, roles, question, answers=answers, recalls=column.is_chosen)


def is_flag(column: ColumnMap) -> bool:
    """Whether it holds yes and no, and not as numbers."""
    return Type.ANSWER in column.type and Type.NUMBER not in column.type


def doubt(column: ColumnMap, question: str, roles: Iterable[Role], otherwise: str = WITHOUT_IT) -> None:
    """Ask which of `roles` the column has. `otherwise` says what follows if it has none of them."""
    labels = column.labels
    answers: dict[str, str] = {role: labels[role] for role in roles if role in labels and fits(column, role)}
    column.doubt = question, answers | {Role.EXTRA: otherwise}


def described(column: ColumnMap) -> str:
    """A column's title with some of its values, for a question."""
    whose = "" if column.kind is Kind.ORDERS else f"the {column.kind}' "
    return f"{whose}{quoted(column.title)} ({', '.join(quoted(text, 20) for text in column.distinct[:2])})"


def counts_rows(column: Column) -> bool:
    """Whether a column numbers its rows: whole numbers that mostly go up by one, or have leading zeros."""
    texts = [text for text in map(text_of, column.cells[:200]) if re.fullmatch("[0-9]{1,15}", text)]
    if len(texts) < max(2, 0.7 * min(200, len(column.cells))):
        return False
    steps = np.diff([int(text) for text in texts])
    return bool(np.mean(steps == 1) >= 0.8) or any(re.match(r"0\d", text) for text in texts)
