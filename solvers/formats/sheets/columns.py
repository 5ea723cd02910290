"""What each column holds: by the person's choice, by its header, or failing both by its values."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solvers.errors import InputError
from solvers.formats.sheets.cells import Cell, Column, Table, letter, text_of
from solvers.formats.sheets.choices import Choices, Role
from solvers.formats.sheets.findings import Findings, Question, quoted
from solvers.formats.sheets.layout import locates
from solvers.formats.sheets.numerals import is_number, numeral
from solvers.formats.sheets.points import is_pair, parse_degrees
from solvers.formats.sheets.times import means_any_time, parse_time, parse_window
from solvers.formats.sheets.vocabulary import ADDRESS, CONTACT, DEMAND, DEPOT, DEPOT_ALIAS, YES, meanings
from solvers.wording import listing

PLACE_ROLES = (Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y, Role.POINT)
_WHOLE_HEADER = 500
_FITS: dict[Role, Callable[[Cell], object]] = {
    Role.LATITUDE: lambda cell: parse_degrees(cell) is not None,
    Role.LONGITUDE: lambda cell: parse_degrees(cell) is not None,
    Role.X: lambda cell: parse_degrees(cell) is not None,
    Role.Y: lambda cell: parse_degrees(cell) is not None,
    Role.POINT: is_pair,
    Role.DEMAND: numeral,
    Role.SERVICE: lambda cell: numeral(cell) or parse_time(cell),
    Role.READY: lambda cell: parse_time(cell) or means_any_time(cell),
    Role.DUE: lambda cell: parse_time(cell) or means_any_time(cell),
    Role.WINDOW: lambda cell: parse_window(cell) or means_any_time(cell),
}


@dataclass
class Assignment:
    table: Table
    roles: dict[str, Role] = field(default_factory=dict)
    """By column title. The columns that are not here go on the route sheets."""
    by_values: bool = False
    """Whether the coordinates were picked with no header to go by."""

    @property
    def used(self) -> dict[Role, Column]:
        chosen = ((self.roles.get(column.title), column) for column in self.table.columns)
        return {role: column for role, column in chosen if role and role.takes_one_column}

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column.title not in self.roles]

    def role_of(self, column: Column) -> Role:
        return self.roles.get(column.title, Role.EXTRA if column.sample else Role.IGNORE)


def assign_roles(table: Table, choices: Choices, findings: Findings, *, has_matrix: bool) -> Assignment:
    assignment = Assignment(table)
    for reference, role in choices.columns.items():
        column = _find(table, reference)
        if role.takes_one_column and (other := assignment.used.get(role)) and other is not column:
            both = f"{quoted(other.title)} and {quoted(column.title)}"
            findings.fault(table.source, f"{both} are both set to {quoted(role.label)}. Choose one.")
        else:
            assignment.roles[column.title] = role
    _recall(assignment, choices, findings)
    _by_headers(assignment, findings)
    if not locates(assignment.used) and not has_matrix:
        _coordinates_by_values(assignment, findings)
    if table.header is None or has_matrix or assignment.by_values:
        _rest_by_values(assignment, findings)
    if Role.TYPE not in assignment.used:
        marking = (column for column in assignment.free if not ADDRESS.occur_in(column.header))
        if column := next((c for c in marking if len(set(c.sample)) <= 4 and any(depot_marks(c))), None):
            assignment.roles[column.title] = Role.TYPE
    return assignment


def depot_marks(column: Column) -> list[bool]:
    """Which rows a type column calls depots. None, if it calls most of them so."""
    kinds = {cell: text_of(cell) for cell in dict.fromkeys(column.cells)}
    if len(kinds) > 50:
        return [False] * len(column.cells)
    by_initial = {text.upper() for text in kinds.values()} - {""} == {"C", "D"}
    is_flag = DEPOT.occur_in(column.header) and Role.ID not in meanings(column.header) and len(kinds) <= 3
    says_type = Role.TYPE in meanings(column.header)
    marked = {
        cell
        for cell, text in kinds.items()
        if (DEPOT_ALIAS.match(text) if says_type else DEPOT.match(text))
        or (says_type and not DEPOT.occur_in(column.header) and DEPOT.occur_in(text))
        or (is_flag and YES.match(text))
        or (by_initial and says_type and text.upper() == "D")
    }
    marks = [cell in marked for cell in column.cells]
    return marks if 2 * sum(marks) <= len(marks) else [False] * len(marks)


def _find(table: Table, reference: str) -> Column:
    keys: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.title == reference,
        lambda column: column.title.casefold() == reference.strip().casefold(),
        lambda column: reference.upper() in (letter(column.index), str(column.index + 1)),
    )
    if found := next((column for key in keys for column in table.columns if key(column)), None):
        return found
    titles = listing([quoted(column.title) for column in table.columns], 20)
    raise InputError(f"{table.source} has no column {quoted(reference)}. It has {titles}.")


def _fits(column: Column, role: Role) -> bool:
    if role is Role.TYPE:
        return any(depot_marks(column))
    return bool(column.sample) and (role not in _FITS or column.share(_FITS[role]) >= 0.4)


def _recall(assignment: Assignment, choices: Choices, findings: Findings) -> None:
    recalled = []
    for column in assignment.free:
        role = choices.remembered.get(column.header.casefold())
        if role is None or role in assignment.used or not _fits(column, role):
            continue
        if role in (Role.LATITUDE, Role.LONGITUDE) and column.share(
            lambda c: abs(parse_degrees(c) or 0) > 180
        ):
            continue
        assignment.roles[column.title] = role
        recalled.append(f"{quoted(column.title)} as {quoted(role.label)}")
    if recalled:
        findings.note(f"As your team chose for an earlier file: {listing(recalled)}.")


def _by_headers(assignment: Assignment, findings: Findings) -> None:
    suggestions = [
        (strength, role, column)
        for column in assignment.free
        for role, strength in meanings(column.header).items()
    ]
    fitting = []
    for strength, role, column in sorted(suggestions, key=lambda suggestion: -suggestion[0]):
        # Under such a header, bad values are faults to report, not a sign of some other meaning.
        is_sure = strength > _WHOLE_HEADER and (role in PLACE_ROLES[:2] or DEMAND.match(column.header))
        if (
            len(column.header) == 1
            and role in (Role.READY, Role.DUE)
            and not _has_lettered_window(assignment)
        ):
            continue
        if (
            role is Role.ID
            and DEPOT_ALIAS.occur_in(column.header)
            and len(set(column.cells)) < len(column.cells)
        ):
            continue  # the depot that serves each customer
        if is_sure or _fits(column, role):
            fitting.append((strength, role, column))
    for strength, role, column in fitting:
        if (
            column.title in assignment.roles
            or role in assignment.used
            or _is_covered(role, assignment, fitting)
        ):
            continue
        rivals = [
            (s, c) for s, r, c in fitting if r is role and c is not column and c.title not in assignment.roles
        ]
        assignment.roles[column.title] = role
        if role is Role.DEMAND:
            close = [c for s, c in rivals if not DEMAND.occur_in(column.header) or s == strength]
        else:
            close = [
                c for s, c in rivals if s == strength and role in _FITS and set(meanings(c.header)) == {role}
            ]
        if close:
            what = "what limits a vehicle's load" if role is Role.DEMAND else quoted(role.label)
            options = {c.title: c.title for c in (column, *close)}
            text = f"More than one column could be {what}. Which one counts?"
            findings.ask(Question(f"column:{role}", text, options, affects_totals=role is Role.DEMAND))
    used = assignment.used
    if not locates(used) and used.keys() & set(PLACE_ROLES):
        _pair_up(assignment)
    for strength, role, column in suggestions:
        is_telling = (
            strength > _WHOLE_HEADER and len(column.header) > 3 and role in _FITS and role not in PLACE_ROLES
        )
        if (
            is_telling
            and column.sample
            and column.title not in assignment.roles
            and role not in used
            and not _fits(column, role)
        ):
            findings.note(
                f"{quoted(column.title)} was not used as {quoted(role.label)}, "
                f"because it holds values like {quoted(text_of(column.sample[0]))}."
            )


def _has_lettered_window(assignment: Assignment) -> bool:
    """The literature's "e, l" and "a, b" mean a window only as a pair, and without a third letter."""
    headers = {column.header.lower() for column in assignment.table.columns}
    return {"e", "l"} <= headers or {"de", "a"} <= headers or ({"a", "b"} <= headers and "c" not in headers)


