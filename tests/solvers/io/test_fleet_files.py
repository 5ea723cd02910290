import math
import re

import numpy as np
import pytest

from solvers import InputError, Rules, Shipment, verify
from solvers.io import is_benchmark_format, read_problem, read_routes, write_sol, write_tour
from solvers.io.closed_legs import close_legs
from tests.solvers.io.samples import CORDEAU, FLEET, LI_LIM, MATRIX, OR_LIBRARY, SOLOMON, TSPTW, VRPLIB


def read(text, warnings=None):
    return read_problem(text.encode(), "f.txt", None, warnings)


def test_pyvrps_dialect_merges_like_vehicles_and_keeps_their_numbers():
    problem = read(FLEET)
    kinds = [(v.count, v.start, v.capacity, v.fixed_cost, v.reload_depots) for v in problem.vehicles]
    assert kinds == [(2, 0, (6,), 10, ()), (1, 1, (9,), 30, ()), (1, 0, (6,), 10, (0,))]
    assert (problem.allowed, problem.service.tolist()) == ({3: {1}}, [0, 0, 2, 2, 2])
    assert problem.rules == Rules(max_duration=90, waiting_counts=True, rounding="round")
    solution = verify(problem, [[2], [], [3]])
    assert (solution.violations, solution.routes[1].start) == ((), 30)
    assert solution.cost == (10 + 10) + (30 + 2 * 10) + 7


def test_a_fleets_solution_file_is_numbered_by_vehicle():
    problem = read(FLEET)
    routes = [[], [], [3], [2, 0, 4]]
    text = write_sol(verify(problem, routes))
    assert text == "Route #1:\nRoute #2:\nRoute #3: 3\nRoute #4: 2 0 4\nCost 82\n"
    for form in (text, "Route #4: 0 2 0 4 0\nRoute #3: 1 3 1"):
        assert read_routes(form.encode(), "s", problem) == routes
    with pytest.raises(InputError, match="line 2: vehicle 3 has a route already"):
        read_routes(b"Route #3: 3\nRoute #3: 2", "s", problem)
    with pytest.raises(InputError, match="which vehicle"):
        write_tour(problem, verify(problem, routes))


@pytest.mark.parametrize(
    "section", ["BACKHAUL_SECTION\n2 -1", "BACKHAUL_SECTION\n1 0\n2 5\n3 0\n4 0"], ids=["lkh", "pyvrp"]
)
def test_backhauls_come_after_a_delivery(section):
    text = VRPLIB.replace("CVRP", "VRPB").replace("EOF", section)
    problem = read(text if "-1" in section else text.replace("2 5\n", "2 0\n", 1))
    assert (problem.demand.tolist(), problem.pickup.ravel().tolist()) == ([0, 4, 0, 6], [0, 0, 5, 0])
    assert [verify(problem, routes).feasible for routes in ([[1, 2], [3]], [[2, 1], [3]], [[1, 3], [2]])] == [
        True,
        False,
        False,
    ]


def test_li_and_lims_shipments_in_their_own_layout_and_in_lkhs():
    rows = "1 0 0 100 0 0 0\n2 -7 0 90 1 3 0\n3 7 5 50 2 0 2"
    head = "TYPE: PDPTW\nDIMENSION: 3\nVEHICLES: 2\nCAPACITY: 10\nEDGE_WEIGHT_TYPE: EXACT_2D"
    lkh = f"{head}\nNODE_COORD_SECTION\n1 0 0\n2 6 8\n3 3 4\nPICKUP_AND_DELIVERY_SECTION\n{rows}"
    for problem in (read(LI_LIM), read(lkh)):
        assert (problem.shipments, problem.rules) == (
            (Shipment(2, 1, (7,)),),
            Rules(capacity=10, max_vehicles=2),
        )
        assert (verify(problem, [[2, 1]]).routes[0].end, verify(problem, [[1, 2]]).feasible) == (23, False)


def test_cordeaus_depots_come_first_and_its_patterns_bind():
    problem = read(CORDEAU)
    assert (problem.ids, problem.depots, problem.allowed) == (("4", "5", "1", "2", "3"), 2, {4: {1}})
    assert [(v.count, v.start, v.max_duration, v.capacity) for v in problem.fleet.kinds] == [
        (2, 0, 80, (10,)),
        (2, 1, 60, (10,)),
    ]
    assert (problem.due.tolist(), problem.rules.waiting_counts) == ([100, 100, 50, 60, 70], True)


@pytest.mark.parametrize("end", ["2147483647", "9223372036854775807"])
@pytest.mark.parametrize(
    ("text", "node"), [(CORDEAU, 2), (LI_LIM, 1), (SOLOMON, 1)], ids=["cordeau", "li", "solomon"]
)
def test_a_largest_number_as_a_windows_end_is_no_limit(text, node, end):
    changed = re.sub(rf"(?<= ){read(text).due[node]:g}\b", end, text)
    assert read(changed).due[node] == math.inf


def test_cordeaus_single_depot_and_site_dependent_types():
    plain = read("0 3 2 1\n0 50\n0 0 0 0 0 0 0\n1 3 4 2 7 1 1 1\n2 6 8 2 9 1 1 1")
    assert (not plain.features, plain.rules, plain.total_demand) == (
        True,
        Rules(capacity=50, max_vehicles=3),
        16,
    )
    sites = read("3 1 2 3\n0 10\n0 20\n0 30\n0 0 0 0 0 0 0\n1 3 4 0 7 1 1 4\n2 6 8 0 9 1 2 1 2")
    assert ([v.capacity for v in sites.vehicles], sites.allowed) == (
        [(10,), (20,), (30,)],
        {1: {0}, 2: {1, 2}},
    )


