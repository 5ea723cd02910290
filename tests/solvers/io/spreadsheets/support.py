"""One small list, and ways to save it."""

import csv
import datetime as dt
import io
from dataclasses import asdict, replace

import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text

from solvers.io.spreadsheets import Choices, Context, Upload, read_sheet
from tests.solvers.fleets import random_fleet

STORED = Context(is_kept=True)
HEADER = ["ID", "Name", "Latitude", "Longitude", "Demand", "From", "Until"]
ROWS = [
    ["000", "Depot", 52.5365, 13.3405, 0, "06:00", "24:00"],
    ["007", "Bäckerei Süd", 52.5208, 13.4095, 12.5, "08:00", "12:00"],
    ["012", "Café Größe", 52.4987, 13.3912, 1250, "", ""],
    ["020", "Kiosk, Ecke", 52.5061, 13.3321, 4, "14:30", "17:00"],
    ["031", "Markt", 52.5402, 13.4188, 7, "09:15", "10:45"],
]


def as_csv(rows, separator=",", decimal=".", encoding="utf-8", newline="\n"):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator=newline)
    for row in rows:
        writer.writerow(str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row)
    return file.getvalue().encode(encoding)


def as_xlsx(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    return _saved(book.save)


def as_xls(sheets):
    book = xlwt.Workbook()
    clock = xlwt.easyxf(num_format_str="hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, *([clock] if isinstance(cell, dt.time) else []))
    return _saved(book.save)


def as_ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book.write)


def _ods_cell(cell):
    if isinstance(cell, dt.time):
        return table.TableCell(valuetype="time", timevalue=f"PT{cell.hour:02}H{cell.minute:02}M00S")
    if not isinstance(cell, str):
        return table.TableCell(valuetype="float", value=cell)
    element = table.TableCell(valuetype="string")
    element.addElement(text.P(text=cell))
    return element


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def _bytes(content):
    if isinstance(content, list):
        return as_csv(content)
    return content.encode() if isinstance(content, str) else content


def read(content, *companions, context=None, **choices):
    others = [Upload(_bytes(other), f"other{number}.csv") for number, other in enumerate(companions)]
    return read_sheet(Upload(_bytes(content), "stops.csv"), Choices(**choices), others, context=context)


def problem_of(content, *companions, **choices):
    reading = read(content, *companions, **choices)
    assert reading.problem, (reading.findings.faults, reading.questions)
    return reading.problem


def question_of(content, *companions, **choices):
    reading = read(content, *companions, **choices)
    assert reading.problem is None
    assert not reading.findings.faults
    (question,) = reading.questions
    return question


def asked(content, *companions, **choices):
    """The path of each open entry."""
    return [question.path for question in read(content, *companions, **choices).questions]


def faults_of(content, *companions, **choices):
    reading = read(content, *companions, **choices)
    assert reading.problem is None
    return [str(fault) for fault in reading.findings.faults]


def notes_of(content, *companions, **choices):
    findings = read(content, *companions, **choices).findings
    return " ".join(findings.notes + findings.warnings)


def assert_is_the_list(problem):
    assert problem.ids == ("000", "007", "012", "020", "031")
    assert problem.names == tuple(row[1] for row in ROWS)
    assert problem.coords.tolist() == [[row[3], row[2]] for row in ROWS]
    assert problem.demand.tolist() == [0, 12.5, 1250, 4, 7]
    assert problem.ready.tolist() == [360, 480, 0, 870, 555]
    assert problem.due.tolist() == [1440, 720, float("inf"), 1020, 645]
    assert (problem.coordinates, problem.distance_unit, problem.clock_times) == ("geographic", "km", True)


def warnings_of(content, *companions, **choices):
    return read(content, *companions, **choices).findings.warnings


def meaning_of(problem):
    """Everything that bears on a plan, by ids and names, so that the order of the rows does not matter."""

    def number(values, node):
        return 0 if values is None else np.round(values[node], 6).tolist()

    def plain(value):
        if isinstance(value, dict):
            return {key: plain(part) for key, part in value.items()}
        if isinstance(value, tuple | list):
            return [plain(part) for part in value]
        return round(value, 6) if isinstance(value, float) else value

    ids, kinds, row = problem.ids, problem.fleet.kinds, problem.locations
    order = sorted(range(problem.size), key=ids.__getitem__)
    stops = {
        ids[node]: [
            *(number(values, node) for values in (problem.deliveries, problem.service, problem.setup)),
            *(number(values, node) for values in (problem.release, problem.priority)),
            number(problem.pickup, node) or [0] * problem.dimensions,
            problem.is_optional(node) and (number(problem.prize, node),),
            [kind for kind in range(len(kinds)) if problem.may_serve(kind, node)],
        ]
        for node in problem.stops
    }
    vehicles = [
        asdict(kind)
        | {end: None if (node := getattr(kind, end)) is None else ids[node] for end in ("start", "end")}
        | {"reload_depots": sorted(ids[node] for node in kind.reload_depots)}
        | {"breaks": [(rest.duration, rest.windows) for rest in kind.breaks]}
        | ({} if kind.reload_depots else {"reload_time": 0, "max_reloads": None})
        for kind in kinds
    ]
    own = [matrix for kind in kinds if kind.profile for matrix in problem.profiles[kind.profile]]
    matrices = [matrix for matrix in (problem.matrix, problem.durations, *own) if matrix is not None]
    return plain(
        {
            "places": {ids[n]: (number(problem.coords, n), problem.windows_of(n)) for n in order},
            "stops": stops,
            "shipments": sorted((ids[a], ids[b], amount) for a, b, amount in problem.shipments),
            "vehicles": vehicles,
            "rules": problem.rules.to_json() | ({"speed": 1} if problem.durations is not None else {}),
            "matrices": [
                (m * (1 - np.eye(len(m))))[np.ix_(row[order], row[order])].tolist() for m in matrices
            ],
        }
    )


def writable_fleet(seed):
    """A random problem, without what no spreadsheet says: a baseline, or a demand at a shipment's end."""
    problem = random_fleet(seed, stops=6, share=0.4, count=1 + seed % 2)
    cleared = [*range(problem.depots), *(node for shipment in problem.shipments for node in shipment[:2])]

    def without(values, nodes=cleared):
        if values is not None:
            values = values.copy()
            values[nodes] = 0
        return values

    loads = {name: without(getattr(problem, name)) for name in ("deliveries", "pickup")}
    service = without(problem.service, list(range(problem.depots)))
    ids = tuple(f"{'D' if node < problem.depots else 'C'}{node}" for node in range(problem.size))
    return replace(problem, **loads, ids=ids, service=service, baseline=None, clock_times=seed % 3 > 0)
