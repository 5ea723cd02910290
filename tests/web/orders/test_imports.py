"""Depots, customers and orders from files, through the preview."""

import datetime as dt

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from solvers.io.spreadsheets import Choices, Upload
from tests.fixtures.people import api_client_of
from tests.fixtures.rows import stored_rows
from tests.fixtures.streets import at, needs_engine
from tests.web.orders.fleet.support import add_vehicle
from tests.web.orders.support import MONDAY, TUESDAY, add_customers, add_depot, add_order
from vrpweb.imports.kinds import IMPORTS
from vrpweb.orders.models import Customer, Depot, Order, Vehicle

HEADER = "Order no,Customer no,Delivery date,Kg\n"


@pytest.fixture
def read(team):
    def read(kind, text, **choices):
        return IMPORTS[kind](team, [Upload(text.encode(), "list.csv")], Choices(**choices))

    return read


@pytest.fixture
def store(read, owner):
    def store(kind, text, **choices):
        found = read(kind, text, **choices)
        assert (found.reading.findings.faults, found.reading.questions) == ([], [])
        found.save(owner)
        return tuple(found.differences[-1].counts.values())

    return store


@pytest.fixture
def shops(team):
    return add_customers(team, 8)


def orders():
    rows = Order.objects.order_by("number").values_list("number", "customer__code", "day", "amounts")
    return [(number, code, day, *amounts.values()) for number, code, day, amounts in rows]


def begin(client, kind, text, **fields):
    file = SimpleUploadedFile("list.csv", text.encode())
    return client.post(f"/import/{kind}/", {"file": file, **fields}).url


def test_a_customer_list_needs_no_depot_or_demand_and_fills_every_field(store):
    text = (
        "Customer no,Name,Address,Lat,Lon,Opening hours,Service (min),Usual vehicle,Allowed vehicles,"
        "Skills,Phone,Note,Region\n"
        "007,Bakery,Mill Lane 1,52.51,13.40,08:00-12:00; 14:00-16:00,10,Van 1,Van 1; Van 2,chilled,"
        "030 123456,Ring twice,North\n"
        "008,Butcher,,52.52,13.41,,,,,,,,\n"
    )
    assert store("customers", text) == (2, 0, 0)
    assert Customer.objects.values().get(code="007").items() >= {
        "name": "Bakery", "address": "Mill Lane 1", "lat": 52.51, "lon": 13.4, "service": 10,
        "windows": [[480, 720], [840, 960]], "usual_vehicle": "Van 1", "allowed_vehicles": ["Van 1", "Van 2"],
        "skills": ["chilled"], "phone": "030 123456", "note": "Ring twice", "details": {"Region": "North"},
    }.items()  # fmt: skip
    assert store("customers", text) == (0, 0, 2)

    assert store("customers", "Customer no,Phone\n7,030 999999\n") == (0, 1, 0)
    bakery = Customer.objects.get(code="007")
    assert (bakery.phone, bakery.name, bakery.lat, bakery.skills) == (
        "030 999999",
        "Bakery",
        52.51,
        ["chilled"],
    )


@pytest.mark.parametrize(
    ("text", "code", "name"),
    [
        ("id,name,lat,lon\nK1,Bakery,52.51,13.4", "K1", "Bakery"),
        ("customer_id,name,latitude,longitude\nK1,Bakery,52.51,13.4", "K1", "Bakery"),
        ("Customer,Name,Lat,Lon\nK1,Bakery,52.51,13.4", "K1", "Bakery"),
        ("id,name,lat,lon\nK1,Old\xa0Bakery,52.51,13.4\nTotal,,52.51,13.4", "K1", "Old Bakery"),
        ("Customer,Lat,Lon\nBakery,52.51,13.4", "Bakery", "Bakery"),
        ("id,Customer,Lat,Lon\nK1,Bakery,52.51,13.4", "K1", "Bakery"),
        ("Kundennr;Name;Breitengrad;Längengrad\nK1;Bäcker;52,51;13,4", "K1", "Bäcker"),
        ("id,name,lat,lon,demand\n0,Depot,52.5,13.3,0\nK1,Bakery,52.51,13.4,5", "K1", "Bakery"),
    ],
)
def test_customers_are_known_by_id_or_else_by_name(store, text, code, name):
    store("customers", text, depot_row="skip")
    assert list(Customer.objects.values_list("code", "name", "lat", "lon")) == [(code, name, 52.51, 13.4)]


