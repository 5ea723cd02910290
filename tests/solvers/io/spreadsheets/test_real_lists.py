import csv

import pytest

from solvers.io.spreadsheets import Choices, Upload, read_sheet
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared

# Only what a person would have to say.
ANSWERS = {
    "es_destinos.xlsx": ({"depot": "ORG_01"}, "es_destinos.depots.xlsx"),
    "co_windows.csv": ({}, "co_windows.depots.csv"),
    "pt_hospitais.csv": ({"depot_at": "-15.8140447,-47.9659546"}, None),
    "de_berlin.xlsx": ({"coordinates": "lonlat"}, None),
    "fr_entrepot.csv": ({}, None),
    "tr_matrix.csv": ({"depot": "İSTANBUL"}, None),
    "zh_jd.xlsx": ({}, None),
    "semicolon_hhmm.csv": ({}, None),
    "title_blocks.csv": ({}, None),
    "headerless.csv": ({"depot": "1"}, None),
    "multi_depot.csv": ({}, None),
}


def upload(name):
    return Upload((SHARED / "customers" / name).read_bytes(), name)


@pytest.mark.parametrize("name", ANSWERS)
def test_counts_and_demand_match_the_index(name):
    with (SHARED / "customers" / "index.csv").open(encoding="utf-8") as file:
        expected = next(row for row in csv.DictReader(file) if row["file"] == name)
    answers, companion = ANSWERS[name]
    problem = read_sheet(upload(name), Choices(**answers), [upload(companion)] if companion else []).problem
    counts_the_depot = name == "tr_matrix.csv"
    assert problem.customers == int(expected["customers"]) - counts_the_depot
    assert problem.total_demand == pytest.approx(
        float(expected["total_demand"].replace("none", "0")), abs=1e-4
    )
    assert (read_sheet(upload(name)).problem is None) == bool(answers or companion)
