"""Which roads each vehicle may use: its Profile and its size."""

from __future__ import annotations

from itertools import islice

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import is_blank, text_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose.columns import described, doubt
from solvers.io.spreadsheets.propose.loads import measure_of
from solvers.io.spreadsheets.propose.marks import TYPED
from solvers.io.spreadsheets.roles import NONE, PROFILES, SIZE_ROLES, Role
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.values.sizes import size_in, units_of
from solvers.io.spreadsheets.values.units import unit_in
from solvers.model.road_profiles import HEAVIEST_CAR, Mode, mode_of
from solvers.model.wording import listing

_TALLEST = 5  # metres; a larger bare number may be feet


def mode_named(text: str) -> Mode | None:
    """The way of travelling that a profile, a name or a type plainly says, in any language."""
    if words.light_vehicle.occur_in(text):
        return Mode.CAR
    lists = {
        Mode.BICYCLE: words.bicycle,
        Mode.LORRY: words.lorry,
        Mode.CAR: words.car,
        Mode.FOOT: words.on_foot,
    }
    return mode_of(text) or next((mode for mode, terms in lists.items() if terms.occur_in(text)), None)


def size_role(header: str, column: ColumnMap | None) -> Role | None:
    """The vehicle's own size that a header names. A load space's height and a payload are none."""
    if words.terms("cost", "capacity", "volume").occur_in(header):
        return None
    lists = {Role.GROSS_WEIGHT: words.gross_weight, Role.HEIGHT: words.height, Role.WIDTH: words.width}
    role = next(
        (role for role, terms in lists.items() if terms.occur_in(header) or terms.match(header)), None
    )
    if role and column and words.latitude.match(header) and not _holds_sizes(column, role):
        return None  # "Breite" is either
    return None if words.load_space.occur_in(header) else role


def _holds_sizes(column: ColumnMap, role: Role) -> bool:
    return any(size_in(text, role, unit) for text in column.distinct for unit in units_of(role))


def _doubt_bare_weights(table: TableMap) -> None:
    """Ask about a "Weight" or "Max weight" that stands beside a payload or a size, and so may be gross."""
    masses = [column for column in table.having(Role.CAPACITY) if measure_of(column.header) == "mass"]
    bare = [c for c in masses if words.mass.occur_in(c.header) and not _says_load(c.header)]
    is_suspect = len(bare) < len(masses) or table.first(Role.HEIGHT, Role.WIDTH)
    for column in bare if is_suspect and table.is_open(Role.GROSS_WEIGHT) and table.source != TYPED else ():
        if not column.is_chosen:
            question = f"Is {described(column)} what a vehicle carries, or what it weighs when loaded?"
            doubt(column, question, [Role.CAPACITY, Role.GROSS_WEIGHT], "It sets no rule")


def _says_load(header: str) -> bool:
    return words.terms("capacity", "load", "load_space").occur_in(header)


def settle_profiles(table: TableMap, mapping: Mapping, *, on_roads: bool) -> None:
    """Settle the units of the vehicles' sizes, and the profiles that their names suggest.

    Only `on_roads` can either change the plan, so only there are they questions.
    """
    if on_roads:
        _doubt_bare_weights(table)
    for column in table.having(*SIZE_ROLES):
        if column.is_chosen or table.source == TYPED or _holds_sizes(column, column.role):
            _settle_unit(column, mapping, on_roads)
        else:
            column.take(Role.EXTRA)
            if on_roads:
                mapping.findings.warn(f"No size is read from {described(column)}, so it closes no road.")
    _settle_by_name(table, mapping, on_roads)


def _settle_by_name(table: TableMap, mapping: Mapping, on_roads: bool) -> None:
    given = table.first(Role.PROFILE)
    weights = table.first(Role.GROSS_WEIGHT)
    unsaid = [
        position
        for position in range(table.size)
        if (not given or is_blank(given.cells[position]))
        and (
            not weights or (size_in(weights.cells[position], weights.role, weights.unit) or 0) <= HEAVIEST_CAR
        )
    ]
    labels = table.having(Role.MODEL) + table.having(Role.NAME, Role.ID)
    suspects: dict[Mode, dict[int, ColumnMap]] = {}
    for position in unsaid:
        named = ((mode_named(text_of(column.cells[position])), column) for column in labels)
        for mode, column in islice(((mode, column) for mode, column in named if mode), 1):
            suspects.setdefault(mode, {})[position] = column
    suspects.pop(Mode.CAR, None)
    for mode, rows in suspects.items():
        names = listing([*dict.fromkeys(quoted(text_of(c.cells[row])) for row, c in rows.items())], 3)
        question = f"No Profile is given for {names}. Which roads may they use?" if on_roads else ""
        path = ("words", next(iter(rows.values())).address, str(mode))
        answers = {str(own): PROFILES[own] for own in (mode, Mode.CAR)}
        proposal, options = str(mode) if on_roads else NONE, PROFILES | {NONE: "Not said"}
        meant = mapping.entries.settle(
            path, f"Profile of {names}", proposal, options, question, answers=answers
        )
        table.profiles |= {table.row_numbers[row]: meant for row in rows if meant != NONE}


def _settle_unit(column: ColumnMap, mapping: Mapping, on_roads: bool) -> None:
    options, role = units_of(column.role), column.role
    bare = [text for text in column.distinct if is_number(text)]
    stated = unit_in(column.header, options)
    likely = [unit for unit in options if all(size_in(text, role, unit) for text in bare)]
    if likely[:1] == ["m"] and max((size_in(text, role, "m") or 0 for text in bare), default=0) <= _TALLEST:
        likely = ["m"]
    if role is Role.GROSS_WEIGHT and not (likely[:1] == ["kg"] and words.in_pounds.occur_in(column.header)):
        likely = likely[:1]
    unit, question = stated or next(iter(likely or options)), ""
    if on_roads and likely[1:] and not stated:
        question = f"Is {described(column)} in {' or in '.join(options[u].lower() for u in likely)}?"
    path, label = ("units", column.address), f"Unit of {quoted(column.title)}"
    answers = {own: options[own] for own in likely} if question else None
    column.unit = mapping.entries.settle(path, label, unit, options, question, answers=answers)
