"""Advice when not all is served: the vehicles needed and known to do, and the rule that is in the way."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Min, Q

from solvers import Feature
from solvers.diagnostics import (
    MOST_CUSTOMERS,
    fleet_lower_bound,
    impossibilities,
    rules_in_the_way,
    sufficient_fleet,
)
from vrpweb.instances.models import Instance


class FleetAdvice(NamedTuple):
    fleet: int
    at_least: int
    enough: int | None


def fleet_advice(instance: Instance) -> FleetAdvice | None:
    """How many vehicles are needed, and how many are known to do. None unless more could help."""
    fleet = instance.rules.max_vehicles
    can_grow = fleet and Feature.VEHICLES not in instance.features
    bounds = _bounds(instance, instance.created_at.isoformat()) if can_grow else None
    if fleet is None or bounds is None:
        return None
    at_least, built = bounds
    counts = [count for count in (built, _fewest_in_other_runs(instance)) if count]
    enough = min(counts, default=None)
    return None if enough and enough <= fleet else FleetAdvice(fleet, at_least, enough)


@lru_cache(maxsize=256)
def _bounds(instance: Instance, created: str) -> tuple[int, int | None] | None:
    """The fleet's bounds, cached. `created` tells apart instances with one key, either side of a restore."""
    unlimited = instance.problem().with_rules(max_vehicles=None, allow_unserved=False)
    if impossibilities(unlimited):
        return None
    routes = sufficient_fleet(unlimited)
    return fleet_lower_bound(unlimited), routes.vehicles if routes else None


def diagnosis(instance: Instance) -> list[str]:
    """The rules without which there are routes, for a search that found none."""
    return (
        _diagnosis(instance, instance.created_at.isoformat()) if instance.customers <= MOST_CUSTOMERS else []
    )


@lru_cache(maxsize=256)
def _diagnosis(instance: Instance, created: str) -> list[str]:
    return rules_in_the_way(instance.problem())


def _fewest_in_other_runs(instance: Instance) -> int | None:
    rules = instance.rules
    fewest = Min("runs__vehicles", filter=Q(runs__unserved=0))
    variants = Instance.objects.filter(dataset=instance.dataset_id).annotate(fewest=fewest)
    alike = (
        v
        for v in variants
        if replace(v.rules, max_vehicles=rules.max_vehicles, objective=rules.objective) == rules
    )
    return min((variant.fewest for variant in alike if variant.fewest), default=None)
