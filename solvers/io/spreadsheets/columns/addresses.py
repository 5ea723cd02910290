"""The columns of a postal address. They stay details on the route sheets, and can locate a stop."""

from __future__ import annotations

from collections.abc import Callable

from solvers.io.spreadsheets.cells import fleet_words as words
from solvers.io.spreadsheets.cells.grid import Column, is_blank
from solvers.io.spreadsheets.cells.numerals import is_number
from solvers.io.spreadsheets.cells.vocabulary import DEPOT, meanings
from solvers.io.spreadsheets.choices import Role
from solvers.io.spreadsheets.columns.assignment import PLACE_ROLES, Assignment

ADDRESS_ROLES = (Role.ADDRESS, Role.STREET, Role.HOUSE_NUMBER, Role.POSTCODE, Role.TOWN)


def assign_addresses(assignment: Assignment) -> None:
    tests: dict[Role, Callable[[Column], bool]] = {
        Role.POSTCODE: lambda c: (
            words.POSTCODE.occur_in(c.header) and not words.WHOLE_ADDRESS.match(c.header)
        ),
        Role.HOUSE_NUMBER: lambda c: words.HOUSE_NUMBER.match(c.header) or _is_beside_street(c, assignment),
        Role.STREET: lambda c: words.STREET.occur_in(c.header),
        Role.TOWN: lambda c: words.TOWN.occur_in(c.header) and not c.share(is_number),
        Role.ADDRESS: lambda c: words.WHOLE_ADDRESS.occur_in(c.header) and c.share(is_number) < 0.5,
    }
    for column in assignment.free:
        header = column.header
        is_other = words.NOT_POSTAL.occur_in(header) or (
            DEPOT.occur_in(header) and not words.WHOLE_ADDRESS.occur_in(header)
        )
        if column.sample and not is_other and not meanings(header).keys() & set(PLACE_ROLES[:4]):
            role = next((role for role, test in tests.items() if test(column)), None)
            if role and role not in assignment.used and not (role is Role.TOWN and _is_only_name(assignment)):
                assignment.roles[column.title] = role


def _is_only_name(assignment: Assignment) -> bool:
    """In a list of towns, the town is the stop's name."""
    headers = [column.header for column in assignment.table.columns if not words.TOWN.occur_in(column.header)]
    return not any(Role.NAME in meanings(header) for header in headers)


def _is_beside_street(column: Column, assignment: Assignment) -> bool:
    before = (other for other in assignment.table.columns if other.index == column.index - 1)
    return words.BARE_NUMBER.match(column.header) and any(words.STREET.occur_in(c.header) for c in before)


def read_addresses(assignment: Assignment) -> list[str]:
    """For each row, like "Main Street 5, 9490 Vaduz". Empty if the table has no addresses."""
    used = assignment.used
    if (name := used.get(Role.NAME)) and words.TOWN.occur_in(name.header):
        used.setdefault(Role.TOWN, name)
    if not used.keys() & {Role.ADDRESS, Role.STREET, Role.POSTCODE, Role.TOWN}:
        return []
    blank = [""] * len(assignment.table.rows)
    parts = (used[role].texts() if role in used else blank for role in ADDRESS_ROLES)
    return [_joined(*("" if is_blank(part) else part for part in row)) for row in zip(*parts, strict=True)]


def _joined(whole: str, street: str, number: str, postcode: str, town: str) -> str:
    line = f"{street or whole} {number}".strip() if street not in whole or not whole or not street else whole
    locality = " ".join(
        part for part in (postcode, town) if part and f" {part}" not in line.partition(",")[2]
    )
    return ", ".join(part for part in (line, locality) if part)
