"""The reader's one way in, for the command line and the web alike."""

from __future__ import annotations

import gc
import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import NamedTuple

from solvers.io.spreadsheets.build.bases import Bases
from solvers.io.spreadsheets.build.matrices import build_matrices, place_in_own_matrix
from solvers.io.spreadsheets.build.problem import Records, build_problem
from solvers.io.spreadsheets.build.shipments import lone_ends, pair_up
from solvers.io.spreadsheets.build.stop import cite
from solvers.io.spreadsheets.build.stops import Locate, build_stops, look_up
from solvers.io.spreadsheets.build.vehicles import VehicleRows
from solvers.io.spreadsheets.cells.files import open_grids
from solvers.io.spreadsheets.cells.grid import Grid, key_of
from solvers.io.spreadsheets.choices import Choices, Upload
from solvers.io.spreadsheets.entries import Entries, Entry
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.propose.coordinates import settle_strays
from solvers.io.spreadsheets.propose.depots import (
    settle_depot_rows,
    settle_depots,
    settle_vehicles_at,
    typed_depot,
)
from solvers.io.spreadsheets.propose.layout import Layout, upright
from solvers.io.spreadsheets.propose.legs import as_matrices
from solvers.io.spreadsheets.propose.matrices import align
from solvers.io.spreadsheets.propose.proposal import Context, propose
from solvers.io.spreadsheets.propose.references import settle_bases
from solvers.io.spreadsheets.propose.settings import stated_depots
from solvers.io.spreadsheets.propose.sheets import sort_sheets
from solvers.io.spreadsheets.propose.shipments import settle_lone_ends
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.wording import listing


class Dialect(NamedTuple):
    """How a CSV must be written to open in the spreadsheet program that saved the upload."""

    separator: str = ","
    decimal: str = "."


@dataclass
class Reading:
    """As much as could be understood. There is a `problem` once nothing is left to ask or to mend."""

    mapping: Mapping
    records: Records = field(default_factory=Records)
    findings: Findings = field(default_factory=Findings)
    problem: Problem | None = None

    @property
    def questions(self) -> list[Entry]:
        return self.mapping.entries.questions

    @property
    def total_demand(self) -> float:
        return math.fsum(stop.demand for stop in self.records.customers if stop.demand > 0)

    @property
    def coordinates(self) -> str:
        return "matrix" if self.mapping.matrix else "geographic" if self.mapping.is_geographic else "planar"

    @property
    def dialect(self) -> Dialect:
        """A workbook shows neither separator nor decimal mark, and gets the default."""
        grid, mark = self.mapping.grid, self.mapping.entries.get("decimal")
        if grid is None or not grid.separator:
            return Dialect()
        has_commas = mark.value == "comma" if mark else grid.separator == ";"
        return Dialect(grid.separator.replace(" ", ","), "," if has_commas else ".")

    @property
    def digest(self) -> str:
        """Of the values read so far, to tell whether two files say the same."""
        values = [
            (s.id, s.name, *(f"{v:.12g}" for v in (s.x, s.y, s.demand, s.service, s.ready, s.due)))
            for s in self.records.nodes
        ]
        return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def read_sheet(
    upload: Upload,
    choices: Choices | None = None,
    companions: Sequence[Upload] = (),
    *,
    vehicles: Upload | None = None,
    locate: Locate | None = None,
    context: Context | None = None,
) -> Reading:
    """Read a customer list or a matrix. `companions` are files with depots, places, vehicles or a matrix.

    `locate` is given the addresses of the places that have no coordinates.
    Bad input raises nothing: it is in `findings.faults`, beside whatever else was understood.
    """
    reading = Reading(Mapping(entries := Entries(choices or Choices())))
    mapping, findings = reading.mapping, reading.findings
    try:
        with _collector_paused():
            own = _grids(upload, entries, findings)
            others = [grid for file in companions for grid in _grids(file, None, findings)]
            sheets = sort_sheets(
                own, others, _grids(vehicles, None, findings) if vehicles else [], entries, findings
            )
            propose(mapping, sheets, context or Context(), locate is not None, findings)
            if mapping.loads.units:
                _build(reading.records, mapping, sheets.main, None if mapping.matrix else locate, findings)
            if reading.records.depots and not (findings.faults or entries.questions):
                reading.problem = build_problem(
                    PurePath(upload.filename).stem, reading.records, mapping, findings
                )
    except InputError as error:
        findings.fault("", str(error))
    if entries.recalled:
        findings.note(
            f"As your team chose for an earlier file: {listing(list(entries.recalled.values()), 20)}."
        )
    findings.faults.sort(key=lambda fault: (fault.source, fault.row or 0, fault.column))
    return reading


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A long list is a million objects without cycles, which the collector would walk again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _grids(upload: Upload, entries: Entries | None, findings: Findings) -> list[Grid]:
    """A further file was saved on its own, so its encoding and separator are its own too."""
    grids = open_grids(upload, entries or Entries(Choices()), findings)
    return [replace(part, holds=upload.holds) for grid in grids for part in as_matrices(upright(grid))]


