"""How long a kind of vehicle stays at a node."""

from __future__ import annotations

from solvers.algorithms.auto.fleet.kernels.layout import Id, Kind, State
from solvers.jit.decorators import inlined


@inlined
def service_at(state: State, kind: Kind, number: Id) -> float:
    if state.search.has_types and number <= state.search.sites:
        return state.stop_times[kind.type, number].service
    return state.nodes[number].service


@inlined
def setup_at(state: State, kind: Kind, number: Id, origin: Id) -> float:
    """For a vehicle that comes from the place `origin`."""
    node = state.nodes[number]
    if state.search.has_types and number <= state.search.sites:
        return state.stop_times[kind.type, number].setup * (origin != node.place)
    return node.setup * (origin != node.place)


@inlined
def stay_at(state: State, kind: Kind, number: Id, origin: Id) -> float:
    return service_at(state, kind, number) + setup_at(state, kind, number, origin)


@inlined
def time_at_sites(state: State, route: Id) -> float:
    total, number = 0.0, state.nodes[route].after
    while number != route:
        total += state.nodes[number].stay * (number <= state.search.sites)
        number = state.nodes[number].after
    return total
