"""A seeded day: drivers do as they are told, slowly and fallibly, while a planner keeps changing the plan."""

import math
import random
from collections import Counter
from contextlib import suppress
from itertools import batched

from tests.simulator.audit import Audit, compare, judge_replan
from tests.simulator.world import NOTHING, Van, World, need_of, require

TICK = 0.001  # from doing something to looking at the routes


class RefusedError(Exception):
    """The product has declined an edit or a proposal, and changed nothing."""


def random_world(rng):
    depots = {name: _position(rng) for name in ["W", "X"][: rng.choice([1, 1, 2])]}
    vans = []
    for number in range(rng.randint(2, 4)):
        start = rng.choice(list(depots))
        vans.append(
            Van(
                name=f"Van {'ABCD'[number]}",
                start=start,
                end=rng.choice([start, start, rng.choice(list(depots)), None]),
                capacity=(rng.choice([8, 14]), rng.choice([6, 12])),
                shift=(rng.choice([480, 480, 600]), rng.choice([900, 1200])),
                speed=rng.choice([1, 1, 0.8]),
                skills=("cold",) * (number % 2 == 0),
                has_break=rng.random() < 0.4,
                reload_depots=rng.choice([(), (start,), tuple(depots)]),
                reload_time=rng.choice([0, 15]),
                max_reloads=rng.choice([None, None, 1]),
                max_stops=rng.choice([None, None, 7]),
                max_distance=rng.choice([math.inf, math.inf, 200]),
                max_duration=rng.choice([math.inf, math.inf, 420]),
            )
        )
    orders, count = {}, rng.randint(7, 13)
    while len(orders) < count:
        orders |= _random_orders(rng, f"o{len(orders)}", 480 + 60 * rng.randint(0, 5))
    return World(depots, vans, orders)


def add_traffic(world, rng):
    """Up to four periods in the working day, and perhaps a bicycle, which they do not slow."""
    edges = sorted(rng.sample(range(450, 1050, 15), 2 * rng.randint(1, 4)))
    world.traffic = [(*hours, rng.choice([0.7, 1.3, 1.6, 2.5])) for hours in batched(edges, 2)]
    rng.choice(list(world.vans.values())).is_bicycle = rng.random() < 0.3


def _position(rng):
    return rng.uniform(0, 40), rng.uniform(0, 40)


def _amount(rng):
    return [rng.randint(1, 4), rng.randint(0, 3)]


def _windows(rng, opens):
    return rng.choice([[], [], [[opens, opens + 120]], [[opens, opens + 45], [opens + 150, opens + 210]]])


def _random_orders(rng, own_id, opens):
    """A delivery, a collection, both in one, or the two ends of a shipment."""
    order = {"position": _position(rng), "service": rng.choice([5, 10, 20]), "windows": _windows(rng, opens)}
    kind = rng.choice([["demand"]] * 6 + [["pickup"], ["demand", "pickup"], []])
    if kind:
        return {
            own_id: order | {key: _amount(rng) for key in kind} | {"skills": ["cold"] * (rng.random() < 0.1)}
        }
    drop = {"position": _position(rng), "service": 10, "picked_up_at": own_id, "shipped": _amount(rng)}
    return {own_id: order, f"{own_id}d": drop}


def _forgets(change):
    return change["op"] == "cancel" or (change["op"] == "change" and "position" in change["order"])


