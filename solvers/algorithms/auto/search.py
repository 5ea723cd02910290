"""Chooses the search that suits the problem, and reports its best routes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np

from solvers.algorithms.auto.classic.data import ClassicData
from solvers.algorithms.auto.classic.engine import ClassicEngine
from solvers.algorithms.auto.classic.kernels.fleet_minimisation import place_absent
from solvers.algorithms.auto.classic.kernels.layout import Pool, RouteSet, Search, Sites
from solvers.algorithms.auto.classic.kernels.pool import rehash
from solvers.algorithms.auto.classic.large import search_by_decomposition
from solvers.algorithms.auto.classic.savings import savings_tour
from solvers.algorithms.auto.classic.subproblem import Subproblem
from solvers.algorithms.auto.engine import Engine
from solvers.algorithms.auto.idle_rules import without_idle_rules
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.one_way import is_one_way_tour, search_one_way
from solvers.algorithms.auto.reductions import as_classic, with_big_m_arcs_closed, with_every_stop
from solvers.algorithms.auto.tours import Sliced, Tour, routes_of
from solvers.algorithms.auto.whole import search_whole
from solvers.evaluation.verification import verify
from solvers.model.problem import Problem
from solvers.model.rules import Objective, Rules
from solvers.model.solution import Routes
from solvers.model.vehicles import Vehicle
from solvers.runtime.algorithm import Parameters
from solvers.runtime.budget import Budget
from solvers.search.records import blank
from solvers.search.tsp import search_tour

T = TypeVar("T")

_BRIEF_START = 2.0  # seconds


def search(problem: Problem, _: Parameters, budget: Budget) -> Iterator[Routes | None]:
    has_fleet_rules = bool(problem.features)
    may_leave_out = problem.rules.allow_unserved or problem.vehicles or problem.optional is not None
    problem = without_idle_rules(problem)
    classic = as_classic(problem)
    if classic and classic.kind == "TSP":
        budget.threads = 1
        yield from search_tour(classic, budget)
        return
    if is_one_way_tour(classic or problem):
        threads, budget.threads = budget.threads, 1
        if (yield from search_one_way(classic or problem, budget)):
            return
        budget.threads = threads
    if classic is None:
        yield from search_fleet(problem, budget)
        return
    data = ClassicData(classic)
    if data.big_m.are_many:
        # The fleet kernels have moves that follow the few short arcs.
        if has_fleet_rules:
            yield from search_fleet(problem, budget)
        else:
            closed = with_big_m_arcs_closed(problem, data.big_m)
            yield from with_every_stop(problem, search_fleet(closed, budget))
        return
    given = _given_tour(classic, budget)
    start = (yield from savings_tour(data, budget)) if given is None else given
    if may_leave_out and len(routes_of(start)) > data.fleet:
        # The classic kernels would add vehicles where this problem must leave stops out.
        yield from search_fleet(problem, budget)
        return
    if given is None:
        budget.start = None
    yield routes_of(start)
    engine = ClassicEngine(data, budget, start)
    if classic.customers > MAX_SITES:
        yield from _improvements(engine, search_by_decomposition(engine, start), routes_of)
        return
    yield from engine.focus(Subproblem(data, start, start > 0))
    yield from _improvements(engine, search_whole(engine, engine.subproblem.tour), routes_of)


def _given_tour(problem: Problem, budget: Budget) -> Tour | None:
    """The routes to go on from, if they serve everybody and break no rule but the fleet limit."""
    if budget.start is None:
        return None
    given = verify(problem.with_rules(max_vehicles=None), budget.start)
    stops = [stop for route in given.as_lists() if route for stop in (*route, 0)]
    return np.array(stops) if given.feasible else None


def search_fleet(problem: Problem, budget: Budget) -> Iterator[Routes | None]:
    # A classic run need not load these kernels.
    from solvers.algorithms.auto.fleet.construction import grow_routes, start_engine
    from solvers.algorithms.auto.fleet.levels import serve_worthiest_first

    # A small problem's start is mostly brief, and without a pause even the shortest limit gets routes.
    unbroken = _BRIEF_START if problem.customers <= MAX_SITES else 0
    engine = yield from _without_pauses(start_engine(problem, budget), budget, unbroken)
    yield engine.data.routes_of(engine.best.tour)
    for phase in (grow_routes, serve_worthiest_first):
        yield from _improvements(engine, phase(engine), engine.data.routes_of)
    yield from _improvements(engine, search_whole(engine, engine.best.tour), engine.data.routes_of)


def _without_pauses(work: Sliced[T], budget: Budget, seconds: float) -> Sliced[T]:
    """Do the work without pausing until the run is `seconds` old, and in slices from then on."""
    try:
        while budget.elapsed() < seconds:
            next(work)
    except StopIteration as done:
        return cast("T", done.value)
    return (yield from work)


def _improvements(
    engine: Engine, work: Sliced[None], decode: Callable[[Tour], Routes]
) -> Iterator[Routes | None]:
    reported, engine.budget.winds_up = engine.best, True
    for _slice in chain(work, [None]):
        yield None if engine.best is reported else decode(engine.best.tour)
        reported = engine.best


def warm_up() -> None:
    """Reach every classic kernel."""
    _run(_search_any, 120_000, demand=np.arange(25) % 4, rules=Rules(capacity=10))
    _run(_search_any, 2_000, rules=Rules(max_vehicles=1))
    rehash(blank(Pool))
    place_absent(blank(Sites), blank(RouteSet), blank(RouteSet), blank(Search), 0, 0)


def warm_up_fleet() -> None:
    """Reach every fleet kernel."""
    vans = [Vehicle(count=None, capacity=(3,), fixed_cost=1)]
    rules = Rules(objective=Objective.VEHICLES)
    _run(search_fleet, 120_000, demand=np.full(25, 2), vehicles=vans, rules=rules)


def _search_any(problem: Problem, budget: Budget) -> Iterator[Routes | None]:
    return search(problem, Parameters(), budget)


def _run(way: Callable[[Problem, Budget], Iterator[Routes | None]], iterations: int, **data: Any) -> None:
    """Solve a small problem for so many iterations, however busy the machine is."""
    problem = Problem.create(coords=np.random.default_rng(0).uniform(0, 100, (25, 2)), **data)
    budget = Budget(seed=1, seconds=None, iteration_limit=iterations, elapsed=lambda: 0.0)
    for _ in way(problem, budget):
        if not budget.iterations_left:
            break
