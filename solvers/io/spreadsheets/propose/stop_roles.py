"""The roles of a plain list's columns: by their headers where the values agree, else by the values alone."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Column, text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.propose.columns import counts_rows, fits
from solvers.io.spreadsheets.propose.headers import (
    ABOUT_TIME,
    VAGUE,
    WHOLE_HEADER,
    is_label,
    meanings,
    without,
)
from solvers.io.spreadsheets.propose.meanings import depot_words
from solvers.io.spreadsheets.roles import AXES, POSITION, TIMES, WINDOW, Role, locates
from solvers.io.spreadsheets.values.numbers import is_number, numeral
from solvers.io.spreadsheets.values.times import is_span_of_day, is_time_of_day, is_unix_time, parse_time
from solvers.io.spreadsheets.values.types import Type
from solvers.io.spreadsheets.values.units import unit_in
from solvers.model.wording import listing

_LONGEST_STAY = 8 * 60


class _Suggestion(NamedTuple):
    strength: int
    role: Role
    column: ColumnMap


def take_addresses(table: TableMap) -> None:
    """Take the columns of an address. In a list of towns, the town is the stop's name."""
    others = (column.header for column in table.columns if not words.town.occur_in(column.header))
    has_names = any(Role.NAME in meanings(header) for header in others)
    for before, column in pairwise([None, *table.columns]):
        assert column
        header = column.header
        is_depots = words.depot.occur_in(header) and not words.address.occur_in(header)
        is_postal = not (is_depots or words.not_postal.occur_in(header) or meanings(header).keys() & AXES)
        follows_street = before is not None and words.street.occur_in(before.header)
        is_house = words.house_number.match(header) or (follows_street and words.bare_number.match(header))
        tests = {
            Role.POSTCODE: words.postcode.occur_in(header) and not words.address.match(header),
            Role.HOUSE_NUMBER: is_house,
            Role.STREET: words.street.occur_in(header),
            Role.TOWN: has_names and words.town.occur_in(header) and not column.share(is_number),
            Role.ADDRESS: words.address.occur_in(header) and column.share(is_number) < 0.5,
        }
        role = next(filter(tests.get, tests), None)
        if role and column.is_free and is_postal and table.is_open(role) and fits(column, role):
            column.take(role)
        elif words.town.occur_in(header) and not has_names:
            table.town = column


def take_by_headers(table: TableMap, findings: Findings) -> None:
    suggested = (_Suggestion(s, role, c) for c in table.free for role, s in meanings(c.header).items())
    fitting = sorted((s for s in suggested if _is_credible(s, table)), key=lambda s: -s.strength)
    has_loads = False
    for strength, role, column in fitting:
        others = [other for other in fitting if other.column.is_free and other.column is not column]
        is_wanted = not has_loads if role is Role.DEMAND else role not in table.roles
        if not (column.is_free and is_wanted and table.is_open(role)) or _is_covered(role, table, others):
            continue
        column.take(role)
        if role is Role.DEMAND:
            has_loads = True
            _take_further_loads(table, others, findings)
        elif role in WINDOW:
            _take_further_windows(table, column)
        rivals = (o.column for o in others if o.role is role and o.strength == strength and o.column.is_free)
        for rival in rivals if role in (*POSITION, *TIMES) else ():
            both = f"{quoted(column.title)} and {quoted(rival.title)}"
            question = f"Both {both} could be {quoted(column.label)}. Which one counts?"
            rival.doubt = question, {Role.EXTRA: column.title, role: rival.title}
    # Someone who calls Y the latitude means X for the longitude.
    for known, partner in ((Role.LATITUDE, Role.LONGITUDE), (Role.LONGITUDE, Role.LATITUDE)):
        if known in table.roles and not locates(table.roles) and (axis := table.first(Role.X, Role.Y)):
            axis.take(partner)


