"""From a file's bytes to its text, and errors that name the line."""

from __future__ import annotations

import codecs
import re
from typing import Any

from solvers.model.errors import InputError

MAX_FILE_BYTES = 50 * 1024 * 1024

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_ODD_SPACES = re.compile("[\xa0\u2007\u2009\u202f\u3000\f\v]")


def check_size(size: int, filename: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{filename} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")


def decode(data: bytes, filename: str) -> str:
    """By the byte-order mark; else as UTF-16 if it looks so, UTF-8 if it is valid, or Windows-1252."""
    check_size(len(data), filename)
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{filename} is damaged: it starts as {encoding.upper()} text, then breaks off."
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in (text := text.rstrip("\0")):
        raise InputError(f"{filename} is not a text file.")
    return text


def opening(data: bytes, size: int = 65536) -> str:
    """The start of a file as tidy text, to tell its format by. Never fails."""
    return tidy(data[:size].decode(_evident_encoding(data) or "utf-8", errors="replace"))


def tidy(text: str) -> str:
    """One kind of line end, space and minus sign."""
    text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return _ODD_SPACES.sub(" ", text).replace("\u2212", "-")


def at_line(filename: str, line: int, cause: str) -> InputError:
    return InputError(f"{filename}, line {line}: {cause}")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "…")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) * 0.3:
            return encoding
    return None


def csv_cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return (
        f"'{value}"
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        else value
    )
