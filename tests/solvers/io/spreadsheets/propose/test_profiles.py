import pytest

from solvers.io.spreadsheets import Choices, Context, Upload, mode_named, problem_tables, read_sheet
from tests.solvers.io.spreadsheets.support import as_csv, as_xlsx

STOPS = b"Name,Lat,Lon,Weight (kg)\nDepot,47.1,9.5,0\nA,47.2,9.5,50\n"


def read(vehicles, has_roads=True, **choices):
    fleet, context = Upload(as_csv(vehicles), "fleet.csv"), Context(has_roads=has_roads)
    return read_sheet(Upload(STOPS, "stops.csv"), Choices(**choices), vehicles=fleet, context=context)


def vehicles_of(rows, **choices):
    reading = read(rows, **choices)
    assert reading.problem, (reading.findings.faults, reading.questions)
    return reading.problem.vehicles


@pytest.mark.parametrize(
    ("header", "cell", "field", "size"),
    [
        ("Height (m)", "3,8", "height", 3.8),
        ("Height (m)", "380 cm", "height", 3.8),
        ("Height", "12'6\"", "height", 3.81),
        ("Height", "12 ft 6 in", "height", 3.81),
        ("Max height", "13′", "height", 3.962),
        ("Height (ft)", "12.5", "height", 3.81),
        ("Height (in)", "150", "height", 3.81),
        ("Height in mm", "3.800", "height", 3.8),
        ("Hauteur", "3m80", "height", 3.8),
        ("全高", "380", "height", 3.8),
        ("Breite", "2550", "width", 2.55),
        ("Szerokość (cm)", "255", "width", 2.55),
        ("Gross weight (t)", "7500 kg", "gross_weight", 7.5),
        ("GVW", "7,500", "gross_weight", 7.5),
        ("GVWR (lbs)", "26,000", "gross_weight", 11.793),
        ("zul. Gesamtgewicht", "7,49t", "gross_weight", 7.49),
        ("PTAC", "3t5", "gross_weight", 3.5),
        ("Peso bruto (kg)", "18000", "gross_weight", 18),
        ("Полная масса, т", "12", "gross_weight", 12),
        ("車両総重量", "7990", "gross_weight", 7.99),
        ("Load height (m)", "2.1", "height", None),
        ("Kerb weight (kg)", "4000", "gross_weight", None),
    ],
)
def test_a_size_is_read_as_it_is_typed_and_is_no_capacity(header, cell, field, size):
    (vehicle,) = vehicles_of([["Name", "Payload (kg)", header], ["A", 900, cell]])
    assert (getattr(vehicle, field), vehicle.capacity) == (size, (900,))


@pytest.mark.parametrize(
    ("mode", "texts"),
    [
        ("lorry", "truck|HGV|LKW 7,5t|Camión|poids lourd|Vrachtwagen van Piet|грузовик|2tトラック|卡车"),
        ("bicycle", "cargo bike|E-Bike|Lastenrad|bakfiets|vélo cargo|自転車"),
        ("foot", "on foot|zu Fuß|walking"),
        ("car", "Van 3|pickup truck|motor bike|Transporter|camionnette"),
        (None, "Blue|Walker|Cargo 2|Radke"),
    ],
)
def test_words_for_a_way_of_travelling(mode, texts):
    assert {text: mode_named(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), mode)


def test_an_impossible_size_is_a_fault():
    (fault,) = read([["Name", "Height (m)"], ["A", 3], ["B", 380]]).findings.faults
    assert "380 m" in str(fault) and fault.row == 3


@pytest.mark.parametrize(
    ("header", "cell", "answers"),
    [
        ("Height", 150, ["cm", "in"]),
        ("GVWR", 10_000, ["kg", "lb"]),
        ("Max weight", 7500, ["capacity", "gross_weight", "extra"]),
    ],
)
def test_a_column_that_reads_two_ways_is_asked_about(header, cell, answers):
    (question,) = read([["Name", "Payload (kg)", header], ["A", 900, cell]]).questions
    assert list(question.answers) == answers


def test_names_that_say_lorry_are_one_question_and_only_on_roads():
    rows = [
        ["Name", "Capacity", "Profile"],
        ["Truck 1", 9, ""],
        ["Truck 2", 9, ""],
        ["Van", 9, ""],
        ["Bike", 9, "car"],
    ]
    (question,) = read(rows).questions
    assert "Truck 1" in question.question and "Truck 2" in question.question
    answer = {question.path[1]: {question.path[2]: "lorry"}}
    assert [own.profile for own in vehicles_of(rows, words=answer)] == ["lorry", "lorry", "", "car"]
    assert [own.profile for own in vehicles_of(rows, has_roads=False)] == ["", "", "", "car"]


def test_a_bicycle_keeps_its_own_speed_in_straight_lines_and_through_a_workbook():
    rows = [
        ["Name", "Profile", "Speed (km/h)", "Height"],
        ["A", "bike", 18, ""],
        ["B", "bike", "", ""],
        ["C", "", 50, 2.6],
    ]
    problem = read(rows).problem
    speeds = [60 * problem.rules.speed * own.speed_factor for own in problem.vehicles]
    assert speeds == pytest.approx([18, 15, 50])
    again = read_sheet(Upload(as_xlsx(problem_tables(problem, 0)), "again.xlsx")).problem
    assert again.vehicles == problem.vehicles
