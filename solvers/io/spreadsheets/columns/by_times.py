"""Columns of times whose headers name no role. A window must never be dropped without a word."""

from __future__ import annotations

from itertools import pairwise

from solvers.io.spreadsheets.cells.fleet_words import DELIVERY, PICKUP
from solvers.io.spreadsheets.cells.grid import Column
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.times import is_time_of_day, parse_time
from solvers.io.spreadsheets.cells.vocabulary import ABOUT_TIME, LOWER_BOUND, UPPER_BOUND
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import Assignment
from solvers.io.spreadsheets.findings import Findings, quoted

_WINDOW_ROLES = {Role.READY, Role.DUE, Role.WINDOW}
_BOUNDS = {
    Role.READY: Terms("after, not before, no earlier than, not earlier than, despues de, apos, apres, dopo"),
    Role.DUE: Terms("before, by, not after, no later than, not later than, antes de, vor, avant, entro"),
}
_VISIT = Terms("must, be, arrive, visit, serve, delivered, needed, required, off, up, pick, livrer")


def guess_window(assignment: Assignment, findings: Findings) -> None:
    if not assignment.used.keys() & _WINDOW_ROLES:
        _take_neighbours(assignment, findings)
    _take_worded_bounds(assignment, findings)


def _take_neighbours(assignment: Assignment, findings: Findings) -> None:
    for left, right in pairwise(assignment.free):
        if (
            right.index == left.index + 1
            and _bound_a_window(left, right)
            and not PICKUP.occur_in(left.header)
        ):
            assignment.roles |= {left.title: Role.READY, right.title: Role.DUE}
            findings.note(f"{quoted(left.title)} and {quoted(right.title)} were read as the time window.")
            return


def _take_worded_bounds(assignment: Assignment, findings: Findings) -> None:
    """ "Deliver by" and "Not before", which bound a window only over times of day."""
    for column in assignment.free:
        own = [w for w in words_of(column.header) if not any(t.match(w) for t in (DELIVERY, PICKUP, _VISIT))]
        for role, terms in _BOUNDS.items():
            if (
                role not in assignment.used
                and terms.match(" ".join(own))
                and column.share(is_time_of_day) >= 0.7
            ):
                assignment.roles[column.title] = role
                findings.note(f"{quoted(column.title)} was read as {quoted(role.label)}.")


def _bound_a_window(left: Column, right: Column) -> bool:
    are_clocks = min(left.share(is_time_of_day), right.share(is_time_of_day)) >= 0.7
    are_limits = (
        ABOUT_TIME.occur_in(left.header)
        and ABOUT_TIME.occur_in(right.header)
        and LOWER_BOUND.occur_in(left.header)
        and UPPER_BOUND.occur_in(right.header)
    )
    if not (are_clocks or are_limits):
        return False
    # Times with dates are more often a record of when something happened.
    rows = zip(map(parse_time, left.cells[:200]), map(parse_time, right.cells[:200]), strict=True)
    widths = [end.value - start.value for start, end in rows if start and end and not start.date]
    return any(widths) and min(widths) >= 0
