"""Which stops the vehicles leave from."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from solvers.io.spreadsheets.cells.points import parse_pair
from solvers.io.spreadsheets.cells.terms import words_of
from solvers.io.spreadsheets.cells.vocabulary import DEPOT, DEPOT_ALIAS
from solvers.io.spreadsheets.choices import Choices
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.stops.stop_list import THE_DEPOT, Stop, StopList, cite
from solvers.model.wording import amount

_MOST_OPTIONS = 30


def typed_depot(text: str, listed: StopList, findings: Findings, may_locate: bool = False) -> Stop | None:
    pair = parse_pair(text.strip())
    if pair is None and may_locate and listed.geographic:
        return Stop("Depot", is_depot=True, source="The depot's position", address=text.strip())
    if pair is None or not listed.kind:
        example = (
            "latitude and longitude, like 52.5163, 13.3777" if listed.geographic else "x and y, like 40, 50"
        )
        cure = (
            f"Write {example}." if listed.kind else "The list has no coordinates, so choose one of its rows."
        )
        findings.ask(Question("depot", f"{quoted(text)} cannot be the depot's position. {cure}"))
        return None
    x, y = (pair.second, pair.first) if listed.geographic and pair.order != "lonlat" else pair[:2]
    return Stop("Depot", x=x, y=y, is_depot=True, source="The depot's position")


def mark_depots_by_name(stops: Sequence[Stop]) -> None:
    """ "Depot" is one. "Home Depot" is one only if nothing is delivered to it, while others get something."""
    has_demands = any(stop.has_load for stop in stops)
    marked = []
    for position, stop in enumerate(stops):
        # Reading every name of a long list costs more than all its numbers.
        if len(stops) > 2000 and position > 50 and (stop.has_load or not has_demands):
            continue
        texts = [text for text in {stop.id, stop.name} if not text.isdigit()]
        if has_demands and not stop.has_load:
            is_depot = any(DEPOT.occur_in(text) or DEPOT_ALIAS.match(text) for text in texts)
        elif has_demands:
            is_depot = any(
                text.casefold() == "depot" or (position == 0 and stop.id == "0" and DEPOT.occur_in(text))
                for text in texts
            )
        else:
            is_depot = any(
                DEPOT.match(text)
                or (position == 0 and DEPOT.occur_in(text))
                or re.match(r"(?i)depot\b", text)
                for text in texts
            )
        if is_depot:
            marked.append(stop)
    if 2 * len(marked) <= len(stops):
        for stop in marked:
            stop.is_depot = True


def settle_depots(
    stops: Sequence[Stop], typed: Stop | None, bases: Sequence[Stop], choices: Choices, findings: Findings
) -> tuple[list[Stop], list[Stop]]:
    """The depots, or none with a question; and the customers. `bases` are those that vehicles name."""
    marked = _each_once([stop for stop in stops if stop.is_depot and not stop.is_home], bases)
    depots = marked
    if choices.depot_at:
        depots = [typed] if typed else []
    elif choices.depot:
        depots = list(filter(None, [_named(choices.depot, [*marked, *stops], findings)]))
    elif len(marked) > 1:
        findings.note(f"There are {len(marked)} depots: {cite(marked)}.")
    elif marked:
        elsewhere = f" of {marked[0].source}" if marked[0].source != stops[-1].source else ""
        findings.note(f"The depot is {marked[0].cited}{elsewhere}.")
    elif not bases or THE_DEPOT in bases:
        depots = list(filter(None, [_unmarked_depot([stop for stop in stops if not stop.is_home], findings)]))
    if depots and (others := [stop for stop in marked if stop not in depots and stop not in bases]):
        findings.note(
            f"Routes are planned from one depot, {quoted(depots[0].label)}. Left out: {cite(others)}."
        )
    if depots or (bases and THE_DEPOT not in bases and not (choices.depot or choices.depot_at)):
        depots = [*depots, *(stop for stop in bases if stop is not THE_DEPOT and stop not in depots)]
    for depot in depots:
        if depot.demand > 0:
            findings.warn(
                f"The depot's row has a demand of {amount(depot.demand)}, which is not delivered. "
                "If that is what a vehicle carries, give it as the capacity."
            )
        if depot.demand > 0 and depot.due < math.inf and not depot.is_depot:
            findings.warn(
                f"The window of {depot.cited} is now the working day. If it is only that customer's, "
                "give the depot as a position instead."
            )
    chosen = set(depots)
    return depots, [stop for stop in stops if stop not in chosen and not stop.is_depot]


def _each_once(depots: Sequence[Stop], bases: Sequence[Stop]) -> list[Stop]:
    """Some lists repeat the depot at their end, or on a sheet of depots."""
    first: dict[object, Stop] = {}
    for stop in depots:
        first.setdefault((stop.x, stop.y) if stop.has_place else stop.address or stop.label, stop)
    return [stop for stop in depots if stop in first.values() or stop in bases]


def _unmarked_depot(stops: Sequence[Stop], findings: Findings) -> Stop | None:
    empty = [stop for stop in stops if not stop.has_load]
    first = stops[0]
    if empty[:1] == [first] and 2 * len(empty) <= len(stops):
        findings.note(f"The depot is {first.cited}: it comes first and has no demand.")
        return first
    if first.id == "0" and (math.isnan(first.demand) or first.demand == 0) and first.matrix_row is None:
        findings.note(f"The depot is {first.cited}: it comes first and is numbered 0.")
        return first
    options = (
        {_reference(stop, stops): f"{stop.label}, which has no demand" for stop in empty}
        if len(empty) <= 3 < len(stops)
        else {}
    )
    findings.ask(Question("depot", "No row is marked as the depot. Where do the vehicles start?", options))
    return None


def _reference(stop: Stop, among: Sequence[Stop]) -> str:
    return stop.id if sum(other.id == stop.id for other in among) == 1 else f"row {stop.row}"


def _named(reference: str, stops: Sequence[Stop], findings: Findings) -> Stop | None:
    wanted, plain = reference.strip().casefold(), words_of(reference)
    for matches in (
        (stop for stop in stops if stop.id == reference),
        (
            stop
            for stop in stops
            if wanted in (stop.id.casefold(), stop.name.casefold(), stop.label.casefold())
        ),
        # "Izmir" for "İZMİR"
        (stop for stop in stops if plain and plain in (words_of(stop.id), words_of(stop.name))),
        (stop for stop in stops if wanted == f"row {stop.row}"),
    ):
        found = list(dict.fromkeys(matches))
        found = [stop for stop in found if stop.is_depot] or found
        if len(found) == 1:
            return found[0]
        if found:
            options = {f"row {stop.row}": stop.cited for stop in found[:_MOST_OPTIONS]}
            findings.ask(
                Question(
                    "depot",
                    f"Several rows are called {quoted(reference)}. Which is the depot?",
                    options,
                    True,
                )
            )
            return None
    text = f"No row has the id or name {quoted(reference)}. There are {cite(list(dict.fromkeys(stops)), 3)}."
    findings.ask(Question("depot", text, affects_totals=True))
    return None
