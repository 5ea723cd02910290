import pytest

from solvers import get_algorithm, solve
from solvers.algorithms.papers.sisr import SISR
from solvers.runtime.registry import BUILT_IN
from solvers.search.colony import walks
from solvers.search.colony.workshop import Additions
from solvers.search.state import routes_of
from tests.solvers.search.colony.support import complete, drafted, record_calls, workshop
from tests.solvers.support import brute_force, on_a_line, random_problem

PAPERS = [name for name in BUILT_IN if "published" in get_algorithm(name).presets]


def run(problem, iterations, **values):
    return solve(problem, SISR, parameters=SISR.configure(values=values), iterations=iterations)


@pytest.mark.parametrize("name", PAPERS)
def test_it_takes_all_the_routes_that_a_paper_takes(name):
    theirs, ours = vars(get_algorithm(name).supports), vars(SISR.supports)
    assert [rule for rule in theirs if rule != "max_cities" and ours[rule] < theirs[rule]] == []


@pytest.mark.parametrize("name", ["haco-rank", "haco-pso"])
def test_its_defaults_are_those_of_the_tuned_ant_colonies(name):
    tuned, ours = get_algorithm(name).configure("tuned"), SISR.configure()
    assert (ours.steps, ours.fleet_steps) == (tuned.leader_steps, tuned.fleet_steps)


def test_it_anneals_with_the_colonies_kernel_and_cools_over_the_run(monkeypatch):
    calls = record_calls(monkeypatch, walks, "anneal")
    run(on_a_line([0, 10, 12]), 2, temperature=2, steps=100)
    # A typical leg is 2. Halfway from 2 legs to 0.02 is 0.2.
    assert [(steps, hot) for _, _, steps, hot, *_ in calls] == [(100, 4)] * 2 + [
        (100, pytest.approx(0.4))
    ] * 2


def test_annealing_improves_on_the_first_routes():
    trace = run(random_problem(1, 60, capacity=40), 5).trace
    assert trace[-1].distance < 0.98 * trace[0].distance


@pytest.mark.parametrize("soft_limits", [False, True])
@pytest.mark.parametrize("rules", [{"objective": "vehicles"}, {"max_vehicles": 2}])
def test_it_gives_up_distance_for_a_smaller_fleet(rules, soft_limits):
    problem = on_a_line([0, 9, 10, -9, -10], demand=[0, 6, 6, 4, 4], capacity=10, **rules)
    solution = run(problem, 3, soft_limits=soft_limits).solution
    assert (solution.feasible, solution.vehicles, solution.distance) == (
        True,
        2,
        brute_force(problem).distance,
    )


def test_with_hard_limits_the_walk_moves_on_to_a_smaller_fleet_though_it_is_longer(monkeypatch):
    problem = on_a_line([0, 9, 10, -9, -10], demand=[0, 6, 6, 4, 4], capacity=10, objective="vehicles")
    shop = workshop(problem, Additions(leader_steps=50))
    drafted(shop, [1], [2], [3, 4])
    complete(shop.lead())
    drafted(shop, [1, 4], [2, 3])
    taken = record_calls(monkeypatch, shop, "take")
    complete(shop.lead())
    assert len(routes_of(taken[0][0])) == 2
