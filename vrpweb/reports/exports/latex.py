"""A report as a LaTeX document, whose labelled tables can be pasted into a paper along with its preamble."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from vrpweb.reports.analysis.document import Document
from vrpweb.reports.analysis.table import Cell, Column, Row, Table
from vrpweb.reports.exports.latex_text import FOREIGN_FONTS, escape
from vrpweb.reports.figures.wrapping import length

MAX_COLUMNS = 18
# In points, at \footnotesize. A cell's letter is taken as wide as a bold digit.
_PAGE, _LETTER, _TITLE_LETTER, _PADDING = 755, 4.9, 4.4, 8
_WIDEST_TEXT, _NARROWEST_HEADING = 150, 70

_PACKAGES = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{array,booktabs,iftex,longtable}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\fi"""
_OPENING = r"""\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\raggedright"""


def write_latex(document: Document) -> bytes:
    body = "\n\n".join(_blocks(document))
    is_latin = r"\foreign{" not in body
    preamble = [_PACKAGES] if is_latin else ["% !TEX program = xelatex", _PACKAGES, FOREIGN_FONTS]
    return "\n".join([*preamble, _OPENING, "", body, ""]).encode()


def _blocks(document: Document) -> Iterator[str]:
    yield rf"\section*{{{escape(document.title)}}}"
    yield from map(escape, filter(None, (document.scope, *document.notes.splitlines(), *document.caveats)))
    for number, section in enumerate(document.sections, 1):
        yield rf"\subsection*{{{escape(section.title)}}}"
        yield rf"\textbf{{{escape(section.verdict.headline)}}}"
        yield escape(" ".join(section.verdict.sentences))
        yield from map(escape, (*section.records, *section.caveats))
        for table in section.tables:
            label = f"tab:{table.key}" + f"-{number}" * (number > 1)
            for count, part in enumerate(_parts(table), 1):
                yield "\n".join(_table(part, label + f"-part{count}" * (count > 1)))
            yield from (rf"{{\footnotesize {escape(note)}\par}}" for note in table.notes)
    # Parameter lists are too long for a table's row.
    setup = document.setup
    yield rf"\subsection*{{{setup.title}}}"
    for name, *cells in (row.cells for row in setup.rows):
        facts = "; ".join(
            f"{column.title}: {c.text}" for column, c in zip(setup.columns[1:], cells, strict=True)
        )
        yield rf"\textbf{{{escape(name.text)}.}} {escape(facts)}."
    yield r"\end{document}"


def _widths(table: Table) -> list[float]:
    """The width of each column, with its padding. Text wider than `_WIDEST_TEXT` is wrapped."""
    widths = []
    for position, column in enumerate(table.columns):
        longest = max(map(length, {"", *(row.cells[position].text for row in table.rows)}))
        widths.append(_PADDING + min(_WIDEST_TEXT, max(_LETTER * longest, _TITLE_LETTER * len(column.title))))
    return widths


def _parts(table: Table) -> Iterator[Table]:
    """Split a table that is too wide between its groups of columns, repeating those that name a row."""
    widths, columns = _widths(table), table.columns
    naming = [position for position, column in enumerate(columns[:4]) if not (position and column.numeric)]
    parts: list[list[int]] = [naming.copy()]
    used = taken = sum(widths[position] for position in naming)
    rest = (position for position in range(len(columns)) if position not in naming)
    for _, run in groupby(rest, key=lambda position: columns[position].group or position):
        group = list(run)
        width = max(
            sum(widths[p] for p in group), (_NARROWEST_HEADING + _PADDING) * bool(columns[group[0]].group)
        )
        if parts[-1] != naming and (used + width > _PAGE or len(parts[-1]) + len(group) > MAX_COLUMNS):
            parts.append(naming.copy())
            used = taken
        parts[-1] += group
        used += width
    for number, kept in enumerate(map(sorted, parts), 1):
        yield replace(
            table,
            title=table.title + f" (part {number} of {len(parts)})" * (len(parts) > 1),
            columns=[columns[position] for position in kept],
            rows=[Row([row.cells[position] for position in kept], row.summary) for row in table.rows],
        )


def _table(table: Table, label: str) -> Iterator[str]:
    widths = _widths(table)
    titles = _line([escape(column.title) for column in table.columns])
    heading = [r"\toprule", *_groups(table, widths), titles, r"\midrule"]
    yield r"{\footnotesize\setlength{\tabcolsep}{4pt}"
    yield rf"\begin{{longtable}}{{{''.join(map(_alignment, table.columns, widths))}}}"
    yield rf"\caption{{{escape(table.title)}}}\label{{{label}}} \\"
    yield from (*heading, r"\endfirsthead", rf"\caption[]{{{escape(table.title)}, continued}} \\")
    yield from (*heading, r"\endhead", r"\bottomrule", r"\endfoot")
    for position, row in enumerate(table.rows):
        if row.summary and position:
            yield r"\midrule"
        yield _line([_cell(cell) for cell in row.cells])
    yield r"\end{longtable}}"


def _alignment(column: Column, width: float) -> str:
    if width < _PADDING + _WIDEST_TEXT:
        return "r" if column.numeric else "l"
    return rf">{{\ragged{'left' if column.numeric else 'right'}\arraybackslash}}p{{{_WIDEST_TEXT}pt}}"


def _groups(table: Table, widths: list[float]) -> Iterator[str]:
    headings, rules, end = [], [], 0
    for title, count in table.groups:
        start, end = end, end + count
        room = math.floor(max(_NARROWEST_HEADING, sum(widths[start:end]) - _PADDING))
        kind = "c" if _LETTER * length(title) <= room else rf">{{\centering\arraybackslash}}b{{{room}pt}}"
        headings.append(rf"\multicolumn{{{count}}}{{{kind}}}{{{escape(title)}}}")
        rules += [rf"\cmidrule(lr){{{start + 1}-{end}}}"] * bool(title)
    yield from [_line(headings), *rules] if headings else ()


def _cell(cell: Cell) -> str:
    text = escape(cell.text)
    if cell.value is not None or re.fullmatch(r"[-\d.,]+ (to [-\d.,]+|veh\.)", cell.text):
        text = text.replace("-", "$-$")
    return rf"\textbf{{{text}}}" if cell.best else text


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
