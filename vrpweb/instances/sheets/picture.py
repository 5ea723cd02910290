"""The points of a list or an instance, as static/js/routes/plot.js draws them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.urls import reverse

from solvers.model import Floats
from solvers.roads import LICENCE_URL


def picture(
    points: Floats, labels: Sequence[str], *, geographic: bool, sketched: bool, has_depot: bool = True
) -> dict[str, Any]:
    """The plot's data, with any depot first. `sketched` points stand for a matrix, and get no axes."""
    x, y = points.round(7).T.tolist()
    tiles = {"url": settings.TILE_URL, "credit": settings.TILE_ATTRIBUTION}
    if "OpenStreetMap" in settings.TILE_ATTRIBUTION:
        tiles["licence"] = LICENCE_URL
    return {
        "x": x,
        "y": y,
        "labels": labels,
        "hasDepot": has_depot,
        "geographic": geographic,
        "sketched": sketched,
        "tiles": tiles if geographic and settings.TILE_URL else None,
        "backdrop": reverse("maps:backdrop") if geographic else None,
    }
