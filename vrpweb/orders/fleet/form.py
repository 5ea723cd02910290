"""The one form for vehicles, in the upload's preview, on a day's page and on a vehicle's own.

Its inputs are the cells of a vehicles sheet, so that what is typed means what it would in a file.
Include `orders/_fleet_form.html` with a `fleet_form`, inside a form of the page's own.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from django.db import transaction
from django.http import QueryDict

from solvers import InputError
from solvers.io.spreadsheets import PROFILES, Role, load_name, vehicle_role
from vrpweb.accounts.models import Team, User
from vrpweb.orders.fleet import editing
from vrpweb.orders.fleet.fleets import planning_fleet, vehicles_of
from vrpweb.orders.fleet.rows import UNLIMITED, Row, capacity_header, completed, plain_number, row_of
from vrpweb.orders.loads import capacities_for, loads_of
from vrpweb.orders.models import Depot, Driver, Order, Vehicle

MOST_ROWS = 200
LONGEST_TEXT = 300
_MOST_COLUMNS = 60
_RECENT_ORDERS = 200
_USUAL_LOADS = ("kg", "m³", "pallets")
_CONVERTED: dict[Role | None, str] = {
    own: own.value for own in (Role.MAX_DISTANCE, Role.DISTANCE_COST, Role.SPEED)
}
_role_of = lru_cache(maxsize=1024)(vehicle_role)  # a day's page asks for every cell


class Column(NamedTuple):
    header: str
    label: str
    hint: str = ""
    options: Mapping[str, str] = {}
    suggests: str = ""
    """The id of the list that suggests values."""
    help: str = ""
    is_wide: bool = False


def _columns(unit: str) -> tuple[list[Column], list[Column]]:
    """The columns that are always shown after the capacities, and those under "More"."""
    in_unit, per = (f" ({unit})", unit) if unit else ("", "distance")
    returns = {"": "Return to the depot", "no": "Finish there"}
    return [
        Column("Count", "Vehicles", "As needed"),
        Column("Max duration (h)", "Longest shift (hours)", "No limit"),
        Column("Returns", "After the last stop", options=returns, is_wide=True),
    ], [
        Column("Driver", "Driver", suggests="fleet-drivers"),
        Column("Available", "In service", options={"": "Yes", "no": "No"}),
        Column("Start depot", "Starts at", "The depot", suggests="fleet-places"),
        Column("End depot", "Ends at", "Its start", suggests="fleet-places"),
        Column("Shift", "Shift", "Like 8:00-16:00"),
        Column("Day", "Only on", "Every day"),
        Column("Break (min)", "Break (min)", "None"),
        Column("Break window", "Break starts", "Mid-shift"),
        Column("Skills", "Skills", "Like: chilled; tail lift", is_wide=True),
        Column("Max driving (h)", "Most driving (hours)", "No limit"),
        Column(f"Max distance{in_unit}", f"Most distance{in_unit}", "No limit"),
        Column("Max stops", "Most stops", "No limit"),
        Column("Fixed cost", "Cost a day", "0"),
        Column(f"Cost per {per}", f"Cost per {per}", "1"),
        Column("Cost per hour", "Cost per hour", "0"),
        Column("Reload at", "Reloads at", "Never", suggests="fleet-places"),
        Column("Reload time (min)", "Minutes to reload", "The depot's"),
        Column("Max reloads", "Most reloads", "No limit"),
        Column("Speed factor", "Speed factor", "1"),
        Column("Profile", "Profile on roads", options={"": "Not said", **PROFILES}),
        Column("Height (m)", "Height (m)", "Like 3.8 or 12'6\""),
        Column("Width (m)", "Width (m)", "Like 2.5"),
        Column("Gross weight (t)", "Gross weight (t)", "Like 7.5"),
    ]


_SAME_AS = {Role.DEPOT: Role.START, Role.SHIFT_START: Role.SHIFT}


def _label(header: str) -> str:
    """A further column's label. A vehicle's other names are all kept as types."""
    return "Type, plate or ID" if header.rstrip(" 0123456789") == "Type" else header


class Cell(NamedTuple):
    column: Column
    value: str

    @property
    def options(self) -> Mapping[str, str]:
        own = self.column.options
        return {**own, self.value: self.value} if own and self.value not in own else own


class Block(NamedTuple):
    """One vehicle type on the form."""

    key: str
    name: Cell
    main: list[Cell]
    more: list[Cell]
    errors: list[str]

    @property
    def summary(self) -> str:
        cells = {cell.column.header: cell.value for cell in (*self.main, *self.more)}
        rooms = (cell for cell in self.main if cell.value and _role_of(cell.column.header) is Role.CAPACITY)
        parts = [
            f"{count}×" if (count := cells.get("Count", "")).isdigit() and count != "1" else "",
            ", ".join(f"{cell.value} {load_name(cell.column.header)}".strip() for cell in rooms),
            cells.get("Profile", ""),
            cells.get("Driver", ""),
            "out of service" if cells.get("Available") == "no" else "",
        ]
        return " · ".join(filter(None, parts))


@dataclass
class FleetForm:
    rows: Sequence[Row]
    capacities: Sequence[Column]
    unit: str = "km"
    places: Sequence[tuple[str, str]] = ()
    """The id and name of each depot."""
    drivers: Sequence[str] = ()
    further: Sequence[Column] = ()
    keys: Sequence[str] = ()
    errors: dict[int, list[str]] = field(default_factory=dict)
    """The messages about each row, by its index."""
    is_single: bool = False
    """Whether the form is one vehicle's own page."""

    @property
    def columns(self) -> tuple[Column, list[Column], list[Column]]:
        """The name's column, the main ones and the rest. A row's own header takes its role's place."""
        main, more = _columns(self.unit)
        usual = [Column("Name", "Name", is_wide=True), *self.capacities, *main, *more, *self.further]
        given, known = dict.fromkeys(h for row in self.rows for h in row), {column.header for column in usual}
        own = [header for header in given if header not in known]

        def placed(column: Column) -> Column:
            role = _role_of(column.header)
            if column.header not in given and role not in (None, Role.CAPACITY):
                for header in own:
                    if _SAME_AS.get(its := _role_of(header) or Role.EXTRA, its) is role:
                        own.remove(header)
                        return column._replace(header=header, label=header, options={})
            return column

        name, *rest = [*map(placed, usual)]
        shown = len(self.capacities) + len(main)
        return name, rest[:shown], [*rest[shown:], *(Column(header, _label(header)) for header in own)]

    @property
    def headers(self) -> list[str]:
        name, main, more = self.columns
        return [column.header for column in (name, *main, *more)]

    @property
    def blocks(self) -> list[Block]:
        """A block for each row, and last the empty one that "Add a vehicle" copies."""
        name, main, more = self.columns
        blocks = []
        for index, row in enumerate([*(self.rows or [{}]), {}]):
            texts = {
                header: cell if isinstance(cell, str) else plain_number(cell) for header, cell in row.items()
            }
            if texts.get("Available") == "yes":
                del texts["Available"]
            if texts and not texts.get(name.header):  # with no name, an empty count is "as needed"
                count = main[len(self.capacities)].header
                texts[count] = texts.get(count, "1").replace(UNLIMITED, "")
            first, second = ([Cell(own, texts.get(own.header, "")) for own in part] for part in (main, more))
            key, title = "".join(self.keys[index : index + 1]), Cell(name, texts.get(name.header, ""))
            blocks.append(Block(key, title, first, second, self.errors.get(index, [])))
        return blocks


