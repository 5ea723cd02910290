"""A table's rows as stops."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from solvers.io.spreadsheets.builder.columns import (
    amounts,
    common_spans,
    durations,
    loads_in,
    moments,
    open_spans,
    spans,
)
from solvers.io.spreadsheets.builder.places import addresses_of, point_in, points_of
from solvers.io.spreadsheets.builder.shipments import shipment_keys
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.cells.grid import Cell, items_of
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Loads, Mapping, TableMap
from solvers.io.spreadsheets.roles import ADDRESS, ANY, CLOSURE, NONE, WINDOW, Kind, Role
from solvers.io.spreadsheets.values.points import is_position
from solvers.model.wording import amount

Locate = Callable[[list[str]], Sequence[tuple[float, float] | str | None]]
"""A geocoder. For each address it returns a longitude and latitude, None, or a reason for failing."""

# These columns are read, and also kept with the stop as text.
_ABOUT_ROWS = (Role.STATUS, Role.PLAN, Role.ROUTE, Role.SEQUENCE)
_DETAILS = (*ADDRESS, *_ABOUT_ROWS, Role.PHONE, Role.NOTE, Role.LOCATION, Role.EXTRA, Role.TYPE)
_IN_WORDS = (
    Role.ID, Role.TYPE, Role.SHIPMENT, Role.SKILLS, Role.SKILL, Role.ALLOWED, Role.FORBIDDEN, Role.DEPOT,
    Role.PRIORITY, Role.LOCATION, Role.OPTIONAL, Role.REQUIRED, Role.SPLIT,
)  # fmt: skip


def build_stops(table: TableMap, mapping: Mapping, may_locate: bool, findings: Findings) -> list[Stop]:
    """A stop for each row. It needs no coordinates beside a matrix, or with an address and `may_locate`."""
    size, timeline = table.size, mapping.timeline
    for worded in table.having(*_IN_WORDS):
        worded.report_errors(findings)
    addresses = addresses_of(table)
    needs_places = not (mapping.matrix or mapping.record_roles)
    required = [needs_places and not (may_locate and address) for address in addresses]
    xs, ys = points_of(table, required, findings).T.tolist()
    release = table.first(Role.RELEASE)
    values: dict[str, Iterable[object]] = {
        "row": table.row_numbers,
        "address": addresses,
        "service": durations(table.first(Role.SERVICE), size, findings).tolist(),
        "setup": durations(setup, size, findings).tolist() if (setup := table.first(Role.SETUP)) else (),
        "release": moments(release, size, timeline, findings) if release else (),
        **_rules(table, findings),
        **(_loads(table, mapping.loads, findings) if table.kind is Kind.ORDERS else {}),
    }
    stops = list(map(Stop, *identities(table), xs, ys))
    for name, by_row in values.items():
        for stop, value in zip(stops, by_row, strict=False):
            setattr(stop, name, value)
    windows = spans([table.having(role) for role in WINDOW], size, timeline, findings)
    for column in table.remarked_windows:
        for position, remarked in enumerate(spans([[], [], [column]], size, timeline, findings)):
            windows[position] = common_spans(windows[position], remarked)
            if remarked and not windows[position]:
                column.fault(findings, position, "the remark's times lie outside the window. Correct one.")
    closures = spans([table.having(role) for role in CLOSURE], size, timeline, findings)
    for stop, own, closed in zip(stops, windows, closures, strict=True):
        if closed and not (own := open_spans(own, closed)):
            findings.fault(table.source, "it is closed for the whole of its window.", stop.row)
        stop.source, stop.is_depot = table.source, stop.row in table.depot_rows
        stop.open_in(own)
    for title, column in details(table, mapping.loads).items():
        for stop, text in zip(stops, column.texts(), strict=True):
            stop.extras[title] = text
    return stops


def share_stays(stops: Sequence[Stop], table: TableMap, findings: Findings) -> None:
    """Make the time at a place that has several orders a set-up time, which a visit takes only once."""
    column = table.first(Role.SERVICE)
    places, inherited = table.table.places, table.table.inherited
    if column is None or not places:
        return
    is_joined = column.own_index is not None
    sharing = {s for s in stops if s.service > 0 and (is_joined or (s.row, column.index) in inherited)}
    orders = Counter(places[stop.row or 0] for stop in sharing)
    stays = {place: stop.service for stop in sharing if orders[place := places[stop.row or 0]] > 1}
    for stop in stops:
        # An order with a time of its own gets the set-up too, as it may be the visit's first.
        if stay := stays.get(places[stop.row or 0]):
            stop.setup = float(np.nansum([stop.setup, stay]))
            stop.service = 0.0 if stop in sharing else stop.service
            findings.note(f"{quoted(column.title)} counts once for the orders of one visit.")


def identities(table: TableMap) -> tuple[list[str], list[str]]:
    """Each row's id and name. Without ids, distinct names serve as ids; else rows count from 1."""
    names = column.texts() if (column := table.first(Role.NAME)) else [""] * table.size
    if ids := table.first(Role.ID):
        rows = zip(ids.texts(), names, table.row_numbers, strict=True)
        return [own or name or f"row {number}" for own, name, number in rows], names
    if all(names) and len(set(names)) == len(names):
        return names, names
    if table.kind is Kind.DEPOTS:
        return [f"Depot {n + 1}" if table.size > 1 else "Depot" for n in range(table.size)], names
    return [str(position + 1) for position in range(table.size)], names


