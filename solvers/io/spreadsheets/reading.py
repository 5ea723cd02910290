"""The reader's one way in, for the command line and the web alike."""

from __future__ import annotations

import datetime as dt
import gc
import hashlib
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePath

from solvers.io.spreadsheets.assembly import Parts, assemble
from solvers.io.spreadsheets.cells.grid import Table, key_of
from solvers.io.spreadsheets.cells.lists import items_of
from solvers.io.spreadsheets.cells.numerals import is_number
from solvers.io.spreadsheets.cells.timeline import Timeline
from solvers.io.spreadsheets.choices import Choices, Role, Upload
from solvers.io.spreadsheets.columns.assignment import Assignment
from solvers.io.spreadsheets.columns.leftovers import mention_leftovers
from solvers.io.spreadsheets.columns.vehicle_roles import FleetHints, assign_depots
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.fleet.bases import Bases
from solvers.io.spreadsheets.fleet.capacities import settle_capacities
from solvers.io.spreadsheets.fleet.fields import Field
from solvers.io.spreadsheets.fleet.sheet import FleetSheet
from solvers.io.spreadsheets.fleet.tables import typed_fleet
from solvers.io.spreadsheets.fleet.vehicles import Hours
from solvers.io.spreadsheets.rows.selection import vehicles_of_plan
from solvers.io.spreadsheets.stops.depots import mark_depots_by_name, settle_depots, typed_depot
from solvers.io.spreadsheets.stops.list_reading import (
    Locate,
    look_up,
    place_in_own_matrix,
    read_columns,
    read_rows,
)
from solvers.io.spreadsheets.stops.loads import Loads
from solvers.io.spreadsheets.stops.outside import depot_by_position, fleet_of_depots, read_outside
from solvers.io.spreadsheets.stops.shipments import pair_up
from solvers.io.spreadsheets.stops.stop_list import Stop, StopList, cite, read_stops
from solvers.io.spreadsheets.stops.strays import check_strays
from solvers.io.spreadsheets.tables.joins import find_key, join
from solvers.io.spreadsheets.tables.layout import locates, roles_named
from solvers.io.spreadsheets.tables.settings import Stated, stated_rules
from solvers.io.spreadsheets.tables.sources import Sources, gather
from solvers.io.spreadsheets.travel.alignment import align
from solvers.io.spreadsheets.travel.selection import Travel, choose_matrices, read_travel
from solvers.model.errors import InputError
from solvers.model.problem import Floats, Problem
from solvers.model.wording import listing


@dataclass
class Reading:
    """As much as could be understood. There is a `problem` once nothing is left to ask or to mend."""

    findings: Findings = field(default_factory=Findings)
    sources: Sources | None = None
    assignment: Assignment | None = None
    depots: list[Stop] = field(default_factory=list)
    """Drivers' homes come last."""
    customers: list[Stop] = field(default_factory=list)
    listed: list[Stop] = field(default_factory=list)
    """The rows of the list itself, in their order."""
    other_depots: list[Stop] = field(default_factory=list)
    loads: Loads = field(default_factory=lambda: Loads([], 0))
    fleet: FleetSheet | None = None
    matrix: Floats | None = None
    """In the order of the file; each stop has its `matrix_row`."""
    has_durations: bool = False
    geographic: bool = False
    stated: Stated = field(default_factory=Stated)
    distance_unit: str = ""
    plans: dict[str, dict[str, int]] = field(default_factory=dict)
    """For each column that divides the list into days, plans or routes: how many rows each value has."""
    day: dt.date | None = None
    problem: Problem | None = None

    @property
    def depot(self) -> Stop | None:
        return self.depots[0] if self.depots else None

    @property
    def nodes(self) -> list[Stop]:
        """In the problem's order."""
        return [*self.depots, *self.customers]

    @property
    def total_demand(self) -> float:
        return math.fsum(stop.demand for stop in self.customers if stop.demand > 0)

    @property
    def coordinates(self) -> str:
        if self.matrix is not None:
            return "matrix"
        return "geographic" if self.geographic else "planar"

    @property
    def digest(self) -> str:
        """Of the values read so far, to tell whether two files say the same."""
        values = [
            (s.id, s.name, *(f"{v:.12g}" for v in (s.x, s.y, s.demand, s.service, s.ready, s.due)))
            for s in self.nodes
        ]
        return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def read_sheet(
    upload: Upload,
    choices: Choices | None = None,
    companions: Sequence[Upload] = (),
    *,
    vehicles: Upload | None = None,
    locate: Locate | None = None,
) -> Reading:
    """Read a customer list or a matrix. `companions` are files with depots, places, vehicles or a matrix.

    `locate` is given the addresses of the places that have no coordinates.
    Bad input raises nothing: it is in `findings.faults`, beside whatever else was understood.
    """
    reading = Reading()
    try:
        with _collector_paused():
            choices = choices or Choices()
            sources = reading.sources = gather(upload, companions, vehicles, choices, reading.findings)
            _Reader(reading, sources, choices, locate).read(upload.filename)
    except InputError as error:
        reading.findings.fault("", str(error))
    reading.findings.faults.sort(key=lambda fault: (fault.source, fault.row or 0, fault.column))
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


