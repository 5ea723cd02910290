"""A team's vehicles and drivers."""

import datetime as dt
from typing import Annotated, Any

from django.db import transaction
from ninja import Query, Router, Status
from pydantic import Field, field_validator

from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import Input, Page, Paging, Text, paged
from vrpweb.orders.fleet import editing, planning_fleet
from vrpweb.orders.models import Driver, Vehicle

router = Router(tags=["Vehicles and drivers"])

Name = Annotated[Text, Field(max_length=200)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
Count = Annotated[int, Field(ge=0, le=100_000)]
Weekday = Annotated[int, Field(ge=0, le=6)]


class BreakIn(Input):
    minutes: Amount | None = None
    """The length of the break, or null if its one window is the break itself."""
    windows: list[tuple[Amount | None, Amount | None]] = []
    """The windows in which the break may start. With none, it falls around the middle of the shift."""
    after: Amount | None = None
    """The most minutes of work before it."""


class VehicleIn(Input):
    """Distances are kilometres, durations minutes, and times of day minutes from midnight."""

    name: Name = ""
    fleet: Name = ""
    """The name of the vehicle's fleet. By default, the fleet that plans days."""
    labels: list[Name] = []
    """The vehicle's id, type and plate, by which a customer may ask for it too."""
    count: Count | None = 1
    """The number of such vehicles, or null for as many as are needed."""
    driver: Name | None = None
    """A driver's name. One that the team lacks is added."""
    in_service: bool = True
    days: list[Weekday | dt.date] = []
    """The weekdays (Monday is 0) and dates on which it works. Empty for all."""
    capacities: dict[Name, Amount | None] = {}
    """The capacities by the load's name, such as `kg`, or "" for a load with none. Null is no limit."""
    start: Text = ""
    """A depot's id or name, "latitude, longitude", or "none". Empty for the first depot."""
    end: Text = ""
    """The place where the route ends, given like `start`. Empty for its start."""
    reload_at: list[Name] = []
    reload_time: Amount | None = None
    max_reloads: Count | None = None
    shift_start: Amount | None = None
    shift_end: Amount | None = None
    breaks: list[BreakIn] = []
    max_duration: Amount | None = None
    max_driving: Amount | None = None
    max_distance: Amount | None = None
    max_stops: Count | None = None
    skills: list[Name] = []
    speed: Amount | None = None
    """The speed in km/h, used where there is no map."""
    speed_factor: Amount | None = None
    profile: Text = ""
    """With a map: `car`, `lorry`, `bicycle` or `foot`."""
    height: Amount | None = None
    """In metres, as is `width`."""
    width: Amount | None = None
    gross_weight: Amount | None = None
    """In tonnes."""
    fixed_cost: Amount = 0
    distance_cost: Amount | None = None
    """The cost of a kilometre. Null counts as 1."""
    driving_cost: Amount = 0
    """The cost of an hour of driving. `duty_cost` and `service_cost` are by the hour too."""
    duty_cost: Amount = 0
    service_cost: Amount = 0


class DriverIn(Input):
    name: Name = ""
    phone: Name = ""
    weekdays_off: list[Weekday] = []
    """Monday is 0."""
    days_off: list[tuple[dt.date, dt.date]] = []
    """The first and the last day of each absence."""

    @field_validator("days_off")
    @classmethod
    def _in_order(cls, spans: list[tuple[dt.date, dt.date]]) -> list[tuple[dt.date, dt.date]]:
        if any(first > last for first, last in spans):
            raise ValueError("an absence ends before it begins")
        return spans


class VehicleOut(VehicleIn):
    id: int
    doubt: str
    """Why its saved row could not be read. It plans no day until it is changed."""


class DriverOut(DriverIn):
    id: int


def _out(record: Vehicle | Driver) -> dict[str, Any]:
    if isinstance(record, Driver):
        return {name: getattr(record, name) for name in DriverOut.model_fields}
    values = {name: getattr(record, name) for name in VehicleOut.model_fields}
    return values | {"driver": record.driver and record.driver.name}


def _all_out(records: list[Any]) -> list[dict[str, Any]]:
    return [*map(_out, records)]


@transaction.atomic
def _saved(record: Vehicle | Driver, body: Input) -> dict[str, Any]:
    for name, value in body.model_dump(mode="json", exclude_unset=True).items():
        setattr(record, name, editing.driver_called(record.team, value) if name == "driver" else value)
    if isinstance(record, Driver):
        editing.save_driver(record)
    else:
        record.fleet = record.fleet or planning_fleet(record.team)
        editing.save_vehicle(record)
    return _out(record)


@router.get("/vehicles", response=Page[VehicleOut])
def list_vehicles(
    request: TeamRequest, paging: Query[Paging], q: str = "", fleet: str = ""
) -> dict[str, Any]:
    """Lists the vehicles of one fleet, or of all. `q` searches names, drivers, labels and skills."""
    rows = editing.search(owned(request, Vehicle), q).select_related("driver").order_by("id")
    return paged(request, rows.filter(fleet=fleet) if fleet else rows, paging, _all_out)


@router.post("/vehicles", response={201: VehicleOut})
def add_vehicle(request: TeamRequest, body: VehicleIn) -> Status[dict[str, Any]]:
    return Status(201, _saved(Vehicle(team=request.team, created_by=request.user, fleet=""), body))


@router.get("/vehicles/{int:pk}", response=VehicleOut)
def get_vehicle(request: TeamRequest, pk: int) -> dict[str, Any]:
    return _out(get_owned(request, Vehicle, pk=pk))


@router.patch("/vehicles/{int:pk}", response=VehicleOut)
def change_vehicle(request: TeamRequest, pk: int, body: VehicleIn) -> dict[str, Any]:
    """Changes the fields that are given. A new name follows into customers' usual and allowed vehicles."""
    return _saved(get_owned(request, Vehicle, pk=pk), body)


@router.delete("/vehicles/{int:pk}", response={204: None})
def delete_vehicle(request: TeamRequest, pk: int) -> Status[None]:
    get_owned(request, Vehicle, pk=pk).delete()
    return Status(204, None)


@router.get("/drivers", response=Page[DriverOut])
def list_drivers(request: TeamRequest, paging: Query[Paging], q: str = "") -> dict[str, Any]:
    """Lists the drivers by name. `q` searches names and telephones."""
    return paged(request, editing.search(owned(request, Driver), q).order_by("name"), paging, _all_out)


@router.post("/drivers", response={201: DriverOut})
def add_driver(request: TeamRequest, body: DriverIn) -> Status[dict[str, Any]]:
    return Status(201, _saved(Driver(team=request.team, created_by=request.user), body))


@router.get("/drivers/{int:pk}", response=DriverOut)
def get_driver(request: TeamRequest, pk: int) -> dict[str, Any]:
    return _out(get_owned(request, Driver, pk=pk))


@router.patch("/drivers/{int:pk}", response=DriverOut)
def change_driver(request: TeamRequest, pk: int, body: DriverIn) -> dict[str, Any]:
    return _saved(get_owned(request, Driver, pk=pk), body)


@router.delete("/drivers/{int:pk}", response={204: None})
def delete_driver(request: TeamRequest, pk: int) -> Status[None]:
    get_owned(request, Driver, pk=pk).delete()
    return Status(204, None)
