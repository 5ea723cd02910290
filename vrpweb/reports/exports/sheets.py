"""A report for spreadsheets: its runs as CSV, or everything as a workbook."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from functools import cache
from typing import Any

import xlsxwriter

from solvers.io import csv_cell
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.analysis.run_rows import HEADER, run_rows
from vrpweb.reports.analysis.table import Table


def write_csv(document: Document) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([HEADER, *(map(csv_cell, row) for row in run_rows(document.snapshot))])
    # Excel needs the byte-order mark to read UTF-8, but it trips up scripts, so plain ASCII goes without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def write_workbook(document: Document) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        summary = book.add_worksheet("Summary")
        summary.set_column(0, 0, 120)
        for line, (text, bold) in enumerate(_summary(document)):
            summary.write_string(line, 0, text, style(bold=bold, text_wrap=True))
        for number, section in enumerate(document.sections, 1):
            prefix = f"{number} " if len(document.sections) > 1 else ""
            for table in section.tables:
                _write_table(book.add_worksheet(prefix + table.title), table, style)
        _write_table(book.add_worksheet("Set-up"), document.setup, style)
        if not document.snapshot.question:
            _write_runs(book.add_worksheet("Runs"), document, style)
    return output.getvalue()


def _summary(document: Document) -> Iterator[tuple[str, bool]]:
    yield document.title, True
    yield from ((text, False) for text in (document.scope, document.notes, *document.caveats) if text)
    for number, section in enumerate(document.sections, 1):
        yield from (("", False), (f"{number}. {section.title}", True), (section.verdict.headline, True))
        yield from (
            (text, False) for text in (*section.verdict.sentences, *section.records, *section.caveats)
        )


def _write_table(sheet: Any, table: Table, style: Any) -> None:
    for place, (column, title) in enumerate(zip(table.columns, table.flat_titles, strict=True)):
        align = "right" if column.numeric else "left"
        sheet.set_column(place, place, 13 if column.numeric else 26)
        sheet.write_string(0, place, title, style(bold=True, bottom=1, text_wrap=True, align=align))
        for line, row in enumerate(table.rows, 1):
            cell = row.cells[place]
            digits = "#,##0" + ("." + "0" * cell.decimals if cell.decimals else "")
            look = style(bold=cell.best, italic=row.summary, align=align, num_format=digits)
            # A doubted figure stays text with its mark, so that it cannot slip into a formula.
            if cell.value is None or cell.text.endswith("*"):
                sheet.write_string(line, place, cell.text, look)
            else:
                sheet.write_number(line, place, cell.value, look)
    for line, note in enumerate(table.notes, len(table.rows) + 2):
        sheet.write_string(line, 0, note)
    sheet.freeze_panes(1, 1)


def _write_runs(sheet: Any, document: Document, style: Any) -> None:
    sheet.write_row(0, 0, HEADER, style(bold=True, bottom=1))
    for line, row in enumerate(run_rows(document.snapshot), 1):
        for place, value in enumerate(row):
            if value is not None:
                (sheet.write_string if isinstance(value, str) else sheet.write_number)(line, place, value)
    sheet.set_column(0, len(HEADER) - 1, 15)
    sheet.autofilter(0, 0, len(document.snapshot.runs), len(HEADER) - 1)
    sheet.freeze_panes(1, 2)
