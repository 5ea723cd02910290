"""The rules for adding, changing and deleting vehicles and drivers, for pages, imports and the API."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, count
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from solvers import InputError
from solvers.io.spreadsheets import Choices, FleetReading, key_of, quoted, read_vehicles
from solvers.model import listing
from vrpweb.accounts.models import Team, User
from vrpweb.maps.addresses import addresses_for
from vrpweb.orders.fleet.fleets import plan_with, planning_fleet, vehicles_of
from vrpweb.orders.fleet.roster import NOWHERE, depot_named, solver_vehicle
from vrpweb.orders.fleet.rows import Row, row_of
from vrpweb.orders.models import Customer, Depot, Driver, Vehicle
from vrpweb.orders.searching import with_every_word
from vrpweb.orders.wording import days_text

MOST_VEHICLES = 1000
UNREAD = "It has not been read yet."
_NOT_OF_A_ROW = ("id", "team", "created_by", "created_at", "fleet", "name", "driver", "cells", "row_as_read")
_FLEET_NAME_LENGTH = Vehicle._meta.get_field("fleet").max_length or 0


def search(records: QuerySet[Any], text: str) -> QuerySet[Any]:
    names = ["name", "driver__name", "labels", "skills"] if records.model is Vehicle else ["name", "phone"]
    return with_every_word(records, text, *names)


def depot_keys(team: Team) -> list[str]:
    return [
        key for keys in Depot.objects.filter(team=team).values_list("code", "name") for key in keys if key
    ]


def read_rows(team: Team, rows: Sequence[Row], unit: str = "km") -> FleetReading:
    """Read typed rows of vehicles. Raises `InputError` with the first fault or question."""
    choices = Choices().model_copy(update={"fleet": tuple(rows)})  # a file may have more rows than a request
    reading = read_vehicles(None, choices, depot_keys(team), distance_unit=unit, locate=addresses_for(team))
    for fault in reading.findings.faults:
        raise InputError(f"{fault.column.partition(' ')[2][1:-1]}: {fault.text}".removeprefix(": "))
    for entry in reading.questions:
        raise InputError(f"{entry.question} Write it so that it reads only one way.")
    return reading


def fill(vehicle: Vehicle, values: Mapping[str, Any]) -> None:
    """Give a vehicle the values of a whole row. Its driver is made if the team has none of that name."""
    fields = (field for field in Vehicle._meta.concrete_fields if field.name not in _NOT_OF_A_ROW)
    for name, value in ({field.name: field.get_default() for field in fields} | dict(values)).items():
        setattr(vehicle, name, driver_called(vehicle.team, value) if name == "driver" else value)


def driver_called(team: Team, name: str) -> Driver | None:
    if not name:
        return None
    driver = Driver.objects.filter(team=team, name__iexact=name).first() or Driver(team=team, name=name)
    if driver.pk is None:
        save_driver(driver)
    return driver


def check(record: Vehicle | Driver) -> None:
    """Refuse values that the table cannot hold, or that no plan could keep."""
    try:
        record.clean_fields(exclude=("team", "created_by", "driver"))
    except ValidationError as error:
        name, causes = next(iter(error.message_dict.items()))
        raise InputError(f"{quoted(record.name)}, {name.replace('_', ' ')}: {causes[0]}") from None
    if isinstance(record, Vehicle):
        if record.speed == 0 or record.speed_factor == 0:
            raise InputError(f"{record}: the speed must be more than 0.")
        solver_vehicle(record)


def _check_name(record: Vehicle | Driver, others: QuerySet[Any]) -> None:
    if others.exclude(pk=record.pk).filter(name__iexact=record.name).exists():
        raise InputError(f"Another {record._meta.verbose_name} is called {quoted(record.name)} already.")


@transaction.atomic
def save_vehicle(vehicle: Vehicle) -> None:
    """Save a new or changed vehicle. A new name follows into the customers' usual and allowed vehicles."""
    check(vehicle)
    team, planning = vehicle.team, planning_fleet(vehicle.team)
    _check_name(vehicle, vehicles_of(team, vehicle.fleet))
    old = Vehicle.objects.filter(pk=vehicle.pk).first()
    if old and old.name != vehicle.name and old.fleet == vehicle.fleet == planning:
        _rename_for_customers(team, old.name, vehicle.name)
    pin_planning_fleet(team)
    if old and (old.doubt or old.fleet != vehicle.fleet):
        vehicle.cells, vehicle.row_as_read, vehicle.doubt = {}, {}, ""
    vehicle.save()


def pin_planning_fleet(team: Team) -> None:
    """Make a team's only fleet its chosen one, so that it goes on planning days beside a second."""
    if vehicles_of(team).exists():
        plan_with(team, planning_fleet(team))


def _rename_for_customers(team: Team, old: str, new: str) -> None:
    customers = Customer.objects.filter(team=team)
    customers.filter(usual_vehicle__iexact=old).update(usual_vehicle=new)
    for names in list(customers.values_list("allowed_vehicles", flat=True).order_by().distinct()):
        if (renamed := [new if key_of(name) == key_of(old) else name for name in names]) != names:
            customers.filter(allowed_vehicles=names).update(allowed_vehicles=renamed)


