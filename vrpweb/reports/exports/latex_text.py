"""Any text as LaTeX that pdfLaTeX and XeLaTeX both compile, whatever fonts they find."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

from anyascii import anyascii

FOREIGN_FONTS = r"""% \foreign{first letter's code}{text}{transliteration}
% XeLaTeX sets the text in the first of these fonts that has the letter.
% Without one, and in pdfLaTeX, the transliteration stands in.
\ifPDFTeX
  \DeclareRobustCommand\foreign[3]{#3}
\else
  \usepackage{fontspec}
  \makeatletter
  \def\foreign@fonts{}
  \newcommand\foreignfont[2]{\IfFontExistsTF{#2}{%
    \newfontfamily#1{#2}[Scale=MatchUppercase]\g@addto@macro\foreign@fonts{\do#1}}{}}
  \DeclareRobustCommand\foreign[3]{{\def\foreign@text{#3}\@tempswatrue
    \def\do##1{\if@tempswa{##1\iffontchar\font"#1\relax\aftergroup\@tempswafalse\fi}%
      \if@tempswa\else\def\foreign@text{##1#2}\fi\fi}%
    \foreign@fonts\foreign@text}}
  \makeatother
  \foreignfont\foreignA{DejaVu Serif}
  \foreignfont\foreignB{Times New Roman}
  \foreignfont\foreignC{Noto Serif CJK SC}
  \foreignfont\foreignD{Noto Sans CJK SC}
  \foreignfont\foreignE{Songti SC}
  \foreignfont\foreignF{Microsoft YaHei}
\fi"""

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # A row that starts with one of these would be read as an argument of the line break before it.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
        "–": "--",
        "\u200b": r"\allowbreak{}",
    }
)
_BREAK = "\u200b"
_IN_EVERY_ENGINE = re.compile(f"(?![ĦħĸĿŀŉŦŧſ])[ -~¡-ſ–—‘’“”„…€șțȘȚ{_BREAK}]")
_LIGATURE = re.compile(r"([-,'])(?=\1)")
_LONG_WORD = re.compile(r"[^ ]{18,}")
_GREEK_SYMBOLS = frozenset("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ")


@lru_cache(maxsize=4096)
def escape(text: str) -> str:
    spaced = unicodedata.normalize("NFC", " ".join(text.split()))
    printable = "".join(letter for letter in spaced if unicodedata.category(letter)[0] != "C")
    return "".join(_runs(_LONG_WORD.sub(_breakable, printable)))


def _breakable(word: re.Match[str]) -> str:
    return _BREAK.join(word[0][start : start + 7] for start in range(0, len(word[0]), 7))


def _runs(text: str) -> Iterator[str]:
    for script, letters in groupby(text, _script):
        run = "".join(letters)
        if not script:
            yield _plain(run)
        elif run in _GREEK_SYMBOLS:  # on its own, it is a parameter
            case, name = unicodedata.name(run).replace("LAMDA", "LAMBDA").split()[1::2]
            yield rf"\ensuremath{{\{name.lower() if case == 'SMALL' else name.title()}}}"
        elif unicodedata.bidirectional(run[0]) in ("R", "AL"):  # without a package, it would be set backwards
            yield _plain(anyascii(run))
        else:
            yield rf"\foreign{{{ord(run[0]):X}}}{{{run}}}{{{_plain(anyascii(run) or '?')}}}"


def _script(letter: str) -> str:
    return "" if _IN_EVERY_ENGINE.match(letter) else unicodedata.name(letter, "?").split()[0]


def _plain(text: str) -> str:
    return "{}".join(part.translate(_ESCAPES) for part in _LIGATURE.sub("\\1\0", text).split("\0"))
