"""The vehicles that go out on a date, as the solvers take them."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import solvers
from solvers import InputError
from solvers.io.spreadsheets import (
    USUAL_SPEEDS,
    USUAL_START,
    Findings,
    key_of,
    mode_named,
    names_a_depot,
    parse_pair,
    quoted,
    timed_breaks,
)
from solvers.model import HEAVIEST_CAR, Mode, in_straight_lines, listing, usual_speed
from vrpweb.accounts.models import Team
from vrpweb.orders.fleet.fleets import fleet_names, vehicles_of
from vrpweb.orders.loads import capacities_for
from vrpweb.orders.models import Depot, Driver, Vehicle

NOWHERE, FIRST_DEPOT = "none", "depot"


@dataclass
class Roster:
    """A date's vehicles. `vehicles`, `drivers` and `records` run in step."""

    vehicles: list[solvers.Vehicle] = field(default_factory=list)
    drivers: list[str] = field(default_factory=list)
    """The name of whoever drives each one that day, or ""."""
    records: list[Vehicle] = field(default_factory=list)
    homes: list[Depot] = field(default_factory=list)
    """Unsaved depots for the drivers' homes. They are the nodes that follow the given depots."""
    speed: float | None = None
    """The km/h that the speed factors refer to, for straight lines. None if no vehicle gives a speed."""
    notes: list[str] = field(default_factory=list)
    """Who is off, who stands in, and what was assumed."""

    def named(self, names: Iterable[str]) -> set[int]:
        """The indices of the vehicles with any of these as their name, id, type, plate or own driver."""
        wanted = set(map(key_of, names))
        labels = ([own.name, *own.labels, str(own.driver or "")] for own in self.records)
        return {
            index for index, own in enumerate(labels) if wanted.intersection(map(key_of, filter(None, own)))
        }


def _profile(own: Vehicle) -> str:
    return str(mode_named(own.profile) or "")


def require_profiles(records: Sequence[Vehicle]) -> None:
    """Refuse to guess where a vehicle's profile is unknown, or it has none and sounds like no car."""

    def is_unclear(own: Vehicle) -> bool:
        named = next(filter(None, map(mode_named, [*own.labels, own.name])), Mode.CAR)
        return bool(own.profile) or (named is not Mode.CAR and (own.gross_weight or 0) <= HEAVIEST_CAR)

    if unclear := [own.name for own in records if not _profile(own) and is_unclear(own)]:
        raise InputError(
            f"Which roads may {listing(unclear, 5)} use? On the Vehicles page, choose a Profile under More: "
            "car, lorry, bicycle or foot."
        )


def vehicles_on(
    team: Team, date: dt.date, loads: Sequence[str], depot_nodes: Sequence[Depot], fleet: str = ""
) -> Roster:
    """The vehicles at work on a date, with a capacity for each of `loads`. The depots are in node order."""
    return roster_of(team, list(vehicles_of(team, fleet)), date, loads, depot_nodes)


def roster_of(
    team: Team, records: Sequence[Vehicle], date: dt.date, loads: Sequence[str], depot_nodes: Sequence[Depot]
) -> Roster:
    """As `vehicles_on`, for vehicles that need not be saved."""
    if not records:
        others = listing([*map(quoted, fleet_names(team))])
        cure = f"Choose the fleet that plans your days on the Vehicles page: you have {others}."
        cure = cure if others else "Add a vehicle, or import a file of vehicles."
        raise InputError(f"There are no vehicles to plan with. {cure}")
    if unread := next((own for own in records if own.doubt), None):
        raise InputError(f"{unread} needs a look: {unread.doubt} Open it on the Vehicles page and save it.")
    roster, findings = Roster(), Findings()
    staffed = _staffed(team, records, date, findings)
    if not staffed:
        cause = " ".join(findings.notes) or "None is in service on that day."
        raise InputError(f"No vehicle goes out on {date:%A %-d %B}. {cause} Change a vehicle or a day off.")
    roster.records, roster.drivers = [own for own, _, _ in staffed], [driver for _, driver, _ in staffed]
    roster.speed = usual_speed((_profile(own), own.speed) for own in roster.records)
    rooms = _capacities(roster.records, records, loads, findings)
    for (own, _, count), capacity in zip(staffed, rooms, strict=True):
        vehicle = _vehicle(own, depot_nodes, roster, findings)
        roster.vehicles.append(replace(vehicle, count=count, capacity=capacity))
    for (one, driver), (other, second) in combinations(zip(roster.vehicles, roster.drivers, strict=True), 2):
        if (
            driver
            and driver == second
            and max(one.shift[0], other.shift[0]) < min(one.shift[1], other.shift[1])
        ):
            findings.note(f"{driver} drives both {one.name} and {other.name}, and their shifts overlap.")
    if depot_nodes[1:] and (loose := [own.name for own in roster.records if not own.start]):
        findings.note(f"No depot is given for {listing(loose, 5)}, so {depot_nodes[0]} is used.")
    roster.notes = findings.notes
    return roster


def _staffed(
    team: Team, records: Sequence[Vehicle], date: dt.date, findings: Findings
) -> list[tuple[Vehicle, str, int | None]]:
    """Each vehicle that goes out, with its driver and count. A driver with no vehicle that day is spare."""
    drivers = Driver.objects.filter(team=team).order_by("id")
    at_work = {driver.pk: driver for driver in drivers if not driver.is_off(date)}
    working = [own for own in records if own.works_on(date)]
    taken = {own.driver_id for own in working}
    spare = [driver for key, driver in at_work.items() if key not in taken]
    if laid_up := [own.name for own in records if not own.in_service]:
        findings.note(f"Out of service: {listing(laid_up, 10)}.")
    staffed = []
    for own in working:
        driver, count = own.driver, own.count
        if driver and driver.pk not in at_work and spare:
            findings.note(f"{driver} is off, so {spare[0]} drives {own}.")
            driver = spare.pop(0)
        elif driver and driver.pk not in at_work:
            which = own.name if count == 1 else f"one {own}"
            findings.note(f"{driver} is off and no driver is spare, so {which} does not go out.")
            driver, count = None, count and count - 1
        if count != 0:
            staffed.append((own, driver.name if driver and own.count == 1 else "", count))
    return staffed


