"""Records' values as people read and type them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from solvers.io.spreadsheets import PROFILES, WEEKDAYS, mode_named
from solvers.model import amount, clock, moment, quantity, size_text, span

if TYPE_CHECKING:
    from vrpweb.orders.models import Vehicle


def windows_text(windows: Sequence[Sequence[float | None]]) -> str:
    """Windows as the spreadsheet reader takes them: "08:00-12:00; from 14:00"."""

    def window(opens: float | None, closes: float | None) -> str:
        if closes is None:
            return f"from {clock(opens or 0)}"
        return f"until {clock(closes)}" if opens is None else f"{clock(opens)}-{clock(closes)}"

    return "; ".join(window(*own) for own in windows)


def amounts_text(amounts: Mapping[str, float | None]) -> str:
    """Amounts or capacities, where None is no limit."""
    return ", ".join(
        f"unlimited {load}".strip() if n is None else quantity(n, load) for load, n in amounts.items()
    )


def days_text(days: Sequence[int | str]) -> str:
    return "; ".join(WEEKDAYS[day][:3] if isinstance(day, int) else day for day in days)


def profile_text(vehicle: Vehicle) -> str:
    """A vehicle's Profile as it is understood, with its size: "Lorry, 3.8 m high, 18 t"."""
    mode = mode_named(vehicle.profile)
    size = size_text((vehicle.height, vehicle.width, vehicle.gross_weight))
    return ", ".join(filter(None, [PROFILES[mode] if mode else vehicle.profile, size]))


def _break_text(break_: Mapping[str, Any]) -> str:
    length = f"{amount(break_['minutes'])} min" if break_.get("minutes") else ""
    return f"{length} {windows_text(break_.get('windows', ()))}".strip()


_BY_FIELD: dict[str, Callable[[Any], str]] = {
    "windows": windows_text,
    "capacities": amounts_text,
    "breaks": lambda breaks: "; ".join(map(_break_text, breaks)),
    "days_off": lambda spans: "; ".join(" to ".join(dict.fromkeys(span)) for span in spans),
    **dict.fromkeys(("in_service", "may_split"), lambda is_so: "yes" if is_so else "no"),
    "max_distance": lambda km: f"{amount(km)} km",
    "speed": lambda speed: f"{amount(speed)} km/h",
    **dict.fromkeys(("height", "width"), lambda metres: f"{amount(metres)} m"),
    "gross_weight": lambda tonnes: f"{amount(tonnes)} t",
    **dict.fromkeys(("days", "weekdays_off"), days_text),
    **dict.fromkeys(("shift_start", "shift_end"), lambda time: moment(time, True)),
    **dict.fromkeys(("max_duration", "max_driving"), lambda minutes: span(minutes, True)),
}


def field_text(name: str, value: Any) -> str:
    """The value of a record's field."""
    if name in _BY_FIELD and value is not None:
        return _BY_FIELD[name](value)
    if isinstance(value, dict):
        if all(isinstance(part, int | float) for part in value.values()):
            return amounts_text(value)
        return "; ".join(f"{title}: {text}" for title, text in value.items())
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, dt.date):
        return f"{value:%a} {value.day} {value:%b %Y}"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "as needed" * (name == "count") if value is None else str(value)
