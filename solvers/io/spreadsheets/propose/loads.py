"""Which columns are loads, and which capacity limits each."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping
from solvers.io.spreadsheets.propose.columns import described, fits
from solvers.io.spreadsheets.propose.headers import ABOUT_TIME, is_label, meanings, without
from solvers.io.spreadsheets.propose.marks import typed_mark
from solvers.io.spreadsheets.roles import AXES, NONE, Role
from solvers.io.spreadsheets.values.numbers import is_limitless, numeral, units_in
from solvers.io.spreadsheets.values.units import LOADS, MASSES, factor, unit_in
from solvers.model.errors import InputError
from solvers.model.wording import counted, listing

_BY_STOPS = "stops"
_GENERAL = ("filler", "demand", "capacity", "pickup", "delivery", "vehicle", "maximum")


def measure_of(header: str) -> str:
    unit = unit_in(header, LOADS)
    named = (name for name in ("mass", "volume", "pallets") if words.terms(name).occur_in(header))
    return ("mass" if unit in MASSES else "volume") if unit else next(named, "")


def subject_of(header: str) -> tuple[str, ...]:
    """The goods that a header is about: the same for "Crates", "Capacity (crate)" and "Pickup crates"."""
    return tuple(word.removesuffix("s") for word in without(header, *_GENERAL))


def load_name(title: str, unit: str = "") -> str:
    """The name of a column's load: "kg" for "Weight (kg)", "pallets" for "Max pallets", "" for "Demand".

    `unit` is the one that was settled for the column.
    """
    if unit := unit if unit in LOADS else unit_in(title, LOADS):
        return unit.replace("3", "³")
    named = {"mass": "weight"}.get(measure := measure_of(title), measure)
    return named or " ".join(without(title, *_GENERAL))


def match_loads(headers: Sequence[str], loads: Sequence[str], main: int) -> list[tuple[int | None, bool]]:
    """For each header, the index of the load that it is about, and whether that is sure."""
    found: list[tuple[int | None, bool]] = [(None, True)] * len(headers)

    def agree(header: str, load: str) -> bool:
        return len({measure_of(header), measure_of(load)} - {""}) < 2

    tests: tuple[Callable[[str, str], object], ...] = (
        lambda header, load: subject_of(header) and subject_of(header) == subject_of(load),
        lambda header, load: measure_of(header) and measure_of(header) == measure_of(load),
        lambda header, load: set(subject_of(header)) & set(subject_of(load)) and agree(header, load),
    )
    for test, (position, header) in product(tests, enumerate(headers)):
        if found[position][0] is None:
            free = (index for index in range(len(loads)) if (index, True) not in found)
            found[position] = next((index for index in free if test(header, loads[index])), None), True
    left = [position for position, (index, _) in enumerate(found) if index is None]
    spare = sorted(set(range(len(loads))) - {index for index, _ in found})
    demands = [index for index in spare if words.demand.occur_in(loads[index])]
    is_plain = len(left) == 1 and (len(spare) == 1 or len(demands) == 1)
    if len(left) != len(spare):
        spare = [main] if main in spare else []
    for position, index in zip(left, spare, strict=False):
        header, load = headers[position], loads[index]
        if agree(header, load):
            found[position] = index, is_plain and not (subject_of(header) and subject_of(load))
    return found


def settle_loads(mapping: Mapping) -> None:
    """Settle which of the list's columns are loads, and which pickup and capacity goes with each."""
    findings = mapping.findings
    orders, entries, loads = mapping.orders, mapping.entries, mapping.loads
    assert orders
    limits = mapping.vehicles.having(Role.CAPACITY) if mapping.vehicles else []
    spare = {column.title: column for column in orders.free if _may_be_a_load(column)}
    loads.candidates, given = list(spare), entries.choices.capacity
    is_limited = (
        any(given.values() if isinstance(given, dict) else given)
        or min(mapping.stated.capacities.values(), default=math.inf) < math.inf
        or any(not all(map(is_limitless, column.sample)) for column in limits)
    )
    if not orders.first(Role.DEMAND, Role.PICKUP) and (is_limited or entries.chosen("load")):
        others = {_BY_STOPS: "Each stop takes one place", NONE: "Nothing: the capacity is no limit"}
        options = {c.title: c.title for c in orders.columns if c.role is Role.EXTRA} | others
        question = "A capacity is given, but no column of the list is known as a load. What fills a vehicle?"
        answers = {title: described(column) for title, column in spare.items()} | others
        load = entries.settle(("load",), "What fills a vehicle", NONE, options, question, answers=answers)
        loads.counts_stops = load == _BY_STOPS
        if load not in others and (column := orders.titled(load)):
            column.take(Role.DEMAND)
    for column in limits:
        if named := spare.get(entries.told("matches", column.address) or ""):
            named.take(Role.DEMAND)
    demands = orders.having(Role.DEMAND)
    strengths = [meanings(column.header).get(Role.DEMAND, 0) for column in demands]
    loads.main, loads.titles = strengths.index(max(strengths)) if demands else 0, [c.title for c in demands]
    _match(orders.having(Role.PICKUP), "goes with", {NONE: "It is a load of its own"}, mapping)
    loads.titles += [column.title for column in orders.having(Role.PICKUP) if column.match == NONE]
    unused = {title: title for title, column in spare.items() if column.is_free}
    _match(limits, "limits", unused | {NONE: "Nothing in this list"}, mapping)
    for column in limits if loads.titles else ():
        if column.match == NONE:
            findings.note(f"The vehicles' {quoted(column.title)} limits no load of this list.")
        elif loads.titles[1:]:
            findings.note(f"{quoted(column.match)} is limited by the vehicles' {quoted(column.title)}.")


