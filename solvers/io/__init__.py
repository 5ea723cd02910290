"""Instance and solution files."""

from solvers.io.instances import is_benchmark_format, read_problem
from solvers.io.solutions import read_routes, sol_text, write_sol, write_tour
from solvers.io.storage import header_of, pack, unpack, with_header
from solvers.io.text import MAX_FILE_BYTES, check_size, csv_cell, opening
from solvers.io.vroom import day_of, vroom_answer

__all__ = [
    "MAX_FILE_BYTES",
    "check_size",
    "csv_cell",
    "day_of",
    "header_of",
    "is_benchmark_format",
    "opening",
    "pack",
    "read_problem",
    "read_routes",
    "sol_text",
    "unpack",
    "vroom_answer",
    "with_header",
    "write_sol",
    "write_tour",
]
