"""Keeping the depots, customers and vehicles of a one-off upload."""

from __future__ import annotations

import math
from collections.abc import Sequence

from django.urls import reverse

from solvers import InputError, Metric
from solvers.io.spreadsheets import (
    Choices,
    FleetReading,
    Reading,
    Upload,
    key_of,
    load_name,
    places_to_keep,
    read_sheet,
    read_vehicles,
)
from vrpweb.accounts.models import Team
from vrpweb.imports.base import Import
from vrpweb.imports.fleet import VehicleImport
from vrpweb.imports.places import Directory, compare_places, depot_at
from vrpweb.instances.models import Instance
from vrpweb.instances.sheets.details import import_settings_of
from vrpweb.instances.sheets.fleets import rows_of_file
from vrpweb.orders.differences import Difference
from vrpweb.orders.fleet import vehicles_of
from vrpweb.orders.fleet.roster import NOWHERE
from vrpweb.orders.fleet.rows import row_of
from vrpweb.orders.models import Customer, Depot, Vehicle


def can_be_kept(instance: Instance) -> bool:
    """Whether it was read from a spreadsheet with places on the globe."""
    is_on_globe = instance.roads or instance.metric == Metric.GREAT_CIRCLE
    return bool(instance.is_a_days_work and is_on_globe and import_settings_of(instance))


def with_plain_vehicle(instance: Instance, uploads: Sequence[Upload], choices: Choices) -> Choices:
    """The choices, with a row of vehicles for the capacity and limits of an upload that lists none.

    A team that has vehicles gets no such row, which would add as many as are needed to its fleet.
    """
    if choices.fleet or vehicles_of(instance.team).exists():
        return choices
    mapping, rules = UploadImport(instance.team, uploads, choices).reading.mapping, instance.rules
    loads = mapping.loads
    capacities = {
        load_name(loads.titles[index], loads.units[index]) if loads.titles else "": _limit(room)
        for index, room in loads.capacities.items()
    }
    if mapping.vehicles or not any(capacities.values()):
        return choices
    vehicle = Vehicle(
        name="Vehicle",
        count=rules.max_vehicles,
        capacities=capacities,
        max_duration=_limit(rules.max_duration),
        end=NOWHERE if rules.open_routes else "",
    )
    return choices.model_copy(update={"fleet": (row_of(vehicle),)})


def _limit(value: float) -> float | None:
    return value if math.isfinite(value) else None


class _ListedVehicles(VehicleImport):
    """The rows in `Choices.fleet`, which may name depots that the team does not have yet.

    `aliases` are the ids of the team's depots that the list has under other names.
    """

    def __init__(
        self,
        team: Team,
        uploads: Sequence[Upload],
        choices: Choices,
        depots: list[str],
        aliases: dict[str, str],
    ) -> None:
        self.depots, self.aliases = depots, aliases
        super().__init__(team, uploads, choices)

    def read(self, upload: Upload, choices: Choices) -> FleetReading:
        reading = read_vehicles(None, choices, self.depots, locate=self.addresses)
        for row in reading.values:
            row |= {name: self._ours(row[name]) for name in ("start", "end") if name in row}
            if "reload_at" in row:
                row["reload_at"] = [*map(self._ours, row["reload_at"])]
        return reading

    def _ours(self, place: str) -> str:
        return self.aliases.get(key_of(place), place)


class UploadImport(Import):
    """A one-off list, read again as it was for its plan."""

    kind = "records"
    needs = ""
    asked_apart = ("depot",)

    def read(self, upload: Upload, choices: Choices) -> Reading:
        return read_sheet(upload, choices, self.uploads[1:], locate=self.addresses, context=self.context)

    def compare(self) -> list[Difference]:
        if not self.reading.mapping.is_geographic:
            raise InputError(
                f"{self.upload.filename} gives no latitudes and longitudes, or addresses, to keep."
            )
        depots, customers = places_to_keep(self.reading)
        ours, new = list(Depot.objects.filter(team=self.team).order_by("id")), []
        aliases: dict[str, str] = {}
        for row in depots:
            if (same := depot_at(row, ours)) and not Directory(ours).matching(row.key, row.stop.name):
                aliases |= dict.fromkeys(filter(None, row.stop.keys), same.code)
                self.reading.findings.note(f"The list's depot is where {same} is, so it is not added.")
            else:
                new.append(row)
        places = [compare_places(self, Depot, new), compare_places(self, Customer, customers)]
        return [*self._vehicles(aliases), *places]

    def _vehicles(self, aliases: dict[str, str]) -> list[Difference]:
        if not (rows := self.choices.fleet or tuple(rows_of_file(self.reading))):
            return []
        depots = [key for depot in self.reading.records.depots if not depot.is_home for key in depot.keys]
        found = _ListedVehicles(self.team, self.uploads, Choices(fleet=rows), depots, aliases)
        causes = [
            *map(str, found.reading.findings.faults),
            *(own.question for own in found.reading.questions),
        ]
        if causes:
            self.reading.findings.warn(f"The vehicles are not kept; import them on their page. {causes[0]}")
        return [] if causes else found.differences

    @property
    def next_url(self) -> str:
        return reverse("orders:customers")
