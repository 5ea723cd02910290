"""The imports of vehicles and of drivers, which are matched by name."""

from __future__ import annotations

from typing import Any

from solvers import InputError
from solvers.io.spreadsheets import (
    Choices,
    FleetReading,
    Kind,
    Role,
    Upload,
    key_of,
    parse_pair,
    quoted,
    read_drivers,
    read_records,
    read_vehicles,
)
from solvers.model import listing
from vrpweb.accounts.models import User
from vrpweb.imports.base import Import
from vrpweb.maps.sources import has_roads
from vrpweb.orders.differences import Difference
from vrpweb.orders.fleet import editing, planning_fleet, vehicles_of
from vrpweb.orders.fleet.roster import NOWHERE, depot_named
from vrpweb.orders.loads import untouched_by
from vrpweb.orders.models import Depot, Driver, Vehicle

Values = dict[str, Any]
_OF_A_BREAK = {
    "minutes": (Role.BREAK,),
    "windows": (Role.BREAK_WINDOW, Role.BREAK_FROM, Role.BREAK_UNTIL),
    "after": (Role.BREAK_AFTER,),
}


def _joined_days(rows: list[Values]) -> list[Values]:
    """A rota's rows, where those that differ only in their days are one."""
    joined: dict[object, Values] = {}
    for number, row in enumerate(rows):
        key = repr(row | {"days": None}) if row.get("days") else number
        if (first := joined.setdefault(key, row)) is not row:
            first["days"] = [*first["days"], *row["days"]]
    return list(joined.values())


class VehicleImport(Import):
    kind = "vehicles"
    needs = "A name and a capacity for each vehicle. A depot, a driver, a shift and costs may follow."
    reading: FleetReading

    def read(self, upload: Upload, choices: Choices) -> FleetReading:
        keys, unit = editing.depot_keys(self.team), self.team.distance_unit
        return read_vehicles(
            upload, choices, keys, distance_unit=unit, locate=self.addresses, has_roads=has_roads(self.team)
        )

    def compare(self) -> list[Difference]:
        rows, fleet = _joined_days(self.reading.values), planning_fleet(self.team)
        if len(rows) > editing.MOST_VEHICLES:
            cure = "Give vehicles that are alike one row, with their Count."
            raise InputError(f"A fleet has up to {editing.MOST_VEHICLES:,} rows. {cure}")
        editing.distinct_names(rows)
        drivers, vehicles = Difference(Driver), Difference(Vehicle)
        people = {key_of(own.name): own for own in Driver.objects.filter(team=self.team)}
        known = {key_of(own.name): own for own in vehicles_of(self.team, fleet)}
        found, table = [], self.reading.mapping.vehicles
        for values in map(dict, rows):
            if (name := values.get("driver")) and key_of(name) not in people:
                editing.check(people.setdefault(key_of(name), drivers.put(None, {"name": name})))
            if name is not None:
                values["driver"] = people.get(key_of(name))
            if old := known.pop(key_of(values["name"]), None):
                del values["name"]
                if old.profile and not (table and table.first(Role.PROFILE)):  # it was only asked about
                    values.pop("profile", None)
                if old.doubt and values.get("capacities"):  # the file's row replaces the unclear one
                    values |= {"cells": {}, "row_as_read": {}, "doubt": ""}
                elif "capacities" in values:
                    values["capacities"] = self._capacities(old, values["capacities"])
                self._keep_parts(old, values)
            found.append(vehicles.put(old, self.with_unlisted(values, old) | {"fleet": fleet}))
            editing.check(found[-1])
        self._warn(found, [own.name for own in known.values()])
        return [drivers, vehicles]

    def _capacities(self, old: Vehicle, given: Values) -> Values:
        kept = untouched_by(self.reading.loads, old.capacities)
        if "" in given.keys() - old.capacities.keys() and any(kept.values()):
            cause = "A plain capacity changes none of a vehicle's several capacities."
            self.reading.findings.warn(f"{cause} Head the column like Capacity (kg).")
        return given | kept

    def _keep_parts(self, old: Vehicle, values: Values) -> None:
        """Where several columns make one field, keep the parts for which the file has none."""
        has = self.reading.mapping.tables[0].first
        if values.get("labels") and set(values["labels"]) <= set(old.labels):
            del values["labels"]
        if old.reload_at and not has(Role.RELOAD):
            values.pop("reload_at", None)
        if values.get("end") == "" and old.end != NOWHERE and not has(Role.END, Role.END_LATITUDE):
            del values["end"]
        unlisted = [part for part, roles in _OF_A_BREAK.items() if not has(*roles)]
        for new, was in zip(values.get("breaks", ()), old.breaks, strict=False):
            new |= {part: was[part] for part in unlisted if part in was}

    def _depots_beside(self) -> set[str]:
        """The ids and names on the workbook's sheet of depots."""
        if not (sheet := self.other_sheets.get("depots")):
            return set()
        rows = read_records(self.upload, Kind.DEPOTS, Choices(sheet=sheet), self.context).rows
        return {key_of(key) for row in rows for key in (row.key, row.values.get("name", ""))}

    def _warn(self, vehicles: list[Vehicle], others: list[str]) -> None:
        findings, depots = self.reading.findings, list(Depot.objects.filter(team=self.team).order_by("id"))
        places = dict.fromkeys(
            place for own in vehicles for place in own.places if place not in ("", NOWHERE)
        )
        missing = [place for place in places if not (depot_named(place, depots) or parse_pair(place))]
        beside = self._depots_beside() if missing else set()
        if later := [quoted(place) for place in missing if key_of(place) in beside]:
            findings.note(f"On the sheet of depots, which you can import next: {listing(later, 5)}.")
        if unknown := [quoted(place) for place in missing if key_of(place) not in beside]:
            cure = "Add or import them before you plan a day."
            findings.warn(f"These are not among your depots yet: {listing(unknown, 5)}. {cure}")
        if bare := [own.name for own in vehicles if not own.capacities]:
            findings.warn(f"No capacity is given for {listing(bare, 5)}. Give one before you plan a day.")
        if others:
            findings.warn(f"Not in this file, and kept as they are: {listing(others, 10)}.")