def posted_rows(posted: QueryDict) -> list[tuple[str, Row]]:
    """The key and the filled cells of each block that was sent and is not empty."""
    headers, cells, keys = (
        [text.replace("\0", "").strip() for text in posted.getlist(f"fleet-{part}")]
        for part in ("header", "cell", "key")
    )
    if not 0 < len(headers) <= _MOST_COLUMNS or max(map(len, [*headers, *cells])) > LONGEST_TEXT:
        raise InputError(f"A vehicle has up to {_MOST_COLUMNS} fields, of up to {LONGEST_TEXT} characters.")
    count = next((header for header in headers if _role_of(header) is Role.COUNT), "Count")
    found = []
    for index, start in enumerate(range(0, len(cells), len(headers))):
        if row := {header: cell for header, cell in zip(headers, cells[start:], strict=False) if cell}:
            usual = {} if headers[0] in row else {count: UNLIMITED}
            found.append(("".join(keys[index : index + 1]), usual | row))
    check_rows(found)
    return list(zip((key for key, _ in found), completed([row for _, row in found]), strict=True))


def check_rows(rows: Sequence[object]) -> None:
    if len(rows) > MOST_ROWS:
        raise InputError(f"The form holds up to {MOST_ROWS} vehicle types. Keep more in a file.")


def _digest(row: Row) -> str:
    cells = sorted(
        (header, str(cell)) for header, cell in row.items() if (header, cell) != ("Available", "yes")
    )
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()[:16]


