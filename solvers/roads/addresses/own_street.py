"""The street that a stop belongs to, when its position is known already."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from solvers.roads.addresses.gazetteer import Gazetteer, Likeness, open_gazetteer
from solvers.roads.addresses.parsing import parses
from solvers.roads.addresses.words import tokens_of
from solvers.roads.engines import Point


def own_streets(addresses: Sequence[str], point: Point, index: Path) -> Iterator[frozenset[int]]:
    """The streets that may be meant, the likeliest first. The position decides, so the town plays no part."""
    gazetteer = open_gazetteer(index)
    for address in addresses:
        yield from _named(address, gazetteer, allow_typos=False)
    # A person may have picked this house for an address that names no street here.
    for name in gazetteer.streets_of_houses_at(point):
        yield from _named(name, gazetteer, allow_typos=False)
    for address in addresses:
        yield from _named(address, gazetteer, allow_typos=True)


def _named(address: str, gazetteer: Gazetteer, *, allow_typos: bool) -> list[frozenset[int]]:
    readings = parses(tokens_of(address), gazetteer, allow_typos=allow_typos)
    ranked = defaultdict(set)
    for parse in readings:
        for street, likeness in parse.streets.items():
            is_doubtful = likeness is Likeness.SIMILAR or parse.is_part_of_a_name
            ranked[likeness is Likeness.SIMILAR, not parse.number, is_doubtful, likeness].add(street)
    # A name that is only similar counts last, and only if the map has no better one anywhere.
    takes_similar = allow_typos and all(is_similar for is_similar, *_ in ranked)
    return [frozenset(ranked[rank]) for rank in sorted(ranked) if takes_similar or not rank[0]]
