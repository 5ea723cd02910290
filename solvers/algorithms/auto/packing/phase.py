"""The packing phase: when a search stops to pack, and how packed loads become an engine's tour."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.packing.addresses import has_crowded_addresses, pack_addresses
from solvers.algorithms.auto.packing.fleet_limit import fill, fit_fleet
from solvers.algorithms.auto.packing.packer import Load, Packer
from solvers.algorithms.auto.tours import Indices, Sliced, Tour, route_count, routes_of


class _Settings(NamedTuple):
    tight: float = 0.9  # of the fleet's room: from here on, packing goes before fleet minimisation
    full: float = 0.995  # and from here on, little else can help
    tight_share: float = 0.25  # of the budget
    tight_steps: int = 500  # for each vehicle; if they fail, it is not room that is lacking
    full_share: float = 0.7
    saving_share: float = 0.08  # where a vehicle fewer is only wished for
    addresses_share: float = 0.3
    rerouting_sweeps: int = 60
    rerouting_share: float = 0.05
    rerouting_heat: float = 0.3


SETTINGS = _Settings()


def pack(engine: Engine, tour: Tour) -> Sliced[Tour]:
    """A better tour of a problem that the engine holds whole, if packing finds one; else this one."""
    if not Packer.suits(engine.problem) or engine.problem.customers <= engine.tuning.tiny:
        return tour
    packer, nodes = Packer(engine.problem, engine.budget, engine.random), engine.nodes_of_sites()
    if loads := (yield from fill_at_addresses(engine, packer)):
        is_packed = np.zeros(engine.problem.size, bool)
        for load in loads:
            is_packed[load.stops] = True
        others = [load for load in loads_of(tour, nodes) if not is_packed[load.stops].any()]
        tour = yield from _reroute(engine, tour_of((loads + others)[: engine.fleet], nodes), tour)
    loads = yield from meet_fleet_goal(engine, packer, loads_of(tour, nodes))
    return (yield from _reroute(engine, tour_of(loads, nodes), tour)) if loads else tour


def fill_at_addresses(engine: Engine, packer: Packer) -> Sliced[list[Load] | None]:
    """Loads for the orders at crowded addresses, where there are many such."""
    if not has_crowded_addresses(packer):
        return None
    return (yield from pack_addresses(packer, min(1, engine.progress + SETTINGS.addresses_share)))


def meet_fleet_goal(engine: Engine, packer: Packer, loads: list[Load]) -> Sliced[list[Load] | None]:
    """Loads for fewer vehicles or more stops, where it is room that stands in the way."""
    is_short = sum(packer.is_required[load.stops].sum() for load in loads) < packer.is_required.sum()
    is_needed = is_short or len(loads) > engine.fleet
    fleet = engine.fleet if is_needed else engine.fleet_goal()
    if not is_short and (len(loads) <= fleet or fleet < 1):
        return None
    filled = fill(packer, fleet)
    if not (SETTINGS.tight if is_needed else SETTINGS.full) <= filled <= 1:
        return None
    is_all_or_nothing = filled >= SETTINGS.full and not engine.problem.rules.allow_unserved
    share = SETTINGS.full_share if is_all_or_nothing else SETTINGS.tight_share
    steps = math.inf if filled >= SETTINGS.full else SETTINGS.tight_steps * max(fleet, 20)
    until = min(0.9, engine.progress + (share if is_needed else SETTINGS.saving_share))
    return (yield from fit_fleet(packer, loads, fleet, until, steps))


def loads_of(tour: Tour, nodes: Indices) -> list[Load]:
    """A tour's routes as loads. `nodes` has each site's node."""
    vehicle_types = (-tour[tour <= 0].astype(np.int64)).tolist()
    return [
        Load(vehicle_type, nodes[sites])
        for vehicle_type, sites in zip(vehicle_types, routes_of(tour), strict=True)
    ]


def tour_of(loads: list[Load], nodes: Indices) -> Tour:
    sites = np.zeros(nodes.max() + 1, np.int64)
    sites[nodes] = np.arange(len(nodes))
    return np.concatenate([np.append(sites[stops], -vehicle_type) for vehicle_type, stops in loads])


def _reroute(engine: Engine, packed: Tour, before: Tour) -> Sliced[Tour]:
    """Anneal with the rules all but absolute, which keeps the packing. Returns the better tour."""
    tuning = engine.tuning
    engine.load(before, route_count(before))
    score = engine.found().score
    engine.load(packed, max(engine.fleet_for(packed), min(engine.fleet, route_count(before))))
    engine.scale_weights(tuning.absolute_weight)
    iterations, until = (
        SETTINGS.rerouting_sweeps * engine.site_count,
        engine.progress + SETTINGS.rerouting_share,
    )
    yield from engine.anneal(SETTINGS.rerouting_heat, tuning.cold, iterations, until=min(1, until))
    engine.publish()
    found = engine.found()
    return found.tour if found.score < score else before
