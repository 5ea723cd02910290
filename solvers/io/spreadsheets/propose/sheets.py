"""What each sheet and file holds: the list, places, depots, vehicles, a matrix, settings, or nothing."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import MOST_COLUMNS, Grid, Row, Square, Table, key_of, text_of
from solvers.io.spreadsheets.choices import Path
from solvers.io.spreadsheets.entries import Entries, digest_of
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.propose.ends import with_both_ends
from solvers.io.spreadsheets.propose.headers import is_label
from solvers.io.spreadsheets.propose.keys import find_key
from solvers.io.spreadsheets.propose.layout import MOST_DEPOTS, Layout, lay_out
from solvers.io.spreadsheets.propose.route_sheets import ALL_STOPS, without_results
from solvers.io.spreadsheets.propose.settings import says_rules
from solvers.io.spreadsheets.propose.vehicle_tables import fleet_block, fleet_table, names_fleet
from solvers.io.spreadsheets.roles import KINDS, Kind, Role, locates
from solvers.io.spreadsheets.values.numbers import numeral
from solvers.io.spreadsheets.values.points import is_pair
from solvers.model.errors import InputError
from solvers.model.wording import listing

_SETTINGS_ROWS = 30
_HEADER_ROWS = 15
_WORK = {Role.WINDOW, Role.DUE, Role.SERVICE, Role.DEMAND}


@dataclass
class Sheets:
    main: Layout
    settings: list[Row]
    matrices: list[Square] = field(default_factory=list)
    places: list[tuple[Table, str]] = field(default_factory=list)
    """Each table of places with the name of its sheet or file, as for depots and vehicles."""
    depots: list[tuple[Table, str]] = field(default_factory=list)
    vehicles: list[tuple[Table, str]] = field(default_factory=list)


def sort_sheets(own: list[Grid], companions: list[Grid], fleets: list[Grid], mapping: Mapping) -> Sheets:
    """Settle what each sheet holds. `own` are from the list's file, and `fleets` from a file of vehicles."""
    entries, findings = mapping.entries, mapping.findings
    choices = entries.choices
    own = without_results(own) if choices.sheet in (None, ALL_STOPS) else own
    main, block = _list(own, entries)
    sheets = Sheets(main, [*main.margin], [main.square] if main.square else [])
    sheets.depots += [(table, "") for table in main.depots]
    others = [g for g in (*companions, *own) if (g.source, g.name) != (main.grid.source, main.grid.name)]
    layouts = [lay_out(grid, _header_row(grid, entries)) for grid in others]
    has_matrix = any(layout.square for layout in (main, *layouts))
    for grid in sorted(fleets, key=lambda grid: not names_fleet(grid)):
        if not sheets.vehicles and (table := fleet_table(grid, _header_row(grid, entries))):
            sheets.vehicles.append((offer_header(grid, table, entries), grid.title))
    if fleets and not sheets.vehicles:
        cure = "It needs a header, such as Name, Count, Capacity, and a row for each vehicle type."
        raise InputError(f"{fleets[0].source} has no list of vehicles. {cure}")
    unused = []
    for position, layout in enumerate(layouts):
        grid, is_companion = layout.grid, position < len(companions)
        kind, doubt = _kind(layout, sheets, has_matrix, is_companion, bool(fleets or choices.fleet))
        if choices.sheet and not is_companion and _is_list(layout):
            doubt = doubt and kind is not Kind.IGNORE
        is_asked = any(entry.path == ("sheet",) for entry in entries.questions)
        question = f"What does {grid.source} hold?" if doubt and not grid.hidden and not is_asked else ""
        impossible = {Kind.ORDERS} if layout.square else {Kind.ORDERS, Kind.MATRIX}
        options = {key: label for key, label in KINDS.items() if key not in impossible}
        path, label, counts = ("tables", grid.title), f"{quoted(grid.title)} holds", kind is Kind.PLACES
        about = _digest(grid)
        kind = Kind(entries.settle(path, label, kind, options, question, about=about, affects_totals=counts))
        if kind is Kind.MATRIX and layout.square:
            sheets.matrices.append(layout.square)
        elif kind is Kind.SETTINGS:
            sheets.settings += grid.rows
        elif kind is Kind.VEHICLES:
            header_row = _header_row(grid, entries)
            table = fleet_block(grid) if header_row is None and not names_fleet(grid) else None
            table = table or fleet_table(grid, header_row) or layout.table
            sheets.vehicles.append((offer_header(grid, table, entries), grid.title))
        elif kind in (Kind.PLACES, Kind.DEPOTS):
            found = sheets.places if kind is Kind.PLACES else sheets.depots
            found.append((offer_header(grid, layout.table, entries), grid.title))
        else:
            unused.append(quoted(grid.title))
    sheets.vehicles += [(block, "")] if block else []
    if len(own) > 1 or unused:
        rest = f" Not used: {listing(unused)}." if unused else ""
        findings.note(f"The list was read from {quoted(main.grid.title)}.{rest}")
    for name in choices.tables.keys() | choices.header_rows.keys():
        if key_of(name) not in (titles := {key_of(g.title): g.title for g in (*own, *companions, *fleets)}):
            cure = f"There are {listing([*map(quoted, titles.values())], 20)}."
            paths: list[Path] = [("tables", name), ("header_rows", name)]
            entries.refuse(paths, f"There is no sheet or file {quoted(name)}. {cure}")
    return sheets


