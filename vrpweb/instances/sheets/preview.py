"""A draft, read with its choices, as the preview page shows it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from solvers import Problem
from solvers.diagnostics import impossibilities, sufficient_fleet
from solvers.io.spreadsheets import Choices, Question, Reading, Role, Upload, read_sheet, text_of
from solvers.model import sketch
from vrpweb.instances.road_review import RoadReview
from vrpweb.instances.sheets.corrections import Control, controls
from vrpweb.instances.sheets.fleets import MOST_ROWS, FleetTable, fleet_table, rows_of_file
from vrpweb.instances.sheets.forms import VehiclesForm, stated_values
from vrpweb.instances.sheets.habits import habit_for
from vrpweb.instances.sheets.models import Draft, SavedFleet
from vrpweb.instances.sheets.picture import picture
from vrpweb.maps.addresses import addresses_for

_ROWS_SHOWN = 6
_COLUMNS_SHOWN = 100
_DEPOTS_OFFERED = 1000


class ColumnView(NamedTuple):
    position: int
    title: str
    role: Role


class Preview:
    def __init__(self, draft: Draft, only: Mapping[str, str] | None = None) -> None:
        """`only` answers which day or plan it is, for this reading alone."""
        self.draft = draft
        self.files = list(draft.files.all())
        self.uploads = [Upload(bytes(file.data), file.name) for file in self.files]
        self.upload = self.uploads[0]
        self.addresses = addresses_for(draft.team)
        self.choices = Choices.model_validate(draft.choices)
        self.applied = self.choices
        """With what the form and the team's habits add."""
        self._read(
            only={**self.choices.only, **(only or {})}, **VehiclesForm(draft.vehicles or {}).reading_choices()
        )
        self.habit = habit = habit_for(draft.team, self.reading)
        if habit and habit.fleet and draft.vehicles is None and not self.reading.fleet:
            self._read(fleet=tuple(habit.fleet.rows))
        usual = habit.vehicles if habit else {}
        self.stated = {"name": PurePath(self.upload.filename).stem, **stated_values(self.reading)}
        self.form = VehiclesForm(usual | self.stated | (draft.vehicles or {}), label_suffix="")
        self.form.fit(self.reading)
        if self.form.loads and (self.reading.loads.titles[1:] or self.reading.fleet):
            self._read(capacity=self.form.capacities())
        self.roads = RoadReview(draft.team, draft.roads, self.reading, self.addresses)
        self.roads.take_over_findings()
        self.findings = self.reading.findings
        if self.roads.source:
            self.form.fields.pop("speed", None)
            self.roads.problem = self.problem or self.reading.problem
        self.recalls_vehicles = bool(usual) and draft.vehicles is None

    def _read(self, **changes: Any) -> None:
        self.applied = self.applied.model_copy(update=changes)
        self.reading = self.read(self.upload, self.applied)

    def read(self, upload: Upload, choices: Choices) -> Reading:
        return read_sheet(upload, choices, self.uploads[1:], locate=self.addresses)

    @cached_property
    def problem(self) -> Problem | None:
        """With the vehicles' rules, once everything is answered."""
        return (
            self.form.apply(self.reading.problem) if self.reading.problem and self.form.is_valid() else None
        )

    @cached_property
    def obstacles(self) -> list[str]:
        """Why no routes can keep the rules. Not raised before the person has seen the form."""
        is_stated = self.draft.vehicles is not None or self.reading.stated.numbers or self.reading.fleet
        return impossibilities(self.problem) if self.problem and is_stated and not self.roads.source else []

    @cached_property
    def enough_vehicles(self) -> int | None:
        if not (self.problem and self.obstacles and self.problem.rules.max_vehicles):
            return None
        routes = sufficient_fleet(self.problem)
        return routes.vehicles if routes else None

    @property
    def depot_question(self) -> Question | None:
        return next((question for question in self.findings.questions if question.choice == "depot"), None)

    @property
    def other_questions(self) -> list[Question]:
        return [question for question in self.findings.questions if question.choice != "depot"]

    @property
    def controls(self) -> list[Control]:
        return controls(self.reading, self.choices)

    @property
    def depot_count(self) -> int:
        return sum(not depot.is_home for depot in self.reading.depots)

    @property
    def is_ready(self) -> bool:
        return self.problem is not None and not self.roads.is_blocked

    @cached_property
    def file_fleet(self) -> list[dict[str, str | float]]:
        """The vehicles that came with the files."""
        return [] if self.applied.fleet else rows_of_file(self.reading)

    @property
    def file_fleet_rows(self) -> list[tuple[str, ...]]:
        columns = self.reading.fleet.table.columns if self.reading.fleet else []
        return list(zip(*(column.texts()[:MOST_ROWS] for column in columns), strict=True))

    @property
    def fleet_table(self) -> FleetTable:
        return fleet_table(self.applied.fleet, self.reading)

    @cached_property
    def saved_fleets(self) -> list[SavedFleet]:
        return list(SavedFleet.objects.filter(team=self.draft.team))

    @property
    def saved_fleet(self) -> SavedFleet | None:
        """The one that the table holds."""
        return next((fleet for fleet in self.saved_fleets if fleet.rows == list(self.applied.fleet)), None)

    @property
    def faulty_rows(self) -> list[int]:
        """Those of the list itself, which can be left out; a matrix cannot lose a row."""
        sources = self.reading.sources
        if sources is None or sources.main.square:
            return []
        return sorted({f.row for f in self.findings.faults if f.row and f.source == sources.main.grid.source})

    @cached_property
    def columns(self) -> list[ColumnView]:
        """Those that shape the routes come first, so that they are in sight."""
        assignment = self.reading.assignment
        if assignment is None:
            return []
        views = [ColumnView(c.index, c.title, assignment.role_of(c)) for c in assignment.table.columns]
        return sorted(views, key=lambda view: not view.role.is_read)[:_COLUMNS_SHOWN]

    @property
    def first_rows(self) -> list[tuple[int, list[str]]]:
        rows = self.reading.assignment.table.rows[:_ROWS_SHOWN] if self.reading.assignment else []
        return [
            (row.number, [text_of(row.cells[view.position])[:200] for view in self.columns]) for row in rows
        ]

    @property
    def depot_options(self) -> list[tuple[str, str]]:
        stops = [*self.reading.other_depots, *self.reading.customers[:_DEPOTS_OFFERED]]
        return [(stop.id, stop.name) for stop in stops]

    @property
    def example_position(self) -> str:
        stop = next((stop for stop in self.reading.customers if stop.has_place), None)
        if stop is None:
            return ""
        return (
            f"Like {stop.y:.3f}, {stop.x:.3f}" if self.reading.geographic else f"Like {stop.x:g}, {stop.y:g}"
        )

    @cached_property
    def picture(self) -> dict[str, Any] | None:
        reading = self.reading
        stops = reading.nodes
        is_sketch = reading.matrix is not None and not all(stop.has_place for stop in stops)
        if reading.matrix is not None and is_sketch:
            if self.findings.faults:
                return None
            rows = [stop.matrix_row or 0 for stop in stops]
            points = sketch(reading.matrix[np.ix_(rows, rows)])
        else:
            stops = [stop for stop in stops if stop.has_place]
            points = np.array([(stop.x, stop.y) for stop in stops])
        if not stops:
            return None
        drawn = picture(
            points,
            [stop.label for stop in stops],
            geographic=reading.geographic and not is_sketch,
            sketched=is_sketch,
            has_depot=stops[0] is reading.depot,
        )
        hint = "Click a point to make it the depot." if reading.depot is None else ""
        about = "Places are drawn about as far apart as the matrix says." if is_sketch else ""
        references = [] if reading.depot else [f"row {stop.row}" for stop in stops]
        return drawn | {
            "depots": len(set(reading.depots) & set(stops)),
            "caption": f"{hint} {about}".strip(),
            "references": references,
        }
