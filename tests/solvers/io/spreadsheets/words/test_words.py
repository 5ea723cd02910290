import ast
import datetime as dt
import re
from pathlib import Path

import pytest

from solvers.io import spreadsheets
from solvers.io.spreadsheets import words
from solvers.io.spreadsheets.propose.drivers import drivers_columns
from solvers.io.spreadsheets.propose.meanings import status_of
from solvers.io.spreadsheets.roles import LEVELS, Role
from solvers.io.spreadsheets.values.dates import date_in, parse_date
from solvers.io.spreadsheets.values.times import parse_windows
from solvers.io.spreadsheets.values.units import DURATIONS, EXTENTS, LENGTHS, LOADS
from tests.solvers.io.spreadsheets.support import as_xlsx, problem_of, read

ENGLISH = words.languages()["en"]


def rows(text):
    return [line.strip().split(";") for line in text.strip().split("\n")]


@pytest.mark.parametrize("language", words.languages())
def test_a_language_has_only_the_lists_of_english_and_in_their_order(language):
    own = list(words.languages()[language])
    assert own == [name for name in ENGLISH if name in own]


@pytest.mark.parametrize("language", words.languages())
def test_no_comma_is_missing_at_the_end_of_a_line(language):
    lists = words.languages()[language]
    assert not [name for name, text in lists.items() if re.search(r"[^,]\n", text)]


