"""Drivers in a town whose traffic and times at stops are known. It imports nothing of the product's."""

import datetime as dt
import math
import random
from dataclasses import dataclass, field

MONDAY = dt.date(2026, 9, 7)
WORKDAYS = range(5)
RUSH = [(WORKDAYS, 420, 540, 1.6), (WORKDAYS, 960, 1080, 1.3)]
SPEED, CYCLING = 0.5, 0.6  # km a minute on empty roads; a bicycle's share of that


@dataclass
class Shop:
    number: int
    position: tuple
    stay: float
    opens: float


@dataclass
class Mark:
    order: str
    kind: str  # done, failed or undone
    at: float
    by: str = "driver"  # or the planner, who gives no time


@dataclass
class Tour:
    name: str
    is_bicycle: bool
    start: float
    orders: list = field(default_factory=list)  # (number, shop) each, or None for a reload
    marks: list = field(default_factory=list)
    outage: tuple | None = None


@dataclass
class Town:
    seed: int = 0
    periods: list = field(default_factory=lambda: RUSH)
    vans: int = 5
    stops: int = 20  # of each van's day
    radius: float = 14.0
    bicycles: int = 0
    sloppy: float = 1.0
    """Scales how often drivers mark badly, fail, break down and stop for coffee."""
    fixed_rounds: bool = False
    """Whether every day has the same stops in the same order."""
    busy_mornings: float = 0.0
    """The minutes that every stop takes longer before ten."""
    breakfast: float = math.inf
    """When every driver takes 15 minutes off, unplanned."""

    def __post_init__(self):
        self.rng = rng = random.Random(self.seed)
        self.shops = []
        for number in range(self.vans * self.stops * (1 if self.fixed_rounds else 2)):
            angle, far = rng.uniform(0, math.tau), self.radius * math.sqrt(rng.random())
            stay = rng.uniform(25, 45) if rng.random() < 0.04 else rng.lognormvariate(math.log(9), 0.45)
            opens = rng.choice([480, 540, 600, 780]) if rng.random() < 0.1 else 0
            self.shops.append(Shop(number, (far * math.cos(angle), far * math.sin(angle)), stay, opens))

    def factor(self, weekday, time):
        own = (f for weekdays, start, end, f in self.periods if weekday in weekdays and start <= time < end)
        return next(own, 1.0)

    def days(self, count, weekdays=WORKDAYS):
        dates = (MONDAY + dt.timedelta(n) for n in range(7 * count))
        return {date: self.day(date) for date in [d for d in dates if d.weekday() in weekdays][:count]}

    def day(self, date):
        rng = self.rng
        shops = self.shops if self.fixed_rounds else rng.sample(self.shops, self.vans * self.stops)
        shops = sorted(shops, key=lambda shop: math.atan2(*shop.position))
        weather, tours = rng.lognormvariate(0, 0.06), []
        for van in range(self.vans):
            tour = Tour(f"Van {van}", van < self.bicycles, 360 + 210 * (van % 2) + 10 * (van % 3))
            planner = random.Random(van) if self.fixed_rounds else rng
            own = shops[van * self.stops :][: self.stops]
            own.sort(key=lambda shop: math.hypot(*shop.position) + planner.gauss(0, self.radius / 5))
            for turn, shop in enumerate(own):
                tour.orders += [None] * (turn == self.stops // 2 and van % 3 == 0)
                tour.orders += [(f"{shop.number}-{n}", shop) for n in range(rng.choice([1, 1, 1, 1, 2, 3]))]
            self._mark(tour, self._drive(tour, date.weekday(), weather))
            tours.append(tour)
        return tours

    def _happens(self, chance):
        return self.rng.random() < chance * self.sloppy

    def _about(self, spread):
        return self.rng.lognormvariate(-(spread**2) / 2, spread)

    def _drive(self, tour, weekday, weather):
        """The visits as they are made: their orders, their outcome and when they are left."""
        rng, calls = self.rng, []
        for entry in tour.orders:
            if entry and calls and calls[-1][0] is entry[1]:
                calls[-1][1].append(entry[0])
            else:
                calls.append((entry[1], [entry[0]]) if entry else (None, []))
        for n in range(len(calls) - 1):
            if calls[n][0] and calls[n + 1][0] and self._happens(0.02):
                calls[n : n + 2] = calls[n + 1], calls[n]
        clock, place, visits = tour.start + rng.uniform(0, 20), (0, 0), []
        lunch, driver = rng.uniform(690, 800), self._about(0.05)
        breakfast = self.breakfast if clock < self.breakfast else math.inf
        for shop, orders in calls:
            target = shop.position if shop else (0, 0)
            ahead, place = math.dist(place, target) / SPEED * driver * self._about(0.15), target
            while ahead > 1e-9:
                pace = 1 / CYCLING if tour.is_bicycle else weather * self.factor(weekday, clock)
                driven = min(ahead, (math.floor(clock / 5 + 1e-9) * 5 + 5 - clock) / pace)
                clock, ahead = clock + driven * pace, ahead - driven
            if clock > breakfast:
                clock, breakfast = clock + 15, math.inf
            if clock > lunch:
                clock, lunch = clock + rng.uniform(25, 45), math.inf
            if self._happens(0.02):
                clock += rng.uniform(8, 15)
            if not tour.outage and self._happens(0.003):
                tour.outage = clock, (clock := clock + rng.uniform(30, 120))
            if shop is None:
                clock += rng.uniform(10, 30)
                continue
            has_failed = self._happens(0.03)
            stay = shop.stay * self._about(0.25) + self.busy_mornings * (clock < 600)
            clock = max(clock, shop.opens) + (rng.uniform(1, 4) if has_failed else stay)
            visits.append((orders, "failed" if has_failed else "done", clock))
        return visits

    def _mark(self, tour, visits):
        rng, end = self.rng, visits[-1][2]
        habit = "evening" if self._happens(0.06) else "planner" if self._happens(0.04) else "on the spot"
        for turn, (orders, kind, left) in enumerate(visits):
            at, by = left + rng.uniform(-0.3, 0.3), "driver"
            if habit == "evening":
                at = end + 90 + 0.1 * turn
            elif habit == "planner" or self._happens(0.02):
                at, by = left + rng.uniform(0, 60), "planner"
            elif self._happens(0.03):
                continue
            elif self._happens(0.05):  # with a later stop
                at = visits[min(turn + rng.randint(1, 3), len(visits) - 1)][2] + rng.uniform(-0.2, 0.2)
            elif self._happens(0.04):  # at some red light
                at += rng.uniform(2, 10) if rng.random() < 0.6 else rng.uniform(30, 200)
            elif self._happens(0.02):
                tour.marks += [Mark(orders[0], "done", at - 30), Mark(orders[0], "undone", at - 29)]
            tour.marks += [Mark(order, kind, at, by) for order in orders]
        tour.marks.sort(key=lambda mark: mark.at)
