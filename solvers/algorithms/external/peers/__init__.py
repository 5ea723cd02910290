"""Other people's solvers as algorithms. Their packages are imported only by the process that runs them."""

from __future__ import annotations

from functools import partial

from pydantic import Field

from solvers.algorithms.external.peers.process import run_peer
from solvers.model.features import Feature
from solvers.model.validation import MAX_MATRIX_NODES, MAX_NODES
from solvers.runtime.algorithm import Algorithm, Parameters, Support

__all__ = ["HGS", "LKH", "ORTOOLS", "PYVRP", "VROOM"]

_MATRIX_CUSTOMERS = MAX_MATRIX_NODES - 1
_FLEET_FEATURES = frozenset(
    {
        *(Feature.DEPOTS, Feature.VEHICLES, Feature.COSTS, Feature.DIMENSIONS, Feature.SHIFTS),
        *(Feature.LIMITS, Feature.SKILLS, Feature.PROFILES, Feature.PICKUPS, Feature.WINDOWS),
        *(Feature.SETUP, Feature.OPTIONAL, Feature.SHIPMENTS, Feature.DURATIONS, Feature.PLACES),
    }
)
"""The fleet features that PyVRP and VROOM both have."""


class FleetParameters(Parameters):
    fleet: int | None = Field(
        None,
        ge=1,
        title="Fleet to aim for",
        description="Where vehicles come first: a number known to be enough. Empty: the solver must find it.",
    )


class VroomParameters(FleetParameters):
    exploration: int | None = Field(
        None,
        ge=0,
        le=5,
        title="Exploration level",
        description="5 is the most thorough. Empty: the highest that fits the time limit.",
    )


PYVRP = Algorithm(
    name="pyvrp",
    title="PyVRP",
    summary="Iterated local search by Wouda, Lan and Kool. Takes most of a fleet's rules, but no breaks.",
    search=partial(run_peer, "with_pyvrp"),
    parameters=FleetParameters,
    supports=Support(
        time_windows=True,
        max_customers=_MATRIX_CUSTOMERS,
        features=_FLEET_FEATURES.union(
            (Feature.DUTY_COSTS, Feature.DURATION_LIMITS, Feature.RELOADS, Feature.RELEASE),
            (Feature.PRIZES, Feature.CLOSED_LEGS, Feature.BACKHAULS),
        ),
    ),
)
VROOM = Algorithm(
    name="vroom",
    title="VROOM",
    summary="Coupey's local search for working days. It shows its best routes only when it is done.",
    search=partial(run_peer, "with_vroom"),
    parameters=VroomParameters,
    uses_seed=False,
    supports=Support(
        time_windows=True,
        duration_limit=False,
        max_customers=_MATRIX_CUSTOMERS,
        features=_FLEET_FEATURES.union(
            (Feature.WORK_LIMITS, Feature.BREAKS, Feature.PRIORITIES, Feature.UNSERVED),
            (Feature.BREAK_LOADS, Feature.TIMES_PER_TYPE, Feature.SERVICE_COSTS),
        ),
    ),
)
HGS = Algorithm(
    name="hgs",
    title="HGS-CVRP",
    summary="Vidal's hybrid genetic search. It shows its best routes only when its time is up.",
    search=partial(run_peer, "with_hgs"),
    parameters=FleetParameters,
    supports=Support(max_customers=_MATRIX_CUSTOMERS),
)
ORTOOLS = Algorithm(
    name="ortools",
    title="OR-Tools",
    summary="Google's routing library with guided local search. Takes every classic rule.",
    search=partial(run_peer, "with_ortools"),
    parameters=FleetParameters,
    supports=Support(time_windows=True, max_customers=_MATRIX_CUSTOMERS),
)
LKH: Algorithm[Parameters] = Algorithm(
    name="lkh",
    title="LKH-3",
    summary="Helsgaun's Lin-Kernighan for the TSP. Licensed for non-commercial use only.",
    search=partial(run_peer, "with_lkh"),
    supports=Support(vrp=False, open_routes=False, duration_limit=False, max_customers=MAX_NODES),
)