def test_or_library_and_plain_tsptw():
    problem = read(OR_LIBRARY)
    assert (problem.rules, verify(problem, [[1, 2]]).routes[0].duration) == (
        Rules(capacity=10, max_duration=50),
        26,
    )
    assert read(OR_LIBRARY.replace("50", "999999")).rules == Rules(capacity=10)
    tour = read(TSPTW)
    assert (verify(tour, [[2, 1]]).distance, verify(tour, [[1, 2]]).feasible, tour.rules.max_vehicles) == (
        18,
        False,
        1,
    )


@pytest.mark.parametrize(
    "text",
    [
        "3\n0 1 2\n1 0 3\n2 3 0",
        "4\n1 2\n3 4\n5 6\n7 8",
        "0 10 20 0\n1 11 21 5\n2 12 22 6",
        "1 2\n3 4\n5 6",
        '{"type": "Feature"}',
    ],
)
def test_other_tables_of_numbers_are_left_to_the_spreadsheet_reader(text):
    assert not is_benchmark_format(text.encode())


def test_salesmen_fixed_edges_and_no_limit():
    text = VRPLIB.replace("CAPACITY : 10", f"CAPACITY : {2**63 - 1}\nSALESMEN : 2")
    problem = read(text.replace("EOF", "FIXED_EDGES_SECTION\n3 4\n-1"))
    assert (problem.rules.capacity, problem.rules.max_vehicles, problem.fixed_edges) == (
        math.inf,
        2,
        ((0, 3),),
    )
    assert read(SOLOMON.replace("30         60", f"30 {2**31 - 1}")).due[1] == math.inf


def test_scale_multiplies_times_too_and_says_so():
    warnings = []
    problem = read("SCALE : 100\n" + VRPLIB, warnings)
    assert (problem.rules.max_duration, problem.service[1], problem.rules.capacity) == (9000, 200, 10)
    assert "100 times the file's" in warnings[0]


@pytest.mark.parametrize(
    "mark", ["inf", "-1", "2147483647", "999999", "1000000000", "1e30", "9223372036854775807"]
)
def test_a_stand_in_closes_its_leg(mark):
    warnings = []
    problem = read(MATRIX.replace(" 30 ", f" {mark} "), warnings)
    assert (np.isinf(problem.matrix).sum(), len(warnings)) == (1, mark != "inf")
    assert "closed leg" in verify(problem, [[2, 1]]).violations[0]


@pytest.mark.parametrize(
    "matrix",
    [
        [[math.inf, 3], [4, 1e8]],
        [[0, 9999], [8000, 0]],
        [[0, 1e6], [950_000, 0]],
        [[0, 4_250_371], [12, 0]],
        [[0, 1e5], [1e5, 0]],
    ],
    ids=["diagonal", "nines", "round", "far", "alone"],
)
def test_a_long_leg_is_not_taken_for_a_closed_one(matrix):
    matrix = np.array(matrix, float)
    assert close_legs(matrix) is None
    assert np.isfinite(matrix).all()


@pytest.mark.parametrize(
    ("sample", "old", "new", "complaint"),
    [
        (FLEET, "3 9\n", "", "CAPACITY_SECTION has 3 rows, but VEHICLES is 4"),
        (FLEET, "3 9\n", "5 9\n", "there is no vehicle 5"),
        (FLEET, "3 2\n4 1\nVEHICLES_FIXED", "3 3\n4 1\nVEHICLES_FIXED", "node 3 is not in DEPOT_SECTION"),
        (FLEET, "3 30\n", "3 -30\n", "VEHICLES_FIXED_COST must be 0 or more"),
        (FLEET, "VEHICLES : 4\n", "", "VEHICLES is missing"),
        (FLEET, "PRIZE_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "is not supported"),
        (LI_LIM, "-7", "-6", "line 3: node 1 and node 2 .line 4. must name each other"),
        (LI_LIM, "2 0 1\n", "2 0\n", "line 4: a node's row has 9 numbers"),
        (CORDEAU, "6 2 3 2", "5 2 3 2", "type 5, the PVRPTW, has visits on several days"),
        (CORDEAU, "6 2 3 2", "6 2 3 5001", "5,001 groups of vehicles; the limit is 5,000"),
        (CORDEAU, "6 2 3 2", "8 2 3 2", "split deliveries"),
        (CORDEAU, "6 2 3 2", "6 2 4 2", "breaks off after line 8"),
        (CORDEAU, "7 1 1 1", "7 1 1 3", "line 6: the pattern 3 must name one of the 2 groups"),
        (OR_LIBRARY, "2 10", "1 10", "line 4: the file has more rows"),
        (TSPTW, "20 30", "30 20", "line 6: the time window closes"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_input_is_refused_with_its_place_and_cause(sample, old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        read(sample.replace(old, new))


def test_too_many_different_vehicles_are_refused_at_their_line():
    head = "TYPE: CVRP\nDIMENSION: 2\nVEHICLES: 5001\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    nodes = "NODE_COORD_SECTION\n1 0 0\n2 1 1\nDEMAND_SECTION\n1 0\n2 1\nDEPOT_SECTION\n1\n-1\n"
    sizes = "".join(f"{number} {number}\n" for number in range(1, 5002))
    with pytest.raises(InputError, match="line 3: up to 5,000 vehicles may differ"):
        read(f"{head}{nodes}CAPACITY_SECTION\n{sizes}")
