"""What the orchestration asks of a set of kernels, and the part of that which both sets do alike."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.common import PROHIBITIVE_WEIGHT
from solvers.algorithms.auto.threads import SearchThread, run_in_parallel
from solvers.algorithms.auto.tours import Found, Indices, Score, Sliced, T, Table, Tour, route_count
from solvers.algorithms.auto.tuning import Tuning
from solvers.model.problem import Problem
from solvers.model.rules import Objective
from solvers.runtime.budget import Budget
from solvers.search.penalties import Penalties, fall_for
from solvers.search.rng import seeded

SLICE_EFFORT = 2_000_000  # about 10 ms
_REPAIR_FACTOR = 3.0  # on the weights, in each round


@dataclass
class _Shared:
    """What the engines of all threads have found."""

    best: Found
    penalties: Penalties


class Subproblem(Protocol):
    """Some free sites of a whole tour, and their routes."""

    free: Tour
    order: Tour
    """Those routes, as a part of the whole tour."""
    rest: Tour
    """The other routes."""
    tour: Tour
    """Those routes, as an engine loads them."""

    def customers(self, tour: Tour) -> Tour:
        """The part of a whole tour that an engine's tour stands for."""


class Engine(ABC):
    """Runs the kernels in slices, and keeps the best tour. Sites are numbered from 1."""

    _KERNEL_SETTINGS: tuple[str, ...] = (
        "mean_removed",
        "longest_string",
        "fewest_strings",
        "rewire_rate",
        "reach",
    )
    unit: float
    """The unit of temperature."""
    search: Any
    """The kernels' settings and running state. The fields that this class uses are in both sets' records."""
    centres: np.ndarray
    absences: np.ndarray

    def __init__(self, problem: Problem, budget: Budget, tuning: Tuning, search: Any) -> None:
        self.problem, self.budget, self.tuning, self.search = problem, budget, tuning, search
        self.random = np.random.default_rng(budget.seed)
        customers = problem.customers
        self.fleet = min(problem.rules.max_vehicles or customers, customers)
        self.fewest_first = problem.rules.objective is Objective.VEHICLES
        is_tiny = customers <= tuning.tiny
        self._enough = tuning.tiny_iterations * customers**2 if is_tiny else math.inf
        self._rate, self._timed = 100_000.0, 0.0  # iterations a second, and the seconds behind that figure
        self._slice_iterations = 3_000
        low, high = tuning.lowest_start_weight, tuning.highest_start_weight
        nothing = Found(Score(0, (), 0, math.inf), np.zeros(0, np.int64))
        self._shared = _Shared(nothing, Penalties(1.0, 1.0, low, low, high))
        budget.threads = 1 if is_tiny else budget.threads
        self.thread: SearchThread | None = None
        self._clones: list[Self] = []
        search.rng[:] = seeded(budget.seed)
        search.fewest_first = self.fewest_first
        for name in self._KERNEL_SETTINGS:
            setattr(search, name, getattr(tuning, name))
        thorough = max(tuning.thorough_customers / customers, tuning.least_thorough_rate)
        search.thorough_rate = min(thorough, tuning.most_thorough_rate)
        search.blink_rate = tuning.tiny_blink_rate if is_tiny else tuning.blink_rate

    @property
    @abstractmethod
    def site_count(self) -> int:
        """The number of sites that a ruin may remove."""

    @property
    @abstractmethod
    def used(self) -> int:
        """The number of routes with a stop."""

    @abstractmethod
    def fleet_goal(self) -> int:
        """The number of routes below which there is nothing to gain, or nothing to find."""

    @abstractmethod
    def load(self, tour: Tour, fleet: int) -> None:
        """Start from a tour, with at most `fleet` routes from here on. What it lacks is inserted first."""

    @abstractmethod
    def route_figures(self) -> tuple[Table, Table, NDArray[np.bool_]]:
        """The stops and the load of each route just loaded, and whether it breaks a rule."""

    @abstractmethod
    def sites_at_fault(self) -> Tour:
        """The sites that can move, on the routes that break a rule."""

    @abstractmethod
    def faults(self) -> tuple[float, float]:
        """The excess load and the time warp of all routes."""

    @abstractmethod
    def route_weights(self, only_used: bool = False) -> tuple[Table, Table]:
        """Each route's weights of excess load and time warp. Unless `only_used`, they are writable views."""

    @abstractmethod
    def found(self) -> Found:
        """The best tour since loading."""

    @abstractmethod
    def current(self) -> Found:
        """The tour that the search stands at. It replaces the best since loading."""

    @abstractmethod
    def publish(self) -> None:
        """Keep the best tour since loading, if it is the best of all."""

    @abstractmethod
    def cross(self, host: Tour, donor: Tour) -> tuple[Tour, Tour]:
        """A child, which may lack sites; and the sites to search around."""

    @abstractmethod
    def plain(self, tour: Tour) -> Tour:
        """Every site once, and a 0 after each route: what a population compares."""

    @abstractmethod
    def subproblem_around(self, tour: Tour, unserved: Tour, centre: int, size: int) -> Subproblem:
        """Frees about so many of the tour's sites and the unserved ones: those nearest to `centre`."""

    @abstractmethod
    def focus(self, subproblem: Any, vehicles: Indices | None = None) -> Sliced[None]:
        """Work on one of this engine's subproblems, with at most so many vehicles of each type."""

    @abstractmethod
    def offer_whole(self, tour: Tour) -> None:
        """Keep a tour of the whole problem, if it is the best. Load a tour before annealing again."""

    @abstractmethod
    def _clone(self) -> Sliced[Self]:
        """An engine for the same problem and at the same scales, with working memory of its own."""

    @abstractmethod
    def _anneal(self, iterations: int) -> int: ...

    @abstractmethod
    def _place_absent(self, iterations: int) -> int: ...

    def recalibrate(self, tour: Tour) -> None:  # noqa: B027
        """Take the scales anew after the first annealing run, if the start was too poor to give them."""

    def slacken(self) -> None:  # noqa: B027
        """Let only prices limit the loads, until `tighten` or the next `load`. See `slack_share`."""

    def tighten(self) -> None:  # noqa: B027
        """Penalise overloads again, lightly at first. The prices stay."""

    def tend_pool(self, champion: Found) -> None:  # noqa: B027
        """Prepare the pool of routes, if the kernels keep one, for the next run of a population."""

    def partition(self, champion: Found) -> Sliced[Tour | None]:
        """A better tour made of the routes seen so far."""
        yield from ()
        return None

    def vehicle_counts(self) -> Indices:
        """The number of vehicles of each type."""
        return np.array([self.problem.customers])

    def unserved(self, tour: Tour) -> Tour:
        """The sites that a tour of the whole problem leaves out."""
        return np.zeros(0, np.int64)

    def nodes_of_sites(self) -> Tour:
        """Each site's node, after one entry for no site, when the engine holds the whole problem."""
        return np.arange(self.site_count + 1) + self.problem.depots - 1

    def load_with_absent(self, tour: Tour, whole: Tour) -> None:
        """Start from `tour`, which is `whole` without some routes, and is to serve as much."""
        self.load(tour, route_count(tour))
        self.absences[:] = 0

    def on_every_thread(self, work: Callable[[Self], Sliced[T]]) -> Sliced[list[T]]:
        """Do the work with one engine for each thread. They share the best tour and the starting weights."""
        if self.budget.threads == 1:
            return [(yield from work(self))]
        while len(self._clones) < self.budget.threads - 1:
            clone = yield from self._clone()
            clone._shared, clone._rate = self._shared, self._rate
            clone.random = self.random.spawn(1)[0]
            clone.search.rng[:] = clone.random.bit_generator.random_raw(1)
            self._clones.append(clone)
        results: list[T] = []

        def on_thread(engine: Self, thread: SearchThread) -> Sliced[None]:
            engine.thread = thread
            results.append((yield from work(engine)))
            engine.thread = None

        works = [partial(on_thread, engine) for engine in (self, *self._clones)]
        yield from run_in_parallel(works, self.budget.repeats)
        return results

    @property
    def best(self) -> Found:
        return self._shared.best

    @best.setter
    def best(self, found: Found) -> None:
        self._shared.best = found

    @property
    def start_weights(self) -> tuple[float, float]:
        """The weights of excess load and time warp that each run starts with. Its routes then adapt them."""
        penalties, search = self._shared.penalties, self.search
        return penalties.load * search.usual_load_weight, penalties.time * search.usual_time_weight

    @property
    def progress(self) -> float:
        return max(self.budget.progress, self.budget.iterations / self._enough)

    @property
    def iterations_left(self) -> float:
        """This engine's share of the iterations left: an estimate, unless there is an iteration limit."""
        budget = self.budget
        left = min(budget.iterations_left, self._enough - budget.iterations) / self.thread_count
        return left if budget.repeats else min(left, self._rate * budget.seconds_left)

    @property
    def thread_count(self) -> int:
        return self.thread.count if self.thread else 1

    @property
    def sweeps_left(self) -> float:
        """The iterations left for each customer, with all threads at work."""
        threads = self.thread_count if self.budget.repeats else self.budget.threads
        return self.iterations_left * threads / self.problem.customers

    def iterations_until(self, progress: float) -> float:
        now = self.progress
        return self.iterations_left * (progress - now) / (1 - now) if now < min(progress, 1) else 0.0

    def heat_for(self, sweeps: float) -> float:
        """The starting temperature for a large problem that gets `sweeps` iterations a customer."""
        tuning = self.tuning
        return min(self.hottest, max(2 * tuning.cold, tuning.heat_for_effort * math.sqrt(sweeps)))

    @property
    def hottest(self) -> float:
        """The heat that the main annealing run starts at. Given routes are to be improved, not melted."""
        return self.tuning.hot if self.budget.start is None else self.tuning.resumed_heat

    def fleet_for(self, tour: Tour) -> int:
        """The most routes worth using in a search from this tour of the whole problem."""
        return max(route_count(tour), 0 if self.fewest_first else self.fleet)

    def centre_on(self, sites: Tour) -> None:
        """Start every ruin near one of these sites, until the next load."""
        self.centres[: len(sites)], self.search.centre_count, self.search.anchor = sites, len(sites), 0

    def centre_on_all(self) -> None:
        self.centre_on(np.arange(1, self.site_count + 1))

    def set_weights(self, load: float, time: float) -> None:
        for weights, value in zip(self.route_weights(), (load, time), strict=True):
            weights[:] = value

    def scale_weights(self, factor: float) -> None:
        for weights in self.route_weights():
            weights *= factor

    def learn_weights(self) -> None:
        """Start later runs nearer to the weights that the dearer routes have reached."""
        weights = np.sort(self.route_weights(only_used=True))
        if weights.size:
            load, time = weights[:, int(self.tuning.learnt_quantile * weights.shape[1])]
            self._shared.penalties = self._shared.penalties.halfway_to(
                load / self.search.usual_load_weight, time / self.search.usual_time_weight
            )

    def adapt_start_weights(self) -> None:
        """Raise the weight of a rule that this run ended up breaking, and lower that of one that it kept."""
        step = self.tuning.start_weight_step
        self._shared.penalties = self._shared.penalties.adapted(self.faults(), step, tolerated=0.5)

    def may_beat(self, score: Score) -> bool:
        """Whether the routes that the search stands at, once repaired, may be better than that."""
        return bool(self.search.cost < score.cost * self.tuning.worth_repairing)

    def forget_best(self) -> None:
        """Let the next routes that are accepted count as the best since loading."""
        self.search.best_broken, self.search.best_size = 2**31, 0

    @property
    def stiffness(self) -> float:
        """The factor on temperatures that lets the search move as freely when time warp is dear."""
        dearness = max(1.0, self._shared.penalties.time)
        return dearness**self.tuning.stiffness_power if self.problem.has_windows else 1.0

    def repair(self, heat: float, rounds: int) -> Sliced[None]:
        """Work on the routes that break a rule, at rising weights, until none does or the rounds are over."""
        done = 0
        while done < rounds and len(sites := self.sites_at_fault()):
            self.centre_on(sites)
            self.scale_weights(_REPAIR_FACTOR)
            yield from self.anneal(3 * heat, heat, 100 + 10 * len(sites))
            done += 1
        # One stubborn route must not freeze all the others for the rest of the run.
        self.scale_weights(_REPAIR_FACTOR**-done)

    def anneal(
        self, hot: float, cold: float, iterations: float, folds: float = math.inf, until: float = 1.0
    ) -> Sliced[None]:
        """Cool from `hot` to `cold`, over so many iterations or until that progress, whichever is first.

        In that time a weight can grow by a factor of e to the power of `folds`, at most.
        """
        search, tuning = self.search, self.tuning
        search.temperature = hot * self.unit
        run = max(1.0, min(iterations, self.iterations_until(until)))
        rise = tuning.adapt_every * min(tuning.weight_rise / max(search.centre_count, 20), folds / run)
        search.weight_rise = math.exp(rise)
        while search.absent_count or (iterations > 0 and self.progress < until):
            left = max(1.0, min(iterations, self.iterations_until(until)))
            search.cooling = (cold * self.unit / search.temperature) ** (1 / left)
            # The share of the time that a route may spend breaking a rule.
            tolerated = math.sqrt(search.temperature / (tuning.hot * self.unit))
            tolerated = min(tuning.most_tolerated, tolerated / max(1, self.used))
            search.weight_fall = fall_for(search.weight_rise, tolerated)
            iterations -= yield from self._anneal_slice(self._allowed(left))

    def place_absent(self, iterations: float) -> int:
        """Make one slice of fleet minimisation. Load a tour before annealing again."""
        self.set_weights(PROHIBITIVE_WEIGHT, PROHIBITIVE_WEIGHT)
        self.search.temperature = self.unit
        return self._count(self._place_absent(self._allowed(iterations)))

    def _calibrate(self, legs: Table, tour: Tour, mean_demand: float, cost_of_time: float) -> None:
        """Take the scales of temperature and penalties from the cost of each leg of a reasonable tour."""
        self.unit, mean_leg = _typical_legs(legs, tour)
        self.search.usual_load_weight = self.tuning.load_weight * mean_leg / (mean_demand or 1.0)
        self.search.usual_time_weight = self.tuning.time_weight * cost_of_time
        self._shared.penalties = self._shared.penalties._replace(load=1.0, time=1.0)

    def _anneal_slice(self, iterations: int) -> Sliced[int]:
        def timed() -> tuple[int, float]:
            started = self.budget.elapsed()
            return self._anneal(iterations), self.budget.elapsed() - started

        if self.thread:
            done, seconds = yield from self.thread.run(timed, min(iterations, self._slice_iterations))
        else:
            done, seconds = timed()
        if done < iterations:
            self._slice_iterations = done
        if seconds > 0:
            self._timed = min(self._timed + seconds, max(seconds, 0.2))
            self._rate += seconds / self._timed * (done / seconds - self._rate)
        self._count(done)
        if not self.thread:
            yield
        return done

    def _allowed(self, iterations: float) -> int:
        return math.ceil(min(iterations, max(1, self.budget.iterations_left), SLICE_EFFORT))

    def _count(self, done: int) -> int:
        self.budget.iterations += min(done, self.budget.iterations_left)
        self.publish()
        return done

    def _score(self, broken: int, routes: int, cost: float, shortfall: tuple[float, ...] = ()) -> Score:
        vehicles = routes if self.fewest_first else max(0, routes - self.fleet)
        return Score(int(broken), shortfall, int(vehicles), float(cost))


def _typical_legs(legs: Table, tour: Tour) -> tuple[float, float]:
    """The unit of temperature, which is mostly a leg between customers; and the length for each customer."""
    # Trimmed, as a matrix may mark a forbidden leg with a huge number.
    if (legs > 0).any():
        legs = np.minimum(legs, 200 * np.median(legs[legs > 0]))
    mean = float(legs.sum()) / max(1, int(np.count_nonzero(tour > 0))) or 1.0
    between = legs[(tour > 0) & (np.roll(tour, 1) > 0)]
    short = float(np.minimum(between, np.quantile(between, 0.95)).mean()) if len(between) else 0.0
    return short**0.75 * min(mean, 30 * short) ** 0.25 or mean, mean
