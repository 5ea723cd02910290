"""Run as a script: a workbook on standard input, its sheets marshalled on standard output.

The native reader lays a sheet out as a full rectangle, and ends the process when a damaged or
very sparse one asks for more memory than there is. So it gets a process of its own.
"""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import gc
import io
import marshal
import math
import resource
import runpy
import sys
import unicodedata
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 3 << 30
# Spreadsheets count days from here, so 24:00 comes back as the first of January 1900.
DAY_ZERO = dt.datetime(1899, 12, 31)
MAC_DAY_ZERO = dt.datetime(1904, 1, 1)


def plain(value: object) -> str | float:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else str(value)
    return _as_time(value)


@functools.lru_cache(maxsize=4096)
def _as_time(value: object) -> str:
    if isinstance(value, dt.time):
        value = dt.datetime.combine(DAY_ZERO, value)
    if isinstance(value, dt.date):
        moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        if moment.year > 1904:
            return value.isoformat().replace("T", " ")[:19]
        zero = MAC_DAY_ZERO if moment.year == 1904 else DAY_ZERO
        value = moment - min(zero, moment.replace(hour=0, minute=0, second=0, microsecond=0))
    assert isinstance(value, dt.timedelta)
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def sheets_of(data: bytes, cells_left: int) -> list[tuple[Any, ...]] | str:
    """Each sheet's name, whether it is hidden, its rows, hidden rows and merges; or what went wrong."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return "locked"
    # Loaded by path, as importing the package would cost more than reading most workbooks.
    marking = runpy.run_path(str(Path(__file__).with_name("workbook_marks.py")))
    marks, hidden = {}, {}
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells_left -= (last_row + 1) * (last_column + 1)
        if cells_left < 0:
            return "large"
        rows = [[plain(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        marks[about.name] = marking["Marks"](rows)
        hidden[about.name] = about.visible != SheetVisibleEnum.Visible
        for (first, column), (last, _) in sheet.merged_cell_ranges or ():
            marks[about.name].merge(first, last, column)
    marking["restore"](data, marks)
    return [(name, hidden[name], own.rows, own.hidden_rows, own.merges) for name, own in marks.items()]


if __name__ == "__main__":
    gc.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    sys.stdout.buffer.write(marshal.dumps(sheets_of(sys.stdin.buffer.read(), int(sys.argv[1]))))
