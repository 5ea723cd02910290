"""The improvement and comparison of a colony's solutions, and the record of the best."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeVar

from pydantic import Field

from solvers.diagnostics.infeasibility import fleet_lower_bound
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.model.solution import Routes
from solvers.runtime.algorithm import Parameters
from solvers.runtime.budget import Budget
from solvers.search.colony.walks import STRIDE, Annealer
from solvers.search.fleet_minimisation import FleetMinimisation
from solvers.search.insertion import dissolve_surplus, insert_unrouted
from solvers.search.local_search import MAX_PASSES, improve_once
from solvers.search.operators import Moves
from solvers.search.rng import seeded
from solvers.search.routes import load, set_penalties, store, total_distance, total_excess
from solvers.search.state import Tour, new_plan, new_tour, routes_of

T = TypeVar("T")
Work = Generator[int, None, T]
"""A task that pauses often. It yields its effort since the last pause, in steps of ruin and reinsertion."""

MAX_CUSTOMERS = 1_500  # pheromone, and each solution built from scratch, grow with the square
_SLICE = 200_000  # effort times customers between two reports to the runner
_MINIMISATION_STRIDE = 10_000  # steps times customers between two pauses of fleet minimisation
# How fast the weight of a broken limit rises: over a whole walk, in each further stride of a walk that ends
# beyond a limit, and in each of the leader's strides.
_WALK_RISE, _RESCUE_RISE, _LEADER_RISE = 10.0, 3.0, 1.01
_RESCUES = 8
LEADER_HEAT = 1.0  # in typical legs


class Additions(Parameters):
    """What the three `tuned` presets add to their papers."""

    soft_limits: bool = Field(
        False,
        description="Addition: let the search break limits at a price that adapts, and hold new solutions "
        "to the smallest fleet found where vehicles come first.",
    )
    walk_steps: int = Field(
        0,
        ge=0,
        le=100_000,
        description="Addition: steps of annealed ruin and reinsertion in a walk, per customer.",
    )
    walk_heat: float = Field(
        0.5, gt=0, le=100, description="Addition: the temperature at which a walk starts, in typical legs."
    )
    leader_steps: int = Field(
        0,
        ge=0,
        le=100_000,
        description="Addition: steps per customer and iteration of the best solution's own walk, which cools "
        "over the whole run.",
    )
    fleet_steps: int = Field(
        0,
        ge=0,
        le=100_000,
        description="Addition: steps per customer and iteration spent on doing with one vehicle fewer.",
    )


class Draft(NamedTuple):
    """A solution as the search costs it."""

    tour: Tour
    vehicles: int
    distance: float
    excess: float
    """Overload and overtime, as one distance."""

    def equals(self, other: Draft) -> bool:
        return self.vehicles == other.vehicles and math.isclose(self.distance, other.distance, rel_tol=1e-11)


class Workshop:
    """Improves solutions: `take` loads one, other methods change it, and `finish` hands it back."""

    def __init__(self, problem: Problem, additions: Additions, budget: Budget) -> None:
        self.problem, self.additions, self.budget = problem, additions, budget
        self.customers = problem.customers
        self.plan = new_plan(problem)
        self.rng = seeded(budget.seed)
        self.vehicles_first = problem.rules.objective is Objective.VEHICLES
        self.max_vehicles = self.fleet = int(self.plan.state.max_vehicles)
        self.best = Draft(new_tour(self.plan), self.customers, math.inf, math.inf)
        self._load_price = float(self.plan.state.base_load_weight)
        self._fewest = max(1, fleet_lower_bound(problem))
        self._minimisation: FleetMinimisation | None = None
        self._annealer, self._leader = (
            Annealer(self.plan, self.rng, additions.soft_limits) for _ in range(2)
        )
        self._leader_at = self.best
        set_penalties(self.plan, self._leader.penalties)

    def run(self, search: Work[None]) -> Iterator[Routes | None]:
        """The search in slices. One also ends with each iteration, so that an iteration limit is exact."""
        effort, reported, iterations = 0, self.best, self.budget.iterations
        for spent in search:
            effort += spent
            if effort * max(self.customers, 200) >= _SLICE or self.budget.iterations != iterations:
                yield None if self.best is reported else routes_of(self.best.tour)
                effort, reported, iterations = 0, self.best, self.budget.iterations
        yield routes_of(self.best.tour)

    def rank(self, draft: Draft) -> tuple[float, int, float]:
        """A sort key: the better solution has the lower one."""
        counted = draft.vehicles if self.vehicles_first else max(draft.vehicles - self.max_vehicles, 0)
        return draft.excess, counted, draft.distance

    def beats(self, draft: Draft, other: Draft) -> bool:
        """Whether `draft` is better by more than rounding."""
        return self.rank(draft._replace(distance=draft.distance * (1 + 1e-11))) < self.rank(other)

    def is_feasible(self, draft: Draft) -> bool:
        return not draft.excess and draft.vehicles <= self.max_vehicles

    @property
    def wants_fewer_vehicles(self) -> bool:
        return not self.is_feasible(self.best) or (self.vehicles_first and self.best.vehicles > self._fewest)

    def take(self, tour: Tour) -> None:
        load(self.plan, tour)
        state = self.plan.state
        needed = max(state.used, self.best.vehicles if self.additions.soft_limits else 0)
        state.fleet = min(self.fleet, needed) if self.vehicles_first else self.fleet

    def fit_fleet(self) -> None:
        """Spread the smallest routes over the others if there are too many, even where that breaks limits."""
        if self.plan.state.used > self.plan.state.fleet:
            dissolve_surplus(self.plan)
            insert_unrouted(self.plan, self.rng)

    def finish(self) -> Draft:
        tour = new_tour(self.plan)
        store(self.plan, tour)
        overload, overtime = total_excess(self.plan)
        excess = self._load_price * overload + overtime
        draft = Draft(tour, int(self.plan.state.used), total_distance(self.plan), excess)
        if self.beats(draft, self.best):
            self.best = draft
            if self.additions.soft_limits and self.vehicles_first and not excess:
                self.fleet = min(self.fleet, draft.vehicles)
        return draft

    def sweep(self, moves: Moves) -> Work[bool]:
        """One pass of local search over the customers. True if it gained."""
        gained = improve_once(self.plan, moves, self.rng)
        yield self.customers
        return gained

    def descend(self, moves: Moves) -> Work[bool]:
        """Search to a local optimum, and return whether that gained."""
        passes = 0
        while passes < MAX_PASSES and (yield from self.sweep(moves)):
            passes += 1
        return passes > 0

    def walk(self, heat: float = 1.0) -> Work[Draft]:
        """Anneal from a share of `walk_heat`, and finish with the best feasible solution met, if any."""
        annealer, start = self._annealer, self.finish()
        strides, heat = self._strides(self.additions.walk_steps), heat * self.additions.walk_heat
        if not strides:
            return start
        annealer.begin(
            start.tour, start.distance if self.is_feasible(start) else math.inf, self._leader.penalties
        )
        for stride in range(strides):
            yield from self._stride(annealer, heat, stride / strides, _WALK_RISE ** (1 / strides))
        for _ in range(_RESCUES):
            if self.plan.state.violating:
                yield from self._stride(annealer, heat, 1.0, _RESCUE_RISE)
        set_penalties(self.plan, self._leader.penalties)
        if annealer.record < math.inf:
            load(self.plan, annealer.found)
        return self.finish()

    def assist(self) -> Work[list[Draft]]:
        """The additions that run once an iteration. Returns the solutions that they found."""
        return (yield from self.minimise_fleet()) + (yield from self.lead())

    def lead(self, heat: float = LEADER_HEAT) -> Work[list[Draft]]:
        """Go on with the walk of the best solution. It starts afresh from any better one found elsewhere."""
        leader, best, strides = self._leader, self.best, self._strides(self.additions.leader_steps)
        if not strides or not self.is_feasible(best):
            return []
        fleet = best.vehicles if self.vehicles_first else self.fleet
        if best.distance < leader.record * (1 - 1e-9) or self._leader_at.vehicles > fleet:
            self._leader_at = best
        leader.begin(best.tour, best.distance, leader.penalties)
        self.take(self._leader_at.tour)
        lost = True  # a walk that is never feasible goes back to the best
        for _ in range(strides):
            yield from self._stride(leader, heat, self.budget.progress, _LEADER_RISE)
            lost = lost and self.plan.state.violating > 0
        position = self.finish()
        self.take(leader.found)
        found = self.finish()
        self._leader_at = found if lost else position
        return [found] if self.beats(found, best) else []

    def _strides(self, steps_per_customer: int) -> int:
        return math.ceil(steps_per_customer * self.customers / STRIDE)

    def _stride(self, annealer: Annealer, heat: float, progress: float, rise: float) -> Work[None]:
        annealer.stride(annealer.temperature(heat, progress), rise)
        if annealer.record < self.best.distance * (1 - 1e-9):
            self.finish()  # a long walk shows its progress
        yield STRIDE

    def minimise_fleet(self) -> Work[list[Draft]]:
        """Work on a smaller fleet, less as the run goes on. Returns the solutions that this found."""
        effort = (1 - self.budget.progress) ** 3 if self.is_feasible(self.best) else 1.0
        found = []
        stride = min(STRIDE, _MINIMISATION_STRIDE // self.customers)
        strides = left = math.ceil(effort * self.additions.fleet_steps * self.customers / stride)
        while left and self.wants_fewer_vehicles:
            best, left = self.best, left - 1
            vehicles = best.vehicles - 1 if self.is_feasible(best) else self.max_vehicles
            if self._minimisation is None or self._minimisation.vehicles != vehicles:
                self._minimisation = FleetMinimisation(
                    self.plan, best.tour[: 0 if best.excess else None], vehicles
                )
            if self._minimisation.advance(self.rng, stride):
                found.append(self.finish())
                left = strides
            yield STRIDE
        return found
