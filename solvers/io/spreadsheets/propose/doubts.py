"""Columns that have no role and could change the plan. Each becomes a question."""

from __future__ import annotations

from collections.abc import Sequence

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import text_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose import headers
from solvers.io.spreadsheets.propose.columns import counts_rows, described, doubt
from solvers.io.spreadsheets.propose.fleet_rules import is_formality
from solvers.io.spreadsheets.propose.loads import measure_of
from solvers.io.spreadsheets.propose.marks import TYPED
from solvers.io.spreadsheets.propose.remarks import TIME_IN_TEXT, read_remarks
from solvers.io.spreadsheets.roles import POSITION, TIMES, WINDOW, Role
from solvers.io.spreadsheets.values.dates import date_in
from solvers.io.spreadsheets.values.numbers import is_number, numeral
from solvers.io.spreadsheets.values.times import is_span_of_day, is_time_of_day, is_unix_time
from solvers.io.spreadsheets.values.types import Type, is_answer, says_no
from solvers.io.spreadsheets.words import words_of

_TIMED = (Role.WINDOW, Role.READY, Role.DUE, Role.SERVICE, Role.SETUP, Role.RELEASE, Role.CLOSED)


def raise_doubts(table: TableMap, mapping: Mapping) -> None:
    own = [column for column in table.columns if column.header and column.role not in POSITION]
    unknown = [column for column in own if not headers.is_known(column.header) and column.sample]
    is_foreign = len(unknown) > 1 and 2 * len(unknown) >= len(own)
    # In a known language, a status would have a known header.
    is_in_english = all(headers.is_english(c.header) for c in own if headers.meanings(c.header))
    for column in table.columns:
        if column.role is Role.NOTE or column.is_free:
            read_remarks(column, mapping)
        says_nothing = len(column.distinct) <= 3 and all(
            says_no(k) or k in ("0.0", "0,0") for k in column.distinct
        )
        is_detail = words.remark.occur_in(column.header) or words.detail.match(column.header)
        if not column.is_free or column.doubt or says_nothing or is_detail or is_formality(column):
            continue
        found = _doubt(column, table, mapping.findings)
        if not found and (column in unknown or (column.sample and table.table.header is None)):
            has_accents = is_in_english and not "".join([column.header, *column.distinct[:6]]).isascii()
            is_strange = is_foreign or not column.header or (has_accents and not column.share(is_number))
            found = _foreign(column, table, is_strange)
        if found:
            doubt(column, f"{found[0]} What is {described(column)}?".strip(), filter(table.is_open, found[1]))


def _doubt(column: ColumnMap, table: TableMap, findings: Findings) -> tuple[str, Sequence[Role]] | None:
    """For a column that could change the plan: what is at stake, and the roles that it may have."""
    header, distinct, named = column.header, column.distinct, headers.meanings(column.header)
    is_numeric, varies = column.share(numeral) >= 0.7, len(distinct) > 1
    is_grouping = 1 < len(distinct) < 0.6 * len(column.cells)
    if words.precedence.occur_in(header):
        return "The order of stops can be tied only for a pickup and its drop.", (Role.SHIPMENT, Role.PARTNER)
    if is_numeric and words.margin.occur_in(header):
        return "As a prize, it would leave out each stop that costs more to reach.", (Role.PRIZE,)
    if Type.ANSWER in column.type and words.terms("finished", "excluded").occur_in(header):
        return "As a status, it would leave some rows out.", (Role.STATUS,)
    if is_numeric and words.money.occur_in(header) and words.closes.occur_in(header):
        return None
    if named.keys() & set(WINDOW) and not table.first(*WINDOW) and _may_bound_windows(column, table):
        return "", _TIMED
    if words.recorded.occur_in(header) and (Type.DATE in column.type or Type.TIME in column.type):
        return None
    if Type.DATE in column.type and Type.WINDOW not in column.type:
        if any(map(words.finished.match, words_of(header)[:1])) and column.cells.count("") > 1:
            return "As a status, it would leave out the rows that have a date.", (Role.STATUS,)
        if len({date_in(text) for text in distinct[:2000]}) > 1 and Role.PLAN not in table.roles:
            return "It holds several dates.", (Role.PLAN, Role.READY, Role.DUE)
        if (
            Type.TIME not in column.type
            or table.first(*WINDOW)
            or all(k.endswith("00:00:00") for k in distinct)
        ):
            return None
    is_timed = headers.ABOUT_TIME.occur_in(header) and bool(column.type & (Type.NUMBER | Type.TIME))
    if is_timed and words.driving.occur_in(header):
        findings.warn(f"The driving times in {quoted(column.title)} are not used: the routes have their own.")
        return None
    if is_timed or _holds_times(column):
        is_record = words.happened.occur_in(header) and bool(table.first(*WINDOW))
        return None if is_record else ("", (*_TIMED, Role.PLAN) if Type.DATE in column.type else _TIMED)
    lacking = (role for role in named if role in (Role.DEMAND, *TIMES) and role not in table.roles)
    if len(header) > 3 and (role := next((r for r in lacking if named[r] >= headers.WHOLE_HEADER), None)):
        label = quoted(column.labels.get(role, role))
        return f"Its header says {label}, and its values do not.", (role, Role.DEMAND, Role.SKILLS, Role.TYPE)
    if words.shipment.occur_in(header) and is_grouping and headers.is_label(header):
        return "", (Role.SHIPMENT,)
    names_vehicles = varies and headers.WHO_DRIVES.occur_in(header) and Role.ROUTE not in table.roles
    is_detail = not named and words.terms("not_a_measure", "phone").occur_in(header)
    is_equipment = len(distinct) <= 6 and Role.NAME not in named and any(map(words.equipment.match, distinct))
    is_limit = words.terms("skills", "equipment", "access").occur_in(header) and not headers.is_label(header)
    if is_limit or is_equipment or (names_vehicles and named.keys() <= {Role.TYPE} and not is_detail):
        skill = Role.SKILL if Type.ANSWER in column.type else Role.SKILLS
        return "It may limit which vehicle serves a stop.", (skill, Role.ALLOWED)
    if (
        words.pickup.occur_in(header)
        and (is_numeric or Type.ANSWER in column.type)
        and not headers.is_label(header)
    ):
        return "", (Role.PICKUP, Role.TYPE)
    if is_numeric and words.capacity.occur_in(header):
        return "A list of vehicles gives capacities that differ.", (Role.DEMAND,)
    if words.terms("split", "whole").occur_in(header) and Type.ANSWER in column.type:
        return "", (Role.SPLIT,)
    if varies and words.optional.occur_in(header):
        return "", (Role.OPTIONAL,)
    # A plan is never late, and a priority says already which stops go first.
    is_about_time = words.closes.occur_in(header) or headers.ABOUT_TIME.occur_in(header)
    is_moot = is_about_time or table.first(Role.PRIORITY, Role.PRIZE)
    if is_numeric and words.penalty.occur_in(header) and not is_moot:
        return "Only a penalty for leaving a stop out can be counted, as its prize.", (Role.PRIZE,)
    if words.frequency.occur_in(header) and distinct != ["1"]:
        return "A plan visits each row once.", (Role.PLAN,)
    if words.weekday.match(header) and (is_numeric or column.share(is_answer) >= 0.7):
        return "As a status, it would plan only that day's rows.", (Role.STATUS, Role.DEMAND)
    if words.depot.occur_in(header) and is_grouping and not column.share(is_number):
        return "It names depots that this plan does not have.", (Role.PLAN,)
    is_per_piece = is_numeric and measure_of(header) and words.terms("unit", "per").occur_in(header)
    if is_per_piece and measure_of(header) not in [measure_of(c.header) for c in table.having(Role.DEMAND)]:
        return "An amount for each piece is not multiplied: add a column with the product.", (Role.DEMAND,)
    if is_numeric and Role.DEMAND in named and not words.sequence.match(header):
        findings.note(f"The amounts in {quoted(column.title)} put no limit on a vehicle.")
    return None


