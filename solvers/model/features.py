"""The rules that go beyond a classic problem, and what an algorithm needs to know to take or refuse one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from solvers.model.data import ProblemData
from solvers.model.rules import Backhauls, Balance, Objective, Rules


class Feature(StrEnum):
    """The values are stored, and shown as they are."""

    DEPOTS = "several depots"
    VEHICLES = "a list of vehicles"
    COSTS = "vehicle costs"
    DUTY_COSTS = "a cost for time on duty"
    SERVICE_COSTS = "a cost for time at stops"
    DIMENSIONS = "several load dimensions"
    SHIFTS = "shifts"
    LIMITS = "limits on driving time, distance or stops"
    WORK_LIMITS = "limits on driving time or stops"
    DURATION_LIMITS = "duration limits by vehicle"
    SKILLS = "skills or allowed vehicles"
    PROFILES = "speeds that differ by vehicle"
    BREAKS = "breaks"
    BREAK_LOADS = "limits on the load during a break"
    RELOADS = "reloads"
    PICKUPS = "pickups"
    WINDOWS = "several time windows for a stop"
    SETUP = "set-up times"
    TIMES_PER_TYPE = "service times that differ by vehicle"
    RELEASE = "release times"
    OPTIONAL = "optional stops"
    PRIZES = "prizes"
    PRIORITIES = "priorities"
    SHIPMENTS = "shipments"
    LOADED_ENDS = "shipments whose ends have other goods"
    SPLITS = "split orders"
    DURATIONS = "a matrix of travel times"
    TRAFFIC = "traffic by time of day"
    CLOSED_LEGS = "closed legs"
    PLACES = "a matrix by place"
    FIXED_EDGES = "fixed edges"
    BACKHAULS = "deliveries before collections"
    BALANCE = "balanced routes"
    UNSERVED = "leaving out what does not fit"
    BASELINE = "a plan to start from"


@dataclass(frozen=True, kw_only=True)
class Outline:
    """A problem without its data: enough for `Support.objection`."""

    kind: str
    customers: int
    has_windows: bool
    is_symmetric: bool
    rules: Rules
    features: frozenset[Feature]


def features_of(problem: ProblemData, *, has_splits: bool) -> frozenset[Feature]:
    vehicles, rules = problem.vehicles, problem.rules
    limits_work = any(math.isfinite(v.max_driving) or v.max_stops is not None for v in vehicles)
    ends = [node for shipment in problem.shipments for node in shipment[:2]]
    goods = (problem.deliveries, problem.pickup, problem.release)
    used = {
        Feature.DEPOTS: problem.depots > 1,
        Feature.VEHICLES: bool(vehicles),
        Feature.COSTS: not all(v.costs_only_distance for v in vehicles),
        Feature.DUTY_COSTS: any(v.duty_cost for v in vehicles),
        Feature.SERVICE_COSTS: any(v.service_cost for v in vehicles),
        Feature.DIMENSIONS: problem.dimensions > 1,
        Feature.SHIFTS: any(math.isfinite(time) for v in vehicles for time in v.shift),
        Feature.LIMITS: limits_work or any(math.isfinite(v.max_distance) for v in vehicles),
        Feature.WORK_LIMITS: limits_work,
        Feature.DURATION_LIMITS: any(math.isfinite(v.max_duration) for v in vehicles),
        Feature.SKILLS: bool(problem.skills or problem.allowed),
        Feature.PROFILES: any(v.profile or v.speed_factor != 1 for v in vehicles),
        Feature.BREAKS: any(v.breaks for v in vehicles),
        Feature.BREAK_LOADS: any(v.limits_break_loads for v in vehicles),
        Feature.RELOADS: any(v.reload_depots for v in vehicles),
        Feature.PICKUPS: problem.pickup is not None,
        Feature.WINDOWS: bool(problem.windows),
        Feature.SETUP: problem.setup is not None or bool(problem.setup_per_type),
        Feature.TIMES_PER_TYPE: bool(problem.service_per_type or problem.setup_per_type),
        Feature.RELEASE: problem.release is not None,
        Feature.OPTIONAL: problem.optional is not None,
        Feature.PRIZES: problem.prize is not None and problem.optional is not None,
        Feature.PRIORITIES: problem.priority is not None or rules.objective is Objective.PRIORITY,
        Feature.SHIPMENTS: bool(problem.shipments),
        Feature.LOADED_ENDS: any(values is not None and values[ends].any() for values in goods),
        Feature.SPLITS: has_splits,
        Feature.DURATIONS: problem.durations is not None,
        Feature.TRAFFIC: bool(rules.traffic),
        Feature.CLOSED_LEGS: any(np.isinf(matrix).any() for matrix in problem.matrices),
        Feature.PLACES: problem.place is not None,
        Feature.FIXED_EDGES: bool(problem.fixed_edges),
        Feature.BACKHAULS: rules.backhauls is not Backhauls.MIXED,
        Feature.BALANCE: rules.balance is not Balance.NONE,
        Feature.UNSERVED: rules.allow_unserved,
        Feature.BASELINE: problem.baseline is not None,
    }
    return frozenset(feature for feature, is_used in used.items() if is_used)
