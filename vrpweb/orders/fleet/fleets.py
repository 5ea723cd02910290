"""A team's named fleets, and the one that plans its days."""

from __future__ import annotations

from django.db.models import QuerySet

from vrpweb.accounts.models import Team
from vrpweb.orders.models import PlanningFleet, Vehicle
from vrpweb.orders.models.fleet import USUAL_FLEET


def fleet_names(team: Team) -> list[str]:
    return list(
        Vehicle.objects.filter(team=team).order_by("fleet").values_list("fleet", flat=True).distinct()
    )


def planning_fleet(team: Team) -> str:
    """The name of the fleet that plans days: the chosen one, else the team's only one. It may be empty."""
    if chosen := PlanningFleet.objects.filter(team=team).first():
        return chosen.name
    names = fleet_names(team)
    return names[0] if len(names) == 1 else USUAL_FLEET


def plan_with(team: Team, fleet: str) -> None:
    PlanningFleet.objects.update_or_create(team=team, defaults={"name": fleet})


def vehicles_of(team: Team, fleet: str = "") -> QuerySet[Vehicle]:
    """A fleet's vehicles in the order in which they were added. By default, those that plan days."""
    rows = Vehicle.objects.filter(team=team, fleet=fleet or planning_fleet(team))
    return rows.select_related("driver").order_by("id")
