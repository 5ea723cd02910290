"""The rest of the day as an ordinary problem, which any algorithm for fleets can search.

A vehicle on the road gets a depot of its own, where it is, which closes just before any goods at the real
depots are released. So only what it has aboard can be on its first trip. Its route is locked to begin with an
anchor: a stop at the same place that lasts until it is free, and carries what it takes back to a depot. Goods
on a broken vehicle, or at one of several depots, are shipments from there. A window that the goods aboard
cannot meet any more closes when their least late order gets there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.evaluation.routes import Loads, RouteEvaluator
from solvers.model.baseline import Baseline
from solvers.model.data import Shipment, frozen
from solvers.model.problem import Problem
from solvers.model.rules import Balance, Split
from solvers.model.vehicles import Vehicle, Window
from solvers.planning.identities import distinct
from solvers.planning.live.commitments import SLACK, Commitment
from solvers.planning.live.state import DayState
from solvers.planning.live.steps import Call, StepKind, stops_in
from solvers.planning.live.timing import from_time
from solvers.planning.rounds import tidy, with_own_types

_TRACE = 1e-9  # of goods, so that a stop counts as a delivery


@dataclass
class _Node:
    like: int
    """The node of the day's problem whose place it has."""
    id: str
    windows: Sequence[Window]
    call: Call | None = None
    """What visiting it means. The depot of a vehicle on the road and its anchor mean nothing."""
    deliveries: Loads | None = None
    pickup: Loads | None = None
    service: float = 0.0
    setup: float = 0.0
    release: float = -math.inf
    only: int | None = None
    """The one vehicle that may serve it."""
    order: int | None = None
    """The stop whose rules it has."""


