"""Prices on capacity in a large problem."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.tours import Table, Tour, route_numbers


class CarriedPrices:
    """Each customer carries its route's price and weight from one subproblem to the next."""

    def __init__(self, engine: ClassicEngine, tour: Tour) -> None:
        self._data = engine.data
        numbers, size = route_numbers(tour), engine.problem.size
        self._prices, self._weights = np.zeros(size), np.full(size, engine.tightening_weight)
        lengths = np.bincount(numbers, engine.data.tour_legs(tour)).astype(float)
        self._prices[tour] = engine.first_prices(lengths)[numbers]

    def lend(self, engine: ClassicEngine, is_slack: bool) -> None:
        order = engine.subproblem.order
        if is_slack:
            engine.slacken()
        else:
            engine.load_weights()[:] = np.exp(_route_means(np.log(self._weights), order))
        engine.set_prices(_route_means(self._prices, order))

    def collect(self, engine: ClassicEngine) -> None:
        subproblem = engine.subproblem
        customers, routes = (
            subproblem.order[subproblem.order > 0],
            engine.site_routes()[subproblem.sites_in_order()],
        )
        self._prices[customers] = engine.route_prices()[routes]
        if not engine.search.is_slack:
            self._weights[customers] = engine.load_weights()[routes]

    def overloaded(self, tour: Tour) -> Tour:
        return tour[self._data.is_overloaded(tour) & (tour > 0)]


def _route_means(values: Table, tour: Tour) -> Table:
    numbers = route_numbers(tour)
    return np.bincount(numbers, values[tour] * (tour > 0)) / (np.bincount(numbers) - 1)
