"""What each sheet and companion file is for: the list, places, depots, vehicles, a matrix, or nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from solvers.io.spreadsheets.cells.fleet_words import LOCATION
from solvers.io.spreadsheets.cells.grid import Grid, Row, Table
from solvers.io.spreadsheets.cells.points import is_pair
from solvers.io.spreadsheets.cells.vocabulary import ADDRESS, CUSTOMERS, is_label
from solvers.io.spreadsheets.choices import Choices, Role, Upload
from solvers.io.spreadsheets.columns.route_sheets import ALL_STOPS, without_results
from solvers.io.spreadsheets.files.grids import open_grids
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.fleet.tables import fleet_block, fleet_table, names_fleet, typed_fleet
from solvers.io.spreadsheets.tables.joins import find_key
from solvers.io.spreadsheets.tables.layout import Layout, lay_out, locates, names_depots
from solvers.io.spreadsheets.tables.shipments import unfold_shipments
from solvers.model.errors import InputError
from solvers.model.wording import listing

_SETTINGS_SHEET_ROWS = 30


@dataclass(frozen=True)
class Sources:
    main: Layout
    matrices: list[Layout]
    places: Table | None
    """Where the list's orders go, if it does not say so itself."""
    depots: list[Table]
    fleet: Table | None
    settings: list[Row]
    sheet_names: list[str]


def gather(
    upload: Upload,
    companions: Sequence[Upload],
    vehicles: Upload | None,
    choices: Choices,
    findings: Findings,
) -> Sources:
    grids = open_grids(upload, choices, findings)
    grids = without_results(grids) if choices.sheet in (None, ALL_STOPS) else grids
    lists, fleets = _without_fleets(grids, choices.sheet)
    if not lists:
        raise InputError(
            f"{upload.filename} lists only vehicles. Read the customer list, with this file for them."
        )
    layouts = [lay_out(grid, Choices()) for grid in lists] if len(lists) > 1 else []
    main = lay_out(_list_sheet(layouts, choices, findings).grid if layouts else lists[0], choices)
    others = [layout for layout in layouts if layout.grid is not main.grid]
    depots = [layout for layout in others if _lists_depots(layout)]
    matrices = [layout for layout in (main, *others) if layout.square]
    places = next((layout for layout in others if _holds_places_of(main, layout)), None)
    for companion in companions:
        found, more = _without_fleets(_open_companion(companion, findings), None)
        fleets = more + fleets
        extra = [lay_out(grid, Choices()) for grid in found]
        if squares := [layout for layout in extra if layout.square]:
            matrices = squares + matrices
        elif joined := next((layout for layout in extra if _holds_places_of(main, layout)), None):
            places = joined
        elif extra:
            depots.append(
                max(extra, key=lambda layout: (_lists_depots(layout), locates(layout.suggested_roles)))
            )
    if main.grid.remark:
        findings.note(main.grid.remark)
    spare = [s for s in others if not s.square and s is not places and all(s is not d for d in depots)]
    if len(grids) > 1:
        findings.understood["sheet"] = main.grid.name
        _mention_spare(main, spare, choices, findings)
    small = [s.grid.rows for s in spare if len(s.grid.rows) <= _SETTINGS_SHEET_ROWS and not _is_list(s)]
    return Sources(
        main,
        matrices,
        places.table if places else None,
        [*main.depots, *(layout.table for layout in depots)],
        _fleet(fleets, vehicles, choices, findings),
        [*main.margin, *(row for rows in small for row in rows)],
        [grid.name for grid in grids],
    )


def _open_companion(companion: Upload, findings: Findings) -> list[Grid]:
    """It was saved on its own, so its encoding and separator are its own too."""
    return open_grids(companion, Choices(), Findings(findings.notes, findings.warnings))


def _without_fleets(grids: list[Grid], chosen: str | None) -> tuple[list[Grid], list[Table]]:
    lists, fleets = [], []
    for grid in grids:
        is_chosen = chosen is not None and grid.name.casefold() == chosen.casefold()
        table = None if is_chosen else fleet_table(grid) if names_fleet(grid) else fleet_block(grid)
        if table and table.header:
            fleets += [] if grid.hidden else [table]
            taken = {table.header.number, *(row.number for row in table.rows)}
            rest = [row for row in grid.rows if row.number not in taken]
            is_more = not names_fleet(grid) and sum(len(row.filled) > 1 for row in rest) > 1
            lists += [replace(grid, rows=rest)] if is_more else []
        else:
            lists.append(grid)
    return lists, fleets


