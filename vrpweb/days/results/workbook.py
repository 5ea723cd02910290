"""A period's results as an Excel workbook, with a sheet for each grouping."""

from __future__ import annotations

import io
from typing import Any

import xlsxwriter

from vrpweb.days.results.columns import NOTES, Column, columns
from vrpweb.days.results.grouping import GROUPINGS, Grouping, Line, Period, results


def workbook(period: Period) -> bytes:
    output, shown = io.BytesIO(), columns(period.team.measures)
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for by in GROUPINGS:
            lines, totals = results(period, by)
            _write(book, by, shown, [*lines[:], Line("Total", totals)])
        notes = book.add_worksheet("Notes")
        for row, text in enumerate((f"Closed days from {period.since} to {period.until}.", *NOTES)):
            notes.write_string(row, 0, text)
    return output.getvalue()


def _write(book: Any, by: Grouping, shown: list[Column], lines: list[Line]) -> None:
    sheet, has_ids = book.add_worksheet(f"By {by}"), by == "customer"
    titles = [
        "Week of" if by == "week" else by.title(),
        *["Id"] * has_ids,
        *(column.title for column in shown),
    ]
    sheet.write_row(0, 0, titles, book.add_format({"bold": True, "bottom": 1, "text_wrap": True}))
    sheet.set_column(0, 0, 28, book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}))
    for place, column in enumerate(shown, 1 + has_ids):
        digits = f"#,##0.{'0' * column.decimals}".rstrip(".")
        sheet.set_column(place, place, 13, book.add_format({"num_format": digits}))
    for row, line in enumerate(lines, 1):
        row += row == len(lines)  # a blank row keeps the total out of Excel's sorting
        if line.date:
            sheet.write_datetime(row, 0, line.date)
        else:
            sheet.write_string(row, 0, line.name)
        if line.customer:
            sheet.write_string(row, 1, line.customer.code)
        for place, column in enumerate(shown, 1 + has_ids):
            if (value := column.value(line.totals)) is not None:
                sheet.write_number(row, place, value)
    sheet.autofilter(0, 0, len(lines) - 1, len(titles) - 1)
    sheet.freeze_panes(1, 1)
