"""Roles for columns by their headers, where the values agree."""

from __future__ import annotations

import re
from typing import NamedTuple

from solvers.io.spreadsheets.cells.fleet_words import ORDINAL
from solvers.io.spreadsheets.cells.grid import Column, text_of
from solvers.io.spreadsheets.cells.numerals import is_number, numeral
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.times import is_time_of_day, is_unix_time
from solvers.io.spreadsheets.cells.vocabulary import (
    ABOUT_TIME,
    DEMAND,
    VAGUE,
    WHOLE_HEADER,
    meanings,
    unit_in,
)
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import PLACE_ROLES, VALUE_TESTS, Assignment, counts_rows, fits
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.tables.layout import locates

WINDOW_ROLES = (Role.READY, Role.DUE, Role.WINDOW)
_LONGEST_STAY = 8 * 60
_COUNTS_ORDERS = Terms("order, orders, pedido, pedidos, заказ, siparis, pesanan, amount, size, q, d")


class _Suggestion(NamedTuple):
    strength: int
    role: Role
    column: Column


def _suggestions(assignment: Assignment) -> list[_Suggestion]:
    """The strongest first."""
    suggested = [
        _Suggestion(strength, role, column)
        for column in assignment.free
        for role, strength in meanings(column.header).items()
    ]
    return sorted(suggested, key=lambda suggestion: -suggestion.strength)


def assign_by_headers(assignment: Assignment, findings: Findings) -> None:
    fitting = [suggestion for suggestion in _suggestions(assignment) if _is_credible(suggestion, assignment)]
    has_loads = False
    for suggestion in fitting:
        _, role, column = suggestion
        still_open = [other for other in fitting if other.column.title not in assignment.roles]
        if (
            suggestion not in still_open
            or not assignment.is_open(role)
            or (role is Role.DEMAND and has_loads)
        ):
            continue
        if (role is Role.DEMAND or role not in assignment.used) and not _is_covered(
            role, assignment, still_open
        ):
            assignment.roles[column.title] = role
            if role in WINDOW_ROLES:
                _take_further_windows(assignment, column, role)
            elif role is Role.DEMAND:
                has_loads = True
                _take_further_loads(assignment, column, still_open, findings)
            _mention_doubt(suggestion, [s for s in still_open if s.column in assignment.free], findings)
    if not locates(assignment.used):
        _pair_up(assignment)


def mention_misfits(assignment: Assignment, findings: Findings) -> None:
    """Columns that were left free although their header names a role."""
    for strength, role, column in _suggestions(assignment):
        is_telling = (
            strength >= WHOLE_HEADER and len(column.header) > 3 and role not in (*PLACE_ROLES, Role.TYPE)
        )
        is_unused = role not in assignment.used
        is_odd = not fits(column, role) or (role is Role.SERVICE and _looks_like_labels(column))
        if is_telling and is_unused and column.sample and is_odd:
            report = findings.warn if role in VALUE_TESTS and role is not Role.POINT else findings.note
            report(
                f"{quoted(column.title)} was not used as {quoted(role.label)}, because it holds values like "
                f"{quoted(text_of(column.sample[0]))}. The routes take no account of it."
            )


def _is_credible(suggestion: _Suggestion, assignment: Assignment) -> bool:
    strength, role, column = suggestion
    is_whole = strength >= WHOLE_HEADER
    if is_whole and column.sample and (role in PLACE_ROLES[:2] or DEMAND.match(column.header)):
        return True  # bad values here are faults to report, not a sign of some other meaning
    if not fits(column, role):
        return False
    if role in (Role.READY, Role.DUE):
        if len(column.header) == 1:
            return _has_lettered_window(assignment)
        # "km to go" also holds numbers, and the word "to".
        are_times = column.share(is_number) < 0.5 or column.share(is_unix_time) >= 0.7
        return is_whole or ABOUT_TIME.occur_in(column.header) or are_times
    if role is Role.SERVICE and not (ABOUT_TIME.occur_in(column.header) or unit_in(column.header)):
        return not _looks_like_labels(column)
    if role is Role.ID and not is_whole:
        are_times = column.share(lambda cell: ":" in text_of(cell) and is_time_of_day(cell)) >= 0.7
        return not are_times and len(set(column.cells)) > 0.7 * len(column.cells)  # not "No later than"
    return not (role is Role.DEMAND and strength == VAGUE and counts_rows(column))


