"""A report as a LaTeX document whose tables can be pasted into a paper. They need booktabs and longtable."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from vrpweb.reports.analysis.document import Document
from vrpweb.reports.analysis.table import Cell, Row, Table

MAX_COLUMNS = 18  # what fits across a landscape page

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}"""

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
        "–": "--",
    }
)


def write_latex(document: Document) -> bytes:
    return ("\n\n".join(_blocks(document)) + "\n").encode()


def _blocks(document: Document) -> Iterator[str]:
    yield _PREAMBLE
    yield rf"\section*{{{_escape(document.title)}}}"
    yield from map(_escape, filter(None, (document.scope, *document.notes.splitlines(), *document.caveats)))
    for section in document.sections:
        yield rf"\subsection*{{{_escape(section.title)}}}"
        yield rf"\textbf{{{_escape(section.verdict.headline)}}}"
        yield _escape(" ".join(section.verdict.sentences))
        yield from map(_escape, (*section.records, *section.caveats))
        for table in section.tables:
            yield from ("\n".join(_table(part)) for part in _parts(table))
            yield from (rf"{{\footnotesize {_escape(note)}\par}}" for note in table.notes)
    # Parameter lists are too long for a table's row.
    setup = document.setup
    yield rf"\subsection*{{{setup.title}}}"
    for name, *cells in (row.cells for row in setup.rows):
        facts = "; ".join(
            f"{column.title}: {c.text}" for column, c in zip(setup.columns[1:], cells, strict=True)
        )
        yield rf"\textbf{{{_escape(name.text)}.}} {_escape(facts)}."
    yield r"\end{document}"


def _parts(table: Table) -> Iterator[Table]:
    """Split a table that is too wide between its groups of columns, repeating the first column."""
    parts = [[0]]
    for _, run in groupby(range(1, len(table.columns)), key=lambda position: table.columns[position].group):
        group = list(run)
        if len(parts[-1]) + len(group) > MAX_COLUMNS:
            parts.append([0])
        parts[-1] += group
    for number, kept in enumerate(parts):
        yield replace(
            table,
            title=table.title + " (continued)" * bool(number),
            columns=[table.columns[position] for position in kept],
            rows=[Row([row.cells[position] for position in kept], row.summary) for row in table.rows],
        )


def _table(table: Table) -> Iterator[str]:
    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    heading = [r"\toprule", *_groups(table), _line([_escape(c.title) for c in table.columns]), r"\midrule"]
    yield r"{\footnotesize\setlength{\tabcolsep}{4pt}"
    yield rf"\begin{{longtable}}{{{alignment}}}"
    yield rf"\caption{{{_escape(table.title)}}} \\"
    yield from (*heading, r"\endfirsthead", *heading, r"\endhead", r"\bottomrule", r"\endfoot")
    for position, row in enumerate(table.rows):
        if row.summary and position:
            yield r"\midrule"
        yield _line([_cell(cell) for cell in row.cells])
    yield r"\end{longtable}}"


def _groups(table: Table) -> Iterator[str]:
    if table.groups:
        yield _line([rf"\multicolumn{{{width}}}{{c}}{{{_escape(title)}}}" for title, width in table.groups])
    end = 0
    for title, width in table.groups:
        end += width
        if title:
            yield rf"\cmidrule(lr){{{end - width + 1}-{end}}}"


def _cell(cell: Cell) -> str:
    text = _escape(cell.text)
    if cell.value is not None:
        text = text.replace("-", "$-$")
    return rf"\textbf{{{text}}}" if cell.best else text


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escape(text: str) -> str:
    return " ".join(text.split()).translate(_ESCAPES)
