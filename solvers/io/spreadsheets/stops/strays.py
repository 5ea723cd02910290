"""Single points that lie far from the rest."""

from __future__ import annotations

from itertools import compress

import numpy as np

from solvers.io.spreadsheets.choices import Choices
from solvers.io.spreadsheets.findings import Findings, Question
from solvers.io.spreadsheets.stops.geography import on_globe, strays
from solvers.io.spreadsheets.stops.stop_list import Stop, cite


def check_strays(
    depots: list[Stop], customers: list[Stop], geographic: bool, choices: Choices, findings: Findings
) -> list[Stop]:
    """The customers that stay. Points are swapped or left out only when the person says so."""
    placed = [stop for stop in (*depots, *customers) if stop.has_place]
    if not placed:
        return customers
    points = np.array([(stop.x, stop.y) for stop in placed])
    is_far, is_swapped = strays(points, geographic)
    far, swapped = list(compress(placed, is_far & ~is_swapped)), list(compress(placed, is_swapped))
    if swapped:
        findings.understood["swapped_points"] = choices.swapped_points or ""
        if choices.swapped_points is None:
            text = (
                f"Latitude and longitude seem to be swapped for {cite(swapped)}: that is far from all "
                "other stops."
            )
            findings.ask(
                Question(
                    "swapped_points", text, {"swap": "Swap them back", "keep": "They are right as they are"}
                )
            )
        elif choices.swapped_points == "swap":
            findings.note(f"Latitude and longitude were swapped back for {cite(swapped)}.")
            for stop in swapped:
                stop.x, stop.y = stop.y, stop.x
    if geographic:
        unanswered = is_swapped & (choices.swapped_points != "keep")
        for stop in compress(placed, ~on_globe(points) & ~unanswered):
            text = (
                f"latitude {stop.y:g}, longitude {stop.x:g} is not on the globe. Is a decimal mark missing?"
            )
            findings.fault(stop.source, text, stop.row)
            far = [other for other in far if other is not stop] if len(far) < 500 else []
    if not far:
        return customers
    findings.understood["far_points"] = choices.far_points or ""
    if choices.far_points is None:
        options = {"keep": "The position is right"} | (
            {} if set(far) <= set(depots) else {"skip": "Leave them out of the routes"}
        )
        findings.ask(
            Question("far_points", f"Far from all other stops: {cite(far)}. Is that right?", options)
        )
    elif choices.far_points == "skip" and (skipped := set(far) - set(depots)):
        findings.note(f"Left out, being far from all other stops: {cite([s for s in far if s in skipped])}.")
        return [stop for stop in customers if stop not in skipped]
    return customers