def _capacities(
    records: Sequence[Vehicle], fleet: Sequence[Vehicle], loads: Sequence[str], findings: Findings
) -> list[tuple[float, ...]]:
    """Each vehicle's capacity for each load. A load or a vehicle with none at all is refused."""
    rooms = [capacities_for(own.capacities, loads) for own in records]
    cure = 'Give one in the form of your vehicles, or write "unlimited" there.'
    for load in loads:
        what = f"a capacity in {load}" if load else "a plain capacity, for the orders' amounts"
        lacking = [(own.name, room) for own, room in zip(records, rooms, strict=True) if load not in room]
        if not any(load in capacities_for(own.capacities, loads) for own in fleet):
            raise InputError(f"No vehicle has {what}, so nothing would limit the load. {cure}")
        if bare := [name for name, room in lacking if not room]:
            raise InputError(f"{listing(bare, 5)} must have {what}, or nothing would limit the load. {cure}")
        if lacking:
            findings.note(
                f"There is no limit in {load or 'amounts'} for {listing([n for n, _ in lacking], 5)}."
            )
    return [tuple(_or(room.get(load), math.inf) for load in loads) for room in rooms]


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def depot_named(place: str, depots: Sequence[Depot]) -> Depot | None:
    """The depot that a vehicle's start, end or reload place names."""
    key = key_of(place)
    is_usual = key in ("", FIRST_DEPOT) or (len(depots) == 1 and names_a_depot(place))
    found = [d for d in depots if key == key_of(d.code)] + [
        d for d in depots if key and key == key_of(d.name)
    ]
    return next(iter(found or (depots if is_usual else ())), None)


def _node(own: Vehicle, place: str, depots: Sequence[Depot], homes: list[Depot]) -> int | None:
    if place == NOWHERE:
        return None
    if depot := depot_named(place, depots):
        return next(node for node, other in enumerate(depots) if other is depot)
    if (pair := parse_pair(place)) is None or abs(pair[0]) > 90 or abs(pair[1]) > 180:
        cause = f"{own} uses the depot {quoted(place)}, which is not among your depots"
        cause = cause if key_of(place) not in ("", FIRST_DEPOT) else f"There is no depot for {own}"
        raise InputError(f"{cause}. Add that depot, or change the vehicle.")
    points = [(depot.lat, depot.lon) for depot in (*depots, *homes)]
    if (point := (pair[0], pair[1])) not in points:
        code = f"{'Home' if place == own.start else 'End'} of {own}"
        homes.append(Depot(team_id=own.team_id, code=code, name=code, lat=point[0], lon=point[1]))
    return [*points, point].index(point)


def _vehicle(own: Vehicle, depots: Sequence[Depot], roster: Roster, findings: Findings) -> solvers.Vehicle:
    places = [_node(own, place, depots, roster.homes) for place in own.places]
    return solver_vehicle(own, places, [*depots, *roster.homes], roster.speed, findings)


def solver_vehicle(
    own: Vehicle,
    places: Sequence[int | None] = (None, None),
    nodes: Sequence[Depot] = (),
    speed: float | None = None,
    findings: Findings | None = None,
) -> solvers.Vehicle:
    """A vehicle without its capacities. `places` are the nodes of its start, its end and its reloads."""
    (start, end, *others), findings = places, findings or Findings()
    reloads = tuple(node for node in others if node is not None and own.max_reloads != 0)
    shift = _or(own.shift_start, -math.inf), _or(own.shift_end, math.inf)
    opens = next((opens for opens, _ in nodes[start or 0].windows[:1]), None) if nodes else None
    closes = next((closes for _, closes in nodes[end or 0].windows[-1:]), None) if nodes else None
    first = max(shift[0], _or(opens, USUAL_START if own.shift_start is None else 0))
    breaks = [
        (
            _or(break_.get("minutes"), math.nan),
            tuple((_or(a, math.nan), _or(b, math.nan)) for a, b in break_.get("windows", ())),
            _or(break_.get("after"), math.nan),
        )
        for break_ in own.breaks
    ]
    day, longest = (first, min(shift[1], _or(closes, math.inf))), _or(own.max_duration, math.inf)
    vehicle = solvers.Vehicle(
        name=own.name,
        count=own.count,
        start=start,
        end=end,
        shift=shift,
        max_duration=longest,
        max_driving=_or(own.max_driving, math.inf),
        max_distance=_or(own.max_distance, math.inf),
        max_stops=own.max_stops,
        fixed_cost=own.fixed_cost,
        distance_cost=_or(own.distance_cost, 1),
        driving_cost=own.driving_cost / 60,
        duty_cost=own.duty_cost / 60,
        service_cost=own.service_cost / 60,
        skills=frozenset(own.skills),
        speed_factor=own.speed_factor or 1,
        profile=_profile(own),
        height=own.height,
        width=own.width,
        gross_weight=own.gross_weight,
        breaks=tuple(timed_breaks(breaks, day, longest, own.name, True, findings)),
        reload_depots=reloads,
        reload_time=_or(own.reload_time, max(nodes[node].loading for node in reloads)) if reloads else 0,
        max_reloads=own.max_reloads if reloads else None,
    )
    return in_straight_lines(vehicle, None if own.speed_factor else own.speed, speed or USUAL_SPEEDS["km"])
