"""Which matrices measure the routes, what their numbers are, and which row belongs to which stop."""

from __future__ import annotations

from bisect import bisect
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.matrices import unit_of_cells
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import Square, is_blank, key_of
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, MatrixMap
from solvers.io.spreadsheets.propose.marks import settle_mark
from solvers.io.spreadsheets.propose.meanings import settle_words
from solvers.io.spreadsheets.propose.profiles import mode_named
from solvers.io.spreadsheets.propose.squares import captions, is_travel_time
from solvers.io.spreadsheets.roles import ADDRESS, NONE, PROFILES, Role
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.values.units import DURATIONS, LENGTHS, unit_in
from solvers.io.spreadsheets.words import words_of
from solvers.model.errors import InputError
from solvers.model.road_profiles import Mode
from solvers.model.wording import counted, listing

MATRIX_UNITS = LENGTHS | {unit: f"{DURATIONS[unit]} of travel" for unit in ("min", "s", "h")}
_BY_ORDER = "order"
_TIMETABLE = "the timetable depends"


class Matrices(NamedTuple):
    main: Square
    times: Square | None
    profiles: dict[str, list[Square]]


def _says_what(square: Square) -> str:
    """The nearest caption that says what a matrix holds.

    A file's name may mention both distances and times.
    """
    told = words.terms("travel_time", "leg_length")
    return next((text for text in captions(square) if told.occur_in(text) or unit_in(text)), "")


def _holds_times(square: Square) -> bool:
    return is_travel_time(_says_what(square))


def choose_matrices(squares: list[Square], mapping: Mapping) -> Matrices | None:
    profile = mapping.vehicles.first(Role.PROFILE) if mapping.vehicles else None
    names = {square.grid.title: square for square in squares}
    own: dict[str, list[Square]] = {}
    if profile:
        for text in profile.distinct:
            own[text] = [s for s in squares if set(words_of(text)) <= set(words_of(s.grid.title))]
        options = {name: f"The matrices named {quoted(name)}" for name in own if own[name]}
        options |= {title: title for title in names}
        options = PROFILES | options | {NONE: "They travel like the others"}
        # Beside matrices, only one kind of vehicle can be the one that the main matrix is for.
        unmatched = [name for name in own if not own[name]] + [""] * any(map(is_blank, profile.cells))

        def guess(text: str) -> tuple[str, bool]:
            if own[text]:
                return text, True
            mode = mode_named(text)
            return str(mode or NONE), bool(mode) and (not squares or mode is Mode.CAR or unmatched == [text])

        settle_words(profile, mapping.entries, options, guess, profile.distinct)
        meanings = set(profile.words.values()) - {NONE}
        own = {
            meant: own.get(meant) or [names[meant]] for meant in meanings if own.get(meant) or meant in names
        }
    if not squares:
        return None
    common = [s for s in squares if not any(s in group for group in own.values())] or next(iter(own.values()))
    times = [square for square in common if _holds_times(square)]
    distances = [square for square in common if square not in times]

    def one(choice: str, label: str, likely: list[Square], otherwise: str, question: str) -> Square | None:
        answers = {square.grid.title: square.grid.title for square in likely}
        proposal = next(iter(answers), NONE)
        answers |= {NONE: otherwise} if choice == "duration_sheet" else {}
        options = {name: name for name in names} | {NONE: otherwise}
        name = mapping.entries.settle((choice,), label, proposal, options, question, answers=answers)
        if name not in options:
            raise InputError(f"{quoted(name)} holds no matrix. Choose from {listing([*map(quoted, names)])}.")
        return names.get(name)

    likely = distances or times
    question = "There are several matrices, and routes are measured by one. Which?" if likely[1:] else ""
    if (main := one("matrix_sheet", "Distances from", likely, "The coordinates", question)) is None:
        return None
    unsaid = [square for square in distances if square is not main and not _says_what(square)]
    likely = [] if main in times else times or unsaid
    is_open = likely[1:] or (likely and not times)
    question = "Does one of the other matrices give the travel times?" if is_open else ""
    chosen = None
    if len(squares) > 1:
        chosen = one("duration_sheet", "Travel times from", likely, "The speed", question)
    for square in (main, chosen):
        if square and square.grid.remark:
            mapping.findings.note(square.grid.remark)
    return Matrices(main, None if chosen is main else chosen, own)