@transaction.atomic
def save_driver(driver: Driver) -> None:
    check(driver)
    _check_name(driver, Driver.objects.filter(team=driver.team))
    driver.days_off = [list(span) for span in sorted(set(map(tuple, driver.days_off)))]
    driver.weekdays_off = sorted(set(driver.weekdays_off))
    driver.save()


def _users_of(depot: Depot) -> list[Vehicle]:
    depots = list(Depot.objects.filter(team=depot.team).order_by("id"))
    vehicles = Vehicle.objects.filter(team=depot.team).order_by("id")
    return [
        own for own in vehicles if any(p != NOWHERE and depot_named(p, depots) == depot for p in own.places)
    ]


def check_unused(depot: Depot) -> None:
    """Refuse to delete a depot at which vehicles start, end or reload."""
    if users := _users_of(depot):
        cure = "Give them another depot on the Vehicles page first, or delete them."
        raise InputError(f"{depot} is the depot of {listing([own.name for own in users], 5)}. {cure}")


def follow_depot(sender: type[Depot], instance: Depot, **_: Any) -> None:
    """Before a depot is saved under a new id or name, make the vehicles that name it follow."""
    old = Depot.objects.filter(pk=instance.pk).first() if instance.pk else None
    if old is None:
        return
    gone = {key_of(old.code), key_of(old.name)} - {key_of(instance.code), key_of(instance.name), ""}
    for own in Vehicle.objects.filter(team=old.team_id) if gone else ():
        places = [own.start, own.end, *own.reload_at]
        if (moved := [instance.code if key_of(place) in gone else place for place in places]) != places:
            own.start, own.end, *own.reload_at = moved
            own.save()


def distinct_names(rows: Sequence[dict[str, Any]]) -> None:
    """Tell apart the rows that share a name, by their days or else by a number. The name stays as a label."""
    times = Counter(key_of(row["name"]) for row in rows)
    taken = set(times)
    for number, row in enumerate(rows, 1):
        if times[key_of(row["name"])] > 1:
            endings = chain([days_text(row.get("days", [])[:3])], map(str, count(number)))
            names = (f"{row['name'][:150]} ({ending})" for ending in endings if ending)
            name = next(name for name in names if key_of(name) not in taken)
            row |= {"name": name, "labels": [row["name"], *row.get("labels", ())]}
            taken.add(key_of(name))


def _values_of(team: Team, rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Each row's fields, or its `doubt`. Where the rows cannot be read together, each is tried alone."""

    def read(some: Sequence[Row]) -> list[dict[str, Any]]:
        found = read_rows(team, some).values
        if len(found) != len(some):
            raise InputError("It says nothing of a vehicle.")
        for values in found:
            check(Vehicle(**{name: value for name, value in values.items() if name != "driver"}))
            check(Driver(name=values.get("driver") or "None"))
        return found

    def alone(row: Row) -> dict[str, Any]:
        try:
            return read([row])[0]
        except InputError as error:
            return {"name": str(row.get("Name", "Vehicle"))[:150], "doubt": str(error)}

    try:
        found = read(rows)
    except InputError:
        found = [*map(alone, rows)]
    distinct_names(found)
    return [values | {"cells": dict(row)} for values, row in zip(found, rows, strict=True)]


@transaction.atomic
def keep_vehicles(team: Team, user: User | None, fleet: str, rows: Sequence[Row], *, replaces: bool) -> str:
    """Keep an upload's vehicles in a fleet, by default the one that plans days, and return its name.

    Those of the same name are changed. The fleet's others are deleted if the rows replace it.
    """
    if not rows:
        raise InputError("There are no vehicles to keep. Say what a vehicle carries first.")
    fleet = "".join(filter(str.isprintable, fleet)).strip() or planning_fleet(team)
    if len(fleet) > _FLEET_NAME_LENGTH:
        raise InputError(f"A fleet's name has up to {_FLEET_NAME_LENGTH} characters.")
    pin_planning_fleet(team)
    known = {key_of(own.name): own for own in vehicles_of(team, fleet)}
    if replaces:  # the rows come in their own order, which numbers the routes
        vehicles_of(team, fleet).delete()
    found = _values_of(team, rows)
    others = [] if replaces else [known[key] for key in known.keys() - {key_of(v["name"]) for v in found}]
    # Cells from two sheets would not make one table, so the fleet's own come first.
    has_cells = any(own.cells for own in others)
    for values in found:
        vehicle = known.pop(key_of(values["name"]), None) or Vehicle(team=team, created_by=user, fleet=fleet)
        vehicle.pk = None if replaces else vehicle.pk
        if has_cells and "doubt" not in values:
            fill(vehicle, {name: value for name, value in values.items() if name != "cells"})
        else:
            fill(vehicle, values)
            vehicle.row_as_read = row_of(vehicle)
        vehicle.save()
    return fleet


def read_migrated(apps: Any = None, **_: Any) -> None:
    """Read the vehicles that a migration stored as cells. The reader changes, so no migration may call it."""
    if apps and "orders.Vehicle" not in (model._meta.label for model in apps.get_models()):
        return  # migrated only part of the way
    for key, fleet in Vehicle.objects.filter(doubt=UNREAD).values_list("team", "fleet").distinct():
        old = list(vehicles_of(team := Team.objects.get(pk=key), fleet))
        keep_vehicles(team, old[0].created_by, fleet, [own.cells for own in old], replaces=True)
