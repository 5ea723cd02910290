"""What a person can tell the reader. Anything left unset is worked out from the file, or asked."""

from __future__ import annotations

from enum import StrEnum
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field


class Upload(NamedTuple):
    data: bytes
    filename: str


class Role(StrEnum):
    """What a column holds."""

    ID = "id"
    NAME = "name"
    LATITUDE = "latitude"
    LONGITUDE = "longitude"
    POINT = "point"
    X = "x"
    Y = "y"
    DEMAND = "demand"
    READY = "from"
    DUE = "until"
    WINDOW = "window"
    SERVICE = "service"
    TYPE = "type"
    EXTRA = "extra"
    IGNORE = "ignore"

    @property
    def label(self) -> str:
        return _ROLE_LABELS.get(self, self.value.capitalize())

    @property
    def takes_one_column(self) -> bool:
        return self not in (Role.EXTRA, Role.IGNORE)


_ROLE_LABELS = {
    Role.ID: "ID",
    Role.POINT: "Both coordinates",
    Role.READY: "Open from",
    Role.DUE: "Open until",
    Role.WINDOW: "Time window",
    Role.SERVICE: "Time at the stop",
    Role.TYPE: "Marks the depot",
    Role.EXTRA: "Extra detail",
    Role.IGNORE: "Leave out",
}

CoordinateKind = Literal["latlon", "lonlat", "plane"]
TimeUnit = Literal["minutes", "hours", "hhmm", "seconds", "days"]
MatrixUnit = Literal["km", "m", "mi", "min", "s", "h"]

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
COORDINATE_KINDS = {
    "latlon": "Latitude, then longitude",
    "lonlat": "Longitude, then latitude",
    "plane": "X and Y on a plane",
}
DECIMAL_MARKS = {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"}
TIME_UNITS = {
    "minutes": "Minutes (510 is 08:30)",
    "hours": "Hours (8.5 is 08:30)",
    "hhmm": "Hours and minutes (830 or 8.30 is 08:30)",
    "seconds": "Seconds (30600 is 08:30)",
    "days": "Parts of a day (0.5 is noon)",
}
MATRIX_UNITS = {
    "km": "Kilometres",
    "m": "Metres",
    "mi": "Miles",
    "min": "Minutes of travel",
    "s": "Seconds of travel",
    "h": "Hours of travel",
}
NO_MATRIX = "none"


class Choices(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    sheet: str | None = None
    encoding: str | None = None
    separator: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    header_row: int | None = Field(default=None, ge=0)
    """Counted from 1, as a spreadsheet does; 0 for a list without a header."""
    skip_rows: tuple[int, ...] = ()
    columns: dict[str, Role] = {}
    """By header or by letter."""
    remembered: dict[str, Role] = {}
    """Choices made for earlier files, by header. They apply where the header and the values fit."""
    coordinates: CoordinateKind | None = None
    """What the two coordinates are, from left to right."""
    swapped_points: Literal["swap", "keep"] | None = None
    far_points: Literal["keep", "skip"] | None = None
    time_unit: TimeUnit | None = None
    """Of time windows written as bare numbers."""
    depot: str | None = None
    """An id, a name, or "row 7"."""
    depot_at: str | None = None
    """A depot that is not in the file: "latitude, longitude" or "x, y"."""
    matrix_sheet: str | None = None
    """The sheet with the matrix, or "none" to measure from the coordinates."""
    matrix_unit: MatrixUnit | None = None
    speed: float | None = Field(default=None, gt=1e-6, le=1e12)
    """Kilometres, or the file's own distance units, in an hour."""
    service: float | None = Field(default=None, ge=0, le=1e9)
    """Minutes at each stop for which the file gives none."""
    start: str | None = None
    """When vehicles may leave the depot, such as "7:30"."""