def details(table: TableMap, loads: Loads) -> dict[str, ColumnMap]:
    """The columns that are kept as text, by title. They include loads, in case nothing limits those."""
    found, amounts = {}, (Role.DEMAND, Role.PICKUP)
    for column in table.having(*_DETAILS, *(amounts if loads.titles[1:] else ())):
        collects = {"pickup", "both"} & set(column.words.values())
        if column.role is Role.TYPE and (collects or len(set(column.cells)) <= 2):
            continue
        # What a person chose gets a title by which `current_routes` knows it.
        is_renamed = column.is_chosen and column.role in (Role.ROUTE, Role.SEQUENCE)
        is_shared = column.index in table.table.twins.values() and column.role not in amounts
        title = column.label if is_renamed else column.header if is_shared else column.title
        found[column.title if title in found else title] = column
    return found


def _rules(table: TableMap, findings: Findings) -> dict[str, Iterable[object]]:
    found: dict[str, Iterable[object]] = {}
    if column := table.first(Role.PRIZE):
        prizes = amounts(column, findings, "the prize")
        for position in np.flatnonzero(prizes < 0).tolist():
            column.fault(findings, position, "the prize is negative. Write 0 or more.")
        found["prize"] = prizes.tolist()
    for name, role in (("priority", Role.PRIORITY), ("location", Role.LOCATION)):
        if column := table.first(role):
            found[name] = column.filled_texts()
    for name, role in (("allowed", Role.ALLOWED), ("forbidden", Role.FORBIDDEN), ("served_from", Role.DEPOT)):
        if column := table.first(role):
            found[name] = [() if ANY in (own := column.listed(cell)) else own for cell in column.cells]
    if table.first(Role.SKILLS, Role.SKILL):
        found["skills"] = skills_of(table)
    if column := table.first(Role.OPTIONAL, Role.REQUIRED):
        # An empty cell is an empty box, unless the column spells out both answers.
        is_blank_optional = column.role is Role.REQUIRED and "no" not in column.words.values()
        means_optional = "yes" if column.role is Role.OPTIONAL else "no"
        found["optional"] = [own == means_optional if own else is_blank_optional for own in column.meanings()]
    if column := table.first(Role.SPLIT):
        found["may_split"] = [own == "yes" if own else None for own in column.meanings()]
    return found


def skills_of(table: TableMap) -> list[tuple[str, ...]]:
    """The skills of each row, which is a stop or a vehicle."""

    def of(column: ColumnMap, cell: Cell) -> Iterator[str]:
        if column.role is Role.SKILL:
            meant = {column.header: column.match} if column.meaning(cell) == "yes" else {}
        else:
            meant = {item: column.meaning(item) for item in items_of(cell)}
        return (name if own == NONE else own for name, own in meant.items() if own not in ("", ANY))

    columns = table.having(Role.SKILLS, Role.SKILL)
    return [tuple(skill for c in columns for skill in of(c, c.cells[row])) for row in range(table.size)]


