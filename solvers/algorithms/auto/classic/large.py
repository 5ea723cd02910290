"""The search for a large problem: one annealing run, carried out on one neighbourhood after another."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.large_fleet import shrink_fleet
from solvers.algorithms.auto.classic.parts import Part, part_around
from solvers.algorithms.auto.tours import Found, Sliced, Table, Tour, route_count, route_numbers

_LAST_PART_BY = 0.998  # progress; a part that the limit cuts short is lost


def search_in_parts(engine: ClassicEngine, tour: Tour) -> Sliced[None]:
    tour = yield from shrink_fleet(engine, tour)
    board = _Board(engine, tour)
    yield from engine.in_every_lane(lambda lane: _anneal_parts(lane, board))


class _Board:
    """The whole tour, from which each thread takes some routes at a time, and the run's schedule."""

    def __init__(self, engine: ClassicEngine, tour: Tour) -> None:
        network, tuning, problem = engine.network, engine.tuning, engine.problem
        self.network, self.rest, self.begun = network, tour, engine.progress
        self.taken: list[Part] = []
        self.spare = engine.fleet_for(tour) - route_count(tour)
        """Vehicles that neither have a route nor are lent to a part."""
        self.visits = np.zeros(problem.size)
        # An overloaded tour must be able to open routes, and to tell that it breaks no other rule.
        self.is_priced = (
            tuning.slack_share > 0
            and self.spare >= route_count(tour)
            and np.isinf(network.limits.max_duration)
            and not self.is_overloaded(tour)
        )
        # Each customer carries its route's price and weight from one part to the next.
        self.prices, self.weights = np.zeros(problem.size), np.full(problem.size, engine.tightening_weight)
        numbers = route_numbers(tour)
        self.prices[tour] = engine.first_prices(np.bincount(numbers, network.tour_legs(tour)))[numbers]

    def take(self, engine: ClassicEngine) -> Part:
        """The routes around the least visited customer."""
        customers = self.rest[self.rest > 0]
        centre = customers[np.argmin(self.visits[customers] + engine.random.random(len(customers)))]
        size = min(engine.tuning.part_size, engine.problem.customers // (2 * engine.lanes))
        part = part_around(self.network, self.rest, int(centre), size)
        self.visits[part.free] += 1
        self.rest = part.rest
        self.taken.append(part)
        return part

    def give_back(self, part: Part, routes: Tour) -> Tour:
        """Returns the whole tour."""
        self.taken.remove(part)
        self.rest = np.concatenate([self.rest, routes])
        return np.concatenate([self.rest, *(other.order for other in self.taken)])

    def is_overloaded(self, tour: Tour) -> bool:
        loads = np.bincount(route_numbers(tour), self.network.problem.demand[tour] * (tour > 0))
        return bool(loads.max() > self.network.limits.capacity)


def _anneal_parts(engine: ClassicEngine, board: _Board) -> Sliced[None]:
    tuning = engine.tuning
    while engine.progress < _LAST_PART_BY:
        if engine.lane and not len(board.rest):
            yield from engine.lane.nap()
            continue
        share = (engine.progress - board.begun) / (1 - board.begun)
        sweeps = engine.sweeps_left / max(1 - share, 1e-3)
        hot = engine.heat_for(sweeps)
        heat = hot * (tuning.large_cold / hot) ** share
        part, lent = board.take(engine), board.spare // engine.lanes
        board.spare -= lent
        yield from engine.focus(part)
        engine.load(part.tour, route_count(part.tour) + lent)
        iterations = min(
            max(sweeps * part.movable / tuning.passes, tuning.fewest_part_iterations),
            tuning.most_part_iterations,
            # Even when time runs out early, every customer is visited again.
            max(engine.sweeps_left * part.movable / 3, tuning.fewest_part_iterations),
        )
        if engine.budget.start is not None:
            # Given routes are kept until a reheated part ends better.
            yield from engine.anneal(heat, tuning.large_cold, iterations, until=_LAST_PART_BY)
            found = engine.found()
        elif board.is_priced and sweeps >= tuning.large_slack_from_sweeps:
            found = yield from _anneal_priced(engine, board, heat, iterations, share)
        else:
            yield from engine.anneal(heat, heat, iterations, until=_LAST_PART_BY)
            engine.learn_weights()
            found = yield from _settle(engine, heat)
        if not engine.fewest_first:
            board.spare += lent + route_count(part.tour) - route_count(found.tour)
        whole = board.give_back(part, part.customers(found.tour))
        if not (board.is_priced and board.is_overloaded(whole)):
            engine.offer_whole(whole)


def _anneal_priced(
    engine: ClassicEngine, board: _Board, heat: float, iterations: float, share: float
) -> Sliced[Found]:
    """Loads are slack at first. Then overloads are worked off over some passes, and at last repaired."""
    tuning, part = engine.tuning, engine.part
    if share < tuning.large_slack_share:
        engine.slacken()
    else:
        engine.load_weights()[:] = np.exp(_route_means(np.log(board.weights), part.order))
    engine.set_prices(_route_means(board.prices, part.order))
    yield from engine.anneal(heat, heat, iterations, until=_LAST_PART_BY)
    customers, routes = part.order[part.order > 0], engine.site_routes()[part.sites_in_order()]
    board.prices[customers] = engine.route_prices()[routes]
    if not engine.search.is_slack:
        board.weights[customers] = engine.load_weights()[routes]
    return engine.current() if share < tuning.large_tight_by else (yield from _settle(engine, heat))


def _route_means(values: Table, tour: Tour) -> Table:
    numbers = route_numbers(tour)
    return np.bincount(numbers, values[tour] * (tour > 0)) / (np.bincount(numbers) - 1)


def _settle(engine: ClassicEngine, heat: float) -> Sliced[Found]:
    """Where the annealing stands, once it is rid of its faults; failing that, the best it has seen."""
    search = engine.search
    if search.broken > search.best_broken or (search.broken and search.spring):
        yield from engine.repair(heat / 3, engine.tuning.part_repairs)
    is_as_good = search.broken <= search.best_broken and (
        engine.plan.used <= search.best_used or not search.fewest_first
    )
    return engine.current() if is_as_good else engine.found()
