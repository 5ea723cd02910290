"""Holds the product's routes against the world: the past as it was, and a dry run of the rest."""

import math
from collections import Counter, defaultdict
from heapq import merge

from tests.simulator.world import (
    BREAK_MINUTES,
    BREAK_WINDOW,
    EXACT,
    TRANSFER_MINUTES,
    Step,
    covers,
    opening,
    require,
)

RULES = {
    "window": ("reaches",),
    "shift": ("after its shift ends",),
    "goods": ("does not have the goods", "without having picked up"),
    "drop": ("does not drop",),
    "load": ("; a vehicle holds",),
    "skill": ("lacks",),
    "stops": ("stops; the limit",),
    "reloads": ("reloads",),
    "distance": ("drives",),
    "duration": ("lasts",),
    "service": ("is out of service",),
}
"""The words by which a verdict names each rule."""


class Audit:
    """It raises `Fault` unless the routes are true to the world, and their verdict is honest."""

    def __init__(self, world, routes):
        self.world, self.unserved = world, {own["id"] for own in routes["unserved"]}
        self.steps = dict.fromkeys(world.vans, ()) | {
            route["vehicle_name"]: list(map(Step.of, route["steps"])) for route in routes["routes"]
        }
        self.ahead = {name: [s for s in steps if s.status == "ahead"] for name, steps in self.steps.items()}
        self.broken, self._unknown = defaultdict(set), defaultdict(set)
        """For each van, the rules that it will break, and those on which the world has no opinion."""
        self.lateness = 0.0
        self._orders(routes)
        for van in world.vans.values():
            self._past(van)
            if van.is_broken:
                require(not self.ahead[van.name], "broken van drives", van.name)
                self._unknown[van.name].add("service")
            elif self.ahead[van.name]:
                self._times(van)
                self._breaks(van)
                self._limits(van)
        self._goods()
        self._verdict(routes["violations"])

    def stops_ahead(self, name):
        return [step.id for step in self.ahead[name] if step.type == "stop"]

    def _orders(self, routes):
        world = self.world
        stops = [step for steps in self.steps.values() for step in steps if step.type == "stop"]
        listed = Counter([*(step.id for step in stops), *(own["id"] for own in routes["unserved"])])
        require(not (lost := world.orders.keys() - listed.keys()), "order lost", lost)
        require(not (doubled := listed - Counter(world.orders.keys())), "order doubled", doubled)
        outcomes = {step.id: step.status for step in stops if step.status != "ahead"}
        require(outcomes == world.outcomes, "past rewritten", outcomes, "are really", world.outcomes)
        wrecks = [van.name for van in world.vans.values() if van.is_broken]
        stranded = {order for order in self.unserved if world.goods.holder(order) in wrecks}
        require(set(routes["stranded"]) == stranded, "stranded", routes["stranded"], "are really", stranded)

    def _past(self, van):
        for step in (step for step in self.steps[van.name] if step.status == "done" and step.type != "stop"):
            require(step.departure < self.world.now + EXACT, "done too soon", van.name, step)
        past = [step for step in self.steps[van.name] if step.status != "ahead" and step.id]
        require(len(past) == len(van.log), "past rewritten", van.name, past, "was really", van.log)
        for told, made in zip(past, van.log, strict=True):
            is_same = told.id == made.id or made.id in self.world.forgotten
            is_same &= (told.status.replace("under_way", "done"), told.loaded) == (made.status, made.loaded)
            is_same &= made.type != "stop" or abs(told.departure - made.departure) < EXACT
            require(is_same, "past rewritten", van.name, told, "was really", made)

    def _times(self, van):
        world, before, free, lost = self.world, None, None, 0.0  # the distance that breaks cost
        for step in self.ahead[van.name]:
            require(step.arrival > world.now - EXACT or not step.id, "step in the past", van.name, step)
            require(step.begins > world.now - EXACT, "step in the past", van.name, step)
            if step.type == "break":
                lost += world.reach(van, step.begins, step.begins + BREAK_MINUTES)
                continue
            if before is None:
                earliest = world.arrival(van, step.id) if van.log else van.shift[0]
                require(van.log or (step.type, step.id) == ("start", van.start), "travel", van.name, step)
            else:
                earliest = world.after(
                    van, free, lost + math.dist(world.places[before], world.places[step.id])
                )
            require(step.begins > earliest - EXACT, "travel", van.name, "needs until", earliest, "for", step)
            # The first stop may be half served, and then shows neither its beginning nor its whole service.
            is_begun = before is None and step.type == "stop" and step.begins < world.now + EXACT
            stay = 0 if is_begun else self._stay(van, step, before or van.place)
            require(step.departure > step.begins + stay - EXACT, "stay", van.name, "needs", stay, "for", step)
            if step.type == "stop":
                self._window(van, step, is_begun)
            before, free, lost = step.id, step.departure, 0.0
        require(before == van.end or van.end is None, "travel", van.name, "does not end at", van.end)

    def _stay(self, van, step, before):
        if step.type == "stop":
            return self.world.orders[step.id]["service"]
        if step.type == "transfer":
            is_there = (
                self.world.places[before] == self.world.places[step.id] or before in self.world.forgotten
            )
            return 0 if is_there else TRANSFER_MINUTES
        return van.reload_time if step.type == "reload" and step.loaded else 0

    def _window(self, van, step, is_begun):
        order = self.world.orders[step.id]
        if not set(order.get("skills", ())) <= set(van.skills):
            self.broken[van.name].add("skill")
        is_open = is_begun or opening(order, step.begins) < step.begins + EXACT
        require(is_open, "stay", van.name, "is to serve before the window opens", step)
        if order.get("windows") and (late := step.begins - order["windows"][-1][1]) > EXACT:
            (self._unknown if is_begun else self.broken)[van.name].add("window")
            self.lateness += 0 if is_begun else late

    def _breaks(self, van):
        steps, (opens, closes) = self.steps[van.name], BREAK_WINDOW
        breaks = [step for step in steps if step.type == "break"]
        require(len(breaks) <= van.has_break, "break", van.name, "has too many", breaks)
        for step in (step for step in breaks if step.status == "ahead"):
            require(opens - EXACT < step.begins < closes + EXACT, "break", van.name, "is out of hours", step)
        if van.has_break and max(self.world.now, steps[0].departure, van.held_until) < opens:
            require(breaks or steps[-1].departure < closes + EXACT, "break", van.name, "gets none")

    def _limits(self, van):
        """Only stops ahead can pass a limit: a van that is on its way home breaks none."""
        world, ahead, steps = self.world, self.ahead[van.name], self.steps[van.name]
        if not self.stops_ahead(van.name):
            return
        calls = [step for step in steps if step.id]
        places = [world.places[place] for place in (van.place, *(step.id for step in ahead if step.id))]
        used = {
            "shift": (calls[-1].departure, van.shift[1]),
            "duration": (calls[-1].departure - calls[0].departure, van.max_duration),
            "distance": (van.odometer + sum(map(math.dist, places, places[1:])), van.max_distance),
            "stops": (sum(step.type == "stop" for step in steps), van.max_stops),
        }
        self.broken[van.name] |= {r for r, (own, most) in used.items() if most and own > most + EXACT}
        if not van.is_odometer_known:
            self._unknown[van.name].add("distance")
        if van.max_reloads is not None:
            # A call that only unloads counts if the plan lists it, which the steps do not say.
            reloads = [step for step in steps if step.type == "reload"]
            loadings = [step for step in reloads if step.loaded]
            if len(loadings) > van.max_reloads and loadings[-1].status == "ahead":
                self.broken[van.name].add("reloads")
            elif len(reloads) > van.max_reloads:
                self._unknown[van.name].add("reloads")

    def _goods(self):
        world, goods = self.world, self.world.goods.copy()
        calls = ([(step, name) for step in steps if step.id] for name, steps in self.ahead.items())
        for step, name in merge(*calls, key=lambda call: call[0].begins):
            van, before = world.vans[name], goods.load(name)
            if step.type == "stop" and not world.has_goods(goods, van, step.id):
                self.broken[name].add("goods")
            world.handle(goods, van, step)
            if step.type == "end":
                continue
            load = goods.load(name)
            require(covers(load, step.loads) and covers(step.loads, load), "load", name, "has", load, step)
            if not covers(map(max, before, van.capacity), load):
                self.broken[name].add("load")
        for drop, order in world.orders.items():
            for name in self.ahead:
                if order.get("picked_up_at") in (stops := self.stops_ahead(name)) and drop not in stops:
                    self.broken[name].add("drop")

    def _verdict(self, violations):
        told = defaultdict(set)
        for violation in violations:
            name = next((name for name in self.world.vans if violation.startswith(name)), None)
            rule = next((rule for rule, words in RULES.items() if any(w in violation for w in words)), None)
            require(name and rule, "verdict", "is not understood", violation)
            told[name].add(rule)
        for name in self.world.vans:
            differing = (told[name] ^ self.broken[name]) - self._unknown[name]
            require(not differing, "verdict", differing, name, "breaks", self.broken[name], violations)
        self.told = told


