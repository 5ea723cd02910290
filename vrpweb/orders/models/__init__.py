"""A team's records. Distances are kilometres, durations minutes, and times of day minutes from midnight."""

from vrpweb.orders.models.fleet import Driver, PlanningFleet, Vehicle
from vrpweb.orders.models.orders import Order
from vrpweb.orders.models.places import Customer, Depot

__all__ = ["Customer", "Depot", "Driver", "Order", "PlanningFleet", "Vehicle"]
