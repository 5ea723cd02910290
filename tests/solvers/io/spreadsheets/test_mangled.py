import random

import pytest

from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    read,
)

MATRIX = [["", "Depot", "b", "c"], ["Depot", 0, 5, 7], ["b", 6, 0, 2], ["c", 9, 4, 0]]
BLOCKS = [
    ["Capacity", 150],
    [],
    ["DEPOT", "x", "y"],
    ["", 1, 2],
    [],
    ["id", "x", "y", "demand", "window", "service"],
    [1, 3, 4, 5, "8-12", 5],
    [2, 6, 7, 8, "9:00-11:00", "0:10"],
]
TABLES = [
    [HEADER, *ROWS],
    ROWS,
    MATRIX,
    BLOCKS,
    [["name", "gps"], ["Depot", "52.53, 13.34"], ["Shop", "POINT(13.4 52.5)"]],
]
ODD_CELLS = [
    "",
    "-",
    "nan",
    "inf",
    "1e999",
    "-1",
    "0",
    "1.234",
    "1,234",
    "9" * 400,
    "²",
    "٣",
    "99:99",
    "Total",
    "Depot",
    "x",
    "lat",
    '"',
    "#",
    "\n",
    "1e14",
    "8:00-",
    "(",
    "kg",
]
CHOICES = [
    {},
    {},
    {"depot": "1"},
    {"depot_at": "1, 2"},
    {"header_row": 0},
    {"header_row": 2},
    {"coordinates": "latlon"},
    {"skip_rows": [2]},
    {"columns": {"A": "point"}},
    {"columns": {"B": "window", "C": "type"}},
    {"matrix_sheet": "none"},
]


def mangle_bytes(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 5, 40])] = rng.choice(
            [b"", b",", b";", b'"', b"\n", rng.randbytes(2)]
        )
    return bytes(data)


def mangle_cells(rows, rng):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 5)):
        row = rng.choice(rows)
        at = rng.randrange(len(row) + 1)
        row[at : at + rng.choice([0, 1, 1, 1, 9])] = [rng.choice(ODD_CELLS)]
    return rng.sample(rows, rng.randint(1, len(rows))) if rng.random() < 0.2 else rows


def assert_read_or_explained(reading):
    assert bool(reading.problem) != bool(reading.findings.faults or reading.questions)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_mangled_text_is_read_or_explained(seed):
    rng = random.Random(seed)
    for _ in range(150):
        data = as_csv(
            mangle_cells(rng.choice(TABLES), rng),
            rng.choice(",;\t"),
            encoding=rng.choice(["utf-8", "utf-16"]),
        )
        companions = [mangle_cells(rng.choice(TABLES), rng)] if rng.random() < 0.2 else []
        assert_read_or_explained(
            read(mangle_bytes(data, rng) if rng.random() < 0.3 else data, *companions, **rng.choice(CHOICES))
        )


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
def test_mangled_workbooks_are_read_or_explained(save):
    rng, data = random.Random(1), save({"Stops": [HEADER, *ROWS]})
    for _ in range(6):
        damaged = bytearray(data)
        for at in rng.sample(range(8, len(data)), 8):
            damaged[at] = rng.randrange(256)
        assert_read_or_explained(read(bytes(damaged)))


def test_one_odd_cell_never_loses_a_row_or_changes_another():
    rng = random.Random(5)
    for _ in range(300):
        rows = [list(row) for row in ROWS]
        changed = rng.randrange(1, len(rows))
        rows[changed][rng.randrange(2, 7)] = rng.choice(ODD_CELLS)
        if problem := read([HEADER, *rows]).problem:
            assert problem.ids == tuple(row[0] for row in ROWS), rows
            kept = [node for node in range(len(rows)) if node != changed]
            assert problem.demand[kept].tolist() == [ROWS[node][4] for node in kept], rows
            assert problem.coords[kept, 1].tolist() == [ROWS[node][2] for node in kept], rows


FLEET_LIST = [
    ["id", "x", "y", "kg", "pallets", "type", "shipment", "window", "skills", "priority", "status", "date"],
    ["N", 0, 0, "", "", "depot", "", "21:00-06:00", "", "", "", ""],
    ["S", 9, 9, "", "", "depot", "", "", "", "", "", ""],
    ["a", 1, 2, 5, 1, "pickup", "s", "22:00-23:00; 1:00-2:00", "cold", 1, "open", "2027-03-08"],
    ["b", 3, 4, 5, 1, "delivery", "s", "", "", 2, "open", "2027-03-08"],
    ["c", 5, 6, 7, 2, "delivery", "", "", "", 3, "done", "2027-03-08"],
]
VEHICLES = [
    [
        "vehicle",
        "count",
        "start",
        "end",
        "capacity kg",
        "shift",
        "break",
        "skills",
        "reload",
        "speed",
        "max trips",
    ],
    ["van", 2, "N", "S", 10, "22:00-05:00", 30, "cold", "yes", 50, 2],
    ["bike", 1, "4, 4", "last stop", 6, "", "", "", "no", 15, ""],
]


@pytest.mark.filterwarnings("error")
def test_a_mangled_fleet_is_read_or_explained():
    rng = random.Random(3)
    assert read(FLEET_LIST, VEHICLES, priority_order="lowest").problem
    for _ in range(150):
        tables = [FLEET_LIST, VEHICLES]
        which = rng.randrange(2)
        tables[which] = mangle_cells(tables[which], rng)
        assert_read_or_explained(read(*tables))
