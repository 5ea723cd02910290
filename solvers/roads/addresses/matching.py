"""Ranks the parses of an address. It counts as found only if one place fits and nothing contradicts it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from solvers.model.data import Floats
from solvers.roads.addresses.gazetteer import Gazetteer, Likeness, Spot
from solvers.roads.addresses.numbers import leading_value
from solvers.roads.addresses.parsing import Parse, parses, towns_in
from solvers.roads.addresses.towns import kilometres
from solvers.roads.addresses.words import Token, tokens_of

MOST_CANDIDATES = 6
RESPELT = "The street is spelt differently on the map."
_NO_TOWN = "Several streets have this name. Add the town."
_SAME_HOUSE_KM = 0.15  # a building, its entrances and its shops all carry the address
_SAME_STREET_KM = 1.5  # a longer gap parts two streets of one name


class Match(StrEnum):
    FOUND = "found"
    APPROXIMATE = "approximate"
    AMBIGUOUS = "ambiguous"
    NONE = "none"


class Candidate(NamedTuple):
    address: str
    lon: float
    lat: float


class Located(NamedTuple):
    match: Match
    candidates: tuple[Candidate, ...] = ()
    """The possible places, the likeliest first."""
    remark: str = ""

    @property
    def place(self) -> Candidate | None:
        """The place that was found. None if there is none, or a person must choose."""
        return self.candidates[0] if self.match in (Match.FOUND, Match.APPROXIMATE) else None


class _Option(NamedTuple):
    rank: tuple[int, ...]
    street: int
    spot: Spot
    is_house: bool
    doubt: str
    likeness: Likeness


def locate(address: str, gazetteer: Gazetteer) -> Located:
    tokens = tokens_of(address)
    options = _options(tokens, gazetteer, allow_typos=False)
    if not options or options[0].doubt or not options[0].is_house:
        options = _options(tokens, gazetteer, allow_typos=True)
    if not options:
        towns = gazetteer.towns
        centres = [centre for key in dict.fromkeys(towns_in(tokens, towns)) for centre in towns.centres(key)]
        nearby = tuple(Candidate(f"The centre of {name}", lon, lat) for name, lon, lat in centres)
        remark = "The map has no such street." if tokens else "There is no address."
        return Located(Match.NONE, nearby[:MOST_CANDIDATES], remark)
    best = options[0]
    shown = [option for option in options if best.doubt or not option.doubt][:MOST_CANDIDATES]
    candidates = tuple(_candidate(option, gazetteer) for option in shown)
    if best.doubt:
        return Located(Match.AMBIGUOUS, candidates, best.doubt)
    if len(options) > 1 and options[1].rank == best.rank:
        return Located(Match.AMBIGUOUS, candidates, "Several places fit.")
    if not best.is_house:
        return Located(Match.APPROXIMATE, candidates, "The map has the street, but not this house.")
    remark = RESPELT if best.likeness is Likeness.MISTYPED else ""
    return Located(Match.FOUND, candidates, remark)


def best_of(answers: Sequence[Located]) -> Located:
    """The best of several maps' answers. It is ambiguous if equally good answers lie far apart."""
    if not answers:
        return Located(Match.NONE, remark="There is no map to look it up in.")
    best, *others = sorted(answers, key=lambda one: (list(Match).index(one.match), not one.candidates))
    rivals = [other.candidates[0] for other in others if other.match is best.match and other.candidates]
    reach = _SAME_HOUSE_KM if best.match is Match.FOUND else _SAME_STREET_KM
    apart = [one for one in rivals if _apart(one[1:], best.candidates[0][1:]) > reach]
    if not apart or best.match is Match.NONE:
        return best
    candidates = (best.candidates[0], *apart, *best.candidates[1:])[:MOST_CANDIDATES]
    return Located(Match.AMBIGUOUS, candidates, "Several places fit.")


def _options(tokens: Sequence[Token], gazetteer: Gazetteer, *, allow_typos: bool) -> list[_Option]:
    """The places that the address may mean, the best first and each once."""
    options = [
        option
        for parse in parses(tokens, gazetteer, allow_typos=allow_typos)
        for street in parse.streets
        for option in _on_street(parse, street, gazetteer)
    ]
    distinct: list[_Option] = []
    for option in sorted(options, key=lambda option: option.rank):
        if not any(_is_same_place(option, other) for other in distinct):
            distinct.append(option)
        if len(distinct) > MOST_CANDIDATES:
            break
    return distinct