def compare(before, after):
    """A new version leaves the past alone. It may only add a break that a van was standing still for."""
    for name, van in after.world.vans.items():
        had, has = (
            [s for s in own.steps[name] if s.status != "ahead" and not s.id] for own in (before, after)
        )
        is_true = not has or had or van.has_rested or has[0].begins > van.idle_since - EXACT
        require(is_true, "step in the past", name, "never took", has)
        require(has or not (had and van.has_rested), "past rewritten", name, "took", had)


def judge_replan(before, after, changed):
    """A re-plan breaks no rule that it could keep, and is no worse than carrying on."""
    world = after.world
    for name, van in world.vans.items():
        avoidable = after.told[name] & {"goods", "drop", "service"}
        avoidable |= (after.told[name] & {"load", "skill"}) - before.told[name]
        require(not avoidable, "re-plan breaks", avoidable, name)
        if van.is_broken:
            continue
        if not before.told[name] and not changed & set(before.stops_ahead(name)):
            dropped = after.unserved.intersection(before.stops_ahead(name))
            require(not dropped, "re-plan worse", name, "would have served", dropped)
        left = after.unserved.intersection(before.stops_ahead(name), world.goods.aboard(name))
        carried = [stop for stop in left if world.has_goods(world.goods, van, stop)]
        require(not carried or before.told[name] & {"load"}, "re-plan worse", name, "takes home", carried)
    orphans = [stop for name, van in world.vans.items() if van.is_broken for stop in before.stops_ahead(name)]
    is_same_work = not changed and not orphans and after.unserved == before.unserved
    if is_same_work and not any(before.told.values()):
        require(not any(after.told.values()), "re-plan worse", "it breaks", after.told)