def _may_be_a_load(column: ColumnMap) -> bool:
    header = column.header
    others = words.terms("not_an_amount", "not_a_measure", "not_a_name", "postal", "cost", "phone")
    is_other = others.occur_in(header) or ABOUT_TIME.occur_in(header) or meanings(header).keys() & AXES
    return column.share(numeral) >= 0.7 and fits(column, Role.DEMAND) and not (is_other or is_label(header))


def _match(columns: list[ColumnMap], verb: str, others: dict[str, str], mapping: Mapping) -> None:
    """Settle each column's load. One that matches none is asked about if an unmatched load is left."""
    loads, orders = mapping.loads, mapping.orders
    if not (loads.titles and orders):
        for position, column in enumerate(columns):
            column.match = "" if loads.counts_stops and not position else NONE
        return
    headers = [" ".join([column.header, *units_in(column.sample)[:1]]) for column in columns]
    matches = match_loads(headers, loads.titles, loads.main)
    matched = {index for index, _ in matches}
    unmatched = [title for index, title in enumerate(loads.titles) if index not in matched]
    could_be = [title for title in unmatched if not (matched - {None} and measure_of(title))]
    could_be += [title for title in others if title != NONE]
    for column, (index, is_sure) in zip(columns, matches, strict=True):
        if index is None and column.role is Role.CAPACITY:
            is_sure = not could_be
        elif column.role is Role.CAPACITY and len(columns) == len(loads.titles) == 1:
            is_sure = is_sure or not could_be or mapping.entries.get("load") is not None
        question = "" if is_sure else f"Which load of the list is {described(column)} about?"
        options = {title: title for title in loads.titles} | others
        likely = NONE if index is None else loads.titles[index]
        label = f"{quoted(column.title)} {verb}"
        column.match = mapping.entries.settle(("matches", column.address), label, likely, options, question)


def settle_capacities(mapping: Mapping) -> None:
    """Settle the capacities that hold for every vehicle: the person's, else those stated in the file."""
    loads, entries, orders = mapping.loads, mapping.entries, mapping.orders
    assert orders
    titles, given, stated = loads.titles or [""], entries.choices.capacity, mapping.stated.capacities
    loads.units = [column.unit if (column := orders.titled(title)) else NONE for title in titles]
    for label, (index, _) in zip(stated, match_loads(list(stated), titles, loads.main), strict=True):
        if index is None and len(stated) == 1 and not given and stated[label] < math.inf:
            question = f"No load of the list goes with {quoted(label)}. What does it limit?"
            options = {title: title for title in loads.titles} | {NONE: "Nothing in this list"}
            load = entries.settle(("load",), "The capacity is for", NONE, options, question)
            index = None if load == NONE else titles.index(load)
        if index is None:
            mapping.findings.note(f"{quoted(label)} limits no load of this list.")
        else:
            loads.capacities[index] = stated[label] * factor(unit_in(label, LOADS), loads.units[index])
    loads.stated = dict(loads.capacities)
    is_single = len(given) == 1 and not isinstance(given, dict) and given[0] is not None
    if (is_single or (len(stated) == 1 and not given and not subject_of(next(iter(stated))))) and titles[1:]:
        _settle_main_load(mapping)
    if isinstance(given, dict):
        if unknown := [title for title in given if title and title not in titles]:
            cause = f"There is a capacity for {listing([*map(quoted, unknown)])}, which is no load column."
            entries.refuse([("capacity", title) for title in unknown], cause)
        mark = typed_mark([value for value in given.values() if isinstance(value, str)], entries)
        for title, value in given.items():
            loads.capacities[titles.index(title) if title else loads.main] = _typed(value, mark)
    elif len(given) > 1 and len(given) != len(loads.titles):
        found = f"{counted(len(titles), 'load column')}: {listing([*map(quoted, titles)])}"
        found = found if loads.titles else "no load column"
        cure = "Give one for each from left to right, or choose which columns are the demand."
        raise InputError(f"{len(given)} capacities are given, but the list has {found}. {cure}")
    else:
        for position, room in enumerate(given):
            loads.capacities[position if given[1:] else loads.main] = room or math.inf


def _settle_main_load(mapping: Mapping) -> None:
    """Settle which of several loads a single capacity is for."""
    loads, entries = mapping.loads, mapping.entries
    cause = "One capacity is given, and more than one column could be what fills a vehicle."
    question = f"{cause} Which one counts? To keep them all, give a capacity for each."
    question = "" if sum(map(words.demand.occur_in, loads.titles)) == 1 else question
    likely, options = loads.titles[loads.main], {title: title for title in loads.titles}
    main = entries.settle(("load",), "The capacity is for", likely, options, question, affects_totals=True)
    loads.main = loads.titles.index(main)
    if loads.capacities and not entries.choices.capacity:  # the file states it
        loads.capacities = {loads.main: loads.capacities.popitem()[1]}
    loads.stated = dict(loads.capacities)


def _typed(value: float | str | None, mark: str) -> float:
    if not value or is_limitless(value):
        return math.inf
    if (found := numeral(value)) is None or found.with_point <= 0:
        raise InputError(f"The capacity {quoted(text_of(value))} is not a number above 0.")
    return found.under(mark)
