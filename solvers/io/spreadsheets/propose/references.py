"""Words that name something in another table: a skill, a vehicle, a depot."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.bases import HOME, LOOKED_UP, POINT, USUAL, by_key, vehicle_names
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import is_blank, is_error, items_of, key_of, text_of
from solvers.io.spreadsheets.entries import Entries, Options
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.propose.fleet_rules import FleetHints
from solvers.io.spreadsheets.propose.headers import skill_named
from solvers.io.spreadsheets.propose.meanings import settle_words
from solvers.io.spreadsheets.propose.route_sheets import is_route_sheet
from solvers.io.spreadsheets.roles import ANY, BASES, NONE, Kind, Role
from solvers.io.spreadsheets.values.points import is_pair
from solvers.io.spreadsheets.values.types import Type, is_answer, says_no, says_yes

_Known = Callable[[str], str | None]
_EVERY = {ANY: "Every vehicle has it", NONE: "No vehicle has it, so those stops cannot be served"}


def _settle(column: ColumnMap, entries: Entries, known: _Known, options: Options, lacks: str) -> None:
    """Settle a column's references.

    A word that `known` cannot resolve is a question, unless it is answered.
    """
    names_one = column.kind is Kind.VEHICLES and column.role is not Role.RELOAD
    texts = (
        t for value in column.distinct for t in ([value] if names_one or known(value) else items_of(value))
    )
    unknown = []
    for text in dict.fromkeys(text for text in texts if not is_error(text)):
        if (meaning := known(text)) is None or entries.chosen("words", column.address, text):
            unknown.append(text)
        else:
            column.words[key_of(text)] = meaning
    settle_words(column, entries, options, lambda _: (NONE, False), unknown, lacks)


def skill_key(text: str) -> str:
    """The same for every spelling of a skill."""
    return skill_named(text) or key_of(text)


def own_skills(vehicles: TableMap) -> None:
    """Give each of the vehicles' skills one spelling, so that "Crane" and "crane" are the same."""
    first: dict[str, str] = {}
    for column in vehicles.having(Role.SKILLS, Role.SKILL):
        if column.role is Role.SKILL:
            column.match = first.setdefault(skill_key(column.header), column.header)
        else:
            for text in (item for value in column.distinct for item in items_of(value)):
                column.words[key_of(text)] = first.setdefault(skill_key(text), text)


def own_names(table: TableMap) -> None:
    """Take the skills and vehicles that rows ask for as they are written, where no vehicles are at hand."""
    for column in table.having(Role.SKILLS, Role.ALLOWED):
        for text in (item for value in column.distinct for item in items_of(value)):
            is_none = says_no(text) and text != "0" if column.role is Role.SKILLS else _key_among((), text)
            column.words.setdefault(key_of(text), ANY if is_none else text)


def settle_needs(orders: TableMap, vehicles: TableMap | None, hints: FleetHints, entries: Entries) -> None:
    """Settle the skills and vehicles that stops ask for.

    A skill that only absent vehicles have is not asked about, and no vehicle can serve its stops.
    """
    skills = {skill_key(skill): skill for skill in hints.skills}
    options = _EVERY | {skill: f"It is the vehicles' {quoted(skill)}" for skill in skills.values()}
    lacks = "{} is a skill that no vehicle has. List it among the vehicles' skills, or say what it means."

    def skill(text: str) -> str | None:
        is_single = not items_of(text)[1:]
        if is_single and (found := skills.get(skill_key(text))):
            return found
        if says_no(text) and text != "0":
            return ANY
        return NONE if is_single and vehicles and is_route_sheet(orders.table) else None

    for column in orders.having(Role.SKILLS):
        _settle(column, entries, skill, options, lacks)
    for column in orders.having(Role.SKILL):
        known, label = skill(column.header), f"The skill under {quoted(column.title)}"
        question = "" if known or "yes" not in column.words.values() else lacks.format(quoted(column.title))
        path = ("matches", column.address)
        column.match = entries.settle(path, label, known or NONE, options, question, recalls=not known)
    names = {key_of(name): name for name in vehicle_names(vehicles) if name} if vehicles else {}
    for column in orders.having(Role.ALLOWED, Role.FORBIDDEN):
        options = names | {NONE: "A vehicle that is not in this plan"}
        options |= {ANY: "Any vehicle"} if column.role is Role.ALLOWED else {}
        lacks = "{} is not among the vehicles. Which is meant?"
        _settle(column, entries, partial(_key_among, hints.names), options, lacks)


def _key_among(keys: Collection[str], text: str) -> str | None:
    if key_of(text) in keys:
        return key_of(text)
    return ANY if text == "*" or words.terms("any_time", "all").match(text) else None


def settle_served_from(orders: TableMap, depots: dict[str, str], entries: Entries) -> None:
    """Settle the depot that each stop names. `depots` holds the depots' ids and names, by key."""
    options = depots | {ANY: "Any depot", NONE: "A depot that is not in this plan"}
    lacks = "{} is not among the depots. Which is meant?"
    for column in orders.having(Role.DEPOT):
        _settle(column, entries, partial(_key_among, depots), options, lacks)


def settle_bases(vehicles: TableMap, stops: Sequence[Stop], may_locate: bool, entries: Entries) -> None:
    """Settle which places the vehicles' starts, ends and reloads name."""
    known, depots = by_key(stops), [stop for stop in stops if stop.is_depot]
    options = {stop.id: stop.label for stop in depots[:30]} or {USUAL: "The depot"}
    options |= {NONE: "No place: the first or the last stop"}
    has_homes = bool(vehicles.first(Role.START_LATITUDE, Role.HOME))
    options |= {HOME: "The vehicle's own coordinates"} if has_homes else {}

    def place(column: ColumnMap, text: str) -> str | None:
        key, is_reload = key_of(text), column.role is Role.RELOAD
        names_depots = words.depot.occur_in(column.header) or column.header == column.label
        is_key = key in known and (names_depots or Type.ANSWER not in column.type)
        if is_reload and is_answer(text) and not is_key:
            return USUAL if says_yes(text) else NONE
        if stop := known.get(key):
            vehicles.homes |= {key} if words.home.occur_in(f"{column.header} {stop.label}") else set()
            return key
        if is_reload and items_of(text)[1:]:
            return None
        tests = {
            NONE: words.nowhere.match(text),
            HOME: has_homes and (words.home.match(text) or (column.role is Role.DEPOT and not depots)),
            USUAL: words.depot.match(text) and len(depots) < 2,
            POINT: is_pair(text),
            LOOKED_UP: may_locate and (" " in text or words.address.occur_in(column.header)),
        }
        return next(filter(tests.get, (NONE, USUAL) if is_reload else tests), None)

    lacks = "{} is no depot or place in the list. Where is it?"
    for column in vehicles.having(*BASES):
        # "none" is otherwise an empty cell, which means the usual place.
        blanks = filter(is_blank, set(column.cells))
        column.words |= {key_of(cell): NONE for cell in blanks if words.nowhere.match(text_of(cell))}
        _settle(column, entries, partial(place, column), options, lacks)
