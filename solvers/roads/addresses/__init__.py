"""Finds typed addresses in an extract. No country's layout is assumed: the map's own names parse the text."""

from solvers.roads.addresses.gazetteer import Gazetteer, open_gazetteer
from solvers.roads.addresses.lists import AddressList, place_in_file
from solvers.roads.addresses.matching import RESPELT, Candidate, Located, Match, best_of, locate
from solvers.roads.addresses.words import keys_of, words_of

__all__ = [
    "RESPELT",
    "AddressList",
    "Candidate",
    "Gazetteer",
    "Located",
    "Match",
    "best_of",
    "keys_of",
    "locate",
    "open_gazetteer",
    "place_in_file",
    "words_of",
]
