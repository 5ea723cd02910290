"""TSPLIB and VRPLIB instances, with the additions of LKH and PyVRP."""

from __future__ import annotations

import math
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from solvers.io.benchmarks import vrplib_vehicles
from solvers.io.benchmarks.keyword_file import KeywordFile
from solvers.io.benchmarks.matrices import LAYOUTS, read_matrix
from solvers.io.benchmarks.numbers import depot_first, require_not_negative, require_ordered_windows
from solvers.io.benchmarks.pairs import shipments_of
from solvers.io.closed_legs import close_legs
from solvers.model.data import Floats, Metric, Shipment
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.rules import Backhauls, Rounding, Rules

TOUR_TYPES = ("TSP", "ATSP", "TSPTW")
OPEN_TYPES = ("OVRP", "OVRPTW")
BACKHAUL_TYPES = ("VRPB", "VRPBTW")
EXCHANGE_TYPES = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW")  # a stop both receives and sends goods
TYPES = (
    *TOUR_TYPES,
    *("CVRP", "ACVRP", "DCVRP", "VRP", "VRPTW", "CVRPTW", *OPEN_TYPES),
    *("HFVRP", "HVRP", "MDVRP", "MDVRPTW", "SDVRP", "SDVRPTW", "PCVRP", "PCVRPTW"),
    *("MTVRP", "MTVRPTW", "MTVRPTWR", "PDPTW", *BACKHAUL_TYPES, *EXCHANGE_TYPES),
)

# EDGE_WEIGHT_TYPE: (metric, rounding, coordinates a node)
WEIGHT_TYPES = {
    **{
        f"{name}_{width}D": (metric, rounding, width)
        for name, metric, rounding in (
            ("EUC", Metric.EUCLIDEAN, Rounding.ROUND),
            ("CEIL", Metric.EUCLIDEAN, Rounding.CEIL),
            ("FLOOR", Metric.EUCLIDEAN, Rounding.FLOOR),
            ("EXACT", Metric.EUCLIDEAN, Rounding.EXACT),
            ("MAN", Metric.MANHATTAN, Rounding.ROUND),
            ("MAX", Metric.MAXIMUM, Rounding.ROUND),
        )
        for width in (2, 3)
    },
    "ATT": (Metric.ATT, Rounding.EXACT, 2),
    "GEO": (Metric.GEO, Rounding.EXACT, 2),
    "GEOM": (Metric.GEOM, Rounding.EXACT, 2),
    "EXPLICIT": (Metric.MATRIX, Rounding.EXACT, 2),
}

