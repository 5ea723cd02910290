"""When vehicles can leave, and on which side of midnight each window lies."""

from __future__ import annotations

import math
from collections.abc import Sequence

from solvers.io.spreadsheets.builder.columns import Span
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.values.timeline import LONGEST_NIGHT
from solvers.io.spreadsheets.values.times import parse_time
from solvers.model.errors import InputError
from solvers.model.vehicles import Window
from solvers.model.wording import MINUTES_A_DAY, moment, span

USUAL_START = 8 * 60.0
_NOON, _EVENING = 12 * 60, 16 * 60
Stops = Sequence[Stop]
Shifts = Sequence[Window]


def open_depots(depots: Stops, stops: Stops, shifts: Shifts, mapping: Mapping, on_the_clock: bool) -> None:
    """Set each depot's `ready`, and shift windows that are meant for after midnight to the next day."""
    chosen, findings = mapping.entries.choices.start, mapping.findings
    for depot in depots:
        depot.ready = _chosen_start(chosen) if chosen else depot.ready
    if on_the_clock and not mapping.timeline.first_day:
        _cross_midnight(depots, stops, shifts, mapping)
    usual = None
    for depot in depots:
        if math.isnan(depot.ready):
            if usual is None:
                usual = _usual_start(stops, shifts, on_the_clock, Findings() if depot.is_home else findings)
            depot.ready = usual
        if depot.is_depot and depot.service > 0:
            depot.loading = depot.service
            depot.ready += depot.service
            stay = f"The time at the depot {quoted(depot.label)}, {span(depot.service, True)},"
            findings.note(f"{stay} is for loading: vehicles leave from {moment(depot.ready, on_the_clock)}.")


def _chosen_start(chosen: str) -> float:
    time = parse_time(chosen.strip())
    if time is None or time.value < 0:
        raise InputError(f"The start of the day must be a time like 7:30, not {quoted(chosen)}.")
    return time.value * 60 if not time.is_clock and time.value <= 24 else time.value


def _usual_start(customers: Stops, shifts: Shifts, on_the_clock: bool, findings: Findings) -> float:
    starts = [opens for opens, _ in shifts if opens > -math.inf]
    if starts and len(starts) == len(shifts):
        return min(starts)
    # Where every stop opens at some time, each route leaves just in time for its first.
    if not on_the_clock or all(stop.ready > 0 for stop in customers):
        return 0.0
    bounds = [stop.ready - 60 for stop in customers if stop.ready > 0]
    bounds += [stop.due - 120 for stop in customers if stop.due > 0]
    start = max(0.0, min([USUAL_START, *starts, *bounds]))
    findings.note(f"The depot has no opening time, so vehicles leave from {moment(start, True)}.")
    return start


def _cross_midnight(depots: Stops, customers: Stops, shifts: Shifts, mapping: Mapping) -> None:
    timeline, findings = mapping.timeline, mapping.findings
    opening = min((depot.ready for depot in depots if depot.ready >= 0), default=math.nan)
    closing = max((depot.due for depot in depots if depot.due > 0), default=math.inf)
    first_shift = min((opens for opens, _ in shifts), default=math.nan)
    start = max((time for time in (opening, first_shift) if time >= 0), default=math.nan)
    end = min(closing, max((closes for _, closes in shifts), default=math.inf))
    spans = {window for stop in customers for window in stop.windows}
    if math.isnan(start):
        skips_afternoon = all(closes <= _NOON or opens >= _EVENING for opens, closes in spans)
        is_night = skips_afternoon and any(closes > MINUTES_A_DAY for _, closes in spans)
        start = _EVENING if is_night else min(USUAL_START, *(a - 60 for a, _ in spans if a > 0), math.inf)
    if math.isinf(end):
        end = start + (LONGEST_NIGHT + 6 * 60 if start >= _EVENING else LONGEST_NIGHT)

    def placed(window: Span) -> tuple[Span, ...]:
        opens, closes = window
        if closes < start and max(0.0, opens) + MINUTES_A_DAY < end:
            findings.note("Windows in the small hours belong to the night shift, after midnight.")
            return ((opens + MINUTES_A_DAY, closes + MINUTES_A_DAY),)
        if window in timeline.overnight and closes - MINUTES_A_DAY > start:
            this_morning = (0.0, closes - MINUTES_A_DAY)
            findings.note("A window that passes midnight is also open on the morning of the working day.")
            return (this_morning, window) if opens < end else (this_morning,)
        return (window,)

    moved = {window: found for window in spans if (found := placed(window)) != (window,)}
    for stop in customers if moved else ():
        if any(window in moved for window in stop.windows):
            stop.open_in(sorted(part for window in stop.windows for part in moved.get(window, (window,))))
