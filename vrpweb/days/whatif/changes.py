"""What a what-if changes, applied to copies of the records. Nothing here is saved."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, field
from typing import Annotated

from django.core.exceptions import ValidationError
from pydantic import BaseModel, ConfigDict, Field

from solvers import InputError
from solvers.io.spreadsheets import parse_pair, quoted
from solvers.model import listing
from vrpweb.accounts.models import Team
from vrpweb.orders.editing import position_of
from vrpweb.orders.fleet import fleet_names, vehicles_of
from vrpweb.orders.fleet.limits import lift_limits
from vrpweb.orders.fleet.roster import NOWHERE, depot_named
from vrpweb.orders.models import Depot, Vehicle
from vrpweb.orders.wording import amounts_text

Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00]*$")]
Amount = Annotated[float, Field(ge=0, le=1e9)]

_FARTHEST = 5  # degrees from the other depots, beyond which a position is taken for a slip


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class VehicleChange(_Strict):
    like: Name | None = None
    """For a new vehicle: the one that it is a copy of."""
    count: int | None = Field(None, ge=0, le=1000)
    """0 removes it."""
    depot: Name | None = None
    """The id or name of the depot where it starts, ends and reloads."""
    capacities: dict[Annotated[str, Field(pattern=r"^[^\x00]*$")], Amount | None] = {}
    """By load. Null is no limit."""
    fixed_cost: Amount | None = None
    distance_cost: Amount | None = None
    """For each kilometre."""


class Changes(_Strict):
    fleet: Name | None = None
    """A saved fleet, in place of the one that plans days."""
    vehicles: dict[Name, VehicleChange] = {}
    """By name, in that fleet."""
    depots: dict[Name, Name | None] = {}
    """By id or name: "latitude, longitude" or an address moves a depot or adds one, and null closes it."""
    longer_shifts: float = Field(0, ge=-1440, le=1440)
    """Minutes added to each vehicle's shift end and longest shift. Below zero shortens them."""
    open_routes: bool = False
    """Whether vehicles finish at their last stop."""
    ignore_windows: bool = False
    reloads: bool | None = None
    """Whether every vehicle, or none, may reload at its depot."""


@dataclass
class Scenario:
    """The depots and vehicles of one side, and in words how they differ from the records."""

    team: Team
    depots: list[Depot]
    vehicles: list[Vehicle]
    ignores_windows: bool = False
    words: list[str] = field(default_factory=list)


def as_it_stands(team: Team, fleet: str = "") -> Scenario:
    return Scenario(
        team, list(Depot.objects.filter(team=team).order_by("id")), list(vehicles_of(team, fleet))
    )


def changed(team: Team, changes: Changes) -> Scenario:
    if changes.fleet and changes.fleet not in (names := fleet_names(team)):
        raise InputError(f"There is no fleet {quoted(changes.fleet)}. Choose from: {listing(names, 20)}.")
    side = as_it_stands(team, changes.fleet or "")
    if changes.fleet:
        side.words.append(f"The fleet {quoted(changes.fleet)} does the work.")
    placed = [_place_depot(side, name, where) for name, where in changes.depots.items() if where]
    originals = {vehicle.name: copy(vehicle) for vehicle in side.vehicles}
    for name, change in changes.vehicles.items():
        _change_vehicle(side, originals, name, change)
    side.vehicles = [vehicle for vehicle in side.vehicles if vehicle.count != 0]
    if not side.vehicles:
        raise InputError("That leaves no vehicle. Keep at least one.")
    _keep_unlimited(side, [*originals.values(), *vehicles_of(team)])
    _close_depots(side, [_depot(side, name) for name, where in changes.depots.items() if not where])
    used = [depot_named(place, side.depots) for vehicle in side.vehicles for place in vehicle.places]
    if idle := [depot for depot in placed if not any(depot is other for other in used)]:
        raise InputError(f"No vehicle would use the depot {idle[0]}. Make it the depot of at least one.")
    _change_rules(side, changes)
    if not side.words:
        raise InputError("Nothing is changed yet. Change a vehicle, a depot or a rule.")
    return side


def _loads(vehicles: list[Vehicle]) -> list[str]:
    return list(dict.fromkeys(load for own in vehicles for load in own.capacities))


def _keep_unlimited(side: Scenario, before: list[Vehicle]) -> None:
    """Leave a load that limits no vehicle unlimited, though the vehicles that said so are gone."""
    gone = [load for load in _loads(before) if load not in _loads(side.vehicles)]
    lift_limits(side.vehicles, [load for load in gone if all(v.capacities.get(load) is None for v in before)])


def _depot(side: Scenario, name: str) -> Depot:
    if depot := depot_named(name, side.depots):
        return depot
    raise InputError(
        f"There is no depot {quoted(name)}. Choose from: {listing([*map(str, side.depots)], 20)}."
    )


def _position(side: Scenario, where: str) -> tuple[float, float]:
    if pair := parse_pair(where):
        lat, lon = pair[0], pair[1]
    else:
        try:
            lon, lat = position_of(side.team, where)
        except ValidationError as error:
            raise InputError(error.messages[0]) from None
    away = min((math.dist((lat, lon), (depot.lat, depot.lon)) for depot in side.depots), default=0)
    if abs(lat) > 90 or abs(lon) > 180 or away > _FARTHEST:
        raise InputError(
            f"{quoted(where)} is far from every depot. Give the latitude first, then the longitude."
        )
    return lat, lon