HEADERS = ("NAME", "TYPE", "DIMENSION", "DISTANCE", "VEHICLES", "SERVICE_TIME", "SCALE")
SECTIONS = (
    *("NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "DEPOT"),
    *("FIXED_EDGES", "BACKHAUL", "PRIZE", "RELEASE_TIME", "PICKUP_AND_DELIVERY"),
)
KEYWORDS = vrplib_vehicles.KEYWORDS.union(
    HEADERS, ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"), (f"{name}_SECTION" for name in SECTIONS)
)


class _NodeData(NamedTuple):
    """The nodes' demands and times, in the file's order."""

    demand: Floats
    pickup: Floats
    service: Floats
    windows: Floats
    shipments: list[Shipment]


def read_tsplib(text: str, filename: str, depot: str | None, warnings: list[str]) -> Problem:
    file = KeywordFile(text, filename, KEYWORDS, TYPES)
    kind = file.choice("TYPE", TYPES) if "TYPE" in file else "CVRP" if "DEMAND_SECTION" in file else "TSP"
    metric, rounding, width = WEIGHT_TYPES[file.choice("EDGE_WEIGHT_TYPE", WEIGHT_TYPES)]
    rounding, scale = _scaled(file, metric, rounding, warnings)
    matrix = _matrix(file, warnings) if metric is Metric.MATRIX else None
    coords = _coordinates(file, width, required=matrix is None)
    nodes = _exchanges(file, kind) if "PICKUP_AND_DELIVERY_SECTION" in file else _node_data(file, kind)
    prize, release = file.amounts("PRIZE", "prize")[:, 0], file.amounts("RELEASE_TIME", "release time")[:, 0]
    if kind.startswith("PC"):
        file.required("PRIZE_SECTION")
    ids = [str(node) for node in file.numbers]
    order, depots = _depots_first(file, ids, depot)
    node_of = np.argsort(order).tolist()
    for values in (nodes.demand, nodes.pickup, nodes.service, prize, release):
        values[order[:depots]] = 0
    vehicles = vrplib_vehicles.read_vehicles(file, node_of, depots)
    if scale != 1 and (vehicles.types or prize.any()):
        raise file.error(file.found["SCALE"], "SCALE cannot be combined with prizes or a list of vehicles.")
    has_shifts = "VEHICLES_MAX_DURATION" in file or "VEHICLES_MAX_DURATION_SECTION" in file
    if has_shifts and math.isfinite(file.limit("DISTANCE")):
        raise file.error(file.found["DISTANCE"], "give DISTANCE or VEHICLES_MAX_DURATION, not both.")
    rules = Rules(
        capacity=file.limit("CAPACITY"),
        max_duration=scale * file.limit("VEHICLES_MAX_DURATION" if has_shifts else "DISTANCE"),
        waiting_counts=has_shifts,
        max_vehicles=None
        if vehicles.types
        else file.count("VEHICLES") or (1 if kind in TOUR_TYPES else None),
        open_routes=kind in OPEN_TYPES,
        rounding=rounding,
        backhauls=Backhauls.STRICT if kind in BACKHAUL_TYPES else Backhauls.MIXED,
    )
    name = file.found.get("NAME")
    return Problem.create(
        name=name.value if name and name.value else PurePath(filename).stem,
        ids=[ids[row] for row in order],
        metric=metric,
        coords=None if coords is None else scale * coords[order],
        matrix=None if matrix is None else matrix[np.ix_(order, order)],
        demand=nodes.demand[order],
        pickup=nodes.pickup[order],
        service=scale * nodes.service[order],
        ready=scale * nodes.windows[order, 0],
        due=scale * nodes.windows[order, 1],
        release=scale * release[order],
        prize=prize[order],
        rules=rules,
        depots=depots,
        vehicles=vehicles.types,
        allowed=vehicles.allowed,
        shipments=[Shipment(node_of[start], node_of[end], load) for start, end, load in nodes.shipments],
        fixed_edges=[(node_of[one], node_of[other]) for one, other in _fixed_edges(file)],
    )


def _scaled(
    file: KeywordFile, metric: Metric, rounding: Rounding, warnings: list[str]
) -> tuple[Rounding, int]:
    """The rounding and the factor that SCALE stands for.

    LKH multiplies each leg by SCALE before it rounds, which changes nothing where nothing is rounded.
    """
    scale = file.count("SCALE") or 1
    if scale == 1 or metric is Metric.MATRIX or (metric.takes_rounding and rounding is Rounding.EXACT):
        return rounding, 1
    if not metric.takes_rounding:
        raise file.error(file.found["SCALE"], f"SCALE cannot be combined with {metric.upper()} distances.")
    if (rounding, scale) == (Rounding.FLOOR, 10):
        return Rounding.DIMACS, 1
    warnings.append(f"SCALE is {scale}, so coordinates, distances and times are {scale:,} times the file's.")
    return rounding, scale


def _matrix(file: KeywordFile, warnings: list[str]) -> Floats:
    layout = file.choice("EDGE_WEIGHT_FORMAT", LAYOUTS)
    matrix = read_matrix(file.required("EDGE_WEIGHT_SECTION"), layout, file.size, file.filename)
    warnings.extend(filter(None, [close_legs(matrix)]))
    return matrix


def _coordinates(file: KeywordFile, width: int, *, required: bool) -> Floats | None:
    if required and (weights := file.found.get("EDGE_WEIGHT_SECTION")):
        raise file.error(weights, "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT.")
    if required or "NODE_COORD_SECTION" in file:
        return file.table("NODE_COORD", width)[0]
    return file.table("DISPLAY_DATA", 2)[0] if "DISPLAY_DATA_SECTION" in file else None


def _node_data(file: KeywordFile, kind: str) -> _NodeData:
    if kind == "PDPTW":
        file.required("PICKUP_AND_DELIVERY_SECTION")
    if "CAPACITY" in file or "CAPACITY_SECTION" in file:
        file.required("DEMAND_SECTION")
    if kind in BACKHAUL_TYPES + EXCHANGE_TYPES:
        file.required("BACKHAUL_SECTION")
    width = vrplib_vehicles.load_dimensions(file)
    demand = file.amounts("DEMAND", "demand", width)
    if _lists_backhauls(file):
        rows, pickup = list(file.listed_nodes("BACKHAUL")), np.zeros_like(demand)
        pickup[rows], demand[rows] = demand[rows], 0
    else:
        pickup = file.amounts("BACKHAUL", "amount to collect", width)
    windows = np.tile([0, math.inf], (file.size, 1))
    if "TW" in kind or "TIME_WINDOW_SECTION" in file:
        windows, lines = file.table("TIME_WINDOW", 2, limits=(0, 1))
        require_ordered_windows(windows[:, 0], windows[:, 1], lines, file.filename)
    return _NodeData(demand, pickup, file.amounts("SERVICE_TIME", "service time")[:, 0], windows, [])


def _lists_backhauls(file: KeywordFile) -> bool:
    """Whether BACKHAUL_SECTION lists nodes and ends with -1, as in LKH. PyVRP gives each node an amount."""
    section = file.found.get("BACKHAUL_SECTION")
    words = [word for _, row in section.rows() for word in row] if section else []
    return words[-1:] == ["-1"] and len(words) <= file.size


def _exchanges(file: KeywordFile, kind: str) -> _NodeData:
    """The data in LKH's PICKUP_AND_DELIVERY_SECTION. A row has a demand, a window, a service time, and either
    the other end of a shipment or two amounts.
    """
    section = file.found["PICKUP_AND_DELIVERY_SECTION"]
    if kind not in ("PDPTW", *EXCHANGE_TYPES):
        raise file.error(section, f"{section.key} needs the TYPE PDPTW, {', '.join(EXCHANGE_TYPES)}.")
    for name in ("DEMAND_SECTION", "BACKHAUL_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"):
        if name in file:
            raise file.error(file.found[name], f"{name} cannot be combined with {section.key}.")
    table, lines = file.table("PICKUP_AND_DELIVERY", 6, limits=(2,))
    windows, service = table[:, 1:3], table[:, 3]
    require_ordered_windows(windows[:, 0], windows[:, 1], lines, file.filename)
    require_not_negative(service, lines, "service time", file.filename)
    if not service.any():
        service = file.amounts("SERVICE_TIME", "service time")[:, 0]
    if not windows.any():
        windows[:, 1] = math.inf
    if kind in EXCHANGE_TYPES:
        require_not_negative(table[:, 4:].min(axis=1), lines, "amount", file.filename)
        return _NodeData(table[:, 5:], table[:, 4:5], service, windows, [])
    shipments = shipments_of(file.numbers, table[:, [0, 4, 5]], lines, file.filename)
    return _NodeData(np.zeros((file.size, 1)), np.zeros((file.size, 1)), service, windows, shipments)


def _depots_first(file: KeywordFile, ids: list[str], chosen: str | None) -> tuple[list[int], int]:
    """The rows in the problem's order, and how many of them are depots."""
    depots = list(dict.fromkeys(file.listed_nodes("DEPOT", "the depot"))) or [0]
    if chosen is not None:
        if len(depots) > 1:
            raise InputError(f"{file.filename} has {len(depots)} depots, so another cannot be chosen.")
        return depot_first(ids, chosen, file.filename), 1
    return [*sorted(depots), *sorted(set(range(file.size)).difference(depots))], len(depots)


def _fixed_edges(file: KeywordFile) -> list[tuple[int, int]]:
    ends = list(file.listed_nodes("FIXED_EDGES"))
    edges = list(zip(ends[::2], ends[1::2], strict=False))
    if len(ends) % 2 or any(one == other for one, other in edges):
        raise file.error(file.found["FIXED_EDGES_SECTION"], "each fixed edge joins two different nodes.")
    return edges
