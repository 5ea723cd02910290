"""House numbers: 12, 12a, 12 bis, 226 1/2, 3-7, and those with a flat or a staircase attached."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from solvers.roads.addresses import vocabulary
from solvers.roads.addresses.words import Token, squashed, tokens_of, words_of

_SIGNS = frozenset(words_of(vocabulary.NUMBER_SIGNS))
_SUFFIXES = frozenset(words_of(vocabulary.NUMBER_SUFFIXES))
UNITS = frozenset(words_of(vocabulary.UNITS))
_COMPASS = ("n", "s", "e", "w")
_LONGEST_RANGE = 20
_MOST_DIGITS = 6


class Number(NamedTuple):
    keys: tuple[str, ...]
    """The spellings to look up, the most exact first."""
    value: int
    tokens: range


def numbers_in_tag(tag: str, has_two: bool = False) -> set[str]:
    """Every number that a building answers to. Czech and Slovak houses have two, as in 1234/5."""
    keys = set()
    for written in re.split(r"[,;]", tag):
        words = words_of(written)
        keys.add(squashed(words))
        if span := re.fullmatch(r"\s*([0-9]{1,6})\s*[-–]\s*([0-9]{1,6})\s*", written):
            keys.update(map(str, _range(int(span[1]), int(span[2]))))
        elif has_two:
            keys.update(squashed(words_of(half)) for half in written.split("/"))
    return keys - {""}


def leading_value(key: str) -> int | None:
    first = next((token for token in tokens_of(key) if token.is_number), None)
    return int(first.text[:_MOST_DIGITS]) if first else None


def number_beside(tokens: Sequence[Token], street: range, postcodes: Container[int]) -> Number | None:
    """The house number before or after the street's name. `postcodes` are the tokens that may be one."""

    def unlikeliness(number: Number) -> tuple[bool, bool, int]:
        first = number.tokens.start
        is_apart = tokens[first].part != tokens[street.start].part
        opens_part = first == 0 or tokens[first - 1].part != tokens[first].part
        return is_apart, first in postcodes, 1 if first > street.start else 0 if opens_part else 2

    found = filter(None, (_after(tokens, street.stop), _before(tokens, street.start)))
    numbers = [number for number in found if not all(unlikeliness(number)[:2])]
    return min(numbers, key=unlikeliness, default=None)


def _after(tokens: Sequence[Token], start: int) -> Number | None:
    first = start
    while first < len(tokens) and (
        tokens[first].text in _SIGNS or (first > start and tokens[first].text == "o")
    ):
        first += 1
    if first == len(tokens) or not _is_house_number(tokens[first]):
        return None
    stop = first + 1
    while stop < len(tokens) and _continues(tokens, stop):
        stop += 1
    words = [token.text for token in tokens[first:stop]]
    # After the street, further numbers are the end of a range, or the staircase and the door.
    own = next((index for index in range(1, len(words)) if tokens[first + index].is_number), len(words))
    keys = [squashed(words), *([] if words[own:] == ["1", "2"] else [squashed(words[:own])])]
    return Number(tuple(dict.fromkeys(keys)), int(words[0]), range(start, stop))


def _before(tokens: Sequence[Token], stop: int) -> Number | None:
    first = stop - 1
    if first >= 0 and tokens[first].before and tokens[first].text in _COMPASS:
        return None  # in 12 W Pratt Street, the W belongs to the street
    while first > 0 and _continues(tokens, first):
        first -= 1
    if first < 0 or not _is_house_number(tokens[first]):
        return None
    if first and tokens[first - 1].text in UNITS and tokens[first].part != tokens[stop].part:
        return None
    words = [token.text for token in tokens[first:stop]]
    starts = [index for index in range(len(words)) if _is_house_number(tokens[first + index])]
    keys, value = [squashed(words)], int(words[0])
    if len(starts) == 2:
        other = int(words[starts[1]])
        if "-" in tokens[first + starts[1]].before and _range(value, other):
            keys.append(squashed(words[: starts[1]]))
        else:  # before the street, 3/12 is flat 3 of number 12
            keys, value = [*keys, squashed(words[starts[1] :])], other
    return Number(tuple(keys), value, range(first - (first > 0 and tokens[first - 1].text in _SIGNS), stop))


def _is_house_number(token: Token) -> bool:
    return token.is_number and len(token.text) <= _MOST_DIGITS


def _continues(tokens: Sequence[Token], index: int) -> bool:
    token, previous = tokens[index], tokens[index - 1]
    if token.part != previous.part:
        return False
    if not token.is_number:
        return previous.is_number and (len(token.text) == 1 or token.text in _SUFFIXES)
    is_half = [following.text for following in tokens[index : index + 2]] == ["1", "2"]
    is_joined = token.before.strip() in ("-", "/") or not token.before
    return (is_joined and (previous.is_number or len(previous.text) == 1)) or (is_half and previous.is_number)


def _range(low: int, high: int) -> range:
    return (
        range(low, high + 1, 1 if (high - low) % 2 else 2) if 0 < high - low <= _LONGEST_RANGE else range(0)
    )
