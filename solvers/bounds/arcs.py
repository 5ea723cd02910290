"""The two-index formulation with capacity cuts. It is quick, and for a tour it is Held and Karp's bound."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from solvers.bounds.cuts import routes_needed
from solvers.bounds.formulation import Formulation, Values
from solvers.bounds.master import Master, SetRow
from solvers.bounds.master_kernels import reduce_costs
from solvers.bounds.network import FleetRows, Network
from solvers.bounds.paths import Arcs, Ints, Paths, nearest
from solvers.bounds.route_types import CAPACITY, STOPS
from solvers.model.data import Floats

_NEAREST, _RINGS = 5, 24
_ROWS_A_SLICE = 250
_ROUNDS_IN_A_BRANCH = 3
_TAIL_ROUNDS, _TAIL_GAIN = 8, 2e-4  # cutting ends once so many rounds gain less than this share


class ArcFormulation(Formulation):
    method = "a two-index program with capacity cuts"

    def __init__(self, network: Network, target: float, start: Paths) -> None:
        cost = network.cheapest
        self._is_directed = not np.array_equal(cost, cost.T)
        limits = (network.scope.fewest_vehicles, math.inf), (-math.inf, network.most_routes)
        fleet = FleetRows.of(([1], np.eye(1, network.size)[0], low, high) for low, high in limits)
        self.master = Master(network, fleet, target, self._is_directed)
        is_arc = np.isfinite(cost) if self._is_directed else np.triu(np.isfinite(cost))
        self._arcs, self._cost = Arcs.of(is_arc), cost[is_arc]
        self._reduced = np.empty(len(self._cost))
        is_near = nearest(cost, _NEAREST)
        is_near[start.legs[1:]] = True
        self._add(np.flatnonzero((is_near if self._is_directed else is_near | is_near.T)[is_arc]))
        self.master.add_sets(_outer_rings(network), are_cuts=True)

    @property
    def relaxed(self) -> tuple[str, ...]:
        network = self.master.network
        names = [
            name for name in network.types[0].resources if name != STOPS and not name.startswith(CAPACITY)
        ]
        types = ["differences between vehicles"] * (len(network.types) > 1 or network.has_merged_types)
        return (*network.scope.relaxed, *names, *types)

    def solve(self, is_root: bool) -> Values:
        master, values = self.master, []
        while (yield from master.solve()):
            yield master.proven((yield from self._price()))
            attractive = np.flatnonzero(self._reduced < -1e-9 * master.target / master.stops)
            if len(attractive) > (most := 3 * master.stops):
                attractive = attractive[np.argpartition(self._ranks(attractive), most)[:most]]
            if self._add(attractive):
                continue
            values.append(master.objective)
            recent = values[-_TAIL_ROUNDS:]
            is_tailing = len(recent) == _TAIL_ROUNDS and recent[-1] < recent[0] * (1 + _TAIL_GAIN)
            if not master.is_whole and (is_tailing if is_root else len(values) > _ROUNDS_IN_A_BRANCH):
                return True
            master.trim_sets(0.01, spare=30)
            if not self.add_cuts(0.01, 30 + master.stops // 4):
                return True
        return False

    def stop_prices(self, least: float) -> Floats:
        """Duals for the stops alone: the other rows' worth, topped up to `least`, is shared by load."""
        master = self.master
        weights = master.network.loads[0][1:] + 0.1 * (master.network.loads[0].mean() or 1.0)
        worth, members = master.duals * master.sides, master.members[1:]
        per_load = worth[master.first_set :] / np.einsum("n,ns->s", weights, members)
        of_fleet = worth[master.fleet_rows].sum()
        of_fleet = (of_fleet + max(0.0, least - master.objective)) / weights.sum()
        return master.duals[: master.stops] + weights * (of_fleet + np.einsum("s,ns->n", per_load, members))

    def _price(self) -> Generator[None, None, float]:
        """The sum of the negative reduced costs, each as often as its arc can be used."""
        arcs, prices, size = self._arcs, self.master.prices(0), self.master.stops + 1
        for first in range(0, size, _ROWS_A_SLICE):
            tails = np.arange(first, min(first + _ROWS_A_SLICE, size))
            reduce_costs(arcs.first, arcs.heads, self._cost, prices, tails, self._reduced)
            yield
        negative = np.flatnonzero(self._reduced < 0)
        terms = self._reduced[negative] * self._most(negative)
        if not self._is_directed:
            return float(terms.sum())
        # A stop is left once, so only its best arc counts.
        tails, least = self._tails(negative), np.zeros(size)
        np.minimum.at(least, tails, terms)
        return float(least[1:].sum() + terms[tails == 0].sum())

    def _tails(self, chosen: Ints) -> Ints:
        return np.searchsorted(self._arcs.first, chosen, side="right") - 1

    def _ranks(self, chosen: Ints) -> Ints:
        """Each arc's rank among those with its tail or its head, whichever is better.

        Many equal costs leave the duals loose, and the best arcs overall would all meet in a few nodes.
        """
        order = np.argsort(self._reduced[chosen] * self.master.random.uniform(0.5, 1, len(chosen)))
        ranks = np.full(len(chosen), len(chosen))
        for ends in (self._tails(chosen), self._arcs.heads[chosen]):
            by_end = order[np.argsort(ends[order], kind="stable")]
            within = np.arange(len(chosen)) - np.searchsorted(ends[by_end], ends[by_end])
            ranks[by_end] = np.minimum(ranks[by_end], within)
        return ranks

    def _most(self, chosen: Ints) -> Floats:
        """A route with one stop uses its edge twice."""
        return np.where((chosen < self._arcs.first[1]) & (not self._is_directed), 2.0, 1.0)

    def _add(self, chosen: Ints) -> int:
        paths = Paths.of_arcs(self._tails(chosen), self._arcs.heads[chosen].astype(np.int64))
        return self.master.add_paths(paths, self._cost[chosen], self._most(chosen))


def _outer_rings(network: Network) -> list[SetRow]:
    """Cuts on the stops that are farthest from the depot, which separation would take long to find."""
    order = 1 + np.argsort(-(network.cheapest[0, 1:] + network.cheapest[1:, 0]), kind="stable")
    needed = routes_needed(np.cumsum(network.loads[0][order]))
    lasts = np.flatnonzero(np.diff(needed, prepend=0))
    lasts = lasts[:: len(lasts) // _RINGS + 1]
    return [SetRow(tuple(np.sort(order[: last + 1]).tolist()), lower=needed[last]) for last in lasts]
