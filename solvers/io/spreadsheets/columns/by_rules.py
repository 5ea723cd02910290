"""Roles for the columns beyond a plain list. Each needs a word in its header and values that agree."""

from __future__ import annotations

import re
from collections.abc import Callable

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, is_blank, key_of, text_of
from solvers.io.spreadsheets.cells.numerals import is_number, numeral
from solvers.io.spreadsheets.cells.terms import Terms, words_of
from solvers.io.spreadsheets.cells.times import date_in
from solvers.io.spreadsheets.cells.vocabulary import (
    ABOUT_TIME,
    is_label,
    meanings,
)
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.addresses import ADDRESS_ROLES
from solvers.io.spreadsheets.columns.assignment import (
    PLACE_ROLES,
    Assignment,
    fits,
    is_need,
    is_yes_or_no,
    pickup_kinds,
)
from solvers.io.spreadsheets.columns.vehicle_roles import (
    FleetHints,
    allows_vehicles,
    assign_routes,
    is_limited_load,
    is_skill,
)
from solvers.io.spreadsheets.findings import Findings, quoted

_TIME_ROLES = {Role.READY, Role.DUE, Role.WINDOW, Role.SERVICE}
HIGHEST_FIRST = "Priority (highest first)"
_MOST_PLANS = 62
_REFERS = Terms("index, idx, sibling, node, partner, date, day, cost, fee, price, distance")


def assign_rules(assignment: Assignment, hints: FleetHints, findings: Findings) -> None:
    """Before the plain roles, which would take "Pickup kg" for a demand and "Release time" for a window."""
    tests: dict[Role, Callable[[Column], object]] = {
        Role.TYPE: pickup_kinds,
        Role.PICKUP: lambda column: _is_pickup(column, assignment),
        Role.SETUP: lambda column: _is_headed(column, words.SETUP, Role.SETUP) and not _is_cost(column),
        Role.RELEASE: lambda column: (
            _is_headed(column, words.RELEASE, Role.RELEASE) and not is_label(column.header)
        ),
        Role.OPTIONAL: _is_optional,
        Role.REQUIRED: lambda column: words.REQUIRED.match(column.header) and fits(column, Role.REQUIRED),
        Role.PRIZE: lambda column: _is_headed(column, words.PRIZE, Role.PRIZE),
        Role.PRIORITY: lambda column: words.PRIORITY.occur_in(column.header) and _holds_priorities(column),
        Role.STATUS: _is_status,
        Role.PLAN: _is_plan,
        Role.ALLOWED: lambda column: hints.names and allows_vehicles(column, hints),
        Role.SKILLS: lambda column: hints.skills and is_skill(column, hints),
        Role.DEMAND: lambda column: is_limited_load(column, hints),
    }
    for column in assignment.free:
        if column.sample and column.header and not meanings(column.header).keys() & set(PLACE_ROLES[:4]):
            role = next((r for r, test in tests.items() if assignment.is_open(r) and test(column)), None)
            assignment.roles |= {column.title: role} if role else {}
    assign_routes(assignment, hints, findings)
    _assign_shipments(assignment)


def _is_headed(column: Column, terms: Terms, role: Role) -> bool:
    return terms.occur_in(column.header) and fits(column, role)


def _is_cost(column: Column) -> bool:
    return _REFERS.occur_in(column.header)


def _is_pickup(column: Column, assignment: Assignment) -> bool:
    """A list that only collects is planned like one that only delivers, and stays a plain list."""
    header, named = column.header, meanings(column.header)
    if not words.PICKUP.occur_in(header) or column.share(numeral) < 0.7 or is_label(header):
        return False
    if ABOUT_TIME.occur_in(header) or named.keys() & _TIME_ROLES or _REFERS.occur_in(header):
        return False
    others = (other.header for other in assignment.table.columns if not words.PICKUP.occur_in(other.header))
    return Role.DEMAND not in named or any(Role.DEMAND in meanings(other) for other in others)


def _is_optional(column: Column) -> bool:
    is_worded = column.share(is_need) == 1 and any(map(words.OPTIONAL.match, column.kinds))
    is_flag = (
        words.OPTIONAL.occur_in(column.header)
        and "(" not in column.header
        and len(words_of(column.header)) < 5
    )
    return is_worded or (is_flag and column.share(is_yes_or_no) >= 0.7)


def priority_level(text: str) -> int | None:
    """Of a word such as "high" or "2 - Medium"."""
    word = re.sub(r"^[Pp]?\d\W+", "", text)
    return next((level for level, terms in enumerate(words.PRIORITY_LEVELS) if terms.match(word)), None)


def _holds_priorities(column: Column) -> bool:
    def is_priority(cell: str | float) -> bool:
        text = text_of(cell)
        is_graded = priority_level(text) is not None or re.fullmatch(r"[A-Ea-e]|[Pp]\d", text)
        return bool(is_number(cell) or is_graded or is_yes_or_no(cell))

    return column.header == HIGHEST_FIRST or (
        column.share(is_priority) >= 0.6
        and len({key_of(cell) for cell in column.cells}) > 1
        and _varies(column)
    )


