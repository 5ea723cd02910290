"""Routes and stops for a GIS: RFC 7946 where the coordinates are geographic, else the file's own plane."""

from __future__ import annotations

import json
from typing import Any

from solvers.wording import moment
from vrpweb.runs.routesheets.captions import caption
from vrpweb.runs.routesheets.plan import Line, Plan


def write_geojson(plan: Plan) -> bytes:
    problem = plan.problem
    assert problem.positions is not None
    points = problem.positions.tolist()
    features = [_feature("Point", points[0], kind="depot", id=problem.ids[0], name=problem.names[0])]
    for vehicle in plan.vehicles:
        lines, route = plan.lines(vehicle), vehicle.route
        figures = {
            "stops": len(route.customers),
            "distance": route.distance,
            "load": route.load,
            "duration": route.duration,
        }
        features.append(
            _feature(
                "LineString",
                [points[line.node] for line in lines],
                kind="route",
                vehicle=vehicle.number,
                **figures,
            )
        )
        features += [
            _feature(
                "Point", points[line.node], kind="stop", vehicle=vehicle.number, **_properties(plan, line)
            )
            for line in lines
            if line.order
        ]
    collection = {
        "type": "FeatureCollection",
        "name": problem.name,
        "description": caption(problem),
        "distance_unit": problem.distance_unit,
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


def _properties(plan: Plan, line: Line) -> dict[str, Any]:
    def time(value: float | None) -> str | float | None:
        return moment(value, True) if value is not None and plan.problem.clock_times else value

    return {
        "stop": line.order,
        "id": line.id,
        "name": line.name,
        "open_from": time(line.opens),
        "open_until": time(line.closes),
        "arrival": time(line.arrival),
        "waiting": line.waiting,
        "departure": time(line.departure),
        "demand": line.demand,
        "load_after": line.load,
        "details": dict(zip(plan.problem.extras, line.extras, strict=True)),
    }
