"""GPX 1.1, for a navigator: each vehicle's stops as a route, and its way along the streets as a track."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, tostring

from solvers.model import RoadProfile, moment
from solvers.roads import CREDIT, LICENCE_URL, ferry_note
from vrpweb.routesheets.lines import Line
from vrpweb.routesheets.sheets import RouteSheet, RouteSheets

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def write_gpx(sheets: RouteSheets, only: RouteSheet | None = None) -> bytes:
    """The GPX file of all routes, or of one with nothing of the others.

    Its schema fixes the order: all waypoints, then all routes, then all tracks.
    """
    if only:
        sheets = replace(sheets, solution=replace(sheets.solution, routes=(only.route,)))
    sheets = sheets.for_drivers()
    problem = sheets.problem
    doors = {line.node: line.door for sheet in reversed(sheets.sheets) for line in sheet.lines}
    root = Element("gpx", xmlns=NAMESPACE, version="1.1", creator="vrpweb")
    about = [only.name] if only else [problem.name, sheets.caption]
    metadata = _named(SubElement(root, "metadata"), *about)
    if sheets.streets:
        SubElement(SubElement(metadata, "copyright", author=CREDIT), "license").text = LICENCE_URL
    for depot in (node for node in range(problem.depots) if node in doors or not only):
        _named(_point(root, "wpt", doors.get(depot) or problem.door(depot)), problem.label(depot), "Depot")
    for sheet in sheets.sheets:
        for line in sheet.lines:
            if line.door and line.is_customer:
                _named(_point(root, "wpt", line.door), _title(line), sheet.name, *_about(sheets, line))
    for sheet in sheets.sheets:
        route = _vehicles(SubElement(root, "rte"), sheets, sheet)
        for line in sheet.lines:
            if line.door:
                _named(_point(route, "rtept", line.door), _title(line), *_about(sheets, line))
    for sheet in sheets.sheets if sheets.streets else ():
        segment = SubElement(_vehicles(SubElement(root, "trk"), sheets, sheet), "trkseg")
        for point in sheets.paths[sheet.number]:
            _point(segment, "trkpt", point)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _vehicles(element: Element, sheets: RouteSheets, sheet: RouteSheet) -> Element:
    """A route or track, with its vehicle's ferries, and its type unless it is a plain car."""
    ferries = sheets.ferries.get(sheet.number)
    _named(element, sheet.name, *([ferry_note(sheet.name, ferries)] if ferries else []))
    if (profile := sheets.road_profile(sheet)) != RoadProfile():
        SubElement(element, "type").text = str(profile)
    return element


def _title(line: Line) -> str:
    return f"{line.order or line.call}: {line.name or line.id}"


def _about(sheets: RouteSheets, line: Line) -> list[str]:
    is_timed = line.arrival is not None and sheets.problem.clock_times
    return [*([f"arrive {moment(line.arrival or 0, True)}"] if is_timed else []), *filter(None, line.extras)]


def _point(parent: Element, tag: str, point: Sequence[float]) -> Element:
    return SubElement(parent, tag, lat=f"{point[1]:.6f}", lon=f"{point[0]:.6f}")


def _named(element: Element, name: str, *details: str) -> Element:
    for tag, text in (("name", name), ("desc", ", ".join(details))):
        if text:  # XML has no way to write most control characters
            SubElement(element, tag).text = "".join(mark if mark.isprintable() else " " for mark in text)
    return element
