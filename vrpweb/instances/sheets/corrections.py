"""The preview's controls for the reader's choices, and what a submitted form does to those choices."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from django.http import QueryDict
from pydantic import ValidationError

from solvers.io.spreadsheets import (
    ALL_TOGETHER,
    COORDINATE_KINDS,
    DECIMAL_MARKS,
    DURATION_UNITS,
    ENCODINGS,
    HIDDEN_ROWS,
    MATRIX_UNITS,
    NO_MATRIX,
    PRIORITY_ORDERS,
    SEPARATORS,
    TIME_UNITS,
    Choices,
    Reading,
    Role,
    name_of,
)
from vrpweb.instances.sheets.fleets import posted_rows

# Row numbers, headers and ids mean something else once one of these changes.
_RESHAPING = ("sheet", "encoding", "separator", "header_row")
_BOUND_TO_SHAPE = (
    "columns",
    "skip_rows",
    "only",
    "depot",
    "coordinates",
    "swapped_points",
    "far_points",
    "time_unit",
)
_PLACE_ROLES = (Role.LATITUDE, Role.LONGITUDE, Role.X, Role.Y, Role.POINT)
_HEADER_ROWS = 15
_MOST_GROUPS = 100
_LABELS = {
    "sheet": "Sheet",
    "encoding": "Encoding",
    "separator": "Separator",
    "header_row": "Header",
    "decimal": "Decimal mark",
    "coordinates": "Coordinates",
    "time_unit": "Numbers in time windows",
    "swapped_points": "Points that seem swapped",
    "far_points": "Points far from the rest",
    "matrix_sheet": "Distances from",
    "matrix_unit": "The matrix is in",
    "duration_sheet": "Travel times from",
    "duration_unit": "The travel times are in",
    "hidden_rows": "Hidden rows",
    "priority_order": "Priorities",
}
_SINGLE = (*_LABELS, "depot", "depot_at")


class Control(NamedTuple):
    name: str
    label: str
    automatic: str  # what the reader does when nothing is chosen
    options: list[tuple[str, str]]
    chosen: str


def controls(reading: Reading, choices: Choices) -> list[Control]:
    """One for each thing that the reader worked out, or was told."""
    sources, understood = reading.sources, reading.findings.understood
    rows = [row.number for row in sources.main.grid.rows[:_HEADER_ROWS]] if sources else []
    matrices = [name_of(layout.square) for layout in sources.matrices if layout.square] if sources else []
    offered: dict[str, Mapping[str, str]] = {
        "sheet": {name: name for name in sources.sheet_names} if sources else {},
        "encoding": ENCODINGS,
        "separator": {name: name.capitalize() for name in SEPARATORS},
        "header_row": {"0": "No header"} | {str(row): f"Row {row}" for row in rows},
        "decimal": DECIMAL_MARKS,
        "coordinates": COORDINATE_KINDS,
        "time_unit": TIME_UNITS,
        "swapped_points": {"swap": "Swap them back", "keep": "Keep them as they are"},
        "far_points": {"keep": "Keep them", "skip": "Leave them out"},
        "matrix_sheet": {name: name for name in matrices} | {NO_MATRIX: "The coordinates"},
        "matrix_unit": MATRIX_UNITS,
        "duration_sheet": {name: name for name in matrices} | {NO_MATRIX: "The speed"},
        "duration_unit": DURATION_UNITS,
        "hidden_rows": HIDDEN_ROWS,
        "priority_order": PRIORITY_ORDERS,
    }
    found = []
    for name, label in _LABELS.items():
        value = getattr(choices, name)
        chosen = "" if value is None else str(value)
        if name in understood or chosen:
            used = offered[name].get(understood.get(name, ""), understood.get(name)) or "Not known"
            listed = {**offered[name], chosen: offered[name].get(chosen, chosen)} if chosen else offered[name]
            found.append(
                Control(name, label, "Work it out" if chosen else used, list(listed.items()), chosen)
            )
    for title in {**reading.plans, **choices.only}:
        chosen, groups = choices.only.get(title, ""), list(reading.plans.get(title, ()))[:_MOST_GROUPS]
        values = {value: value for value in (*groups, chosen) if value} | {ALL_TOGETHER: "All together"}
        found.append(Control(f"only:{title}", f"Rows by {title}", "Not chosen", list(values.items()), chosen))
    return found


def corrected(choices: Choices, posted: QueryDict) -> Choices:
    """Raises ValueError if the form is not one of ours."""
    if posted.get("action") == "reset":
        return Choices(fleet=choices.fleet)
    before = choices.model_dump(mode="json")
    after = before | {"columns": _columns(before["columns"], posted)}
    for name in _SINGLE:
        value = posted.get(f"answer-{name}") or posted.get(name)
        if value is not None:
            after[name] = value.replace("\0", "") or None
    only = before["only"] | _prefixed(posted, "only:") | _prefixed(posted, "answer-only:")
    after["only"] = {title: value for title, value in only.items() if value}
    if "fleet-header" in posted:
        after["fleet"] = posted_rows(posted)
    if "skip_rows" in posted:
        typed = re.findall(r"[0-9]{1,7}", " ".join([posted.get("skip_rows", ""), *posted.getlist("skip")]))
        after["skip_rows"] = sorted({int(number) for number in typed})

    def changed(name: str) -> bool:
        return str(after[name]) != str(before[name])

    if changed("depot") and after["depot"]:
        after["depot_at"] = None
    elif changed("depot_at") and after["depot_at"]:
        after["depot"] = None
    if any(
        role in _PLACE_ROLES and before["columns"].get(title) != role
        for title, role in after["columns"].items()
    ):
        after["coordinates"] = None
    if any(map(changed, _RESHAPING)):
        after = {name: value for name, value in after.items() if name not in _BOUND_TO_SHAPE}
        if changed("sheet"):
            after["header_row"] = None
    try:
        return Choices.model_validate(after)
    except ValidationError as error:
        raise ValueError(f"{error.errors()[0]['loc'][0]} has a value that is not offered") from None


def _prefixed(posted: QueryDict, prefix: str) -> dict[str, str]:
    names = (name for name in posted if name.startswith(prefix))
    return {
        name.removeprefix(prefix).replace("\0", ""): str(posted[name]).replace("\0", "") for name in names
    }


def _columns(chosen: dict[str, Any], posted: QueryDict) -> dict[str, Any]:
    """Only what the person changed becomes a choice, so the rest stays the reader's to work out."""
    shown = list(zip(posted.getlist("column"), posted.getlist("was"), posted.getlist("role"), strict=False))
    changes = {title: role for title, was, role in shown if role != was}
    # A chosen column ends the search for more of its role, so those that had the role are kept by name.
    several = {role for role in Role if role.is_read and not role.takes_one_column} & set(changes.values())
    changes = {title: role for title, _, role in shown if role in several} | changes
    changes |= {title: role for role, title in _prefixed(posted, "answer-column:").items() if title}
    changes |= _prefixed(posted, "answer-role:")
    taken = set(changes.values()) - {Role.EXTRA, Role.IGNORE}
    kept = {title: role for title, role in chosen.items() if role not in taken}
    return kept | {title.replace("\0", ""): role for title, role in changes.items()}
