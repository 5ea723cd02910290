"""A team's vehicles and drivers."""

from vrpweb.orders.fleet.fleets import fleet_names, planning_fleet, vehicles_of
from vrpweb.orders.fleet.roster import Roster, require_profiles, roster_of, vehicles_on

__all__ = [
    "Roster",
    "fleet_names",
    "planning_fleet",
    "require_profiles",
    "roster_of",
    "vehicles_of",
    "vehicles_on",
]
