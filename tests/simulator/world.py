"""The physical side of a day: a clock, vans on a plane, and the place of every order's goods.

It follows docs/planning.md and imports nothing of the product. Orders and steps are the API's plain data.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

NOTHING = (0, 0)
EXACT = 1e-4
TRANSFER_MINUTES = 10
BREAK_MINUTES, BREAK_WINDOW = 30, (690, 780)


class Fault(AssertionError):
    """The product has said something that is untrue, or cannot be done."""


def require(is_so, what, *details):
    if not is_so:
        raise Fault(f"{what}: {' '.join(map(str, details))}")


def total(*amounts):
    return tuple(map(sum, zip(NOTHING, *amounts, strict=True)))


def covers(amount, needed):
    return all(a + EXACT >= b for a, b in zip(amount, needed, strict=True))


def need_of(order):
    return total(order.get("demand", NOTHING), order.get("shipped", NOTHING))


def opening(order, arrival):
    """When service can begin. After the last window, that is at once."""
    return next((max(arrival, a) for a, b in order.get("windows", ()) if arrival <= b + EXACT), arrival)


class Step(NamedTuple):
    type: str
    id: str | None
    status: str
    arrival: float
    begins: float
    departure: float
    loads: tuple
    loaded: frozenset
    unloaded: frozenset
    source: str | None

    @classmethod
    def of(cls, step):
        """A start has no arrival, and an end no departure."""
        arrival = step["departure"] if step["arrival"] is None else step["arrival"]
        begins = arrival + (step["waiting"] or 0)
        return cls(
            *(step["type"], step["id"], step["status"], arrival, begins, step["departure"] or begins),
            *(tuple(step["loads"]), frozenset(step["loaded"]), frozenset(step["unloaded"])),
            step["from_vehicle"],
        )


class Parcel(NamedTuple):
    """An order's goods, once they have been on a van. Until then, every depot can supply a delivery."""

    amount: tuple
    holder: str
    """A van's name or a depot's id."""


@dataclass
class Goods:
    parcels: dict = field(default_factory=dict)
    returns: dict = field(default_factory=dict)
    """For each van, what it has collected or could not hand over."""

    def copy(self):
        return Goods(dict(self.parcels), dict(self.returns))

    def holder(self, order):
        return self.parcels[order].holder if order in self.parcels else None

    def aboard(self, van):
        return [order for order, parcel in self.parcels.items() if parcel.holder == van]

    def load(self, van):
        return total(self.returns.get(van, NOTHING), *(self.parcels[o].amount for o in self.aboard(van)))

    def take_back(self, van, amount):
        self.returns[van] = total(self.returns.get(van, NOTHING), amount)


@dataclass
class Van:
    name: str
    start: str
    end: str | None
    capacity: tuple
    shift: tuple
    speed: float
    skills: tuple
    has_break: bool
    reload_depots: tuple
    reload_time: float
    max_reloads: int | None
    max_stops: int | None
    max_distance: float
    max_duration: float
    is_bicycle: bool = False

    position: tuple = ()
    place: str = ""
    """The last place that it called at, or where it broke down."""
    is_broken: bool = False
    broke_down_at: str | None = None
    has_rested: bool = False
    held_until: float = 0.0
    """It stands still until then: loading, resting or stuck in traffic."""
    idle_since: float = math.inf
    serving: str | None = None
    finishes: float = math.inf
    """When it will have finished with the stop that it is serving."""
    odometer: float = 0.0
    """The distance from call to call."""
    is_odometer_known: bool = True
    """False after a call at a place that the product has since forgotten."""
    log: list = field(default_factory=list)
    """The calls that it has made."""
    ahead: list = field(default_factory=list)
    """The steps that its driver was last given."""

    @property
    def destination(self):
        return next((step.id for step in self.ahead if step.id), None)


