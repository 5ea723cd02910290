"""Writes what the kernels know of each site: its times, loads and worth, and who may serve it."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np

from solvers.algorithms.auto.common import SLACK
from solvers.algorithms.auto.fleet.kernels import layout
from solvers.algorithms.auto.fleet.kernels.layout import (
    COLLECTS,
    DELIVERS,
    PRIORITY,
    REQUIRED,
    REQUIRED_PRIORITY,
    WANTED,
)
from solvers.algorithms.auto.fleet.vehicle_types import VehicleGroup, write_windows
from solvers.algorithms.auto.tours import Indices, Table
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.vehicles import Vehicle, Window
from solvers.search.records import blanks


def site_of(problem: Problem, node: int) -> int:
    """A customer's site, or a depot's template."""
    return node - problem.depots + 1 if node >= problem.depots else problem.customers + 1 + node


def write_sites(
    nodes: Any, problem: Problem, places: Indices, has_phases: bool, windows: list[Window]
) -> None:
    depots, sites = problem.depots, problem.customers
    nodes["home"], nodes["release"], nodes["opens"], nodes["latest"] = -1, -np.inf, -np.inf, np.inf
    order = np.r_[depots : problem.size, 0:depots]
    both, own = nodes[1 : problem.size + 1], nodes[1 : sites + 1]
    both["place"] = both["origin"] = places[order]
    both["ready"] = both["opens"] = problem.ready[order]
    both["due"], both["group"][sites:] = problem.due[order], np.arange(depots)
    if problem.release is not None:
        own["release"] = problem.release[depots:]
    if has_phases:
        own["phase"] = (DELIVERS * problem.delivers + COLLECTS * problem.only_collects)[depots:]
    for node, own_windows in problem.windows.items():
        write_windows(nodes[site_of(problem, node)], own_windows, windows)
    is_optional = np.zeros(sites, bool) if problem.optional is None else problem.optional[depots:]
    shortfall = own["shortfall"]
    shortfall[:, REQUIRED], shortfall[:, WANTED] = ~is_optional, problem.wanted[depots:]
    if problem.priority is not None and problem.rules.objective is Objective.PRIORITY:
        shortfall[:, PRIORITY] = problem.priority[depots:]
        shortfall[:, REQUIRED_PRIORITY] = problem.priority[depots:] * ~is_optional
    if problem.prize is not None:
        own["forgone"] = problem.prize[depots:] * is_optional
    for shipment in problem.shipments:
        pickup, drop = site_of(problem, shipment.pickup), site_of(problem, shipment.delivery)
        nodes["partner"][[pickup, drop]], nodes["is_drop"][drop] = (drop, pickup), True
        for name in ("shortfall", "forgone"):
            nodes[name][pickup] += nodes[name][drop]


def write_stop_times(nodes: Any, problem: Problem) -> Any:
    """Gives the sites their usual times, and returns `State.stop_times`."""
    table = blanks(layout.StopTime, (len(problem.times_by_type), problem.customers + 1))
    for row, times in zip(table, problem.times_by_type.values(), strict=True):
        row["service"][1:], row["setup"][1:] = (part[problem.depots :] for part in times)
    for name in ("service", "setup"):
        nodes[name][: problem.customers + 1] = table[name][0]
    return table


def amounts_of(problem: Problem, vehicles: list[Vehicle], is_flat: bool) -> tuple[Any, Table, Table]:
    """The amounts, capacities and breaks' limits, in mean orders so that one weight suits them all."""
    first = problem.depots - 1
    brought = problem.deliveries[first:].copy()
    taken = np.zeros_like(brought) if problem.pickup is None else problem.pickup[first:].copy()
    brought[0] = taken[0] = 0
    change = taken - brought
    for pickup, delivery, load in problem.shipments:
        change[pickup - first] += load
        change[delivery - first] -= load
    sizes = np.maximum(brought, np.abs(change))
    unit = sizes.sum(axis=0) / np.maximum(np.count_nonzero(sizes, axis=0), 1)
    unit[unit == 0] = 1
    capacity = (np.array([vehicle.capacity for vehicle in vehicles]) + SLACK) / unit
    brought, change = brought / unit, change / unit
    if is_flat and problem.pickup is not None:
        brought, capacity = np.hstack([brought, taken / unit]), np.hstack([capacity, capacity])
        change = -brought
    amounts = blanks(layout.Amount, brought.shape)
    amounts["brought"], amounts["change"] = brought, change
    breaks = [break_ for vehicle in vehicles for break_ in vehicle.breaks]
    max_loads = np.full((len(breaks), problem.dimensions), np.inf)
    for row, break_ in zip(max_loads, breaks, strict=True):
        row[: len(break_.max_load)] = break_.max_load
    return amounts, np.ascontiguousarray(capacity), (max_loads + SLACK) / unit


