"""Lists that look plain, and mean something else."""

import datetime as dt
import math

import pytest

from solvers.io.spreadsheets import Context, recollected, to_remember
from tests.solvers.io.spreadsheets.support import asked, faults_of, problem_of, question_of, read


def listed(header, *cells, first="Name,Lat,Lon"):
    rows = (f"S{n},52.5{n},13.4{n},{cell}" for n, cell in enumerate(cells, 1))
    return "\n".join([f"{first},{header}", "Depot,52.5,13.4", *rows])


def test_a_customer_called_total_stays_though_the_rows_above_add_up_to_it():
    text = listed("Pallets", 1, 1, 2, 3).replace("S3", "Total Station")
    assert problem_of(text).total_demand == 7
    last = text.rpartition("\n")[0]
    assert question_of(last).path == ("odd_rows",)
    assert (problem_of(last, odd_rows="keep").customers, problem_of(last, odd_rows="skip").customers) == (
        3,
        2,
    )


@pytest.mark.parametrize("row", ["Bakery Smith,,,20", "The Old Corner Bakery,,,", "#A17,,,2"])
def test_a_last_row_without_a_place_may_be_a_customer(row):
    text = f"{listed('Demand', 5, 5, 5, 5)}\n{row}"
    assert question_of(text).path == ("odd_rows",)
    assert "row 7" in faults_of(text, odd_rows="keep")[0]


def test_an_orders_weight_may_stand_in_each_of_its_lines():
    text = (
        "Order,Lat,Lon,Article,Weight\nDepot,52.5,13.4\n" + "A1,52.51,13.41,x,30\n" * 2 + "A2,52.52,13.42,y,5"
    )
    assert question_of(text).path == ("repeated_rows",)
    assert [problem_of(text, repeated_rows=way).total_demand for way in ("once", "each")] == [35, 65]


@pytest.mark.parametrize(
    ("header", "cells", "windows"),
    [
        ("Closed from,Closed until", "12:00,14:00", ((0, 720), (840, math.inf))),
        ("Opening hours,Lunch break", "8:00-18:00,12:00-13:00", ((480, 720), (780, 1080))),
        ("Zeitfenster,Geschlossen", "9:00-15:00,8:00-10:00", ((600, 900),)),
    ],
)
def test_closed_hours_are_taken_out_of_the_window(header, cells, windows):
    assert problem_of(listed(header, cells)).windows_of(1) == windows


def test_a_stop_that_is_closed_throughout_is_refused():
    assert "closed for the whole" in faults_of(listed("Window,Closed", "9:00-10:00,8:00-12:00"))[0]


def test_the_planner_says_when_a_morning_ends():
    text = listed("Delivery slot", "Morning", "9:00-10:00")
    assert question_of(text).path == ("words", "Delivery slot", "Morning")
    assert problem_of(text, words={"Delivery slot": {"Morning": "7:30-11:00"}}).windows_of(1) == ((450, 660),)
    assert problem_of(text, words={"Delivery slot": {"Morning": "any"}}).due[1] == math.inf


@pytest.mark.parametrize("cells", ["830,1200", "083000,120000"])
def test_a_pair_of_bare_numbers_may_be_a_window(cells):
    text, columns = listed("Anlieferung von,Anlieferung bis", cells), {"D": "from", "E": "until"}
    assert len(read(text).questions) == 2
    assert problem_of(text, columns=columns, time_unit="hhmm").windows_of(1) == ((510, 720),)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("From,Until", "2027-01-05 08:00 CET,2027-01-05 12:00 CET"), ("From (UTC),Until (UTC)", "07:00,11:00")],
)
def test_a_zone_may_be_named_in_the_cells_or_the_header(header, cells):
    assert problem_of(listed(header, cells), time_zone="Asia/Tokyo").windows_of(1) == ((960, 1200),)


def test_the_year_may_come_first():
    text = listed("Delivery date", "27/01/05", "27/01/05")
    assert question_of(text).path == ("date_order",)
    assert read(text, date_order="ymd").mapping.day == dt.date(2027, 1, 5)


def test_money_is_no_window_and_no_load():
    assert not problem_of(listed("Amount due,Balance due", "557.50,610", "782.50,700")).has_windows
    assert asked(listed("Amount", "€887.5", "€12"), capacity=[2000])
    assert question_of(listed("Profit", 0.4, 2.8)).path == ("columns", "Profit")


def test_units_in_headers_and_cells():
    assert problem_of(listed("Service time (mm:ss)", "05:00", "02:30")).service.tolist() == [0, 5, 2.5]
    assert problem_of(listed("Weight", "200 kg", "0.3 t")).total_demand == 500
    van = {"Name": "Van", "Capacity (kg)": 2, "Cost per 100 km": 40}
    (vehicle,) = problem_of(listed("Weight,Weight unit", "1200,g", "300,g"), fleet=[van]).vehicles
    assert (vehicle.capacity, vehicle.distance_cost) == ((2000,), 0.4)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", ["", "CXL", ""]),
        ("Credit hold", ["no", "yes", "no"]),
        ("Stav", ["nová", "zrušeno", "nová"]),
        ("Qty,Unit weight (kg)", ["10,25", "3,8"]),
    ],
)
def test_a_column_that_would_be_passed_over_is_asked_about(header, cells):
    assert question_of(listed(header, *cells)).path[1] == header.split(",")[-1]


@pytest.mark.parametrize("above", ["Max stops,2", "Start time,06:00", '"3 vans, max 400 kg each"'])
def test_a_rule_above_the_list_is_not_passed_over(above):
    text = f"{above}\n\n{listed('Weight (kg)', 5, 6)}"
    assert question_of(text).path == ("unread_rules",)
    assert problem_of(text, unread_rules="ignore").customers == 2


