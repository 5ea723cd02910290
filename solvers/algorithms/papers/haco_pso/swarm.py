"""The discrete particle swarm (section 3.5)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.algorithms.papers.haco_pso.climbing import climb
from solvers.algorithms.papers.haco_pso.colony import descend
from solvers.algorithms.papers.haco_pso.parameters import PsoParameters
from solvers.algorithms.papers.haco_pso.swaps import Swaps, aligned, difference, moved, position_of, scaled
from solvers.search.colony.workshop import Draft, Work, Workshop
from solvers.search.local_search import MAX_PASSES
from solvers.search.rng import below, uniform
from solvers.search.state import Tour, new_tour, routes_of

_SPARE_VEHICLES = 2  # beyond the colony's, where only distance counts
_CLIMB = 1_000_000  # moves tried between two pauses, times customers
_CARRIED_SWAPS = 5


@dataclass
class Particle:
    position: Tour
    velocity: Swaps
    best: Draft


def inertia(progress: float, params: PsoParameters) -> float:
    """The inertia weight of equation 20."""
    return params.first_inertia - progress * (params.first_inertia - params.last_inertia)


class Swarm:
    def __init__(self, shop: Workshop, params: PsoParameters) -> None:
        """Particle 0 is the best solution so far, and the others are random changes to it."""
        self.shop, self.params, self.best = shop, params, shop.best
        shop.fleet = min(shop.fleet, self.best.vehicles + (0 if shop.vehicles_first else _SPARE_VEHICLES))
        self.length = shop.customers + max(shop.fleet, self.best.vehicles)
        template = self.best.tour[: self.length]
        swaps = 1 + int(params.scatter * shop.customers)
        self.particles = [Particle(template, self._random_swaps(0), self.best)]
        for _ in range(params.particles - 1):
            position = moved(template, self._random_swaps(swaps))
            shop.take(position)
            self.particles.append(Particle(position, self._random_swaps(swaps), shop.finish()))

    def fitness(self, draft: Draft) -> tuple[int, float]:
        """Step 9's penalised distance. Where vehicles come first, a larger fleet than needed comes last."""
        surplus = max(draft.vehicles - self.shop.best.vehicles, 0) if self.shop.vehicles_first else 0
        return surplus, draft.distance + self.params.overload_penalty * draft.excess

    def fly(self, particle: Particle, weight: float) -> None:
        """Move a particle by equations 21 and 22."""
        params, rng = self.params, self.shop.rng
        pulls = [
            (particle.best.tour[: self.length], params.own_pull * uniform(rng)),
            (self.best.tour[: self.length], params.swarm_pull * uniform(rng)),
        ]
        if params.aligned_flight:
            self._fly_aligned(particle, weight, pulls)
            return
        terms = [scaled(difference(target, particle.position), share) for target, share in pulls]
        position = moved(particle.position, np.concatenate([scaled(particle.velocity, weight), *terms]))
        particle.position, particle.velocity = position, difference(position, particle.position)

    def _fly_aligned(self, particle: Particle, weight: float, pulls: list[tuple[Tour, float]]) -> None:
        routes, dist = routes_of(particle.position), self.shop.plan.dist
        # A pull settles places from the left, so the routes nearest one customer go there.
        centre = 1 + below(self.shop.rng, self.shop.customers)
        start = position = position_of(
            sorted(routes, key=lambda stops: dist[centre, stops].min()), self.length
        )
        for target, share in pulls:
            position = moved(position, scaled(difference(aligned(target, position), position), share))
        position = moved(position, scaled(particle.velocity[:_CARRIED_SWAPS], weight))
        particle.position, particle.velocity = position, difference(position, start)

    def settle(self, particle: Particle, heat: float) -> Work[None]:
        """Improve the particle where it landed, and remember what is better than before (step 13)."""
        shop, params = self.shop, self.params
        shop.take(particle.position)
        shop.fit_fleet()
        for _ in range(1 if params.short_climbs else MAX_PASSES):
            if not (yield from self._climb()):
                break
        if params.swarm_descent:
            yield from descend(shop)
        draft = yield from shop.walk(heat)
        particle.position = draft.tour[: self.length]
        particle.best = min(particle.best, draft, key=self.fitness)
        self.best = min(self.best, draft, key=self.fitness)
        yield 1 + shop.customers // 20

    def _climb(self) -> Work[bool]:
        """Climb for one round, and return whether that gained."""
        shop, params, gained = self.shop, self.params, False
        summit, steps = new_tour(shop.plan), params.climb_steps * shop.customers
        stride = _CLIMB // max(shop.customers, 200)
        for done in range(0, steps, stride):
            tries = min(stride, steps - done)
            gained |= climb(
                shop.plan, shop.rng, tries, params.side_step_after, params.overload_penalty, summit
            )
            shop.take(summit)
            yield tries // 5
        return gained

    def _random_swaps(self, count: int) -> Swaps:
        places = [below(self.shop.rng, self.length - 1) for _ in range(2 * count)]
        return np.array(places, np.int32).reshape(count, 2)
