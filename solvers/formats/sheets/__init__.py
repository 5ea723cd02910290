"""Customer lists and matrices as people save them: CSV, TSV, xlsx, xls, ods and pasted rows."""

from solvers.formats.sheets.choices import Choices, Role, Upload
from solvers.formats.sheets.reading import Reading, read_sheet

__all__ = ["Choices", "Reading", "Role", "Upload", "read_sheet"]
