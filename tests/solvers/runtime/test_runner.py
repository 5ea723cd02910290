from itertools import count

import numba
import numpy as np
import pytest
from pydantic import Field

from solvers import (
    Algorithm,
    Ending,
    InputError,
    Parameters,
    Support,
    UnsupportedError,
    get_algorithm,
    solve,
)
from solvers.evaluation.verification import Verifier
from solvers.runtime.incumbent import TRACE_POINTS, VERIFYING_SHARE
from tests.solvers.support import on_a_line

PROBLEM = on_a_line([0, 1, 2, 3], demand=[0, 1, 1, 1], capacity=2)
POOR, BEST, OVERLOADED = [[1], [2], [3]], [[1], [2, 3]], [[1, 2, 3]]


class FakeClock:
    now = 0.0

    def __call__(self):
        return self.now


def scripted(*offers, clock=None):
    """Yields the offers, a second apart, then nothing new for ever."""

    def search(problem, parameters, budget):
        for step in count():
            offer = offers[step] if step < len(offers) else None
            if isinstance(offer, Exception):
                raise offer
            budget.iterations += 1
            if clock:
                clock.now += 1
            yield offer

    return Algorithm(name="scripted", search=search)


def test_the_best_feasible_offer_is_kept_whatever_follows():
    result = solve(PROBLEM, scripted(OVERLOADED, POOR, BEST, POOR, OVERLOADED), iterations=9)
    assert result.solution.as_lists() == BEST
    assert (result.ending, result.iterations) == (Ending.ITERATION_LIMIT, 9)
    assert [(point.iterations, point.distance) for point in result.trace] == [(2, 12), (3, 8)]


def test_with_nothing_feasible_the_closest_attempt_is_reported():
    result = solve(PROBLEM, scripted(OVERLOADED), iterations=3)
    assert not result.feasible
    assert "carries 3" in result.solution.violations[0]


def test_the_time_limit_ends_the_search():
    clock = FakeClock()
    result = solve(PROBLEM, scripted(POOR, clock=clock), seconds=5, clock=clock)
    assert (result.ending, result.seconds, result.iterations) == (Ending.TIME_LIMIT, 5, 5)


def test_stopping_keeps_the_best_so_far():
    seen = []
    result = solve(
        PROBLEM, scripted(POOR, None, BEST), on_progress=seen.append, should_stop=lambda: len(seen) == 2
    )
    assert (result.ending, result.solution.as_lists()) == (Ending.STOPPED, POOR)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (RuntimeError("boom"), "boom"),
        (MemoryError(), "out of memory"),
        ([[1]], "Not visited"),
        ([[1, 2, 0, 3]], "Route 1 lists the depot"),
        ([[1.5]], "TypeError"),
        (7, "TypeError"),
    ],
)
def test_a_faulty_algorithm_fails_but_keeps_its_best(fault, complaint):
    result = solve(PROBLEM, scripted(POOR, fault, BEST), iterations=9)
    assert (result.ending, result.solution.as_lists()) == (Ending.FAILED, POOR)
    assert complaint in result.error


def test_empty_routes_of_interchangeable_vehicles_leave_no_gaps():
    assert solve(PROBLEM, scripted([[], [1], [], [2, 3], []]), iterations=2).solution.as_lists() == BEST


def test_a_callbacks_error_is_not_blamed_on_the_algorithm():
    with pytest.raises(ZeroDivisionError):
        solve(PROBLEM, scripted(POOR), should_stop=lambda: 1 / 0)


def test_the_clock_stands_still_while_a_kernel_compiles():
    from numba.core.compiler_lock import global_compiler_lock

    clock = FakeClock()

    def search(problem, parameters, budget):
        with global_compiler_lock:
            clock.now += 100
            numba.njit(lambda: 1)()
        clock.now += 2
        yield BEST

    assert solve(PROBLEM, Algorithm(name="slow-start", search=search), seconds=5, clock=clock).seconds == 2


def test_a_long_trace_is_thinned_and_keeps_its_ends():
    stops = 450
    offers = [
        [np.arange(1, joined + 1), *([c] for c in range(joined + 1, stops + 1))] for joined in range(1, 451)
    ]
    clock = FakeClock()
    result = solve(on_a_line(range(stops + 1)), scripted(*offers, clock=clock), iterations=450, clock=clock)
    assert len(result.trace) == TRACE_POINTS
    assert (result.trace[0].iterations, result.trace[-1].distance) == (1, result.solution.distance)


def test_an_unsupported_problem_is_refused_with_the_reason():
    algorithm = Algorithm(name="closed", search=None, supports=Support(open_routes=False, max_customers=2))
    with pytest.raises(UnsupportedError, match="closed does not handle open routes"):
        solve(PROBLEM.with_rules(open_routes=True), algorithm)
    with pytest.raises(UnsupportedError, match="up to 2 customers, not 3"):
        solve(PROBLEM, algorithm)


def test_parameters_come_from_the_preset_then_the_caller():
    class Knobs(Parameters):
        ants: int = Field(10, ge=1)
        greed: float = 0.5

    algorithm = Algorithm(
        name="a", search=None, parameters=Knobs, presets={"tuned": {"ants": 3}, "published": {}}
    )
    assert algorithm.configure(values={"greed": "0.9"}) == Knobs(ants=3, greed=0.9)
    assert algorithm.configure("published") == Knobs()
    for preset, values, complaint in [
        ("x", {}, "no preset"),
        (None, {"ants": 0}, "parameter ants"),
        (None, {"bees": 1}, "It has: ants, greed"),
    ]:
        with pytest.raises(InputError, match=complaint):
            algorithm.configure(preset, values)


def test_an_unknown_algorithm_lists_the_known_ones():
    with pytest.raises(InputError, match="Choose from: auto, hbmo-ovrp"):
        get_algorithm("wasps")


def test_a_large_problem_is_verified_soon_at_first_and_then_seldom(monkeypatch):
    clock, checked, quick_verify = FakeClock(), [], Verifier.verify

    def slow_verify(verifier, routes):
        checked.append(clock.now)
        clock.now += 1
        return quick_verify(verifier, routes)

    monkeypatch.setattr(Verifier, "verify", slow_verify)
    algorithm = scripted(*[[list(range(1, 1_002))]] * 400, clock=clock)
    solve(on_a_line(range(1_002)), algorithm, iterations=400, clock=clock)
    waits = np.diff(checked[:-1])
    assert waits[0] <= 5
    assert waits[-1] >= 1 / VERIFYING_SHARE
