"""The roles in a file of records: first its keys, dates and vehicles, then those of any list."""

from __future__ import annotations

from collections.abc import Collection

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.cells.grid import text_of
from solvers.io.spreadsheets.cells.reshaping import plain_key
from solvers.io.spreadsheets.findings import quoted
from solvers.io.spreadsheets.mapping import ColumnMap, Mapping, TableMap
from solvers.io.spreadsheets.propose import rule_roles, stop_roles
from solvers.io.spreadsheets.propose.columns import described, doubt, fits, is_flag
from solvers.io.spreadsheets.propose.drivers import role_for_drivers
from solvers.io.spreadsheets.propose.fleet_rules import FleetHints
from solvers.io.spreadsheets.propose.headers import is_label, meanings, skill_named, without
from solvers.io.spreadsheets.propose.meanings import settle_meanings, tells_tasks_apart
from solvers.io.spreadsheets.roles import TIMES, Kind, Role
from solvers.io.spreadsheets.values.dates import date_in
from solvers.io.spreadsheets.values.numbers import is_number
from solvers.io.spreadsheets.words import Terms, words_of


def take_record_roles(table: TableMap, kind: Kind, customers: Collection[str], mapping: Mapping) -> bool:
    """Give the columns their roles. Returns whether the coordinates were found by their values alone."""
    if kind is Kind.ORDERS:
        _take_order_keys(table, customers)
        _take_delivery_date(table)
    else:
        _take_place_key(table, words.depot if kind is Kind.DEPOTS else words.customer)
    _take_rules(table, kind)
    dates = table.having(Role.PLAN)
    rule_roles.take_rules(table, FleetHints())
    for column in set(table.having(Role.PLAN)) - set(dates):
        column.take(Role.EXTRA)  # a week, a wave or a weekday is no date
    stop_roles.take_addresses(table)
    stop_roles.take_by_headers(table, mapping.findings)
    # A file of orders needs no positions, so no columns are taken for them by their values.
    by_values = stop_roles.take_by_values(table, kind is Kind.ORDERS, mapping.findings)
    rule_roles.take_depot_marks(table)
    for column in table.free:
        if kind is Kind.ORDERS and tells_tasks_apart(column) and not table.first(Role.PICKUP):
            column.take(Role.TYPE)
        elif column.sample and (role := role_for_drivers(column.header, [*map(text_of, column.sample)])):
            column.take(role)
        elif words.phone.match(column.header) and not column.sample:
            column.take(Role.PHONE)
        elif words.shown_note.match(column.header):
            column.take(Role.NOTE)
    settle_meanings(table, mapping.entries)
    return by_values


def numbers(header: str, what: Terms) -> bool:
    """Whether a header is over the numbers of this kind of thing: "Order no", "N° commande", "orderid"."""
    joined = "".join(words_of(header))
    halves = ((joined[:cut], joined[cut:]) for cut in range(1, min(len(joined), 30)))
    is_compound = any(what.match(a) and words.id.match(b) for a, b in halves)
    rest = without(header, "id", "linking")
    return is_compound or (len(rest) < len(words_of(header)) and what.match(" ".join(rest)))


def names_orders(column: ColumnMap) -> bool:
    header = column.header
    is_bare = words.order.match(header) and not words.amount.occur_in(header)
    is_dated = column.share(lambda cell: date_in(cell) and not is_number(cell)) >= 0.7
    return (numbers(header, words.order) or is_bare) and not (is_dated or words.status.occur_in(header))


def names_customers(column: ColumnMap) -> bool:
    return numbers(column.header, words.customer) or words.terms("customer", "ship_to").match(column.header)


def _take_place_key(table: TableMap, what: Terms) -> None:
    """Take the column with the places' ids. A bare "Customer" holds them only beside a name, or as codes."""
    headers = [c.header for c in table.columns if not (what.match(c.header) or is_label(c.header))]
    has_names = any(
        words.name.occur_in(header) or (words.shown_name.match(header) and not words.phone.match(header))
        for header in headers
    )
    for column in table.free:
        if names_orders(column) and not words.id.match(column.header):
            column.take(Role.IGNORE)
    for column in sorted(table.free, key=lambda own: not numbers(own.header, what)):
        is_bare = what.match(column.header) and fits(column, Role.ID)
        is_key = numbers(column.header, what) or (is_bare and (has_names or column.share(is_number) == 1))
        has_others = any(words.id.match(other.header) for other in table.columns)
        if is_key and table.is_open(Role.ID) and not (is_bare and has_others):
            column.take(Role.ID)
        elif is_bare and not has_names and table.is_open(Role.NAME):
            column.take(Role.NAME)


