"""The spreadsheet reader's entry point, for the command line and the web alike."""

from __future__ import annotations

import gc
import hashlib
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import NamedTuple

from solvers.io.spreadsheets.addresses import with_addresses
from solvers.io.spreadsheets.builder.bases import Bases
from solvers.io.spreadsheets.builder.matrices import build_matrices, place_in_own_matrix
from solvers.io.spreadsheets.builder.problem import Records, build_problem
from solvers.io.spreadsheets.builder.records import Record, build_records
from solvers.io.spreadsheets.builder.shipments import lone_ends, pair_up
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.builder.stops import Locate, build_stops, look_up, share_stays
from solvers.io.spreadsheets.builder.vehicles import VehicleRows
from solvers.io.spreadsheets.cells.files import open_grids
from solvers.io.spreadsheets.cells.grid import Grid, key_of, text_of
from solvers.io.spreadsheets.choices import Choices, Upload
from solvers.io.spreadsheets.entries import Entries, Entry
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.propose import coordinates, depots, references, settings, shipments, squares
from solvers.io.spreadsheets.propose.blanks import settle_blank_amounts
from solvers.io.spreadsheets.propose.layout import Layout, upright
from solvers.io.spreadsheets.propose.matrices import align
from solvers.io.spreadsheets.propose.proposal import Context, propose
from solvers.io.spreadsheets.propose.records import propose_records
from solvers.io.spreadsheets.propose.sheets import sort_sheets
from solvers.io.spreadsheets.roles import Kind
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.wording import listing


class Dialect(NamedTuple):
    """How a CSV must be written to open in the spreadsheet program that saved the upload."""

    separator: str = ","
    decimal: str = "."


@dataclass
class Reading:
    """The result of reading an upload. It has a `problem` once no question or fault is left."""

    mapping: Mapping
    records: Records = field(default_factory=Records)
    problem: Problem | None = None
    rows: list[Record] = field(default_factory=list)
    """What `read_records` gives in place of a problem."""

    @property
    def findings(self) -> Findings:
        return self.mapping.findings

    @property
    def questions(self) -> list[Entry]:
        return self.mapping.entries.questions

    @property
    def states_traffic(self) -> bool:
        """Whether the file gives periods, or says that there are none."""
        return "traffic" in self.mapping.stated.words

    @property
    def total_demand(self) -> float:
        return math.fsum(stop.demand for stop in self.records.customers if stop.demand > 0)

    @property
    def coordinates(self) -> str:
        return "matrix" if self.mapping.matrix else "geographic" if self.mapping.is_geographic else "planar"

    @property
    def dialect(self) -> Dialect:
        """The upload's CSV dialect.

        A workbook shows neither separator nor decimal mark, and gets the default.
        """
        grid, mark = self.mapping.grid, self.mapping.entries.get("decimal")
        if grid is None or not grid.separator:
            return Dialect()
        has_commas = mark.value == "comma" if mark else grid.separator == ";"
        return Dialect(grid.separator.replace(" ", ","), "," if has_commas else ".")

    @property
    def digest(self) -> str:
        """A hash of the values read so far, to tell whether two files say the same."""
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
    with _reading(choices) as reading:
        mapping, entries, findings = reading.mapping, reading.mapping.entries, reading.findings
        own = _grids(upload, entries, findings)
        others = [grid for file in companions for grid in _grids(file, None, findings)]
        fleets = _grids(vehicles, None, findings) if vehicles else []
        sheets = sort_sheets(own, others, fleets, mapping)
        propose(mapping, sheets, context or Context(), locate is not None)
        if mapping.loads.units:
            _build(reading.records, mapping, sheets.main, None if mapping.matrix else locate)
        if reading.records.depots and not (findings.faults or entries.questions):
            problem = build_problem(PurePath(upload.filename).stem, reading.records, mapping)
            reading.problem = problem and with_addresses(problem, reading.records.nodes)
    return reading


def read_records(
    upload: Upload,
    kind: Kind,
    choices: Choices | None = None,
    context: Context | None = None,
    customers: Collection[str] = (),
) -> Reading:
    """Read depots, customers (`Kind.PLACES`) or orders as `rows`, which need not make a whole problem.

    `customers` are the known ones' ids and names, as `plain_key` writes them. No address is looked up.
    """
    with _reading(choices) as reading:
        mapping = reading.mapping
        grids = [upright(grid) for grid in open_grids(upload, mapping.entries, mapping.findings)]
        propose_records(mapping, grids, kind, context or Context(), customers)
        assert mapping.orders
        reading.rows = build_records(mapping.orders, mapping, are_orders=kind is Kind.ORDERS)
    return reading


@contextmanager
def _reading(choices: Choices | None) -> Iterator[Reading]:
    """A new reading, in which bad input becomes a fault."""
    reading = Reading(Mapping(entries := Entries(choices)))
    findings = reading.findings
    try:
        with _collector_paused():
            yield reading
    except InputError as error:
        findings.fault("", str(error))
    if recalled := list(entries.recalled.values()):
        findings.note(f"As your team chose for an earlier file: {listing(recalled, 20)}.")
    findings.faults.sort(key=lambda fault: (fault.source, fault.row or 0, fault.column))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would scan a long list's million acyclic objects again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def cell_texts(upload: Upload) -> Iterator[str]:
    """The text of every cell of a file, whatever it means."""
    grids = open_grids(upload, Entries(), Findings())
    return (text_of(cell) for grid in grids for row in grid.rows for cell in row.cells)


