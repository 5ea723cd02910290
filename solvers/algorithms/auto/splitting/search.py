"""Phases of the ordinary search on pieces of the orders, each cut anew from the best plan so far."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.algorithms.auto.splitting.cutting import Cutter
from solvers.algorithms.auto.splitting.pieces import Lists, Parts, Pieces
from solvers.algorithms.auto.splitting.plain import PlainProblem
from solvers.algorithms.auto.splitting.rebalancing import neighbourhoods, with_fewer_parts
from solvers.evaluation.verification import verify
from solvers.model.problem import Problem
from solvers.model.solution import Routes, Solution
from solvers.runtime.budget import Budget

Offers = Iterator[Routes | None]
Search = Callable[[Problem, Budget], Offers]

_FIRST_SHARE, _FIRST_SHARE_IF_FEW = 0.3, 0.7  # the latter where few orders, or only small ones, may be split
_FEW, _SMALL = 0.1, 0.08  # of the orders; of a vehicle
_TINY = 20  # customers, whose first phase is like the others
_SECONDS_A_STOP, _SHORTEST_PHASE, _ITERATIONS_A_STOP, _LONGEST_SHARE = 0.004, 0.05, 100, 0.25
_ENDS_BY_ITSELF = 10  # customers, at most
_IDLE_PHASES, _ITERATIONS_A_PAIR = 100, 4_000  # after which it does; the latter in the kernel
_JOINED_BY, _LAST_PHASE_BY = 0.96, 0.97


def search_split(problem: Problem, budget: Budget, search: Search) -> Offers:
    """`search` takes a problem whose orders are whole."""
    return _SplitSearch(problem, budget, search).run()


class _SplitSearch:
    def __init__(self, problem: Problem, budget: Budget, search: Search) -> None:
        self.problem, self.budget, self.search = problem, budget, search
        self.random = np.random.default_rng(budget.seed)
        self.cutter = Cutter(problem, self.random)
        self.best = verify(problem, budget.start or [])
        self.has_routes = budget.start is not None

    def run(self) -> Offers:
        problem = self.problem
        plain, orders = PlainProblem.of(problem), set(problem.splittable.values())
        are_small = plain is not None and plain.mean_fill < _SMALL
        is_few = len(orders) < _FEW * problem.customers or are_small
        share = _FIRST_SHARE_IF_FEW if is_few else 0 if plain else _FIRST_SHARE
        if share:
            share = share if problem.customers > _TINY else self._usual_share()
            yield from self._phase(self.cutter.fewest(self.best), share, is_first=True)
        if plain:
            yield from self._anneal(plain, is_warm=is_few)
            return
        idle = 0
        while idle < _IDLE_PHASES or problem.customers > _ENDS_BY_ITSELF:
            before = self._key(self.best)
            yield from self._phase(self.cutter.pieces(self.best), self._usual_share())
            idle = 0 if self._key(self.best) < before else idle + 1

    def _usual_share(self) -> float:
        budget, stops = self.budget, self.problem.customers
        if budget.iteration_limit is not None:
            return min(_ITERATIONS_A_STOP * stops / budget.iteration_limit, _LONGEST_SHARE / 4)
        assert budget.seconds
        # Long runs afford longer phases as well as more of them.
        seconds = max(_SHORTEST_PHASE, _SECONDS_A_STOP * stops) * max(1, budget.seconds / 10) ** 0.5
        return min(seconds / budget.seconds, _LONGEST_SHARE)

    def _phase(self, pieces: Pieces, share: float, *, is_first: bool = False) -> Offers:
        """Search the pieces. Only a first phase is long enough to report its routes as it goes."""
        budget, began, before = self.budget, self.budget.elapsed(), self.budget.iterations
        left = _LAST_PHASE_BY - budget.progress
        share = left if 0.01 < left < 1.5 * share and not is_first else share
        own = Budget(
            seed=int(self.random.integers(2**31)),
            seconds=budget.seconds and share * budget.seconds,
            iteration_limit=budget.iteration_limit and max(1, round(share * budget.iteration_limit)),
            elapsed=lambda: budget.elapsed() - began,
            threads=budget.threads,
            start=pieces.start if self.has_routes else None,
        )
        found = None
        for routes in self.search(pieces.problem, own):
            found = found if routes is None else [list(route) for route in routes]
            budget.iterations, budget.winds_up = before + own.iterations, is_first and own.winds_up
            if budget.is_winding_up and not own.is_winding_up:
                own.wind_up()
            if found is not None and own.progress >= 1:
                break
            is_due = is_first or not budget.iterations_left
            yield pieces.joined(routes) if routes is not None and is_due else None
        budget.iterations = max(budget.iterations, before + 1)
        if found is None:
            yield None
            return
        yield from self._offer(joined := pieces.joined(found))
        if pieces.serves_in_vain(found) and (rest := verify(self.problem, joined)).feasible:
            yield from self._phase(self.cutter.without_the_absent(rest), self._usual_share() / 2)

    def _anneal(self, plain: PlainProblem, *, is_warm: bool) -> Offers:
        """Leave the rest of the budget to the kernel."""
        from solvers.algorithms.auto.splitting.annealing import Annealing  # compiles on first use

        budget = self.budget
        budget.winds_up, budget.threads = True, budget.threads if is_warm else 1
        annealing = Annealing(plain, budget, self.best.as_lists())
        stops = self.problem.customers
        most = _ITERATIONS_A_PAIR * stops**2 if stops <= _ENDS_BY_ITSELF else math.inf
        yield from annealing.cool(_JOINED_BY, most, is_warm=is_warm or self.has_routes)
        yield from self._offer(annealing.best_routes())
        if math.isinf(most):
            yield from Annealing(plain, budget, self.best.as_lists()).polish()

    def _offer(self, routes: Lists) -> Offers:
        """Join what is needlessly split, and keep the routes unless they are worse."""
        problem = self.problem
        found = verify(problem, routes)
        for group in list(neighbourhoods(Parts(problem, routes), self.random)):
            if all(not order.is_shared for order in group) and not found.extra_parts:
                continue
            yield found.as_lists() if self._key(found) < self._key(self.best) else None
            if fewer := with_fewer_parts(Parts(problem, found.as_lists()), group):
                found = min(verify(problem, fewer), found, key=self._key)
        if not self.has_routes or self._key(found) <= self._key(self.best):
            self.best, self.has_routes = found, True
        yield self.best.as_lists() if self.best is found else None

    def _key(self, solution: Solution) -> tuple[float, ...]:
        *before, cost = solution.rank(self.problem.rules.objective)
        return *before, float(f"{cost:.12g}"), solution.parts
