"""`addr:interpolation`: the house numbers that a map implies between two that it gives."""

from __future__ import annotations

import re
from typing import NamedTuple

from solvers.roads.addresses.numbers import numbers_in_tag
from solvers.roads.engines import Point
from solvers.roads.stretches import point_along

_MOST_BETWEEN = 1000  # more is a slip in the map
_MOST_LETTERS = 32
# What comes before the counting part stays, as in Queens' 37-02 to 37-20.
_NUMBER = re.compile(r"(.*?)([0-9]{1,6})\s*([^\W\d]?)")


class HouseRange(NamedTuple):
    """The houses along a line. Some regions have millions, so each is placed only when it is asked for."""

    first: str
    last: str
    rule: str
    postcode: str
    town: str
    points: bytes

    def house(self, key: str) -> tuple[str, Point] | None:
        """The number with this key as the map would write it, and its position."""
        for number, share in [(self.first, 0), *between(self.first, self.last, self.rule), (self.last, 1)]:
            if key == number or (not number.isdecimal() and key in numbers_in_tag(number)):
                return number, point_along(self.points, share)
        return None


def between(first: str, last: str, rule: str) -> list[tuple[str, float]]:
    """The numbers strictly between two, each with its share of the way from the first to the last."""
    one, other = _NUMBER.fullmatch(first.strip()), _NUMBER.fullmatch(last.strip())
    if not one or not other or one[1] != other[1]:
        return []
    if rule == "alphabetic":
        return _letters(one[1] + one[2], one[3], other[3]) if one[2] == other[2] else []
    start, end = int(one[2]), int(other[2])
    low, high = sorted((start, end))
    if rule in ("odd", "even"):
        values = range(low + 1 + ((low + 1) % 2 != (rule == "odd")), high, 2)
    elif rule == "all" or re.fullmatch(r"[1-9][0-9]{0,3}", rule):
        step = 1 if rule == "all" else int(rule)
        values = range(low + step, high, step)
    else:
        return []
    width = min(len(one[2]), len(other[2]))
    values = values if len(values) <= _MOST_BETWEEN else range(0)
    return [(f"{one[1]}{value:0{width}}", (value - start) / (end - start)) for value in values]


def _letters(number: str, first: str, last: str) -> list[tuple[str, float]]:
    """7b between 7a and 7c. A bare 7 comes before 7a."""
    start, end = (ord(letter.lower()[0]) if letter else ord("a") - 1 for letter in (first, last))
    low, high = sorted((start, end))
    letters = range(low + 1, high) if high - low <= _MOST_LETTERS else ()
    return [(number + chr(letter), (letter - start) / (end - start)) for letter in letters]
