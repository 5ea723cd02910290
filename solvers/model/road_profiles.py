"""The ways of travelling, and what decides which roads a vehicle may use."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from solvers.model.errors import InputError
from solvers.model.vehicles import SIZES, Vehicle


class Mode(StrEnum):
    CAR = "car"
    LORRY = "lorry"
    BICYCLE = "bicycle"
    FOOT = "foot"


AVOIDABLE = {"toll": "tolls", "motorway": "motorways", "ferry": "ferries"}
"""The kinds of road that can be avoided, by OSRM's names for them."""
UNPOWERED_KMH = {Mode.BICYCLE: 15.0, Mode.FOOT: 5.0}
HEAVIEST_CAR = 3.5  # tonnes

# The profiles of OSRM, Valhalla and openrouteservice, which VROOM's problems name.
_NAMES = {
    Mode.LORRY: {"lorry", "truck", "hgv"},
    Mode.CAR: {"car", "auto", "driving", "motor"},
    Mode.BICYCLE: {"bicycle", "bike", "cycle", "cycling"},
    Mode.FOOT: {"foot", "walk", "walking", "hiking", "pedestrian", "wheelchair"},
}
_USUAL_SIZES = {Mode.CAR: (2.0, 1.9, 2.0), Mode.LORRY: (4.0, 2.55, 40.0)}
_NUMBER = r"\d{1,3}(?:\.\d\d?)?"
_KEY = re.compile(rf"({'|'.join(Mode)})((?:_{_NUMBER}){{3}})?((?:_(?:{'|'.join(AVOIDABLE)})){{0,3}})")


def mode_of(profile: str) -> Mode | None:
    """The mode that a `Vehicle.profile` names, as "lorry 2" and "cycling-regular" do."""
    words = re.findall("[a-z]+", profile.lower())
    return next((mode for mode, names in _NAMES.items() if names.intersection(words)), None)


def is_motorised(profile: str) -> bool:
    """Whether traffic slows vehicles of that profile: all but bicycles and walkers."""
    return mode_of(profile) not in UNPOWERED_KMH


def usual_speed(speeds: Iterable[tuple[str, float | None]]) -> float | None:
    """The first car's speed among profiles and speeds, else the first lorry's. A bicycle sets no van's."""
    given = [
        (mode_of(own), speed) for own, speed in speeds if speed and speed < math.inf and is_motorised(own)
    ]
    return min(given, key=lambda pair: pair[0] is Mode.LORRY, default=(None, None))[1]


def in_straight_lines(vehicle: Vehicle, speed: float | None, usual: float) -> Vehicle:
    """The vehicle at its own `speed`, in a problem whose speed is `usual`. Both are km/h."""
    mode = RoadProfile.of(vehicle).mode
    if not speed and mode in UNPOWERED_KMH:
        speed = UNPOWERED_KMH[mode] * vehicle.speed_factor
    return replace(vehicle, speed=speed, speed_factor=speed / usual) if speed else vehicle


def size_text(sizes: Iterable[float | None]) -> str:
    """A height, width and gross weight in words, without those that are not given."""
    forms = zip(("{:g} m high", "{:g} m wide", "{:g} t"), sizes, strict=False)
    return ", ".join(form.format(size) for form, size in forms if size)


@dataclass(frozen=True)
class RoadProfile:
    """All that decides which roads a vehicle takes. Each distinct one has a graph of its own."""

    mode: Mode = Mode.CAR
    size: tuple[float, ...] = ()
    """Height, width and gross weight. Empty for a plain car, a bicycle or a walker."""
    avoid: tuple[str, ...] = ()

    @classmethod
    def of(cls, vehicle: Vehicle, default: Mode = Mode.CAR, avoid: Iterable[str] = ()) -> RoadProfile:
        """A vehicle's profile. A lorry is taken to be of the largest usual size, unless it says otherwise."""
        is_heavy = (vehicle.gross_weight or 0) > HEAVIEST_CAR
        mode = mode_of(vehicle.profile) or (Mode.LORRY if is_heavy else default)
        usual = _USUAL_SIZES.get(mode, ())
        size = tuple(
            round(getattr(vehicle, name) or most, 2) for name, most in zip(SIZES, usual, strict=False)
        )
        if mode is Mode.CAR:
            size = tuple(map(max, size, usual))
            size = () if size == usual else size
        avoidable = ["ferry"] if mode in UNPOWERED_KMH else AVOIDABLE
        return cls(mode, size, tuple(kind for kind in avoidable if kind in tuple(avoid)))

    @property
    def key(self) -> str:
        """A name for folders and addresses, such as "car" or "lorry_3.8_2.55_18_toll"."""
        return "_".join([self.mode, *(f"{value:g}" for value in self.size), *self.avoid])

    @classmethod
    def from_key(cls, key: str) -> RoadProfile:
        if not (parts := _KEY.fullmatch(key)):
            raise InputError(f"{key!r} is no road profile.")
        size, avoid = (text.split("_")[1:] for text in (parts[2] or "", parts[3]))
        return cls(Mode(parts[1]), tuple(map(float, size)), tuple(avoid))

    def __str__(self) -> str:
        avoided = (f"no {AVOIDABLE[kind]}" for kind in self.avoid)
        details = ", ".join(filter(None, [size_text(self.size), *avoided]))
        return f"{self.mode} ({details})" if details else str(self.mode)
