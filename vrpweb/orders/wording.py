"""Records' values as people read and type them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from solvers.model import amount


def windows_text(windows: Sequence[Sequence[float | None]]) -> str:
    """Windows as the spreadsheet reader takes them: "08:00-12:00; from 14:00"."""

    def clock(minutes: float) -> str:
        return "{:02}:{:02}".format(*divmod(round(minutes), 60))

    def window(opens: float | None, closes: float | None) -> str:
        if closes is None:
            return f"from {clock(opens or 0)}"
        return f"until {clock(closes)}" if opens is None else f"{clock(opens)}-{clock(closes)}"

    return "; ".join(window(*own) for own in windows)


def amounts_text(amounts: Mapping[str, float]) -> str:
    return ", ".join(f"{amount(value)} {load}".strip() for load, value in amounts.items())


def field_text(name: str, value: Any) -> str:
    """The value of a record's field."""
    if name == "windows":
        return windows_text(value)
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
    return "" if value is None else str(value)
