import pytest

from solvers.io.spreadsheets import address_columns, drivers_columns, phone_numbers

TEXT, NUMBER = "Ring twice", "0161 496 0001"


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Address", "1 Mill Lane"),
        ("ship_to_address_2", "Unit 4"),
        ("DeliveryAddress", "1 Mill Lane"),
        ("Straße und Hausnummer", "Ring 3"),
        ("PLZ / Ort", "9490 Vaduz"),
        ("Dirección de entrega", "Calle 5"),
        ("State", "MD"),
        ("住所", "千代田1-1"),
        ("Phone", NUMBER),
        ("Tel. no.", NUMBER),
        ("Customer phone 2", NUMBER),
        ("Contact name", "Ann"),
        ("Note", TEXT),
        ("Driver's notes", TEXT),
        ("Delivery comment", TEXT),
        ("Lieferhinweis", TEXT),
        ("Weight (kg)", "12,5"),
        ("Volume (m³)", "0.4"),
    ],
)
def test_a_driver_sees(title, cell):
    assert drivers_columns({title: ["", cell]}) == [title]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Internal note", TEXT),
        ("Note (internal)", TEXT),
        ("Credit note", TEXT),
        ("Customer note", "bad payer"),
        ("Comment", "bad payer"),
        ("Billing address", "1 Mill Lane"),
        ("Address [invoice]", "1 Mill Lane"),
        ("Rechnungsadresse", "Ring 3"),
        ("账单地址", "1号"),
        ("Address", "ann@example.com"),
        ("Accounts phone", NUMBER),
        ("Mobile", "yes"),
        ("Price", "12"),
        ("Amount", "12"),
        ("Volume (€)", "1200"),
        ("Volume", "1200 €"),
        ("Note", "4.5"),
        ("Notes", "$120"),
        ("State", "unpaid"),
        ("CP", "12.40"),
        ("No", "7"),
        ("Delivery", "free"),
        ("Zorblat", TEXT),
        ("", TEXT),
    ],
)
def test_a_driver_does_not_see(title, cell):
    assert drivers_columns({title: ["", cell]}) == []


def test_an_address_starts_with_its_street_and_takes_the_number_beside_it():
    columns = {"Town": ["Leek"], "Billing street": ["High St"], "Street": ["Mill Lane"], "No.": ["7"]}
    assert address_columns(columns) == ["Street", "Town", "No."]


@pytest.mark.parametrize(
    ("title", "text", "dialled"),
    [
        ("Telefon", "030/123 456-7", ["0301234567"]),
        ("Phone", "(555) 010-0199 / 555 010 0123", ["5550100199", "5550100123"]),
        ("Notes", "Ring +33 1 99 00 12 34 first", ["+33199001234"]),
        ("Puhelin", "040 123 4567", ["0401234567"]),
        ("Invoice", "0024001234", []),
        ("Due", "05.01.2027", []),
        ("Hotel", "12345678", []),
    ],
)
def test_numbers_to_call(title, text, dialled):
    assert [number for _, number in phone_numbers(title, text)] == dialled