@pytest.mark.parametrize("header", ["id,name", "Depot,Name", "depot_id,name"])
def test_depots_have_hours_and_a_time_to_load(store, header):
    rows = "D1,Depot,52.5,13.4,06:00,18:00,20\nD2,North,52.6,13.4,07:00,17:00,\n"
    assert store("depots", f"{header},lat,lon,open,close,loading time\n{rows}") == (2, 0, 0)
    assert Depot.objects.values_list("windows", "loading").get(code="D1") == ([[360, 1080]], 20)


def test_a_list_without_numbers_keeps_its_header(read):
    reading = read("customers", "Account,Company,Address,Email\nK1,A,Way 1,a@b.c\nK2,B,Way 2,a@b.c").reading
    assert [(row.key, row.stop.address) for row in reading.rows] == [("K1", "Way 1"), ("K2", "Way 2")]


def test_a_rule_that_a_customer_cannot_keep_is_asked_about(read):
    found = read("customers", "id,lat,lon,Forbidden vehicles\nK1,52.51,13.4,Lorry")
    assert [entry.path for entry in found.reading.questions] == [("columns", "Forbidden vehicles")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,name\nK1,Bakery", "there is no address"),
        ("id,address\nK1,Mill Lane 1", "your team has no map"),
        ("id,lat,lon\nK1,52.51,13.4\nK1,52.61,13.4", "with other values"),
        (f"id,lat,lon\n{'K' * 201},52.51,13.4", "longer than the 200"),
    ],
)
def test_a_customer_that_cannot_be_stored_is_a_fault(read, text, cause):
    assert cause in str(read("customers", text).reading.findings.faults[0])


@needs_engine
def test_an_address_is_looked_up_once_so_that_a_corrected_position_stays(store, team_map):
    text = "id,name,address\nK1,Bakery,Harbour Street 11\n"
    store("customers", text)
    assert Customer.objects.values_list("lon", "lat").get() == pytest.approx(at(1, 1), abs=0.01)
    Customer.objects.update(lat=0.2)
    assert store("customers", text) == (0, 0, 1)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "11,C1,2027-01-04,120\n12,C2,2027-01-05,80.5",
        "order_id,customer_id,date,demand\n11,C1,2027-01-04,120\n12,C2,2027-01-05,80.5",
        "id,customer,delivery_date,weight\n11,C1,2027-01-04,120\n12,C2,2027-01-05,80.5",
        "Auftrag;Kunde;Lieferdatum;Gewicht\n11;Shop 1;04.01.2027;120\n12;shop 2;05.01.2027;80,5",
        "N° commande;Code client;Date de livraison;Poids\n"
        "11;C1;4 janvier 2027;120\n12;C2;5 janvier 2027;80,5",
        "订单号,客户编号,送货日期,重量\n11,C1,2027-01-04,120\n12,C2,2027-01-05,80.5",
        "Order,Order date,Delivery date,Customer name,Kg\n11,2027-01-01,2027-01-04,Shop 1,120\n"
        "12,2027-01-02,2027-01-05,Shop 2,80.5",
        "Order,Customer,Date,Article,Kg\n11,C1,2027-01-04,Flour,100\n12,C2,2027-01-05,Salt,80.5\n"
        "11,C1,2027-01-04,Sugar,20",
        HEADER + "11.0,C1,2027-01-04,120\n12.0,C2,2027-01-05,80.5\nTotal,,,200.5",
        "Order,Customer,From,Until,Kg\n11,C1,2027-01-04 08:00,2027-01-04 12:00,120\n"
        "12,C2,2027-01-05 09:00,2027-01-05 11:00,80.5",
    ],
)
def test_a_clean_export_of_orders_gets_no_question(store, shops, text):
    assert store("orders", text) == (2, 0, 0)
    assert orders() == [("11", "C1", MONDAY, 120), ("12", "C2", TUESDAY, 80.5)]
    assert store("orders", text) == (0, 0, 2)


def test_zeros_that_a_spreadsheet_dropped_still_match(store):
    store("customers", "id,lat,lon\n007,52.51,13.4\n008,52.52,13.4")
    store("orders", HEADER + "0011,007,2027-01-04,5")
    assert store("orders", HEADER + "11,7,2027-01-04,5") == (0, 0, 1)


