"""Bytes to text. A legacy code page leaves no mark, so the one that spells the likeliest words wins."""

from __future__ import annotations

import codecs
import re
import unicodedata
from itertools import pairwise

from solvers.io.spreadsheets.choices import Upload
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.model.errors import InputError

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1251": "Cyrillic (Windows-1251)",
    "gb18030": "Simplified Chinese (GBK)",
    "cp1250": "Central European (Windows-1250)",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Mac)",
    "cp866": "Cyrillic (DOS)",
    "koi8_r": "Cyrillic (KOI8-R)",
    "cp950": "Traditional Chinese (Big5)",
}

_WESTERN = ("äöüßé", "áéíóúñüç", "áàâãçéêíóôõúü", "àâçéèêëîïôöùûüœ", "àèéìòù", "åäöæøéü")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє",)
_ALPHABETS = {  # in the order that settles ties
    "cp1252": (*_WESTERN, "".join(_WESTERN)),
    "cp1254": ("çğıöşüİâî",),
    "cp1251": _CYRILLIC,
    "gb18030": (),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "cp866": _CYRILLIC,
    "koi8_r": _CYRILLIC,
    "cp950": (),
}
# Each Chinese code page keeps its everyday characters and punctuation together.
_EVERYDAY = {"gb18030": ("gb2312", b"\xa1", b"\xd8"), "cp950": ("big5", b"\xa1", b"\xc7")}
_PUNCTUATION = "°ºª€£–—’‘“”«»²³№·\xa0"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(upload: Upload, chosen: str | None, findings: Findings) -> str:
    data = upload.data
    encoding = chosen or _unicode_form(data)
    if encoding is None:
        encoding, example = _likeliest_code_page(data)
        findings.note(
            f"{upload.filename} does not name its encoding. It was read as {ENCODINGS[encoding]}, "
            f"which spells {quoted(example)}."
        )
    findings.understood.setdefault("encoding", encoding)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except LookupError:
        raise InputError(f"There is no encoding {quoted(encoding)}. Try {', '.join(ENCODINGS)}.") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        text = data.decode(encoding, "replace") if encoding.startswith("utf") else ""
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    if not text or broken > max(1 if chosen else 3, sound / 3):
        raise InputError(
            f"{upload.filename}, line {line}: this is not {ENCODINGS.get(encoding, encoding)} text. "
            "Choose another encoding, or save the file again as UTF-8."
        )
    mention_damage(upload.filename, line, broken, findings)
    return text.lstrip("\ufeff")


def mention_damage(filename: str, line: int, count: int, findings: Findings) -> None:
    others = f", as are {count - 1:,} more after it" if count > 1 else ""
    findings.warn(f"{filename}, line {line}: a character is damaged and is shown as \ufffd{others}.")


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    # Legacy text is hardly ever valid UTF-8 by chance: mostly valid means damaged, which decoding reports.
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return (
        "utf-8" if sound >= 3 * broken or "\ufffd".encode() in data or head[:3] == codecs.BOM_UTF8 else None
    )


def _likeliest_code_page(data: bytes) -> tuple[str, str]:
    start = next(re.finditer(rb"[\x80-\xff]", data)).start()
    runs = re.findall(rb"[@-{}-\xff]+", data[max(0, start - 40) : start + 200_000])
    words = list(dict.fromkeys(run[:200] for run in runs if not run.isascii()))[:400]
    scores = {}
    for encoding in _ALPHABETS:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        spelled = [word.decode(encoding, "replace") for word in words]
        scores[encoding] = (_plausibility(spelled, encoding), spelled[0])
    best = max(scores, key=lambda encoding: scores[encoding][0])
    return best, scores[best][1]


def _plausibility(words: list[str], encoding: str) -> float:
    """The share of non-ASCII characters that one language would write where they stand."""
    total = sum(not char.isascii() for word in words for char in word)
    if encoding in _EVERYDAY:
        charset, low, high = _EVERYDAY[encoding]
        chinese = (char for word in words if not re.search("[a-z]{2}", word) for char in word)
        return sum(low <= char.encode(charset, "ignore") < high for char in chinese) / total
    letters = "".join(word for word in words if _is_well_formed(word))
    alphabets = (set(alphabet + alphabet.upper() + _PUNCTUATION) for alphabet in _ALPHABETS[encoding])
    fits = [sum(not char.isascii() and char in alphabet for char in letters) for alphabet in alphabets]
    if encoding == "cp1252":
        return max(*fits[:-1], 0.9 * fits[-1]) / total  # a list may mix western languages
    return max(fits) / total


def _is_well_formed(word: str) -> bool:
    letters = [char for char in word if char.isalpha()]
    foreign = [char for char in letters if not char.isascii()]
    if not foreign:
        return not re.search("[A-Za-z][^\0-\x7f’\xa0–—][a-z]", word)
    if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)):
        return False
    if unicodedata.name(foreign[0], "").startswith("CYRILLIC"):
        return len(foreign) == len(letters)
    return len(letters) < 3 or len(foreign) <= 0.75 * len(letters)
