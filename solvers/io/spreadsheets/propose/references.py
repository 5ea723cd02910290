"""Words that name something in another table: a skill, a vehicle, a depot."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.build.bases import HOME, LOOKED_UP, POINT, USUAL, by_key, vehicle_names
from solvers.io.spreadsheets.build.stop import Stop
from solvers.io.spreadsheets.cells.grid import is_blank, is_error, items_of, key_of, text_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.propose.fleet_rules import FleetHints
from solvers.io.spreadsheets.propose.headers import skill_named
from solvers.io.spreadsheets.propose.meanings import settle_words
from solvers.io.spreadsheets.propose.route_sheets import is_route_sheet
from solvers.io.spreadsheets.roles import ANY, BASES, NONE, Role
from solvers.io.spreadsheets.values.points import is_pair
from solvers.io.spreadsheets.values.types import Type, is_answer, says_no, says_yes

_EVERY = {ANY: "Every vehicle has it", NONE: "No vehicle has it, so those stops cannot be served"}


def _settle(
    column: ColumnMap,
    entries: Entries,
    known: Callable[[str], str | None],
    options: dict[str, str],
    lacks: str,
    *,
    lists: bool = True,
) -> None:
    """`known` gives the meaning of what is plain.

    Each other word is an entry, and open unless it is chosen.
    """
    texts = (
        text for kind in column.kinds for text in ([kind] if not lists or known(kind) else items_of(kind))
    )
    unknown = []
    for text in dict.fromkeys(text for text in texts if not is_error(text)):
        if (meaning := known(text)) is None or entries.chosen("words", column.address, text):
            unknown.append(text)
        else:
            column.words[key_of(text)] = meaning
    settle_words(column, entries, options, lambda _: (NONE, False), unknown, lacks)


def own_skills(vehicles: TableMap) -> None:
    """ "Crane" on one vehicle and "crane" on another are the same skill."""
    first: dict[str, str] = {}
    for column in vehicles.having(Role.SKILLS, Role.SKILL):
        for text in (
            [column.header]
            if column.role is Role.SKILL
            else [i for kind in column.kinds for i in items_of(kind)]
        ):
            spelled = first.setdefault(skill_named(text) or key_of(text), text)
            if column.role is Role.SKILL:
                column.match = spelled
            else:
                column.words[key_of(text)] = spelled


def settle_needs(orders: TableMap, vehicles: TableMap | None, hints: FleetHints, entries: Entries) -> None:
    """Skills and vehicles. One that only today's absent vehicles have is known, and out of reach."""
    skills = {skill_named(skill) or key_of(skill): skill for skill in hints.skills}
    options = _EVERY | {skill: f"It is the vehicles' {quoted(skill)}" for skill in skills.values()}
    lacks = "{} is a skill that no vehicle has. List it among the vehicles' skills, or say what it means."

    def skill(text: str) -> str | None:
        found = skills.get(skill_named(text) or key_of(text)) if not items_of(text)[1:] else None
        return found or (
            ANY
            if says_no(text) and text != "0"
            else NONE
            if is_route_sheet(orders.table) and not items_of(text)[1:] and vehicles
            else None
        )

    for column in orders.having(Role.SKILLS):
        _settle(column, entries, skill, options, lacks)
    for column in orders.having(Role.SKILL):
        known, label = skill(column.header), f"The skill under {quoted(column.title)}"
        question = "" if known or "yes" not in column.words.values() else lacks.format(quoted(column.title))
        column.match = entries.settle(
            ("matches", column.address), label, known or NONE, options, question, recalls=not known
        )
    names = {key_of(name): name for name in vehicle_names(vehicles) if name} if vehicles else {}

    def vehicle(text: str) -> str | None:
        return key_of(text) if key_of(text) in hints.names else ANY if _means_any(text) else None

    for column in orders.having(Role.ALLOWED, Role.FORBIDDEN):
        options = (
            names
            | {NONE: "A vehicle that is not in this plan"}
            | ({ANY: "Any vehicle"} if column.role is Role.ALLOWED else {})
        )
        _settle(column, entries, vehicle, options, "{} is not among the vehicles. Which is meant?")


def _means_any(text: str) -> bool:
    return text == "*" or words.terms("any_time", "all").match(text)


def settle_served_from(orders: TableMap, depots: dict[str, str], entries: Entries) -> None:
    """`depots` are their ids and names, by key."""
    for column in orders.having(Role.DEPOT):

        def depot(text: str) -> str | None:
            return key_of(text) if key_of(text) in depots else ANY if _means_any(text) else None

        _settle(
            column,
            entries,
            depot,
            depots | {ANY: "Any depot", NONE: "A depot that is not in this plan"},
            "{} is not among the depots. Which is meant?",
        )


def settle_bases(vehicles: TableMap, stops: Sequence[Stop], may_locate: bool, entries: Entries) -> None:
    """What the vehicles' starts, ends and places to reload name."""
    known, depots = by_key(stops), [stop for stop in stops if stop.is_depot]
    options = {stop.id: stop.label for stop in depots[:30]} or {USUAL: "The depot"}
    options |= {NONE: "No place: the first or the last stop"}
    has_homes = bool(vehicles.first(Role.START_LATITUDE, Role.HOME))
    options |= {HOME: "The vehicle's own coordinates"} if has_homes else {}
    for column in vehicles.having(*BASES):

        def place(text: str, column: ColumnMap = column) -> str | None:
            key = key_of(text)
            is_flag = column.role is Role.RELOAD and is_answer(text)
            names_depots = words.depot.occur_in(column.header) or column.header == column.label
            if is_flag and not (key in known and (names_depots or Type.ANSWER not in column.type)):
                return USUAL if says_yes(text) else NONE
            if stop := known.get(key):
                vehicles.homes |= {key} if words.home.occur_in(f"{column.header} {stop.label}") else set()
                return key
            if column.role is Role.RELOAD and items_of(text)[1:]:
                return None
            tests = {
                NONE: words.nowhere.match(text),
                HOME: has_homes and (words.home.match(text) or (column.role is Role.DEPOT and not depots)),
                USUAL: words.depot.match(text) and len(depots) < 2,
                POINT: is_pair(text),
                LOOKED_UP: may_locate and (" " in text or words.address.occur_in(column.header)),
            }
            return next(
                (
                    meaning
                    for meaning, is_so in tests.items()
                    if is_so and (column.role is not Role.RELOAD or meaning in (NONE, USUAL))
                ),
                None,
            )

        # "none" is otherwise an empty cell, which means the usual place.
        column.words |= {
            key_of(cell): NONE
            for cell in set(column.cells)
            if is_blank(cell) and words.nowhere.match(text_of(cell))
        }
        _settle(
            column,
            entries,
            place,
            options,
            "{} is no depot or place in the list. Where is it?",
            lists=column.role is Role.RELOAD,
        )