def lone_table(grids: list[Grid], kind: Kind, entries: Entries) -> tuple[Grid, Table]:
    """The table of vehicles or of drivers in a file that is imported for that alone, and its sheet."""
    own = words.driver if kind is Kind.DRIVERS else words.terms("fleet_sheet", "vehicle")
    grids = sorted(
        grids, key=lambda g: (g.hidden, not own.match(g.name), not (names_fleet(g) or fleet_block(g)))
    )
    grid, options = grids[0], {grid.title: grid.title for grid in grids}
    if grids[1:]:
        question = "" if names_fleet(grid) or fleet_block(grid) else f"Which sheet lists the {kind}?"
        title = entries.settle(("sheet",), "Sheet", grid.title, options, question, about=None)
        grid = next((other for other in grids if other.title == title), grid)
    grid = replace(grid, rows=[row for row in grid.rows if row.number not in set(entries.choices.skip_rows)])
    header_row = (
        _header_row(grid, entries) if entries.choices.header_row is None else entries.choices.header_row
    )
    table = fleet_block(grid) if header_row is None and not names_fleet(grid) else None
    table = table or (fleet_table(grid, header_row) if grid.rows else None)
    if table is None or not table.rows:
        example = "Driver, Telephone, Days off" if kind is Kind.DRIVERS else "Name, Count, Capacity"
        raise InputError(
            f"{grid.source} lists no {kind}. It needs a header, such as {example}, and rows below."
        )
    return grid, offer_header(grid, table, entries, ("header_row",))


def _kind(
    layout: Layout, sheets: Sheets, has_matrix: bool, is_companion: bool, has_fleet: bool
) -> tuple[Kind, bool]:
    """The likeliest kind of a sheet, and whether it is in doubt."""
    grid, main, roles = layout.grid, sheets.main, layout.suggested_roles
    if fleet_table(grid) if names_fleet(grid) else fleet_block(grid):
        is_second = bool(sheets.vehicles) and not has_fleet
        return (Kind.IGNORE, True) if grid.hidden or is_second else (Kind.VEHICLES, False)
    if layout.square:
        return Kind.MATRIX, False
    if _lists_depots(layout):
        return Kind.DEPOTS, False
    adds_work = has_matrix and roles & _WORK and not _is_list(layout)
    if _holds_places_of(main, layout) or (adds_work and _shares_key(main, layout)):
        return Kind.PLACES, False
    is_located = _says_where(layout) or _has_addresses(layout) or (has_matrix and bool(roles))
    if grid.holds and not grid.hidden and (is_located or not grid.name):
        return Kind(grid.holds), False
    if is_companion and is_located and not grid.hidden:
        return Kind.DEPOTS, len(layout.table.rows) > MOST_DEPOTS
    if _holds_settings(layout):
        return Kind.SETTINGS, False
    headed = layout.table.columns if layout.table.header else []
    has_figures = any(c.share(lambda cell: numeral(cell) or ":" in text_of(cell)[:3]) > 0.5 for c in headed)
    is_work = bool(layout.table.rows) and (_is_list(layout) or bool(roles & _WORK) or has_figures)
    return Kind.IGNORE, is_companion or (is_work and len(layout.table.columns) > 1)


def _list(grids: list[Grid], entries: Entries) -> tuple[Layout, Table | None]:
    """The list, and a block of vehicles on its sheet."""
    choices = entries.choices
    wanted = choices.sheet or next((n for n, kind in choices.tables.items() if kind is Kind.ORDERS), None)
    named = [grid for grid in grids if wanted and key_of(grid.title) == key_of(wanted)]
    if wanted and not named and len(grids) > 1:
        names = listing([quoted(grid.name) for grid in grids], 20)
        raise InputError(f"There is no sheet {quoted(wanted)} with data. There are {names}.")
    candidates: list[tuple[Grid, Table | None]] = []
    for grid in named or grids:
        told = entries.told("tables", grid.title, about=_digest(grid)) if len(grids) > 1 else None
        is_told = told not in (None, Kind.IGNORE) or entries.chosen("tables", grid.title) == Kind.IGNORE
        if not named and (is_told or (names_fleet(grid) and fleet_table(grid))):
            continue
        if (block := fleet_block(grid)) and block.header:
            taken = {block.header.number, *(row.number for row in block.rows)}
            rest = [row for row in grid.rows if row.number not in taken]
            if sum(len(row.filled) > 1 for row in rest) > 1:
                candidates.append((replace(grid, rows=rest), block))
        if not block or (named and not candidates):
            candidates.append((grid, None))
    if not candidates:
        cure = "Read the customer list, with this file for them."
        raise InputError(f"{grids[0].source} lists only vehicles. {cure}")
    likely = _likeliest([lay_out(grid) for grid, _ in candidates]) if candidates[1:] else []
    grid, block = next(pair for pair in candidates if not likely or pair[0] is likely[0].grid)
    if len(grids) > 1:
        offered = [layout.grid for layout in likely] if likely[1:] else grids
        options = {g.name: f"{g.name} ({len(g.rows):,} rows)" for g in offered}
        question = "Several sheets hold a list. Which one is to be planned?" if likely[1:] else ""
        label = "Sheet with the list"
        entries.settle(("sheet",), label, grid.name, options, question, about=None, affects_totals=True)
    layout = lay_out(grid, choices.header_row, set(choices.skip_rows))
    entries.layout = digest_of(column.header for column in layout.table.columns)
    offer_header(grid, layout.table, entries, ("header_row",))
    return layout, block