def test_a_stated_capacity_without_its_load_is_asked_about():
    assert question_of(f"Capacity (m3),10\n\n{listed('Weight (kg)', 5, 6)}").path == ("load",)


def test_a_vehicle_in_the_workshop_stays_there():
    stops, fleet = listed("Demand", 1), "Vehicle,Capacity,{}\nVan,6,no\nTruck,35,yes"
    assert [v.name for v in problem_of(stops, fleet.format("In workshop")).vehicles] == ["Van"]
    assert question_of(stops, fleet.format("Huollossa")).path == ("columns", "vehicles!Huollossa")


def test_a_closed_depot_is_not_used():
    stops = "Name,Lat,Lon,Demand\nA,52.51,13.41,1\nB,52.52,13.42,1"
    depots = "Depot,Lat,Lon,Status\nNorth,52.6,13.4,active\nSouth,52.4,13.4,inactive"
    assert problem_of(stops, depots).ids == ("North", "A", "B")


def test_a_places_status_holds_for_each_of_its_orders():
    orders = "Order ID,Location ID,Demand\nA1,C3,1\nA2,C1,1\nA3,C2,1\nA4,C2,1"
    places = "Location ID,Name,Lat,Lon,Status\nC0,Depot,52.5,13.4,\nC1,One,52.51,13.41,open\n"
    places += "C2,Two,52.52,13.42,cancelled\nC3,Three,52.53,13.43,open"
    assert problem_of(orders, places).ids[1:] == ("A1", "A2")


def test_allowed_under_a_header_that_forbids_forbids():
    fleet = [{"Name": "Van"}, {"Name": "Truck"}]
    text = listed("Forbidden vehicles", "Truck", "")
    assert problem_of(text, fleet=fleet, columns={"Forbidden vehicles": "allowed"}).allowed[1] == {0}


def recalled(text, **choices):
    reading = read(text, context=Context(is_kept=True), **choices)
    return recollected([(reading.mapping.entries.layout, to_remember(reading))])


def test_what_drops_or_scales_a_column_is_remembered_for_its_layout_alone():
    text = listed("Window,Service,Info", "9:00-10:00,30,ring")
    remembered = recalled(text, columns={"Window": "extra", "Info": "note"}, units={"Service": "s"})
    other = read(listed("Window,Service,Info,Zone", "9:00-10:00,30,bad payer,A"), remembered=remembered)
    assert (other.problem.due[1], other.problem.service[1]) == (600, 30)
    assert other.mapping.orders.titled("Info").role == "extra"
    same = read(text, remembered=remembered)
    assert [column.role for column in same.mapping.orders.columns[3:]] == ["extra", "service", "note"]


def test_a_remembered_unit_is_asked_again_if_the_numbers_are_unlike_it():
    remembered = recalled(listed("From,Until", "8,12"), time_unit="hours")
    assert problem_of(listed("From,Until", "9,11"), remembered=remembered).due[1] == 660
    assert question_of(listed("From,Until", "480,720"), remembered=remembered).path == ("time_unit",)


def test_remembered_coordinates_go_by_their_headers():
    rows = "\nDepot,13.4012,52.5034\nA,13.4156,52.5178\nB,13.4291,52.5213"
    assert asked(f"ID,Y,X{rows}", remembered=recalled(f"ID,X,Y{rows}", coordinates="lonlat"))


def test_words_between_spaces_and_a_quoted_last_cell():
    assert problem_of("ID Name Street X Y\nD Depot Quay 0 0\nA Anna High 1 2").names == ("Depot", "Anna")
    assert problem_of(listed("Note", '"ring twice;"')).extras["Note"][1] == "ring twice;"


def test_dates_may_be_a_spreadsheets_numbers():
    assert set(question_of(listed("Delivery date", 46464, 46465)).answers) == {
        "2027-03-18",
        "2027-03-19",
        "*",
    }


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Length", 6),
        ("Length (m)", 4.5),
        ("Länge (m)", 4.5),
        ("Odometer (km)", 81234),
        ("Mileage", 900),
        ("Baujahr", 2019),
        ("Purchase price", 30000),
        ("Consumption (l/100km)", 9),
    ],
)
def test_a_vehicles_particulars_set_no_rule(header, cell):
    stops, fleet = listed("Demand", 1), "Vehicle,Capacity{}\nVan,6{}"
    plain = problem_of(stops, fleet.format("", "")).vehicles
    assert problem_of(stops, fleet.format(f",{header}", f",{cell}")).vehicles == plain


def test_a_top_speed_is_not_planned_with_unasked():
    question = question_of(listed("Demand", 1), "Vehicle,Capacity,Max speed\nVan,6,160")
    assert set(question.answers) == {"speed", "extra"}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Menge,Gebiet", ["1,Süd", "2,Nord", "3,Süd"]),
        ("Weight,Delivery charge", ["1,4.5", "2,6"]),
        ("Weight,Paid at", ["1,2027-01-02 10:15", "2,2027-01-03 11:40"]),
        ("Weight,Opening hours", ["1,24h", "2,8:00-12:00"]),
    ],
)
def test_a_harmless_column_gets_no_question(header, cells):
    assert problem_of(listed(header, *cells), capacity=[9]).demand[1] == 1


def test_a_task_may_need_no_visit():
    text = listed("Weight,Method", "1,Delivery", "2,Click & Collect", "4,Delivery")
    assert problem_of(text, words={"Method": {"Click & Collect": "skip"}}).total_demand == 5
