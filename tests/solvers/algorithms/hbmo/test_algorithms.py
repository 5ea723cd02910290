import pytest

from solvers import Ending, InputError, Objective, solve
from solvers.algorithms.hbmo import HBMO_COP, HBMO_OVRP
from tests.solvers.support import brute_force, random_problem

both = pytest.mark.parametrize("algorithm", [HBMO_OVRP, HBMO_COP], ids=lambda algorithm: algorithm.name)


def distance(algorithm, preset, iterations, **values):
    problem = random_problem(1, 60, capacity=40, open_routes=True)
    parameters = algorithm.configure(preset, values)
    return solve(problem, algorithm, parameters=parameters, iterations=iterations).solution.distance


@both
def test_published_has_the_papers_parameters_and_no_additions(algorithm):
    params = algorithm.configure("published")
    assert (params.drones, params.flights, params.spermatheca) == (200, 1000, 50)
    assert (params.alpha, params.theta) == (0.9, 0.1)
    assert (params.whole_routes, params.ruin_steps, params.spacing, params.swap_star) == (0, 0, 0, False)


@both
@pytest.mark.parametrize("rules", [{}, {"open_routes": True, "duration": True}, {"matrix": True}])
def test_published_finds_a_small_optimum_and_stops_after_its_flights(algorithm, rules):
    problem = random_problem(2, objective=Objective.VEHICLES, **rules)
    parameters = algorithm.configure("published", {"flights": 10})
    result = solve(problem, algorithm, parameters=parameters, iterations=10_000)
    assert result.ending is Ending.CONVERGED
    assert result.solution.distance == pytest.approx(brute_force(problem).distance)


@both
def test_flights_improve_on_the_first_hive(algorithm):
    assert distance(algorithm, "published", 600, drones=20) < distance(algorithm, "published", 1, drones=20)


def test_grasp_makes_a_better_first_hive_than_chance():
    assert distance(HBMO_COP, "published", 1, drones=20) < distance(HBMO_OVRP, "published", 1, drones=20)


@pytest.mark.parametrize("addition", [{"ruin_steps": 20}, {"swap_star": True}])
def test_an_addition_improves_the_first_bees(addition):
    assert distance(HBMO_COP, "published", 1, drones=1, **addition) < distance(
        HBMO_COP, "published", 1, drones=1
    )


def test_cr1_above_cr2_is_refused():
    with pytest.raises(InputError, match="cr1 must not be more than cr2"):
        HBMO_OVRP.configure(values={"cr1": 0.9, "cr2": 0.5})
