"""Algorithms that need no compiling, a small instance, and a worker's steps taken by hand."""

import threading
from dataclasses import replace
from typing import Literal

from pydantic import Field, model_validator

from solvers import Algorithm, Feature, Parameters, Support, get_algorithm, solve
from vrpweb.instances.services import store_file
from vrpweb.runs.execution.attempt import Attempt
from vrpweb.runs.services import RunSpec, start_run

# Two pairs of customers, east and north of the depot. A vehicle carries one pair.
SQUARE = b"""NAME : square
TYPE : CVRP
DIMENSION : 5
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 10 0
3 20 0
4 0 10
5 0 30
DEMAND_SECTION
1 0
2 5
3 5
4 5
5 5
DEPOT_SECTION
1
-1
EOF
"""
SINGLES = [[1], [2], [3], [4]]  # 140
PAIRS = [[1, 2], [3, 4]]  # 100, the optimum

released = threading.Event()


class Script(Parameters):
    then: Literal["pair", "end", "idle", "hang", "raise", "nonsense"] = Field(
        "pair", description="What follows the first routes"
    )
    low: int = Field(1, ge=0)
    high: float | None = Field(None, gt=0)
    careful: bool = True

    @model_validator(mode="after")
    def in_order(self):
        if self.high is not None and self.high < self.low:
            raise ValueError("high must not be below low")
        return self


def scripted(problem, parameters, budget):
    customers = list(range(1, problem.size))
    budget.iterations += 1
    yield [[customer] for customer in customers]
    match parameters.then:
        case "pair":
            yield [customers[start : start + 2] for start in range(0, len(customers), 2)]
        case "idle":
            while not released.wait(0.01):
                yield None
        case "hang":
            released.wait()
        case "raise":
            raise RuntimeError("out of \0 ideas")
        case "nonsense":
            yield [[1, 1, 99]]


SCRIPTED = Algorithm(
    name="auto", search=scripted, parameters=Script, presets={"tuned": {}, "paper": {"low": 7}}
)
PLAIN = replace(SCRIPTED, name="plain")

searches = []  # the budget of each


def noting_its_budget(problem, parameters, budget):
    searches.append(budget)
    yield from scripted(problem, parameters, budget)


THREADED = replace(SCRIPTED, search=noting_its_budget, uses_threads=True, continues=True)


class Given(Parameters):
    routes: list[list[int]] = []


def as_given(problem, parameters, budget):
    budget.iterations += 1
    yield parameters.routes


GIVEN = Algorithm(
    name="given",
    search=as_given,
    parameters=Given,
    supports=Support(time_windows=True, features=frozenset(Feature)),
)
PLANNER = replace(GIVEN, name="auto")
TOURS_ONLY = Algorithm(name="tours", search=scripted, parameters=Script, supports=Support(vrp=False))


def square(user, name="", **changes):
    team = user.memberships.get().team
    return store_file(team, user, SQUARE, "square.vrp", name=name, changes=changes)[0]


def queue(instance, then="pair", **settings):
    return start_run(instance.created_by, RunSpec(instance=instance, parameters={"then": then}, **settings))


def search(attempt, **changes):
    run = attempt.run
    algorithm = get_algorithm(run.algorithm)
    return solve(
        run.problem(), algorithm, parameters=algorithm.configure(run.preset, run.parameters | changes)
    )


def work_off_queue():
    while attempt := Attempt.claim_next():
        result = search(attempt)
        attempt.finish(result, result.ending, result.error)


def finished(instance, then="pair", **settings):
    run = queue(instance, then, **settings)
    work_off_queue()
    run.refresh_from_db()
    return run


def given(instance, routes, **settings):
    """A finished run that found these routes. It needs the fixture `given_routes`."""
    spec = RunSpec(instance=instance, algorithm="given", parameters={"routes": routes}, **settings)
    run = start_run(instance.created_by, spec)
    work_off_queue()
    run.refresh_from_db()
    return run
