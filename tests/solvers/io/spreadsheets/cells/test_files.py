import datetime as dt
import io
import zipfile

import openpyxl
import pytest

from solvers.io.spreadsheets import Choices, Upload
from solvers.io.spreadsheets.cells import files
from solvers.io.spreadsheets.entries import Entries
from solvers.io.spreadsheets.findings import Findings
from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    assert_is_the_list,
    faults_of,
    notes_of,
    problem_of,
    question_of,
    warnings_of,
)

LIST = [HEADER, *ROWS]


@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "utf-32-le",
        "cp1252",
        "cp850",
        "mac_roman",
    ],
)
def test_encodings(encoding):
    assert_is_the_list(problem_of(as_csv(LIST, encoding=encoding)))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São João", "Açaí"]),
        ("cp1252", ["Peñalolén", "Panadería Muñoz"]),
        ("cp1252", ["Crèmerie", "Pâtisserie Hélène"]),
        ("cp1254", ["Şişli", "Kadıköy", "İzmir"]),
        ("cp1251", ["Магазин Ромашка", "Аптека"]),
        ("cp866", ["Магазин Ромашка", "Аптека"]),
        ("gb18030", ["北京超市", "朝阳便利店"]),
        ("cp1250", ["Łódź", "Gdańsk", "Poznań"]),
        ("cp932", ["山田商店", "さくら薬局"]),
        ("cp949", ["서울상회", "행복약국"]),
        ("cp950", ["臺北商店", "幸福藥局"]),
    ],
)
def test_a_legacy_code_page_is_worked_out_and_named(encoding, names):
    data = as_csv([["name", "x", "y"], ["Depot", 0, 0], *([name, 1, 2] for name in names)], encoding=encoding)
    assert list(problem_of(data).names[1:]) == names
    assert "does not name its encoding" in notes_of(data)


def test_a_code_page_is_told_by_a_name_below_many_figures():
    rows = [[number, number / 7, number / 3] for number in range(1000)]
    data = as_csv([["name", "x", "y"], *rows, ["Аптека на Садовой", 1, 2]], encoding="cp1251")
    assert cells_of(data)[-1][0] == "Аптека на Садовой"


def test_a_guess_is_stated_however_late_the_first_accent():
    findings = Findings()
    data = b"Shop,1,2\n" * 30_000 + "Bäcker,1,2\n".encode("cp1252")
    files.open_grids(Upload(data, "stops"), Entries(Choices()), findings)
    assert 'spells "Bäcker"' in findings.notes[0]


def test_the_encoding_can_be_corrected():
    data = as_csv([["name", "x", "y"], ["Depot", 0, 0], ["Þórs", 1, 2]], encoding="cp1252")
    assert problem_of(data, encoding="cp1252").names[1] == "Þórs"
    assert "line 3: this is not Unicode" in faults_of(data, encoding="utf-8")[0]
    assert "no encoding" in faults_of(data, encoding="klingon")[0]


@pytest.mark.parametrize(
    ("separator", "decimal"), [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("|", ".")]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_separators_decimal_marks_and_line_ends(separator, decimal, newline):
    assert_is_the_list(problem_of(as_csv(LIST, separator, decimal, newline=newline)))


def test_a_sep_line_names_the_separator():
    assert_is_the_list(problem_of(b"sep=~\r\n" + as_csv(LIST, "~")))


def test_columns_lined_up_with_spaces():
    assert problem_of("id   x   y  demand\n 0  10  10  0\n 1  12  15  4\n").demand.tolist() == [0, 4]


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
def test_workbooks_with_time_cells(save):
    rows = [
        [*row[:5], *(dt.time.fromisoformat(t) if t not in ("", "24:00") else t for t in row[5:])]
        for row in ROWS
    ]
    assert_is_the_list(problem_of(save({"Read me": [["Monday's round"]], "Stops": [HEADER, *rows]})))


def test_a_time_cell_of_24_hours_is_midnight():
    rows = [[*ROWS[0][:6], dt.timedelta(hours=24)], *ROWS[1:]]
    assert_is_the_list(problem_of(as_xlsx({"Stops": [HEADER, *rows]})))


def test_of_two_lists_the_person_picks_one_and_a_hidden_one_is_no_rival():
    sheets = {"Monday": [HEADER, *ROWS[:3]], "Tuesday": LIST}
    assert list(question_of(as_xlsx(sheets)).answers) == ["Monday", "Tuesday"]
    assert_is_the_list(problem_of(as_xlsx(sheets), sheet="tuesday"))
    assert_is_the_list(problem_of(as_xlsx(sheets, hidden=["Monday"])))


def test_a_workbook_that_unpacks_too_far_is_refused_unopened(monkeypatch):
    file = io.BytesIO(as_xlsx({"Stops": LIST}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3_000_000))
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2_000_000)
    monkeypatch.delattr(files.subprocess, "run")
    assert "unpacks to 3 MB; the limit is 2 MB" in faults_of(file.getvalue())[0]


