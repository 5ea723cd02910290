"""A planner's edits. They name stops by id and vehicles by name, so they fit any version of a plan."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from solvers.diagnostics.insertion import InsertionEvaluator
from solvers.evaluation.routes import RouteEvaluator
from solvers.model.baseline import Baseline
from solvers.model.errors import InputError
from solvers.model.legs import leg_length
from solvers.model.vehicles import by_vehicle
from solvers.planning.identities import nodes_by_id, vehicle_named
from solvers.planning.rounds import tidy, visited_up_to

_STOPS_EVALUATED = 800  # in looking for the best position, which a person is waiting for


class Instruction(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Move(Instruction):
    op: Literal["move"] = "move"
    stop: str
    vehicle: str | None
    """The new vehicle. Null takes the stop out of the plan. A shipment's other end goes with it."""
    position: int | None = Field(default=None, ge=1)
    """The stop's place, counting stops and reloads from 1. By default, the cheapest that keeps the rules."""


class Pin(Instruction):
    op: Literal["pin", "unpin"]
    stop: str


class Lock(Instruction):
    op: Literal["lock", "unlock"]
    vehicle: str
    stops: int | None = Field(default=None, ge=1)
    """How many stops and reloads are locked, from the first. By default the route is, and takes no more."""


class Reload(Instruction):
    op: Literal["add_reload", "remove_reload"]
    vehicle: str
    position: int = Field(ge=1)


Edit = Annotated[Move | Pin | Lock | Reload, Field(discriminator="op")]


