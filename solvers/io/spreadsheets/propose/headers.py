"""The roles that the header of a list's column suggests."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import MOST_COLUMNS, Cell
from solvers.io.spreadsheets.roles import TIMES, WINDOW, Role
from solvers.io.spreadsheets.values.units import unit_in
from solvers.io.spreadsheets.words import words_of

# How strongly a header suggests a role.
WHOLE_HEADER, PART_OF_HEADER, VAGUE = 5000, 4000, 3000
_LISTS = {
    Role.LATITUDE: ("latitude",), Role.LONGITUDE: ("longitude",), Role.X: ("x",), Role.Y: ("y",),
    Role.POINT: ("point",), Role.DEMAND: ("amount",), Role.SERVICE: ("service",), Role.WINDOW: ("window",),
    Role.READY: ("opens",), Role.DUE: ("closes",), Role.TYPE: ("type", "depot"), Role.ID: ("id",),
    Role.NAME: ("name",),
}  # fmt: skip
ABOUT_TIME = words.terms("about_time", "window")
ANY_DEPOT = words.terms("depot", "depot_alias")
WHO_DRIVES = words.terms("vehicle", "driver")


@lru_cache(maxsize=4096)
def meanings(header: str) -> dict[Role, int]:
    """The plain list's roles that a header suggests, each with a strength."""
    found = {}
    for role, names in _LISTS.items():
        terms = words.terms(*names)
        if (rank := terms.rank(header)) is not None:
            found[role] = 2 * WHOLE_HEADER - rank
        elif terms.occur_in(header) and not (role in TIMES and _measures_something_else(header)):
            is_the_depots = role not in (Role.TYPE, Role.ID, *TIMES) and ANY_DEPOT.occur_in(header)
            found[role] = VAGUE if is_the_depots else PART_OF_HEADER
    if found.get(Role.DUE, 0) >= found.get(Role.READY, 1):  # "open until", "latest start"
        found.pop(Role.READY, None)
    if found.get(Role.SERVICE) == PART_OF_HEADER and found.keys() & set(WINDOW):  # "service window start"
        found[Role.SERVICE] = VAGUE
    if (rank := words.party.rank(header)) is not None:
        found[Role.NAME] = VAGUE - 1 - rank
    if words.demand.match(header):
        found[Role.DEMAND] = 4 * WHOLE_HEADER
    elif words.terms("not_an_amount", "not_a_measure").occur_in(header):
        found.pop(Role.DEMAND, None)
    elif words.demand.occur_in(header):
        found[Role.DEMAND] = 3 * WHOLE_HEADER
    elif Role.SERVICE in found and ABOUT_TIME.occur_in(header):  # "tempo di scarico" is no "carico"
        found.pop(Role.DEMAND, None)
    elif words.vague_amount.match(header) or words.weight_unit.occur_in(header):
        found.setdefault(Role.DEMAND, VAGUE)
    if words.terms("postal", "not_a_name").occur_in(header):
        found.pop(Role.ID, None)
        found.pop(Role.NAME, None)
    if Role.LATITUDE in found and Role.LONGITUDE in found:
        return {Role.POINT: WHOLE_HEADER}
    if Role.LATITUDE in found or Role.LONGITUDE in found:  # as in "X (longitude)"
        return {role: found[role] for role in (Role.LATITUDE, Role.LONGITUDE) if role in found}
    return found


def _measures_something_else(header: str) -> bool:
    """Whether a header only seems to give a stop's time, as "Service job no" and "drive time to stop" do."""
    if words.terms("not_a_measure", "driving").occur_in(header):
        return True
    if words.money.occur_in(header) and words.closes.occur_in(header):  # "amount due"
        return True
    is_timed = ABOUT_TIME.occur_in(header) or unit_in(header)
    if (is_label(header) or words.label.occur_in(header)) and not is_timed:
        return True
    # "Time from" bounds a window; "time from depot" does not.
    places = words.terms("depot", "end_of_leg", "party")
    return any(words.preposition.match(a) and places.match(b) for a, b in pairwise(words_of(header)))


def is_label(header: str) -> bool:
    """Whether a header is over numbers that only name something, unlike "No. of boxes"."""
    parts = words_of(header)
    counts = len(parts) > 2 and words.bare_number.match(parts[0]) and parts[1] == "of"
    return ("#" in parts or "key" in parts or words.id.occur_in(header)) and not counts


def names_rows(header: str) -> bool:
    return bool(meanings(header).keys() & {Role.ID, Role.NAME})


def is_known(header: str) -> bool:
    """Whether any language's lists have a word of the header."""
    return words.terms(*words.languages()["en"]).occur_in(header) or bool(meanings(header))


def is_english(header: str) -> bool:
    return words.english().occur_in(header) or words.english().match(header)


def roles_named(cells: Sequence[Cell]) -> set[Role]:
    headers = (cell for cell in cells[:MOST_COLUMNS] if isinstance(cell, str) and cell)
    return {role for header in headers for role in meanings(header)}


def without(header: str, *lists: str) -> list[str]:
    """A header's words, without those in the named word lists."""
    terms = words.terms(*lists)
    return [word for word in words_of(header) if not terms.match(word) and word != "#"]


def skill_named(text: str) -> str:
    """The skill that a text names, normalised: "Needs tail lift" and "Tail_lift?" give the same."""
    return " ".join(without(text, "skills", "allowed", "has"))
