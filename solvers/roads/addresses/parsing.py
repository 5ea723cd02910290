"""The ways to read an address: which words are the street, and what the others then are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.roads.addresses import vocabulary
from solvers.roads.addresses.gazetteer import Gazetteer, Likeness
from solvers.roads.addresses.numbers import UNITS, Number, number_beside
from solvers.roads.addresses.towns import Towns
from solvers.roads.addresses.words import Token, keys_of, town_key, words_of

_MOST_TOKENS = 40
_LONGEST_NAME = 9  # in tokens
_LONGEST_POSTCODE = 6  # K1A 0B1
_COUNTRIES = frozenset(words_of(vocabulary.COUNTRIES))


class Parse(NamedTuple):
    streets: dict[int, Likeness]
    span: range
    number: Number | None
    postcode: str
    towns: list[str]
    has_unknown_words: bool
    is_part_of_a_name: bool
    """Whether an unknown word touches the street's name, as Alte does in "Alte Landstrasse"."""


def parses(tokens: Sequence[Token], gazetteer: Gazetteer, *, allow_typos: bool) -> list[Parse]:
    """The readings, but for those whose street is only a part of a longer name that the map has."""
    readings = list(_readings(tokens[:_MOST_TOKENS], gazetteer, allow_typos))
    exact = [set(parse.span) for parse in readings if Likeness.SAME in parse.streets.values()]
    return [parse for parse in readings if not any(set(parse.span) < span for span in exact)]


def _readings(tokens: Sequence[Token], gazetteer: Gazetteer, allow_typos: bool) -> Iterator[Parse]:
    towns = gazetteer.towns
    postcodes = [span for span in _spans(tokens, _LONGEST_POSTCODE) if _key(tokens, span) in towns.postcodes]
    in_postcodes = {index for span in postcodes for index in span}
    for span in _spans(tokens, _LONGEST_NAME):
        keys = keys_of(tuple(tokens[index].text for index in span))
        number = number_beside(tokens, span, in_postcodes)
        is_town = _key(tokens, span) in towns.keys or _key(tokens, span) in towns.regions
        if is_town and (not number or not _is_in_part(tokens, number, span, in_postcodes)):
            continue
        streets = gazetteer.named(keys)
        if allow_typos and not is_town and (number or keys.kinds):
            # A name that the map has is no typo, though a similar name may be what was meant.
            floor = Likeness.SIMILAR if min(streets.values(), default=9) < Likeness.SIMILAR else Likeness.SAME
            streets = {
                street: max(floor, how) for street, how in gazetteer.resembling(keys).items()
            } | streets
        if not number and not keys.kinds:
            streets = {street: how for street, how in streets.items() if how is Likeness.SAME}
        if streets:
            yield _with_the_rest(tokens, span, streets, number, postcodes, towns)


def towns_in(tokens: Sequence[Token], towns: Towns) -> list[str]:
    spans = _spans(tokens[:_MOST_TOKENS], _LONGEST_NAME)
    return [key for span in spans if (key := _key(tokens, span)) in towns.keys]


def _is_in_part(tokens: Sequence[Token], number: Number, span: range, postcodes: set[int]) -> bool:
    """Whether the number follows the name directly, as it does in a village without street names."""
    first = number.tokens.start
    return first > span.start and tokens[first].part == tokens[span.start].part and first not in postcodes


def _with_the_rest(
    tokens: Sequence[Token],
    span: range,
    streets: dict[int, Likeness],
    number: Number | None,
    postcodes: Sequence[range],
    towns: Towns,
) -> Parse:
    free = set(range(len(tokens))) - {*span, *(number.tokens if number else ())}
    postcode = next((code for code in postcodes if free.issuperset(code)), range(0))
    free -= set(postcode)
    named: dict[range, str] = {}
    for allow_typos in (False, True):
        for other in _spans(tokens, _LONGEST_NAME):
            if free.issuperset(other):
                key = _key(tokens, other)
                if town := towns.mistyped(key) if allow_typos else key if key in towns.keys else None:
                    named[other] = town
                if town or key in towns.regions or key in _COUNTRIES:
                    free -= set(other)
    for index in sorted(free):
        if tokens[index].text in UNITS or "#" in tokens[index].before:
            free -= {index, *_short_words_after(tokens, index)}
    unknown_parts = {tokens[index].part for index in free if not tokens[index].is_number}
    # In "Garage Schaan, Landstrasse 3, Vaduz", Schaan is part of a firm's name.
    plain = [town for other, town in named.items() if tokens[other.start].part not in unknown_parts]
    neighbours = [index for index in (span.start - 1, span.stop) if index in free]
    return Parse(
        streets,
        span,
        number,
        _key(tokens, postcode),
        plain or list(named.values()),
        has_unknown_words=any(len(tokens[index].text) > 2 for index in free),
        is_part_of_a_name=any(
            tokens[index].part == tokens[span.start].part and not (number and tokens[index].is_number)
            for index in neighbours
        ),
    )


def _short_words_after(tokens: Sequence[Token], index: int) -> Iterator[int]:
    for later in range(index + 1, min(index + 3, len(tokens))):
        if tokens[later].part != tokens[index].part or len(tokens[later].text) > 4:
            return
        yield later


def _spans(tokens: Sequence[Token], longest: int) -> Iterator[range]:
    """Every range of tokens within one part of the address, the longest first."""
    for length in range(min(longest, len(tokens)), 0, -1):
        for start in range(len(tokens) - length + 1):
            if tokens[start].part == tokens[start + length - 1].part:
                yield range(start, start + length)


def _key(tokens: Sequence[Token], span: range) -> str:
    return town_key([tokens[index].text for index in span])
