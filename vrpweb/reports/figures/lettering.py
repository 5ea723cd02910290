"""Users' names in a figure's file, in fonts that have their letters."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from anyascii import anyascii
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_OWN_FAMILY = "DejaVu Sans"  # comes with Matplotlib, and has Latin, Greek, Cyrillic, Arabic and Hebrew


class Lettering:
    """The machine's fonts fill in for the letters that ours lacks."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.families = [_OWN_FAMILY]
        self.are_truetype = True
        own = _letters(str(font_manager.findfont(_OWN_FAMILY)))
        self.lacking = {letter for text in texts for letter in _plain(text) if ord(letter) not in own}
        for path in _other_fonts() if self.lacking else ():
            if found := {letter for letter in self.lacking if ord(letter) in _letters(path)}:
                self.families.append(_register(path))
                self.are_truetype &= _is_truetype(path)
                self.lacking -= found
            if not self.lacking:
                break

    def spell(self, text: str, *, embedded: bool) -> str:
        """The text as drawn. A letter that no `embedded` font has is transliterated, so names stay apart."""
        lacking = self.lacking if embedded else ()
        return "".join(anyascii(letter) or "?" if letter in lacking else letter for letter in _plain(text))


def _plain(text: str) -> str:
    """The text without the characters that XML cannot hold."""
    kept = (
        letter for letter in " ".join(text.split()) if unicodedata.category(letter) not in ("Cc", "Cs", "Cn")
    )
    return unicodedata.normalize("NFC", "".join(kept))


def _other_fonts() -> list[str]:
    """The machine's fonts. Upright sans-serif ones come first, and TrueType, which publishers ask for."""

    def preference(path: str) -> tuple[bool, bool, bool, str]:
        name = Path(path).name.lower()
        return (
            bool(re.search("bold|italic|oblique|light|thin", name)),
            "sans" not in name,
            name[-3:] != "ttf",
            name,
        )

    return sorted(font_manager.findSystemFonts(), key=preference)


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


@cache
def _register(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return FT2Font(path).family_name


def _is_truetype(path: str) -> bool:
    limits = FT2Font(path).get_sfnt_table("maxp")
    return bool(limits and limits.get("maxPoints"))