def _grids(upload: Upload, entries: Entries | None, findings: Findings) -> list[Grid]:
    """A file's grids. A further file has no `entries`, as its encoding and separator are its own."""
    grids = open_grids(upload, entries or Entries(), findings)
    parts = (part for grid in grids for part in squares.as_matrices(upright(grid)))
    return [replace(part, holds=upload.holds) for part in parts]


def _build(records: Records, mapping: Mapping, main: Layout, locate: Locate | None) -> None:
    """Build the stops, vehicles and matrices, and settle the entries that depend on them."""
    entries, findings, orders = mapping.entries, mapping.findings, mapping.orders
    assert orders
    may_locate = locate is not None and mapping.is_geographic
    records.listed = build_stops(orders, mapping, may_locate, findings)
    share_stays(records.listed, orders, findings)
    spare = build_stops(mapping.places, mapping, may_locate, Findings()) if mapping.places else []
    for stop in spare if entries.choices.depot else ():
        stop.is_depot |= key_of(entries.choices.depot or "") in stop.keys
    outside = [stop for table in mapping.depots for stop in build_stops(table, mapping, may_locate, findings)]
    stops = [*(outside or settings.stated_depots(main, mapping)), *records.listed]
    bases = None
    if mapping.vehicles:
        records.fleet = VehicleRows(mapping.vehicles, mapping, findings)
        references.settle_bases(mapping.vehicles, [*stops, *spare], may_locate, entries)
        bases = Bases(mapping.vehicles, [*stops, *spare], mapping.is_geographic, findings)
    stops = [*(stop for stop in (*spare, *(bases.added.values() if bases else ())) if stop.is_depot), *stops]
    typed = depots.typed_depot(mapping, may_locate)
    everywhere = [typed, *stops] if typed else stops
    if locate and may_locate:
        look_up(everywhere, locate, findings)
    if mapping.matrix and mapping.matrix.square is main.square:
        place_in_own_matrix(records.listed, orders, mapping.matrix.square, findings)
    elif mapping.matrix:
        stops = [stop for stop in align(everywhere, mapping) if stop is not typed]
    records.matrices = build_matrices(mapping)
    records.depots = depots.settle_depots(stops, typed, bases.used if bases else [], mapping)
    candidates = dict.fromkeys([*(stop for stop in stops if stop.is_depot), *spare])
    records.other_depots = [stop for stop in candidates if stop not in records.depots]
    records.bases = depots.settle_vehicles_at(bases.bases, records.depots, entries) if bases else []
    customers = [stop for stop in stops if not stop.is_depot and stop not in records.depots]
    gone = coordinates.settle_strays(records.depots, customers, mapping)
    gone |= shipments.settle_lone_ends(lone_ends(customers), mapping)
    gone |= _without_amounts([stop for stop in customers if stop not in gone], records, mapping)
    records.customers, records.shipments = pair_up([stop for stop in customers if stop not in gone], findings)
    depots.settle_depot_rows(records, mapping)
    _check(records, mapping)


def _check(records: Records, mapping: Mapping) -> None:
    if not records.customers and not mapping.findings.faults:
        source = mapping.orders and mapping.orders.source
        cure = "Read the customer list, with this file for its depots."
        raise InputError(f"{source} has no customers, only depots. {cure}")
    for stop in () if mapping.findings.faults else records.nodes:
        if stop.matrix_row is None if mapping.matrix else not stop.has_place:
            cause = "is not in the matrix" if mapping.matrix else "has no coordinates"
            mapping.findings.fault(stop.source, f"{quoted(stop.label)} {cause}.", stop.row)
    ids = Counter(stop.id for stop in records.customers if not stop.shipment)
    if repeated := listing([quoted(own) for own, times in ids.items() if times > 1], 5):
        mapping.findings.note(f"Some ids stand in several rows: {repeated}. Each row is a stop of its own.")
    if not (mapping.loads.titles or mapping.loads.counts_stops):
        mapping.findings.note("No column was taken as the demand, so loads put no limit on a route.")


def _without_amounts(customers: list[Stop], records: Records, mapping: Mapping) -> set[Stop]:
    """The stops that are left out for an empty amount. A shipment needs one at only one of its ends."""
    loads, orders = mapping.loads, mapping.orders
    assert orders
    limited = {index for index, room in loads.capacities.items() if room < math.inf}
    limited.update(records.fleet.capacities if records.fleet else ())
    loaded = {stop.shipment for stop in customers if stop.shipment and not math.isnan(stop.demand)}
    rows = {stop.row for stop in customers if stop.shipment not in loaded}
    titles = [title for index, title in enumerate(loads.titles) if index in limited]
    gone = settle_blank_amounts(orders, rows, titles, mapping)
    return {stop for stop in customers if stop.row in gone}
