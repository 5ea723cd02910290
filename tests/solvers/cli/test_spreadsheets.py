import json
import re
import shlex

import pytest

from solvers.cli.main import main
from tests.solvers.io.spreadsheets.support import HEADER, ROWS, as_csv, as_xlsx

NO_DEPOT = as_csv([HEADER, *ROWS[1:]])


@pytest.fixture
def inspect(tmp_path, capsys):
    def run(data, *flags):
        (file := tmp_path / "stops").write_bytes(data)
        code = main(["inspect", str(file), "--json", *flags])
        out, err = capsys.readouterr()
        return json.loads(out) if code == 0 else err

    return run


def test_every_question_is_answered_by_a_flag_that_it_names(inspect):
    data = as_xlsx(
        {
            "Orders": [
                ["Name", "X", "Y", "Rulla kot", "Status", "Priority", "Skills", "Date"],
                ["Depot", 0, 0],
                ["A", 1, 1, 5, "it's on", 1, "cold", "2027-03-08"],
                ["B", 2, 2, 7, "open", 2, "", "2027-03-08"],
                ["C", 3, 3, 7, "open", 2, "", "2027-03-09"],
            ],
            "Autot": [["Name", "Kanto", "Capacity"], ["Van", 3, 20]],
        }
    )
    flags = []
    for _ in range(10):
        found = inspect(data, *flags)
        if not (text := found if isinstance(found, str) else "\n".join(found.get("questions", []))):
            break
        offers = re.search(r"(?m)(?:^  --.*\n?)+", text)[0].splitlines()
        offer = next((line for line in offers if "vehicles=" in line), offers[0])
        flags += shlex.split(offer.strip().split("  ")[0])
    assert {"--table", "--word", "--load", "--column", "--only", "--priority-order"} <= set(flags)
    assert (found["customers"], found["total_demand"], found["fleet"]) == (2, 12, 1)
    assert {"entry": ["columns", "Rulla kot"], "value": "demand", "state": "sure"} in found["mapping"]


def test_one_of_two_loads_can_be_chosen(inspect):
    data = b"x,y,weight,volume\n0,0,0,0\n1,1,30,2\n"
    assert "--load volume" in inspect(data, "--capacity", "50")
    for flags in (["--load", "volume"], ["--column", "demand=volume"]):
        assert inspect(data, "--capacity", "50", *flags)["total_demand"] == 2


def test_inspecting_needs_no_depot(inspect):
    summary = inspect(NO_DEPOT)
    assert (summary["customers"], summary["total_demand"], summary["depot"]) == (4, 1273.5, None)
    assert "--depot-at" in summary["questions"][0]


def test_inspecting_gives_no_total_that_may_be_wrong(inspect):
    assert "--decimal comma" in inspect(b"x;y;demand\n0;0;0\n1;1;1.234\n")


def test_a_depot_file(inspect, tmp_path):
    path = tmp_path / "depots.csv"
    assert "No such file" in inspect(NO_DEPOT, "--depot-file", str(path))
    path.write_bytes(as_csv([HEADER, ROWS[0]]))
    assert inspect(NO_DEPOT, "--depot-file", str(path))["depot"] == "000"


def test_a_range_of_rows_is_left_out(inspect):
    assert inspect(NO_DEPOT, "--skip-rows", "2-4")["customers"] == 1


def test_a_bad_value_names_its_flag(inspect):
    assert "--speed" in inspect(NO_DEPOT, "--speed", "0")
