"""Geocodes the addresses of one customer list, and keeps the answers for warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from solvers.io.spreadsheets import Stop, quoted
from solvers.roads.addresses.matching import RESPELT, Located, Match
from solvers.roads.engines import Point


def place_in_file(stop: Stop) -> str:
    return f"{stop.source}, row {stop.row}" if stop.row else ""


class AddressList:
    """A geocoder with a memory, to pass to the spreadsheet reader as `locate`."""

    def __init__(self, find: Callable[[str], Located]) -> None:
        self._find = find
        self._answers: dict[str, Located] = {}

    def __call__(self, addresses: Sequence[str]) -> list[Point | str | None]:
        self._answers |= {address: self._find(address) for address in set(addresses) - self._answers.keys()}
        return [_for_the_reader(self._answers[address]) for address in addresses]

    def of(self, stops: Sequence[Stop]) -> Iterator[tuple[Stop, Located]]:
        """The stops that were geocoded, each with its answer.

        Those with their own coordinates are left out.
        """
        for stop in stops:
            if located := self._answers.get(stop.address):
                place = located.place
                if not stop.has_place or (place and (place.lon, place.lat) == (stop.x, stop.y)):
                    yield stop, located

    def warnings(self, stops: Sequence[Stop]) -> list[str]:
        """A warning for each address that was placed, but not exactly as written.

        The least sure come first.
        """
        return [
            f"{_cited(stop)} was placed at {located.place.address}. {located.remark}"
            for stop, located in sorted(self.of(stops), key=lambda pair: pair[1].match is Match.FOUND)
            if located.place and (located.match is Match.APPROXIMATE or located.remark == RESPELT)
        ]


def _for_the_reader(located: Located) -> Point | str | None:
    if located.match is Match.AMBIGUOUS:
        offers = (f"{one.address} at {one.lat:.6f}, {one.lon:.6f}" for one in located.candidates)
        return f"is ambiguous. {located.remark} It may be {'; or '.join(offers)}"
    return located.place and (located.place.lon, located.place.lat)


def _cited(stop: Stop) -> str:
    return ": ".join(filter(None, [place_in_file(stop), quoted(stop.address, 80)]))
