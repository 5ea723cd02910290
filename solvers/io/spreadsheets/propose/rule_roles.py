"""The roles of columns beyond a plain list. Each needs a word in its header, and values that agree."""

from __future__ import annotations

import re
from collections.abc import Callable

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Cell, text_of
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.propose import fleet_rules
from solvers.io.spreadsheets.propose.columns import fits
from solvers.io.spreadsheets.propose.headers import ABOUT_TIME, is_label, meanings, without
from solvers.io.spreadsheets.propose.meanings import MOST_WORDS, depot_words, pickup_words, status_of
from solvers.io.spreadsheets.propose.route_sheets import HIGHEST_FIRST
from solvers.io.spreadsheets.roles import AXES, TIMES, Role
from solvers.io.spreadsheets.values.dates import date_in
from solvers.io.spreadsheets.values.numbers import numeral, rank_of
from solvers.io.spreadsheets.values.times import is_span_of_day
from solvers.io.spreadsheets.values.types import Type, is_answer
from solvers.io.spreadsheets.words import words_of

_MOST_PLANS = 62


def take_rules(table: TableMap, hints: fleet_rules.FleetHints) -> None:
    """Take the roles of rules.

    It runs before the plain roles, which would take "Pickup kg" for a demand and "Release time" for a window.
    """
    tests: dict[Role, Callable[[ColumnMap], object]] = {
        Role.TYPE: pickup_words,
        Role.PICKUP: lambda c: _is_pickup(c, table),
        Role.SETUP: lambda c: words.setup.occur_in(c.header) and not words.refers.occur_in(c.header),
        Role.RELEASE: lambda c: words.release.occur_in(c.header) and not is_label(c.header),
        Role.CLOSED: lambda c: words.closed.occur_in(c.header) and c.share(is_span_of_day) >= 0.7,
        Role.CLOSED_UNTIL: lambda c: _bounds_closure(c, words.end),
        Role.CLOSED_FROM: lambda c: _bounds_closure(c, words.start),
        Role.SPLIT: _is_split,
        Role.OPTIONAL: _is_optional,
        Role.REQUIRED: lambda c: words.required.match(c.header) and c.share(_says_need) >= 0.4,
        Role.PRIZE: lambda c: _is_prize(c, table),
        Role.PRIORITY: _is_priority,
        Role.STATUS: is_status,
        Role.PLAN: is_plan,
        Role.FORBIDDEN: lambda c: words.forbidden.occur_in(c.header) and fleet_rules.names_vehicles(c, hints),
        Role.ALLOWED: lambda c: fleet_rules.names_vehicles(c, hints),
        Role.SKILL: lambda c: fleet_rules.is_skill(c, hints),
        Role.SKILLS: lambda c: fleet_rules.lists_skills(c, hints),
        Role.DEMAND: lambda c: fleet_rules.is_limited_load(c, hints),
        Role.UNIT: holds_units,
    }
    for column in table.free:
        if column.header and not meanings(column.header).keys() & AXES:
            fitting = (role for role in tests if table.is_open(role) and fits(column, role))
            if role := next((role for role in fitting if tests[role](column)), None):
                column.take(role)


def _bounds_closure(column: ColumnMap, bound: words.Terms) -> bool:
    return words.closed.occur_in(column.header) and bound.occur_in(" ".join(without(column.header, "closed")))


def _is_prize(column: ColumnMap, table: TableMap) -> bool:
    """Whether a column holds prizes. "Profit" does in planar benchmarks; in an order book it is a margin."""
    is_planar = any(Role.X in meanings(other.header) for other in table.columns)
    return words.prize.occur_in(column.header) and (is_planar or not words.margin.occur_in(column.header))


def _is_pickup(column: ColumnMap, table: TableMap) -> bool:
    """Whether a column holds pickups. In a list that only collects, they are read as plain demands."""
    header, named = column.header, meanings(column.header)
    if not words.pickup.occur_in(header) or column.share(numeral) < 0.7 or is_label(header):
        return False
    if ABOUT_TIME.occur_in(header) or named.keys() & TIMES or words.refers.occur_in(header):
        return False
    others = (other.header for other in table.columns if not words.pickup.occur_in(other.header))
    return Role.DEMAND not in named or any(Role.DEMAND in meanings(other) for other in others)


def _says_need(cell: Cell) -> bool:
    return is_answer(cell) or words.terms("optional", "required").match(text_of(cell))


