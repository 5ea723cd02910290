import contextlib
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, Rules, verify
from solvers.io import MAX_FILE_BYTES, is_benchmark_format, read_problem
from solvers.io.benchmarks.matrices import LAYOUTS
from solvers.io.storage import pack
from tests.solvers.io.samples import MATRIX, SAMPLES, SOLOMON, VRPLIB


def read(text, depot=None):
    return read_problem(text.encode() if isinstance(text, str) else text, "f.vrp", depot)


def test_vrplib_puts_the_depot_first_and_keeps_the_files_ids():
    problem = read(VRPLIB)
    assert (problem.name, problem.ids) == ("café", ("3", "1", "2", "4"))
    assert problem.coords.tolist() == [[0, 0], [3, 4], [6, 8], [-5, 0.5]]
    assert (problem.demand.tolist(), problem.service.tolist()) == ([0, 4, 5, 6], [0, 2, 2, 2])
    assert problem.rules == Rules(capacity=10, max_duration=90, rounding="round")


def test_another_depot_can_be_chosen():
    assert read(VRPLIB, depot="2").ids == ("2", "1", "3", "4")
    with pytest.raises(InputError, match="no node '9'"):
        read(VRPLIB, depot="9")


def test_lkh_open_routes_and_exact_distances():
    rules = read(VRPLIB.replace("CVRP", "OVRP\nVEHICLES: 2").replace("EUC_2D", "EXACT_2D")).rules
    assert (rules.open_routes, rules.rounding, rules.max_vehicles) == (True, "exact", 2)


def test_solomon():
    problem = read(SOLOMON)
    assert (problem.name, problem.kind, problem.rules) == (
        "tiny",
        "VRPTW",
        Rules(capacity=20, max_vehicles=3),
    )
    columns = (problem.demand, problem.ready, problem.due, problem.service)
    assert [column[1] for column in columns] == [7, 30, 60, 5]


def test_solomons_columns_without_a_fleet_are_left_to_the_spreadsheet_reader():
    assert not is_benchmark_format(SOLOMON[SOLOMON.index("CUST NO") :].encode())


def test_an_asymmetric_matrix_keeps_its_direction():
    problem = read(MATRIX)
    assert (problem.kind, verify(problem, [[1, 2]]).distance) == ("ATSP", 7)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_matrix_layout(layout):
    matrix = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [(i, j) if "COL" not in layout else (j, i) for i in range(4) for j in range(4)]
    if layout != "FULL_MATRIX":
        cells = [(i, j) for i, j in cells if ("DIAG" in layout if i == j else (i < j) == ("UPPER" in layout))]
    values = "\n".join(str(matrix[cell]) for cell in cells)
    head = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}"
    text = f"{head}\nEDGE_WEIGHT_SECTION\n{values}"
    assert read(text).matrix.tolist() == matrix.tolist()


@pytest.mark.parametrize(
    ("kind", "point", "leg"),
    [
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("EXACT_2D", "1 1", math.sqrt(2)),
        ("MAN_2D", "3 -4", 7),
        ("MAX_2D", "3 -4", 4),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("ATT", "30 40", 16),
        ("GEO", "0.30 0", 56),
        ("GEOM", "0.5 0", 55_662),
        ("FLOOR_2D", "2 2", 2),
        ("FLOOR_2D\nSCALE: 10", "1 2", 2.2),
        ("EUC_2D\nSCALE: 1000", "1 1", 1414),
        ("EXACT_2D\nSCALE: 1000", "3 4", 5),
    ],
)
def test_every_edge_weight_type(kind, point, leg):
    origin = " 0" * len(point.split())
    problem = read(
        f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {point}"
    )
    assert verify(problem, [[1]]).distance == 2 * leg


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.lower(),
        lambda text: text.replace(" ", "\t "),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: "\n " + text.replace("\n", "  \n\n  "),
        lambda text: text.replace("_SECTION", "_SECTION :"),
        lambda text: text.replace(" : ", ":").replace("EOF", "").rstrip(),
        lambda text: re.sub(r"(DIMENSION.*\n)((?s:.*))EOF", r"\2\1", text),
        lambda text: "# exported\n" + text + "\x1a",
    ],
)
def test_harmless_variants_read_the_same(sample, save):
    np.testing.assert_equal(pack(read(save(sample)))[1:], pack(read(sample))[1:])