def test_a_stray_cell_in_the_far_corner_does_not_exhaust_memory():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(file)
    assert "spans more than" in faults_of(file.getvalue())[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b",,\n,,\n", "is empty"),
        (bytes(range(256)), "not a text file"),
        (b"<html><table></table></html>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"x,y,demand\n", "no rows"),
        (b'name,x,y\nDepot,0,0\n"Shop,1,1\nKiosk,2,2\n', "row 3: a quotation mark"),
        (b"name,x,y,demand\nDepot,0,0,0\nShop,1,1,2,5\n", "row 3: there are more cells"),
    ],
)
def test_what_is_not_a_list_is_named(content, cause):
    assert cause in faults_of(content)[0]


def test_whole_lines_in_the_first_column_are_split():
    lines = as_csv(LIST, ";", ",").decode().splitlines()
    assert_is_the_list(problem_of(as_xlsx({"Stops": [[line] for line in lines]})))


@pytest.mark.parametrize(
    ("separator", "decimal", "stray"),
    [(",", ".", ";"), (",", ".", ";;;"), (";", ",", ",,"), (",", ".", "\t")],
)
def test_stray_separators_at_the_ends_of_lines(separator, decimal, stray):
    assert_is_the_list(
        problem_of(
            as_csv([HEADER, *ROWS], separator, decimal, newline="\r\n").replace(b"\r", stray.encode() + b"\r")
        )
    )


@pytest.mark.parametrize(("damage", "chosen"), [(b"\xe8", "utf-8"), (b"\0", None), (b"\7", None)])
def test_one_bad_byte_costs_one_letter(damage, chosen):
    sound = as_csv(LIST)
    data = sound.replace(b"Markt", b"M" + damage + b"rkt")
    assert problem_of(data, encoding=chosen).names[2:] == ("Café Größe", "Kiosk, Ecke", "M\ufffdrkt")
    assert "line 6" in warnings_of(data, encoding=chosen)[0]
    assert "row 3, column E" in faults_of(sound.replace(b"12.5", b"1" + damage + b".5"), encoding=chosen)[0]


def cells_of(data):
    (grid,) = files.open_grids(Upload(data, "stops"), Entries(Choices()), Findings())
    return [list(row.cells) for row in grid.rows]


def test_spaces_among_words_separate_nothing():
    lines = ["Delivery address", "12 High Street", "3 Mill Lane", "44 Kent Road"]
    assert cells_of("\n".join(lines).encode()) == [[line] for line in lines]


@pytest.mark.parametrize("save", [as_csv, lambda rows: as_xlsx({"Stops": rows})], ids=["csv", "xlsx"])
def test_an_accent_is_joined_to_its_letter(save):
    assert cells_of(save([["Cafe\u0301", "x"]])) == [["Caf\xe9", "x"]]


def test_letters_that_were_lost_before_the_file_was_saved_do_not_refute_its_encoding():
    data = "name,x,y\nDepot,0,0\nGr\ufffd\ufffde,1,2\n"
    assert problem_of(data, encoding="utf-8").names[1] == "Gr\ufffd\ufffde"


def test_a_workbook_keeps_the_date_of_a_time():
    row = ["A", dt.datetime(2027, 1, 5, 8, 30), dt.date(2027, 1, 5), dt.time(8, 30)]
    assert cells_of(as_xlsx({"Stops": [row]})) == [["A", "2027-01-05 08:30:00", "2027-01-05", "08:30"]]
