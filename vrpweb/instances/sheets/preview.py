"""A draft, read with its choices, as the preview page shows it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np

from solvers import Problem
from solvers.diagnostics import impossibilities, sufficient_fleet
from solvers.io.spreadsheets import (
    Choices,
    Context,
    Reading,
    Role,
    Upload,
    load_name,
    read_sheet,
)
from solvers.model import amount, sketch
from vrpweb.instances.road_review import RoadReview
from vrpweb.instances.sheets.corrections import Question
from vrpweb.instances.sheets.fleets import fleet_form, row_of_rules, rows_of_file, rule_names
from vrpweb.instances.sheets.forms import VehiclesForm, capacity_fields, is_limit, stated_values
from vrpweb.instances.sheets.mappings import FLEET, saved_mapping
from vrpweb.instances.sheets.models import Draft
from vrpweb.instances.sheets.picture import picture
from vrpweb.instances.sheets.review import Review
from vrpweb.instances.sheets.tables import TableView, table_view
from vrpweb.instances.traffic import offers
from vrpweb.maps.addresses import addresses_for
from vrpweb.maps.sources import has_roads
from vrpweb.orders.fleet import fleet_names, planning_fleet, vehicles_of
from vrpweb.orders.fleet.form import FleetForm
from vrpweb.orders.fleet.rows import Row, is_same
from vrpweb.orders.fleet.sheet import sheet_of

_DEPOTS_OFFERED = 1000


class Preview(Review):
    asked_apart = ("depot",)

    def __init__(self, draft: Draft, only: Mapping[str, str] | None = None) -> None:
        """Read the draft. `only` picks a day or plan, for this reading alone."""
        self.draft = draft
        self.files = list(draft.files.all())
        self.uploads = [Upload(bytes(file.data), file.name) for file in self.files]
        self.upload = self.uploads[0]
        self.addresses = addresses_for(draft.team)
        self.choices = Choices.model_validate(draft.choices)
        self.applied = self.choices.model_copy(update={"only": {**self.choices.only, **(only or {})}})
        """The draft's choices, with what the form and the team's saved mapping add."""
        self._read(VehiclesForm(draft.vehicles or {}))
        self.column_mapping = saved = saved_mapping(draft.team, self.reading)
        usual, typed = dict(saved.vehicles) if saved else {}, draft.vehicles or {}
        fleet = usual.pop(FLEET, ())
        fleet = sheet_of(list(vehicles_of(draft.team, fleet))) if isinstance(fleet, str) else fleet
        if self.reading.mapping.vehicles:  # the limits of another day's vehicles are not theirs
            usual = {name: value for name, value in usual.items() if not is_limit(name)}
        if self.reading.mapping.vehicles or FLEET in typed:
            fleet = ()
        self.stated = {"name": PurePath(self.upload.filename).stem, **stated_values(self.reading)}
        values = usual | self.stated | typed
        if usual or fleet:
            self._read(VehiclesForm(values), fleet=tuple(fleet) or self.applied.fleet)
        self.form = VehiclesForm(values, label_suffix="")
        self.form.fit(self.reading)
        day, read = self.reading.mapping.day, self.reading.problem
        takes_traffic = read and read.clock_times and not self.reading.states_traffic
        self.form.offer_traffic(offers(draft.team, day) if takes_traffic else [], is_dated=day is not None)
        self.roads = RoadReview(draft.team, draft.roads, self.reading, self.addresses)
        self.roads.take_over_findings()
        self.findings = self.reading.findings
        if self.roads.source:
            self.form.fields.pop("speed", None)
            self.roads.problem = self.problem or self.reading.problem
        has_capacity = any(
            usual.get(name) for name in capacity_fields(self.reading) if name not in self.stated
        )
        self.recalls_vehicles = draft.vehicles is None and bool(fleet or has_capacity)

    def _read(self, form: VehiclesForm, **changes: Any) -> None:
        """Read the list, passing over answers about a column or a vehicle that has gone since."""
        self.applied = self.applied.model_copy(update=form.reading_choices() | changes)
        self.context = Context(
            form.limits(),
            self.draft.team.time_zone,
            is_kept=True,
            has_roads=has_roads(self.draft.team, self.draft.roads),
        )
        while True:
            self.reading = self.read(self.upload, self.applied)
            fitting = self.applied.with_answers(dict.fromkeys(self.reading.mapping.entries.refused))
            if [*fitting.answers(), fitting.capacity or ()] == [
                *self.applied.answers(),
                self.applied.capacity or (),
            ]:
                return
            self.applied = fitting

    def read(self, upload: Upload, choices: Choices) -> Reading:
        return read_sheet(upload, choices, self.uploads[1:], locate=self.addresses, context=self.context)

    @cached_property
    def problem(self) -> Problem | None:
        """The problem with the form's rules. None until everything is answered."""
        return (
            self.form.apply(self.reading.problem) if self.reading.problem and self.form.is_valid() else None
        )

    @cached_property
    def impossibilities(self) -> list[str]:
        """The reasons why no routes can keep the rules. They are held back until vehicles have been given."""
        is_stated = (
            self.draft.vehicles is not None
            or self.reading.mapping.stated.numbers
            or self.reading.mapping.vehicles
        )
        return impossibilities(self.problem) if self.problem and is_stated and not self.roads.source else []

    @cached_property
    def enough_vehicles(self) -> int | None:
        if not (self.problem and self.impossibilities and self.problem.rules.max_vehicles):
            return None
        routes = sufficient_fleet(self.problem)
        return routes.vehicles if routes else None

    @property
    def depot_question(self) -> Question | None:
        return self.question("depot")

    @property
    def depot_count(self) -> int:
        return sum(not depot.is_home for depot in self.reading.records.depots)

    @property
    def is_ready(self) -> bool:
        return self.problem is not None and not self.roads.is_blocked

    @property
    def unlimited_load(self) -> str:
        """A warning if nothing limits a vehicle's load, and nobody has said that nothing should."""
        problem, loads, fleet = self.problem, self.reading.mapping.loads, self.reading.records.fleet
        limits = (
            [column for column in fleet.table.having(Role.CAPACITY) if column.match in loads.titles]
            if fleet
            else []
        )
        # An empty cell in a file has its warning on the page, but a typed one may not have been read yet.
        has_each = all(map(any, zip(*(column.texts() for column in limits), strict=True)))
        is_said = loads.stated or any(map(self.form.data.get, capacity_fields(self.reading)))
        is_said = is_said or (bool(limits) and (has_each or not self.applied.fleet))
        if is_said or not (problem and loads.titles and problem.total_demand):
            return ""
        total = f"{amount(problem.total_demand)} {load_name(loads.titles[loads.main])}".strip()
        return f"Nothing limits what a vehicle carries, so all {total} could ride on one."

    @cached_property
    def file_fleet(self) -> list[dict[str, str | float]]:
        """The vehicles that came with the files."""
        return [] if self.applied.fleet else rows_of_file(self.reading)

    @cached_property
    def list_table(self) -> TableView | None:
        return table_view(table, self.reading) if (table := self.reading.mapping.orders) else None

    @property
    def depot_tables(self) -> list[TableView]:
        return [table_view(table, self.reading, n) for n, table in enumerate(self.reading.mapping.depots)]

    @cached_property
    def vehicle_table(self) -> TableView | None:
        return table_view(table, self.reading) if (table := self.reading.mapping.vehicles) else None

    @property
    def fleet_form(self) -> FleetForm:
        return fleet_form(self.applied.fleet, self.form, self.reading)

    @property
    def rule_names(self) -> dict[str, str]:
        """The rule that each of the fleet form's headers sets, while there is no list of vehicles."""
        return {} if self.applied.fleet else rule_names(self.reading)

    @property
    def vehicle_rows(self) -> list[Row]:
        """The vehicles as rows, whether they were typed, uploaded or given as rules."""
        rules = row_of_rules(self.form, self.reading)
        return list(self.applied.fleet or self.file_fleet or filter(None, [rules]))

    @property
    def planning_fleet(self) -> str:
        return planning_fleet(self.draft.team)

    @cached_property
    def team_fleets(self) -> dict[str, bool]:
        """Whether each of the team's fleets is the one on the form, by name."""
        team, rows = self.draft.team, list(self.applied.fleet)
        return {
            name: bool(rows) and is_same(sheet_of(list(vehicles_of(team, name))), rows)
            for name in fleet_names(team)
        }

    @property
    def depot_options(self) -> list[tuple[str, str]]:
        stops = [*self.reading.records.other_depots, *self.reading.records.customers[:_DEPOTS_OFFERED]]
        return [(stop.id, stop.name) for stop in stops]

    @property
    def example_position(self) -> str:
        stop = next((stop for stop in self.reading.records.customers if stop.has_place), None)
        if stop is None:
            return ""
        return (
            f"Like {stop.y:.3f}, {stop.x:.3f}"
            if self.reading.mapping.is_geographic
            else f"Like {stop.x:g}, {stop.y:g}"
        )

    @cached_property
    def picture(self) -> dict[str, Any] | None:
        reading = self.reading
        stops, depot = reading.records.nodes, next(iter(reading.records.depots), None)
        matrix = next(iter(reading.records.matrices.values()), None)
        is_sketch = matrix is not None and not all(stop.has_place for stop in stops)
        if matrix is not None and is_sketch:
            if self.findings.faults:
                return None
            rows = [stop.matrix_row or 0 for stop in stops]
            points = sketch(matrix[np.ix_(rows, rows)])
        else:
            stops = [stop for stop in stops if stop.has_place]
            points = np.array([(stop.x, stop.y) for stop in stops])
        if not stops:
            return None
        drawn = picture(
            points,
            [stop.label for stop in stops],
            geographic=reading.mapping.is_geographic and not is_sketch,
            sketched=is_sketch,
            has_depot=stops[0] is depot,
        )
        hint = "Click a point to make it the depot." if depot is None else ""
        about = "Places are drawn about as far apart as the matrix says." if is_sketch else ""
        references = [] if depot else [f"row {stop.row}" for stop in stops]
        return drawn | {
            "depots": len(set(reading.records.depots) & set(stops)),
            "caption": f"{hint} {about}".strip(),
            "references": references,
        }
