"""Refuses a problem whose data cannot mean anything, naming the node or vehicle and the cause."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from solvers.model.data import ProblemData
from solvers.model.errors import InputError
from solvers.model.vehicles import latest_break_starts

MAX_NODES = 100_000
MAX_MATRIX_NODES = 5_000
MAX_MAGNITUDE = 1e15  # beyond this, doubles no longer hold whole numbers and sums of squares overflow
MAX_DIMENSIONS = 16

_AMOUNTS = {
    "deliveries": "the demand",
    "pickup": "the amount to pick up",
    "service": "the service time",
    "setup": "the set-up time",
    "prize": "the prize",
    "priority": "the priority",
}
_BY_NODE = ("names", "ready", "due", "release", "optional", "place", *_AMOUNTS)


def validate(problem: ProblemData) -> None:
    for check in (_shapes, _matrices, _values, _stops, _vehicles, _baseline):
        check(problem)


def _shapes(problem: ProblemData) -> None:
    size, matrix = problem.size, problem.matrix
    limit = MAX_NODES if not problem.matrices or problem.place is not None else MAX_MATRIX_NODES
    if not 1 <= size <= limit:
        raise InputError(f"A problem like this has 1 to {limit:,} nodes, not {size:,}.")
    if not 1 <= problem.depots <= size:
        raise InputError(f"A problem of {size} nodes has 1 to {size} depots, not {problem.depots}.")
    if (problem.metric == "matrix") != (matrix is not None):
        raise InputError("Give a matrix with the matrix metric, and only with it.")
    widths = (2, 3) if problem.metric.takes_rounding or matrix is not None else (2,)
    if problem.coords is not None and problem.coords.shape not in [(size, width) for width in widths]:
        raise InputError(f"There must be one pair of coordinates for each of the {size} nodes.")
    if problem.deliveries.ndim != 2 or not problem.deliveries.shape[1]:
        raise InputError("The demand is a number for each node, or a row with one for each load dimension.")
    columns = {"demand" if name == "deliveries" else name: getattr(problem, name) for name in _BY_NODE}
    for name, values in (*columns.items(), *problem.extras.items()):
        if values is not None and len(values) != size:
            raise InputError(f"{name!r} has {len(values)} values for {size} nodes.")
    dimensions = problem.dimensions
    if dimensions > MAX_DIMENSIONS:
        raise InputError(f"A problem has up to {MAX_DIMENSIONS} load dimensions, not {dimensions}.")
    if problem.pickup is not None and problem.pickup.shape != (size, dimensions):
        raise InputError(f"Each pickup needs {dimensions} amounts, one for each load dimension.")
    if problem.load_names and len(problem.load_names) != dimensions:
        raise InputError(f"There are {len(problem.load_names)} names for {dimensions} load dimensions.")


def _matrices(problem: ProblemData) -> None:
    place = problem.place
    if place is not None and not problem.matrices:
        raise InputError("Places are the rows of a matrix, and there is no matrix.")
    rows = problem.size if place is None else len(problem.matrices[0])
    if problem.matrices and rows > MAX_MATRIX_NODES:
        raise InputError(f"A matrix has up to {MAX_MATRIX_NODES:,} places, not {rows:,}.")
    if place is not None:
        _require(problem, (place >= 0) & (place < rows), f"its place must be from 0 to {rows - 1}")
    for matrix in problem.matrices:
        if matrix.shape != (rows, rows):
            raise InputError(f"The matrix must have {rows} rows and {rows} columns.")
        usable = ((matrix >= 0) & ((matrix <= MAX_MAGNITUDE) | (matrix == np.inf))).all(axis=1)
        what = "a distance" if matrix is problem.matrix else "a travel time or distance"
        _require(
            problem, usable if place is None else usable[place], f"{what} must be a number from 0 to 1e15"
        )


def _values(problem: ProblemData) -> None:
    if problem.coords is not None:
        _require(problem, np.abs(problem.coords) <= MAX_MAGNITUDE, "a coordinate is not a usable number")
        if problem.metric == "great_circle":
            on_globe = np.abs(problem.coords) <= (180, 90)
            _require(problem, on_globe, "the longitude or latitude is off the globe")
    for name, what in _AMOUNTS.items():
        if (values := getattr(problem, name)) is not None:
            usable = (values >= 0) & (values <= MAX_MAGNITUDE)
            _require(problem, usable, f"{what} must be a number from 0 to 1e15")
    for what, times in (("the time window's start", problem.ready), ("the release time", problem.release)):
        if times is not None:
            _require(problem, np.abs(times) <= MAX_MAGNITUDE, f"{what} is not a usable number")
    _require(problem, problem.ready <= problem.due, "the time window closes before it opens")


def _stops(problem: ProblemData) -> None:
    ends = [node for shipment in problem.shipments for node in (shipment.pickup, shipment.delivery)]
    per_type = (*problem.service_per_type.items(), *problem.setup_per_type.items())
    for node in (
        *problem.windows,
        *problem.skills,
        *problem.allowed,
        *problem.may_split,
        *dict(per_type),
        *ends,
    ):
        if node not in problem.stops:
            raise InputError(f"Node {node} is no stop, so it cannot have windows, skills or a shipment.")
    for node, own in per_type:
        if not all(name and 0 <= time <= MAX_MAGNITUDE for name, time in own.items()):
            cause = "a time by vehicle type needs the type's name and a number from 0 to 1e15"
            raise InputError(f"Node {problem.label(node)}: {cause}.")
    for node, times in Counter(ends).items():
        if times > 1:
            raise InputError(f"Node {problem.label(node)} is an end of more than one shipment.")
    for pickup, delivery, amount in problem.shipments:
        who = f"The shipment from {problem.label(pickup)} to {problem.label(delivery)}"
        if len(amount) != problem.dimensions or not all(0 <= part <= MAX_MAGNITUDE for part in amount):
            raise InputError(f"{who} needs an amount from 0 to 1e15 for each of the load dimensions.")
        if problem.is_optional(pickup) != problem.is_optional(delivery):
            raise InputError(f"{who} must be optional at both ends, or at neither.")
    for node, types in problem.allowed.items():
        if not all(0 <= index < len(problem.fleet.kinds) for index in types):
            raise InputError(f"Node {problem.label(node)} allows a vehicle that is not in the fleet.")
    for edge in problem.fixed_edges:
        if edge[0] == edge[1] or not all(0 <= node < problem.size for node in edge):
            raise InputError(f"The fixed edge {edge[0]} to {edge[1]} does not join two nodes.")


def _vehicles(problem: ProblemData) -> None:
    if not problem.vehicles:
        return
    if problem.fleet.size == 0:
        raise InputError("The fleet must have at least 1 vehicle, not 0.")
    for index, vehicle in enumerate(problem.vehicles):
        who = f"Vehicle {vehicle.name or index + 1}"
        for node in (vehicle.start, vehicle.end, *vehicle.reload_depots):
            if node is not None and not 0 <= node < problem.depots:
                raise InputError(f"{who} starts, ends or reloads at node {node}, which is no depot.")
        if len(vehicle.capacity) > problem.dimensions:
            given, wanted = len(vehicle.capacity), problem.dimensions
            raise InputError(f"{who} has {given} capacities, but the orders have {wanted} load dimensions.")
        if any(len(rest.max_load) > problem.dimensions for rest in vehicle.breaks):
            raise InputError(f"{who}: a break limits more loads than the orders' {problem.dimensions}.")
        if vehicle.profile and vehicle.profile not in problem.profiles:
            raise InputError(f"{who} uses the profile {vehicle.profile!r}, which has no matrices.")
        if vehicle.breaks and latest_break_starts(vehicle)[0] < problem.earliest_start(vehicle):
            raise InputError(f"{who}: its breaks do not fit, in their order, into its shift.")


def _baseline(problem: ProblemData) -> None:
    if (baseline := problem.baseline) is None:
        return
    visits = Counter(node for route in baseline.routes for node in route)
    for node, times in visits.items():
        if not 0 <= node < problem.size or (times > 1 and node in problem.stops):
            raise InputError(f"The plan to start from visits node {node}, which is unknown or seen twice.")
    size = problem.fleet.size if problem.vehicles else None
    if size is not None and any(baseline.routes[size:]):
        raise InputError(f"The plan to start from has more routes than the fleet's {size} vehicles.")
    if not all(node in visits and node in problem.stops for node in baseline.pinned):
        raise InputError("Only a stop on one of the plan's routes can be pinned.")


def _require(problem: ProblemData, holds: NDArray[np.bool_], cause: str) -> None:
    if not holds.all():
        raise InputError(f"Node {problem.label(int(np.argwhere(~holds)[0, 0]))}: {cause}.")
