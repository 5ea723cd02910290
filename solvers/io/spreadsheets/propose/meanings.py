"""What each word means in a column of statuses, types, priorities, or yes and no."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import takewhile

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import Column, is_error, key_of, text_of
from solvers.io.spreadsheets.cells.reshaping import END
from solvers.io.spreadsheets.entries import Entries, Options
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.headers import ANY_DEPOT, meanings
from solvers.io.spreadsheets.propose.route_sheets import is_route_sheet
from solvers.io.spreadsheets.roles import ANSWERS, ANY, LEVELS, STATUSES, TASKS, Kind, Role
from solvers.io.spreadsheets.values.numbers import numeral, rank_of
from solvers.io.spreadsheets.values.times import means_any_time, parse_windows
from solvers.io.spreadsheets.values.types import Type, is_answer, says_no, says_yes
from solvers.io.spreadsheets.words import words_of
from solvers.model.errors import InputError

MOST_WORDS = 20
"""The most distinct texts that a column may have to be taken, unasked, for a column of words."""
MOST_ENTRIES = 200
USUAL_WINDOWS = ("06:00-12:00", "08:00-12:00", "09:00-12:00", "12:00-17:00", "13:00-18:00", "17:00-21:00")
_ASK = "{}: what does it mean?"
_CIRCLES = frozenset("oO○◯〇")  # beside them, an X is no tick
Guess = tuple[str, bool]
"""A meaning, and whether it is sure."""
Guesser = Callable[[str], Guess]


def settle_words(
    column: ColumnMap,
    entries: Entries,
    options: Options,
    guess: Guesser,
    texts: list[str],
    question: str = "",
) -> None:
    """Settle the meaning of each of `texts`, where "" is an empty cell."""
    if len(texts) > MOST_ENTRIES:
        cause = f"{quoted(column.title)} has {len(texts):,} different values."
        cure = f"It cannot be {quoted(column.label)}, which takes up to {MOST_ENTRIES}."
        raise InputError(f"{column.source}: {cause} {cure}")
    counts = options is STATUSES and column.kind is Kind.ORDERS
    for text in {key_of(text): text for text in texts if not is_error(text)}.values():
        meaning, is_sure = guess(text)
        is_sure = is_sure and not (text in ("x", "X") and _CIRCLES.intersection(texts))
        label = f"{quoted(text) if text else 'An empty cell'} under {quoted(column.title)}"
        path, asked = ("words", column.address, text), "" if is_sure else (question or _ASK).format(label)
        meaning = entries.settle(path, label, meaning, options, asked, affects_totals=counts)
        column.words[key_of(text)] = meaning


def settle_meanings(table: TableMap, entries: Entries) -> None:
    """Settle the words of the columns that have a role and no meanings yet."""
    for column in table.columns:
        if column.words or column.index in table.table.twins:
            continue
        if column.role is Role.STATUS:
            settle_statuses(column, entries)
        elif column.role is Role.TYPE:
            _tasks(column, table, entries)
        elif column.role in (Role.OPTIONAL, Role.REQUIRED, Role.SKILL, Role.RETURNS, Role.SPLIT):
            settle_words(column, entries, ANSWERS, partial(_answer, column), column.distinct)
        elif column.holds_windows:
            _parts_of_day(column, entries)
        elif column.role is Role.PRIORITY and any(rank_of(text) is None for text in column.distinct):
            settle_words(column, entries, LEVELS, partial(_level, column), column.distinct)


def _parts_of_day(column: ColumnMap, entries: Entries) -> None:
    """Ask what windows words such as "morning" stand for, which only the planner knows."""
    unread = [
        value for value in column.distinct[:2000] if not (parse_windows(value) or means_any_time(value))
    ]
    named = [k for k in unread if not re.search(r"\d", k) or entries.told("words", column.address, k)]
    is_worded = any(words.part_of_day.match(k) or entries.told("words", column.address, k) for k in named)
    if len(named) <= MOST_WORDS and (column.is_chosen or is_worded):
        told = (entries.told("words", column.address, text) or "" for text in named)
        options = {window: window for window in (*USUAL_WINDOWS, *told) if parse_windows(window)}
        options[ANY] = "Any time"
        settle_words(column, entries, options, lambda _: (ANY, False), named, "{}: what times are meant?")


def status_of(text: str) -> Guess:
    """A guess at a status: "Order cancelled by customer" is finished, and "not delivered" is not."""
    unnumbered = text.split(" - ")[0].lstrip("0123456789 -.:") or text
    parts = takewhile(lambda word: not words.by_whom.match(word), words_of(unnumbered))
    own = " ".join(word for word in parts if not words.terms("order", "party").match(word)) or text
    if words.pending.match(text) or words.pending.match(own):
        return "plan", True
    is_finished = words.finished.match(text) or words.finished.match(own)
    seems_finished = words.finished.occur_in(text) and not words.negation.occur_in(text)
    return "skip" if is_finished or seems_finished else "plan", is_finished


def settle_statuses(column: ColumnMap, entries: Entries) -> None:
    header, distinct = column.header, column.distinct
    if Type.DATE in column.type:  # as under "Cancelled on": the rows with a date are the others
        is_sure = words.finished.occur_in(header)
        settle_words(column, entries, STATUSES, lambda _: ("plan", is_sure), [""])
        column.words |= dict.fromkeys(
            map(key_of, distinct), "skip" if column.meaning("") == "plan" else "plan"
        )
        return
    means_open = words.terms("included", "weekday").match(header)
    means_shut = words.terms("excluded", "finished").match(header)
    if column.kind is Kind.VEHICLES:
        means_shut = means_shut or words.out_of_service.occur_in(header)
        means_open = not means_shut and words.terms("included", "weekday", "status").occur_in(header)
    is_flag = Type.ANSWER in column.type and (means_open or means_shut)

    def guess(text: str) -> Guess:
        if not text:  # only the rows to be planned are ticked
            return "skip", is_flag
        if is_flag or (is_answer(text) and means_open):
            return "plan" if says_yes(text) == means_open else "skip", True
        if words.weekday.match(header) and (amount := numeral(text)):
            return "plan" if amount.with_point else "skip", True
        if column.kind is Kind.VEHICLES and words.out_of_service.occur_in(text):
            return "skip", True
        if column.kind is Kind.VEHICLES and words.included.match(text):
            return "plan", True
        status, is_sure = status_of(text)
        return status, is_sure or (len(distinct) == 1 and status == "plan" and not has_blanks)

    has_blanks = column.cells.count("") > (column.kind is Kind.ORDERS and not is_flag)
    is_ticked = (
        has_blanks and bool(distinct) and (all(map(says_yes, distinct)) or words.weekday.match(header))
    )
    texts = [*distinct, ""] if is_ticked and (means_open or not is_flag) else distinct
    settle_words(column, entries, STATUSES, guess, texts)


def depot_words(column: Column) -> set[str]:
    """The texts with which a column marks rows as depots. Empty if it marks most rows so."""
    header, counts = column.header, Counter(column.cells)
    if len(counts) > 50:
        return set()
    texts = {cell: text_of(cell) for cell in counts}
    says_type, is_headed = Role.TYPE in meanings(header), words.depot.occur_in(header)
    are_initials = all(len(text) <= 2 and text.upper() != "P" for text in texts.values())
    by_initial = says_type and are_initials and counts["D"] + counts["d"] <= max(1, len(column.cells) // 10)
    is_flag = is_headed and Role.ID not in meanings(header) and len(counts) <= 3
    marked = {
        cell: text
        for cell, text in texts.items()
        if (ANY_DEPOT if says_type else words.depot).match(text)
        or (says_type and not is_headed and words.depot.occur_in(text))
        or (is_flag and says_yes(text))
        or (by_initial and text.upper() == "D")
    }
    rows = sum(counts[cell] for cell in marked)
    is_explicit = says_type and not words.depot.match(header) and all(map(words.depot.match, marked.values()))
    is_credible = 2 * rows <= len(column.cells) or (is_explicit and rows < len(column.cells))
    return set(marked.values()) if is_credible else set()


def pickup_words(column: Column) -> set[str]:
    """The texts with which a column marks the stops that collect."""
    if len(set(column.sample)) > 12:  # spares a long list the look at every cell
        return set()
    distinct, header = column.distinct, column.header
    if len(distinct) > 12 or words.terms("vehicle", "remark").occur_in(header):
        return set()
    if words.pickup.occur_in(header) and all(map(is_answer, distinct)):
        is_flag = words_of(header)[0] == "is" or (
            words.pickup.match(header) and not all(map(numeral, distinct))
        )
        return {text for text in distinct if is_flag and says_yes(text)}
    if {text.upper() for text in distinct if not words.depot.match(text)} in ({"P", "D"}, {"PU", "DO"}):
        return {text for text in distinct if text[0] in "Pp"}
    marked = {text for text in distinct if words.pickup.match(text) or _is_exchange(text)}
    says_type = Role.TYPE in meanings(header) or words.terms("action", "pickup").occur_in(header)
    is_telling = says_type or any(map(words.delivery.match, distinct))
    return marked if is_telling and any(map(words.pickup.occur_in, marked)) else set()


def tells_tasks_apart(column: Column) -> bool:
    """Whether a column calls some rows deliveries and others something else, or names pickups."""
    distinct, outwards = column.distinct, words.terms("delivery", "unloading")
    if len(distinct) > 12 or words.terms("vehicle", "remark", "status").occur_in(column.header):
        return False
    has_others = not all(outwards.occur_in(text) or ANY_DEPOT.match(text) for text in distinct)
    return any(map(words.pickup.occur_in, distinct)) or (has_others and any(map(outwards.match, distinct)))


def _is_exchange(text: str) -> bool:
    names_both = words.pickup.occur_in(text) and words.delivery.occur_in(text) and len(text) < 30
    return names_both or words.exchange.match(text)


def _tasks(column: ColumnMap, table: TableMap, entries: Entries) -> None:
    depots, pickups = depot_words(column), pickup_words(column)
    is_plain = Type.ANSWER in column.type or all(len(value) <= 2 for value in column.distinct)
    are_tasks = bool(pickups) or tells_tasks_apart(column)
    has_loads = any(Role.DEMAND in meanings(c.header) or c.role is Role.DEMAND for c in table.columns)

    def guess(text: str) -> Guess:
        if text in depots or (ANY_DEPOT.match(text) and are_tasks):
            return "depot", True
        if text in pickups or words.pickup.occur_in(text):
            return "both" if _is_exchange(text) else "pickup", text in pickups or words.pickup.match(text)
        if words.terms("delivery", "unloading", "party").occur_in(text) or (is_plain and (depots or pickups)):
            return "delivery", True
        return "delivery", not has_loads if are_tasks else bool(depots)

    if column.title == END:
        column.words = {"pickup": "pickup"}
    else:
        settle_words(column, entries, TASKS, guess, column.distinct)


def _answer(column: ColumnMap, text: str) -> Guess:
    if words.terms("optional", "required").match(text) and column.role in (Role.OPTIONAL, Role.REQUIRED):
        return "yes" if words.optional.match(text) == (column.role is Role.OPTIONAL) else "no", True
    is_reversed = column.role is Role.SPLIT and words.whole.match(column.header)
    return "no" if says_no(text) != is_reversed else "yes", is_answer(text)


def _level(column: ColumnMap, text: str) -> Guess:
    """A guess at the priority level of a word such as "high" or "2 - Medium"."""
    if Type.ANSWER in column.type:
        return "high" if says_yes(text) else "normal", True
    if ANY_DEPOT.match(text):
        return "normal", True
    word = re.sub(r"^[Pp]?\d\W+", "", text)
    level = next((level for level in LEVELS if words.terms(f"priority_{level}").match(word)), None)
    return level or "normal", level is not None or (len(column.distinct) == 1 and "" not in column.cells[1:])


def settle_priority_order(table: TableMap, mapping: Mapping, *, matters: bool) -> str:
    """Settle which end of a scale of numbers is the most important. It `matters` if stops may be left out."""
    column = table.first(Role.PRIORITY)
    if column is None or column.words:
        return "highest"
    header, values = column.header, {rank_of(text) or 0.0 for text in column.distinct}
    stated = "highest" if words.score.occur_in(header) or is_route_sheet(table.table) else ""
    stated = stated or ("lowest" if words.rank.occur_in(header) or not column.share(numeral) else "")
    least, most = min(values, default=0), max(values, default=0)
    is_whole = all(value % 1 == 0 for value in values)
    is_scale = len(values) > 1 and is_whole and (most <= 10 or most - least < len(values))
    order = stated or ("lowest" if is_scale and least >= 1 and most <= 5 else "highest")
    options = {end: f"The {end} number is the most important" for end in ("lowest", "highest")}
    question = ""
    if is_scale and matters and not stated:
        question = f"{quoted(column.title)} runs from {least:g} to {most:g}. Which end is the most important?"
    order = mapping.entries.settle(
        ("priority_order",), "Priorities", order, options, question, recalls=is_scale
    )
    if len(values) > 1 and mapping.entries.get("priority_order") not in mapping.entries.questions:
        mapping.findings.note(f"Under {quoted(column.title)}, {options[order].lower()}.")
    return order
