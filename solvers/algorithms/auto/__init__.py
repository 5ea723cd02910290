"""The default solver. docs/algorithms/auto.md says how it works."""

from __future__ import annotations

from solvers.algorithms.auto.reductions import is_plain_tour
from solvers.algorithms.auto.search import search, warm_up
from solvers.model.features import Feature, Outline
from solvers.model.problem import Problem
from solvers.model.validation import MAX_MATRIX_NODES
from solvers.runtime.algorithm import Algorithm, Parameters, Support


class _Support(Support):
    def objection(self, problem: Problem | Outline) -> str | None:
        if Feature.FIXED_EDGES in problem.features and not is_plain_tour(problem):
            return f"keeps fixed edges only in a plain TSP of up to {MAX_MATRIX_NODES:,} cities"
        return super().objection(problem)


AUTO: Algorithm[Parameters] = Algorithm(
    name="auto",
    title="Automatic",
    summary="The default: takes every rule and size, needs no settings, and uses the time it is given.",
    search=search,
    supports=_Support(time_windows=True, features=frozenset(Feature)),
    warm_up=warm_up,
    uses_threads=True,
    continues=True,
)