def _varies(column: Column) -> bool:
    """Apart from a depot's blank or zero."""
    return len(column.kinds) > 1 + (column.kinds[0] == "0" and column.cells.count(column.cells[0]) == 1) or (
        column.cells.count("") > 1
    )


def _is_status(column: Column) -> bool:
    header = column.header
    if words.INCLUDED.match(header) or words.EXCLUDED.match(header) or words.FINISHED.match(header):
        return column.share(is_yes_or_no) >= 0.9 and (
            len(column.kinds) > 1 or not all(map(numeral, column.kinds))
        )
    if len(column.kinds) > 20 or NOT_THE_ORDER.occur_in(header) or words.REMARK.occur_in(header):
        return False
    known = [kind for kind in column.kinds if words.FINISHED.match(kind) or words.PENDING.match(kind)]
    if words.STATUS.occur_in(header):
        return bool(known)
    return (
        2 * len(known) > len(column.kinds) and any(map(words.FINISHED.match, known)) and not meanings(header)
    )


NOT_THE_ORDER = Terms(
    "payment, invoice, billing, pago, pagamento, zahlung*, paiement, odeme, оплаты, 支付, 付款"
)


def _is_plan(column: Column) -> bool:
    header = column.header
    if words.RECORDED.occur_in(header):
        return False
    is_day = column.share(lambda cell: date_in(cell) or words.WEEKDAY.match(text_of(cell))) >= 0.7
    if is_day:
        is_bare = column.share(lambda cell: ":" in text_of(cell).removesuffix("00:00:00")) < 0.5
        is_the_day = (
            words.DATE.occur_in(header) or words.DELIVERY.occur_in(header) or words.PLAN.occur_in(header)
        )
        return is_bare and (
            is_the_day or column.share(lambda cell: words.WEEKDAY.match(text_of(cell))) >= 0.7
        )
    own = [
        word
        for word in words_of(header)
        if words.DATE.match(word) or not (is_label(word) or words.DELIVERY.match(word) or word == "name")
    ]
    is_named = len(own) == 1 and (words.PLAN.match(own[0]) or (words.DATE.match(own[0]) and own[0] != "tag"))
    is_grouping = len(column.kinds) <= min(_MOST_PLANS, 0.6 * len(column.cells))
    is_other = own[:1] == ["data"] or "kW" in header  # a power, where "KW" is a week
    return is_named and is_grouping and not fits(column, Role.WINDOW) and not is_other


def _assign_shipments(assignment: Assignment) -> None:
    """Keys that pair rows up, in a list that tells pickups from deliveries."""
    has_pickups = Role.PICKUP in assignment.used or any(map(pickup_kinds, assignment.having(Role.TYPE)))
    for column in assignment.free if assignment.is_open(Role.SHIPMENT) else ():
        own = [word for word in words_of(column.header) if not is_label(word)]
        if len(own) == 1 and words.SHIPMENT.match(own[0]) and column.kinds:
            filled = len(column.cells) - column.cells.count("")
            are_pairs = filled - 1 <= 2 * len(column.kinds) <= filled + 1
            if (has_pickups and len(column.kinds) < filled) or (are_pairs and _has_negatives(assignment)):
                assignment.roles[column.title] = Role.SHIPMENT
                return


def assign_references(assignment: Assignment, findings: Findings) -> None:
    """An order's number that stands on a pickup and on a delivery somewhere else makes them a shipment."""
    collects = _collecting(assignment)
    where = assignment.having(*PLACE_ROLES) or assignment.having(*ADDRESS_ROLES, Role.LOCATION)
    if not any(collects) or not where or not assignment.is_open(Role.SHIPMENT):
        return
    places = list(zip(*(column.cells for column in where), strict=True))
    for column in assignment.free:
        if not (_ORDER.match(column.header) or (is_label(column.header) and _ORDER.occur_in(column.header))):
            continue
        groups: dict[str, list[int]] = {}
        for position, cell in enumerate(column.cells):
            if not is_blank(cell):
                groups.setdefault(key_of(cell), []).append(position)
        shared = [group for group in groups.values() if len(group) > 1]
        if shared and all(
            len(group) == len({collects[p] for p in group}) == len({places[p] for p in group})
            for group in shared
        ):
            assignment.roles[column.title] = Role.SHIPMENT
            findings.note(f"A pickup and a delivery with the same {quoted(column.title)} are a shipment.")
            return


def _collecting(assignment: Assignment) -> list[bool]:
    """For each row, by its type or by an amount to pick up. Empty if the list has neither."""
    for column in assignment.having(Role.TYPE):
        if marks := pickup_kinds(column):
            return [text in marks for text in column.texts()]
    rows = zip(*(column.cells for column in assignment.having(Role.PICKUP)), strict=True)
    return [any(amount and amount.with_point for amount in map(numeral, row)) for row in rows]


_ORDER = Terms(
    "order, job, booking, ref, reference, waybill, tracking, shipment, consignment, load, pedido, orden, "
    "referencia, auftrag*, referenz*, commande, ordine, siparis, заказ*, заявк*, pesanan, 订单, 单号"
)


def _has_negatives(assignment: Assignment) -> bool:
    loads = (column for column in assignment.table.columns if Role.DEMAND in meanings(column.header))
    return any(column.share(lambda cell: text_of(cell).startswith("-")) for column in loads)