class Editor:
    """Applies edits, and refuses one that goes against a pin, a lock or a visit. `verify` checks the rest."""

    def __init__(self, evaluator: RouteEvaluator, plan: Baseline, visited: Collection[int] = ()) -> None:
        self.evaluator, self.problem, self.visited = evaluator, evaluator.problem, visited
        self.routes = {vehicle: list(route) for vehicle, route in enumerate(plan.routes)}
        self.pinned, self.locked, self.sealed = set(plan.pinned), dict(plan.locked), set(plan.sealed)
        self._vehicle_of, self._node_of = dict(plan.vehicle_of), nodes_by_id(self.problem)
        self._drop_of = {pickup: delivery for pickup, delivery, _ in self.problem.shipments}
        self._partner = self._drop_of | {delivery: pickup for pickup, delivery in self._drop_of.items()}

    @property
    def plan(self) -> Baseline:
        return Baseline(
            routes=tuple(map(tuple, by_vehicle({k: route for k, route in self.routes.items() if route}))),
            pinned=frozenset(self.pinned),
            locked=self.locked,
            sealed=frozenset(self.sealed),
        )

    def apply(self, edit: Edit) -> Edit:
        """Apply the edit, and return it with its position filled in. After a refusal, discard the editor."""
        match edit:
            case Move():
                return self._move(edit)
            case Pin():
                self._pin(edit)
            case Lock():
                self._lock(edit)
            case Reload():
                self._reload(edit)
        return edit

    def fixed(self, vehicle: int) -> int:
        """How many of the route's first stops cannot be moved, or have another put before them."""
        route = self.routes.get(vehicle, [])
        held = len(route) if vehicle in self.sealed else self.locked.get(vehicle, 0)
        return max(held, visited_up_to(route, self.visited))

    def _move(self, edit: Move) -> Move:
        stop = self._stop(edit.stop)
        target = None if edit.vehicle is None else vehicle_named(self.problem.fleet, edit.vehicle)
        partner = self._partner.get(stop)
        follows = partner is not None and self._vehicle_of.get(partner) != target
        sources = [self._lift(node, target) for node in ([stop, partner] if follows else [stop]) if node]
        if target is not None:
            self._require_open(target)
            route = self.routes.setdefault(target, [])
            index = (
                self._best_index(target, stop)
                if edit.position is None
                else min(edit.position - 1, len(route))
            )
            self._require_open(target, index)
            route.insert(index, stop)
            self._vehicle_of[stop] = target
            if follows and partner:
                # No route is evaluated, since this is done again whenever the edits are replayed.
                route.insert(self._best_index(target, partner, stops_evaluated=0), partner)
                self._vehicle_of[partner] = target
            edit = edit.model_copy(update={"position": index + 1})
        for vehicle in {*sources, target}:
            self._tidy(vehicle)
        return edit

    def _lift(self, stop: int, target: int | None) -> int | None:
        if (vehicle := self._vehicle_of.pop(stop, None)) is None:
            return None
        label, name, route = self.problem.label(stop), self.problem.fleet.name(vehicle), self.routes[vehicle]
        if stop in self.visited:
            raise InputError(f"{name} has already been to {label}. Clear its mark to move it.")
        if vehicle in self.sealed or route.index(stop) < self.locked.get(vehicle, 0):
            raise InputError(f"{label} is locked. Unlock {name} to move it.")
        if stop in self.pinned and vehicle != target:
            raise InputError(f"{label} is pinned to {name}. Unpin it to move it.")
        route.remove(stop)
        return vehicle

    def _require_open(self, vehicle: int, index: int | None = None) -> None:
        name = self.problem.fleet.name(vehicle)
        if vehicle in self.sealed:
            state = "locked. Unlock it" if self.routes.get(vehicle) else "out of service. Put it back"
            raise InputError(f"{name} is {state} to change its route.")
        if index is not None and index < (fixed := self.fixed(vehicle)):
            raise InputError(f"{name} is locked or done up to stop {fixed}. Choose a place after that.")

    def _best_index(self, vehicle: int, stop: int, stops_evaluated: int = _STOPS_EVALUATED) -> int:
        """The best position after the fixed stops, and on the right side of a shipment's other end."""
        route = self.routes[vehicle]
        first, last = self.fixed(vehicle), len(route)
        if (partner := self._partner.get(stop)) in route:
            at = route.index(partner)
            first, last = (first, max(first, at)) if stop in self._drop_of else (max(first, at + 1), last)
        most = 1 + stops_evaluated // (len(route) + 1)
        return self._inserter.best_place(vehicle, route, stop, range(first, last + 1), most)

    @cached_property
    def _inserter(self) -> InsertionEvaluator:
        return InsertionEvaluator(self.evaluator)

    def _pin(self, edit: Pin) -> None:
        stop = self._stop(edit.stop)
        if edit.op == "unpin":
            self.pinned.discard(stop)
        elif stop in self._vehicle_of:
            self.pinned.add(stop)
        else:
            raise InputError(f"{self.problem.label(stop)} is on no route. Give it a vehicle, then pin it.")

    def _lock(self, edit: Lock) -> None:
        vehicle = vehicle_named(self.problem.fleet, edit.vehicle)
        self.sealed.discard(vehicle)
        self.locked.pop(vehicle, None)
        if edit.op == "lock" and edit.stops is None:
            self.sealed.add(vehicle)
        elif edit.op == "lock" and edit.stops:
            self.locked[vehicle] = min(edit.stops, len(self.routes.get(vehicle, [])))

    def _reload(self, edit: Reload) -> None:
        vehicle, index = vehicle_named(self.problem.fleet, edit.vehicle), edit.position - 1
        route, depots = self.routes.get(vehicle, []), self.problem.fleet[vehicle].reload_depots
        self._require_open(vehicle, index)
        if edit.op == "remove_reload":
            if index >= len(route) or route[index] >= self.problem.depots:
                raise InputError(f"{edit.vehicle} has no reload at position {edit.position}.")
            del route[index]
        elif not depots:
            raise InputError(f"{edit.vehicle} has no depot at which it may reload.")
        elif not 0 < index < len(route) or min(route[index - 1 : index + 1]) < self.problem.depots:
            raise InputError("A reload goes between two stops.")
        else:
            length, (before, after) = (
                leg_length(self.problem, self.problem.fleet[vehicle]),
                route[index - 1 : index + 1],
            )
            route.insert(index, min(depots, key=lambda depot: length(before, depot) + length(depot, after)))

    def _tidy(self, vehicle: int | None) -> None:
        if vehicle is not None:
            self.routes[vehicle] = tidy(self.problem, self.routes[vehicle])
            self.locked[vehicle] = min(self.locked.get(vehicle, 0), len(self.routes[vehicle]))

    def _stop(self, own_id: str) -> int:
        if (node := self._node_of.get(own_id, -1)) not in self.problem.stops:
            raise InputError(f"The plan has no stop with the id {own_id!r}.")
        return node
