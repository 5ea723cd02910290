"""Customer lists and matrices as people save them: CSV, TSV, xlsx, xls, ods and pasted rows.

    bytes → cells/ → propose/ → Mapping → builder/ → Problem

`propose/` makes every guess, each as an entry of the mapping that `Choices` can set. An entry that the file
leaves open is a question, and there is no problem until it is answered.
"""

from solvers.io.spreadsheets.addresses import addresses_by_position
from solvers.io.spreadsheets.answers import recollected, still_fitting, to_remember
from solvers.io.spreadsheets.builder.problem import USUAL_SPEEDS
from solvers.io.spreadsheets.builder.records import Record
from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.builder.stops import Locate, look_up
from solvers.io.spreadsheets.builder.vehicles import timed_breaks
from solvers.io.spreadsheets.builder.working_day import USUAL_START
from solvers.io.spreadsheets.cells.grid import key_of, text_of
from solvers.io.spreadsheets.cells.reshaping import plain_key
from solvers.io.spreadsheets.choices import (
    ABOUT_THE_FILE,
    BY_COLUMN,
    Choices,
    Upload,
    row_numbers,
    row_ranges,
)
from solvers.io.spreadsheets.entries import Entries, Entry
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.fleet_reading import FleetReading, names_a_depot, read_drivers, read_vehicles
from solvers.io.spreadsheets.keeping import places_to_keep
from solvers.io.spreadsheets.mapping import ColumnMap, TableMap
from solvers.io.spreadsheets.propose.drivers import (
    address_columns,
    drivers_columns,
    phone_numbers,
    shown_to_drivers,
)
from solvers.io.spreadsheets.propose.fleet_rules import current_routes
from solvers.io.spreadsheets.propose.loads import load_name, match_loads, measure_of
from solvers.io.spreadsheets.propose.marks import TYPED
from solvers.io.spreadsheets.propose.profiles import mode_named
from solvers.io.spreadsheets.propose.proposal import Context
from solvers.io.spreadsheets.propose.records import kinds_of_sheets
from solvers.io.spreadsheets.propose.references import skill_key
from solvers.io.spreadsheets.propose.route_sheets import PLACE_KEY
from solvers.io.spreadsheets.propose.vehicle_roles import vehicle_role
from solvers.io.spreadsheets.propose.workdays import WEEKDAYS
from solvers.io.spreadsheets.reading import Reading, cell_texts, read_records, read_sheet
from solvers.io.spreadsheets.roles import NONE, POSITION, PROFILES, Kind, Role, role_groups, role_labels
from solvers.io.spreadsheets.values.numbers import is_limitless, numeral
from solvers.io.spreadsheets.values.points import parse_pair
from solvers.io.spreadsheets.values.times import Time, parse_time, parse_window, parse_windows
from solvers.io.spreadsheets.values.units import LOADS, converts, factor, unit_in
from solvers.io.spreadsheets.writing import Rows, place_keys, problem_tables, rule_tables

__all__ = [
    "ABOUT_THE_FILE",
    "BY_COLUMN",
    "LOADS",
    "NONE",
    "PLACE_KEY",
    "POSITION",
    "PROFILES",
    "TYPED",
    "USUAL_SPEEDS",
    "USUAL_START",
    "WEEKDAYS",
    "Choices",
    "ColumnMap",
    "Context",
    "Entries",
    "Entry",
    "Findings",
    "FleetReading",
    "Kind",
    "Locate",
    "Reading",
    "Record",
    "Role",
    "Rows",
    "Stop",
    "TableMap",
    "Time",
    "Upload",
    "address_columns",
    "addresses_by_position",
    "cell_texts",
    "converts",
    "current_routes",
    "drivers_columns",
    "factor",
    "is_limitless",
    "key_of",
    "kinds_of_sheets",
    "load_name",
    "look_up",
    "match_loads",
    "measure_of",
    "mode_named",
    "names_a_depot",
    "numeral",
    "parse_pair",
    "parse_time",
    "parse_window",
    "parse_windows",
    "phone_numbers",
    "place_keys",
    "places_to_keep",
    "plain_key",
    "problem_tables",
    "quoted",
    "read_drivers",
    "read_records",
    "read_sheet",
    "read_vehicles",
    "recollected",
    "role_groups",
    "role_labels",
    "row_numbers",
    "row_ranges",
    "rule_tables",
    "shown_to_drivers",
    "skill_key",
    "still_fitting",
    "text_of",
    "timed_breaks",
    "to_remember",
    "unit_in",
    "vehicle_role",
]