def _place_depot(side: Scenario, name: str, where: str) -> Depot:
    lat, lon = _position(side, where)
    if depot := depot_named(name, side.depots):
        side.words.append(f"The depot {depot} moves to {where}.")
    else:
        depot = Depot(team=side.team, code=name, name=name)
        if side.depots:
            depot.windows, depot.loading = side.depots[0].windows, side.depots[0].loading
        hours = f", with the hours of {side.depots[0]}" if depot.windows else ""
        side.words.append(f"A depot, {name}, opens at {where}{hours}.")
        side.depots.append(depot)
    depot.lat, depot.lon, depot.address = lat, lon, ""
    return depot


def _close_depots(side: Scenario, closed: list[Depot]) -> None:
    kept = [depot for depot in side.depots if not any(depot is other for other in closed)]
    if closed and not kept:
        raise InputError("That closes every depot. Move one, or add another.")

    def instead(place: str) -> str:
        depot = depot_named(place, side.depots)
        return _nearest(depot, kept).code if depot else place

    for vehicle in side.vehicles if closed else ():
        vehicle.start, vehicle.end, *vehicle.reload_at = map(instead, vehicle.places)
    side.words += [f"The depot {one} closes, and {_nearest(one, kept)} takes its vehicles." for one in closed]
    side.depots = kept


def _nearest(to: Depot, depots: list[Depot]) -> Depot:
    narrowing = math.cos(math.radians(to.lat))
    return min(depots, key=lambda d: (d is not to, math.hypot(d.lat - to.lat, (d.lon - to.lon) * narrowing)))


def _change_vehicle(side: Scenario, originals: dict[str, Vehicle], name: str, change: VehicleChange) -> None:
    if (model := change.like or name) not in originals:
        raise InputError(f"There is no vehicle {quoted(model)}. Choose from: {listing([*originals], 20)}.")
    if change.like and name in originals:
        raise InputError(f"There is a vehicle {quoted(name)} already. Give the new one another name.")
    if change.like:
        vehicle = copy(originals[model])
        vehicle.pk, vehicle.name, vehicle.driver, vehicle.count, vehicle.in_service = (
            None,
            name,
            None,
            1,
            True,
        )
        vehicle.labels = [*vehicle.labels, model]  # customers that allow the original allow the copy
        side.vehicles.append(vehicle)
        side.words.append(f"{name} is added, a vehicle like {model}.")
    else:
        vehicle = next(own for own in side.vehicles if own.name == name)
    if change.count == 0:
        vehicle.count = 0
        side.words.append(f"{name} is taken away.")
    elif facts := _edit(side, vehicle, change):
        side.words.append(f"{name}: {', '.join(facts)}.")


def _edit(side: Scenario, vehicle: Vehicle, change: VehicleChange) -> list[str]:
    """Change the vehicle, and say in what it now differs."""
    facts, measures = [], side.team.measures
    if change.count not in (None, vehicle.count):
        facts.append(f"{change.count} instead of {'any number' if vehicle.count is None else vehicle.count}")
        vehicle.count = change.count
    if change.depot and (depot := _depot(side, change.depot)) is not depot_named(vehicle.start, side.depots):
        facts.append(f"based at {depot}")
        vehicle.start, vehicle.end = depot.code, NOWHERE if vehicle.end == NOWHERE else ""
        vehicle.reload_at = [depot.code] * bool(vehicle.reload_at)
    for load, room in change.capacities.items():
        if load not in (loads := _loads(side.vehicles)):
            known = listing([*map(quoted, loads)], 20) or "none"
            raise InputError(f"No vehicle has a capacity in {quoted(load)}. They have: {known}.")
        if load not in vehicle.capacities or room != vehicle.capacities[load]:
            facts.append(f"carries {amounts_text({load: room})}")
            vehicle.capacities = vehicle.capacities | {load: room}
    if change.fixed_cost is not None and change.fixed_cost != vehicle.fixed_cost:
        facts.append(f"costs {measures.money(change.fixed_cost)} a day")
        vehicle.fixed_cost = change.fixed_cost
    if change.distance_cost is not None and change.distance_cost != vehicle.distance_cost:
        facts.append(f"costs {measures.money(measures.stored(change.distance_cost))}/{measures.unit}")
        vehicle.distance_cost = change.distance_cost
    return facts


def _change_rules(side: Scenario, changes: Changes) -> None:
    if minutes := changes.longer_shifts:
        if all(own.shift_end is None and own.max_duration is None for own in side.vehicles):
            raise InputError("No vehicle has a shift end or a longest shift, so there is no shift to change.")
        side.words.append(f"Shifts are {abs(minutes):g} minutes {'longer' if minutes > 0 else 'shorter'}.")
    if changes.open_routes:
        side.words.append("Vehicles finish at their last stop, and their way back is not counted.")
    if changes.ignore_windows:
        side.ignores_windows = True
        side.words.append("Customers take deliveries at any time.")
    if changes.reloads is not None:
        side.words.append("Vehicles may reload at their depot." if changes.reloads else "No vehicle reloads.")
    for own in side.vehicles:
        if own.shift_end is not None:
            own.shift_end = max(own.shift_start or 0, own.shift_end + minutes)
        if own.max_duration is not None:
            own.max_duration = max(0, own.max_duration + minutes)
        if changes.open_routes:
            own.end = NOWHERE
        if changes.reloads is False:
            own.reload_at = []
        elif changes.reloads and (not own.reload_at or own.max_reloads == 0):
            depot = depot_named(own.start, side.depots) or depot_named("", side.depots)
            own.reload_at, own.max_reloads = [depot.code] if depot else [], None
