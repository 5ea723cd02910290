"""Two lists that every team starts with. The shops and orders are made up; only the cities are real."""

from __future__ import annotations

import math
import random
from itertools import product

from solvers import Metric, Objective, Problem, Rules

_WINDOWS = ((7, 9), (7, 10), (8, 12), (9, 11), (10, 13), (11, 14), (0, math.inf))
_SHOPS = ("Bakery", "Café", "Grocer", "Deli", "Canteen", "Kiosk", "Bistro", "Hotel")
_SIGNS = ("Linden", "Corner", "Canal", "Market", "Garden", "Station", "Tower")
_REMARKS = ("Rear entrance", "Ring twice", "Collect empty crates", "No parking in front", "", "", "", "")
# A point in each built-up district: longitude, latitude.
_BERLIN = (
    (13.390, 52.525), (13.420, 52.540), (13.455, 52.515), (13.405, 52.495), (13.435, 52.478),
    (13.352, 52.486), (13.305, 52.510), (13.315, 52.490), (13.360, 52.550),
)  # fmt: skip
_MADRID = (
    (-3.700, 40.430), (-3.670, 40.435), (-3.700, 40.460), (-3.645, 40.440), (-3.655, 40.390),
    (-3.705, 40.385), (-3.740, 40.385), (-3.650, 40.470), (-3.715, 40.478), (-3.620, 40.428),
)  # fmt: skip


def sample_problems() -> list[Problem]:
    return [_city_round(), _couriers()]


def _scatter(
    districts: tuple[tuple[float, float], ...], count: int, rng: random.Random
) -> list[tuple[float, float]]:
    centres = (districts[index % len(districts)] for index in range(count))
    return [
        (round(x + 0.032 * (rng.random() - 0.5), 5), round(y + 0.02 * (rng.random() - 0.5), 5))
        for x, y in centres
    ]


def _city_round() -> Problem:
    # Only `random()` is promised to give the same numbers in every version of Python.
    rng, count = random.Random(7), 48
    names = sorted((f"{sign} {shop}" for sign, shop in product(_SIGNS, _SHOPS)), key=lambda _: rng.random())[
        :count
    ]
    windows = [_WINDOWS[int(rng.random() * len(_WINDOWS))] for _ in names]
    crates = [2 + int(rng.random() * 11) for _ in names]
    return Problem.create(
        name="Sample: morning deliveries in Berlin",
        ids=["000", *(f"{number:03}" for number in range(1, count + 1))],
        names=["Warehouse", *names],
        coords=[(13.3405, 52.5365), *_scatter(_BERLIN, count, rng)],
        metric=Metric.GREAT_CIRCLE,
        demand=[0, *crates],
        load_names=["crates"],
        service=[0, *(8 + load for load in crates)],
        ready=[390, *(60 * opens for opens, _ in windows)],
        due=[960, *(60 * closes for _, closes in windows)],
        rules=Rules(capacity=80, max_vehicles=6, max_duration=420, waiting_counts=True, speed=20 / 60),
        clock_times=True,
        extras={"Note": ["", *(_REMARKS[int(rng.random() * len(_REMARKS))] for _ in names)]},
    )


def _couriers() -> Problem:
    rng, count = random.Random(11), 60
    rules = Rules(
        capacity=40,
        max_duration=240,
        waiting_counts=True,
        open_routes=True,
        objective=Objective.VEHICLES,
        speed=15 / 60,
    )
    return Problem.create(
        name="Sample: one-way couriers in Madrid",
        ids=["HUB", *(f"L{number:02}" for number in range(1, count + 1))],
        names=["Parcel hub", *(f"Locker {number}" for number in range(1, count + 1))],
        coords=[(-3.6890, 40.4040), *_scatter(_MADRID, count, rng)],
        metric=Metric.GREAT_CIRCLE,
        demand=[0, *(1 + int(rng.random() * 6) for _ in range(count))],
        service=[0, *[6] * count],
        ready=[540, *[0] * count],
        rules=rules,
        clock_times=True,
    )
