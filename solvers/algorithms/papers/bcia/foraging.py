"""One iteration's flights of a population (algorithm 2)."""

from __future__ import annotations

from solvers.algorithms.papers.bcia.construction import construct, horizon_of
from solvers.algorithms.papers.bcia.cross import Cross
from solvers.algorithms.papers.bcia.dissolution import dissolve_smallest, smallest_route_measures
from solvers.algorithms.papers.bcia.parameters import BeeParameters
from solvers.algorithms.papers.bcia.population import Bee, Fitness, Population, fleet_fitness
from solvers.search.colony.walks import HARD
from solvers.search.colony.workshop import Draft, Work, Workshop
from solvers.search.routes import set_penalties
from solvers.search.state import new_tour

_LAST_HEAT = 0.1  # of `walk_heat`, at the end of the run


class Foragers:
    def __init__(self, shop: Workshop, params: BeeParameters) -> None:
        self.shop, self.params = shop, params
        self.horizon = horizon_of(shop.plan)
        self.loyalty = max(params.loyalty, 1 - params.strays / shop.customers if params.strays else 0.0)
        self.cross = Cross(shop, params.cross_length, params.neighbours, params.lazy_cross)

    def objective(self, bee: Bee) -> tuple[float, ...]:
        """The paper's objective F2."""
        return self.shop.rank(bee.draft)

    def forage(self, population: Population) -> Work[None]:
        """Followers challenge the bee that recruited them, and scouts the worst."""
        shop, params = self.shop, self.params
        places = [population.recruit(shop.rng) for _ in range(params.followers)]
        bees = []
        for preferred in [population.bees[place] for place in places] + [None] * params.scouts:
            bee = yield from self.fly(population.fitness, preferred)
            bees.append(bee if population.fitness is fleet_fitness else (yield from self._shorten(bee)))
        for place, follower in zip(places, bees, strict=False):
            population.challenge(place, follower, params.distinct_bees)
        population.offer(bees[len(places) :], params.distinct_bees)

    def fly(self, fitness: Fitness, preferred: Bee | None = None) -> Work[Bee]:
        """Build a solution, and do away with what routes it can. A scout has nothing preferred."""
        shop, tour = self.shop, new_tour(self.shop.plan)
        path, loyalty = (preferred.draft.tour, self.loyalty) if preferred else (tour, 0.0)
        construct(shop.plan, path, loyalty, self.horizon, shop.rng, tour)
        effort = 5 + shop.customers**2 // 1_000
        yield effort
        shop.take(tour)
        built = self.bee(shop.finish())
        while dissolve_smallest(shop.plan):
            yield effort // 10
        return min(built, self.bee(shop.finish()), key=fitness)

    def bee(self, draft: Draft) -> Bee:
        self.shop.take(draft.tour)
        return Bee(draft, *smallest_route_measures(self.shop.plan))

    def _shorten(self, bee: Bee) -> Work[Bee]:
        shop = self.shop
        shop.take(bee.draft.tour)
        if self.params.soft_limits:
            shop.fit_fleet()
        yield from shop.walk(heat=_LAST_HEAT**shop.budget.progress)
        set_penalties(shop.plan, HARD)
        yield from self.cross.descend()
        return self.bee(shop.finish())