def write_access(nodes: Any, problem: Problem, groups: list[VehicleGroup], bound: dict[int, int]) -> Any:
    """Returns which vehicle types may serve each group of sites. A shipment's ends are in one group."""
    vehicle_types, listed = np.arange(len(groups)), np.array([group.listed for group in groups])
    holders = defaultdict(list)
    for vehicle_type, group in enumerate(groups):
        for skill in group.vehicle.skills:
            holders[skill].append(vehicle_type)

    @cache
    def able(skills: frozenset[str], allowed: frozenset[int] | None, own: int | None) -> int:
        """The vehicle types that may serve such a site, a bit for each."""
        row = np.ones(len(vehicle_types), bool) if allowed is None else np.isin(listed, list(allowed))
        for skill in skills:
            row &= np.bincount(np.array(holders[skill], int), minlength=len(vehicle_types)) > 0
        return int.from_bytes(np.packbits(row if own is None else vehicle_types == own).tobytes())

    free = frozenset[str]()
    bits = [able(free, None, None)]
    bits += [able(problem.skills.get(n, free), problem.allowed.get(n), bound.get(n)) for n in problem.stops]
    rows: dict[int, int] = {}
    pairs = zip(bits, nodes["partner"].tolist(), strict=False)
    nodes["group"][: len(bits)] = [rows.setdefault(own & bits[other], len(rows)) for own, other in pairs]
    width = math.ceil(len(vehicle_types) / 8)
    packed = np.frombuffer(b"".join(row.to_bytes(width) for row in rows), np.uint8).reshape(-1, width)
    return np.unpackbits(packed, axis=1, count=len(vehicle_types)).view(bool)


def write_baseline(
    nodes: Any, problem: Problem, groups: list[VehicleGroup]
) -> tuple[dict[int, int], Indices]:
    """Returns the vehicle type of each pinned or locked node; and those sites, with their partners."""
    baseline, bound = problem.baseline, {}
    for vehicle_type, group in enumerate(groups if baseline else ()):
        assert baseline
        number = group.numbers[0]
        locked = len(baseline.fixed_start(number))
        for index, node in enumerate(baseline.route(number)):
            if node in problem.stops:
                site = site_of(problem, node)
                nodes["home"][site] = vehicle_type
                if index < locked:
                    nodes["is_fixed"][[site, nodes["partner"][site]]] = True
                if index < locked or node in baseline.pinned:
                    bound[node] = vehicle_type
    sites = np.array([site_of(problem, node) for node in bound], np.int64)
    sites = np.setdiff1d(np.append(sites, nodes["partner"][sites]), 0)
    shortfall = nodes["shortfall"]
    shortfall[sites, REQUIRED] = np.maximum(shortfall[sites, REQUIRED], 1)
    # No priority may push one of them out.
    shortfall[sites, REQUIRED_PRIORITY] += 2 * shortfall[:, REQUIRED_PRIORITY].sum()
    return bound, sites
