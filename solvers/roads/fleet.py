"""A fleet's road profiles, and the matrices that each vehicle gets from its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from solvers.io.spreadsheets import mode_named
from solvers.model.data import Profile
from solvers.model.problem import Problem
from solvers.model.road_profiles import UNPOWERED_KMH, Mode, RoadProfile
from solvers.model.vehicles import SIZES, Vehicle
from solvers.model.wording import listing
from solvers.roads.engines import Point


def road_profiles(problem: Problem, default: Mode, avoid: Iterable[str] = ()) -> list[RoadProfile]:
    """The profile of each of `fleet.kinds`. A vehicle that names no mode travels by the `default`."""
    return [RoadProfile.of(_with_mode(vehicle), default, avoid) for vehicle in problem.fleet.kinds]


def _with_mode(vehicle: Vehicle) -> Vehicle:
    """A profile that named a file's own matrices, such as "LKW", may name a mode too."""
    return replace(vehicle, profile=mode_named(vehicle.profile) or "") if vehicle.profile else vehicle


def names_of(problem: Problem, types: Iterable[int], last: str = "and") -> str:
    return listing([problem.fleet.kinds[index].name or f"Vehicle {index + 1}" for index in types], 4, last)


def assumptions(problem: Problem, profiles: list[RoadProfile]) -> Iterator[str]:
    """Warnings about the vehicles whose way of travelling, or whose size, had to be assumed."""
    told: dict[str, list[int]] = {}
    for index, (vehicle, profile) in enumerate(zip(problem.fleet.kinds, profiles, strict=True)):
        unknown = [name.replace("_", " ") for name in SIZES if getattr(vehicle, name) is None]
        if vehicle.profile and not mode_named(vehicle.profile):
            text = f"the profile {vehicle.profile!r} is none of {listing(list(Mode))}"
            text += f", so the roads are those for travel by {profile.mode}."
        elif profile.mode is Mode.LORRY and unknown:
            text = f"no {' or '.join(unknown)} is given, so the roads are those for a {profile}."
        elif not vehicle.profile and mode_named(vehicle.name) not in (None, Mode.CAR, profile.mode):
            text = f"no Profile is given, so the roads are those for travel by {profile.mode}."
        elif profile.mode is Mode.CAR and vehicle.speed and vehicle.speed_factor < 1:
            text = "a Speed is for straight lines. To go slower than cars on roads, give a Speed factor."
        else:
            continue
        told.setdefault(text, []).append(index)
    return (f"{names_of(problem, types)}: {text}" for text, types in told.items())


def _matrix_names(profiles: Iterable[RoadProfile]) -> dict[RoadProfile, str]:
    """A name for each distinct profile's matrices, with the plainest profile first."""
    distinct = sorted(dict.fromkeys(profiles), key=lambda own: (own.mode is not Mode.CAR, bool(own.size)))
    modes, seen = Counter(profile.mode for profile in distinct), Counter[Mode]()
    names = {}
    for profile in distinct:
        seen[profile.mode] += 1
        names[profile] = (
            f"{profile.mode} {seen[profile.mode]}" if modes[profile.mode] > 1 else str(profile.mode)
        )
    return names


def vehicles_on_roads(problem: Problem, profiles: list[RoadProfile]) -> tuple[Vehicle, ...]:
    """The vehicles as a measured problem has them: each names its matrices, and has the roads' speed."""
    names = _matrix_names(profiles)
    main = next(iter(names))

    def own(vehicle: Vehicle, profile: RoadProfile) -> Vehicle:
        is_plain = profile == main and main.mode is Mode.CAR and not mode_named(vehicle.profile)
        factor = vehicle.speed_factor
        if vehicle.speed:  # the roads know a motor vehicle's speed, and take every cyclist for a usual one
            factor = vehicle.speed / UNPOWERED_KMH.get(profile.mode, vehicle.speed)
        return replace(vehicle, profile="" if is_plain else names[profile], speed_factor=factor, speed=None)

    given = problem.vehicles
    if not given and main.mode is not Mode.CAR:
        given = tuple(Vehicle(count=None, start=depot, end=depot) for depot in range(problem.depots))
    return tuple(map(own, given, profiles))


def with_own_matrices(
    problem: Problem,
    profiles: list[RoadProfile],
    matrices: Mapping[RoadProfile, Profile],
    doors: Mapping[RoadProfile, dict[Point, Point]],
) -> dict[str, Any]:
    """The fields of a problem whose vehicles travel by `matrices`. A plain car's are the problem's own."""
    names, vehicles = _matrix_names(profiles), vehicles_on_roads(problem, profiles)
    main = next(iter(names))
    used = {vehicle.profile for vehicle in vehicles}
    return {
        "matrix": matrices[main].distances,
        "durations": matrices[main].durations,
        "profiles": {n: Profile() if p == main else matrices[p] for p, n in names.items() if n in used},
        "doors": {"": doors[main]} | {n: doors[p] for p, n in names.items() if n in used},
        "vehicles": vehicles,
    }


def ferry_note(vehicle: str, ferries: Sequence[str]) -> str:
    named = listing([f"the ferry {name}" if name else "a ferry" for name in ferries], last="and")
    return f"{vehicle} takes {named}. The times allow no wait for it, so check its timetable."
