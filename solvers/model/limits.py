"""How much of each rule a new problem may have, so that checking and searching it stay quick.

They are apart from `validation` because earlier releases stored larger problems, which must still open.
"""

from __future__ import annotations

from solvers.model.data import ProblemData
from solvers.model.errors import InputError

MAX_LISTED_VEHICLES = 5_000
MAX_TYPES = 100
MAX_BREAKS = 32
MAX_WINDOWS = 100
MAX_BREAKS_BY_WINDOWS = 1_000


def check_limits(problem: ProblemData) -> None:
    _at_most(MAX_LISTED_VEHICLES, len(problem.vehicles), "The fleet lists", "vehicles")
    per_type = (*problem.service_per_type.values(), *problem.setup_per_type.values())
    types = {vehicle.type for vehicle in problem.vehicles} & set().union(*per_type)
    _at_most(MAX_TYPES, len(types), "The fleet has", "vehicle types with times of their own")
    for node, windows in problem.windows.items():
        _at_most(MAX_WINDOWS, len(windows), f"Node {problem.label(node)} has", "time windows")
    windows_a_stop = max(map(len, problem.windows.values()), default=1)
    for index, vehicle in enumerate(problem.vehicles):
        who = vehicle.name or f"Vehicle {index + 1}"
        _at_most(MAX_BREAKS, len(vehicle.breaks), f"{who} has", "breaks")
        count = sum(len(rest.windows) for rest in vehicle.breaks)
        _at_most(MAX_WINDOWS, count, f"The breaks of {who} have", "time windows in all")
        if len(vehicle.breaks) * windows_a_stop > MAX_BREAKS_BY_WINDOWS:
            most = MAX_BREAKS_BY_WINDOWS // len(vehicle.breaks)
            cause = f"a stop has up to {most} time windows, not {windows_a_stop}"
            raise InputError(f"{who} has {len(vehicle.breaks)} breaks. With so many, {cause}.")


def _at_most(limit: int, count: int, owner: str, things: str) -> None:
    if count > limit:
        raise InputError(f"{owner} {count:,} {things}; the limit is {limit:,}.")
