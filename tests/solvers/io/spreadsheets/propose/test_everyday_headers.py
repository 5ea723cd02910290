import math

import pytest

from tests.solvers.io.spreadsheets.support import problem_of, question_of, warnings_of


def listed(headers, *cells):
    rows = [f"Stop {n},{n},{n * n},{row}" for n, row in enumerate(cells, 1)]
    return "\n".join([f"Name,X,Y,{headers}", "Depot,0,0" + "," * (1 + headers.count(",")), *rows])


@pytest.mark.parametrize("headers", ["start_ts,end_ts", "From,Until"])
@pytest.mark.parametrize("zeros", ["", "000"])
def test_unix_times_in_seconds_or_milliseconds(headers, zeros):
    problem = problem_of(listed(headers, f"1804492800{zeros},1804500000{zeros}"))
    assert problem.windows_of(1) == ((480, 600),)


@pytest.mark.parametrize(
    ("header", "window"),
    [("Deliver by", (0, 630)), ("Not before", (630, math.inf)), ("Arrive no later than", (0, 630))],
)
def test_a_bound_in_words(header, window):
    assert problem_of(listed(header, "10:30")).windows_of(1) == (window,)


def test_each_end_of_a_shipment_keeps_its_bound():
    data = (
        "Pickup X,Pickup Y,Drop X,Drop Y,Qty,Collect after,Deliver by\n1,2,3,4,5,09:00,12:00\n6,7,8,9,5,,\n"
    )
    problem = problem_of(data, depot_at="0,0")
    assert (problem.windows_of(1), problem.windows_of(2)) == (((540, math.inf),), ((0, 720),))


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Notes", ["Ring twice", "Cancelled by phone"]), ("Payment status", ["Paid", "Refunded"])],
)
def test_a_remark_that_calls_an_order_off_is_asked_about(header, cells):
    data = listed(f"Qty,{header}", f"5,{cells[0]}", f"2,{cells[1]}")
    assert question_of(data).path == ("words", header, cells[1])
    totals = [problem_of(data, words={header: {cells[1]: m}}).total_demand for m in ("plan", "skip")]
    assert totals == [7, 5]


@pytest.mark.parametrize(
    ("header", "out", "back"), [("Direction", "Outbound", "Inbound"), ("Action", "Unload", "Load")]
)
def test_an_unknown_task_is_asked_about(header, out, back):
    data = listed(f"Qty,{header}", f"5,{out}", f"2,{back}")
    assert question_of(data).path == ("words", header, back)
    problem = problem_of(data, words={header: {back: "pickup"}})
    assert (problem.demand.tolist(), problem.pickup[:, 0].tolist()) == ([0, 5, 0], [0, 0, 2])


def test_each_row_may_have_its_own_unit():
    assert problem_of(listed("Qty,UoM", "500,kg", "2,t")).demand.tolist() == [0, 500, 2000]
    assert question_of(listed("Qty,UoM", "500,kg", "2,boxes")).path == ("words", "UoM", "boxes")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Phone", ["555-0130", "555-0145"]),
        ("Door code", ["0150", "0230"]),
        ("Payment status", ["Completed", "Pending"]),
        ("Unit", ["4B", "12"]),
        ("Unit", ["kg", "KG"]),
        ("Notes", ["Do not cancel", "Closed gate"]),
        ("Status", ["To be delivered", "No entregado"]),
    ],
)
def test_ordinary_details_get_no_warning(header, cells):
    data = listed(f"Qty,{header}", *(f"5,{cell}" for cell in cells))
    assert (problem_of(data).total_demand, warnings_of(data)) == (10, [])


def test_only_ticked_rows_are_planned():
    data = listed("Qty,Include", "5,x", "2,", "7,x")
    assert problem_of(data).demand.tolist() == [0, 5, 7]
    assert warnings_of(data) == ['Not planned, going by "Include": 1 empty (row 4).']


@pytest.mark.parametrize("days", [("08.03.2027", "09.03.2027"), ("3/8/27", "3/9/27")])
def test_a_day_may_be_chosen_in_another_spelling(days):
    data = listed("Qty,Date", f"5,{days[0]}", f"2,{days[1]}")
    assert problem_of(data, only={"Date": "2027-03-09"}).demand.tolist() == [0, 2]


def test_empties_are_collected():
    assert problem_of(listed("Crates,Empties", "5,3", "2,9")).pickup[:, 0].tolist() == [0, 3, 9]


def test_short_weekdays_divide_the_list():
    data = listed("Menge,Liefertag", "1,Mo", "2,Di", "4,Mo/Di", "8,Mo", "16,Di")
    assert list(question_of(data).answers) == ["Mo", "Di", "*"]
    assert problem_of(data, only={"Liefertag": "Di"}).total_demand == 22


def test_the_length_of_a_visit():
    assert problem_of(listed("Visit length", "10", "25")).service.tolist() == [0, 10, 25]
