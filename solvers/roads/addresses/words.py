"""Normalises names, so that different spellings of one name have the same keys."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from solvers.roads.addresses import vocabulary

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "⁄": "/", "–": "-"}
)
_DIGRAPH = re.compile(r"(?<=[aou])e|(?<=a)a|(?<=ss)s")  # ü may be typed as u or as ue, and sss as ss
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|eme|-?[яи])\b")
_SPLIT_SHORT = re.compile(r"\b(p)\.(zz?a|le)\b|\b(c)\.(so)\b|\b(v)\.(le)\b|\b([ns])\.([ew])\b")
_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"  # scripts that put no space between words
_TOKEN = re.compile(rf"(\W*)([0-9]+|[{_UNSPACED}]|[^\W0-9{_UNSPACED}]+)")


class Token(NamedTuple):
    text: str
    part: int
    """The number of its part of the address. Commas and line ends divide the parts."""
    before: str
    """The marks between it and the token before."""

    @property
    def is_number(self) -> bool:
        return "0" <= self.text[0] <= "9"


class StreetKeys(NamedTuple):
    full: str
    short: str
    """The name with every word abbreviated that can be."""
    core: str
    """The name without street type, compass points and particles, its words in alphabetical order."""
    words: str
    """The words of `core` in their written order."""
    kinds: str
    sides: str


def tokens_of(text: str) -> list[Token]:
    letters = unicodedata.normalize("NFKD", text.replace("½", " 1/2").replace("_", " ")).casefold()
    bare = "".join(mark for mark in letters if not unicodedata.combining(mark)).translate(_LETTERS)
    bare = re.sub(r"\d", lambda digit: str(int(digit[0])), re.sub(r"['’`´](?=s\b)", "", bare))
    bare = _SPLIT_SHORT.sub(lambda short: short[0].replace(".", ""), _ORDINAL.sub("", bare))
    tokens, part = [], 0
    for before, word in _TOKEN.findall(bare):
        part += bool(re.search(r"[,;\n|()]| - ", before))
        tokens.append(Token(_DIGRAPH.sub("", word), part, before))
    return tokens


def words_of(text: str) -> list[str]:
    return [token.text for token in tokens_of(text)]


def _groups(table: str) -> dict[str, str]:
    groups = filter(None, map(words_of, re.split(r"[;\n]", table)))
    return {word: group[0] for group in groups for word in group}


_KINDS, _SIDES, _TITLES = map(_groups, (vocabulary.KINDS, vocabulary.SIDES, vocabulary.TITLES))
_PARTICLES = frozenset(words_of(vocabulary.PARTICLES))
_ENDING = re.compile(f"(.{{2,}}?)({'|'.join(words_of(vocabulary.ENDINGS))})")


def squashed(words: Sequence[str]) -> str:
    """The words joined without spaces, on which people disagree. Two numbers keep the space between them."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words))


@lru_cache(maxsize=4096)
def plain_key(text: str) -> str:
    return town_key(words_of(text))


def town_key(words: Sequence[str]) -> str:
    """The lookup key of a town or a postcode."""
    return "".join("st" if word in ("saint", "sainte", "ste", "sankt", "sint") else word for word in words)


def street_keys(name: str) -> StreetKeys:
    return keys_of(tuple(words_of(name)))


@lru_cache(maxsize=65536)
def keys_of(written: tuple[str, ...]) -> StreetKeys:
    short, core, kinds, sides = (list[str]() for _ in range(4))
    for index, word in enumerate(written):
        if len(word) == 1 and 0 < index < len(written) - 1 and word not in _PARTICLES:
            short.append(word)
            core.append(word)  # an initial, as in Via G. Garibaldi
            continue
        if word not in _KINDS and (compound := _ENDING.fullmatch(word)):
            stem, word = compound.groups()
            short.append(stem)
            core.append(stem)
        short.append(_SIDES.get(word) or _KINDS.get(word) or _TITLES.get(word, word))
        if word not in _PARTICLES:
            (sides if word in _SIDES else kinds if word in _KINDS else core).append(short[-1])
    keys = map(squashed, (written, short, sorted(core)))
    return StreetKeys(*keys, *map(" ".join, (core, kinds, sorted(sides))))
