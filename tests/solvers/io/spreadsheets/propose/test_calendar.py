import datetime as dt

import pytest

from solvers.io.spreadsheets import Context
from tests.solvers.io.spreadsheets.support import STORED, asked, problem_of, question_of, read

BERLIN = Context(time_zone="Europe/Berlin", is_kept=True)


def listed(header, *cells, depot=""):
    rows = ([f"S{n}", n, 1, *cell.split("|")] for n, cell in enumerate(cells, 1))
    return [["Name", "X", "Y", *header.split("|")], ["Depot", 0, 0, *depot.split("|")], *rows]


@pytest.mark.parametrize(
    "spellings",
    [
        ["05.01.2027", "5.1.27", "5. 1. 2027"],
        ["2027-01-05", "2027/1/5", "20270105", "2027-01-05 00:00:00"],
        ["5 January 2027", "Tue 5 Jan 27", "January 5, 2027", "5th Jan 2027", "05-Jan-2027"],
        ["2027年1月5日", "2027.1.5"],
    ],
)
def test_a_date_in_any_spelling_is_the_plans(spellings):
    reading = read(listed("Delivery date", *spellings), context=STORED)
    assert (reading.problem.customers, reading.mapping.day) == (len(spellings), dt.date(2027, 1, 5))


def test_day_and_month_that_could_swap_are_asked_about():
    rows = listed("Date", "05/01/2027", "5/1/27")
    assert list(question_of(rows, context=STORED).answers.values()) == [
        "Day, then month: 5 January 2027",
        "Month, then day: 1 May 2027",
    ]
    assert read(rows, date_order="mdy", context=STORED).mapping.day == dt.date(2027, 5, 1)
    assert problem_of(rows).customers == 2  # where no date is kept, the routes do not depend on it


def test_another_date_may_show_the_order():
    rows = listed("Date", "01/05/2027", "01/13/2027")
    assert list(question_of(rows, context=STORED).answers) == ["2027-01-05", "2027-01-13", "*"]


def test_a_chosen_day_that_two_dates_could_be_is_asked_about():
    assert ("date_order",) in asked(listed("Date", "03/04/2027", "04/03/2027"), only={"Date": "2027-03-04"})


DAYS = listed(
    "From|Until",
    "2027-02-01 14:00|2027-02-01 16:00",
    "2027-02-02 08:00|2027-02-02 10:00",
    "2027-02-01 09:00|2027-02-03 12:00",
    "|",
    depot="2027-02-01 06:00|2027-02-01 18:00",
)


def test_windows_on_several_dates_are_asked_about():
    assert list(question_of(DAYS).answers) == ["2027-02-01", "2027-02-02", "2027-02-03", "*"]
    reading = read(DAYS, only={"From": "2027-02-02"})
    problem = reading.problem
    assert (problem.ids, reading.mapping.day) == (("Depot", "S2", "S3", "S4"), dt.date(2027, 2, 2))
    assert [problem.windows_of(node)[0] for node in range(3)] == [(360, 1080), (480, 600), (0, 1440)]
    assert problem_of(DAYS, only={"From": "*"}).due[2] == 1440 + 600


def test_a_night_is_one_day():
    rows = listed("From|Until", "2027-02-01 23:00|2027-02-02 00:30", "2027-02-02 03:00|2027-02-02 04:00")
    assert problem_of(rows).ready[1:].tolist() == [1380, 1620]


@pytest.mark.parametrize(
    "window",
    [
        "2027-07-01T07:00:00Z|2027-07-01T08:30:00Z",
        "2027-07-01 10:00+03:00|2027-07-01 11:30+03:00",
        "2027-06-30T23:00:00-0800|2027-07-01T00:30:00-0800",
        "1814425200|1814430600",
        "1814425200000|1814430600000",
    ],
)
def test_offsets_and_unix_times_are_converted_to_the_teams_zone(window):
    reading = read(listed("From|Until", window), context=BERLIN)
    assert (reading.problem.windows_of(1), reading.mapping.day) == (((540, 630),), dt.date(2027, 7, 1))


def test_offsets_that_differ_give_the_same_moment_without_a_zone():
    rows = listed(
        "From|Until", "2027-02-01T07:00Z|2027-02-01T07:10Z", "2027-02-01T09:00+02:00|2027-02-01T09:10+02:00"
    )
    problem = problem_of(rows)
    assert problem.windows_of(1) == problem.windows_of(2)


def test_universal_times_beside_local_ones_need_a_zone():
    rows, fleet = listed("From|Until", "1814425200|1814430600"), [{"Shift": "8:00-16:00"}]
    assert question_of(rows, fleet=fleet).path == ("time_zone",)
    assert problem_of(rows, fleet=fleet, time_zone="Asia/Tokyo").ready[1] == 16 * 60


def test_an_offset_that_is_not_the_teams_is_asked_about_beside_local_times():
    rows = listed("From|Until", "2027-07-01T09:00+09:00|2027-07-01T10:00+09:00", depot="8:00|18:00")
    assert list(question_of(rows, context=BERLIN).answers) == ["Europe/Berlin", "+09:00"]
    assert problem_of(rows, context=BERLIN, time_zone="+09:00").ready[1] == 540
