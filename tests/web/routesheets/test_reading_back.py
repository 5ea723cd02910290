"""Every table that a run exports reads back as the problem that was solved."""

import pytest

from solvers import verify
from solvers.io.spreadsheets import Choices, Upload, current_routes, read_sheet
from solvers.io.spreadsheets.writing import rule_tables
from tests.solvers.io.spreadsheets.support import as_csv, meaning_of, writable_fleet
from vrpweb.instances.sample_day import sample_day
from vrpweb.instances.sheets.samples import sample_problems
from vrpweb.routesheets.sheets import RouteSheets
from vrpweb.routesheets.tables import write_csv, write_xlsx


def sheets_of(problem, **dialect):
    """Any routes will do: the first stops on two vehicles, and the rest unserved."""
    ends = {node for shipment in problem.shipments for node in shipment[:2]}
    stops = [node for node in problem.stops if node not in ends]
    return RouteSheets(problem, verify(problem, [stops[1::-1], stops[2:4]]), **dialect)


@pytest.mark.parametrize("problem", [*sample_problems(), sample_day(), *map(writable_fleet, range(6))])
def test_the_workbook(problem):
    reading = read_sheet(Upload(write_xlsx(sheets_of(problem)), "routes.xlsx"))
    assert reading.problem, (reading.findings.faults, reading.findings.questions)
    assert meaning_of(reading.problem) == meaning_of(problem)


@pytest.mark.parametrize("dialect", [(",", "."), (";", ",")])
def test_the_csv_with_its_vehicles(dialect):
    problem = sample_day()
    sheets = sheets_of(problem, separator=dialect[0], decimal_mark=dialect[1])
    vehicles = Upload(as_csv(rule_tables(problem, 0)["Fleet"]), "vehicles.csv")
    choices = Choices(speed=60 * problem.rules.speed)
    reading = read_sheet(Upload(write_csv(sheets), "routes.csv"), choices, vehicles=vehicles)
    again, found, wanted = reading.problem, meaning_of(reading.problem), meaning_of(problem)
    assert found | {"rules": None} == wanted | {"rules": None}
    assert reading.findings.dialect == dialect
    assert [[again.ids[node] for node in stops] for _, stops in current_routes(again)] == [
        [problem.ids[node] for node in route.customers] for route in sheets.solution.routes
    ]
