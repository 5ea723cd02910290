"""An empty-handed planner's starting point: a workbook that reads without a single question."""

from __future__ import annotations

import io

import xlsxwriter

# header, width, help
_COLUMNS = (
    ("ID", 9, "Your own number for the customer. Optional."),
    ("Name", 24, "Shown on the route sheets. Optional."),
    ("Type", 11, "Write Depot in the row where the vehicles start."),
    ("Latitude", 11, "In degrees. In most online maps, a right click on the place shows both coordinates."),
    ("Longitude", 11, "In degrees."),
    ("Demand", 10, "What is delivered, in the unit in which you count a vehicle's load. Optional."),
    ("Open from", 11, "The earliest time of delivery. Empty means any time."),
    ("Open until", 11, "The latest time of arrival. For the depot: when the vehicles must be back."),
    ("Service time (min)", 18, "Minutes spent at the stop. Optional."),
    ("Notes", 30, "This and any other column you add is printed on the route sheets."),
)
_EXAMPLES = (
    ("000", "Warehouse", "Depot", 52.5365, 13.3405, None, "07:00", "18:00", None, ""),
    (
        "001",
        "Example bakery",
        "Customer",
        52.5208,
        13.4095,
        12,
        "08:00",
        "10:00",
        10,
        "Replace these rows with yours",
    ),
    ("002", "Example kiosk", "Customer", 52.4987, 13.3912, 5, "", "", 5, ""),
    ("003", "Example canteen", "Customer", 52.5061, 13.3321, 20, "09:30", "11:30", 15, "Rear entrance"),
)


def write_template() -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF0F4"})
        text = workbook.add_format({"num_format": "@"})  # keeps leading zeros
        sheet, guide = workbook.add_worksheet("Customers"), workbook.add_worksheet("How to fill it in")
        guide.set_column(0, 0, 20)
        for index, (header, width, explanation) in enumerate(_COLUMNS):
            sheet.set_column(index, index, width, text if header == "ID" else None)
            sheet.write_string(0, index, header, heading)
            guide.write_row(index, 0, (header, explanation))
        for index, row in enumerate(_EXAMPLES, 1):
            sheet.write_row(index, 0, row)
        sheet.freeze_panes(1, 0)
    return file.getvalue()
