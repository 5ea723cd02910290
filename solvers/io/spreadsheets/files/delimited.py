"""CSV, TSV and pasted rows."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from solvers.io.spreadsheets.choices import SEPARATORS, Choices, Upload
from solvers.io.spreadsheets.files.codepages import decode, mention_damage
from solvers.io.spreadsheets.findings import Findings
from solvers.model.errors import InputError

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n?', re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_FENCE = re.compile(r"(?m)^```\w*(?=\r?$)")  # around rows that were copied from a chat or a wiki
_CONTROL = re.compile("[\0-\x08\x0e-\x19\x1b-\x1f]")


def read_delimited(upload: Upload, choices: Choices, findings: Findings) -> tuple[Iterator[list[str]], str]:
    """The records, empty ones included, and the separator."""
    text = _INVISIBLE.sub("", decode(upload, choices.encoding, findings)).rstrip("\0\x1a")
    controls = _CONTROL.findall(text[:4096])
    if len(controls) > len(text[:4096]) / 20 or text.startswith("%PDF"):
        raise InputError(f"{upload.filename} is not a spreadsheet. Save it as CSV, xlsx, xls or ods.")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        text, count = _CONTROL.subn("\ufffd", text)
        mention_damage(upload.filename, line, count, findings)
    if re.match(r"\s*(<[?!]|<html|<table|\{\s*\"|\[\s*\{)", text, re.IGNORECASE):
        raise InputError(
            f"{upload.filename} is a web page, XML or JSON, not a spreadsheet. "
            "Open it in a spreadsheet program and save it as xlsx or CSV."
        )
    text = _FENCE.sub("", text) if "```" in text else text
    declared = _DECLARATION.match(text)
    if declared:
        text = text[declared.end() :]
    text = text.replace("\r\r\n", "\n")
    stray = _stray_separator(text)
    if stray and stray != SEPARATORS.get(choices.separator or ""):
        text = re.sub(rf"(?<!{stray}){stray}+(?=[\r\n]|\Z)", "", text)
    if choices.separator:
        separator = SEPARATORS[choices.separator]
    else:
        separator = (
            declared[1] if declared and declared[1] not in '"\r' else _likeliest_separator(text, stray)
        )
    names = {mark: name for name, mark in SEPARATORS.items()}
    findings.understood.setdefault("separator", names.get(separator, separator))
    return checked_records(text, separator, upload.filename), separator


def _records(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m)^ | $", "", re.sub(r"[ \t]+", " ", text.replace("\r\n", "\n")))
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def checked_records(text: str, separator: str, filename: str) -> Iterator[list[str]]:
    unclosed = "a quotation mark opens a cell and is not closed, so the rows below run into it. Remove it."
    number = 0
    try:
        for number, record in enumerate(_records(text, separator), 1):
            if "\n" in (joined := "".join(record)) or "\r" in joined:
                lines = max((cell.splitlines() for cell in record), key=len)[1:]
                if lines and max(line.count(separator) for line in lines) >= max(2, len(record) - 1):
                    raise InputError(f"{filename}, row {number}: {unclosed}")
            yield list(map(str.strip, record))
    except csv.Error:
        raise InputError(f"{filename}, row {number + 1}: {unclosed}") from None


def _stray_separator(text: str) -> str:
    """A file opened and saved with the wrong separator has that one added to the ends of its lines."""
    lines = [line for line in text[:20_000].splitlines()[:50] if line.strip(",;\t ")]
    for stray in ";,\t":
        padded = [line.rstrip(stray) for line in lines if line.endswith(stray)]
        bare = [line for line in padded if stray not in line]
        if stray != "," and 2 * len(bare) <= len(lines):  # commas may also be decimal marks
            continue
        for other in ",;\t".replace(stray, ""):
            is_cut = 2 * sum(line.count(other) >= 2 for line in lines) > len(lines)
            if is_cut and any(line.count(other) >= 2 for line in bare):
                return stray
    return ""


def _likeliest_separator(text: str, stray: str) -> str:
    """The one that cuts most rows. Commas also serve as decimal marks, so they must cut more, and alike."""
    head = text[:400_000].replace(stray, " ") if stray else text[:400_000]

    def shares(separator: str) -> tuple[float, float]:
        """Of rows that are cut at all, and of rows cut into the commonest number of cells."""
        try:
            records = list(islice((r for r in _records(head, separator) if r), 200))
        except csv.Error:
            return 0.0, 0.0
        widths = Counter(len(record) for record in records if len(record) > 1)
        return widths.total() / max(1, len(records)), max(widths.values(), default=0) / max(1, len(records))

    best = max("\t;|", key=shares)
    (cut, _), (cut_by_commas, alike_by_commas) = shares(best), shares(",")
    if cut >= 0.4 and cut >= alike_by_commas:
        return best
    is_spaced = cut_by_commas < 0.4 and shares(" ")[1] > 0.6 and not re.search(r"(?i)point\s*\(", head)
    return " " if is_spaced else ","
