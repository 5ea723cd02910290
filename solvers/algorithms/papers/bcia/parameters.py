"""The settings of bcia. The defaults are those of the paper's section 6, where it gives one."""

from __future__ import annotations

from pydantic import Field

from solvers.runtime.algorithm import Parameters
from solvers.search.colony.workshop import Additions


class _Paper(Parameters):
    employed: int = Field(5, ge=1, le=200, description="Employed bees: the solutions in each population.")
    followers: int = Field(25, ge=1, le=10_000, description="Bees per iteration that rebuild one of those.")
    scouts: int = Field(5, ge=0, le=10_000, description="Bees per iteration that build from nothing.")
    loyalty: float = Field(
        0.95, ge=0, le=1, description="The chance that a follower's next stop is the preferred one (q0)."
    )
    max_age: int = Field(10, ge=1, description="Iterations that a solution may go without improving.")
    first_stage: float = Field(
        0.5, ge=0, le=1, description="The share of the run in which only the fleet is reduced."
    )
    cross_length: int = Field(5, ge=1, le=10, description="The longest segment in a CROSS exchange.")
    neighbours: int = Field(
        20, ge=1, le=40, description="CROSS tries to join each customer to this many of its nearest."
    )


class BeeParameters(Additions, _Paper):
    strays: float = Field(
        0.0,
        ge=0,
        le=10_000,
        description="Addition: raise q0 until a follower strays about this many times at most. 0: leave it.",
    )
    early_second_stage: bool = Field(
        False, description="Addition: end the first stage as soon as the fleet meets its lower bound."
    )
    lazy_cross: bool = Field(
        False, description="Addition: after an exchange, look again only at the customers next to it."
    )
    distinct_bees: bool = Field(
        False, description="Addition: a follower or scout that repeats an employed bee's solution is dropped."
    )


TUNED = {
    "followers": 4,
    "scouts": 1,
    "first_stage": 0.25,
    "cross_length": 2,
    "neighbours": 10,
    "soft_limits": True,
    "walk_steps": 30,
    "walk_heat": 2.0,
    "leader_steps": 60,
    "fleet_steps": 100,
    "strays": 2.0,
    "early_second_stage": True,
    "lazy_cross": True,
    "distinct_bees": True,
}