def _is_credible(suggestion: _Suggestion, table: TableMap) -> bool:
    strength, role, column = suggestion
    is_whole, header = strength >= WHOLE_HEADER, column.header
    if is_whole and Type.TEXT in column.type and (role in POSITION[:2] or words.demand.match(header)):
        return True  # bad values here are faults to report, not a sign of some other meaning
    if not fits(column, role) or (role is Role.TYPE and not depot_words(column)):
        return False
    if role in (Role.DEMAND, *TIMES) and column.share(lambda cell: re.search("[€$£¥₩₽]", text_of(cell))):
        return False
    if role is Role.DEMAND and is_label(header) and column.share(lambda c: len(text_of(c)) > 4) == 1:
        return False
    if role in (Role.READY, Role.DUE):
        if len(header) == 1 and header.isascii():
            return _has_lettered_window(table)
        # "km to go" also holds numbers, and the word "to".
        are_times = column.share(is_number) < 0.5 or column.share(is_unix_time) >= 0.7
        return is_whole or ABOUT_TIME.occur_in(header) or are_times
    if role is Role.SERVICE and not (ABOUT_TIME.occur_in(header) or unit_in(header)):
        return not _looks_like_labels(column)
    if role is Role.ID and not is_whole:
        return len(set(column.cells)) > 0.7 * len(column.cells)
    return not (role is Role.DEMAND and strength == VAGUE and counts_rows(column))


def _looks_like_labels(column: Column) -> bool:
    """Whether a column has distinct whole numbers that only go up, or are too large for service times."""
    values = [found.with_point for found in map(numeral, column.sample) if found and found.with_point]
    if len(values) < 4 or len(set(values)) < len(values) or any(value % 1 for value in values):
        return False
    return any(value % 5 for value in values) and (values == sorted(values) or min(values) > _LONGEST_STAY)


def _has_lettered_window(table: TableMap) -> bool:
    """Whether the headers have a pair of letters for a window, such as "e, l", or "a, b" with no "c"."""
    headers = {column.header.lower() for column in table.columns}
    return {"e", "l"} <= headers or {"de", "a"} <= headers or ({"a", "b"} <= headers and "c" not in headers)


def _is_covered(role: Role, table: TableMap, others: list[_Suggestion]) -> bool:
    """Whether other columns say better where the stops are."""
    has_degrees = set(POSITION[:2]) <= table.roles | {other.role for other in others}
    is_second_best = role in POSITION[2:] and has_degrees and not table.first(Role.X, Role.Y)
    return role in POSITION and (locates(table.roles) or is_second_best)


def _take_further_loads(table: TableMap, others: list[_Suggestion], findings: Findings) -> None:
    for strength, role, column in others:
        is_amount = role is Role.DEMAND and column.is_free and column.share(numeral) >= 0.7
        is_strongest = strength == max(meanings(column.header).values())
        if is_amount and is_strongest and not words.counts_orders.match(column.header):
            column.take(role)
    first, *more = table.having(Role.DEMAND)
    if not more and not words.demand.occur_in(first.header):
        findings.note(f"{quoted(first.title)} was taken as the demand, which fills a vehicle.")


def _take_further_windows(table: TableMap, first: ColumnMap) -> None:
    """Take the columns of further windows: "From 2" beside "From", or "Window PM" beside "Window AM"."""

    def unnumbered(header: str) -> list[str]:
        own = without(re.sub(r"(?i)\d(st|nd|rd)\b", " ", header), "ordinal")
        return [word for word in own if not word.isdigit()]

    for column in table.free:
        own = meanings(column.header)
        is_nothing_else = own.get(first.role, 0) >= max(own.values(), default=0)
        is_alike = unnumbered(column.header) == unnumbered(first.header)
        if is_alike and is_nothing_else and fits(column, first.role):
            column.take(first.role)