def _is_optional(column: ColumnMap) -> bool:
    header = column.header
    is_flag = words.optional.occur_in(header) and "(" not in header and len(words_of(header)) < 5
    is_worded = any(map(words.optional.match, column.distinct[:10])) and column.share(_says_need) == 1
    return is_worded or (is_flag and column.share(is_answer) >= 0.7)


def _is_split(column: ColumnMap) -> bool:
    is_named = words.terms("split", "whole").match(column.header)
    return is_named and (not column.sample or column.share(is_answer) >= 0.7)


def _is_priority(column: ColumnMap) -> bool:
    """Whether a column holds priorities that vary, apart from a depot's blank or zero."""
    if not words.priority.occur_in(column.header) or words.terms("remark", "date").occur_in(column.header):
        return False
    has_one_zero = column.distinct[0] == "0" and column.cells.count(column.cells[0]) == 1
    varies = len(column.distinct) > 1 + has_one_zero or column.cells.count("") > 1
    is_ranked = (
        column.share(lambda cell: rank_of(cell) is not None) >= 0.6 or len(column.distinct) <= MOST_WORDS
    )
    return column.header == HIGHEST_FIRST or (varies and is_ranked)


def is_status(column: ColumnMap) -> bool:
    header, distinct = column.header, column.distinct
    if words.terms("included", "excluded", "finished").match(header):
        return column.share(is_answer) >= 0.9 and (len(distinct) > 1 or not all(map(numeral, distinct)))
    is_other = words.terms("payment", "remark", "not_the_order").occur_in(header)
    if is_other or len(distinct) > MOST_WORDS or Type.DATE in column.type:
        return False
    known = [status for status, is_sure in map(status_of, distinct) if is_sure]
    if words.status.occur_in(header):
        varies = len(distinct) > 1 or column.cells.count("") > 1
        return bool(known) or (varies and not words.state.occur_in(header))
    return 2 * len(known) > len(distinct) and "skip" in known and not meanings(header)


def is_plan(column: ColumnMap) -> bool:
    header = column.header
    if words.terms("recorded", "finished").occur_in(header):
        return False
    if column.share(lambda cell: words.weekday.match(text_of(cell))) >= 0.7:
        return True
    if column.share(date_in) >= 0.7:
        is_bare = column.share(lambda cell: ":" in text_of(cell).removesuffix("00:00:00")) < 0.5
        is_named = words.terms("date", "delivery", "plan").occur_in(header)
        return is_bare and (is_named or len(column.distinct) == 1)
    fillers = {w for w in words_of(header) if is_label(w) or w == "name" or words.delivery.match(w)}
    own = [word for word in words_of(header) if words.date.match(word) or word not in fillers]
    is_named = len(own) == 1 and words.terms("plan", "date").match(own[0]) and own[0] not in ("tag", "data")
    is_grouping = len(column.distinct) <= min(_MOST_PLANS, 0.6 * len(column.cells))
    is_power = "kW" in header  # while "KW" is a week
    return is_named and is_grouping and Type.WINDOW not in column.type and not is_power


def holds_units(column: ColumnMap) -> bool:
    """Whether a column holds the units of amounts, unlike an address's "Unit" with values such as 4B."""
    own = without(column.header, "mass", "volume", "amount", "capacity", "demand", "of")
    is_named = words.unit.match(column.header) or words.unit.match(" ".join(own))
    distinct = column.distinct
    is_worded = all(re.fullmatch(r"\D+[23]?", text) for text in distinct) and len(distinct) <= MOST_WORDS
    return is_named and is_worded and any(len(text) > 1 or text in "tlg" for text in distinct)


def take_depot_marks(table: TableMap) -> None:
    if not any(map(depot_words, table.having(Role.TYPE))):
        few = (c for c in table.free if len(set(c.sample)) <= 4 and not words.postal.occur_in(c.header))
        if column := next(filter(depot_words, few), None):
            column.take(Role.TYPE)


def take_place_keys(table: TableMap) -> None:
    """Take a "Location ID" beside the rows' own ids for the key of each row's place in a matrix."""
    ids = [column for column in table.columns if is_label(column.header)]
    keys = [column for column in ids if words.location.occur_in(column.header) and column.is_free]
    if keys and len(ids) > len(keys) and table.is_open(Role.LOCATION):
        keys[0].take(Role.LOCATION)
