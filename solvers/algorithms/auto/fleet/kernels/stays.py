"""How long a vehicle of each type stays at a node."""

from __future__ import annotations

from solvers.algorithms.auto.fleet.kernels.layout import Id, Node, State, VehicleType
from solvers.jit.decorators import inlined


@inlined
def take_times(state: State, vehicle: VehicleType, site: Id) -> None:
    """Give a site the service and set-up times of that vehicle type."""
    if state.search.has_types:
        node, times = state.nodes[site], state.stop_times[vehicle.service_row, site]
        node.service, node.setup = times.service, times.setup


@inlined
def setup_after(node: Node, origin: Id) -> float:
    return node.setup * (origin != node.place)


@inlined
def stay_after(node: Node, origin: Id) -> float:
    return node.service + setup_after(node, origin)


@inlined
def longer_stay(node: Node, origin: Id) -> float:
    """The set-up that a node on a route gains or loses if it is reached from `origin` instead."""
    return stay_after(node, origin) - node.stay


@inlined
def time_at_sites(state: State, route: Id) -> float:
    total, number = 0.0, state.nodes[route].after
    while number != route:
        total += state.nodes[number].stay * (number <= state.search.sites)
        number = state.nodes[number].after
    return total
