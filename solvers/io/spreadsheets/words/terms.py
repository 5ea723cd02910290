"""Matching phrases. Case, accents, spacing and units do not matter."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_WORD_BREAK = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})"
    r"|(?<=[A-Za-z])(?=[\u3040-\ud7ff])|(?<=[\u3040-\ud7ff])(?=[A-Za-z])"
)
_PLAIN_LETTERS = str.maketrans("ıł", "il")
_UNSPACED = "\u3040"  # kana, Chinese characters and Hangul follow it


@lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text[:120]) if not unicodedata.combining(c))
    spaced = _WORD_BREAK.sub(" ", unicodedata.normalize("NFC", bare))
    return tuple(re.findall(r"[^\W\d_]+|\d+|#", spaced.casefold().translate(_PLAIN_LETTERS)))


@lru_cache(maxsize=8192)
def _unbracketed(text: str) -> tuple[str, ...]:
    return words_of(_BRACKETED.sub(" ", unicodedata.normalize("NFKC", text[:120])))


def _key(phrase: str) -> str:
    return "".join(words_of(phrase))


class Terms:
    """Phrases, the most telling first. `abc*` is the start of a word; `=abc` counts only as a whole text."""

    def __init__(self, phrases: Sequence[str], stems: Sequence[str], units: Collection[str]) -> None:
        self.phrases, self._units = phrases, units
        self._ranks = {key: rank for rank, key in enumerate(dict.fromkeys(map(_key, phrases))) if key}
        self._parts = {_key(phrase) for phrase in phrases if not phrase.startswith("=")}
        self._stems = tuple(key for key in map(_key, stems) if len(key) >= 6 and key in self._parts)
        self._starts = tuple(_key(phrase) for phrase in phrases if phrase.endswith("*"))
        self._unspaced = [key for key in self._parts if key >= _UNSPACED and len(key) > 1]

    @property
    def pattern(self) -> str:
        """A regular expression for any of the phrases as written."""
        return "|".join(map(re.escape, sorted(self.phrases, key=len, reverse=True)))

    def rank(self, text: str) -> int | None:
        """The rank of the phrase that is the whole text, apart from a unit. None if there is none."""
        words = _unbracketed(text)
        rank = self._ranks.get("".join(words))
        for cut in (-1, -2):
            if rank is None and len(words) > -cut and "".join(words[cut:]) in self._units:
                rank = self._ranks.get("".join(words[:cut]))
        return rank

    def match(self, text: str) -> bool:
        words = words_of(text)
        return self.rank(text) is not None or (len(words) == 1 and words[0].startswith(self._starts))

    def start_of(self, word: str) -> str:
        """The longest phrase that a compound starts with, as "abhol" in "abholadresse"."""
        starts = (key for key in (*self._starts, *self._unspaced) if word.startswith(key))
        return max(starts, key=len, default="")

    def occur_in(self, text: str) -> bool:
        words = words_of(text)
        runs = ("".join(words[i : i + n]) for n in (1, 2, 3) for i in range(len(words)))
        return (
            any(run in self._parts for run in runs)
            or any(key in word for word in words if not word.isascii() for key in self._unspaced)
            or any(w.startswith(self._stems + self._starts) or w.endswith(self._stems) for w in words)
        )