class _Reader:
    """Fills in the `Reading` as it goes, so that an error loses nothing of what was understood."""

    def __init__(self, reading: Reading, sources: Sources, choices: Choices, locate: Locate | None) -> None:
        self.reading, self.sources, self.choices, self.findings = reading, sources, choices, reading.findings
        if sources.fleet:
            table = vehicles_of_plan(sources.fleet, choices, self.findings)
            reading.fleet = FleetSheet(table, choices.decimal, self.findings)
        profiles = set(reading.fleet.texts(Field.PROFILE)) - {""} if reading.fleet else ()
        self.matrices = choose_matrices(sources.matrices, sorted(profiles), choices, self.findings)
        self.has_matrix = self.matrices.main is not None
        self.locate = None if self.has_matrix else locate
        self.timeline = Timeline(choices.time_unit, self.findings)
        self.left_out: list[int] = []

    def read(self, filename: str) -> None:
        reading, choices, findings = self.reading, self.choices, self.findings
        assignment, listed, spare = self._list()
        stops = [*self._outside(listed, spare), *listed.stops]
        if not reading.fleet and (rows := fleet_of_depots([stop for stop in stops if stop.is_depot])):
            reading.fleet = FleetSheet(typed_fleet(rows), choices.decimal, findings)
        sheet, may_locate = reading.fleet, self.locate is not None and listed.geographic
        bases = Bases(sheet, [*stops, *spare], listed.geographic, may_locate) if sheet else None
        hours = Hours(sheet, self.timeline, listed.geographic) if sheet else None
        typed = typed_depot(choices.depot_at, listed, findings, may_locate) if choices.depot_at else None
        known = set(stops)
        stops = [
            *(s for s in (*spare, *(bases.added.values() if bases else ())) if s.is_depot and s not in known),
            *stops,
        ]
        if self.locate and may_locate:
            look_up([typed, *stops] if typed else stops, self.locate, findings)
        stops, travel = self._travel(stops, typed, bool(hours and hours.is_timed))
        reading.distance_unit = travel.unit if travel else "km" if listed.geographic else ""
        depots, customers = settle_depots(stops, typed, bases.used if bases else [], choices, findings)
        reading.depots = depots
        reading.other_depots = [s for s in (*stops, *spare) if (s.is_depot or s in spare) and s not in depots]
        customers = check_strays(depots, customers, listed.geographic, choices, findings)
        reading.customers, pairs = pair_up(customers, findings)
        self._check(assignment, filename)
        capacities = settle_capacities(listed.loads, reading.stated.capacities, sheet, choices, findings)
        reading.day = reading.day or self.timeline.day
        if depots and not findings.faults and not findings.questions:
            fleet = (sheet, hours, bases.bases) if sheet and hours and bases else None
            made = (
                depots,
                reading.customers,
                pairs,
                self.timeline,
                reading.stated,
                capacities,
                fleet,
                travel,
            )
            reading.problem = assemble(
                Parts(PurePath(filename).stem, assignment, listed, *made), choices, findings
            )

    def _list(self) -> tuple[Assignment, StopList, list[Stop]]:
        """With the places that no order goes to."""
        reading, sources, choices, findings = self.reading, self.sources, self.choices, self.findings
        hints, may_locate = reading.fleet.hints if reading.fleet else FleetHints(), self.locate is not None
        reading.assignment, places = read_columns(
            sources, hints, choices, findings, has_matrix=self.has_matrix
        )
        selection = read_rows(
            reading.assignment, sources, choices, findings, has_matrix=self.has_matrix, may_locate=may_locate
        )
        assignment, self.left_out, reading.plans, reading.day = selection
        reading.assignment = assignment
        reading.stated = stated_rules(sources.settings, assignment.free, findings)
        listed = read_stops(
            assignment,
            choices,
            self.timeline,
            findings,
            needs_places=not self.has_matrix,
            may_locate=may_locate,
        )
        reading.geographic, reading.loads, reading.listed = listed.geographic, listed.loads, listed.stops
        if square := sources.main.square:
            place_in_own_matrix(listed.stops, assignment, square)
            if self.matrices.main is square and locates(assignment.used):
                findings.note(
                    "Distances come from the matrix beside the list; the coordinates only draw the map."
                )
        if not listed.loads.titles:
            numeric = [quoted(column.title) for column in assignment.free if column.share(is_number) > 0.7]
            hint = f" If one of {listing(numeric, 5)} is, choose it." if numeric else ""
            findings.note(f"No column was taken as the demand, so loads put no limit on a route.{hint}")
        return (
            assignment,
            listed,
            self._others(places, listed, are_depots=False) if places and places.rows else [],
        )

    def _others(self, table: Table, listed: StopList, *, are_depots: bool) -> list[Stop]:
        places = self.sources.places
        if (
            are_depots
            and places
            and table.header
            and not locates(roles_named(table.header.cells) - {Role.POINT})
            and (key := find_key(table, places))
        ):
            table = join(table, places, key, self.findings)[0]
        return read_outside(
            table,
            listed,
            self.timeline,
            self.choices,
            self.findings,
            are_depots=are_depots,
            needs_places=not self.has_matrix,
            may_locate=self.locate is not None,
        )

    def _outside(self, listed: StopList, spare: list[Stop]) -> list[Stop]:
        """The depots that stand outside the list. Failing those, the list's own are marked."""
        depots = [
            stop for table in self.sources.depots for stop in self._others(table, listed, are_depots=True)
        ]
        if not depots and (depot := depot_by_position(self.sources.main, listed, self.findings)):
            depots = [depot]
        if wanted := key_of(self.choices.depot or ""):
            for stop in spare:
                stop.is_depot |= wanted in (key_of(stop.id), key_of(stop.name))
        if not depots and not any(stop.is_depot for stop in (*listed.stops, *spare)):
            mark_depots_by_name([*spare, *listed.stops])
        marked = [stop for stop in (*depots, *spare, *listed.stops) if stop.is_depot]
        if len(marked) > 1 and (assignment := self.reading.assignment):
            assign_depots(assignment, {key_of(key) for stop in marked for key in (stop.id, stop.name)})
            if (column := assignment.used.get(Role.DEPOT)) and column.title not in assignment.chosen:
                self.findings.note(f"Each stop is served from the depot that {quoted(column.title)} names.")
                for stop, cell in zip(listed.stops, column.cells, strict=True):
                    stop.served_from = items_of(cell)
        return depots

    def _travel(
        self, stops: list[Stop], typed: Stop | None, has_shifts: bool
    ) -> tuple[list[Stop], Travel | None]:
        if (square := self.matrices.main) is None:
            return stops, None
        if square is not self.sources.main.square:
            aligned = align([typed, *stops] if typed else stops, self.left_out, square, self.findings)
            stops = [stop for stop in aligned if stop is not typed]
        timed = has_shifts or any(stop.due < math.inf for stop in stops)
        travel = read_travel(square, self.matrices, self.choices, self.findings, timed=timed)
        self.reading.matrix, self.reading.has_durations = travel.values, travel.durations is not None
        return stops, travel

    def _check(self, assignment: Assignment, filename: str) -> None:
        reading, findings = self.reading, self.findings
        mention_leftovers(assignment, findings)
        for stop in () if findings.faults else reading.nodes:
            if self.has_matrix and stop.matrix_row is None:
                findings.fault(stop.source, f"{quoted(stop.label)} is not in the matrix.", stop.row)
            elif not self.has_matrix and not stop.has_place:
                findings.fault(stop.source, f"{quoted(stop.label)} has no coordinates.", stop.row)
        if not reading.customers:
            text = (
                f"{filename} has no customers, only depots. Read the customer list, with this file for its "
                "depots."
            )
            findings.questions[:] = [Question("file", text)]
        unknown = [stop for stop in reading.customers if math.isnan(stop.demand) and not stop.shipment]
        if unknown and reading.total_demand and not findings.faults:
            findings.warn(f"No demand is given for {cite(unknown)}, so it counts as 0.")