def take_by_values(table: TableMap, has_matrix: bool, findings: Findings) -> bool:
    """Guess the roles of columns with missing or unknown headers.

    Returns whether that found the coordinates.
    """
    guessed = []

    def take(role: Role, candidates: Iterable[ColumnMap]) -> None:
        fitting = (column for column in candidates if column.is_free and fits(column, role))
        if role not in table.roles and (column := next(fitting, None)):
            column.take(role)
            guessed.append(f"{quoted(column.title)} as {quoted(column.label)}")

    def numeric() -> list[ColumnMap]:
        return [column for column in table.free if column.share(is_number) >= 0.7]

    is_headed = table.table.header is not None
    if not (has_matrix or table.first(*POSITION)):
        numbers = [c for c in numeric() if not words.terms("postal", "not_a_name").occur_in(c.header)]
        fine = [c for c in numbers if c.share(lambda cell: re.search(r"[.,]\d{3}", text_of(cell))) >= 0.5]
        numbers = numbers[1:] if len(numbers) > 2 and counts_rows(numbers[0]) else numbers
        take(Role.POINT, (c for c in table.free if Type.TEXT not in c.type))
        if not guessed and len(pair := fine if len(fine) > 1 or is_headed else numbers) > 1:
            take(Role.X, pair)
            take(Role.Y, pair)
    has_guessed_places = bool(guessed)
    if has_guessed_places or has_matrix or not is_headed:
        # Lists without headers nearly always run: id, name, coordinates, demand, window, time at the stop.
        place = table.first(*POSITION)
        leading = [c for c in table.free if c.sample and (place is None or c.index < place.index)]
        distinct = [c for c in leading if len(set(c.cells)) >= 0.9 * len(c.cells)]
        if Role.NAME not in table.roles or not is_headed:
            codes = [c for c in distinct if c.share(lambda v: re.fullmatch(r"\S*\d\S*", text_of(v))) >= 0.7]
            take(Role.ID, codes or (distinct if place is None else []))
        if not is_headed:
            take(Role.WINDOW, (c for c in table.free if c.share(is_span_of_day) >= 0.7))
            clocks = [c for c in table.free if c.share(is_time_of_day) >= 0.7]
            amounts = [c for c in numeric() if c not in clocks]
            take(Role.DEMAND, [c for c in amounts if c not in leading] or amounts)
            window = clocks if len(clocks) >= 2 else amounts[1:] if len(amounts) == 4 else []
            take(Role.READY, window)
            take(Role.DUE, window)
            take(Role.SERVICE, amounts[1:] if window else [])
        texts = (c for c in table.free if not c.share(is_number) and len(set(c.cells)) > 0.5 * len(c.cells))
        take(Role.NAME, texts if place else ())
    if is_headed:
        for column in table.free:  # "Deliver by" and "Not before" bound a window only over times of day
            own = " ".join(without(column.header, "delivery", "pickup", "visit"))
            for role, terms in ((Role.READY, words.not_before), (Role.DUE, words.not_after)):
                take(role, [column] if terms.match(own) and column.share(is_time_of_day) >= 0.7 else [])
        for left, right in pairwise(table.free):
            if not table.first(*WINDOW) and right.index == left.index + 1 and _bound_a_window(left, right):
                take(Role.READY, [left])
                take(Role.DUE, [right])
    if guessed:
        findings.note(f"Going by their values, the columns were read so: {listing(guessed)}.")
    return has_guessed_places


def _bound_a_window(left: Column, right: Column) -> bool:
    """Whether two columns bound a window. Times that record what happened, such as an arrival, do not."""
    headers = left.header, right.header
    are_clocks = min(left.share(is_time_of_day), right.share(is_time_of_day)) >= 0.7
    are_bounds = words.lower_bound.occur_in(left.header) and words.upper_bound.occur_in(right.header)
    are_worded = words.not_before.match(left.header) and words.not_after.match(right.header)
    are_limits = are_worded or (are_bounds and all(map(ABOUT_TIME.occur_in, headers)))
    if not (are_clocks or are_limits) or any(map(words.terms("pickup", "happened").occur_in, headers)):
        return False
    rows = zip(map(parse_time, left.cells[:200]), map(parse_time, right.cells[:200]), strict=True)
    widths = [end.value - start.value for start, end in rows if start and end and not start.date]
    return any(widths) and min(widths) >= 0


def take_row_numbers(table: TableMap) -> None:
    """Take a first column that counts the rows for ids, unless it is an index beside real ones."""
    first = next((column for column in table.free if column.index == 0), None)
    if first and table.table.header and counts_rows(first) and not (Role.ID in table.roles and first.header):
        first.take(Role.IGNORE if Role.ID in table.roles else Role.ID)
    for column in table.free:  # "Order" over values such as A701 holds ids too
        is_distinct = len(column.distinct) >= 0.9 * table.size - 1 and not column.share(is_number)
        is_order = words.order.match(column.header) and fits(column, Role.ID)
        if is_order and is_distinct and table.is_open(Role.ID):
            column.take(Role.ID)