def settle_matrices(matrices: Matrices, mapping: Mapping, depends: str) -> None:
    """Settle each matrix's unit and blanks.

    `depends` names what depends on the main one's unit, if anything.
    """
    entries, findings = mapping.entries, mapping.findings

    def mapped(square: Square, are_times: bool, depends: str) -> MatrixMap:
        source, choice = square.grid.source, "duration_unit" if are_times else "matrix_unit"
        options = {unit: label for unit, label in MATRIX_UNITS.items() if unit in DURATIONS or not are_times}
        stated = unit_of_cells(square) or next(filter(None, map(unit_in, captions(square))), "")
        if are_times and stated in LENGTHS and not entries.chosen(choice):
            raise InputError(f"{source} holds distances, not travel times.")
        answers = dict(sorted(options.items(), key=lambda o: (o[0] in DURATIONS) != _holds_times(square)))
        question = f"The matrix in {source} has no unit, and {depends} on it. What are its numbers?"
        question = question if depends and not stated else ""
        label = "The travel times are in" if are_times else "The matrix is in"
        path = (choice,)
        unit = entries.settle(path, label, stated, options, question, answers=answers, recalls=not stated)
        if unit:
            findings.note(f"The matrix in {source} was read as {MATRIX_UNITS[unit].lower()}.")
        elif not question:
            findings.note("The matrix does not say what it measures, so distances are shown without a unit.")
        step = len(square.rows) // 100 + 1
        cells = (row.cells[index] for row in square.rows[::step] for index in square.indices[::step])
        sample = list(dict.fromkeys(cells))
        mark = settle_mark(sample, "", square.grid.separator, lambda _: "in the matrix", mapping)
        return MatrixMap(square, unit, mark, _blank_legs(square, entries))

    mapping.matrix = main = mapped(matrices.main, False, depends)
    mapping.durations = mapped(matrices.times, True, _TIMETABLE) if matrices.times else None
    for name, squares in matrices.profiles.items():
        mapping.profiles[name] = []
        for square in squares:
            is_timed = _holds_times(square) and main.unit not in DURATIONS
            mapping.profiles[name].append(mapped(square, is_timed, _TIMETABLE if is_timed else ""))


def _blank_legs(square: Square, entries: Entries) -> str:
    """What a blank leg means: that there is no road, or that it is as long as its reverse."""
    if not any("" in row.cells for row in square.rows):
        return "closed"
    blank = np.array([[row.cells[index] == "" for index in square.indices] for row in square.rows])
    one_way = blank & ~blank.T
    on_both_sides = np.triu(one_way).any() and np.tril(one_way).any()
    is_triangle = not on_both_sides and (blank | blank.T | np.eye(len(blank), dtype=bool)).all()
    if is_triangle or not one_way.any():
        return "closed"
    legs = counted(int(one_way.sum()), "leg")
    question = f"{square.grid.source} leaves {legs} blank that it gives the other way. Are they closed?"
    options = {"closed": "They are closed", "reverse": "Each is as long as the way back"}
    return entries.settle(("blank_legs",), "Blank legs", "closed", options, question)


