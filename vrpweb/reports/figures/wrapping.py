"""Names on lines that fit, going by their letters rather than by a font."""

from __future__ import annotations

import re
import unicodedata

_WORD = re.compile(r"\S+\s*")


def length(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def wrapped(text: str, width: int) -> str:
    """The whole text on short lines: configurations often differ only in their last letters."""
    lines = [""]
    for word in _WORD.findall(text):
        for piece in [word] if length(word.strip()) <= width else word:
            if lines[-1] and length(lines[-1] + piece.strip()) > width:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.strip() for line in lines)