class World:
    def __init__(self, depots, vans, orders):
        self.traffic = []
        """Periods in order, each with its start, its end and how many times as long driving takes."""
        self.depots, self.orders, self.vans = depots, orders, {van.name: van for van in vans}
        self.now, self.goods, self.outcomes = 400.0, Goods(), {}
        self.places = depots | {own_id: order["position"] for own_id, order in orders.items()}
        self.forgotten = set()
        """The stops that were cancelled or moved."""
        for van in vans:
            van.place, van.position = van.start, depots[van.start]

    def arrival(self, van, place):
        """The earliest that the van can be there."""
        way = math.dist(van.position, self.places[place])
        return self.now if way < EXACT else self.after(van, max(self.now, van.held_until), way)

    def _speeds(self, van, start):
        """The van's speed from then on, as stretches with their beginnings and ends."""
        for opens, closes, factor in () if van.is_bicycle else self.traffic:
            for end, speed in ((opens, van.speed), (closes, van.speed / factor)):
                if start < end:
                    yield start, end, speed
                    start = end
        yield start, math.inf, van.speed

    def reach(self, van, start, until):
        """How far the van gets between two times."""
        return sum(
            speed * max(0, min(end, until) - begins) for begins, end, speed in self._speeds(van, start)
        )

    def after(self, van, start, way):
        """When the van has driven that far."""
        for begins, end, speed in self._speeds(van, start):
            if way <= speed * (end - begins):
                break
            way -= speed * (end - begins)
        return begins + way / speed

    def pass_time(self, until):
        for van in self.vans.values():
            if van.log and van.destination:
                goal = self.places[van.destination]
                way, reach = (
                    math.dist(van.position, goal),
                    self.reach(van, max(self.now, van.held_until), until),
                )
                share = min(1, max(0, reach) / way) if way else 1
                van.position = tuple(a + share * (b - a) for a, b in zip(van.position, goal, strict=True))
        self.now = until

    def next_move(self, van):
        """When the van next begins or finishes something. Only at stops does a driver set the pace."""
        if not van.ahead:
            return math.inf
        if (step := van.ahead[0]).type != "stop":
            return step.begins
        if van.serving:
            return van.finishes
        return opening(self.orders[step.id], max(van.held_until, self.arrival(van, step.id)))

    def rest(self, van):
        step = van.ahead.pop(0)
        if not (van.has_rested or van.serving):
            van.has_rested, van.held_until = True, max(van.held_until, step.begins) + BREAK_MINUTES

    def call(self, van, status="done", short=NOTHING):
        """The van does its next step."""
        step = van.ahead.pop(0)
        place = self.places[step.id]
        require(math.dist(van.position, place) < 0.01, "travel", van.name, "is not yet at", step)
        if status == "done":
            self.handle(self.goods, van, step, short)
        if step.type == "stop":
            self.outcomes[step.id], van.serving = status, None
        else:
            van.held_until = step.departure
        van.odometer += math.dist(self.places[van.place], place)
        van.place, van.position, van.idle_since = step.id, place, math.inf if van.destination else self.now
        van.log.append(step._replace(status=status, departure=max(self.now, van.held_until)))

    def break_down(self, van, place):
        van.is_broken, van.ahead, van.serving, van.idle_since = True, [], None, min(van.idle_since, self.now)
        van.is_odometer_known &= place == van.place
        van.place, van.broke_down_at, van.position = place, place, self.places[place]

    def has_goods(self, goods, van, stop):
        need = need_of(self.orders[stop])
        return not any(need) or (goods.holder(stop) == van.name and covers(goods.parcels[stop].amount, need))

    def handle(self, goods, van, step, short=NOTHING):
        """Move the goods as the step says. Whatever is loaded or unloaded must be there."""
        if step.type == "stop":
            self._serve(goods, van, step.id, short)
        elif step.type == "transfer":
            wreck = self.vans[step.source]
            require(wreck.is_broken, "goods from nowhere", wreck.name, "is on its way", step)
            require(step.id == wreck.place, "goods from nowhere", wreck.name, "stands at", wreck.place, step)
            for order in step.loaded:
                require(goods.holder(order) == wreck.name, "goods from nowhere", van.name, order, step)
                goods.parcels[order] = goods.parcels[order]._replace(holder=van.name)
        else:
            require(step.id in self.depots, "goods from nowhere", "no depot", step)
            self._unload(goods, van, step.id, goods.aboard(van.name) if step.type == "end" else step.unloaded)
            for order in step.loaded:
                self._load(goods, van, step.id, order)

    def _serve(self, goods, van, stop, short):
        order = self.orders[stop]
        if goods.holder(stop) == van.name:
            given = [max(0, a - b) for a, b in zip(need_of(order), short, strict=True)]
            had = goods.parcels.pop(stop).amount
            goods.take_back(van.name, [a - b for a, b in zip(had, given, strict=True)])
        goods.take_back(van.name, order.get("pickup", NOTHING))
        for drop, other in self.orders.items():
            if other.get("picked_up_at") == stop:
                require(drop not in goods.parcels, "order doubled", drop, "is picked up twice")
                goods.parcels[drop] = Parcel(need_of(other), van.name)

    def _unload(self, goods, van, depot, orders):
        goods.returns.pop(van.name, None)
        for order in orders:
            require(goods.holder(order) == van.name, "goods from nowhere", van.name, "cannot unload", order)
            goods.parcels[order] = goods.parcels[order]._replace(holder=depot)
        for order in self.orders.keys() & goods.aboard(van.name):
            amount = tuple(map(min, goods.parcels[order].amount, need_of(self.orders[order])))
            goods.parcels[order] = Parcel(amount, van.name)

    def _load(self, goods, van, depot, order):
        is_wanted = order in self.orders and self.outcomes.get(order) != "done"
        require(is_wanted, "order doubled", van.name, "loads", order, "which is done or cancelled")
        need, parcel = need_of(self.orders[order]), goods.parcels.get(order)
        if parcel is None:
            require("shipped" not in self.orders[order], "goods from nowhere", order, "was not picked up")
        elif parcel.holder not in (depot, van.name):
            # An order that has outgrown goods which are out of reach is packed afresh.
            other = self.vans.get(parcel.holder)
            is_replaced = not covers(parcel.amount, need) and (other is None or other.is_broken)
            require(is_replaced, "goods from nowhere", van.name, "loads", order, "at", depot, parcel)
            goods.take_back(parcel.holder, parcel.amount)
        goods.parcels[order] = Parcel(need, van.name)
