import pytest

from solvers import UnsupportedError, get_algorithm, solve
from solvers.benchmarking.library import generated_benchmarks
from tests.web.reports.plugin import greedy  # noqa: F401

pytestmark = pytest.mark.usefixtures("greedy")


def test_the_documented_plug_in_solves_and_repeats():
    problem = generated_benchmarks()[0]
    first, again, other = (solve(problem, "greedy", iterations=2, seed=seed) for seed in (1, 1, 2))
    assert first.feasible
    assert first.solution == again.solution != other.solution


def test_its_parameters_and_limits_are_honoured():
    open_problem, *_, with_duration_limit = generated_benchmarks()
    calm = get_algorithm("greedy").configure(values={"noise": 0})
    assert (
        len({solve(open_problem, "greedy", parameters=calm, iterations=1, seed=s).solution for s in (1, 2)})
        == 1
    )
    with pytest.raises(UnsupportedError, match="duration limit"):
        solve(with_duration_limit, "greedy", iterations=1)
