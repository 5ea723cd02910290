import argparse

import pytest

from solvers import InputError
from solvers.io.spreadsheets.flags import add_arguments, inspect_from_arguments, read_from_arguments
from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    as_csv,
    assert_is_the_list,
)

NO_DEPOT = as_csv([HEADER, *ROWS[1:]])


def parse(*flags):
    parser = argparse.ArgumentParser()
    parser.add_argument("--depot")
    parser.add_argument("--capacity", type=float)
    add_arguments(parser)
    return parser.parse_args(flags)


def test_a_question_names_the_flags_that_answer_it():
    data = b"x,y,weight,volume\n0,0,0,0\n1,1,30,2\n"
    with pytest.raises(InputError, match="--column demand=volume"):
        read_from_arguments(data, "stops.csv", parse("--capacity", "50"))
    assert read_from_arguments(data, "stops.csv", parse("--column", "demand=volume"))[0].total_demand == 2


def test_inspecting_needs_no_depot():
    summary, reading = inspect_from_arguments(NO_DEPOT, "stops.csv", parse())
    findings = reading.findings
    assert (summary["customers"], summary["total_demand"], summary["depot"]) == (4, 1273.5, None)
    assert "--depot-at" in findings.notes[-1]


def test_inspecting_gives_no_total_that_may_be_wrong():
    with pytest.raises(InputError, match="--decimal comma"):
        inspect_from_arguments(b"x;y;demand\n0;0;0\n1;1;1.234\n", "stops.csv", parse())


def test_a_depot_file(tmp_path):
    path = tmp_path / "depots.csv"
    with pytest.raises(InputError, match="No such file"):
        read_from_arguments(NO_DEPOT, "stops.csv", parse("--depot-file", str(path)))
    path.write_bytes(as_csv([HEADER, ROWS[0]]))
    assert_is_the_list(read_from_arguments(NO_DEPOT, "stops.csv", parse("--depot-file", str(path)))[0])


def test_a_bad_value_names_its_flag():
    with pytest.raises(InputError, match="--speed"):
        read_from_arguments(NO_DEPOT, "stops.csv", parse("--speed", "0"))
