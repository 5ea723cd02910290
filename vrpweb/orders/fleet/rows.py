"""Vehicles as the rows of a sheet, which the fleet form shows and the spreadsheet reader reads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from solvers.io.spreadsheets import factor, numeral
from vrpweb.orders.fleet.roster import NOWHERE
from vrpweb.orders.models import Vehicle
from vrpweb.orders.wording import days_text, windows_text

Row = dict[str, Any]
"""A row's cells by header."""
UNLIMITED = "unlimited"


def plain_number(value: float) -> str:
    """A number as text that reads only one way: 1.125 becomes 1.1250."""
    found = numeral(text := f"{value:.15g}")
    return text + "0" * bool(found and found.is_ambiguous)


def clock(minutes: float) -> str:
    return "{}:{:02}".format(*divmod(round(minutes), 60))


def capacity_header(load: str) -> str:
    return f"Capacity ({load})" if load else "Capacity"


def _shift(vehicle: Vehicle) -> str:
    ends = [vehicle.shift_start, vehicle.shift_end]
    return "" if ends == [None, None] else windows_text([ends])


def _hours(minutes: float | None) -> str | None:
    return None if minutes is None else clock(minutes).removesuffix(":00")


def row_of(vehicle: Vehicle, unit: str = "km") -> Row:
    """A vehicle's fields as cells, with distances in `unit`."""

    def per_unit(value: float | None, power: int = 1) -> float | None:
        exact = value and round(value * factor("km", unit) ** power, 6)
        if not exact or unit == "km" or exact == round(exact, 3):
            return exact
        return round(exact, 2 if exact >= 0.1 else 4)  # converted, and not typed so

    cells: Row = {
        "Name": vehicle.name,
        **{
            capacity_header(load): UNLIMITED if room is None else room
            for load, room in vehicle.capacities.items()
        },
        "Count": UNLIMITED if vehicle.count is None else vehicle.count,
        "Max duration (h)": _hours(vehicle.max_duration),
        "Returns": "no" if vehicle.end == NOWHERE else "",
        "Driver": vehicle.driver and vehicle.driver.name,
        "Available": "" if vehicle.in_service else "no",
        "Day": days_text(vehicle.days),
        "Start depot": "first stop" if vehicle.start == NOWHERE else vehicle.start,
        "End depot": "" if vehicle.end == NOWHERE else vehicle.end,
        "Shift": _shift(vehicle),
        "Skills": "; ".join(vehicle.skills),
        "Max driving (h)": _hours(vehicle.max_driving),
        f"Max distance ({unit})": per_unit(vehicle.max_distance),
        "Max stops": vehicle.max_stops,
        "Fixed cost": vehicle.fixed_cost or None,
        f"Cost per {unit}": per_unit(vehicle.distance_cost, -1),
        "Cost per hour": vehicle.duty_cost or None,
        "Cost per hour driven": vehicle.driving_cost or None,
        "Cost per hour at stops": vehicle.service_cost or None,
        "Reload at": "; ".join(vehicle.reload_at),
        "Reload time (min)": vehicle.reload_time,
        "Max reloads": vehicle.max_reloads,
        f"Speed ({unit}/h)": per_unit(vehicle.speed),
        "Speed factor": vehicle.speed_factor,
        "Profile": vehicle.profile,
        "Height (m)": vehicle.height,
        "Width (m)": vehicle.width,
        "Gross weight (t)": vehicle.gross_weight,
    }
    for number, break_ in enumerate(vehicle.breaks, 1):
        name = "Break" if number == 1 else f"Break {number}"
        cells[f"{name} (min)"] = break_.get("minutes")
        cells[f"{name} window"] = windows_text(break_.get("windows", ()))
        cells[f"{name} after (h)"] = _hours(break_.get("after"))
    cells |= {"Type" if n == 1 else f"Type {n}": label for n, label in enumerate(vehicle.labels, 1)}
    filled = ((header, cell) for header, cell in cells.items() if cell not in (None, ""))
    return {header: cell if isinstance(cell, str) else plain_number(cell) for header, cell in filled}


def completed(rows: Sequence[Mapping[str, Any]]) -> list[Row]:
    """The rows with the cells filled in that would be misread if they were empty beside the others'."""
    headers = {
        header for row in rows for header, cell in row.items() if (header, cell) == ("Available", "no")
    }
    return [dict.fromkeys(headers, "yes") | dict(row) for row in rows]


def is_same(rows: Sequence[Row], others: Sequence[Row]) -> bool:
    """Whether rows say the same, though one has been through the form, which sends every cell as text."""

    def texts(row: Row) -> Row:
        return {
            h: cell if isinstance(cell, str) else plain_number(cell) for h, cell in row.items() if cell != ""
        }

    return [*map(texts, rows)] == [*map(texts, others)]