class Day:
    """`office` makes the calls to the product, given the world in the morning."""

    def __init__(self, seed, office, *, has_traffic=False):
        self.rng = random.Random(seed)
        self.world = random_world(self.rng)
        if has_traffic:
            add_traffic(self.world, random.Random(f"traffic {seed}"))
        self.office, self.tally = office(self.world), Counter()
        self._agenda = [(self.rng.uniform(450, 900), self._incident) for _ in range(7)]
        self._is_deciding = False

    def play(self):
        """Drive the day to its end, and return how often each thing happened."""
        world = self.world
        self._look()
        while True:
            van = min(world.vans.values(), key=world.next_move)
            time, act = min(self._agenda, key=lambda entry: entry[0], default=(math.inf, None))
            if min(time, world.next_move(van)) == math.inf:
                break
            if time < world.next_move(van):
                is_early = self._drive(time)
                self._look()
                if not is_early:
                    self._agenda.remove((time, act))
                    act()
            elif self._drive(world.next_move(van)):
                self._look()
        self._drive(world.now + 1)
        self._look()
        left = world.orders.keys() - world.outcomes.keys()
        require(left == self.audit.unserved, "order lost", left, "at the end of the day")
        return self.tally

    def _look(self):
        """Check the routes as they stand, and give each driver theirs."""
        world = self.world
        self.audit = Audit(world, self.office.routes(world.now))
        self.tally["audits"] += 1
        for van in world.vans.values():
            van.ahead = list(self.audit.ahead[van.name])
            if van.serving != van.destination:
                van.serving = None
            if not van.destination:
                van.idle_since = min(van.idle_since, world.now)

    def _drive(self, until):
        """Do what is due by then. It ends early, and returns True, once a driver needs their page again."""
        world, needs_page = self.world, False
        until = max(until, world.now) + TICK
        while world.next_move(van := min(world.vans.values(), key=world.next_move)) < until:
            world.pass_time(max(world.now, world.next_move(van)))
            step = van.ahead[0]
            if step.type == "break":
                world.rest(van)
            elif step.type != "stop":
                world.call(van)
                if step.type == "start" and van.has_break:  # only now is the break's place settled
                    van.ahead = [own for own in van.ahead if own.id]
                    until, needs_page = min(until, world.now + TICK), True
            elif not van.serving:
                overrun = self.rng.choice([0, 0, 0, -2, 3, 15, 50]) + self.rng.random()
                van.serving, van.finishes = step.id, world.now + world.orders[step.id]["service"] + overrun
                continue
            else:
                self._mark(van, step.id)
                return True
            self.tally[step.type] += 1
        world.pass_time(until)
        return needs_page

    def _mark(self, van, stop):
        world, rng = self.world, self.rng
        status = "done" if world.has_goods(world.goods, van, stop) and rng.random() < 0.85 else "failed"
        is_short = status == "done" and any(need_of(world.orders[stop])) and rng.random() < 0.1
        short = (1, 0) if is_short else NOTHING
        world.call(van, status, short)
        self.office.mark(van.name, stop, status, world.now, short)
        self.tally[status] += 1

    def _incident(self):
        if not self._is_deciding:
            self.rng.choice([self._delay, self._breakdown, self._edit, self._replan, self._replan])()

    def _delay(self):
        world = self.world
        if vans := [van for van in world.vans.values() if van.destination]:
            van, minutes = self.rng.choice(vans), self.rng.choice([10, 40, 90])
            if van.serving:
                van.finishes += minutes
            else:
                van.held_until = max(world.now, van.held_until) + minutes
            self.office.delay(van.name, minutes, world.now)
            self.tally["delay"] += 1
            self._look()

    def _van_to_switch(self):
        """A van that breaks down or is put back. Most are in the middle of their work."""
        vans = list(self.world.vans.values())
        return self.rng.choices(vans, [1 + 8 * van.is_broken + len(van.ahead) for van in vans])[0]

    def _switch(self, van, place=None):
        self.tally["put back" if van.is_broken else "breakdown"] += 1
        if van.is_broken:
            van.is_broken = False
        else:
            self.world.break_down(van, place or van.place)

    def _breakdown(self):
        """A van limps on to where it was going, or back to where it last was."""
        van = self._van_to_switch()
        if any(step.source == van.name for other in self.world.vans.values() for step in other.ahead):
            self._replan(van)  # the vans that are on their way to it need new routes
            return
        place = van.destination if van.log and self.rng.random() < 0.5 else None
        if van.place in self.world.forgotten and not van.is_broken:
            place = van.destination or van.start
        self._switch(van, place)
        self.office.breakdown(van.name, van.is_broken, place, self.world.now)
        self._look()
        if self.rng.random() < 0.7:
            self._replan()

    def _edit(self):
        world, rng, before = self.world, self.rng, self.audit
        if not (stops := [stop for stop in world.orders if stop not in world.outcomes]):
            return
        stop, name = rng.choice(stops), rng.choice([*world.vans, None])
        move = {
            "op": "move",
            "stop": stop,
            "vehicle": name,
            "position": rng.choice([None, rng.randint(1, 8)]),
        }
        with suppress(RefusedError):
            self.office.edit([move], world.now)
            self.tally["edit"] += 1
        self._look()
        compare(before, self.audit)

    def _replan(self, van=None):
        """`van` is taken out or put back by the re-plan."""
        world, rng, before = self.world, self.rng, self.audit
        van = van or (self._van_to_switch() if rng.random() < 0.15 else None)
        changes, wait = [], 0 if van else rng.choice([0, 0, 4])
        if van and (van.is_broken or van.place not in world.forgotten):
            changes.append({"op": "put_back" if van.is_broken else "take_out", "vehicle": van.name})
            self._switch(van)
        changes += self._changes()
        proposal = self.office.propose(changes, world.now, rng.choice(["steady", "free"]))
        if wait:
            self._is_deciding, marked = True, dict(world.outcomes)
            self._agenda.append((world.now + wait, lambda: self._accept_later(proposal, changes, marked)))
        else:
            judge_replan(before, self._accept(proposal, changes), self._touched(changes))

    def _accept_later(self, proposal, changes, marked):
        self._is_deciding = False
        news = {stop for stop, _ in self.world.outcomes.items() - marked.items()}
        if not news & self._touched(changes):
            try:
                self._accept(proposal, changes)
            except RefusedError:
                self.tally["overtaken"] += 1

    def _accept(self, proposal, changes):
        before = self.audit
        self.office.accept(proposal, self.world.now)
        for change in changes:
            self._apply(change)
        self.tally["re-plan"] += 1
        self._look()
        compare(before, self.audit)
        return self.audit

    def _changes(self):
        world, rng, changes = self.world, self.rng, []
        for number in range(rng.choice([0, 0, 1, 2])):
            new = _random_orders(rng, f"n{world.now:.3f}-{number}", world.now + rng.choice([-100, 30, 90]))
            changes += [{"op": "add", "id": own_id, "order": order} for own_id, order in new.items()]
        for stop, order in world.orders.items():
            is_failed, ends = world.outcomes.get(stop) == "failed", self._ends(stop)
            is_free = world.outcomes.get(stop) != "done" and not ends & self._touched(changes)
            if not is_free or rng.random() > (0.7 if is_failed else 0.1):
                continue
            edits = [{"windows": _windows(rng, world.now + 30)}, {"position": _position(rng)}]
            edits += [{"demand": _amount(rng)}] * 2 * ("demand" in order)
            choices = [{"op": "change", "order": rng.choice(edits)}] * 2 + [{"op": "retry"}] * 3 * is_failed
            choices += [{"op": "cancel"}] * all(world.outcomes.get(end) != "done" for end in ends)
            change = rng.choice(choices) | {"id": stop}
            # The product knows a broken van's place only as a stop, which must therefore stay where it is.
            if not (_forgets(change) and ends & {van.broke_down_at for van in world.vans.values()}):
                changes.append(change)
        return changes

    def _ends(self, stop):
        """The stop, and the other end of its shipment."""
        return {stop, *self.world.orders.keys() & {f"{stop}d", stop.removesuffix("d")}}

    def _touched(self, changes):
        return {end for change in changes if "id" in change for end in self._ends(change["id"])}

    def _apply(self, change):
        world, op, stop = self.world, change["op"], change.get("id")
        if stop is None:
            return
        self.tally[op] += 1
        stops = self._ends(stop) if op == "cancel" else {stop}
        if _forgets(change):
            world.forgotten |= stops
            for van in world.vans.values():
                van.is_odometer_known &= stops.isdisjoint(step.id for step in van.log)
                van.serving = None if van.serving in stops else van.serving
        for own in stops:
            world.outcomes.pop(own, None)
            if op == "cancel":
                del world.orders[own]
        if "order" in change:
            world.orders[stop] = world.orders.get(stop, {}) | change["order"]
            world.places[stop] = world.orders[stop]["position"]
