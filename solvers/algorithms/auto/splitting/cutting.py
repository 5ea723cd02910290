"""Chooses the pieces for one phase of the search, at random and from the best plan so far."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.splitting.pieces import Lists, Parts, Pieces
from solvers.algorithms.auto.splitting.rebalancing import neighbourhoods, shifted
from solvers.diagnostics.reasons import InfeasibilityChecker
from solvers.model.parts import fewest_cuts
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.model.splits import Splittable

_FEWEST_CUT = 12  # orders in a phase, however small the problem
_FORCED_CUT = 2  # the engines scatter pieces, and one needless part of such an order spoils the phase
_SHIFT_RATE, _ANEW_RATE, _FLIP_RATE = 0.5, 0.3, 0.4


class Cutter:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem, self.random = problem, random
        checker, orders = InfeasibilityChecker(problem), set(problem.splittable.values())
        self._hopeless = {order for order in orders if self._may_go(order) and checker.reason(order.nodes)}

    def fewest(self, start: Solution) -> Pieces:
        """The parts of the routes to start from, and the fewest of the orders that those lack."""
        parts = Parts(self.problem, start.as_lists())
        heads = [order.nodes[0] for order in self._absent(parts) if order not in self._hopeless]
        cuts = fewest_cuts(self.problem, heads)
        return Pieces(parts, {head: cuts[head] for head in heads if head in cuts}, self._hopeless)

    def without_the_absent(self, found: Solution) -> Pieces:
        """The routes' own parts, so that other orders get the room of those that did not fit whole."""
        parts = Parts(self.problem, found.as_lists())
        return Pieces(parts, {}, set(self._absent(parts)))

    def _absent(self, parts: Parts) -> list[Splittable]:
        return [order for order, heads in parts.heads.items() if heads[0] not in parts.served]

    def pieces(self, best: Solution) -> Pieces:
        problem, random = self.problem, self.random
        parts = Parts(problem, best.as_lists())
        if random.random() < _SHIFT_RATE and (group := next(neighbourhoods(parts, random), None)):
            parts = Parts(problem, shifted(parts, group, random))
        orders = [order for order, heads in parts.heads.items() if heads[0] in parts.served]
        absent = self._absent(parts)
        counts = {order: len(parts.heads[order]) for order in orders}
        anew = self._some([order for order in orders if counts[order] > 1], random.random() < _ANEW_RATE)
        dropped = self._some(list(filter(self._may_go, orders)), random.random() < _FLIP_RATE)
        if anew or dropped:
            parts = Parts(problem, self._without(parts, [*anew, *dropped]))
        optional = list(filter(self._may_go, absent))
        hopeful = [order for order in optional if order not in self._hopeless]
        tried = self._some(hopeful, int(random.integers(3 + len(hopeful) // 4)))
        banned = {*optional, *dropped}.difference(tried)
        is_short = not best.feasible or any(best.shortfall) or bool(tried)
        fine = self._finely_cut([order for order in parts.heads if order not in banned], is_short)
        fine |= set(absent) if random.random() < 0.7 else set()
        cuts = {}
        for order, heads in parts.heads.items():
            for head in heads if order not in banned else ():
                sizes = [parts.units[head]]
                if head not in parts.served:
                    sizes = self._loads(order, counts.get(order, 1) - 1)
                cuts[head] = (
                    [p for size in sizes for p in self._finer(order, size, best)] if order in fine else sizes
                )
        several = [
            order for order, heads in parts.heads.items() if len(heads) + len(cuts.get(heads[0], ())) > 2
        ]
        return Pieces(parts, cuts, banned, several if random.random() < 0.7 else ())

    def _may_go(self, order: Splittable) -> bool:
        """Whether the order may be left out, unless a plan to start from holds it."""
        problem, stop = self.problem, order.nodes[0]
        is_held = problem.baseline is not None and stop in problem.baseline.vehicle_of
        return (problem.rules.allow_unserved or problem.is_optional(stop)) and not is_held

    def _some(self, orders: list[Splittable], most: int) -> list[Splittable]:
        return [orders[index] for index in self.random.permutation(len(orders))[: int(most)]]

    def _without(self, parts: Parts, orders: list[Splittable]) -> Lists:
        return parts.with_units({head: 0 for order in orders for head in parts.heads[order]})

    def _finely_cut(self, orders: list[Splittable], is_short: bool) -> set[Splittable]:
        most = max(_FEWEST_CUT, self.problem.customers // 3)
        free = [order for order in orders if order.is_shared or is_short]
        forced = [order for order in orders if not order.is_shared]
        chosen = self._some(free, int(self.random.integers(most // 4, most + 1)))
        return {*chosen, *self._some(forced, int(self.random.integers(_FORCED_CUT + 1)))}

    def _loads(self, order: Splittable, count: int) -> list[int]:
        """The whole order in loads for some type of vehicle: full, or of any sizes and at least `count`."""
        rooms = [room for room in order.holds if 4 * room * order.fewest_parts >= order.units]
        room = max(rooms) if self.random.random() < 0.5 else int(self.random.choice(rooms))
        count, left, sizes = max(count, -(-order.units // room)), order.units, []
        is_full = self.random.random() < 0.5
        for after in reversed(range(count)):
            least, most = max(1, left - after * room), min(room, left - after)
            sizes.append(most if is_full else int(self.random.integers(least, most + 1)))
            left -= sizes[-1]
        return sizes

    def _finer(self, order: Splittable, units: int, best: Solution) -> list[int]:
        """A part in pieces: one that fills some route, or halves of halves, which add up to many amounts."""
        random, sizes = self.random, []
        if best.routes and random.random() < 0.5:
            route = best.routes[random.integers(len(best.routes))]
            if 0 < (room := self._room(order, route.vehicle, route.peak_loads)) < units:
                sizes, units = [room], units - room
        for _ in range(random.integers(1, 5) if order.fewest_parts <= 4 else random.integers(3) // 2):
            if units > 1:
                sizes.append(units // 2 if random.random() < 0.7 else int(random.integers(1, units)))
                units -= sizes[-1]
        return [*sizes, units]

    def _room(self, order: Splittable, vehicle: int, aboard: tuple[float, ...]) -> int:
        """The units that a route has room for at its fullest."""
        rows = zip(self.problem.fleet[vehicle].capacity, aboard, order.loads, strict=True)
        return int(order.units * min(1, *((room - used) / own for room, used, own in rows if own)) + 1e-9)
