"""Which row of a matrix belongs to which stop."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence

from solvers.io.spreadsheets.cells.fleet_words import LOCATION
from solvers.io.spreadsheets.cells.grid import text_of
from solvers.io.spreadsheets.cells.vocabulary import DEPOT
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.stops.stop_list import Stop
from solvers.io.spreadsheets.tables.squares import Square, label_key
from solvers.model.wording import listing


def labels_of(square: Square) -> list[str]:
    first = min(square.indices)
    return [text_of(row.cells[first - 1]) for row in square.rows] if first else square.labels


def _keys(stops: list[Stop]) -> Iterator[list[str]]:
    """What a stop's row in the matrix may be labelled with. Several orders can share a place's key."""
    titles = list(stops[-1].extras)
    of_places = [title for title in titles if LOCATION.occur_in(title)]
    yield [stop.location or stop.id for stop in stops]
    yield [stop.name for stop in stops]
    for title in of_places + [t for t in titles if t not in of_places and not stops[-1].extras[t].isdigit()]:
        yield [stop.extras.get(title) or stop.id for stop in stops]
    yield [stop.id for stop in stops]


def align(stops: list[Stop], left_out: Sequence[int], square: Square, findings: Findings) -> list[Stop]:
    """Give each stop its row of a matrix that stands apart from the list. A spare place is the depot.

    `left_out` are the numbers of the list's rows that are not planned, which the matrix may still have.
    """
    source, size, labels = square.grid.source, len(square.rows), labels_of(square)
    rows = {label_key(label): position for position, label in enumerate(labels)}

    def row_of(stop: Stop, key: str) -> int | None:
        found = rows.get(label_key(key))
        return (
            rows.get(label_key(stop.name), rows.get(label_key(stop.id)))
            if found is None and stop.is_depot
            else found
        )

    matches = min(
        (list(map(row_of, stops, keys)) for keys in _keys(stops)), key=lambda found: found.count(None)
    )
    numbered = labels in ([str(start + i) for i in range(size)] for start in (0, 1))
    listed = len(stops) + (len(left_out) if size != len(stops) else 0)
    if None not in matches or (2 * matches.count(None) < len(stops) and not (numbered and size == listed)):
        findings.note(f"Distances come from the matrix in {source}, matched to the list by its labels.")
    elif size - listed in (0, 1) and (numbered or not labels or size == listed):
        gaps = sorted(left_out) if listed > len(stops) else []
        before = [bisect(gaps, s.row or 0) if s.source == stops[-1].source else 0 for s in stops]
        matches = [size - listed + position + gap for position, gap in enumerate(before)]
        findings.note(
            f"Distances come from the matrix in {source}. Its rows were taken to follow the list's order."
        )
    else:
        findings.fault(
            source,
            f"the matrix has {size:,} places and the list {len(stops):,}, and no labels match them up.",
        )
        return stops
    for stop, position in zip(stops, matches, strict=True):
        stop.matrix_row = position
    spare = sorted(set(range(size)) - set(matches))
    depots = [stop for stop in stops if stop.is_depot]
    if len(spare) == 1 and len(depots) == 1 and depots[0].matrix_row is None:
        depots[0].matrix_row = spare[0]
    elif (
        not depots
        and None not in matches
        and (row := _spare_depot(spare, labels, stops, left_out)) is not None
    ):
        name = labels[row] if labels else "Depot"
        return [Stop(name, is_depot=True, source=source, row=square.rows[row].number, matrix_row=row), *stops]
    elif spare and labels and not left_out:
        findings.note(
            "In the matrix but not in the list, so not visited: "
            f"{listing([quoted(labels[i]) for i in spare])}."
        )
    return stops


def _spare_depot(
    spare: list[int], labels: list[str], stops: list[Stop], left_out: Sequence[int]
) -> int | None:
    named = [row for row in spare if labels and DEPOT.occur_in(labels[row])]
    if len(named) == 1:
        return named[0]
    is_first = spare[:1] == [0] and len(spare) == 1 + len(left_out)
    return 0 if is_first and stops[0].demand != 0 else None
