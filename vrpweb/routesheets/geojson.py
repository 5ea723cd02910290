"""Routes and stops for a GIS: RFC 7946 where the coordinates are geographic, else the file's own plane."""

from __future__ import annotations

import json
import math
from typing import Any

from solvers.model import moment
from vrpweb.routesheets.lines import Call, Line
from vrpweb.routesheets.sheets import RouteSheet, RouteSheets


def write_geojson(sheets: RouteSheets) -> bytes:
    problem = sheets.problem
    assert problem.positions is not None
    points = problem.positions.tolist()
    features = [
        _feature("Point", points[depot], kind="depot", id=problem.ids[depot], name=problem.names[depot])
        for depot in range(problem.depots)
    ]
    for sheet in sheets.sheets:
        path = list(sheets.paths[sheet.number])
        whose = {"vehicle": sheet.number, "vehicle_name": sheet.name}
        # A line takes two positions, and a route without start and end may have but one.
        path *= 2 if len(path) == 1 else 1
        features.append(_feature("LineString", path, kind="route", **whose, **_of_route(sheets, sheet)))
        features += [
            _feature("Point", points[line.node], kind=line.call.lower(), **whose, **_of_line(sheets, line))
            for line in sheet.lines
            if line.node is not None and line.call in (Call.STOP, Call.RELOAD, Call.TRANSFER)
        ]
    features += [
        _feature(
            "Point",
            points[line.node],
            kind="unserved",
            reason=line.reason,
            cure=line.cure,
            **_of_line(sheets, line),
        )
        for line in sheets.unserved
        if line.node is not None
    ]
    collection = {
        "type": "FeatureCollection",
        "name": problem.name,
        "description": sheets.caption,
        "distance_unit": problem.distance_unit,
        "date": sheets.day and sheets.day.isoformat(),
        "load_names": problem.load_names,
        "cost": sheets.solution.cost,
        "costs": sheets.solution.costs._asdict(),
        "features": features,
    }
    # With "<" escaped, no viewer can take a name for markup before the JSON is parsed.
    return json.dumps(collection, ensure_ascii=False).replace("<", "\\u003c").encode()


def _feature(shape: str, coordinates: list[Any], /, **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _time(sheets: RouteSheets, value: float | None) -> str | float | None:
    if value is None or math.isinf(value):
        return None
    return moment(value, True) if sheets.problem.clock_times else value


def _of_route(sheets: RouteSheets, sheet: RouteSheet) -> dict[str, Any]:
    route, vehicle, ids = sheet.route, sheet.vehicle, sheets.problem.ids
    breaks = (line for line in sheet.lines if line.call is Call.BREAK)
    return {
        "stops": len(route.customers),
        "distance": route.distance,
        "load": route.peak_loads[0],
        "duration": route.duration,
        "loads": route.peak_loads,
        "cost": route.cost,
        "start_depot": None if vehicle.start is None else ids[vehicle.start],
        "end_depot": None if vehicle.end is None else ids[vehicle.end],
        "reloads": sheet.reloads,
        "breaks": [[_time(sheets, line.begins), _time(sheets, line.departure)] for line in breaks],
        **({"ferries": sheets.ferries[sheet.number]} if sheet.number in sheets.ferries else {}),
    }


def _of_line(sheets: RouteSheets, line: Line) -> dict[str, Any]:
    return {
        "stop": line.order,
        "id": line.id,
        "name": line.name,
        "open_from": _time(sheets, line.opens),
        "open_until": _time(sheets, line.closes),
        "windows": [[_time(sheets, time) for time in window] for window in line.windows],
        "arrival": _time(sheets, line.arrival),
        "waiting": line.waiting,
        "departure": _time(sheets, line.departure),
        "demand": line.delivers and line.delivers[0],
        "load_after": line.loads and line.loads[0],
        "deliveries": line.delivers,
        "pickups": line.collects,
        "loads_after": line.loads,
        "shipment": None if line.shipment is None else line.shipment + 1,
        "details": dict(zip(sheets.problem.extras, line.extras, strict=True)),
    }
