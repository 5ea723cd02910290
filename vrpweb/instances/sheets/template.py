"""Workbooks to start from, which read without a question or a warning. Their places are made up."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

_HELP = {
    "ID": "Your own number or code.",
    "Name": "Shown on the route sheets.",
    "Type": "Delivery or Pickup. In a list without a sheet of depots, Depot marks the depot's row.",
    "Latitude": "In degrees. With a map of the region, an Address column does as well.",
    "Demand": "What is delivered, in the unit in which you count a vehicle's load.",
    "Weight (kg)": "Add a column for each measure that can fill a vehicle, and a capacity for it.",
    "Pickup (kg)": "Collected at a stop that also gets a delivery, and taken back to the depot.",
    "Shipment": "The same key on a Pickup and a Delivery row: one vehicle carries it from one to the other.",
    "Open from": "The earliest arrival. Empty is any time.",
    "Open until": "The latest arrival. For a depot: when the vehicles must be back.",
    "Time windows": "When the vehicle may arrive, with a semicolon between several. Empty is any time.",
    "Service time (min)": "Minutes at the stop.",
    "Loading time (min)": "Vehicles leave this long after the depot opens.",
    "Set-up time (min)": "Paid once for orders that follow each other at one place, as for parking.",
    "Release time": "When the goods are ready at the depot.",
    "Skills": "A stop is served only by a vehicle that has all the skills that it needs.",
    "Allowed vehicles": "Names from the sheet of vehicles. Empty is any.",
    "Optional": "Yes: it may be left out. Any other stop must be served.",
    "May be split": "Yes: vehicles may share it. No: never. Empty: only if no vehicle can carry it.",
    "Priority": "High, Normal or Low. If not everything fits, the least important stops are left out.",
    "Prize": "What serving an optional stop is worth, in the money of the vehicles' costs.",
    "Status": "Cancelled and delivered orders are not planned.",
    "Notes": "Shown to the driver. Any other column of yours is shown only if you tick it.",
    "Count": "So many alike. Write unlimited for as many as are needed.",
    "Start": "A depot's ID, the latitude and longitude of a driver's home, or: first stop.",
    "End": "The same, or: last stop. Empty is where it started.",
    "Cost per hour": "On duty, from setting out to the end of the route.",
    "Speed factor": "0.8 takes a quarter longer for every leg.",
    "Break window": "When the break may start. Empty is around the middle of the shift.",
    "Reload at": "Depots at which it may load for another trip.",
}
_TEXTS = ("ID", "Shipment")  # which keep their leading zeros
Sheets = Mapping[str, Sequence[Mapping[str, Any]]]


def _rows(header: str, *lines: str) -> list[dict[str, Any]]:
    def cell(title: str, text: str) -> str | float:
        return float(text) if title not in _TEXTS and text.replace(".", "", 1).isdigit() else text

    titles = header.split("|")
    return [{t: cell(t, text) for t, text in zip(titles, line.split("|"), strict=True)} for line in lines]


_PLAIN: Sheets = {
    "Customers": _rows(
        "ID|Name|Type|Latitude|Longitude|Demand|Open from|Open until|Service time (min)|Notes",
        "000|Warehouse|Depot|52.5365|13.3405||07:00|18:00||",
        "001|Example bakery|Customer|52.5208|13.4095|12|08:00|10:00|10|Replace these rows with yours",
        "002|Example kiosk|Customer|52.4987|13.3912|5|||5|",
        "003|Example canteen|Customer|52.5061|13.3321|20|09:30|11:30|15|Rear entrance",
    )
}
_WHOLE: Sheets = {
    "Orders": _rows(
        "ID|Name|Type|Latitude|Longitude|Weight (kg)|Pallets|Pickup (kg)|Shipment|Time windows|Service time "
        "(min)|Set-up time (min)|Release time|Skills|Allowed vehicles|Optional|Priority|Prize|May be split|"
        "Status|Notes",
        "001|Bakery|Delivery|52.5208|13.4095|120|1|15||08:00-10:00|10|||||no|High|||Open|Rear entrance",
        "002|Dairy|Delivery|52.4987|13.3912|300|1|||08:00-11:00; 14:00-16:00|10|||chilled||no||||Open|",
        "003|Market|Delivery|52.5061|13.3321|900|3||||20|10||tail lift||no||||Open|",
        "004|Market|Delivery|52.5061|13.3321|700|2||||15|10||tail lift||no||||Open|",
        "005|Old town café|Delivery|52.5163|13.4071|40|0|||09:00-12:00|5||||Van|yes|High|||Open|",
        "006|Hotel|Delivery|52.5402|13.4188|200|1|||12:00-16:00|10||11:00|||yes|Normal|||Open|",
        "007|Brewery|Pickup|52.4812|13.4301|250|1||||15|||||yes|Low|40||Open|Empty kegs",
        "008|Print shop|Pickup|52.4903|13.3504|80|1||S1|08:00-12:00|5|||||no||||Open|",
        "009|Library|Delivery|52.5290|13.4460|80|1||S1||5|||||no||||Open|",
    ),
    "Depots": _rows(
        "ID|Name|Latitude|Longitude|Open from|Open until|Loading time (min)",
        "WEST|West warehouse|52.5365|13.3405|06:30|18:00|20",
        "EAST|East warehouse|52.5050|13.4690|07:00|17:00|15",
    ),
    "Vehicles": _rows(
        "Name|Count|Start|End|Capacity (kg)|Capacity (pallets)|Shift|Max duration (h)|Max driving (h)|Max "
        "distance (km)|Max stops|Fixed cost|Cost per km|Cost per hour driven|Cost per hour|Skills|Speed "
        "factor|Break (min)|Break window|Reload at|Reload time (min)|Max reloads",
        "Van|2|WEST||800|3|07:00-16:00|8|||25|40|0.4||24|||30|11:00-13:00|WEST; EAST|20|2",
        "Chilled van|1|52.4620, 13.3850|EAST|600|2|07:30-15:00|||150||55|0.5|3|24|chilled||30|11:00-13:00|||",
        "Lorry|1|EAST||3500|10|07:00-17:00|9|4.5|||90|0.9||28|tail lift|0.8|45|11:30-13:30|||",
    ),
}


def write_template(is_plain: bool) -> bytes:
    """The template as an xlsx file, in which a note on each header explains its column."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF0F4"})
        text = workbook.add_format({"num_format": "@"})
        for name, rows in (_PLAIN if is_plain else _WHOLE).items():
            sheet = workbook.add_worksheet(name)
            for index, header in enumerate(rows[0]):
                cells = [row[header] for row in rows]
                width = max(len(str(cell)) for cell in (header, *cells)) + 2
                sheet.set_column(index, index, width, text if header in _TEXTS else None)
                sheet.write_string(0, index, header, heading)
                sheet.write_column(1, index, cells)
                if header in _HELP:
                    sheet.write_comment(0, index, _HELP[header], {"x_scale": 2})
            sheet.freeze_panes(1, 2)
    return file.getvalue()
