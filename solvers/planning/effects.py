"""The differences between two plans."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.model.problem import Problem
from solvers.planning.live.state import DayState
from solvers.planning.live.steps import stops_in
from solvers.planning.orders import Order, orders_of

NOTICEABLE_MINUTES = 10


class Transfer(NamedTuple):
    id: str
    label: str
    vehicle: str | None
    """The vehicle that the stop comes from or goes to."""
    is_listed: bool
    """Whether both problems have the order: False if it is new or cancelled."""


@dataclass
class Affected:
    vehicle: str
    gains: list[Transfer] = field(default_factory=list)
    loses: list[Transfer] = field(default_factory=list)
    """`gains` and `loses` are grouped by the other vehicle."""
    reordered: bool = False
    """Whether the stops that the vehicle keeps come in another order."""
    changed: list[str] = field(default_factory=list)
    """The stops that the vehicle keeps, but whose orders were changed."""
    retimed: int = 0
    """How many stops the vehicle keeps, but serves noticeably earlier or later."""
    end_before: float | None = None
    end_after: float | None = None


class Impact(NamedTuple):
    affected: list[Affected]
    unaffected: int
    """Vehicles in use whose day stays as it was."""
    kept: int
    switched: int
    """`kept` and `switched` count the stops that both plans serve."""


class OrderChanges(NamedTuple):
    """The orders that differ between two problems, each by its label."""

    added: list[str]
    cancelled: list[str]
    changed: dict[str, list[str]]
    """The fields of `Order` that differ, for each changed order."""


def order_changes(old: Problem, new: Problem, visited: Collection[str] = ()) -> OrderChanges:
    """The added, cancelled and changed orders. A visited order no longer counts as changed."""
    before, after = orders_of(old), orders_of(new)
    changed = {
        new.label(node): fields
        for node, own_id in enumerate(new.ids)
        if own_id in before
        and own_id not in visited
        and (fields := _differing(before[own_id], after[own_id]))
    }
    kept = {*after, *map(new.order_id, after)}  # an order that has just been cut is not cancelled
    return OrderChanges(
        added=[new.label(stop) for stop in new.stops if new.ids[stop] not in before],
        cancelled=[old.label(stop) for stop in old.stops if old.ids[stop] not in kept],
        changed=changed,
    )


def _differing(one: Order, other: Order) -> list[str]:
    return [name for name, value in vars(one).items() if value != vars(other)[name]]


class _Call(NamedTuple):
    vehicle: str
    label: str
    start: float


def impact(before: DayState, after: DayState) -> Impact:
    """The vehicles whose day differs between two plans, so whose drivers have to be told."""
    was, now, old, new, visited = _calls(before), _calls(after), before.problem, after.problem, after.marks
    ends: list[dict[str, float | None]]
    ends = [{s.problem.fleet.name(r.vehicle): r.end for r in s.solution.routes} for s in (before, after)]
    for name in {call.vehicle for call in was.values()} - ends[0].keys() - ends[1].keys():
        ends[0][name] = None
    rows = {
        name: Affected(name, end_before=ends[0].get(name), end_after=ends[1].get(name))
        for name in ends[0] | ends[1]
    }
    old_ids, new_ids = set(old.ids), set(new.ids)
    changed = {} if old is new else order_changes(old, new, visited).changed
    for own_id, call in was.items():
        if own_id not in now or now[own_id].vehicle != call.vehicle:
            heir = now[own_id].vehicle if own_id in now else None
            rows[call.vehicle].loses.append(Transfer(own_id, call.label, heir, own_id in new_ids))
    rank, reached = {own_id: index for index, own_id in enumerate(was)}, dict.fromkeys(rows, -1)
    kept = 0
    for own_id, call in now.items():
        row, earlier = rows[call.vehicle], was.get(own_id)
        if earlier is None or earlier.vehicle != call.vehicle:
            origin = earlier.vehicle if earlier else None
            row.gains.append(Transfer(own_id, call.label, origin, own_id in old_ids))
            continue
        kept += 1
        row.reordered |= rank[own_id] < reached[call.vehicle]
        reached[call.vehicle] = rank[own_id]
        row.retimed += new.clock_times and abs(call.start - earlier.start) >= NOTICEABLE_MINUTES
        if call.label in changed:
            row.changed.append(call.label)
    for row in rows.values():
        for transfers in (row.gains, row.loses):
            transfers.sort(key=lambda transfer: transfer.vehicle or "")
    affected = [r for r in rows.values() if r.gains or r.loses or r.reordered or r.changed or r.retimed]
    return Impact(affected, len(rows) - len(affected), kept, len(was.keys() & now.keys()) - kept)


def _calls(state: DayState) -> dict[str, _Call]:
    """The stops in their order. Those left on the route of a vehicle that is out of service count as its."""
    problem, node_of = state.problem, state.tracker.node_of
    calls = {
        own_id: _Call(journey.name, problem.label(node_of[own_id]), step.begins)
        for own_id, (journey, step) in state.stops.items()
    }
    for journey in (journey for journey in state.journeys.values() if journey.is_out):
        for stop in stops_in(journey.past.ahead):
            calls[problem.ids[stop]] = _Call(journey.name, problem.label(stop), math.nan)
    return calls
