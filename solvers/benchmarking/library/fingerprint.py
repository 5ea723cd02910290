"""A hash of a problem's locations, demands and vehicles that ignores their order and names, and the rules."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model.problem import Problem

_BY_NODE = ("pickup", "setup", "release", "optional", "prize", "priority")
_PER_TYPE = ("service_per_type", "setup_per_type")
_OTHER_FIELDS = (
    "vehicles",
    "windows",
    "skills",
    *_PER_TYPE,
    "allowed",
    "shipments",
    "profiles",
    "fixed_edges",
    "baseline",
    "may_split",
)


def fingerprint(problem: Problem) -> str:
    has_fleet_data = has_fleet_fields(problem)
    needs = np.column_stack([problem.demand, problem.service, problem.ready, problem.due])
    # In a plain TSP any city may come first.
    has_depot = needs[:, :3].any() or problem.has_windows or has_fleet_data
    is_depot = np.arange(problem.size) < (problem.depots if has_depot else 0)
    row_of = np.arange(problem.size) if problem.place is None else problem.place
    if problem.matrix is None:
        assert problem.coords is not None
        places = problem.coords
    else:
        ranked = np.sort(problem.matrix, axis=1)
        places = np.column_stack([ranked[:, :8], ranked[:, -8:]])[row_of]
    # Adding turns -0.0 into 0.0.
    rows = np.round(np.column_stack([is_depot, places, needs, *_further_columns(problem).values()]), 6) + 0.0
    order = np.lexsort(rows.T)
    digest = hashlib.sha256(problem.metric.encode() + _bytes(rows[order]))
    # Nodes that tie above stay in file order: a shuffled problem may be missed, but never mistaken.
    visited = order if problem.place is None else np.arange(len(problem.matrices[0]))
    for matrix in problem.matrices:
        for row in visited:
            digest.update(_bytes(matrix[row, visited]))
    if has_fleet_data:
        digest.update(json.dumps(_fleet_facts(problem, order), default=sorted).encode())
    return digest.hexdigest()[:24]


def has_fleet_fields(problem: Problem) -> bool:
    """Whether the data, whatever the rules, go beyond those of a classic problem."""
    has_matrices = problem.place is not None or problem.durations is not None
    is_used = any(getattr(problem, name) for name in _OTHER_FIELDS)
    return problem.depots > 1 or has_matrices or is_used or bool(_further_columns(problem))


def _further_columns(problem: Problem) -> dict[str, NDArray[Any]]:
    """The nodes' data beyond one load and one window. The names are part of the catalogue's hashes."""
    columns = {"other_demand": problem.deliveries[:, 1:] if problem.dimensions > 1 else None}
    columns |= {name: getattr(problem, name) for name in _BY_NODE}
    return {name: values for name, values in columns.items() if values is not None}


def _fleet_facts(problem: Problem, order: NDArray[np.intp]) -> dict[str, Any]:
    """The fleet data that the table of nodes lacks. A node is named by its row in that table."""
    rank: dict[int | None, int] = {None: -1} | {node: index for index, node in enumerate(order.tolist())}
    vehicle_types = []
    for index, vehicle in enumerate(problem.vehicles):
        # Only what departs from the default, so that a later field leaves these hashes alone.
        facts = {
            name: value for name, value in asdict(vehicle).items() if value != getattr(type(vehicle), name)
        }
        facts = {name: value for name, value in facts.items() if name not in ("name", "count")} | {
            "breaks": [(break_.duration, break_.windows, *break_.max_load) for break_ in vehicle.breaks],
            "start": rank[vehicle.start],
            "end": rank[vehicle.end],
            "reload_depots": sorted(rank[depot] for depot in vehicle.reload_depots),
            "barred": sorted(rank[node] for node, allowed in problem.allowed.items() if index not in allowed),
        }
        vehicle_types.append((json.dumps(_as_floats(facts), sort_keys=True), vehicle.count))
    fleet: Counter[str] = Counter()
    for description, count in vehicle_types:
        fleet[description] += 10**9 if count is None else count
    return {
        "columns": [*_further_columns(problem), *["durations"] * (problem.durations is not None)],
        "fleet": sorted(fleet.items()),
        "allowed": [] if problem.vehicles else sorted((rank[n], k) for n, k in problem.allowed.items()),
        "windows": sorted((rank[node], windows) for node, windows in problem.windows.items()),
        "skills": sorted((rank[node], skills) for node, skills in problem.skills.items()),
        "shipments": sorted((rank[start], rank[end], load) for start, end, load in problem.shipments),
        "fixed_edges": sorted(sorted(rank[node] for node in edge) for edge in problem.fixed_edges),
        "place": None if problem.place is None else problem.place[order].tolist(),
        "profiles": [(key, [part is None for part in own]) for key, own in problem.profiles.items()],
        "baseline": problem.baseline and asdict(problem.baseline),
        **(
            {"may_split": sorted((rank[n], may) for n, may in problem.may_split.items())}
            if problem.may_split
            else {}
        ),
        **{
            name: sorted((rank[node], sorted(own.items())) for node, own in times.items())
            for name in _PER_TYPE
            if (times := getattr(problem, name))
        },
    }


def _as_floats(value: Any) -> Any:
    """The value with every number as a float, since JSON writes 5 and 5.0 differently."""
    if isinstance(value, dict):
        return {key: _as_floats(item) for key, item in value.items()}
    if isinstance(value, list | tuple | frozenset):
        return [_as_floats(item) for item in (sorted(value) if isinstance(value, frozenset) else value)]
    return float(value) if isinstance(value, int | float) else value


def _bytes(values: NDArray[Any]) -> bytes:
    return values.astype("<f8").tobytes()
