import pytest

from solvers.io.spreadsheets import Choices, Upload, read_sheet
from solvers.io.spreadsheets.answers import still_fitting, to_remember
from tests.solvers.io.spreadsheets.support import asked, problem_of, read

LIST = "name;x;y;demand\nDepot;0;0;0\nA;1;1;{}\nB;2;2;7"
NO_DEPOT = "name,x,y\nA,1,1\nB,2,2\nC,3,3"
DAYS = "name,x,y,date\nDepot,0,0,\nA,1,1,2027-03-0{}\nB,2,2,2027-03-0{}"
MAP = "name,lat,lon\nDepot,52.5,13.4\nA,52.51,13.41\nB,52.52,13.42\nC,52.49,13.39\n{},40.4,-3.7"


@pytest.mark.parametrize(
    ("answers", "old", "new", "kept"),
    [
        ({"decimal": "comma"}, LIST.format("1.250"), LIST.format("2.500"), True),
        ({"decimal": "comma"}, LIST.format("1.250"), LIST.format("1.250") + ".5", False),
        ({"columns": {"demand": "service"}}, LIST.format(5), LIST.format(6), True),
        ({"columns": {"demand": "service"}}, LIST.format(5), NO_DEPOT, False),
        ({"depot": "row 2"}, NO_DEPOT, NO_DEPOT + "\nD,4,4", True),
        ({"depot": "row 2"}, NO_DEPOT, NO_DEPOT.replace("A,", "Z,9,9\nA,"), False),
        ({"depot_at": "5, 5"}, NO_DEPOT, NO_DEPOT + "\nD,4,4", True),
        ({"depot_at": "5, 5"}, NO_DEPOT, NO_DEPOT + "\nDepot,4,4", False),
        ({"only": {"date": "2027-03-02"}}, DAYS.format(1, 2), DAYS.format(2, 1), True),
        ({"only": {"date": "2027-03-02"}}, DAYS.format(1, 2), DAYS.format(2, 3), False),
        ({"far_points": "skip"}, MAP.format("D"), MAP.format("D") + "\nE,52.5,13.3", True),
        ({"far_points": "skip"}, MAP.format("D"), MAP.format("Other"), False),
        ({"speed": 30}, NO_DEPOT, LIST.format(1), True),
    ],
)
def test_an_answer_is_kept_only_while_it_fits(answers, old, new, kept):
    assert carried(answers, old, new) == Choices(**answers if kept else {})


def test_a_row_that_was_left_out_is_followed_to_its_new_number():
    assert carried({"skip_rows": [2, 3]}, NO_DEPOT, "name,x,y\nA,9,9\nZ,5,5\nB,2,2").skip_rows == (4,)


def carried(answers, old, new):
    readers = (
        lambda choices, text=text: read_sheet(Upload(text.encode(), "a.csv"), choices) for text in (old, new)
    )
    return still_fitting(Choices(**answers), *readers)


def test_answers_are_remembered_for_other_files():
    monday = "name,x,y,Rullakot,Status,Priority\nDepot,0,0,,,\nA,1,1,5,Z1,1\nB,2,2,7,Z9,2"
    answers = {
        "load": "Rullakot",
        "words": {"Status": {"Z1": "plan", "Z9": "skip"}},
        "priority_order": "lowest",
    }
    given = {"fleet": [{"Capacity": 9}]}
    given["remembered"] = to_remember(read(monday + "\nC,3,3,1,Z1,3", **answers, **given))
    tuesday = monday.replace("Z1,1", "z9,1").replace("Z9,2", "Z1,2") + "\nD,4,4,2,Z1,1"
    problem = problem_of(tuesday, **given)
    assert (problem.ids, problem.demand.tolist(), problem.priority.tolist()) == (
        ("Depot", "B", "D"),
        [0, 7, 2],
        [0, 1, 10],
    )
    assert asked(tuesday + "\nE,5,5,1,Z5,1", **given) == [("words", "Status", "Z5")]


def test_an_answer_about_one_days_rows_is_not_remembered():
    text = MAP.format("D")
    assert asked(text, remembered=to_remember(read(text, far_points="skip"))) == [("far_points",)]


def test_a_file_that_shows_its_decimal_mark_overrides_the_remembered_one():
    remembered = to_remember(read(LIST.format("1.250"), decimal="comma"))
    assert problem_of(LIST.format("2.500"), remembered=remembered).demand[1] == 2500
    assert problem_of(LIST.format("2.500") + ".5", remembered=remembered).demand[1] == 2.5
