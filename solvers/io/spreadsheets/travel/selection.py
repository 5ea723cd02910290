"""Which matrices measure the routes: distances, travel times beside them, and those of some vehicles."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.io.spreadsheets.cells.terms import words_of
from solvers.io.spreadsheets.cells.vocabulary import unit_in
from solvers.io.spreadsheets.choices import NO_MATRIX, Choices
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.tables.layout import Layout
from solvers.io.spreadsheets.tables.legs import DISTANCE
from solvers.io.spreadsheets.tables.squares import Square, is_travel_time, label_key
from solvers.io.spreadsheets.travel.alignment import labels_of
from solvers.io.spreadsheets.travel.matrices import read_matrix
from solvers.model.errors import InputError
from solvers.model.problem import Floats, Profile
from solvers.model.wording import listing


class Chosen(NamedTuple):
    main: Square | None
    times: Square | None
    profiles: dict[str, list[Square]]


@dataclass
class Travel:
    """All in the order of the main matrix's rows."""

    values: Floats
    unit: str
    durations: Floats | None = None
    profiles: dict[str, Profile] = field(default_factory=dict)


def name_of(square: Square) -> str:
    return square.grid.name or square.grid.source


def holds_times(square: Square) -> bool:
    """By what is nearest to it first: the file's name may speak of both."""
    corner = str(square.header.cells[0]) if square.header and min(square.indices) == 1 else ""
    told = (
        text
        for text in (square.grid.name, corner)
        if is_travel_time(text) or DISTANCE.occur_in(text) or unit_in(text)
    )
    return is_travel_time(next(told, square.caption))


def choose_matrices(
    layouts: Sequence[Layout], profiles: Collection[str], choices: Choices, findings: Findings
) -> Chosen:
    squares = [layout.square for layout in layouts if layout.square]
    if squares and choices.matrix_sheet == NO_MATRIX:
        findings.understood["matrix_sheet"] = NO_MATRIX
    if not squares or choices.matrix_sheet == NO_MATRIX:
        return Chosen(None, None, {})
    own = {
        name: [s for s in squares if set(words_of(name)) <= set(words_of(name_of(s)))] for name in profiles
    }
    common = [s for s in squares if not any(s is other for group in own.values() for other in group)]
    common = common or next(group for group in own.values() if group)
    times = [square for square in common if holds_times(square)]
    distances = [square for square in common if not holds_times(square)]
    main = _one(
        "matrix_sheet",
        squares if choices.matrix_sheet else distances or times,
        choices.matrix_sheet,
        findings,
    )
    times = [] if holds_times(main) else times
    wanted = choices.duration_sheet or (NO_MATRIX if choices.matrix_sheet and len(distances) == 1 else None)
    chosen = None
    if wanted != NO_MATRIX and (times or wanted):
        chosen = _one("duration_sheet", squares if wanted else times, wanted, findings)
    elif times:
        findings.understood["duration_sheet"] = NO_MATRIX
        findings.warn(
            f"The travel times in {quoted(name_of(times[0]))} are not used: times follow from the speed."
        )
    for square in (main, chosen):
        if square and square.grid.remark:
            findings.note(square.grid.remark)
    return Chosen(main, chosen, {name: group for name, group in own.items() if group})


def _one(choice: str, squares: list[Square], wanted: str | None, findings: Findings) -> Square:
    fitting = [square for square in squares if wanted in (None, name_of(square))]
    if not fitting:
        names = listing([quoted(name_of(square)) for square in squares])
        raise InputError(f"{quoted(wanted or '')} holds no matrix. Choose from {names}.")
    if len(fitting) > 1:
        what = "routes are measured by one" if choice == "matrix_sheet" else "one gives the travel times"
        options = {name_of(square): name_of(square) for square in fitting}
        findings.ask(Question(choice, f"There are several matrices, and {what}. Which?", options))
    findings.understood[choice] = name_of(fitting[0])
    return fitting[0]


def read_travel(main: Square, chosen: Chosen, choices: Choices, findings: Findings, *, timed: bool) -> Travel:
    def beside(square: Square, are_times: bool) -> Floats:
        choice, unit = (
            ("duration_unit", choices.duration_unit) if are_times else ("matrix_unit", choices.matrix_unit)
        )
        matrix = read_matrix(square, unit, choices.decimal, findings, timed=False, choice=choice)
        if are_times and matrix.unit not in ("", "min"):
            raise InputError(f"{square.grid.source} holds distances, not travel times.")
        rows = _rows_like(square, main)
        return matrix.values[np.ix_(rows, rows)]

    matrix = read_matrix(
        main, choices.matrix_unit, choices.decimal, findings, timed=timed and not chosen.times
    )
    travel = Travel(matrix.values, matrix.unit, beside(chosen.times, True) if chosen.times else None)
    for name, squares in chosen.profiles.items():
        found = {holds_times(square): beside(square, holds_times(square)) for square in squares}
        travel.profiles[name] = Profile(found.get(travel.unit == "min"), found.get(True))
    return travel


def _rows_like(square: Square, main: Square) -> list[int]:
    rows = {label_key(label): position for position, label in enumerate(labels_of(square))}
    wanted = labels_of(main)
    if rows and wanted and len(set(wanted)) == len(wanted):
        if missing := [quoted(label) for label in wanted if label_key(label) not in rows]:
            raise InputError(
                f"{square.grid.source} lacks {listing(missing, 5)}, which {main.grid.source} has."
            )
        return [rows[label_key(label)] for label in wanted]
    if len(square.rows) != len(main.rows):
        raise InputError(
            f"{square.grid.source} has {len(square.rows):,} places, and {main.grid.source} "
            f"{len(main.rows):,}."
        )
    return list(range(len(main.rows)))