def _is_covered(role: Role, assignment: Assignment, fitting: list[tuple[int, Role, Column]]) -> bool:
    """Whether other columns say the same thing better."""
    used = assignment.used.keys()
    if role in PLACE_ROLES:
        offered = used | {r for _, r, column in fitting if column.title not in assignment.roles}
        has_degrees = {Role.LATITUDE, Role.LONGITUDE} <= offered
        return locates(used) or (role not in PLACE_ROLES[:2] and has_degrees and not used & {Role.X, Role.Y})
    if role in (Role.READY, Role.DUE):
        return Role.WINDOW in used
    return role is Role.WINDOW and {Role.READY, Role.DUE} <= used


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


def _numeric(assignment: Assignment) -> list[Column]:
    return [column for column in assignment.free if column.share(is_number) >= 0.7]


def _counts_rows(column: Column) -> bool:
    """Whole numbers that mostly go up by one, or have leading zeros."""
    texts = [text for text in column.texts()[:200] if text.isascii() and text.isdigit() and len(text) < 16]
    if len(texts) < 0.7 * min(200, len(column.cells)) or len(texts) < 2:
        return False
    return bool(np.mean(np.diff([int(text) for text in texts]) == 1) >= 0.8) or any(
        re.match(r"0\d", t) for t in texts
    )


