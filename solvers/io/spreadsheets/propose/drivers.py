"""Which of a list's other columns a driver needs: name, address, telephone, amounts and delivery note.

Drivers are outsiders, so this is an allow-list. A title counts only if every word of it is known, which keeps
out "Billing address" and "Note (internal)", and only if the column's cells are what its title promises.
"""

from __future__ import annotations

import re
import unicodedata
from collections import abc
from collections.abc import Callable, Sequence

from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.builder.stops import details
from solvers.io.spreadsheets.mapping import Mapping
from solvers.io.spreadsheets.roles import ADDRESS, Role
from solvers.io.spreadsheets.words import Terms, words_of
from solvers.model.problem import Problem

Columns = abc.Mapping[str, Sequence[str]]


_DIGITS = re.compile(r"\+?\(?\d[\d ().\-/]{4,}\d", re.ASCII)
_FIGURE = re.compile(r"[-+]?[\d\s.,']+%?")
_CODE_CELL = re.compile(r"[A-Z]{2}|\d{5}")
_CELLS_JUDGED = 200


def drivers_columns(columns: Columns) -> list[str]:
    """The titles that drivers are shown, unless their planner says otherwise."""
    addresses = address_columns(columns)
    return [title for title, cells in columns.items() if title in addresses or _is_needed(title, cells)]


def shown_to_drivers(problem: Problem, mapping: Mapping) -> list[str]:
    """The titles that drivers are shown, where a role that a person chose overrides the allow-list."""
    columns = details(mapping.orders, mapping.loads) if mapping.orders else {}
    roles = {title: c.role for title, c in columns.items() if c.is_chosen and c.role is not Role.DEMAND}
    chosen = {title: role in (*ADDRESS, Role.PHONE, Role.NOTE) for title, role in roles.items()}
    usual = drivers_columns(problem.extras)
    return [title for title in problem.extras if chosen.get(title, title in usual)]


def role_for_drivers(title: str, cells: Sequence[str]) -> Role | None:
    is_phone = _says(title, [words.phone], [words.number_word, words.of_the_customer])
    if is_phone and _mostly(cells, _DIGITS.search):
        return Role.PHONE
    # A bare "Comment" is as likely the office's as the driver's.
    is_addressed = any(map(words.terms("of_the_delivery", "for_driver").occur_in, words_of(title)))
    notes = [words.shown_note, words.comment] if is_addressed else [words.shown_note]
    return Role.NOTE if _says(title, notes, [words.for_driver]) and _mostly(cells, _is_text) else None


def address_columns(columns: Columns) -> list[str]:
    """The titles that make up the delivery address, the street first."""
    streets, rest, previous = [], [], None
    beside_street = [words.shown_address, words.number_word, words.of_the_customer]
    for title, cells in columns.items():
        if not _mostly(cells, _is_plain):
            pass
        elif _says(title, [words.shown_street], beside_street):
            streets.append(title)
        elif (
            _says(title, [words.shown_address], [words.of_the_customer])
            or (previous in streets and _says(title, [words.number_word]))
            or (_says(title, [words.shown_code]) and _mostly(cells, _CODE_CELL.fullmatch))
        ):
            rest.append(title)
        previous = title
    return streets + rest


def phone_numbers(title: str, text: str) -> list[tuple[str, str]]:
    """The telephone numbers in a text, each as written and as dialled.

    Unless the title says telephone, only unmistakable ones count.
    """
    found = []
    for written in _DIGITS.findall(text):
        first, _, second = written.partition("/")
        # A slash follows an area code, or stands between two whole numbers.
        for number in (first.strip(), second.strip()) if len(re.sub(r"\D", "", first)) > 6 else (written,):
            dialled = re.sub(r"[^\d+]", "", number.replace("(0)", "") if number[:1] == "+" else number)
            has_country = dialled[:1] == "+" and len(dialled) > 10
            has_area = dialled[:1] == "0" and 9 <= len(dialled) < len(number) == len(text)
            is_phone = words.phone.occur_in(title) or has_country or has_area
            if is_phone and 6 <= len(dialled.lstrip("+")) <= 15:
                found.append((number, dialled))
    return found


def _is_needed(title: str, cells: Sequence[str]) -> bool:
    if _says(title, [words.shown_amount], [words.shown_unit]):
        return _mostly(cells, _FIGURE.match) and _mostly(cells, _is_plain)
    is_name = _says(title, [words.shown_name], [words.of_the_customer]) and _mostly(cells, _is_text)
    return is_name or role_for_drivers(title, cells) is not None


def _is_text(cell: str) -> bool:
    return _is_plain(cell) and not _FIGURE.fullmatch(cell)


def _says(title: str, meanings: Sequence[Terms], beside: Sequence[Terms] = ()) -> bool:
    """Whether the title has a phrase of `meanings`, and no word that is not in those or `beside` them."""
    left = [word for word in words_of(title) if not word.isdigit()]
    is_meant, known = False, (*meanings, *beside, words.of_the_delivery, words.linking)
    while left:
        for length in range(min(3, len(left)), 0, -1):
            phrase = "".join(left[:length])
            if any(terms.match(phrase) for terms in known):
                is_meant |= any(terms.match(phrase) for terms in meanings)
                del left[:length]
                break
        else:
            return False
    return is_meant and _is_plain(title) and "%" not in title


def _is_plain(text: str) -> bool:
    """Whether a text is free of currency signs, and of mail and web addresses."""
    return not ("@" in text or "://" in text or any(unicodedata.category(mark) == "Sc" for mark in text))


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """Whether most filled cells pass the test. An empty column passes, so it shows once an order fills it."""
    filled = [cell for cell in cells if cell][:_CELLS_JUDGED]
    return not filled or 2 * sum(bool(test(cell)) for cell in filled) > len(filled)
