"""CSV, TSV and pasted rows."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterator

from solvers.io.spreadsheets.choices import SEPARATORS, Upload
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.text import ENCODINGS, read_text
from solvers.model.errors import InputError

_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*\r?\n?', re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_FENCE = re.compile(r"(?m)^```\w*(?=\r?$)")  # around rows that were copied from a chat or a wiki
_NUMBER = re.compile(r"[-+]?\d+([.,:]\d+)?")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\0-\x7f][^\0-@|]*")


def read_delimited(upload: Upload, entries: Entries, findings: Findings) -> tuple[Iterator[list[str]], str]:
    """The records, empty ones included, and the separator."""
    text = _INVISIBLE.sub("", _text(upload, entries, findings)).replace("\r\r\n", "\n")
    if re.match(r"\s*(<[?!]|<html|<table|\{\s*\"|\[\s*\{)", text, re.IGNORECASE):
        cure = "Open it in a spreadsheet program and save it as xlsx or CSV."
        raise InputError(f"{upload.filename} is a web page, XML or JSON, not a spreadsheet. {cure}")
    text = _FENCE.sub("", text) if "```" in text else text
    if declared := _DECLARATION.match(text):
        text = text[declared.end() :]
    chosen = SEPARATORS.get(entries.choices.separator or "")
    separator = chosen or (declared[1] if declared else _separator(text))
    names = {mark: name for name, mark in SEPARATORS.items()}
    options = {name: name.capitalize() for name in SEPARATORS}
    entries.settle(("separator",), "Separator", names.get(separator, separator), options, about=None)
    return checked_records(text, separator, upload.filename), separator


def _text(upload: Upload, entries: Entries, findings: Findings) -> str:
    """The decoded text. It notes which code page was guessed, and warns of damaged characters."""
    chosen = entries.choices.encoding
    text, encoding, _ = read_text(upload.data, upload.filename, chosen)
    entries.settle(("encoding",), "Encoding", encoding, ENCODINGS, about=None)
    label = ENCODINGS.get(encoding, encoding)
    if not chosen and not encoding.startswith("utf") and (first := _NOT_ASCII.search(text)):
        word = _FOREIGN_WORD.findall(text, max(0, first.start() - 20), first.end() + 20)[0]
        how = f"It was read as {label}, which spells {quoted(word)}."
        findings.note(f"{upload.filename} does not name its encoding. {how}")
    if damaged := text.count("\ufffd"):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        place = f"{upload.filename}, line {line}"
        sound = len(text) - len(text.encode("ascii", "ignore")) - damaged
        if chosen and damaged > max(1, sound / 3) and "\ufffd".encode() not in upload.data:
            cure = "Choose another encoding, or save it again as UTF-8."
            raise InputError(f"{place}: this is not {label} text. {cure}")
        others = f", as are {damaged - 1:,} more after it" if damaged > 1 else ""
        findings.warn(f"{place}: a character is damaged and is shown as \ufffd{others}.")
    return unicodedata.normalize("NFC", text)  # an accent may be stored apart from its letter


def _separator(text: str) -> str:
    from clevercsv import Detector  # slow to import, and only these files need it

    # Padding, of columns or of the ends of lines, would pass for empty cells.
    lines = (re.sub(" +", " ", line).rstrip(",;\t ").lstrip(" ") for line in text[:20_000].splitlines())
    sample = re.sub(r"[^\s,;|\"]{100,}", "long", "\n".join([line for line in lines if line][:60]))
    # Spaces separate numbers. Among words they are part of a name or an address.
    words = re.split("[ \n]", sample)
    is_numeric = 2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) > len(words)
    if (
        not re.search("[,;\t|]", sample)
        and len(gaps := {line.count(" ") for line in sample.split("\n")}) == 1
    ):
        return " " if min(gaps) > 1 or is_numeric else ","
    marks = [mark for mark in SEPARATORS.values() if mark != " " or is_numeric]
    dialect = Detector().detect(sample, delimiters=marks, method="consistency")
    return (dialect and dialect.delimiter) or ","


def checked_records(text: str, separator: str, filename: str) -> Iterator[list[str]]:
    unclosed = "a quotation mark opens a cell and is not closed, so the rows below run into it. Remove it."
    if separator == " ":
        text = "\n".join(" ".join(line.split()) for line in text.splitlines())
    records = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    # A file that was opened and saved with the wrong separator is padded with that one, outside any quotes.
    is_padded = any(re.search(rf"{mark} *\r?$", text, re.MULTILINE) for mark in ",;\t" if mark != separator)
    number = 0
    try:
        for number, record in enumerate(records, 1):
            if "\n" in (joined := "".join(record)) or "\r" in joined:
                lines = max((cell.splitlines() for cell in record), key=len)[1:]
                if lines and max(line.count(separator) for line in lines) >= max(2, len(record) - 1):
                    raise InputError(f"{filename}, row {number}: {unclosed}")
            if record and is_padded:
                record[-1] = record[-1].rstrip(",;\t ")
            yield list(map(str.strip, record))
    except csv.Error:
        raise InputError(f"{filename}, row {number + 1}: {unclosed}") from None