def _coordinates_by_values(assignment: Assignment, findings: Findings) -> None:
    table = assignment.table
    if assignment.used.keys() & set(PLACE_ROLES):
        return
    numeric = [
        c for c in _numeric(assignment) if not ADDRESS.occur_in(c.header) and not CONTACT.occur_in(c.header)
    ]
    fine = [c for c in numeric if c.share(lambda cell: re.search(r"[.,]\d{3}", text_of(cell))) >= 0.5]
    pairs = [
        c
        for c in assignment.free
        if c.share(is_pair) >= 0.7 and c.share(lambda cell: "." in text_of(cell)) >= 0.5
    ]
    if len(numeric) > 2 and _counts_rows(numeric[0]):
        numeric = numeric[1:]
    if pairs:
        chosen = {pairs[0].title: Role.POINT}
    elif len(fine) >= 2 or (table.header is None and len(numeric) >= 2):
        first, second = (fine if len(fine) >= 2 else numeric)[:2]
        chosen = {first.title: Role.X, second.title: Role.Y}
    else:
        return
    assignment.roles |= chosen
    assignment.by_values = True
    findings.note(
        f"No header names the coordinates. They were taken from {' and '.join(map(quoted, chosen))}."
    )


def _rest_by_values(assignment: Assignment, findings: Findings) -> None:
    """Lists without headers nearly always run: id, name, coordinates, demand, window, time at the stop."""
    guessed = []

    def take(role: Role, candidates: list[Column]) -> None:
        free = [column for column in candidates if column.title not in assignment.roles]
        if free and role not in assignment.used:
            assignment.roles[free[0].title] = role
            guessed.append(f"{quoted(free[0].title)} as {quoted(role.label)}")

    first_place = min((c.index for role, c in assignment.used.items() if role in PLACE_ROLES), default=None)
    leading = [c for c in assignment.free if c.sample and (first_place is None or c.index < first_place)]
    distinct = [c for c in leading if len(set(c.cells)) >= 0.9 * len(c.cells)]
    if Role.NAME not in assignment.used or assignment.table.header is None:
        codes = [c for c in distinct if c.share(lambda cell: re.fullmatch(r"\S*\d\S*", text_of(cell))) >= 0.7]
        take(Role.ID, codes or (distinct if first_place is None else []))
    if assignment.table.header is None:
        take(
            Role.WINDOW,
            [
                c
                for c in assignment.free
                if c.share(lambda cell: ":" in text_of(cell) and parse_window(cell)) >= 0.7
            ],
        )
        clocks = [
            c for c in assignment.free if c.share(lambda cell: (t := parse_time(cell)) and t.is_clock) >= 0.7
        ]
        amounts = [c for c in _numeric(assignment) if c not in clocks]
        take(Role.DEMAND, [c for c in amounts if c not in leading] or amounts)
        window = clocks if len(clocks) >= 2 else amounts[1:] if len(amounts) == 4 else []
        take(Role.READY, window)
        take(Role.DUE, window)
        take(Role.SERVICE, amounts[1:] if window else [])
    if first_place is not None:
        words = [c for c in assignment.free if c.sample and not c.share(is_number)]
        take(Role.NAME, [c for c in words if len(set(c.cells)) > 0.5 * len(c.cells)])
    if guessed:
        findings.note(f"Going by their values, the columns were read so: {listing(guessed)}.")