def _take_order_keys(table: TableMap, customers: Collection[str]) -> None:
    def known(column: ColumnMap) -> float:
        return round(column.share(lambda cell: plain_key(cell) in customers), 1)

    def distinct(column: ColumnMap) -> int:
        return len(column.distinct)

    named = [c for c in table.free if names_customers(c) and not words.name.occur_in(c.header)]
    named.sort(key=lambda c: (is_label(c.header), known(c), words.ship_to.occur_in(c.header)), reverse=True)
    named = [c for c in named if known(c)] + named
    unread = (c for c in table.free if not (names_orders(c) or meanings(c.header).keys() - {Role.ID}))
    # Under a header in unknown words, numbers match customers' by chance.
    matching = [c for c in unread if known(c) > 0.5 and not (c.share(is_number) and words.id.match(c.header))]
    if table.is_open(Role.LOCATION) and (column := next(iter(named or matching[-1:]), None)):
        column.take(Role.LOCATION)
        if not named and column.share(is_number):
            doubt(column, f"Does {described(column)} hold the customers' ids?", [Role.LOCATION], "No")
    if not table.is_open(Role.ID):
        return
    ranks = (
        [c for c in table.free if numbers(c.header, words.order)],
        [c for c in table.free if names_orders(c) and not words.id.match(c.header)],
        [c for c in table.free if words.id.match(c.header) and not names_customers(c)],
        [c for c in table.free if numbers(c.header, words.delivery)],
    )
    if found := next(filter(None, ranks), None):
        max(found, key=distinct).take(Role.ID)
    elif spare := [c for c in table.free if fits(c, Role.ID) and meanings(c.header).keys() <= {Role.ID}]:
        (column := max(spare, key=distinct)).take(Role.ID)
        doubt(column, f"Does {described(column)} hold the orders' numbers?", [Role.ID], "No")


def _take_delivery_date(table: TableMap) -> None:
    if table.first(Role.PLAN):
        return

    def is_date(column: ColumnMap) -> bool:
        header = column.header
        has_hours = column.share(lambda cell: ":" in text_of(cell) and "00:00" not in text_of(cell)[10:16])
        is_named = words.date.occur_in(header) and not words.terms("opens", "window").occur_in(header)
        is_window = (
            not is_named
            and (has_hours or meanings(header).keys() & TIMES)
            and column.share(lambda cell: ":" in text_of(cell))
        )
        return column.share(date_in) >= 0.5 and not (is_window or words.finished.occur_in(header))

    dated = list(filter(is_date, table.free))
    likely = [c for c in dated if not words.recorded.occur_in(c.header)]
    likely = [c for c in likely if words.terms("delivery", "of_the_delivery").occur_in(c.header)] or likely
    if first := next(iter(likely or dated), None):
        first.take(Role.PLAN if likely else Role.EXTRA)
        if not likely:
            doubt(first, f"Is {described(first)} the delivery date?", [Role.PLAN], "No")
        elif likely[1:]:
            question = f"{quoted(likely[1].title)} holds dates too. Is {described(first)} the delivery date?"
            doubt(first, question, [Role.PLAN], "No")
    for column in dated:
        if column.is_free:
            column.take(Role.EXTRA)


def _take_rules(table: TableMap, kind: Kind) -> None:
    """Take the rules that a header names, whatever the values: the team's vehicles may come later."""
    for column in table.free:
        header = column.header
        rest = " ".join(without(header, "id", "assigned", "usual", "allowed", "forbidden"))
        names_vehicles = words.vehicle.match(rest) and not is_flag(column) and kind is Kind.PLACES
        is_usual = words.usual.occur_in(header)
        tests = {
            Role.FORBIDDEN: names_vehicles and words.forbidden.occur_in(header),
            Role.ROUTE: is_usual and (names_vehicles or not rest or words.route.match(rest)),
            Role.ALLOWED: names_vehicles and words.allowed.occur_in(header),
            Role.SKILLS: not skill_named(header) and words.skills.occur_in(header) and not is_flag(column),
            Role.PRIORITY: words.priority.match(header),
            Role.DEMAND: words.weight_unit.match(header) and fits(column, Role.DEMAND),
        }
        if (role := next(filter(tests.get, tests), None)) and table.is_open(role):
            column.take(role)
        elif names_vehicles and column.sample:
            doubt(column, f"What is {described(column)}?", filter(table.is_open, (Role.ROUTE, Role.ALLOWED)))
