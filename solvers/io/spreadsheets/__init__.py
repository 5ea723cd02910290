"""Customer lists and matrices as people save them: CSV, TSV, xlsx, xls, ods and pasted rows.

`reading.py` takes a file through the stages:

    files → tables → columns → rows → stops → fleet → travel → assembly.py → Problem

Each is steered by `choices.py`, reports to `findings.py`, and reads single cells with `cells/`.
"""

from solvers.io.spreadsheets.answers import still_fitting
from solvers.io.spreadsheets.assembly import USUAL_SPEEDS
from solvers.io.spreadsheets.cells.grid import text_of
from solvers.io.spreadsheets.cells.measures import conversion, match_loads, measure_of
from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.points import parse_pair
from solvers.io.spreadsheets.cells.times import Time, parse_time, parse_window
from solvers.io.spreadsheets.cells.vocabulary import ADDRESS, Terms
from solvers.io.spreadsheets.choices import (
    ALL_TOGETHER,
    COORDINATE_KINDS,
    DECIMAL_MARKS,
    DURATION_UNITS,
    HIDDEN_ROWS,
    MATRIX_UNITS,
    NO_MATRIX,
    PRIORITY_ORDERS,
    SEPARATORS,
    TIME_UNITS,
    Choices,
    Role,
    Upload,
)
from solvers.io.spreadsheets.columns.route_sheets import PLACE_KEY
from solvers.io.spreadsheets.drivers import address_columns, drivers_columns, phone_numbers
from solvers.io.spreadsheets.findings import Findings, Question, quoted
from solvers.io.spreadsheets.fleet.fields import Field, field_of
from solvers.io.spreadsheets.reading import Reading, read_sheet
from solvers.io.spreadsheets.rows.current_routes import current_routes
from solvers.io.spreadsheets.stops.stop_list import Stop
from solvers.io.spreadsheets.stops.working_day import USUAL_START
from solvers.io.spreadsheets.travel.selection import name_of
from solvers.io.spreadsheets.writing import Rows, place_keys, problem_tables, rule_tables
from solvers.io.text import ENCODINGS

__all__ = [
    "ADDRESS",
    "ALL_TOGETHER",
    "COORDINATE_KINDS",
    "DECIMAL_MARKS",
    "DURATION_UNITS",
    "ENCODINGS",
    "HIDDEN_ROWS",
    "MATRIX_UNITS",
    "NO_MATRIX",
    "PLACE_KEY",
    "PRIORITY_ORDERS",
    "SEPARATORS",
    "TIME_UNITS",
    "USUAL_SPEEDS",
    "USUAL_START",
    "Choices",
    "Field",
    "Findings",
    "Question",
    "Reading",
    "Role",
    "Rows",
    "Stop",
    "Terms",
    "Time",
    "Upload",
    "address_columns",
    "conversion",
    "current_routes",
    "drivers_columns",
    "field_of",
    "match_loads",
    "measure_of",
    "name_of",
    "numeral",
    "parse_pair",
    "parse_time",
    "parse_window",
    "phone_numbers",
    "place_keys",
    "problem_tables",
    "quoted",
    "read_sheet",
    "rule_tables",
    "still_fitting",
    "text_of",
]
