"""The syntax of a TSPLIB file: `KEY : value` lines and `NAME_SECTION` blocks of numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from solvers.io.text import at_line, quoted

_WORDY_LINE = re.compile(r"^[ \t]*(?!inf(?:inity)?\b)[^\s0-9+.-].*", re.MULTILINE | re.IGNORECASE)
_KEYWORD = re.compile(r"\s*(\w+)\s*[:=]?(.*)")


@dataclass(frozen=True)
class Entry:
    key: str  # in capitals
    value: str
    line: int
    body: str  # from here to the next keyword; its first line is the keyword's own

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The line number and words of each non-empty line of the body."""
        for line, text in enumerate(self.body.split("\n"), self.line):
            if words := text.partition("#")[0].split():
                yield line, words


def entries(text: str, filename: str) -> Iterator[Entry]:
    """The keywords in file order, up to EOF. Lazy, so that a limit is refused before the rest is read."""
    matches = (match for match in _WORDY_LINE.finditer(text) if not match[0].lstrip().startswith("#"))
    match, line, position = next(matches, None), 1, 0
    for stray, _ in Entry("", "", 1, text[: match.start()] if match else text).rows():
        raise at_line(filename, stray, "these numbers belong to no section.")
    while match:
        line += text.count("\n", position, match.start())
        position, following = match.start(), next(matches, None)
        parts = _KEYWORD.fullmatch(match[0])
        if not parts:
            raise at_line(filename, line, f"{quoted(match[0].strip())} is neither a keyword nor numbers.")
        key, value = parts[1].upper(), parts[2].strip()
        rest = text[match.end() : following.start() if following else None]
        if key == "EOF":
            if following and following[0].strip().upper() != "EOF":
                raise at_line(filename, line, "the file goes on after EOF. Keep one instance in a file.")
            _refuse_numbers(Entry(key, value, line, rest), filename)
            return
        is_section = key.endswith("_SECTION")
        entry = Entry(key, value, line, value + rest if is_section else rest)
        yield entry
        if not is_section:
            _refuse_numbers(entry, filename)
        match = following


def _refuse_numbers(entry: Entry, filename: str) -> None:
    for line, _ in entry.rows():
        raise at_line(filename, line, f"these numbers follow {entry.key}, outside any section.")