def test_every_list_is_used():
    used = {f"month_{number}" for number in range(1, 13)}
    used |= {f"priority_{level}" for level in LEVELS}
    used |= {f"unit_{unit}" for unit in (*LENGTHS, *EXTENTS, *DURATIONS, *LOADS)}
    for path in Path(spreadsheets.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "words":
                used.add(node.attr)
            elif isinstance(node, ast.Call | ast.Tuple):
                parts = node.args if isinstance(node, ast.Call) else node.elts
                used |= {part.value for part in parts if isinstance(part, ast.Constant)}
    assert not ENGLISH.keys() - used


PLAIN = {
    "nl": """
        Klantnr;Klantnaam;Breedtegraad;Lengtegraad;Gewicht (kg);Van;Tot;Lostijd (min);Status;Leverdatum
        D;Magazijn;52.09;5.11;;06:00;18:00;;;
        K1;Bakkerij Smit;52.11;5.08;120;08:00;12:00;10;Gepland;8 maart 2027
        K2;Café De Zon;52.07;5.14;45;9u30;11u;5;Nieuw;8 maart 2027
        K3;Slagerij Vos;52.05;5.10;60;08:00;10:00;10;Geannuleerd;8 maart 2027
        K4;Hotel Dom;52.10;5.16;300;13:00;17:00;20;Te leveren;8 maart 2027
        Totaal;;;;525;;;45;;""",
    "pl": """
        Nr klienta;Nazwa;Szerokość geogr.;Długość geogr.;Waga (kg);Od;Do;Czas rozładunku;Status;Data dostawy
        D;Magazyn;52.23;21.01;;06:00;18:00;;;
        K1;Piekarnia Kłos;52.25;20.98;120;08:00;12:00;10;Nowe;8 marca 2027
        K2;Sklep Żuraw;52.21;21.04;45;9.30;11.00;5;Potwierdzone;8 marca 2027
        K3;Bar Miś;52.19;21.00;60;08:00;10:00;10;Anulowane;8 marca 2027
        K4;Hotel Wisła;52.24;21.06;300;13:00;17:00;20;Do realizacji;8 marca 2027
        Razem;;;;525;;;45;;""",
    "ja": """
        配送先コード;配送先名;緯度;経度;重量(kg);指定時間;作業時間(分);ステータス;納品日
        D;物流センター;35.68;139.76;;6:00～18:00;;;
        K1;山田商店;35.70;139.73;120;8時～12時;10;未配送;2027年3月8日
        K2;喫茶さくら;35.66;139.79;45;9時30分から11時まで;5;確定;2027年3月8日
        K3;鈴木精肉店;35.64;139.75;60;8:00～10:00;10;キャンセル;2027年3月8日
        K4;港ホテル;35.69;139.81;300;午後1時～午後5時;20;未配送;2027年3月8日
        合計;;;;525;;45;;""",
    "ko": """
        거래처 코드;거래처명;위도;경도;중량(kg);시작 시간;종료 시간;하차 시간(분);배송 상태;배송일
        D;물류센터;37.56;126.97;;06:00;18:00;;;
        K1;한빛마트;37.58;126.94;120;오전 8시;12시;10;배송대기;2027년 3월 8일
        K2;카페 봄;37.54;127.00;45;9시 30분;11시;5;접수완료;2027년 3월 8일
        K3;우리정육점;37.52;126.96;60;08:00;10:00;10;주문취소;2027년 3월 8일
        K4;한강호텔;37.57;127.02;300;오후 1시;오후 5시;20;배송 준비중;2027년 3월 8일
        합계;;;;525;;;45;;""",
}


@pytest.mark.parametrize("language", PLAIN)
def test_a_plain_list(language):
    table = rows(PLAIN[language])
    kept = [table[number] for number in (1, 2, 3, 5)]
    problem = problem_of(table)
    assert problem.ids == ("D", "K1", "K2", "K4")
    assert problem.names == tuple(row[1] for row in kept)
    assert problem.coords.tolist() == [[float(row[3]), float(row[2])] for row in kept]
    assert problem.demand.tolist() == [0, 120, 45, 300]
    assert problem.ready.tolist() == [360, 480, 570, 780]
    assert problem.due.tolist() == [1080, 720, 660, 1020]
    assert problem.service.tolist() == [0, 10, 5, 20]
    assert read(table).mapping.orders.columns[-1].role is Role.PLAN


ADDRESSED = {
    "nl": """
        Klant;Straat;Huisnummer;Postcode;Plaats;Aantal colli;Telefoon;Opmerkingen
        Magazijn;Havenweg;1;3526 AA;Utrecht;;;
        Bakkerij Smit;Kerkstraat;12;3581 RA;Utrecht;4;030 555 0101;Achterom
        Hotel Dom;Dorpsstraat;7a;3701 HB;Zeist;9;030 555 0102;Eerst bellen""",
    "pl": """
        Odbiorca;Ulica;Nr domu;Kod pocztowy;Miejscowość;Liczba palet;Telefon;Uwagi
        Magazyn;Składowa;1;02-222;Warszawa;;;
        Piekarnia Kłos;Polna;12;00-625;Warszawa;4;22 555 01 01;Od podwórza
        Hotel Wisła;Leśna;7a;05-500;Piaseczno;9;22 555 01 02;Proszę dzwonić""",
    "ja": """
        配送先;郵便番号;配送先住所;個数;電話番号;備考
        倉庫;135-0063;東京都江東区有明1-1-1;;;
        山田商店;110-0005;東京都台東区上野2-3-4;4;03-5550-0101;裏口へ
        港ホテル;105-0022;東京都港区海岸1-5-6;9;03-5550-0102;事前に電話""",
    "ko": """
        받는 분;우편번호;배송지 주소;박스 수;연락처;배송 메시지
        물류센터;05842;서울 송파구 송파대로 1;;;
        한빛마트;04524;서울 중구 세종대로 12;4;02-555-0101;후문으로
        한강호텔;07335;서울 영등포구 여의대로 7;9;02-555-0102;미리 전화""",
}


@pytest.mark.parametrize("language", ADDRESSED)
def test_a_list_of_addresses(language):
    table = rows(ADDRESSED[language])
    reading = read(table)
    in_parts = [Role.STREET, Role.HOUSE_NUMBER, Role.POSTCODE, Role.TOWN]
    address = in_parts if language in ("nl", "pl") else [Role.POSTCODE, Role.ADDRESS]
    roles = [column.role for column in reading.mapping.orders.columns]
    assert roles == [Role.NAME, *address, Role.DEMAND, Role.PHONE, Role.NOTE]
    assert not reading.questions
    (fault,) = reading.findings.faults
    assert "Add a map to look them up in" in fault.text
    columns = {title: cells for title, *cells in list(zip(*table, strict=True))[1:]}
    assert drivers_columns(columns) == list(columns)


FLEETS = {
    "nl": (
        "Opdrachten;Voertuigen;Vereisten;koeling",
        "Voertuig;Aantal;Laadvermogen (kg);Begin dienst;Einde dienst;Vaste kosten;Kosten per km;Uurtarief;"
        "Max. aantal stops;Uitrusting;Pauze (min);Pauze vanaf;Pauze tot",
    ),
    "pl": (
        "Zlecenia;Pojazdy;Wymagania;chłodnia",
        "Pojazd;Liczba;Ładowność (kg);Początek zmiany;Koniec zmiany;Koszt stały;Koszt za km;Stawka godzinowa;"
        "Maks. liczba punktów;Wyposażenie;Przerwa (min);Przerwa od;Przerwa do",
    ),
    "ja": (
        "配送先;車両マスタ;必要装備;冷蔵",
        "車両名;台数;最大積載量(kg);勤務開始;勤務終了;固定費;km単価;時間単価;"
        "最大訪問件数;装備;休憩時間(分);休憩開始;休憩終了",
    ),
    "ko": (
        "주문;차량 목록;필요 장비;냉장",
        "차량명;대수;최대 적재량(kg);근무 시작;근무 종료;고정비;km당 비용;시간당 비용;"
        "최대 배송 건수;장비;휴게 시간(분);휴게 시작;휴게 종료",
    ),
}


@pytest.mark.parametrize("language", FLEETS)
def test_a_workbook_with_vehicles(language):
    (orders, vehicles, needs, skill), header = (text.split(";") for text in FLEETS[language])
    stops = [[*row, ""] for row in rows(PLAIN[language])[:-1]]
    stops[0][-1], stops[2][-1] = needs, skill
    fleet = [
        header,
        ["A", 2, 900, "07:00", "15:00", 80, 0.5, 30, 25, skill, 30, "11:00", "13:00"],
        ["B", 3, 3500, "06:00", "16:00", 140, 0.9, 36, 12, "", 45, "11:30", "13:30"],
    ]
    problem = problem_of(as_xlsx({orders: stops, vehicles: fleet}))
    small, large = problem.fleet.kinds
    assert (small.name, small.count, small.capacity, small.shift) == ("A", 2, (900,), (420, 900))
    assert (small.fixed_cost, small.distance_cost, small.duty_cost) == (80, 0.5, 0.5)
    assert (small.max_stops, large.max_stops) == (25, 12)
    assert [(rest.duration, rest.windows[0][0]) for rest in small.breaks] == [(30, 660)]
    assert [problem.may_serve(kind, 1) for kind in (0, 1)] == [True, False]


@pytest.mark.parametrize("header", ["Van", "Tot", "DO", "OD"])
def test_a_short_word_bounds_no_window_over_numbers(header):
    table = rows(f"ID;X;Y;{header}\nDepot;0;0;\nA;1;5;1\nB;4;2;2\nC;3;3;1")
    assert not read(table).mapping.orders.roles & {Role.READY, Role.DUE}


@pytest.mark.parametrize(
    "text",
    [
        "8 de marzo de 2027",
        "8 de março de 2027",
        "8. März 2027",
        "8 mars 2027",
        "8 marzo 2027",
        "8 Mart 2027",
        "8 марта 2027",
        "8 Maret 2027",
        "8-mrt-2027",
        "8 marca 2027",
        "2027年3月8日",
        "2027년 3월 8일",
    ],
)
def test_dates(text):
    assert parse_date(date_in(text), "dmy") == dt.date(2027, 3, 8)


def test_no_name_stands_for_two_months():
    names = [name for number in range(1, 13) for name in set(words.terms(f"month_{number}").phrases)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    "text",
    [
        "van 9u tot 14u30",
        "9.00 - 14.30 uur",
        "od 9:00 do 14:30",
        "午前9時～午後2時30分",
        "9時から14時30分まで",
        "오전 9시 ~ 오후 2시 30분",
        "9시부터 14시 30분까지",
        "de 9h à 14h30",
        "с 9:00 по 14:30",
        "9點至14點30分",
    ],
)
def test_windows(text):
    ((start, end),) = parse_windows(text)
    assert (start.value, end.value) == (540, 870)


@pytest.mark.parametrize(
    ("finished", "pending"),
    [
        ("Geleverd", "Niet geleverd"),
        ("Geannuleerd door klant", "In behandeling"),
        ("Dostarczone", "Niedostarczone"),
        ("Anulowane przez klienta", "Do dostarczenia"),
        ("配送完了", "未完了"),
        ("배송 완료", "결제 완료"),
        ("已送達", "待處理"),
    ],
)
def test_statuses_that_look_alike(finished, pending):
    assert (status_of(finished), status_of(pending)) == (("skip", True), ("plan", True))