def test_an_order_has_its_own_window_note_priority_and_status(store, shops):
    header = "Order,Customer,Date,Kg,Pallets,Time window,Note,Priority,Status\n"
    text = header + "A,C1,2027-01-04,5,1,09:00-10:00,Back door,high,{}\nB,C2,2027-01-04,5,1,,,low,cancelled"
    assert store("orders", text.format("open")) == (1, 0, 0)
    order = Order.objects.get()
    assert (order.windows, order.note, order.amounts) == ([[540, 600]], "Back door", {"kg": 5, "pallets": 1})
    assert order.priority > 0
    store("orders", HEADER + "A,C1,2027-01-04,6")
    assert Order.objects.values_list("note", "amounts").get() == ("Back door", {"kg": 6, "pallets": 1})
    store("orders", text.format("cancelled"))
    assert Order.objects.get().status == "cancelled"


def test_the_same_file_changes_nothing_after_planning_closing_and_carrying(store, shops):
    text = "Order,Customer,Date,Kg,Status\n" + "".join(f"O{n},C{n},2027-01-04,{n},open\n" for n in (1, 2, 3))
    store("orders", text)
    Order.objects.filter(number="O1").update(status="planned")
    Order.objects.filter(number="O2").update(status="delivered")
    Order.objects.filter(number="O3").update(day=TUESDAY, carried=1)
    before = stored_rows()
    assert store("orders", text) == (0, 0, 3)
    assert store("orders", HEADER + "O3,C3,2027-01-05,3") == (0, 0, 1)
    assert stored_rows() == before


def test_a_delivered_order_is_not_rewritten(read, shops):
    add_order(shops[0], "A", status="delivered")
    found = read("orders", HEADER + "A,C1,2027-01-04,7")
    assert found.differences[-1].changed == []
    assert "Delivered already" in found.reading.findings.warnings[0]


def test_an_order_for_another_place_than_its_customers_is_warned_of(read, shops):
    rows = f"A,C1,2027-01-04,5,{shops[0].lat},{shops[0].lon}\nB,C2,2027-01-04,7,0.15,30.05"
    (warning,) = read("orders", f"Order,Customer,Date,Kg,Lat,Lon\n{rows}").reading.findings.warnings
    assert 'than the customer\'s for "B".' in warning


def test_an_open_order_moves_unasked_only_if_the_file_lists_its_old_date(read, store, shops):
    add_order(shops[0], "A")
    add_order(shops[1], "B")
    text = HEADER + "A,C1,2027-01-05,100\n"
    for standing in (text, text + "B,C2,2027-01-05,100\nLate,C3,2027-01-04,5"):
        assert [entry.path for entry in read("orders", standing).reading.questions] == [
            ("returning_numbers",)
        ]
    assert store("orders", text + "B,C2,2027-01-04,100") == (0, 1, 1)
    assert orders() == [("A", "C1", TUESDAY, 100), ("B", "C2", MONDAY, 100)]


@pytest.mark.parametrize(("customer", "status"), [("C2", "open"), ("C1", "delivered")])
def test_a_number_that_is_used_again_loses_no_order(store, shops, customer, status):
    add_order(shops[0], "1", status=status)
    text = HEADER + f"1,{customer},2027-01-05,7"
    assert (store("orders", text), store("orders", text)) == ((1, 0, 0), (0, 0, 1))
    assert orders() == [("1", "C1", MONDAY, 100), ("1 (2027-01-05)", customer, TUESDAY, 7)]


def test_a_number_on_two_dates_of_one_file_is_two_orders(store, shops):
    text = HEADER + "1,C1,2027-01-04,5\n1,C1,2027-01-05,7"
    assert (store("orders", text), store("orders", text)) == ((2, 0, 0), (0, 0, 2))


def test_a_planned_order_on_another_date_is_asked_about(read, store, shops):
    add_order(shops[0], "A", status="planned")
    text = HEADER + "A,C1,2027-01-05,100"
    assert [entry.path for entry in read("orders", text).reading.questions] == [("returning_numbers",)]
    assert read("orders", text, returning_numbers="new").differences[-1].counts["added"] == 1
    store("orders", text, returning_numbers="move")
    assert Order.objects.values_list("day", "status").get() == (TUESDAY, "open")


def test_the_preview_shows_old_and_new_values_and_stores_nothing_until_confirmed(owner_client, shops):
    add_order(shops[0], "A")
    url = begin(owner_client, "orders", HEADER + "A,C1,2027-01-04,120\nB,C2,2027-01-04,5")
    assert "100 kg → <b>120 kg</b>" in owner_client.get(url).text
    assert orders() == [("A", "C1", MONDAY, 100)]
    assert "2027-01-04" in owner_client.post(url, {"action": "import"}).url
    assert orders() == [("A", "C1", MONDAY, 120), ("B", "C2", MONDAY, 5)]


