"""A team's column mappings, remembered for its next file."""

from __future__ import annotations

from typing import Any

from solvers.io.spreadsheets import Choices, Reading, recollected, to_remember
from vrpweb.accounts.models import Team, User
from vrpweb.instances.sheets.models import ColumnMapping

FLEET = "fleet"
"""In `ColumnMapping.vehicles`, the key of the vehicles' rows or of their fleet's name. In a draft's, it marks
that the fleet form has been sent."""
_MOST_RECALLED = 50


def remembered_answers(team: Team, kind: str = "") -> dict[str, str]:
    latest = (
        ColumnMapping.objects.filter(team=team, kind=kind)
        .order_by("-updated_at")
        .values_list("headers_digest", "columns")
    )
    return recollected(reversed(latest[:_MOST_RECALLED]))


def saved_mapping(team: Team, reading: Reading) -> ColumnMapping | None:
    return (
        ColumnMapping.objects.filter(
            team=team, kind="", headers_digest=reading.mapping.entries.layout
        ).first()
        if _is_headed(reading)
        else None
    )


def remember(team: Team, user: User, reading: Reading, choices: Choices, vehicles: dict[str, Any]) -> None:
    """Save the mapping for files with these headers.

    Earlier answers stay, as a rare status may come again.
    """
    if not _is_headed(reading) or not (orders := reading.mapping.orders):
        return
    depot, earlier = reading.records.depots[0], saved_mapping(team, reading)
    is_from_outside = depot.has_place and not depot.is_home and depot.source != orders.source
    place = (depot.y, depot.x) if reading.mapping.is_geographic else (depot.x, depot.y)
    is_reset = not choices.remembered
    values = {
        "created_by": user,
        "columns": (earlier.columns if earlier and not is_reset else {}) | to_remember(reading),
        "vehicles": {name: value for name, value in vehicles.items() if name not in ("name", "team_traffic")},
        "depot_at": ", ".join(f"{value:.10g}" for value in place) if is_from_outside else "",
    }
    ColumnMapping.objects.update_or_create(
        team=team, kind="", headers_digest=reading.mapping.entries.layout, defaults=values
    )


def _is_headed(reading: Reading) -> bool:
    """Whether the list has headers, without which one layout cannot be told from another."""
    return bool(reading.mapping.orders and any(column.header for column in reading.mapping.orders.columns))
