import math

import pytest

from solvers.io.spreadsheets.values.times import parse_window
from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    as_csv,
    faults_of,
    notes_of,
    problem_of,
    question_of,
)


def timed(header, *cells):
    rows = [["Depot", 0, 0, *[""] * len(header)], *([f"Shop {n}", 1, 1, *row] for n, row in enumerate(cells))]
    return as_csv([["name", "x", "y", *header], *rows], ";")


def window(data, **choices):
    problem = problem_of(data, **choices)
    return problem.ready[1], problem.due[1]


@pytest.mark.parametrize(
    ("opens", "closes", "minutes"),
    [
        ("480", "870", (480, 870)),
        ("8:00", "2:30 PM", (480, 870)),
        ("12:15 a.m.", "12 pm", (15, 720)),
        ("08:00:00", "24:00", (480, 1440)),
        ("18:00", "00:00", (1080, 1440)),
        ("22:00", "26:00", (1320, 1560)),
        ("8h", "14h30", (480, 870)),
        ("8 Uhr", "14.30 Uhr", (480, 870)),
        ("上午8:00", "下午2:30", (480, 870)),
        ("0800", "1430", (480, 870)),
        ("0,333333333", "0,604166667", (480, 870)),
        ("2025-03-17 08:00", "2025-03-17T14:30:00", (480, 870)),
        ("2025-03-17 22:00", "2025-03-18 02:00", (1320, 1560)),
        ("", "12:00", (0, 720)),
        ("8:00", "", (480, math.inf)),
    ],
)
def test_a_window_in_two_cells(opens, closes, minutes):
    assert window(timed(["from", "to"], [opens, closes])) == minutes


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("08:00-12:00", (480, 720)),
        ("8:00 – 12:00", (480, 720)),
        ("9:30 AM to 2 PM", (570, 840)),
        ("1-3 pm", (780, 900)),
        ("11-1 pm", (660, 780)),
        ("von 8:00 bis 12:00", (480, 720)),
        ("[480, 720]", (480, 720)),
        ("before 12:00", (0, 720)),
        ("ab 14:00", (840, math.inf)),
        ("any time", (0, math.inf)),
        ("", (0, math.inf)),
    ],
)
def test_a_window_in_one_cell(cell, minutes):
    assert window(timed(["time window"], [cell], ["480-600"])) == minutes


@pytest.mark.parametrize(
    ("cells", "unit"), [(["8", "14,5"], "hours"), (["800", "1430"], "hhmm"), (["8.00", "14.30"], "hhmm")]
)
def test_bare_numbers_that_may_be_times_of_day_are_asked_about(cells, unit):
    data = timed(["from", "to"], cells)
    assert next(iter(question_of(data).answers)) == unit
    assert window(data, time_unit=unit) == (480, 870)


@pytest.mark.parametrize(
    "cell",
    [
        "8:00-10:00, 14:00-16:00",
        "14:00-16:00; 08:00-10:00",
        "8-10 am and 2-4 pm",
        "08:00-10:00 / 14:00-16:00",
        "8:00-10:00\n14:00-16:00",
        "[480, 600] [840, 960]",
        "08:00-10:00 14:00-16:00",
    ],
)
def test_several_windows_in_a_cell(cell):
    assert problem_of(timed(["window"], [cell], ["8:00-9:00"])).windows == {1: ((480, 600), (840, 960))}


@pytest.mark.parametrize(
    "header", ["From,Until,From 2,Until 2", "tw1_start,tw1_end,tw2_start,tw2_end", "Von 1,Bis 1,Von 2,Bis 2"]
)
def test_several_windows_in_pairs_of_columns(header):
    problem = problem_of(
        timed(header.split(","), ["8:00", "10:00", "14:00", "16:00"], ["9:00", "11:00", "", ""])
    )
    assert [problem.windows_of(node) for node in (1, 2)] == [((480, 600), (840, 960)), ((540, 660),)]


def test_half_a_second_window_is_refused():
    (fault,) = faults_of(timed(["window"], ["8:00-10:00; after lunch"], ["8:00-9:00"]))
    assert "is not a time window" in fault


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("service", "15"),
        ("service", "0:15"),
        ("Service time", "15 min"),
        ("service (s)", "900"),
        ("Dauer [h]", "0,25"),
    ],
)
def test_time_at_the_stop(header, cell):
    assert problem_of(timed([header], [cell])).service.tolist() == [0, 15]


def test_speed_start_and_service_have_stated_defaults_and_can_be_given():
    rows = [row[:5] for row in (HEADER, *ROWS)]
    assert all(words in notes_of(rows) for words in ("40 km an hour", "leave from 08:00"))
    problem = problem_of(rows, speed=30, start="7:30", service=4)
    assert (problem.rules.speed, problem.ready[0], problem.service.tolist()) == (0.5, 450, [0, 4, 4, 4, 4])
    assert problem.rules.waiting_counts


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("오후 2시~4시", (840, 960)),
        ("午後2時~4時", (840, 960)),
        ("2-4 de la tarde", (840, 960)),
        ("9時半~11時", (570, 660)),
        ("tussen 9 en 12 uur", (540, 720)),
        ("between 9 am and 1 pm", (540, 780)),
        ("12点前", (None, 720)),
    ],
)
def test_a_half_of_the_day_holds_for_both_ends_in_any_language(text, window):
    assert tuple(time and time.value for time in parse_window(text)) == window