def test_a_missing_date_is_asked_for_unless_the_days_page_gave_it(owner_client, shops):
    text = "Order,Customer,Kg\nA,C1,5"
    url = begin(owner_client, "orders", text)
    assert (
        "When are these orders to be delivered?"
        in owner_client.post(url, {"action": "import"}, follow=True).text
    )
    assert orders() == []
    owner_client.post(begin(owner_client, "orders", text, day="2027-01-05"), {"action": "import"})
    assert orders() == [("A", "C1", TUESDAY, 5)]


def test_unknown_customers_are_named_and_added_or_left_out(owner_client, shops):
    url = begin(owner_client, "orders", HEADER + "A,C1,2027-01-04,1\nB,N:1,2027-01-04,2\nC,N2,2027-01-04,3")
    page = owner_client.post(url, {"action": "import"}, follow=True).text
    assert ("2 unknown customers" in page, orders()) == (True, [])
    answers = {"new_customers:N%3A1": "0.105, 30.003", "answer-unknown_customers": "skip"}
    assert "1 unknown customer<" in owner_client.post(url, answers, follow=True).text
    page = owner_client.post(url, {"new_customers:N2": "0.106, 30.003"}, follow=True).text
    assert ("2 new customers" in page, "unknown customer" in page) == (True, False)
    owner_client.post(url, {"new_customers:N2": "", "action": "import"})
    assert orders() == [("A", "C1", MONDAY, 1), ("B", "N:1", MONDAY, 2)]
    assert Customer.objects.values_list("lat", "lon").get(code="N:1") == (0.105, 30.003)


def test_unknown_customers_can_come_from_the_order_files_own_columns(store):
    text = "Order,Customer no,Customer name,Lat,Lon,Date,Kg\nA,K1,Bakery,52.51,13.4,2027-01-04,5"
    store("orders", text, unknown_customers="add")
    assert Customer.objects.values_list("code", "name", "lat").get() == ("K1", "Bakery", 52.51)


def test_an_answer_is_remembered_for_the_next_file_of_its_kind(owner_client, shops):
    url = begin(owner_client, "orders", HEADER + "A,C1,04/01/2027,5")
    owner_client.post(url, {"answer-date_order": "mdy", "action": "import"})
    owner_client.post(begin(owner_client, "orders", HEADER + "B,C1,04/02/2027,5"), {"action": "import"})
    assert [day for _, _, day, _ in orders()] == [dt.date(2027, 4, 1), dt.date(2027, 4, 2)]


def test_the_number_of_queries_does_not_grow_with_the_file(store, shops, django_assert_max_num_queries):
    rows = "".join(f"O{n},C{n % 8 + 1},2027-01-04,{{0}}\n" for n in range(300))
    with django_assert_max_num_queries(10):
        assert store("orders", HEADER + rows.format(1)) == (300, 0, 0)
        assert store("orders", HEADER + rows.format(2)) == (0, 300, 0)


def test_a_first_row_with_a_depots_name_is_asked_about_once(read, store):
    text = "Name,Lat,Lon\nWarehouse,52.50,13.40\nBakery,52.51,13.41"
    assert [entry.path for entry in read("customers", text).reading.questions] == [("depot_row",)]
    assert read("customers", text, depot_row="customer").differences[-1].counts["added"] == 2
    assert (store("customers", text, depot_row="depot"), store("customers", text)) == ((1, 0, 0), (0, 0, 1))
    assert (Depot.objects.get().code, Customer.objects.get().code) == ("Warehouse", "Bakery")


def test_a_depots_new_name_follows_into_its_vehicles(team, store):
    store("depots", "ID,Name,Lat,Lon\nD1,North,52.5,13.4\nD2,South,52.4,13.4")
    add_vehicle(team, start="South", reload_at=["North"])
    store("depots", "ID,Name,Lat,Lon\nD2,Harbour,52.4,13.4")
    assert Vehicle.objects.values_list("start", "reload_at").get() == ("D2", ["North"])


def test_an_import_undoes_nothing_that_happened_after_it_read_the_orders(read, shops, owner):
    for number in "ABC":
        add_order(shops[0], number)
    rows = "A,C1,2027-01-04,7,open\nB,C1,2027-01-04,100,cancelled\nC,C1,2027-01-04,9,open"
    found = read("orders", f"Order,Customer,Date,Kg,Status\n{rows}")
    Order.objects.filter(number="A").update(status="planned")
    Order.objects.filter(number="C").delete()
    found.save(owner)
    assert sorted(Order.objects.values_list("number", "status", "amounts")) == [
        ("A", "planned", {"kg": 7}),
        ("B", "cancelled", {"kg": 100}),
    ]


