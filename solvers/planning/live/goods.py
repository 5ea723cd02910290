"""Where goods are, and the calls that it takes to have them aboard in time."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from operator import add, sub
from typing import NamedTuple

from solvers.evaluation.routes import Loads
from solvers.evaluation.schedules import TOLERANCE
from solvers.planning.live.steps import AT_DEPOT, Call, Goods, Lot, StepKind
from solvers.planning.live.tracker import Tracker


class Holding(NamedTuple):
    """Goods that have been loaded today: they are aboard a vehicle, or were left at a depot."""

    amounts: Loads
    since: float
    vehicle: str = ""
    depot: int | None = None


class Wreck(NamedTuple):
    """Where a vehicle that is out of service stands, and from when until when."""

    node: int | None
    since: float
    until: float = math.inf


class Origin(NamedTuple):
    """Where goods must be fetched. With neither a vehicle nor a depot, any depot has them."""

    ready: float
    vehicle: str = ""
    depot: int | None = None


@dataclass
class Hold:
    """What one vehicle has aboard."""

    loads: Loads
    """Everything: the lots, and what was collected or refused and goes back to a depot."""
    lots: dict[Lot, Loads] = field(default_factory=dict)

    def copy(self) -> Hold:
        return Hold(self.loads, dict(self.lots))

    def load(self, goods: Goods) -> None:
        for lot, amounts in goods:
            self.remove(lot)
            self.lots[lot] = amounts
            self.loads = tuple(map(add, self.loads, amounts))

    def remove(self, lot: Lot) -> None:
        if (amounts := self.lots.pop(lot, None)) is not None:
            self.loads = tuple(map(sub, self.loads, amounts))

    def reduced(self, tracker: Tracker) -> Goods:
        """The lots that are larger than their orders now are, each cut down to its order."""
        cut = {}
        for lot, amounts in self.lots.items():
            needed = dict(tracker.needs[tracker.node_of.get(lot.order, 0)]).get(lot, amounts)
            cut[lot] = tuple(map(min, amounts, needed))
        return tuple((lot, amounts) for lot, amounts in cut.items() if amounts != self.lots[lot])

    def clear(self, tracker: Tracker, unloaded: Collection[Lot], reduced: Goods) -> None:
        """Leave these lots at a depot, with all that belongs to no order any more."""
        smaller = dict(reduced)
        kept = tuple((lot, smaller.get(lot, own)) for lot, own in self.lots.items() if lot not in unloaded)
        self.loads, self.lots = tracker.nothing, {}
        self.load(kept)

    def serve(self, tracker: Tracker, stop: int, short: Loads = ()) -> None:
        problem, short = tracker.problem, (*short, *tracker.nothing)
        for lot, needed in tracker.needs[stop]:
            if (had := self.lots.pop(lot, None)) is not None:
                given = [max(0.0, min(a, b - c)) for a, b, c in zip(had, needed, short, strict=False)]
                self.loads, short = tuple(map(sub, self.loads, given)), tracker.nothing
        if problem.pickup is not None:
            self.loads = tuple(map(add, self.loads, problem.pickup[stop].tolist()))
        if stop in tracker.drop_of:
            self.load(tracker.needs[tracker.drop_of[stop]][-1:])

    @property
    def shown(self) -> Loads:
        return tuple(max(0.0, round(load, 9)) for load in self.loads)


class Supply(NamedTuple):
    calls: list[Call]
    missing: list[tuple[int, str]]
    """The stops whose goods the vehicle cannot have, each with where they are, unless at their pickup."""


@dataclass(frozen=True)
class Stock:
    """The places of the day's goods. What is not among the holdings is at the depots, or at its pickup."""

    tracker: Tracker
    holdings: Mapping[Lot, Holding]
    wrecks: Mapping[str, Wreck]

    def origin(self, vehicle: str, stop: int, lot: Lot, needed: Loads) -> Origin | None:
        """Where the vehicle must go for these goods, or None if it has them."""
        held, release = self.holdings.get(lot), self.tracker.release(stop)
        if held is None:
            return Origin(release)
        is_enough = lot.is_shipped or all(
            a + TOLERANCE >= b for a, b in zip(held.amounts, needed, strict=False)
        )
        if held.vehicle == vehicle:
            return None if is_enough else Origin(release)
        if held.vehicle and held.vehicle not in self.wrecks:
            return Origin(math.inf, held.vehicle)
        if not is_enough:
            return Origin(release)
        if held.vehicle:
            return Origin(self.wrecks[held.vehicle].since, held.vehicle)
        return Origin(held.since, depot=held.depot if self.tracker.problem.depots > 1 else None)

    def supplied(
        self, number: int, calls: Sequence[Call], barred: Collection[str], skipped: Collection[int] = ()
    ) -> Supply:
        """The itinerary with each order loaded at the last call that can, or else at one that is added.

        The goods of the `barred` orders are not fetched from where another vehicle has taken them.
        """
        tracker, fleet = self.tracker, self.tracker.problem.fleet
        name, depots = fleet.name(number), tracker.depots_of(fleet[number])
        result: list[Call] = []
        missing, seen = [], set[int | None]()

        def latest(suits: Callable[[Call], bool]) -> int | None:
            return next((n for n in reversed(range(len(result))) if suits(result[n])), None)

        for call in calls:
            stop = call.node if call.kind is StepKind.STOP and call.node not in skipped else None
            for lot, needed in () if stop is None else tracker.needs[stop]:
                assert stop is not None
                if lot.is_shipped and lot not in self.holdings:
                    missing += [(stop, "")] * (tracker.pickup_of[stop] not in seen)
                elif (origin := self.origin(name, stop, lot, needed)) is None:
                    continue
                elif origin.vehicle and (
                    origin.ready == math.inf or self.wrecks[origin.vehicle].node is None
                ):
                    missing.append((stop, f"aboard {origin.vehicle}"))
                elif lot.order in barred and (held := self.holdings.get(lot)):
                    depot = tracker.problem.label(held.depot or 0)
                    missing.append((stop, f"aboard {held.vehicle}" if held.vehicle else f"at {depot}"))
                else:
                    if (index := latest(_supplier(origin, depots))) is None:
                        index = len(result)
                        result.append(self._fetch(number, origin, result, stop))
                    amounts = self.holdings[lot].amounts if origin.vehicle else needed
                    own = result[index]
                    result[index] = own._replace(
                        goods=(*own.goods, (lot, amounts)), ready=max(own.ready, origin.ready)
                    )
            seen.add(call.node if call.kind is StepKind.STOP else None)
            result.append(call._replace(goods=(), ready=-math.inf) if call.goods else call)
        return Supply([call for call in result if call.goods or call.kind is not StepKind.TRANSFER], missing)

    def is_as_planned(self, supply: Supply) -> bool:
        """Whether all of an itinerary's goods are still where the day began with them."""
        lots = (lot for call in supply.calls for lot, _ in call.goods)
        return not supply.missing and self.holdings.keys().isdisjoint(lots)

    def _fetch(self, number: int, origin: Origin, before: Sequence[Call], stop: int) -> Call:
        if origin.vehicle:
            return Call(StepKind.TRANSFER, self.wrecks[origin.vehicle].node, origin.vehicle)
        tracker, fleet = self.tracker, self.tracker.problem.fleet
        length, last = tracker.measures(fleet.identify(number)[0])[0], before[-1].node if before else None
        depots = tracker.depots_of(fleet[number]) if origin.depot is None else [origin.depot]
        nearest = min(depots, key=lambda d: length(d, stop) + (0 if last is None else length(last, d)))
        return Call(StepKind.RELOAD, nearest)


def _supplier(origin: Origin, depots: Collection[int]) -> Callable[[Call], bool]:
    if origin.vehicle:
        return lambda call: call.source == origin.vehicle
    if origin.depot is not None:
        return lambda call: call.kind in AT_DEPOT and call.node == origin.depot
    return lambda call: (
        call.kind is StepKind.START
        or (call.kind is StepKind.RELOAD and (call.is_listed or call.node in depots))
    )
