"""Which stops the vehicles leave from, and what a depot's row means."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.bases import THE_DEPOT, Base
from solvers.io.spreadsheets.builder.columns import Span
from solvers.io.spreadsheets.builder.places import point_in
from solvers.io.spreadsheets.builder.problem import Records
from solvers.io.spreadsheets.builder.stop import Stop, cite
from solvers.io.spreadsheets.builder.stops import identities
from solvers.io.spreadsheets.cells.grid import Column, key_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping, TableMap
from solvers.io.spreadsheets.propose.columns import WITHOUT_IT
from solvers.io.spreadsheets.propose.headers import ANY_DEPOT, meanings
from solvers.io.spreadsheets.roles import NONE, Kind, Role
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.io.spreadsheets.words import words_of
from solvers.model.wording import amount, moment

_MOST_OPTIONS = 30
_TYPED = "The depot's position"


def marked_rows(table: TableMap) -> frozenset[int]:
    """The rows marked as depots: by a type column, or all rows of a "depot_id" list with no demand."""
    for first in table.columns[:1]:
        is_numbered = Role.ID in meanings(first.header) and ANY_DEPOT.occur_in(first.header)
        if is_numbered and not table.first(Role.DEMAND, Role.TYPE) and len(set(first.cells)) == table.size:
            return frozenset(table.row_numbers)
    tasks = (zip(table.row_numbers, c.meanings(), strict=True) for c in table.having(Role.TYPE))
    return table.depot_rows.union(number for rows in tasks for number, task in rows if task == "depot")


def unloaded_rows(table: TableMap) -> list[bool]:
    columns = table.having(Role.DEMAND, Role.PICKUP)
    cells = {cell for column in columns for cell in column.cells}
    loaded = {cell for cell in cells if (found := numeral(cell)) and found.with_point}
    return [all(column.cells[position] not in loaded for column in columns) for position in range(table.size)]


def named_rows(table: TableMap, has_loads: bool) -> frozenset[int]:
    """The rows whose names make them depots. "Home Depot" is one only if it gets nothing while others do."""
    marked = set()
    rows = zip(unloaded_rows(table), *identities(table), strict=True)
    for position, (is_empty, own_id, name) in enumerate(rows):
        # Reading every name of a long list costs more than all its numbers.
        if table.size > 2000 and position > 50 and not (has_loads and is_empty):
            texts = [text for text in (own_id, name) if text.casefold() == "depot"]
        else:
            texts = [text for text in {own_id, name} if text and not text.isdigit()]
        for text in texts:
            is_first = position == 0 and words.depot.occur_in(text)
            if has_loads and is_empty:
                is_depot = words.depot.occur_in(text) or words.depot_alias.match(text)
            elif has_loads:
                is_depot = text.casefold() == "depot" or (is_first and own_id == "0")
            else:
                is_depot = words.depot.match(text) or is_first or text.casefold().startswith("depot ")
            if is_depot:
                marked.add(table.table.rows[position].number)
    return frozenset(marked if 2 * len(marked) <= table.size or table.kind is Kind.PLACES else ())


def typed_depot(mapping: Mapping, may_locate: bool) -> Stop | None:
    if not (text := mapping.entries.choices.depot_at):
        return None
    geographic, has_coordinates = mapping.is_geographic, bool(mapping.orders and mapping.orders.coordinates)
    if (point := point_in(text, geographic)) and has_coordinates:
        return Stop("Depot", x=point[0], y=point[1], is_depot=True, source=_TYPED)
    if may_locate and geographic:
        return Stop("Depot", is_depot=True, source=_TYPED, address=text.strip())
    example = "latitude and longitude, like 52.5163, 13.3777" if geographic else "x and y, like 40, 50"
    cure = f"Write {example}."
    if not has_coordinates:
        cure = "The list has no coordinates, so choose one of its rows."
    _ask(mapping.entries, f"{quoted(text)} cannot be the depot's position. {cure}", {})
    return None


def _ask(entries: Entries, question: str, options: dict[str, str], affects_totals: bool = False) -> None:
    entries.forget("depot")
    entries.settle(("depot",), "Depot", "", options, question, about=None, affects_totals=affects_totals)


def settle_depots(stops: list[Stop], typed: Stop | None, bases: list[Stop], mapping: Mapping) -> list[Stop]:
    """The plan's depots, or none while that is an open question.

    `bases` are the places that vehicles name.
    """
    entries, findings = mapping.entries, mapping.findings
    choices = entries.choices
    depots = marked = _each_once([stop for stop in stops if stop.is_depot and not stop.is_home], bases)
    if choices.depot_at:
        depots = [typed] if typed else []
    elif choices.depot:
        depots = _named(choices.depot, [*marked, *stops], entries)
    elif len(marked) > 1:
        findings.note(f"There are {len(marked)} depots: {cite(marked)}.")
    elif marked:
        elsewhere = f" of {marked[0].source}" if marked[0].source != stops[-1].source else ""
        findings.note(f"The depot is {marked[0].cited}{elsewhere}.")
    elif not bases or THE_DEPOT in bases:
        depots = _unmarked([stop for stop in stops if not stop.is_home], mapping)
    if depots and (others := [stop for stop in marked if stop not in depots and stop not in bases]):
        chosen = quoted(depots[0].label)
        findings.note(f"Routes are planned from one depot, {chosen}. Left out: {cite(others)}.")
    if depots or (bases and THE_DEPOT not in bases and not (choices.depot or choices.depot_at)):
        depots = [*depots, *(stop for stop in bases if stop is not THE_DEPOT and stop not in depots)]
    return depots


def _each_once(depots: Sequence[Stop], bases: Sequence[Stop]) -> list[Stop]:
    """The depots without repeats. Some lists repeat the depot at their end, or on a sheet of depots."""
    first = {((s.x, s.y) if s.has_place else s.address or s.label): s for s in reversed(depots)}
    return [stop for stop in depots if stop in first.values() or stop in bases]


def _unmarked(stops: Sequence[Stop], mapping: Mapping) -> list[Stop]:
    empty, first = [stop for stop in stops if not stop.has_load], stops[0]
    is_numbered = first.id == "0" and not first.has_load and first.matrix_row is None
    if is_numbered or (empty[:1] == [first] and 2 * len(empty) <= len(stops)):
        reason = "is numbered 0" if is_numbered else "has no demand"
        mapping.findings.note(f"The depot is {first.cited}: it comes first and {reason}.")
        return [first]
    ids = Counter(stop.id for stop in stops)
    few = empty if len(empty) <= 3 < len(stops) else []
    options = {s.id if ids[s.id] == 1 else f"row {s.row}": f"{s.label}, which has no demand" for s in few}
    _ask(mapping.entries, "No row is marked as the depot. Where do the vehicles start?", options)
    return []


def _named(reference: str, stops: Sequence[Stop], entries: Entries) -> list[Stop]:
    wanted, plain = key_of(reference), words_of(reference)
    for matches in (
        (stop for stop in stops if stop.id == reference),
        (stop for stop in stops if wanted in stop.keys),
        (s for s in stops if plain and plain in (words_of(s.id), words_of(s.name))),  # "Izmir" for "İZMİR"
        (stop for stop in stops if wanted == f"row {stop.row}"),
    ):
        found = list(dict.fromkeys(matches))
        if len(found := [stop for stop in found if stop.is_depot] or found) > 1:
            options = {f"row {stop.row}": stop.cited for stop in found[:_MOST_OPTIONS]}
            _ask(entries, f"Several rows are called {quoted(reference)}. Which is the depot?", options, True)
        if found:
            return [] if found[1:] else found
    some = cite(list(dict.fromkeys(stops)), 3)
    _ask(entries, f"No row has the id or name {quoted(reference)}. There are {some}.", {}, True)
    return []


def settle_depot_rows(records: Records, mapping: Mapping) -> None:
    """Settle what the windows and amounts in the depots' rows mean."""
    entries, loads = mapping.entries, mapping.loads
    for depot in records.depots:
        if len(depot.windows) > 1:
            depot.open_in([_working_day(depot, mapping)])
        is_customer = not depot.is_depot and bool(entries.choices.depot)
        has_capacity = records.fleet or loads.capacities.get(loads.main, math.inf) < math.inf
        if depot.demand > 0 and (is_customer or has_capacity):
            demand = amount(depot.demand)
            mapping.findings.warn(f"The depot's row has a demand of {demand}, which is not delivered.")
        elif depot.demand > 0:
            question = f"The depot's row has a demand of {amount(depot.demand)}. What is it?"
            options = {"capacity": "What a vehicle carries", NONE: "Nothing for this plan"}
            if entries.settle(("depot_demand",), "The depot's demand", NONE, options, question) != NONE:
                loads.capacities[loads.main] = loads.stated[loads.main] = depot.demand
        if is_customer and depot.demand > 0 and depot.due < math.inf:
            cure = "If it is only that customer's, give the depot as a position instead."
            mapping.findings.note(f"The window of {depot.cited} is now the working day. {cure}")