def test_a_carried_order_is_not_written_over_where_numbers_start_again(read, store, shops):
    add_order(shops[0], "1", day=TUESDAY, ordered_for=MONDAY, carried=1)
    add_order(shops[1], "2", status="delivered")
    text = HEADER + "1,C1,2027-01-05,7\n2,{},2027-01-05,8"
    assert [entry.path for entry in read("orders", text.format("C2")).reading.questions] == [
        ("returning_numbers",)
    ]
    assert (store("orders", text.format("C3")), store("orders", text.format("C3"))) == ((2, 0, 0), (0, 0, 2))
    assert orders()[:2] == [("1", "C1", TUESDAY, 100), ("1 (2027-01-05)", "C1", TUESDAY, 7)]


def test_a_number_in_another_case_is_the_same_order(store, shops):
    add_order(shops[0], "SO-1")
    text = HEADER + "so-1,C1,2027-01-04,100\nä-2,C2,2027-01-04,5"
    assert (store("orders", text), store("orders", text)) == ((1, 0, 1), (0, 0, 2))


@pytest.mark.parametrize(
    ("header", "amounts", "pickups"),
    [
        ("Pallets", {"kg": 100, "cases": 3, "pallets": 2}, {"kg": 7}),
        ("Weight (t)", {"t": 2, "cases": 3}, {"kg": 7}),
        ("Pickup (kg)", {"kg": 100, "cases": 3}, {"kg": 2}),
    ],
)
def test_an_order_keeps_the_loads_that_the_file_has_no_column_for(store, shops, header, amounts, pickups):
    add_order(shops[0], "A", amounts={"kg": 100, "cases": 3}, pickups={"kg": 7})
    store("orders", f"Order,Customer,Date,{header}\nA,C1,2027-01-04,2")
    assert Order.objects.values_list("amounts", "pickups").get() == (amounts, pickups)


CASES = "Sales Order,Account,Date,Gross Weight (kg),Cases\nSO-1,C1,2027-01-04,54,3"


def test_a_load_without_a_capacity_is_asked_about_once(team, read, owner_client, shops):
    assert read("orders", CASES).is_ready
    add_vehicle(team)
    add_vehicle(team, "Bare", capacities={})
    assert read("orders", "Order,Customer,Date,Cases\nA,C1,2027-01-04,3").is_ready
    assert [entry.path for entry in read("orders", CASES).reading.questions] == [("extra_loads", "cases")]
    counting = read("orders", CASES, extra_loads={"cases": "counts"})
    assert "before you plan" in counting.reading.findings.warnings[0]

    for answer in ({"answer-extra_loads:cases": "ignore"}, {}):
        Vehicle.objects.filter(name="Van").update(capacities={"kg": 900})
        owner_client.post(begin(owner_client, "orders", CASES), answer | {"action": "import"})
        assert [own.capacities for own in Vehicle.objects.order_by("id")] == [{"kg": 900, "cases": None}, {}]


def test_the_days_refusal_lifts_a_loads_limit_in_one_press(team, store, owner_client, shops):
    store("orders", CASES)
    add_depot(team)
    add_vehicle(team)
    assert "Plan with no limit in cases" in owner_client.get(f"/days/{MONDAY}/").text
    page = owner_client.post(f"/days/{MONDAY}/plan/", {"unlimited": "cases"}, follow=True).text
    assert ("Being planned" in page, Vehicle.objects.get().capacities) == (True, {"kg": 900, "cases": None})


@pytest.mark.parametrize("header", ["Sales Order", "Sales order no.", "SO #", "Work order", "Kundenauftrag"])
def test_a_sales_order_is_an_orders_number(store, shops, header):
    store("orders", f"{header},Account,Date,Kg\nSO-1,C1,2027-01-04,5\nSO-2,C1,2027-01-04,6")
    assert [number for number, *_ in orders()] == ["SO-1", "SO-2"]


def test_the_api_uses_the_answers_given_in_the_browser(owner, owner_client, shops):
    url = begin(owner_client, "orders", HEADER + "A,C1,04/01/2027,5")
    owner_client.post(url, {"answer-date_order": "mdy", "action": "import"})
    file = SimpleUploadedFile("list.csv", f"{HEADER}B,C1,04/02/2027,5".encode())
    assert api_client_of(owner).post("/api/orders/import", {"file": file}).status_code == 200
    assert Order.objects.get(number="B").day == dt.date(2027, 4, 2)
