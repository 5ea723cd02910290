"""The default solver. docs/algorithms/auto.md says how it works."""

from __future__ import annotations

from collections.abc import Iterator

from solvers.algorithms.auto.reductions import is_plain_tour
from solvers.algorithms.auto.search import search, warm_up
from solvers.model.features import Feature, Outline
from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.runtime.algorithm import Algorithm, Parameters, Support
from solvers.runtime.budget import Budget


class _Support(Support):
    def objection(self, problem: Problem | Outline) -> str | None:
        if Feature.FIXED_EDGES in problem.features and not is_plain_tour(problem):
            return f"keeps fixed edges only in a plain TSP of up to {MAX_MATRIX_NODES:,} cities"
        return super().objection(problem)


def _search(problem: Problem, parameters: Parameters, budget: Budget) -> Iterator[Routes | None]:
    if not problem.splittable:
        return search(problem, parameters, budget)
    from solvers.algorithms.auto.splitting.search import search_split  # other runs need not load HiGHS

    return search_split(problem, budget, lambda whole, own: search(whole, parameters, own))


AUTO: Algorithm[Parameters] = Algorithm(
    name="auto",
    title="Automatic",
    summary="The default: takes every rule and size, needs no settings, and uses the time it is given.",
    search=_search,
    supports=_Support(time_windows=True, features=frozenset(Feature)),
    warm_up=warm_up,
    uses_threads=True,
    continues=True,
)
