"""Roles for the list's columns about vehicles: skills, vehicles allowed, depots and current routes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, key_of, text_of
from solvers.io.spreadsheets.cells.lists import items_of
from solvers.io.spreadsheets.cells.measures import subject_of
from solvers.io.spreadsheets.cells.numerals import is_number, numeral
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.vocabulary import (
    DEPOT,
    FLEET,
    is_label,
    meanings,
    unit_in,
)
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import (
    Assignment,
    is_yes_or_no,
)
from solvers.io.spreadsheets.findings import Findings, Question, quoted


class FleetHints(NamedTuple):
    """What the vehicles say, which is evidence for the list's columns."""

    names: Collection[str] = ()
    """Names, types and drivers, as `key_of` writes them."""
    skills: Collection[str] = ()
    capacities: Sequence[str] = ()
    """Their headers."""


def allows_vehicles(column: Column, hints: FleetHints) -> bool:
    header = column.header
    if column.share(is_yes_or_no) == 1 and not column.share(is_number):
        return False
    is_restricted = (
        words.ALLOWED.occur_in(header) or words.FORBIDDEN.occur_in(header) or Role.TYPE in meanings(header)
    )
    is_listed = (
        not _names_routes(column)
        and column.share(lambda c: all(key_of(i) in hints.names for i in items_of(c))) == 1
    )
    return (is_restricted or is_listed) and (words.VEHICLE.occur_in(header) or words.DRIVER.occur_in(header))


def skill_named(header: str) -> str:
    """ "Needs tail lift" and "Tail_lift?" are about the same thing."""
    fillers = (words.SKILLS, words.ALLOWED, _HAS)
    return " ".join(word for word in words_of(header) if not any(terms.match(word) for terms in fillers))


_HAS = Terms("has, is, need, needed, with, con, com, mit, avec, requiere, requer, benotigt")


def is_skill(column: Column, hints: FleetHints) -> bool:
    known = {skill_named(skill) for skill in hints.skills}
    if column.share(is_yes_or_no) == 1 and skill_named(column.header):
        return skill_named(column.header) in known
    if words.SKILLS.occur_in(column.header):
        return True
    is_free_text = meanings(column.header) or words.REMARK.occur_in(column.header) or column.share(is_number)
    return not is_free_text and column.share(lambda c: all(skill_named(i) in known for i in items_of(c))) == 1


def is_limited_load(column: Column, hints: FleetHints) -> bool:
    """Whatever a vehicle has a capacity for is a load, even in words that are not known here."""
    subject = subject_of(column.header)
    is_limited = subject and any(subject == subject_of(header) for header in hints.capacities)
    return bool(is_limited) and not meanings(column.header) and column.share(numeral) >= 0.7


def assign_routes(assignment: Assignment, hints: FleetHints, findings: Findings) -> None:
    """A column of vehicles says who serves each stop now, or who may. Only the first has an order."""
    if Role.ROUTE not in assignment.used:
        column = next(filter(_names_routes, assignment.free), None)
        if column is None:
            return
        assignment.roles[column.title] = Role.ROUTE
    column = assignment.used[Role.ROUTE]
    if Role.SEQUENCE not in assignment.used:
        orders = (c for c in assignment.free if words.SEQUENCE.match(c.header) and _counts_within(c, column))
        if order := next(orders, None):
            assignment.roles[order.title] = Role.SEQUENCE
    is_settled = column.title in assignment.chosen or words.CURRENT.occur_in(column.header)
    if is_settled or assignment.used.keys() & {Role.SEQUENCE, Role.ALLOWED}:
        return
    if column.share(lambda cell: all(key_of(item) in hints.names for item in items_of(cell))) >= 0.7:
        has_lists = any(len(items_of(kind)) > 1 for kind in column.kinds)
        if has_lists or 3 * column.cells.count("") > len(column.cells):
            assignment.roles[column.title] = Role.ALLOWED
            findings.note(f"{quoted(column.title)} was read as the only vehicles that may serve each stop.")
            return
        options = {
            Role.ALLOWED.value: "Each stop must be served by that vehicle",
            Role.ROUTE.value: "It is how the stops are shared out now, and may change",
        }
        text = f"{quoted(column.title)} names a vehicle for each stop. What does that mean?"
        findings.ask(Question(f"role:{column.title}", text, options))


def _names_routes(column: Column) -> bool:
    own = [
        w
        for w in words_of(column.header)
        if not (is_label(w) or words.CURRENT.match(w) or _ASSIGNED.match(w))
    ]
    is_named = len(own) == 1 and words.ROUTE.match(own[0]) and not unit_in(column.header)
    is_count = len(column.kinds) == 1 and FLEET.match(column.header)
    is_timed = column.share(lambda cell: ":" in text_of(cell)) >= 0.5
    return (
        is_named
        and not (is_count or is_timed)
        and bool(column.kinds)
        and (len(column.kinds) < len(column.cells) or not is_label(column.header))
    )


_ASSIGNED = Terms("assigned, name, nombre, nome, nom, asignado, asignada, zugewiesen")


def _counts_within(column: Column, groups: Column) -> bool:
    """Whole numbers that no group has twice, and that start again in each."""
    pairs = [(group, cell) for group, cell in zip(groups.cells, column.cells, strict=True) if is_number(cell)]
    numbers = {cell for _, cell in pairs}
    restarts = len(numbers) < len(pairs) or len(groups.kinds) == 1 or len(words_of(column.header)[0]) > 5
    return column.share(is_number) >= 0.5 and len(set(pairs)) >= 0.8 * len(pairs) and restarts


def assign_depots(assignment: Assignment, depots: Collection[str]) -> None:
    """A column that names one of several depots for each stop."""
    for column in assignment.free if assignment.is_open(Role.DEPOT) else ():
        if column.share(lambda cell: all(key_of(item) in depots for item in items_of(cell))) >= 0.7 and (
            DEPOT.occur_in(column.header) or not column.share(is_number)
        ):
            assignment.roles[column.title] = Role.DEPOT
            return