def _working_day(depot: Stop, mapping: Mapping) -> Span:
    days = {"first": depot.windows[0], "last": depot.windows[-1], "all": (depot.ready, depot.due)}
    clock = mapping.timeline.on_the_clock
    shown = {key: "-".join(moment(t, clock) if t >= 0 else "" for t in day) for key, day in days.items()}
    options = shown | {"all": f"{shown['all']}, as if it did not close between"}
    question = f"The depot {depot.cited} has several windows, and a working day is one span. Which is it?"
    label, about = "The working day", " ".join(shown.values())
    return days[mapping.entries.settle(("depot_hours",), label, "all", options, question, about=about)]


def settle_vehicles_at(bases: list[Base], depots: Sequence[Stop], entries: Entries) -> list[list[Base]]:
    """Settle whether vehicles that name no depot are all at the first, or each depot has such vehicles."""
    places = {stop for base in bases for stop in (base.start, base.end, *base.reloads)}
    if len(depots) < 2 or places - {THE_DEPOT, None} or not any(base.start or base.end for base in bases):
        return [bases]
    cure = "To place each, give them a column Depot."
    question = f"There are {len(depots)} depots, and the vehicles name none. Where are they? {cure}"
    options = {"first": f"All at {depots[0].label}", "each": "Every depot has these vehicles"}
    if entries.settle(("vehicles_at",), "The vehicles are", "first", options, question) == "first":
        return [bases]
    return [[base.moved_to(depot) for base in bases] for depot in depots]


def doubt_depot_capacities(table: TableMap, orders: TableMap, findings: Findings) -> None:
    """Ask about depot capacities, which are not modelled, if one is less than the total demand."""

    def amounts_in(column: Column) -> list[float]:
        return [n.under("point") for n in map(numeral, column.cells) if n and n.with_point > 0]

    ordered = max((sum(amounts_in(column)) for column in orders.having(Role.DEMAND)), default=0)
    for column in table.columns:
        is_capacity = column.is_free and words.capacity.occur_in(column.header)
        is_demand = column.role is Role.DEMAND and not column.is_chosen
        if (is_capacity or is_demand) and (limits := amounts_in(column)):
            column.take(Role.EXTRA)
            where = f"{quoted(column.title)} in {table.source}"
            said = f"A depot can send out any amount, whatever stands under {where}."
            if min(limits) < ordered:
                column.doubt = f"{said} Plan all the same?", {Role.EXTRA: WITHOUT_IT}
            else:
                findings.note(said)
