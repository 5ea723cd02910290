"""Proofs that a problem has no solution, reasons for unserved stops, and bounds on the fleet."""

from solvers.diagnostics.fleet_estimate import sufficient_fleet
from solvers.diagnostics.infeasibility import fleet_lower_bound, impossibilities
from solvers.diagnostics.relaxation import MOST_CUSTOMERS, rules_in_the_way

__all__ = ["MOST_CUSTOMERS", "fleet_lower_bound", "impossibilities", "rules_in_the_way", "sufficient_fleet"]