class TeamFleetForm(FleetForm):
    """The form for a team's vehicles: by default, those that plan its days.

    `loads` are those of the orders at hand, by default the latest. With `vehicle`, it is that one's alone.
    """

    def __init__(
        self, team: Team, loads: Sequence[str] | None = None, vehicle: Vehicle | None = None
    ) -> None:
        self.team, self.fleet = team, vehicle.fleet if vehicle else planning_fleet(team)
        others = list(vehicles_of(team, self.fleet)[:MOST_ROWS])
        vehicles = others if vehicle is None else [vehicle] if vehicle.pk else []
        if loads is None:
            recent = Order.objects.filter(team=team).order_by("-day").values_list("amounts", flat=True)
            loads = loads_of(recent[:_RECENT_ORDERS])
        own = dict.fromkeys(load for one in (*vehicles, *others) for load in one.capacities)
        shown = [*own, *(load for load in loads if load not in capacities_for(own, loads))] or [""]
        named = dict.fromkeys(filter(None, shown))
        rows = [one.cells if one.doubt else row_of(one, team.distance_unit) for one in vehicles]
        super().__init__(
            rows,
            [_capacity(load, is_only=len(shown) == 1) for load in shown],
            team.distance_unit,
            list(Depot.objects.filter(team=team).order_by("id").values_list("code", "name")[:MOST_ROWS]),
            list(Driver.objects.filter(team=team).order_by("name").values_list("name", flat=True)[:1000]),
            [_capacity(load, is_only=False) for load in _USUAL_LOADS if not capacities_for(named, [load])],
            [
                f"{one.pk}:{'' if one.doubt else _digest(row)}"
                for one, row in zip(vehicles, rows, strict=True)
            ],
            {index: [one.doubt] for index, one in enumerate(vehicles) if one.doubt},
            is_single=vehicle is not None,
        )
        self.shown = [str(one.pk) for one in vehicles]

    def save(self, posted: QueryDict, user: User) -> bool:
        """Store what was added, changed or removed. If it returns False, render the form again: it says why.

        Vehicles that were left as they were shown are not written, so a teammate's changes to them stay.
        """
        if "fleet-header" not in posted:
            return True
        self.errors, self.shown = {}, posted.getlist("fleet-shown")
        try:
            blocks = posted_rows(posted)
        except InputError as error:
            self.errors[0] = [str(error)]
            return False
        self.keys, self.rows = [key for key, _ in blocks], [row for _, row in blocks]
        if self.is_single and not blocks:
            self.errors[0] = ["Give the vehicle a name and say what it carries."]
            return False
        with transaction.atomic():
            Team.objects.select_for_update(no_key=True).get(pk=self.team.pk)
            known = {str(own.pk): own for own in vehicles_of(self.team, self.fleet)}
            for pk in (known.keys() & self.shown) - {key.partition(":")[0] for key in self.keys}:
                known.pop(pk).delete()
            for index, (key, row) in enumerate(blocks):
                pk, _, digest = key.partition(":")
                if digest != _digest(row):
                    new = Vehicle(team=self.team, created_by=user, fleet=self.fleet)
                    try:
                        self._save(known.get(pk, new), row)
                    except InputError as error:
                        self.errors[index] = [str(error)]
            transaction.set_rollback(bool(self.errors))
        return not self.errors

    def _save(self, vehicle: Vehicle, row: Row) -> None:
        if not (found := editing.read_rows(self.team, [row], self.unit).values):
            raise InputError("Give the vehicle a name and say what it carries.")
        shown = row_of(vehicle, self.unit) if vehicle.pk and not vehicle.doubt else {}
        # Figures in miles are shown rounded, so those that were left alone keep their exact values.
        exact = {
            name: getattr(vehicle, name)
            for header, cell in shown.items()
            if (name := _CONVERTED.get(_role_of(header))) and row.get(header) == cell
        }
        editing.fill(vehicle, {"driver": ""} | found[0] | exact)
        if vehicle.name == "Vehicle" and "Name" not in row and vehicles_of(self.team, self.fleet).exists():
            taken = set(vehicles_of(self.team, self.fleet).values_list("name", flat=True))
            vehicle.name = next(
                name for n in range(2, len(taken) + 3) if (name := f"Vehicle ({n})") not in taken
            )
        editing.save_vehicle(vehicle)


def _capacity(load: str, *, is_only: bool) -> Column:
    label = "A vehicle carries" if is_only else "Carries"
    return Column(capacity_header(load), f"{label} ({load})" if load else label, is_wide=is_only)
