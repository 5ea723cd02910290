"""Times as minutes from the first day's midnight, in one time zone."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.values.dates import parse_date
from solvers.io.spreadsheets.values.times import Time
from solvers.model.errors import InputError
from solvers.model.wording import MINUTES_A_DAY

LONGEST_NIGHT = 14 * 60  # a longer window that closes before it opens is more likely a typo
UNIX_SECONDS, _UNIX_MILLISECONDS, _UNIX_END = 9e8, 9e11, 9e9  # from 1998 on
SERIAL_DAYS = (36_526, 73_051)  # a spreadsheet's numbers for this century
SERIAL_DAY = dt.date(1899, 12, 30)
_MINUTES_IN = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "unix": 1 / 60, "days": float(MINUTES_A_DAY)}


@dataclass
class Timeline:
    zone: dt.tzinfo = dt.UTC
    date_order: str = "dmy"
    first_day: dt.date | None = None
    """The day that minutes count from. None if no time has a date, so some may mean after midnight."""
    is_one_of_several: bool = False
    """Whether the first day was chosen among others, which windows may reach into."""
    on_the_clock: bool = False
    overnight: set[tuple[float, float]] = field(default_factory=set)
    """The windows that were written as closing before they open."""

    def minutes(self, time: Time | None, unit: str) -> float:
        """A time in minutes from the first day's midnight, or NaN. `unit` is that of a bare number."""
        if time is None:
            return math.nan
        day, minutes = self.dated(time, unit)
        return minutes + (MINUTES_A_DAY * (day - self.first_day).days if day and self.first_day else 0)

    def dated(self, time: Time, unit: str) -> tuple[dt.date | None, float]:
        """The local day, if the time has one, and the minutes into it."""
        if time.is_clock:
            day = parse_date(time.date, self.date_order) if time.date else None
            if time.offset is None:
                return day, time.value
            midnight = dt.datetime.combine(day or self.first_day or dt.date.today(), dt.time(), dt.UTC)
            local_day, minutes = self._local(midnight.timestamp() + 60 * (time.value - time.offset))
            return day and local_day, minutes
        if unit == "unix" and time.value > UNIX_SECONDS:
            return self._local(time.value / (1000 if time.value > _UNIX_MILLISECONDS else 1))
        if unit == "days" and SERIAL_DAYS[0] <= time.value < SERIAL_DAYS[1]:
            return SERIAL_DAY + dt.timedelta(int(time.value)), _minutes(time.value % 1, unit)
        return None, _minutes(time.value, unit or "minutes")

    def _local(self, seconds: float) -> tuple[dt.date, float]:
        moment = dt.datetime.fromtimestamp(min(max(seconds, 0), _UNIX_END), self.zone)
        return moment.date(), 60 * moment.hour + moment.minute + moment.second / 60


def _minutes(value: float, unit: str) -> float:
    if unit == "hhmm":
        value = value / 100 if value >= 10_000 else value
        hours, minutes = divmod(round(value * 100) if value <= 24 else value, 100)
        return 60 * hours + minutes
    minutes = value * _MINUTES_IN[unit]
    return round(minutes * 60) / 60 if unit == "days" else minutes


def zone_named(name: str) -> dt.tzinfo:
    """The time zone with a name such as "Europe/Berlin" or "+01:00"."""
    try:
        if name.startswith(("+", "-")):
            return dt.datetime.strptime(name, "%z").tzinfo or dt.UTC
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"There is no time zone {quoted(name)}. Write it like Europe/Berlin.") from None
