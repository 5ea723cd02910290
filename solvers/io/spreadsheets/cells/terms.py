"""Matching phrases. Case, accents, spacing and bracketed units do not matter."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text[:120]) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+|#", _WORD_BREAK.sub(" ", bare).casefold().replace("ı", "i")))


class Terms:
    """Phrases, separated by commas, the most telling first. One that ends in * is the start of a word."""

    def __init__(self, phrases: str, *, compounds: bool = False) -> None:
        """With `compounds`, a long phrase also counts at either end of a word, as in "Gesamtgewicht"."""
        keys = dict.fromkeys("".join(words_of(phrase)) for phrase in phrases.split(","))
        self._ranks = {key: rank for rank, key in enumerate(keys) if key}
        self._stems = tuple(key for key in self._ranks if compounds and len(key) >= 6)
        self._starts = tuple("".join(words_of(p)) for p in phrases.split(",") if p.endswith("*"))
        self._chinese = [key for key in self._ranks if key >= "\u4e00" and len(key) > 1]

    def rank(self, text: str) -> int | None:
        """The place of the phrase that is the whole text, apart from a unit."""
        words = words_of(_BRACKETED.sub(" ", unicodedata.normalize("NFKC", text[:120])))
        rank = self._ranks.get("".join(words))
        if rank is None and len(words) > 1 and words[-1] in _UNIT_WORDS:
            return self._ranks.get("".join(words[: -2 if words[-2] in ("in", "en", "em") else -1]))
        return rank

    def match(self, text: str) -> bool:
        words = words_of(text)
        return self.rank(text) is not None or (len(words) == 1 and words[0].startswith(self._starts))

    def occur_in(self, text: str) -> bool:
        words = words_of(text)
        runs = ("".join(words[i : i + n]) for n in (1, 2, 3) for i in range(len(words)))
        return (
            any(run in self._ranks for run in runs)
            or any(key in text for key in self._chinese)
            or any(
                word.startswith(self._stems + self._starts) or word.endswith(self._stems) for word in words
            )
        )


_UNIT_WORDS = words_of(
    "kg kgs g t ton tons lb lbs l km m min mins minutes minutos sec s seconds h hours hrs deg dd pcs кг "
    "мин шт"
)
