"""What a person can tell the reader. Anything left unset is worked out from the file, or asked."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated, Literal, NamedTuple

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
    ADDRESS = "address"
    STREET = "street"
    HOUSE_NUMBER = "house_number"
    POSTCODE = "postcode"
    TOWN = "town"
    LOCATION = "location"
    DEMAND = "demand"
    PICKUP = "pickup"
    TYPE = "type"
    SHIPMENT = "shipment"
    READY = "from"
    DUE = "until"
    WINDOW = "window"
    SERVICE = "service"
    SETUP = "setup"
    RELEASE = "release"
    SKILLS = "skills"
    ALLOWED = "allowed"
    DEPOT = "depot"
    OPTIONAL = "optional"
    REQUIRED = "required"
    PRIZE = "prize"
    PRIORITY = "priority"
    STATUS = "status"
    PLAN = "plan"
    ROUTE = "route"
    SEQUENCE = "sequence"
    EXTRA = "extra"
    IGNORE = "ignore"

    @property
    def label(self) -> str:
        return _ROLE_LABELS.get(self, self.value.capitalize())

    @property
    def is_read(self) -> bool:
        return self not in (Role.EXTRA, Role.IGNORE)

    @property
    def takes_one_column(self) -> bool:
        return self.is_read and self not in _IN_SEVERAL_COLUMNS


_IN_SEVERAL_COLUMNS = frozenset(
    Role(name) for name in ("demand", "pickup", "type", "from", "until", "window", "skills", "status", "plan")
)
_ROLE_LABELS = {
    Role.ID: "ID",
    Role.POINT: "Both coordinates",
    Role.ADDRESS: "Whole address",
    Role.HOUSE_NUMBER: "House number",
    Role.LOCATION: "Key of the place",
    Role.PICKUP: "Amount to pick up",
    Role.TYPE: "Depot, delivery or pickup",
    Role.SHIPMENT: "Pairs a pickup with its drop",
    Role.READY: "Open from",
    Role.DUE: "Open until",
    Role.WINDOW: "Time window",
    Role.SERVICE: "Time at the stop",
    Role.SETUP: "Set-up time",
    Role.RELEASE: "Goods ready at",
    Role.SKILLS: "Skills needed",
    Role.ALLOWED: "Vehicles allowed",
    Role.DEPOT: "Served from depot",
    Role.OPTIONAL: "May be left out",
    Role.REQUIRED: "Must be served",
    Role.PRIZE: "Prize for serving",
    Role.STATUS: "Order status",
    Role.PLAN: "Day or plan",
    Role.ROUTE: "Current vehicle",
    Role.SEQUENCE: "Current order",
    Role.EXTRA: "Extra detail",
    Role.IGNORE: "Leave out",
}

CoordinateKind = Literal["latlon", "lonlat", "plane"]
TimeUnit = Literal["minutes", "hours", "hhmm", "seconds", "days", "unix"]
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
    "unix": "Unix times (seconds since 1970)",
}
MATRIX_UNITS = {
    "km": "Kilometres",
    "m": "Metres",
    "mi": "Miles",
    "min": "Minutes of travel",
    "s": "Seconds of travel",
    "h": "Hours of travel",
}
DURATION_UNITS = {unit: MATRIX_UNITS[unit] for unit in ("min", "s", "h")}
HIDDEN_ROWS = {"skip": "Leave them out", "keep": "Plan them too"}
PRIORITY_ORDERS = {"lowest": "1 is the most important", "highest": "The highest number is the most important"}
NO_MATRIX = "none"
ALL_TOGETHER = "*"

Capacity = Annotated[float, Field(gt=0)] | None


class Choices(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    sheet: str | None = None
    encoding: str | None = None
    separator: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    header_row: int | None = Field(default=None, ge=0)
    """Counted from 1, as a spreadsheet does; 0 for a list without a header."""
    skip_rows: tuple[int, ...] = ()
    hidden_rows: Literal["skip", "keep"] | None = None
    only: dict[str, str] = {}
    """For a column, by header or letter, the value whose rows are planned; "*" plans them all together."""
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
    duration_sheet: str | None = None
    """The sheet with travel times to go with the distances, or "none"."""
    duration_unit: Literal["min", "s", "h"] | None = None
    priority_order: Literal["lowest", "highest"] | None = None
    """Which number is the most important."""
    capacity: tuple[Capacity, ...] | dict[str, Capacity] = ()
    """For each load column, from left to right or by header. None is no limit."""
    fleet: tuple[dict[str, str | float], ...] = Field(default=(), max_length=1000)
    """The rows of a vehicles sheet, each by header. They replace any such sheet."""
    speed: float | None = Field(default=None, gt=1e-6, le=1e12)
    """Kilometres, or the file's own distance units, in an hour."""
    service: float | None = Field(default=None, ge=0, le=1e9)
    """Minutes at each stop for which the file gives none."""
    start: str | None = None
    """When vehicles may leave the depot, such as "7:30"."""
