import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, verify
from solvers.io import read_problem, read_routes, write_sol, write_tour
from tests.solvers.io.samples import MATRIX, SOLOMON, VRPLIB

PROBLEM = read_problem(VRPLIB.encode(), "f.vrp")


def test_a_sol_file_counts_customers_from_one_without_the_depot():
    assert write_sol(verify(PROBLEM, [[1, 2], [3]])) == "Route #1: 1 2\nRoute #2: 3\nCost 30\n"


def test_a_tour_uses_the_files_node_numbers_and_copies_of_the_depot():
    assert write_tour(PROBLEM, verify(PROBLEM, [[1, 2], [3]])).endswith(
        "TOUR_SECTION\n3\n1\n2\n5\n4\n-1\nEOF\n"
    )


@pytest.mark.parametrize(
    ("sample", "routes"),
    [(VRPLIB, [[3], [2, 1]]), (SOLOMON, [[2], [1]]), (MATRIX, [[2, 1]])],
    ids=["vrplib", "solomon", "matrix"],
)
def test_written_solutions_read_back(sample, routes):
    problem = read_problem(sample.encode(), "f")
    solution = verify(problem, routes)
    for text in (write_sol(solution), write_tour(problem, solution)):
        assert read_routes(text.encode(), "s", problem) == routes


@pytest.mark.parametrize(
    "text",
    [
        "Instance name : x\r\nSolution\r\nroute 1 : 1 2 \r\nROUTE #2:3\r\nRoute #3:\r\nCost: 1",
        "Route #1: 0 1 2 0\nRoute #2: 0 3 0",
        "TYPE : TOUR\nTOUR_SECTION\n2 5 4\n3 1\n-1\n-1",
    ],
)
def test_other_solvers_habits_read_the_same(text):
    assert read_routes(text.encode("utf-16"), "s", PROBLEM) == [[1, 2], [3]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Cost 3", "holds no routes"),
        ("Route #1: 1\nRoute #2: 2 x", "line 2: 'x' is not a number"),
        ("Route #1: 1\nRoute #2 2 3", "line 2: a route is written on one line"),
        ("TOUR_SECTION\n1\n9\n3\n2", "line 3: the instance has no node 9"),
        ("TOUR_SECTION\n1 2 4", "does not pass through node 3"),
    ],
)
def test_bad_solution_files_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_routes(text.encode(), "s", PROBLEM)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(
        st.sampled_from(
            ["Route #1:", "TOUR_SECTION", "\n", " 1", " 3", " 9", "-1", " 0", "e", ".", "EOF", "9" * 30]
        )
    )
)
def test_a_mangled_solution_gives_an_error_or_routes_to_verify(parts):
    with contextlib.suppress(InputError):
        routes = read_routes("".join(parts).encode(), "s", PROBLEM)
        assert verify(PROBLEM, routes).complete == (sorted(c for route in routes for c in route) == [1, 2, 3])
