"""Any supported file as grids of cells, within the stated limits. The content decides, not the name."""

from __future__ import annotations

import io
import marshal
import subprocess
import sys
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from solvers.io.spreadsheets.cells.delimited import checked_records, read_delimited
from solvers.io.spreadsheets.cells.grid import Cell, Grid, Row, text_of
from solvers.io.spreadsheets.choices import Upload
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.text import check_size, to_text
from solvers.io.wrong_files import refuse_wrong_file
from solvers.model.errors import InputError
from solvers.model.validation import MAX_NODES

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 26_000_000  # holds the largest matrix
_MAX_ROWS = MAX_NODES + 1000  # room for titles and totals
_MAX_COLUMNS = 16_384
_WORKBOOK_SECONDS = 60
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TOO_MANY_CELLS = f"spans more than {MAX_CELLS:,} cells. Copy the list alone into a new file."
_DAMAGED = "is damaged, or is not a workbook. Open it in a spreadsheet program and save it again."


def open_grids(upload: Upload, entries: Entries, findings: Findings) -> list[Grid]:
    """The file's non-empty sheets. There is at least one."""
    name = upload.filename
    check_size(len(upload.data), name)
    if upload.data.startswith((_ZIP, _OLE)):
        sheets = _workbook_sheets(upload)
        grids = []
        for sheet, hidden, records, hidden_rows, merges in sheets:
            source = f"{name}, sheet {quoted(sheet)}" if len(sheets) > 1 else name
            rows, unseen = _rows(records, source), set(hidden_rows)
            rows = [row._replace(hidden=True) if row.number in unseen else row for row in rows]
            grids.append(Grid(source, sheet, rows, hidden=hidden, merges=merges))
    else:
        lines, separator = read_delimited(upload, entries, findings)
        grids = [Grid(name, "", _rows(lines, name), separator)]
    if filled := [_split_again(grid) for grid in grids if grid.rows]:
        return filled
    raise InputError(f"{name} is empty.")


def _split_again(grid: Grid) -> Grid:
    """The grid split into columns, if it is a CSV that was opened with the wrong separator and saved."""
    first = text_of(grid.rows[0].cells[0])
    separator = max(";\t,", key=first.count)
    if len(grid.rows[0].cells) > 1 or first.count(separator) < 2:
        return grid
    lines = [""] * grid.rows[-1].number
    for row in grid.rows:
        lines[row.number - 1] = " ".join(text_of(row.cells[0]).splitlines())
    rows = _rows(checked_records("\n".join(lines), separator, grid.source), grid.source)
    return replace(grid, rows=rows, separator=separator) if rows else grid


def _rows(records: Iterable[list[Any]], source: str) -> list[Row]:
    found: list[tuple[int, list[Cell], int]] = []
    width = 0
    for number, cells in enumerate(records, 1):
        written = len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if not cells:
            continue
        found.append((number, cells, written))
        width = max(width, len(cells))
        if len(found) > _MAX_ROWS:
            raise InputError(f"{source} has more than the limit of {MAX_NODES:,} rows. Split the list.")
        if width > _MAX_COLUMNS:
            raise InputError(f"{source}, row {number}: there are more than {_MAX_COLUMNS:,} columns.")
        if width * len(found) > MAX_CELLS:
            raise InputError(f"{source} {_TOO_MANY_CELLS}")
    for _, cells, _ in found:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
    return [Row(*row) for row in found]


def _workbook_sheets(upload: Upload) -> list[tuple[Any, ...]]:
    if upload.data.startswith(_ZIP) and (size := _unpacked_size(upload)) > MAX_UNPACKED_BYTES:
        sizes = f"{size // 10**6:,} MB; the limit is {MAX_UNPACKED_BYTES // 10**6} MB"
        raise InputError(f"{upload.filename} unpacks to {sizes}. Save the list alone, as CSV.")
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=upload.data, capture_output=True, timeout=_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"{upload.filename} takes too long to open. Save the list alone, as CSV.") from None
    if done.returncode:
        refuse_wrong_file(upload.data, to_text(upload.data[:65536]).media_type, upload.filename)
        is_too_large = b"memory" in done.stderr.lower() and upload.data.startswith(_ZIP)
        is_sparse = is_too_large or b"Cell limit" in done.stderr
        raise InputError(f"{upload.filename} {_TOO_MANY_CELLS if is_sparse else _DAMAGED}")
    sheets = marshal.loads(done.stdout)
    if sheets == "locked":
        raise InputError(f"{upload.filename} is protected by a password. Save a copy without one.")
    if sheets == "large":
        raise InputError(f"{upload.filename} {_TOO_MANY_CELLS}")
    return sheets


def _unpacked_size(upload: Upload) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(upload.data)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{upload.filename} {_DAMAGED}") from None