def _looks_like_labels(column: Column) -> bool:
    """Whole numbers, no two alike, that only go up or are too large for minutes at a stop."""
    values = [found.with_point for found in map(numeral, column.sample) if found and found.with_point]
    if len(values) < 4 or len(set(values)) < len(values) or any(value % 1 for value in values):
        return False
    are_round = all(value % 5 == 0 for value in values)
    return not are_round and (values == sorted(values) or min(values) > _LONGEST_STAY)


def _take_further_loads(
    assignment: Assignment, first: Column, suggestions: list[_Suggestion], findings: Findings
) -> None:
    for strength, role, column in suggestions:
        is_amount = role is Role.DEMAND and column in assignment.free and column.share(numeral) >= 0.7
        is_only_that = strength == max(meanings(column.header).values())
        if is_amount and is_only_that and not _COUNTS_ORDERS.match(column.header):
            assignment.roles[column.title] = role
    if len(assignment.having(Role.DEMAND)) == 1 and not DEMAND.occur_in(first.header):
        findings.note(f"{quoted(first.title)} was taken as the demand, which fills a vehicle.")


def _take_further_windows(assignment: Assignment, first: Column, role: Role) -> None:
    """ "From 2" beside "From", or "Window PM" beside "Window AM"."""
    for column in assignment.free:
        if _unnumbered(column.header) == _unnumbered(first.header) and fits(column, role):
            own = meanings(column.header)
            if own.get(role, 0) >= max(own.values(), default=0):
                assignment.roles[column.title] = role


def _unnumbered(header: str) -> list[str]:
    words = words_of(re.sub(r"(?i)\d(st|nd|rd)\b", " ", header))
    return [word for word in words if not (word.isdigit() or ORDINAL.match(word))]


def _mention_doubt(taken: _Suggestion, suggestions: list[_Suggestion], findings: Findings) -> None:
    strength, role, _ = taken
    rivals = [other for other in suggestions if other.role is role and other.strength == strength]
    if rivals and role in VALUE_TESTS and role is not Role.DEMAND:
        options = {other.column.title: other.column.title for other in (taken, *rivals)}
        text = f"More than one column could be {quoted(role.label)}. Which one counts?"
        findings.ask(Question(f"column:{role}", text, options))


def _has_lettered_window(assignment: Assignment) -> bool:
    """The literature's "e, l" and "a, b" mean a window only as a pair, and without a third letter."""
    headers = {column.header.lower() for column in assignment.table.columns}
    return {"e", "l"} <= headers or {"de", "a"} <= headers or ({"a", "b"} <= headers and "c" not in headers)


def _is_covered(role: Role, assignment: Assignment, still_open: list[_Suggestion]) -> bool:
    """Whether other columns say the same thing better."""
    used = assignment.used.keys()
    if role in PLACE_ROLES:
        offered = used | {suggestion.role for suggestion in still_open}
        has_degrees = {Role.LATITUDE, Role.LONGITUDE} <= offered
        return locates(used) or (role not in PLACE_ROLES[:2] and has_degrees and not used & {Role.X, Role.Y})
    return False


def _pair_up(assignment: Assignment) -> None:
    """Someone who calls Y the latitude means X for the longitude."""
    used = assignment.used
    for known, loose, partner in (
        (Role.LATITUDE, (Role.X, Role.Y), Role.LONGITUDE),
        (Role.LONGITUDE, (Role.Y, Role.X), Role.LATITUDE),
    ):
        if known in used and (column := next((used[role] for role in loose if role in used), None)):
            assignment.roles[column.title] = partner
            return
