"""Turns the levels of the goal into one prize for each site, which annealing can weigh against cost."""

from __future__ import annotations

import math

import numpy as np

from solvers.algorithms.auto.fleet.data import FleetData
from solvers.algorithms.auto.fleet.tables import Flags
from solvers.algorithms.auto.tours import Table
from solvers.algorithms.auto.tuning import Tuning

_SAMPLE = 200  # sites


def set_prizes(data: FleetData, alone: Table, tuning: Tuning) -> Flags:
    """Each level is worth many of the one below, and the lowest more than any route.

    `alone` is what each site costs on a route of its own. Returns the sites to serve at any cost.
    """
    nodes, step = data.nodes[: data.sites + 1], tuning.prize_step
    required_priority, required, priority, wanted = nodes["shortfall"].T.copy()
    priority[required > 0] = required_priority[data.bound] = 0  # a higher level has these
    data.search.dearest = unit = tuning.wanted_prize * _dearest_route(data, alone)
    prize = nodes["forgone"] + unit * wanted
    if priority.any():
        unit *= step if wanted.any() else 1
        prize += unit * _in_steps(priority)
    unit = max(unit, step * prize.max())
    prize += unit * required
    if required_priority.any() and data.problem.rules.allow_unserved:
        prize += step * unit * _in_steps(required_priority)
    prize[data.bound] = step * prize.max()
    is_hopeless = _hopeless(data, alone)
    nodes["prize"] = np.where(is_hopeless, 0, prize)
    return nodes["shortfall"].any(axis=1) & ~nodes["is_drop"] & ~is_hopeless


def _in_steps(priority: Table) -> Table:
    """The priorities as multiples of the least difference between two of them."""
    gaps = np.diff(np.unique(np.append(priority, 0)))
    return np.asarray(priority / max(gaps.min(), priority.max() / 1e3))


def _hopeless(data: FleetData, alone: Table) -> Flags:
    """What no vehicle can serve alone, none can among others: unless detours save time, or are needed."""
    nodes = data.nodes[: data.sites + 1]
    is_hopeless = np.isinf(alone) & data.search.is_metric
    if math.isfinite(data.search.closed_length):
        place = nodes["place"]
        other_end = np.where(nodes["partner"] > 0, place[nodes["partner"]], place)
        is_indirect, is_cut_off = (flags[place] | flags[other_end] for flags in data.closures())
        is_hopeless = (is_hopeless & ~is_indirect) | is_cut_off
    is_hopeless[data.bound] = False
    return is_hopeless & ~nodes["is_drop"]


def _dearest_route(data: FleetData, alone: Table) -> float:
    """The cost of the dearest route that serves one stop, on any vehicle."""
    sites, vehicle_types, search = data.nodes[1 : data.sites + 1], data.vehicle_types, data.search
    sample = sites["place"][:: len(sites) // _SAMPLE + 1]
    own, numbers = data.nodes[vehicle_types["first"]][:, None], np.arange(len(vehicle_types))[:, None]
    ways = (own["origin"], sample), (sample, own["place"]), (sample[0], sample)
    length, time = np.sum([data.legs(*way, numbers).max(axis=2) for way in ways], axis=0)
    stays = data.state.stop_times
    stay = (stays["service"] + stays["setup"]).max()
    span = np.ptp(sites["ready"]) + time + stay
    costs = (
        vehicle_types["fixed_cost"]
        + vehicle_types["distance_cost"] * length
        + vehicle_types["driving_cost"] * time
    )
    costs += vehicle_types["duty_cost"] * span + vehicle_types["service_cost"] * stay + search.switch_cost
    costs += search.balance_weight * (2 if search.balances_stops else span)
    return max(costs.max(), alone.max(where=np.isfinite(alone), initial=0)) or 1.0