def _may_bound_windows(column: ColumnMap, table: TableMap) -> bool:
    """Whether it has times that were not understood, or is one of a pair "from" and "to" over numbers."""
    numeric = (headers.meanings(c.header) for c in table.free if c.share(is_number) >= 0.7)
    is_paired = column.share(is_number) >= 0.7 and {Role.READY, Role.DUE} <= set().union(*numeric)
    times = (text for text in column.distinct[:200] if not text.endswith("00:00:00"))
    return is_paired or (not words.recorded.occur_in(column.header) and any(map(TIME_IN_TEXT.search, times)))


def _holds_times(column: ColumnMap) -> bool:
    """Whether a column holds times. A telephone's 555-0130 and a postcode's 0150 only look like them."""
    header, distinct = column.header, column.distinct
    if headers.ABOUT_TIME.occur_in(header) and any(map(TIME_IN_TEXT.search, distinct[:200])):
        return True
    if len(distinct) <= 6 and 2 * sum(map(words.part_of_day.match, distinct)) >= len(distinct):
        return True
    is_labelled = headers.is_label(header) or words.terms("not_a_name", "phone", "postal").occur_in(header)
    are_times = any(column.share(test) >= 0.7 for test in (is_time_of_day, is_span_of_day, is_unix_time))
    return are_times and not (is_labelled and Type.TEXT in column.type)


def _foreign(column: ColumnMap, table: TableMap, is_foreign: bool) -> tuple[str, Sequence[Role]] | None:
    """The doubt about a header in no known language.

    In a known list, only a likely service time raises one.
    """
    distinct = column.distinct
    if column.share(is_number) >= 0.7 and not counts_rows(column):
        values = [found.as_decimal for found in map(numeral, distinct[:200]) if found]
        lacks_stay = table.first(*WINDOW) and Role.SERVICE not in table.roles
        is_stay = lacks_stay and all(value % 5 == 0 and value <= 60 for value in values)
        if is_stay or (is_foreign and len(text_of(column.sample[0])) < 7):
            return "", (Role.DEMAND, Role.PICKUP, Role.SERVICE, Role.READY, Role.DUE, Role.PRIORITY)
    elif is_foreign and 1 < len(distinct) + (column.cells.count("") > 1) <= min(6, 0.7 * table.size):
        return "", (Role.STATUS, Role.TYPE, Role.PRIORITY, Role.PLAN, Role.SKILLS)
    return None


def doubt_unused_rules(orders: TableMap, vehicles: TableMap | None) -> None:
    """Ask about vehicle columns that have no effect in their roles, and may have been meant otherwise."""
    if vehicles is None or vehicles.source == TYPED:
        return
    needed = {column.match for column in orders.having(Role.SKILL)}
    needed.update(*(column.words.values() for column in orders.having(Role.SKILLS)))
    for column in vehicles.having(Role.SKILL):
        if column.match not in needed and not words.terms("equipment", "skills", "has").occur_in(
            column.header
        ):
            doubt(column, f"No stop asks for {described(column)}. What is it?", (Role.SKILL, Role.STATUS))
    stay = vehicles.first(Role.RELOAD_TIME)
    if stay and not vehicles.first(Role.RELOAD, Role.MAX_RELOADS, Role.MAX_TRIPS):
        cause = f"No vehicle reloads, so {described(stay)} has no effect."
        doubt(stay, f"{cause} For the first loading, give the depot a service time or start later.", ())
