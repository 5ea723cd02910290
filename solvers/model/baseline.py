"""A plan that exists already, and what a new one must keep of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """The search starts from these routes. They may lack stops, and break rules."""

    routes: tuple[tuple[int, ...], ...]
    """Route k is that of vehicle k."""
    switch_cost: float = 0.0
    """What must be gained for each stop that goes to another vehicle. It steers, and is no part of a cost."""
    pinned: frozenset[int] = frozenset()
    """Stops that must be served by the vehicle that they have here."""
    locked: Mapping[int, int] = field(default_factory=dict)
    """The number of first stops and reloads that must stay as they are, by vehicle."""
    sealed: frozenset[int] = frozenset()
    """Vehicles whose routes must stay as they are. Sealing an empty route takes the vehicle out."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(tuple(map(int, route)) for route in self.routes))
        object.__setattr__(self, "pinned", frozenset(self.pinned))
        object.__setattr__(self, "locked", {int(k): count for k, count in self.locked.items() if count})
        object.__setattr__(self, "sealed", frozenset(self.sealed))

    @cached_property
    def vehicle_of(self) -> dict[int, int]:
        """The vehicle of each node on the routes. A depot's entry means nothing."""
        return {stop: vehicle for vehicle, route in enumerate(self.routes) for stop in route}

    def route(self, vehicle: int) -> tuple[int, ...]:
        return self.routes[vehicle] if vehicle < len(self.routes) else ()

    def fixed_start(self, vehicle: int) -> tuple[int, ...]:
        """The stops with which the vehicle's route must begin."""
        route = self.route(vehicle)
        return route if vehicle in self.sealed else route[: self.locked.get(vehicle, 0)]
