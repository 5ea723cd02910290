"""Slack induction by string removals (Christiaens and Vanden Berghe, 2020): the papers' control.

It is what the `tuned` presets add, run alone: the same ruin and recreate, penalties and fleet minimisation.
"""

from __future__ import annotations

from collections.abc import Iterator

from pydantic import Field

from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.runtime.algorithm import Algorithm, Parameters, Support
from solvers.runtime.budget import Budget
from solvers.search.colony.walks import HARD
from solvers.search.colony.workshop import LEADER_HEAT, Additions, Work, Workshop
from solvers.search.insertion import insert_unrouted
from solvers.search.routes import set_penalties
from solvers.search.state import MAX_CUSTOMERS


class SisrParameters(Parameters):
    temperature: float = Field(
        LEADER_HEAT,
        gt=0,
        le=100,
        description="Where annealing starts, in typical legs. It cools to 0.02 over the run.",
    )
    steps: int = Field(
        60, ge=1, le=100_000, description="Steps of annealed ruin and recreate, per customer and iteration."
    )
    fleet_steps: int = Field(
        150,
        ge=1,
        le=100_000,
        description="Steps per customer and iteration spent on doing with one vehicle fewer, where that is "
        "wanted. They fall to none over the run.",
    )
    soft_limits: bool = Field(
        True, description="Let the search break limits at a price that adapts. Results always keep them."
    )


def search(problem: Problem, params: SisrParameters, budget: Budget) -> Iterator[Routes | None]:
    additions = Additions.model_validate(
        {"soft_limits": params.soft_limits, "leader_steps": params.steps, "fleet_steps": params.fleet_steps}
    )
    shop = Workshop(problem, additions, budget)
    return shop.run(_ruin_and_recreate(shop, params))


def _ruin_and_recreate(shop: Workshop, params: SisrParameters) -> Work[None]:
    set_penalties(shop.plan, HARD)
    insert_unrouted(shop.plan, shop.rng)
    shop.finish()
    yield shop.customers
    while True:
        yield from shop.minimise_fleet()
        yield from shop.lead(params.temperature)
        shop.budget.iterations += 1
        yield 0


SISR = Algorithm(
    name="sisr",
    title="Ruin and recreate, the control",
    summary="One solution, from which strings of nearby customers are removed and put back under simulated "
    "annealing (Christiaens and Vanden Berghe, 2020). It is what the papers' tuned presets add, on its own.",
    search=search,
    parameters=SisrParameters,
    supports=Support(time_windows=True, max_customers=MAX_CUSTOMERS),
)
