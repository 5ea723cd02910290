"""Loads that no vehicle has a capacity for."""

from __future__ import annotations

from collections.abc import Sequence

from vrpweb.orders.differences import Difference
from vrpweb.orders.loads import capacities_for
from vrpweb.orders.models import Vehicle


def loads_without_capacity(vehicles: Sequence[Vehicle], loads: Sequence[str]) -> list[str]:
    """The loads that may be only for information. A sole load is not, nor any before there are capacities."""
    if len(loads) < 2 or not any(own.capacities for own in vehicles):
        return []
    known = {load for own in vehicles for load in capacities_for(own.capacities, loads)}
    return [load for load in loads if load not in known]


def lift_limits(vehicles: Sequence[Vehicle], loads: Sequence[str]) -> Difference:
    """Make these loads unlimited where no capacity is given. A vehicle with none at all still needs one."""
    difference = Difference(Vehicle)
    for own in vehicles:
        if own.capacities and (lacking := [load for load in loads if load not in own.capacities]):
            difference.put(own, {"capacities": own.capacities | dict.fromkeys(lacking)})
    return difference