def align(stops: list[Stop], mapping: Mapping) -> list[Stop]:
    """Give each stop its row of a matrix that stands apart from the list. A spare place becomes the depot."""
    findings = mapping.findings
    assert mapping.matrix and mapping.orders
    square, left_out, orders = mapping.matrix.square, sorted(mapping.left_out), mapping.orders
    source, size, labels = square.grid.source, len(square.rows), square.labels
    rows = {key_of(label): position for position, label in enumerate(labels)}

    def row_of(stop: Stop, column: ColumnMap) -> int | None:
        """A stop's row by this column. Depots from another table go by their own names."""
        own = {Role.LOCATION: stop.location, Role.ID: stop.id, Role.NAME: stop.name}
        keys = [own.get(column.role, stop.extras.get(column.title, ""))]
        if stop.is_depot or stop.source != orders.source or not stop.row:
            keys += own[Role.LOCATION], stop.name, stop.id
        return next((rows[key] for key in map(key_of, keys) if key in rows), None)

    details = sorted(orders.having(Role.EXTRA, *ADDRESS), key=lambda c: not words.location.occur_in(c.header))
    named = [c for role in (Role.LOCATION, Role.ID, Role.NAME) for c in orders.having(role)]
    likely = [*named, *(c for c in details if words.location.occur_in(c.header) or not c.share(is_number))]
    found = {column.title: [row_of(stop, column) for stop in stops] for column in likely[:20] if labels}
    best = min(found, key=lambda title: found[title].count(None), default=_BY_ORDER)
    missing = found[best].count(None) if found else len(stops)
    is_numbered = labels in ([str(start + i) for i in range(size)] for start in (0, 1))
    listed = len(stops) + (len(left_out) if size != len(stops) else 0)
    question = ""
    if missing and (2 * missing >= len(stops) or (is_numbered and size == listed)):
        best = _BY_ORDER
        if labels and not is_numbered:
            what = f"the labels of the matrix in {source}, such as {quoted(labels[0])}"
            question = f"No column of the list holds {what}. How do they go together?"
    options = {_BY_ORDER: "Its rows follow the list's order"} | {c.title: c.title for c in (*named, *details)}
    fitting = size - listed in (0, 1)
    label, asked = "The matrix's labels are in", question if fitting else ""
    key = mapping.entries.settle(("matrix_key",), label, best, options, asked, recalls=bool(question))
    if key != _BY_ORDER and (column := orders.titled(key)):
        matches = found.get(key) or [row_of(stop, column) for stop in stops]
        findings.note(f"Distances come from the matrix in {source}, matched to the list by its labels.")
    elif fitting:
        gaps = left_out if listed > len(stops) else []
        before = [bisect(gaps, stop.row or 0) if stop.source == orders.source else 0 for stop in stops]
        matches = [size - listed + position + gap for position, gap in enumerate(before)]
        how = "Its rows were taken to follow the list's order."
        findings.note(f"Distances come from the matrix in {source}. {how}")
    else:
        sizes = f"the matrix has {size:,} places and the list {len(stops):,}"
        findings.fault(source, f"{sizes}, and no labels match them up.")
        return stops
    for stop, position in zip(stops, matches, strict=True):
        stop.matrix_row = position
    spare, depots = sorted(set(range(size)) - set(matches)), [stop for stop in stops if stop.is_depot]
    wanted = key_of(mapping.entries.choices.depot or "")
    unvisited = {row: labels[row] for row in spare if labels}
    is_depot = (lambda label: key_of(label) == wanted) if wanted else words.depot.occur_in
    as_depot = [row for row, label in unvisited.items() if is_depot(label)]
    is_first = spare[:1] == [0] and len(spare) == 1 + len(left_out) and stops[0].demand != 0
    if len(spare) == 1 and len(depots) == 1 and depots[0].matrix_row is None:
        depots[0].matrix_row = spare[0]
    elif not depots and None not in matches and (len(as_depot) == 1 or is_first):
        row = as_depot[0] if len(as_depot) == 1 else 0
        name = labels[row] if labels else "Depot"
        return [Stop(name, is_depot=True, source=source, row=square.rows[row].number, matrix_row=row), *stops]
    elif unvisited and not left_out:
        names = listing([*map(quoted, unvisited.values())])
        findings.note(f"In the matrix but not in the list, so not visited: {names}.")
    return stops