@pytest.mark.parametrize(
    ("sample", "old", "new", "complaint"),
    [
        (VRPLIB, "DEPOT_SECTION", "GVRP_SET_SECTION\nDEPOT_SECTION", "line 19: 'GVRP_SET_SECTION' is not"),
        (VRPLIB, "EOF", "FIXED_EDGES_SECTION\n1 9\n-1", "node 9 is not one of the nodes 1 to 4"),
        (VRPLIB, "EOF", "FIXED_EDGES_SECTION\n1 2 4\n-1", "each fixed edge joins two different nodes"),
        (VRPLIB, "CVRP", "SOP", "line 3: TYPE 'SOP' is not supported"),
        (VRPLIB, "CVRP", "PDPTW", "PICKUP_AND_DELIVERY_SECTION is missing"),
        (VRPLIB, "CVRP", "VRPTW", "TIME_WINDOW_SECTION is missing"),
        (VRPLIB, "EUC_2D", "XRAY1", "line 5: EDGE_WEIGHT_TYPE 'XRAY1'"),
        (VRPLIB, "2 6 8", "2 6 x", "line 11: 'x' is not a number"),
        (VRPLIB, "2 6 8", "2 6 nan", "line 11: 'nan' is not a number"),
        (VRPLIB, "2 6 8", "2 6,5 8", "line 11: '6,5' is not a number. Use a point"),
        (VRPLIB, "2 6 8", "2 6", "line 11: a row of NODE_COORD_SECTION has 3 numbers; this one has 2"),
        (VRPLIB, "2 6 8", "1 6 8", "line 11: node 1 was already given on line 10"),
        (VRPLIB, "2 6 8", "9 6 8", "line 11: node 9 is not one of the nodes 1 to 4"),
        (VRPLIB, "2 6 8\n", "", "line 9: NODE_COORD_SECTION has 3 rows, but DIMENSION is 4"),
        (VRPLIB, "2 5\n", "2 -5\n", "line 16: the demand -5 is negative"),
        (VRPLIB, "3\n-1", "3\n7\n-1", "line 21: the depot 7 is not one of the nodes"),
        (VRPLIB, "DISTANCE : 90", "CAPACITY : 90", "line 7: CAPACITY was already given on line 6"),
        (VRPLIB, "NODE_COORD_SECTION\n", "", "line 9: these numbers follow SERVICE_TIME"),
        (VRPLIB, "EOF", "EOF\nNAME : second", "goes on after EOF"),
        (VRPLIB, "DIMENSION : 4", "DIMENSION : 100001", "line 4: DIMENSION is 100,001; the limit is 100,000"),
        (MATRIX, "DIMENSION: 3", "DIMENSION: 5001", "the limit is 5,000 nodes for a matrix"),
        (MATRIX, " 30 ", " ", "has 8 values; FULL_MATRIX for 3 nodes needs 9"),
        (MATRIX, " 30 ", " -30 ", "line 9: the distance -30"),
        (MATRIX, " 30 ", " 3-0 ", "line 9: '3-0' is not a number"),
        (SOLOMON, "30         60", "70 60", r"line 11: the time window closes \(60\) before it opens \(70\)"),
        (SOLOMON, "90          6", "90", "line 12: a customer's row has 7 numbers"),
        (SOLOMON, "READY TIME  DUE DATE", "DUE DATE READY TIME", "line 8: the columns must be"),
        (SOLOMON, "  3         20", "20", "NUMBER and CAPACITY"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_input_is_refused_with_its_place_and_cause(sample, old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        read(sample.replace(old, new))


@pytest.mark.parametrize(
    ("data", "complaint"),
    [(b"", "is empty"), (b"hello", "not a TSPLIB"), (b"\x89PNG\r\n\0\1\2\3", "not a text file")],
)
def test_other_files_are_refused(data, complaint):
    with pytest.raises(InputError, match=complaint):
        read(data)


def test_an_oversized_file_is_refused():
    with pytest.raises(InputError, match="limit of 50 MB"):
        read(bytes(MAX_FILE_BYTES + 1))


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.sampled_from(list(SAMPLES.values())), st.data())
def test_a_mangled_file_gives_an_error_or_a_whole_problem(sample, data):
    raw = sample.encode()
    junk = st.binary(max_size=3) | st.sampled_from(
        [b"\n", b"-1", b"inf", b"1e999", b"0", b":", b"#", b"EOF", b" 7 "]
    )
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(raw)))
        raw = raw[:start] + data.draw(junk) + raw[start + data.draw(st.integers(0, 12)) :]
    with contextlib.suppress(InputError):
        problem = read(raw)
        solution = verify(problem, [problem.stops])
        assert solution.complete
        assert math.isfinite(solution.distance)
