"""The fleet form in the preview, and a file's vehicles as its rows.

While it holds one unnamed vehicle with only its main fields, those are rules of `VehiclesForm`, and the
problem stays a classic one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from solvers.io.spreadsheets import (
    NONE,
    TYPED,
    ColumnMap,
    Kind,
    Reading,
    Role,
    match_loads,
    numeral,
    role_labels,
    vehicle_role,
)
from vrpweb.accounts.measures import active
from vrpweb.instances.sheets.forms import VehiclesForm, capacity_fields
from vrpweb.orders.fleet.form import Column, FleetForm
from vrpweb.orders.fleet.rows import UNLIMITED, Row, plain_number

_TITLES = role_labels(Kind.VEHICLES) | {Role.DUTY_COST: "Cost per hour", Role.BREAK: "Break (min)"}
_RULES = {"Count": "max_vehicles", "Max duration (h)": "shift", "Returns": "ending"}


def _capacity_headers(reading: Reading) -> list[str]:
    loads = reading.mapping.loads
    return (
        [f"Capacity: {loads.name(i)}" for i in range(len(loads.titles))] if loads.titles[1:] else ["Capacity"]
    )


def rule_names(reading: Reading) -> dict[str, str]:
    """The field of `VehiclesForm` for each of the fleet form's main headers."""
    return dict(zip(_capacity_headers(reading), capacity_fields(reading), strict=True)) | _RULES


def row_of_rules(form: VehiclesForm, reading: Reading) -> Row:
    cells = {header: form.data.get(name, "") for header, name in rule_names(reading).items()}
    cells["Returns"] = "no" if cells["Returns"] == "open" else ""
    row = {header: cell for header, cell in cells.items() if cell}
    return row and {"Count": UNLIMITED} | row


def rules_of_row(row: Row, names: Mapping[str, str]) -> dict[str, str]:
    """The reverse of `row_of_rules`, with an empty value for each rule that the row leaves open."""
    values = {name: row.get(header, "") for header, name in names.items()}
    count, ending = (
        values.get("max_vehicles", "").replace(UNLIMITED, ""),
        "open" if values.get("ending") else "",
    )
    return values | {"max_vehicles": count, "ending": ending}


def fleet_form(rows: Sequence[Row], form: VehiclesForm, reading: Reading) -> FleetForm:
    """The form for these rows, or without any for the rules that hold for every vehicle."""
    loads, headers, errors = reading.mapping.loads, _capacity_headers(reading), dict[int, list[str]]()
    own = [h for h in dict.fromkeys(h for row in rows for h in row) if vehicle_role(h) is Role.CAPACITY]
    matched = {
        index: h for h, (index, _) in zip(own, match_loads(own, loads.titles, loads.main), strict=True)
    }
    capacities = []
    for index, (header, name) in enumerate(zip(headers, capacity_fields(reading), strict=True)):
        label = f"Max {loads.name(index)}" if headers[1:] else "A vehicle carries"
        if (given := matched.get(index, header)) != header:
            label = given
        if rows or name in form.fields:
            about = "" if rows else str(form.fields[name].help_text)
            capacities.append(Column(given, label, help=about, is_wide=not headers[1:]))
    for fault in reading.findings.faults:
        if fault.source == TYPED and fault.row:
            errors.setdefault(fault.row - 1, []).append(fault.text)
    for name in () if rows else rule_names(reading).values():
        errors.setdefault(0, []).extend(
            f"{form.fields[name].label}: {e}" for e in form.errors.get(name, ()) if name in form.fields
        )
    unit = active().for_unit(stored).unit if (stored := reading.mapping.distance_unit) in ("km", "mi") else ""
    depots = [(depot.id, depot.name) for depot in reading.records.depots if not depot.is_home]
    return FleetForm(rows or [row_of_rules(form, reading)], capacities, unit, depots, errors=errors)


def rows_of_file(reading: Reading) -> list[dict[str, str | float]]:
    """A file's vehicles as rows that mean the same without it: with our own headers, and plain numbers."""
    if (table := reading.mapping.vehicles) is None:
        return []
    told = {e.path[1] for e in reading.mapping.entries if e.path[1:] and e.state in ("chosen", "remembered")}
    columns: dict[str, list[str]] = {}
    profiles = [table.profiles.get(number, "") for number in table.row_numbers]  # those that were asked for
    for column in table.columns:
        title, cells = column.title, [_plain(text, column.mark) for text in column.texts()]
        if column.address in told:
            if column.role in (Role.EXTRA, Role.STATUS, Role.PLAN):
                continue  # they set no rule, or have done their work
            title = _own_title(column, has_several_loads=len(reading.mapping.loads.titles) > 1)
            if column.role in (Role.SKILL, Role.RETURNS, Role.PROFILE):
                cells = column.meanings()
        if column.role is Role.PROFILE:
            cells = [
                asked or ("" if own == NONE else own) for asked, own in zip(profiles, cells, strict=True)
            ]
        columns[column.title if title in columns else title] = cells
    if any(profiles) and not table.first(Role.PROFILE):
        columns[_TITLES[Role.PROFILE]] = profiles
    rows = (zip(columns, cells, strict=True) for cells in zip(*columns.values(), strict=True))
    return [{title: cell for title, cell in row if cell} for row in rows]


def _own_title(column: ColumnMap, *, has_several_loads: bool) -> str:
    if column.role is Role.SKILL:
        return column.title
    subject = column.match if column.role is Role.CAPACITY and has_several_loads else ""
    unit = column.unit.replace("none", "")
    name = _TITLES[column.role].removesuffix(" (min)") if unit else _TITLES[column.role]
    return " ".join(filter(None, [name, subject, unit and f"({unit})"]))


def _plain(text: str, mark: str) -> str:
    found = numeral(text)
    return f"{plain_number(found.under(mark))} {found.unit}".strip() if found and found.is_ambiguous else text