def _fleet(
    fleets: list[Table], vehicles: Upload | None, choices: Choices, findings: Findings
) -> Table | None:
    if vehicles:
        grids = sorted(_open_companion(vehicles, findings), key=lambda grid: not names_fleet(grid))
        table = next(filter(None, map(fleet_table, grids)), None)
        if table is None:
            raise InputError(
                f"{vehicles.filename} has no list of vehicles. It needs a header, such as Name, Count, "
                "Capacity, and a row for each kind of vehicle."
            )
        fleets = [table, *fleets]
    if choices.fleet:
        fleets = [typed_fleet(choices.fleet), *fleets]
    for table in fleets[1:]:
        findings.warn(f"The vehicles in {table.source} are not used: they come from {fleets[0].source}.")
    return fleets[0] if fleets else None


def _mention_spare(main: Layout, spare: list[Layout], choices: Choices, findings: Findings) -> None:
    unused = f" Not used: {listing([quoted(layout.grid.name) for layout in spare])}." if spare else ""
    findings.note(f"The list was read from the sheet {quoted(main.grid.name)}.{unused}")
    is_asked = any(question.choice == "sheet" for question in findings.questions)
    if choices.sheet is None and not is_asked:
        for layout in spare:
            has_work = _is_list(layout) or layout.suggested_roles & {Role.WINDOW, Role.DUE, Role.SERVICE}
            if has_work and layout.table.rows and not layout.grid.hidden:
                findings.warn(f"Nothing on the sheet {quoted(layout.grid.name)} is part of the plan.")


def _is_list(layout: Layout) -> bool:
    return locates(layout.suggested_roles) or Role.DEMAND in layout.suggested_roles


def _says_where(layout: Layout) -> bool:
    """A "Location" may hold both coordinates, or only a key."""
    roles, columns = layout.suggested_roles, layout.table.columns
    has_points = Role.POINT in roles and any(column.share(is_pair) > 0.5 for column in columns)
    return has_points or locates(roles - {Role.POINT})


def _has_addresses(layout: Layout) -> bool:
    return any(ADDRESS.occur_in(c.header) and not is_label(c.header) for c in layout.table.columns)


def _lists_depots(layout: Layout) -> bool:
    has_rows = layout.table.header is not None and not layout.square and bool(layout.suggested_roles)
    return names_depots(layout) and has_rows


def _holds_places_of(orders: Layout, places: Layout) -> bool:
    if (
        places.square
        or orders.square
        or _says_where(orders)
        or _lists_depots(places)
        or _lists_depots(orders)
    ):
        return False
    is_located = _says_where(places) or (_has_addresses(places) and not _has_addresses(orders))
    if not (is_located and orders.table.header and places.table.header):
        return False
    is_work = orders.suggested_roles & {Role.DEMAND, Role.WINDOW, Role.DUE} or CUSTOMERS.occur_in(
        orders.grid.name
    )
    table = unfold_shipments(orders.table, Findings())
    return bool(is_work or LOCATION.match(places.grid.name)) and find_key(table, places.table) is not None


def _list_sheet(layouts: list[Layout], choices: Choices, findings: Findings) -> Layout:
    names = [layout.grid.name for layout in layouts]
    if choices.sheet is not None:
        if found := [layout for layout in layouts if layout.grid.name.casefold() == choices.sheet.casefold()]:
            return found[0]
        raise InputError(
            f"There is no sheet {quoted(choices.sheet)} with data. There are "
            f"{listing([*map(quoted, names)], 20)}."
        )
    orders = [s for s in layouts if any(_holds_places_of(s, other) for other in layouts if other is not s)]

    def promise(layout: Layout) -> tuple[bool, ...]:
        roles = layout.suggested_roles
        is_joined = any(layout is other for other in orders)
        return (
            _is_list(layout) or is_joined or _has_addresses(layout),
            not _lists_depots(layout),
            not layout.grid.hidden,
            is_joined,
            locates(roles),
            Role.DEMAND in roles,
            bool(layout.square),
        )

    best = max(map(promise, layouts))
    likely = [layout for layout in layouts if promise(layout) == best]
    if not best[0]:  # no header helps: matrices of the same places, or lists without headers
        likely = (
            likely[:1]
            if best[-1]
            else [s for s in likely if len(s.table.rows) > 2 and len(s.table.columns) > 1] or likely[:1]
        )
    if len(likely) > 1:
        likely.sort(key=lambda layout: not CUSTOMERS.occur_in(layout.grid.name))
        options = {s.grid.name: f"{s.grid.name} ({len(s.table.rows):,} rows)" for s in likely}
        findings.ask(
            Question("sheet", "Several sheets hold a list. Which one is to be planned?", options, True)
        )
    return likely[0]