def _loads(table: TableMap, loads: Loads, findings: Findings) -> dict[str, Iterable[object]]:
    """What each row delivers and collects in each dimension, and its shipment."""
    shape = table.size, max(1, len(loads.titles))
    deliveries, pickups = np.full(shape, 1.0 if loads.counts_stops else math.nan), np.zeros(shape)
    for column in table.having(Role.DEMAND, Role.PICKUP):
        index = loads.titles.index(column.title if column.title in loads.titles else column.match)
        values = loads_in(column, table, loads.units[index], findings, f"the {column.label.lower()}")
        repeats = table.table.merged
        merged = [p for p, n in enumerate(table.row_numbers) if repeats and (n, column.index) in repeats]
        if values[merged].any():
            what = f"An amount under {quoted(column.title)} that is merged over several rows"
            findings.note(f"{what} counts once, for the first.")
            values[merged] = 0
        if column.role is Role.DEMAND:
            deliveries[:, index] = values
        else:
            pickups[:, index] += np.abs(np.nan_to_num(values))
    collects, exchanges = np.zeros((2, table.size), bool)
    for column in table.having(Role.TYPE):
        tasks = np.array(column.meanings())
        collects, exchanges = collects | (tasks == "pickup"), exchanges | (tasks == "both")
    keys = shipment_keys(table, np.nan_to_num(deliveries[:, loads.main]).tolist(), collects, findings)
    is_paired = np.array(keys) != ""
    if not collects.any() and not table.first(Role.PICKUP):  # then signs tell what comes aboard
        collects = is_paired & (deliveries > 0).any(axis=1)
    deliveries[is_paired | collects] = np.abs(deliveries[is_paired | collects])
    for position, index in np.argwhere(deliveries < 0).tolist():
        cause = f"the demand {amount(deliveries[position, index])} is negative."
        cure = "For goods to collect, add a column Pickup, or a column Type that says Pickup."
        if collects.any():
            cure = "For the drop of a shipment, add a column Shipment with the same key in both of its rows."
        table.having(Role.DEMAND)[index].fault(findings, position, f"{cause} {cure}")
    moved = (collects | exchanges) & ~pickups.any(axis=1)
    pickups[moved] = np.nan_to_num(deliveries[moved])
    deliveries[moved & collects] = 0
    deliveries[pickups.any(axis=1)] = np.nan_to_num(deliveries[pickups.any(axis=1)])
    collects |= pickups.any(axis=1) & ~(deliveries > 0).any(axis=1)
    if loads.counts_stops:
        deliveries[[row.number in table.depot_rows for row in table.table.rows]] = 0
    found = {"demand": deliveries[:, loads.main], "deliveries": deliveries}
    if collects.any() or pickups.any():
        found |= {"pickups": pickups, "collects": collects}
    return {"shipment": keys, **{name: values.tolist() for name, values in found.items()}}


def look_up(stops: Sequence[Stop], locate: Locate, findings: Findings) -> None:
    """Set the coordinates of the stops that have only an address, which may itself be a position."""
    reported = {(fault.source, fault.row) for fault in findings.faults}
    lacking = [stop for stop in stops if not stop.has_place and (stop.source, stop.row) not in reported]
    positions = filter(is_position, (stop.address for stop in lacking))
    answers: dict[str, object] = {text: point_in(text, True) for text in positions}
    addresses = [stop.address for stop in lacking if stop.address and stop.address not in answers]
    answers |= zip(addresses, locate(addresses) if addresses else (), strict=True)
    for stop in lacking:
        if isinstance(answer := answers.get(stop.address), tuple):
            stop.x, stop.y = answer
        else:
            cause = f"{quoted(stop.address, 80)} {answer or 'was not found on the map'}"
            cause = cause if stop.address else "there is no address"
            cure = "Correct it, give coordinates, or leave the row out."
            findings.fault(stop.source, f"{cause}. {cure}", stop.row)