class DriverImport(Import):
    kind = "drivers"
    needs = "A name for each driver. A telephone, a vehicle and days off may follow."
    reading: FleetReading

    def read(self, upload: Upload, choices: Choices) -> FleetReading:
        return read_drivers(upload, choices)

    def compare(self) -> list[Difference]:
        rows: dict[str, Values] = {}
        for row in self.reading.values:  # a list of holidays has a row for each
            first = rows.setdefault(key_of(row["name"]), row | {"days_off": []})
            first |= {name: text for name, text in row.items() if name != "days_off" and not first[name]}
            first["days_off"] += row.get("days_off", [])
        # A file of holidays leaves the weekdays off alone, and the reverse.
        given = {isinstance(day, int) for row in rows.values() for day in row["days_off"]}
        drivers, vehicles = Difference(Driver), Difference(Vehicle)
        known = {key_of(own.name): own for own in Driver.objects.filter(team=self.team)}
        fleet = {key_of(own.name): own for own in vehicles_of(self.team)}
        for key, row in rows.items():
            values: Values = {"phone": row["phone"]} if "phone" in row else {}
            days = set(row["days_off"])
            if True in given:
                values["weekdays_off"] = sorted(day for day in days if isinstance(day, int))
            if False in given:
                values["days_off"] = sorted([*map(str, span)] for span in days if not isinstance(span, int))
            driver = drivers.put(known.get(key), values if key in known else values | {"name": row["name"]})
            editing.check(driver)
            if vehicle := fleet.pop(key_of(row.get("vehicle", "")), None):
                vehicles.put(vehicle, {"driver": driver})
            elif row.get("vehicle"):
                cause = (
                    f"{quoted(row['vehicle'])} is not among your vehicles, or has a driver in an earlier row"
                )
                self.reading.findings.warn(f"{cause}, so {driver} is not given it.")
        return [vehicles, drivers]

    def save(self, user: User) -> None:
        self.differences.reverse()  # a vehicle needs its new driver's id
        super().save(user)
        self.differences.reverse()
