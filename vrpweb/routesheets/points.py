"""A problem's places, as static/js/routes/plot.js draws and describes them."""

from __future__ import annotations

import math
from typing import Any

from django.urls import reverse

from solvers import Problem
from solvers.model import drawing_positions, load_units
from vrpweb.instances.sheets.picture import picture
from vrpweb.maps.streets import Streets
from vrpweb.routesheets.captions import caption


def points_of(problem: Problem, streets: Streets | None = None) -> dict[str, Any]:
    labels = [problem.label(node) for node in range(problem.size)]
    drawn = picture(
        drawing_positions(problem), labels, geographic=problem.geographic, sketched=problem.positions is None
    )
    drawn |= {
        "depots": problem.depots,
        "fleet": [
            {key: getattr(v, key) for key in ("name", "count", "start", "end", "profile")}
            for v in problem.fleet.kinds
        ],
        "loadNames": load_units(problem),
        "shipments": problem.shipments,
        "caption": caption(problem, streets),
        "onRoads": bool(streets),
    }
    if streets and streets.source:
        drawn["streets"] = f"{reverse('maps:streets')}?roads={streets.source.key}"
        for vehicle, profile in zip(drawn["fleet"], streets.profiles(problem), strict=True):
            vehicle["roads"] = profile.key
        drawn["doors"] = {
            profile: [own.get((lon, lat)) for lon, lat in drawing_positions(problem).tolist()]
            for profile, own in problem.doors.items()
        }
    if problem.delivers.any():
        drawn["demand"] = problem.deliveries.T.tolist()
    if problem.pickup is not None:
        drawn["pickup"] = problem.pickup.T.tolist()
    if problem.optional is not None and problem.prize is not None:
        drawn["optional"] = (problem.optional & ~problem.wanted).astype(int).tolist()
    if problem.has_windows:
        windows = (problem.windows_of(node) for node in range(problem.size))
        drawn["windows"] = [[[_finite(time) for time in window] for window in own] for own in windows]
        drawn["clock"] = problem.clock_times
    return drawn


def _finite(time: float) -> float | None:
    """The time, or None for infinity, which JSON lacks."""
    return time if math.isfinite(time) else None