def _on_street(parse: Parse, street: int, gazetteer: Gazetteer) -> Iterator[_Option]:
    keys, likeness = parse.number.keys if parse.number else (), parse.streets[street]
    spots = gazetteer.spots(street) + [spot for key in keys for spot in gazetteer.implied(street, key)]
    if not spots:
        return
    points = np.array([spot[:2] for spot in spots])
    fit = _fit(parse, spots, points, gazetteer)
    is_placed = bool(parse.towns or parse.postcode)
    pieces = _pieces(points, np.flatnonzero(fit > 0) if fit.any() else np.arange(len(spots)))

    def option(index: int, is_house: bool) -> _Option:
        doubts = {
            "The map has only a similar name.": likeness is Likeness.SIMILAR or parse.is_part_of_a_name,
            "The map has it, but in another town or postcode.": is_placed and not fit[index],
            "The map does not know the town or postcode.": not is_placed and parse.has_unknown_words,
            _NO_TOWN: not is_placed and len(pieces) > 1,
        }
        doubt = next((text for text, holds in doubts.items() if holds), "")
        rank = (
            doubt not in ("", _NO_TOWN),
            not parse.number,
            is_placed and not fit[index],
            likeness,
            not is_house,
        )
        return _Option((*rank, -int(fit[index]) * is_house), street, spots[index], is_house, doubt, likeness)

    houses: list[int] = []
    for key in keys:
        houses += [] if fit[houses].any() else [i for i, spot in enumerate(spots) if spot.key == key]
    yield from (option(index, True) for index in houses)
    for piece in pieces:
        if not set(piece.tolist()) & set(houses):
            yield option(_nearest_spot(parse, spots, points, piece), False)


def _fit(parse: Parse, spots: Sequence[Spot], points: Floats, gazetteer: Gazetteer) -> np.ndarray:
    """How well each spot agrees with the town and the postcode; 0 where it contradicts them."""
    towns = gazetteer.towns
    tagged = np.array([spot.townkey for spot in spots])
    in_towns = np.full(len(spots), True)
    for town in parse.towns:
        in_towns &= (tagged == town) | towns.hold(town, points)
    has_town = np.isin(tagged, parse.towns)
    if not parse.postcode:
        return in_towns * (1 + has_town) * bool(parse.towns)
    codes = np.array([spot.postkey for spot in spots])
    has_code, near_code = codes == parse.postcode, towns.postcodes[parse.postcode].holds(points)
    if not parse.towns:
        return 4 * has_code + (near_code & (codes == ""))
    # Few houses may carry the postcode, so only another one, far from this one's houses, contradicts it.
    return 4 * has_code + (in_towns & (near_code | (codes == ""))) * (1 + has_town + near_code)


def _pieces(points: Floats, chosen: np.ndarray) -> list[np.ndarray]:
    """The chosen points in clusters: those in the same or adjoining grid squares belong together."""
    scale = np.array([np.cos(np.radians(points[0, 1])), 1]) * 111.2 / _SAME_STREET_KM
    squares: dict[tuple[int, int], list[int]] = {}
    for index, (x, y) in zip(chosen.tolist(), (points[chosen] * scale // 1).tolist(), strict=True):
        squares.setdefault((int(x), int(y)), []).append(index)
    pieces = []
    while squares:
        frontier, piece = [next(iter(squares))], []
        while frontier:
            x, y = frontier.pop()
            if (x, y) in squares:
                piece += squares.pop((x, y))
                frontier += [(x + dx, y + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)]
        pieces.append(np.array(piece))
    return pieces


def _nearest_spot(parse: Parse, spots: Sequence[Spot], points: Floats, piece: np.ndarray) -> int:
    """The house with the nearest number, if possible on the same side, else the middle of the street."""
    if parse.number:
        wanted = parse.number.value
        values = {index: leading_value(spots[index].key) for index in piece.tolist()}
        gaps = {index: abs(value - wanted) for index, value in values.items() if value is not None}
        if gaps:
            return min(gaps, key=lambda index: gaps[index] + 4 * (gaps[index] % 2))
    return int(piece[kilometres(points[piece], points[piece].mean(axis=0, keepdims=True)).argmin()])


def _is_same_place(one: _Option, other: _Option) -> bool:
    is_alike = one.street == other.street or one.spot.key == other.spot.key != ""
    return is_alike and _apart(one.spot[:2], other.spot[:2]) <= _SAME_HOUSE_KM


def _apart(one: Sequence[float], other: Sequence[float]) -> float:
    return kilometres(np.array([one]), np.array([other])).item()


def _candidate(option: _Option, gazetteer: Gazetteer) -> Candidate:
    spot, street = option.spot, gazetteer.name(option.street)
    town = f"{spot.postcode} {spot.town or gazetteer.towns.name_at(spot.lon, spot.lat)}".strip()
    house = f" {spot.number}" if option.is_house else f" (near {spot.number})" if spot.number else ""
    return Candidate(", ".join(filter(None, [street + house, town])), round(spot.lon, 7), round(spot.lat, 7))