def _likeliest(layouts: list[Layout]) -> list[Layout]:
    def promise(layout: Layout) -> tuple[bool, ...]:
        roles = layout.suggested_roles
        is_joined = any(_holds_places_of(layout, other) for other in layouts if other is not layout)
        return (
            (_is_list(layout) and not _holds_settings(layout)) or is_joined or _has_addresses(layout),
            not _lists_depots(layout),
            not layout.grid.hidden,
            is_joined,
            locates(roles),
            Role.DEMAND in roles,
            bool(layout.square),
        )

    promises = list(map(promise, layouts))
    best = max(promises)
    likely = [layout for layout, own in zip(layouts, promises, strict=True) if own == best]
    if not best[0]:  # no header helps: matrices of the same places, or lists in unknown words
        lists = [s for s in layouts if len(s.table.rows) > 2 and len(s.table.columns) > 1 and not s.square]
        likely = likely[:1] if best[-1] else lists or likely[:1]
    return sorted(likely, key=lambda layout: not words.orders.occur_in(layout.grid.name))


def _header_row(grid: Grid, entries: Entries) -> int | None:
    chosen = entries.chosen("header_rows", grid.title)
    return None if chosen is None else int(chosen)


def offer_header(grid: Grid, table: Table, entries: Entries, path: Path = ()) -> Table:
    options = {"0": "No header"} | {str(row.number): f"Row {row.number}" for row in grid.rows[:_HEADER_ROWS]}
    number = table.header.number if table.header else 0
    label = "Header" if path else f"Header of {quoted(grid.title)}"
    entries.settle(path or ("header_rows", grid.title), label, str(number), options, about=None)
    return table


def _digest(grid: Grid) -> str:
    """A hash of a sheet's name and its widest row of words. File names change from day to day."""
    top = (row.filled[:MOST_COLUMNS] for row in grid.rows[:_HEADER_ROWS])
    rows = ([text_of(cell) for cell in cells if not numeral(cell)] for cells in top)
    return digest_of([grid.name, *max(rows, key=len)])


def _is_list(layout: Layout) -> bool:
    return _says_where(layout) or Role.DEMAND in layout.suggested_roles


def _holds_settings(layout: Layout) -> bool:
    """Whether a sheet holds settings. Two columns are labels and values, even under a seeming header."""
    rows, is_narrow = layout.grid.rows, len(layout.table.columns) <= 2 and not _says_where(layout)
    return len(rows) <= _SETTINGS_ROWS and (is_narrow or not _is_list(layout)) and says_rules(rows)


def _says_where(layout: Layout) -> bool:
    """Whether a table has coordinates. A "Location" may hold both of them, or only a key."""
    roles, columns = layout.suggested_roles, layout.table.columns
    has_points = Role.POINT in roles and any(column.share(is_pair) > 0.5 for column in columns)
    return has_points or locates(roles - {Role.POINT})


def _has_addresses(layout: Layout) -> bool:
    return any(words.postal.occur_in(c.header) and not is_label(c.header) for c in layout.table.columns)


def _lists_depots(layout: Layout) -> bool:
    is_named = words.depot.occur_in(layout.grid.name) or words.depot_alias.match(layout.grid.name)
    return is_named and layout.table.header is not None and not layout.square and bool(layout.suggested_roles)


def _holds_places_of(orders: Layout, places: Layout) -> bool:
    if any(layout.square or _lists_depots(layout) for layout in (orders, places)) or _says_where(orders):
        return False
    is_located = _says_where(places) or (_has_addresses(places) and not _has_addresses(orders))
    is_work = orders.suggested_roles & (_WORK - {Role.SERVICE}) or words.orders.occur_in(orders.grid.name)
    is_meant = bool(is_work) or words.location.match(places.grid.name)
    return is_located and is_meant and _shares_key(orders, places)


def _shares_key(orders: Layout, places: Layout) -> bool:
    if orders.square or not (orders.table.header and places.table.header):
        return False
    return find_key(with_both_ends(orders.table, Mapping()), places.table) is not None
