import io

import openpyxl
import pytest

from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    asked,
    assert_is_the_list,
    notes_of,
    problem_of,
    question_of,
)


def test_zeros_that_a_number_format_shows_are_kept():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Stops")
    sheet.append(HEADER)
    for row in ROWS:
        sheet.append([int(row[0]), *row[1:]])
        sheet.cell(sheet.max_row, 1).number_format = "000"
    sheet["AB90"].number_format = "000"
    book.save(file := io.BytesIO())
    assert_is_the_list(problem_of(file.getvalue()))


def test_a_list_may_run_across_the_page():
    turned = list(zip(HEADER, *ROWS, strict=True))
    assert_is_the_list(problem_of(turned))
    assert "each column is a stop" in notes_of(turned)


@pytest.mark.parametrize(
    "headers",
    [
        "tw_lower,tw_upper",
        "min_time,max_time",
        "时间窗下限,时间窗上限",
        "En Erken Varış,En Geç Varış",
        "e_i,l_i",
    ],
)
def test_the_two_limits_of_a_window(headers):
    problem = problem_of(f"id,x,y,demand,{headers}\n0,4,5,0,0,990\n1,6,8,1,90,180\n2,2,6,3,270,360")
    assert (problem.ready.tolist(), problem.due.tolist()) == ([0, 90, 270], [990, 180, 360])


def test_clock_times_under_unknown_headers_are_a_window_only_if_in_order():
    text = "id,x,y,demand,Alkaen,Asti\n0,4,5,0,7:00,18:00\n1,6,8,1,9:00,{}"
    assert problem_of(text.format("10:00")).due.tolist() == [1080, 600]
    assert '"Alkaen" as "Open from"' in notes_of(text.format("10:00"))
    assert asked(text.format("8:00")) == [("columns", "Alkaen"), ("columns", "Asti")]


def test_other_numbers_about_time_are_asked_about():
    text = "id,x,y,demand,prep_time\n0,4,5,0,0\n1,6,8,1,5"
    assert "service" in question_of(text).answers


def test_a_first_column_that_counts_the_rows_gives_the_ids():
    assert problem_of("i,cx,cy,d_i\n0,4,5,0\n1,6,8,7\n2,2,6,3").ids == ("0", "1", "2")


def test_unloading_time_is_no_load():
    problem = problem_of("x,y,Q.tà,Tempo di scarico\n4,5,0,0\n6,8,7,10")
    assert (problem.demand[1], problem.service[1]) == (7, 10)


def test_positions_in_links_to_a_map():
    links = [
        "https://www.google.com/maps/@52.51,13.37,15z",
        "https://maps.google.com/?q=52.52,13.40",
        "https://www.google.com/maps/place/Kiosk/@52.4,13.2,17z/data=!3m1!3d52.50!4d13.35",
    ]
    problem = problem_of([("Boxes", "Link"), *zip((0, 3, 5), links, strict=True)])
    assert problem.coords.tolist() == [[13.37, 52.51], [13.40, 52.52], [13.35, 52.50]]


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y,demand,depot\n1,6,8,1,f\n2,4,5,,t\n3,2,6,3,f",
        "id,name,x,y,demand\n0,East Depot,4,5,9\n1,A,6,8,1\n2,B,2,6,3",
        "id,origin_x,origin_y,dest_x,dest_y,demand\n1,4,5,6,8,1\n2,4,5,2,6,3",
    ],
)
def test_less_usual_marks_of_the_depot(text):
    assert problem_of(text, capacity=[20]).coords.tolist() == [[4, 5], [6, 8], [2, 6]]


def test_whole_degrees_are_asked_about():
    assert "plane" in question_of("lat,lon,demand\n3,6,0\n4,7,2\n6,9,1").answers


def test_the_depot_can_be_named_without_its_accents():
    assert problem_of("name,x,y\nAĞRI,1,2\nİZMİR,3,4", depot="Izmir").ids[0] == "İZMİR"


def test_a_customer_made_the_depot_brings_its_window_along():
    assert "is now the working day" in notes_of([HEADER, *ROWS[1:]], depot="007")


def test_a_header_may_say_that_degrees_are_west():
    text = "Latitude (°N),Longitude (°W),Demand\n40.71,74.01,0\n40.73,73.99,4"
    assert problem_of(text).coords.tolist() == [[-74.01, 40.71], [-73.99, 40.73]]


@pytest.mark.parametrize(
    "link",
    [
        "https://www.google.com/maps/dir//{}/@52.9,13.9,11z",
        "https://www.google.com/maps/dir/52.1,13.1/{}/@52.9,13.9,11z/data=!4m2",
        "https://www.google.com/maps/place/{}/@52.9,13.9,17z",
        "https://www.google.com/maps/dir/?api=1&destination={}",
        "https://maps.apple.com/?ll=52.9,13.9&q={}",
        "https://waze.com/ul?ll={}&navigate=yes",
        "geo:{}",
    ],
)
def test_a_links_place_counts_and_not_the_centre_of_its_view(link):
    rows = [["Name", "Map"], ["Depot", link.format("52.51,13.37")], ["A", link.format("52.52,13.4")]]
    assert problem_of(rows).coords.tolist() == [[13.37, 52.51], [13.4, 52.52]]
