"""Route sheets as Excel and CSV files."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import xlsxwriter

from solvers.wording import MINUTES_A_DAY
from vrpweb.runs.routesheets.captions import caption
from vrpweb.runs.routesheets.plan import Line, Plan, Vehicle
from vrpweb.ui.downloads import csv_cell

_MOST_OWN_SHEETS = 100
_NUMBER_FORMATS = {
    "text": "@",
    "number": "General",
    "decimal": "#,##0.00",
    "minutes": "0",
    "clock": "[hh]:mm",
}

Kind = Literal["text", "number", "decimal", "minutes", "clock"]
Value = str | float | None


class Field(NamedTuple):
    title: str
    kind: Kind
    of: Callable[[Any], Value]


def _line_fields(plan: Plan) -> list[Field]:
    problem = plan.problem
    moment: Kind = "clock" if problem.clock_times else "decimal"
    fields = [
        Field("Stop", "number", lambda line: line.order or ("Start" if line.leg is None else "End")),
        Field("ID", "text", lambda line: line.id),
    ]
    if plan.has_names:
        fields.append(Field("Name", "text", lambda line: line.name))
    if problem.has_windows:
        fields += [
            Field("Open from", moment, lambda line: line.opens),
            Field("Open until", moment, lambda line: line.closes),
        ]
    if plan.has_times:
        fields += [
            Field("Arrival", moment, lambda line: line.arrival),
            _span("Waiting", plan, lambda line: line.waiting),
            Field("Departure", moment, lambda line: line.departure),
        ]
    if plan.has_loads:
        fields += [
            Field("Deliver", "number", lambda line: line.demand),
            Field("Load after", "number", lambda line: line.load),
        ]
    fields += [
        Field(plan.distance_title, "decimal", lambda line: line.leg),
        Field("So far", "decimal", lambda line: line.travelled),
    ]
    if problem.positions is not None:
        x, y = problem.positions.T.tolist()
        places = (("Latitude", y), ("Longitude", x)) if problem.geographic else (("X", x), ("Y", y))
        fields += [_by_node(title, "number", values) for title, values in places]
    taken = {"vehicle", *(field.title.lower() for field in fields)}
    return fields + [
        _by_node(f"{title} (from the list)" if title.lower() in taken else title, "text", cells)
        for title, cells in problem.extras.items()
    ]


def _by_node(title: str, kind: Kind, values: Sequence[Value]) -> Field:
    return Field(title, kind, lambda line: values[line.node])


def _span(title: str, plan: Plan, of: Callable[[Any], Value]) -> Field:
    return Field(f"{title} (min)", "minutes", of) if plan.problem.clock_times else Field(title, "decimal", of)


def _vehicle_fields(plan: Plan) -> list[Field]:
    moment: Kind = "clock" if plan.problem.clock_times else "decimal"
    fields = [
        Field("Vehicle", "number", lambda v: v.number),
        Field("Stops", "number", lambda v: len(v.route.customers)),
    ]
    if plan.has_loads:
        fields.append(Field("Load", "number", lambda v: v.route.load))
    fields.append(Field(plan.distance_title, "decimal", lambda v: v.route.distance))
    if plan.has_times:
        fields += [
            Field("Leaves", moment, lambda v: v.route.start),
            Field("Ends", moment, lambda v: v.route.end),
            _span("Duration", plan, lambda v: v.route.duration),
            _span("Waiting", plan, lambda v: v.route.waiting),
        ]
    return fields


def _values(fields: Sequence[Field], item: Line | Vehicle) -> list[Value]:
    return [field.of(item) for field in fields]


def _all_stops(plan: Plan) -> tuple[list[Field], Iterable[list[Value]]]:
    fields = _line_fields(plan)
    rows = (
        [vehicle.number, *_values(fields, line)] for vehicle in plan.vehicles for line in plan.lines(vehicle)
    )
    return [_vehicle_fields(plan)[0], *fields], rows


def write_csv(plan: Plan) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    fields, rows = _all_stops(plan)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(csv_cell(field.title) for field in fields)
    writer.writerows(
        [_as_text(value, field.kind) for value, field in zip(row, fields, strict=True)] for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def _as_text(value: Value, kind: Kind) -> str:
    if value is None or isinstance(value, str):
        return csv_cell(value or "")
    if kind == "clock":
        return "{:02}:{:02}".format(*divmod(round(value), 60))
    return f"{round(value, {'decimal': 3, 'minutes': 0}.get(kind, 9)):.15g}"


def write_xlsx(plan: Plan) -> bytes:
    """A summary, all stops in one table, and a sheet for each vehicle."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        fields = _vehicle_fields(plan)
        rows = [_values(fields, vehicle) for vehicle in plan.vehicles]
        book.add("Summary", fields, rows, [plan.problem.name, caption(plan.problem)])
        book.add("All stops", *_all_stops(plan))
        fields = _line_fields(plan)
        for vehicle in plan.vehicles if len(plan.vehicles) <= _MOST_OWN_SHEETS else ():
            book.add(
                f"Vehicle {vehicle.number}", fields, (_values(fields, line) for line in plan.lines(vehicle))
            )
    return file.getvalue()


class _Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.formats = {
            kind: workbook.add_format({"num_format": code, "align": "left" if kind == "text" else "right"})
            for kind, code in _NUMBER_FORMATS.items()
        }
        heading = {"bold": True, "bottom": 1, "bg_color": "#EEF0F4"}
        self.headings = {side: workbook.add_format(heading | {"align": side}) for side in ("left", "right")}

    def add(
        self, name: str, fields: Sequence[Field], rows: Iterable[list[Value]], remarks: Sequence[str] = ()
    ) -> None:
        """Text goes through `write_string` only, so it never becomes a formula or a link."""
        sheet = self.workbook.add_worksheet(name)
        widths = [len(field.title) for field in fields]
        for column, field in enumerate(fields):
            sheet.write_string(
                0, column, field.title, self.headings["left" if field.kind == "text" else "right"]
            )
        row = 0
        for row, values in enumerate(rows, 1):
            for column, (value, field) in enumerate(zip(values, fields, strict=True)):
                if isinstance(value, str):
                    sheet.write_string(row, column, value, self.formats[field.kind])
                    widths[column] = max(widths[column], len(value))
                elif value is not None:
                    number = round(value) / MINUTES_A_DAY if field.kind == "clock" else round(value, 9)
                    sheet.write_number(row, column, number, self.formats[field.kind])
        for offset, remark in enumerate(remarks, 2):
            sheet.write_string(row + offset, 0, remark)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(45, max(8, width + 2)))
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_header("&L&A&RPage &P of &N")
