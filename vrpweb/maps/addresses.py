"""Looks addresses up in a team's corrections, then in its maps. Nothing leaves the machine."""

from __future__ import annotations

import hashlib
from functools import cached_property, lru_cache
from pathlib import Path

from solvers import InputError
from solvers.roads.addresses import (
    AddressList,
    Candidate,
    Located,
    Match,
    best_of,
    keys_of,
    locate,
    open_gazetteer,
    words_of,
)
from vrpweb.accounts.models import Team, User
from vrpweb.maps.files import open_map
from vrpweb.maps.models import ADDRESS_LENGTH, Correction
from vrpweb.maps.sources import ready_maps

CORRECTED = "As your team placed it."


class AddressBook:
    def __init__(self, team: Team) -> None:
        self.team = team

    @cached_property
    def indexes(self) -> list[Path]:
        """The address indexes: one for each extract, however many ways of travelling it is prepared for."""
        return [open_map(map).index for map in {map.sha256: map for map in ready_maps(self.team)}.values()]

    @cached_property
    def corrections(self) -> dict[str, Correction]:
        return {correction.key: correction for correction in Correction.objects.filter(team=self.team)}

    def locate(self, address: str) -> Located:
        if known := self.corrections.get(key_of(address)):
            place = Candidate(known.label or f"{known.lat:.5f}, {known.lon:.5f}", known.lon, known.lat)
            return Located(Match.FOUND, (place,), CORRECTED)
        return best_of([_locate(index, address) for index in self.indexes])


def addresses_for(team: Team) -> AddressList | None:
    """The spreadsheet reader's way to look addresses up, if the team has a map."""
    return AddressList(AddressBook(team).locate) if ready_maps(team).exists() else None


def key_of(address: str) -> str:
    """A key that is the same for spellings that differ in case, accents, punctuation or abbreviations."""
    return hashlib.sha256(keys_of(tuple(words_of(address[:ADDRESS_LENGTH]))).short.encode()).hexdigest()


def correct(
    team: Team, user: User | None, address: str, lon: float, lat: float, label: str = ""
) -> Correction:
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise InputError("That position is off the globe. Give a latitude, then a longitude, in degrees.")
    if not words_of(address):
        raise InputError("The address is empty.")
    text, label = (typed.replace("\0", "") for typed in (address, label))
    if max(len(text), len(label)) > ADDRESS_LENGTH:
        raise InputError(f"An address may have {ADDRESS_LENGTH} characters.")
    values = {"created_by": user, "address": text, "label": label, "lon": lon, "lat": lat}
    return Correction.objects.update_or_create(team=team, key=key_of(address), defaults=values)[0]


@lru_cache(maxsize=20_000)  # a preview reads its file again after every choice
def _locate(index: Path, address: str) -> Located:
    return locate(address, open_gazetteer(index))