class Rest:
    def __init__(self, state: DayState, commitments: Mapping[int, Commitment]) -> None:
        """`commitments` has every vehicle up to the last one in use."""
        self.state, self.tracker, self.day, self.commitments = (
            state,
            state.tracker,
            state.problem,
            commitments,
        )
        day = self.day
        self._open = {k: own for k, own in commitments.items() if not own.is_sealed}
        self._floor = min(map(day.earliest_start, day.fleet.kinds)) if state.now is None else state.now
        self._start = min([self._floor, *(own.position.leaves for own in self._open.values())]) - 1
        self._nodes = [
            _Node(d, day.ids[d], day.windows_of(d), Call(StepKind.RELOAD, d)) for d in range(day.depots)
        ]
        self._ahead = {k: own.timed() for k, own in self._open.items()}
        self._vehicles = {k: self._vehicle(own) for k, own in self._open.items()}
        self._depots = len(self._nodes)
        self._anchors = {
            k: self._add(self._anchor(own)) for k, own in self._open.items() if own.journey.has_left
        }
        self._node_of, self._fetch_of = dict[int, int](), dict[int, int]()
        self._shipments: list[Shipment] = []
        self._add_orders()
        for number, anchor in self._anchors.items():
            self._load(self._open[number], self._nodes[anchor])
        self.problem = self._problem()
        self._evaluator = RouteEvaluator(self.problem)
        self.baseline = self._baseline()

    def calls(self, route: Sequence[int]) -> list[Call]:
        """A route of this problem as calls of the day."""
        calls: list[Call] = []
        for node in route:
            if (call := self._nodes[node].call) and not (calls and calls[-1][:3] == call[:3]):
                calls.append(call)
        return calls

    def overstrained(self) -> Iterator[int]:
        """The vehicles that break a rule with their tied stops alone. They would leave no feasible answer."""
        for number, own in self._open.items():
            if not self._is_feasible(number, own.tied):
                yield number

    def _is_feasible(self, number: int, calls: Sequence[Call]) -> bool:
        route = self._route(number, calls)
        return not (route and self._evaluator.evaluate(route, number)[1])

    def _feasible_part(self, own: Commitment) -> list[Call]:
        """The vehicle's calls, without those that break a rule. A search may not mend that around a pin."""
        number, calls = own.journey.number, own.calls[len(own.fixed) :]
        if self._is_feasible(number, calls):
            return calls
        tied = set(stops_in(own.tied))
        left_out = [stop for stop in stops_in(calls) if stop not in tied]
        for stop in list(left_out):
            others = [other for other in left_out if other not in (stop, self.tracker.drop_of.get(stop))]
            left_out = others if self._is_feasible(number, own.without(calls, others)) else left_out
        return own.without(calls, left_out) if len(left_out) + len(tied) < len(stops_in(calls)) else own.tied

    def _add(self, node: _Node) -> int:
        self._nodes.append(node)
        return len(self._nodes) - 1

    def _place(self, own: Commitment) -> int:
        node = own.position.node
        return next((call.node for call in own.calls if call.node), 0) if node is None else node

    def _vehicle(self, own: Commitment) -> Vehicle:
        ahead, name = self._ahead[own.journey.number], own.journey.name
        vehicle = own.remainder(ahead, self._start)
        if own.journey.has_left:
            start = self._add(_Node(self._place(own), f"{name}: start", [(self._start, self._start)]))
            vehicle = replace(vehicle, start=start)
        if (end := vehicle.end) is not None and vehicle.shift[1] > self.day.due[end]:
            vehicle = replace(vehicle, end=self._add(_Node(end, f"{name}: end", [(self._start, math.inf)])))
        return vehicle

    def _anchor(self, own: Commitment) -> _Node:
        name, busy = f"{own.journey.name}: so far", own.position.leaves - self._start
        return _Node(self._place(own), name, [(self._start,) * 2], service=busy, only=own.journey.number)

    def _add_orders(self) -> None:
        state, day, tracker = self.state, self.day, self.tracker
        settled = tracker.nodes(state.marks)
        for own in self.commitments.values():
            settled.update(stops_in([*own.fixed, *own.tied] if own.is_sealed else own.fixed))
        holder = {
            lot: k for k, own in self.commitments.items() if not own.journey.is_out for lot in own.aboard
        }
        late = {s.node: s.begins + SLACK for ahead in self._ahead.values() for s in ahead if s.late}
        nodes = {stop: self._order(stop, holder, late.get(stop)) for stop in day.stops if stop not in settled}
        kept = {stop: node for stop, node in nodes.items() if node}
        for pickup, drop in tracker.drop_of.items():
            lot = tracker.needs[drop][-1][0]
            if lot not in holder and lot not in state.stock.holdings:
                is_whole = all(end in kept and not kept[end][1] for end in (pickup, drop))
                kept = (
                    kept
                    if is_whole
                    else {stop: own for stop, own in kept.items() if stop not in (pickup, drop)}
                )
            elif drop not in kept:
                kept.pop(pickup, None)
        for stop, (node, fetch) in kept.items():
            self._node_of[stop] = self._add(node)
            if fetch:
                self._fetch_of[stop] = self._add(replace(fetch, deliveries=None))
                self._shipments.append(
                    Shipment(self._fetch_of[stop], self._node_of[stop], fetch.deliveries or ())
                )
        self._shipments += [
            Shipment(self._node_of[pickup], self._node_of[drop], amounts)
            for pickup, drop, amounts in day.shipments
            if pickup in kept
        ]

    def _order(
        self, stop: int, holder: Mapping[Any, int], late: float | None
    ) -> tuple[_Node, _Node | None] | None:
        """The stop's node, and one where its goods are fetched. None if the search cannot serve it."""
        day, stock, tracker = self.day, self.state.stock, self.tracker
        *windows, (opens, closes) = day.windows_of(stop)
        windows.append((opens, max(closes, late or closes)))
        node = _Node(stop, day.ids[stop], windows, Call(StepKind.STOP, stop), order=stop)
        node.pickup = None if day.pickup is None else tuple(day.pickup[stop])
        node.service, node.setup = day.service.item(stop), 0.0 if day.setup is None else day.setup.item(stop)
        fetch, brought, fetched = None, np.zeros(day.dimensions), np.zeros(day.dimensions)
        for lot, needed in tracker.needs[stop]:
            if lot in holder:
                if node.only not in (None, holder[lot]) or holder[lot] not in self._open:
                    return None
                node.only, brought = holder[lot], brought + needed
                if not self._open[node.only].has_aboard(stop):
                    node.release = max(self._floor, tracker.release(stop))
            elif lot in stock.holdings or not lot.is_shipped:
                origin = stock.origin("\0", stop, lot, needed)
                assert origin is not None
                if not origin.vehicle and origin.depot is None:
                    node.release, brought = max(self._floor, origin.ready), brought + needed
                    continue
                own = self._fetch(stop, origin.vehicle, origin.depot, origin.ready)
                if own is None or (fetch and fetch.call != own.call):
                    return None
                fetch, fetched = own, fetched + needed
                fetch.deliveries = tuple(fetched.tolist())
        if not tracker.needs[stop]:
            ready = tracker.release(stop)
            node.windows = [(max(opens, ready), closes) for opens, closes in windows if closes >= ready]
        node.deliveries = tuple(brought.tolist())
        return (node, fetch) if node.windows else None

    def _fetch(self, stop: int, vehicle: str, depot: int | None, ready: float) -> _Node | None:
        day, wreck = self.day, self.state.stock.wrecks.get(vehicle)
        name = f"{day.ids[stop]}: goods"
        if wreck and wreck.node is not None:
            call, hours = Call(StepKind.TRANSFER, wreck.node, vehicle), [(max(ready, self._start), math.inf)]
            return _Node(wreck.node, name, hours, call, setup=self.tracker.transfer_time, order=stop)
        if depot is None or ready > day.due[depot]:
            return None
        hours, loading = (
            [(max(ready, day.ready.item(depot)), day.due.item(depot))],
            max(v.reload_time for v in day.fleet.kinds),
        )
        return _Node(depot, name, hours, Call(StepKind.RELOAD, depot), service=loading, order=stop)

    def _load(self, own: Commitment, anchor: _Node) -> None:
        """Give the anchor all that is aboard but for the tied stops. An overload counts as a full load."""
        tied = [
            self._nodes[self._node_of[s]]
            for s in stops_in(own.tied)
            if s in self._node_of and own.has_aboard(s)
        ]
        loads = np.array(own.behind[-1].loads if own.fixed else own.journey.hold.shown)
        excess = np.maximum(0, loads - own.journey.vehicle.capacity)
        for node in self._nodes[self._depots :]:
            is_spare = node.only == own.journey.number and node.order and own.has_aboard(node.order)
            if is_spare and not any(node is other for other in tied):
                node.deliveries = (_TRACE, *self.tracker.nothing[1:])
        for node in tied:
            amounts = np.array(node.deliveries)
            waived = np.minimum(excess, amounts)
            loads, excess = loads - amounts, excess - waived
            node.deliveries = tuple(np.maximum(amounts - waived, _TRACE * (amounts > 0)).tolist())
        anchor.deliveries = tuple(np.maximum(_TRACE, loads - excess).tolist())
        anchor.pickup = tuple(np.maximum(0, np.round(loads - excess, 9)).tolist())

    def _fleet(self) -> tuple[tuple[Vehicle, ...], Problem]:
        day = with_own_types(self.day, max(self.commitments)) if self.commitments else self.day
        later = [from_time(vehicle, self._floor) for vehicle in day.fleet.kinds]
        return tuple(self._vehicles.get(index, vehicle) for index, vehicle in enumerate(later)), day

    def _problem(self) -> Problem:
        (vehicles, day), nodes = self._fleet(), self._nodes
        rows, nothing = [node.like for node in nodes], self.tracker.nothing
        orders = {index: node.order for index, node in enumerate(nodes) if node.order is not None}
        stops = {index: stop for stop, index in self._node_of.items()}
        tied = {stop for own in self._open.values() for stop in stops_in(own.tied)}

        def column(values: Any, of: Mapping[int, int], dtype: type = np.float64) -> Any:
            own = [values[of[n]] if n in of else 0 for n in range(len(nodes))] if values is not None else ()
            return frozen(own, dtype) if any(own) else None

        anyone, allowed = frozenset(range(len(vehicles))), dict[int, frozenset[int]]()
        for index, node in enumerate(nodes):
            if node.order in day.allowed and node.order not in tied:
                allowed[index] = day.allowed[node.order or 0]
            if node.only is not None:
                allowed[index] = allowed.get(index, anyone) & {node.only}
        free = {index: stop for index, stop in orders.items() if stop not in tied}
        place = np.arange(day.size) if day.place is None else day.place
        at_work = sum(bool(own.is_sealed and own.journey.outlook.route) for own in self.commitments.values())
        limit, pickup = day.rules.max_vehicles, frozen([node.pickup or nothing for node in nodes])
        edges = ([self._node_of.get(end) for end in edge] for edge in day.fixed_edges)
        return replace(
            day,
            ids=tuple(distinct([node.id for node in nodes])),
            names=("",) * len(nodes),
            extras={},
            source_terms={},
            may_split={},
            parts={},
            depots=self._depots,
            vehicles=vehicles,
            coords=None if day.coords is None else frozen(day.coords[rows]),
            place=frozen(place[rows], np.int64) if day.matrices else None,
            deliveries=frozen([node.deliveries or nothing for node in nodes]),
            pickup=pickup if pickup.any() else None,
            service=frozen([node.service for node in nodes]),
            setup=column([node.setup for node in nodes], {index: index for index in orders}),
            service_per_type={
                n: day.service_per_type[s] for n, s in stops.items() if s in day.service_per_type
            },
            setup_per_type={n: day.setup_per_type[s] for n, s in stops.items() if s in day.setup_per_type},
            ready=frozen([node.windows[0][0] for node in nodes]),
            due=frozen([node.windows[-1][1] for node in nodes]),
            windows={n: tuple(node.windows) for n, node in enumerate(nodes) if len(node.windows) > 1},
            release=frozen([max(node.release, self._start) for node in nodes]),
            optional=column(day.optional, free, np.bool_),
            prize=column(day.prize, stops),
            priority=column(day.priority, stops),
            skills={index: day.skills[stop] for index, stop in free.items() if stop in day.skills},
            allowed=allowed,
            shipments=tuple(self._shipments),
            fixed_edges=tuple((one, other) for one, other in edges if one and other),
            baseline=None,
            rules=replace(
                day.rules,
                split=Split.NEVER,
                max_duration=math.inf,
                max_vehicles=limit and max(1, limit - at_work, len(self._anchors)),
                balance=Balance.NONE if self._anchors else day.rules.balance,
            ),
        )

    def _route(self, number: int, calls: Sequence[Call]) -> tuple[int, ...]:
        route = [self._anchors[number]] if number in self._anchors else []
        depots = self._vehicles[number].reload_depots
        for call in calls:
            if call.kind is StepKind.STOP:
                route += [self._node_of[call.node or 0]] if call.node in self._node_of else []
                continue
            route += [call.node or 0] * (call.kind is StepKind.RELOAD and call.node in depots)
            stops = (
                self.tracker.node_of[order] for order in dict.fromkeys(lot.order for lot, _ in call.goods)
            )
            route += [self._fetch_of[stop] for stop in stops if stop in self._fetch_of]
        served = set(route)
        halves = {end for pair in self._shipments if not served.issuperset(pair[:2]) for end in pair[:2]}
        return tuple(tidy(self.problem, (node for node in route if node not in halves)))

    def _baseline(self) -> Baseline:
        routes, pinned, locked = [], set[int](), dict.fromkeys(self._anchors, 1)
        for number, own in self.commitments.items():
            routes.append(() if own.is_sealed else self._route(number, self._feasible_part(own)))
            pinned.update(set(routes[-1]).intersection(self._node_of.get(s) for s in stops_in(own.tied)))
            if not (own.is_sealed or own.journey.has_left) and own.locked:
                last = self._node_of.get(own.calls[own.locked - 1].node or 0)
                locked[number] = routes[-1].index(last) + 1 if last in routes[-1] else 0
        sealed = frozenset(self.commitments.keys() - self._open.keys())
        return Baseline(routes=tuple(routes), pinned=frozenset(pinned), locked=locked, sealed=sealed)
