"""Decodes files to text, and makes errors that name a line."""

from __future__ import annotations

import codecs
import re
from typing import Any, NamedTuple

import chardet

from solvers.io.wrong_files import refuse_wrong_file
from solvers.model.errors import InputError

MAX_FILE_BYTES = 50 * 1024 * 1024
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Mac)",
    "cp1250": "Central European (Windows-1250)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp866": "Cyrillic (DOS)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "gb18030": "Simplified Chinese (GBK)",
    "big5hkscs": "Traditional Chinese (Big5)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
}

# A short list says little about its code page, so fewer candidates give a better guess.
_CANDIDATES = (*ENCODINGS, "ascii", "utf-8-sig", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_ASCII = bytes(range(128))
_FIGURES = re.compile(rb"([-0-9.,;\t])[-0-9.,;\t]{4,}")
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_ODD_SPACES = re.compile("[\xa0\u2007\u2009\u202f\u3000\f\v]")


class Decoded(NamedTuple):
    text: str
    """The text, with U+FFFD for each byte that the encoding does not have."""
    encoding: str
    media_type: str


def check_size(size: int, filename: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{filename} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")


def to_text(data: bytes, encoding: str | None = None) -> Decoded:
    """The one place where a file's bytes become text. It takes any bytes, be they text or not."""
    words = _FIGURES.sub(rb"\1", data)  # a table is mostly figures, which would drown its few words
    sound = words.decode("utf-8", "ignore").encode()  # and one stray byte would rule UTF-8 out
    words = sound if len(sound.translate(None, _ASCII)) > 6 * (len(words) - len(sound)) else words
    found = chardet.detect(words, max_bytes=len(data) + 1, include_encodings=_CANDIDATES, compat_names=False)
    codec = codecs.lookup(encoding or found["encoding"] or "utf-8").name
    codec = "utf-8" if codec in ("ascii", "utf-8-sig") else codec
    return Decoded(data.decode(codec, "replace").lstrip("\ufeff"), codec, found["mime_type"] or "")


def read_text(data: bytes, filename: str, encoding: str | None = None) -> Decoded:
    """Decode a file, or refuse it if it is not text. A stray control character becomes U+FFFD."""
    check_size(len(data), filename)
    try:
        decoded = to_text(data, encoding)
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {encoding!r}. Try {', '.join(ENCODINGS)}.") from None
    refuse_wrong_file(data, decoded.media_type, filename)
    text = decoded.text.rstrip("\0\x1a")
    if len(_CONTROL.findall(head := text[:4096])) > len(head) / 20:
        raise InputError(f"{filename} is not a text file.")
    return decoded._replace(text=_CONTROL.sub("\ufffd", text))


def decode(data: bytes, filename: str) -> str:
    return read_text(data, filename).text


def opening(data: bytes, size: int = 65536) -> str:
    """The start of a file as tidy text, to tell its format by. Never fails."""
    return tidy(to_text(data[:size]).text)


def tidy(text: str) -> str:
    """The text with its line ends, spaces and minus signs normalised."""
    text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return _ODD_SPACES.sub(" ", text).replace("\u2212", "-")


def at_line(filename: str, line: int, cause: str) -> InputError:
    return InputError(f"{filename}, line {line}: {cause}")


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "…")


def csv_cell(value: Any) -> Any:
    """The value for a CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return (
        f"'{value}"
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        else value
    )