def _build(
    records: Records, mapping: Mapping, main: Layout, locate: Locate | None, findings: Findings
) -> None:
    """Stops, vehicles and matrices, and the entries that only they bring to light."""
    entries, orders = mapping.entries, mapping.orders
    assert orders
    may_locate = locate is not None and mapping.is_geographic
    records.listed = build_stops(orders, mapping, may_locate, findings)
    spare = build_stops(mapping.places, mapping, may_locate, Findings()) if mapping.places else []
    for stop in spare if entries.choices.depot else ():
        stop.is_depot |= key_of(entries.choices.depot or "") in stop.keys
    outside = [stop for table in mapping.depots for stop in build_stops(table, mapping, may_locate, findings)]
    stops = [*(outside or stated_depots(main, mapping)), *records.listed]
    bases = None
    if mapping.vehicles:
        records.fleet = VehicleRows(mapping.vehicles, mapping, findings)
        settle_bases(mapping.vehicles, [*stops, *spare], may_locate, entries)
        bases = Bases(mapping.vehicles, [*stops, *spare], mapping.is_geographic, findings)
    stops = [*(stop for stop in (*spare, *(bases.added.values() if bases else ())) if stop.is_depot), *stops]
    typed = typed_depot(entries.choices.depot_at, mapping, may_locate) if entries.choices.depot_at else None
    everywhere = [typed, *stops] if typed else stops
    if locate and may_locate:
        look_up(everywhere, locate, findings)
    if mapping.matrix and mapping.matrix.square is main.square:
        place_in_own_matrix(records.listed, orders, mapping.matrix.square, findings)
    elif mapping.matrix:
        stops = [stop for stop in align(everywhere, mapping, findings) if stop is not typed]
    records.matrices = build_matrices(mapping, findings)
    depots = records.depots = settle_depots(stops, typed, bases.used if bases else [], entries, findings)
    records.other_depots = [
        s for s in dict.fromkeys([*(s for s in stops if s.is_depot), *spare]) if s not in depots
    ]
    records.bases = settle_vehicles_at(bases.bases, depots, entries) if bases else []
    customers = [stop for stop in stops if not stop.is_depot and stop not in depots]
    gone = settle_strays(depots, customers, mapping, findings) | settle_lone_ends(
        lone_ends(customers), entries, findings
    )
    records.customers, records.shipments = pair_up([stop for stop in customers if stop not in gone], findings)
    settle_depot_rows(records, mapping, findings)
    _check(records, mapping, findings)


def _check(records: Records, mapping: Mapping, findings: Findings) -> None:
    if not records.customers and not findings.faults:
        source = mapping.orders and mapping.orders.source
        raise InputError(
            f"{source} has no customers, only depots. Read the customer list, with this file for its depots."
        )
    for stop in () if findings.faults else records.nodes:
        if stop.matrix_row is None if mapping.matrix else not stop.has_place:
            cause = "is not in the matrix" if mapping.matrix else "has no coordinates"
            findings.fault(stop.source, f"{quoted(stop.label)} {cause}.", stop.row)
    if repeated := [
        quoted(own) for own, n in Counter(s.id for s in records.customers if not s.shipment).items() if n > 1
    ]:
        findings.note(
            f"Some ids stand in several rows: {listing(repeated, 5)}. Each row is a stop of its own."
        )
    if not (mapping.loads.titles or mapping.loads.counts_stops):
        findings.note("No column was taken as the demand, so loads put no limit on a route.")
    unknown = [stop for stop in records.customers if math.isnan(stop.demand) and not stop.shipment]
    if unknown and len(unknown) < len(records.customers) and not findings.faults:
        findings.warn(f"No demand is given for {cite(unknown)}, so it counts as 0.")
