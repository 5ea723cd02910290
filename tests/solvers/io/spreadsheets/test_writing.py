"""One problem, saved in many ways, reads back as the same problem."""

import random

import pytest

from solvers.io.spreadsheets import Upload, read_sheet
from solvers.io.spreadsheets.writing import problem_tables
from tests.solvers.io.spreadsheets.support import as_csv, as_ods, as_xls, as_xlsx, meaning_of, writable_fleet

SPELLINGS = (str, str.upper, str.lower, lambda title: f" {title} ", lambda title: title.replace(" ", "_"))


def untidied(rows, rng):
    """Other orders of rows and columns, other spellings of the headers, a title and empty rows."""
    header, *body = rows
    order = list(range(len(header)))
    if "Pickup" not in " ".join(header) and not any("(load" in title for title in header):
        rng.shuffle(order)
    spell = rng.choice(SPELLINGS)
    rows = [
        [spell(header[i]) for i in order],
        *([row[i] for i in order] for row in rng.sample(body, len(body))),
    ]
    return [*rng.choice([[], [["Orders for Monday"], []], [[], []]]), *rows, *rng.choice([[], [[], []]])]


def saved_as_workbook(tables, rng):
    sheets = dict(rng.sample(list(tables.items()), len(tables)))
    return read_sheet(Upload(rng.choice([as_xlsx, as_xls, as_ods])(sheets), "day"))


def saved_as_text(tables, rng):
    def upload(name, rows):
        separator, decimal = rng.choice([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")])
        encoding, newline = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), rng.choice(["\n", "\r\n"])
        return Upload(as_csv(rows, separator, decimal, encoding, newline), f"{name}.csv")

    tables = dict(tables)
    stops, vehicles = [*tables.pop("Settings"), [], *tables.pop("Stops")], upload("cars", tables.pop("Fleet"))
    return read_sheet(
        upload("day", stops), None, [upload(*table) for table in tables.items()], vehicles=vehicles
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_problem_reads_back_however_it_is_saved(seed):
    rng, problem = random.Random(seed), writable_fleet(seed)
    problem = problem.with_rules(traffic="07:00-09:00=1.5,22:00-02:00=0.8" if seed % 4 == 0 else None)
    tables = problem_tables(problem, 100)
    tables["Stops"] = untidied(tables["Stops"], rng)
    reading = (saved_as_workbook if seed % 5 == 0 else saved_as_text)(tables, rng)
    assert reading.problem, (reading.findings.faults, reading.questions)
    assert meaning_of(reading.problem) == meaning_of(problem)
    assert [text for text in reading.findings.warnings if not text.startswith("No vehicle starts")] == []
