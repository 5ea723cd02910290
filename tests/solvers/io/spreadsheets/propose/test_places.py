import pytest

from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    assert_is_the_list,
    faults_of,
    notes_of,
    problem_of,
    question_of,
)


def in_one_cell(header, pattern):
    rows = ([*row[:2], pattern.format(lat=row[2], lon=row[3]), *row[4:]] for row in ROWS)
    return [[*HEADER[:2], header, *HEADER[4:]], *rows]


def swapped(row):
    return [*row[:2], row[3], row[2], *row[4:]]


def test_longitude_may_come_first():
    assert_is_the_list(problem_of([swapped(row) for row in (HEADER, *ROWS)]))


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Coordinates", "{lat}, {lon}"),
        ("GPS", "({lat};{lon})"),
        ("Where", "{lat} {lon}"),
        ("lon/lat", "{lon},{lat}"),
        ("Position", "{lon}° E, {lat}° N"),
        ("WKT", "POINT ({lon} {lat})"),
        ("geom", "SRID=4326;POINT({lon} {lat})"),
    ],
)
def test_both_coordinates_in_one_cell(header, pattern):
    assert_is_the_list(problem_of(in_one_cell(header, pattern)))


def test_a_pair_that_is_plausible_the_other_way_round_is_asked_about():
    assert next(iter(question_of(in_one_cell("Coordinates", "{lon}, {lat}")).answers)) == "lonlat"


def test_degrees_minutes_and_seconds():
    rows = [["name", "lat", "lon"], ["Depot", "33°27'00\"S", "70°39'36\"W"], ["Shop", "33° 30' S", "-70,6"]]
    assert problem_of(rows).coords.ravel().tolist() == pytest.approx([-70.66, -33.45, -70.6, -33.5])


def test_degrees_under_x_and_y_are_asked_about():
    rows = [[*HEADER[:2], "X", "Y", *HEADER[4:]], *map(swapped, ROWS)]
    assert list(question_of(rows).answers) == ["lonlat", "latlon", "plane"]
    assert_is_the_list(problem_of(rows, coordinates="lonlat"))
    assert problem_of(rows, coordinates="plane").coordinates == "planar"


def test_a_plane_is_not_mistaken_for_degrees():
    text = "y,x,demand\n11.736,23.142,0\n71.636,74.116,3\n-6.824,-26.902,4\n14.724,-80.364,2\n"
    assert problem_of(text).coords[0].tolist() == [23.142, 11.736]


def test_swapped_columns_are_asked_about():
    rows = [HEADER, *map(swapped, ROWS)]
    assert "may be swapped" in question_of(rows).question
    assert_is_the_list(problem_of(rows, coordinates="lonlat"))


def test_one_swapped_point_is_asked_about():
    rows = [HEADER, *ROWS[:4], swapped(ROWS[4])]
    assert "row 6" in question_of(rows).question
    assert_is_the_list(problem_of(rows, swapped_points="swap"))
    assert problem_of(rows, swapped_points="keep").coords[4].tolist() == [52.5402, 13.4188]


def test_a_far_point_is_asked_about():
    rows = [HEADER, *ROWS, ["040", "Unknown", 0, 0, 3, "", ""]]
    assert question_of(rows).path == ("far_points",)
    assert problem_of(rows, far_points="keep").customers == 5
    assert_is_the_list(problem_of(rows, far_points="skip"))
    assert "row 7" in notes_of(rows, far_points="skip")


def test_a_point_off_the_globe_is_a_fault():
    assert "row 7: latitude 525208" in faults_of([HEADER, *ROWS, ["040", "Shop", 525208, 13.4, 3]])[0]
