import pytest

from solvers import solve, verify
from solvers.runtime.registry import get_algorithm
from solvers.search.colony.workshop import Additions
from solvers.search.state import routes_of
from tests.solvers.search.colony.support import complete, drafted, tour_of, workshop
from tests.solvers.support import brute_force, on_a_line, random_problem

COLONIES = ["bcia", "haco-rank", "haco-pso"]
ALONE = [[customer] for customer in range(1, 8)]


def two_sides(**rules):
    """Three vehicles drive less than the two that are enough."""
    return on_a_line([0, 9, 10, -9, -10], demand=[0, 6, 6, 4, 4], capacity=10, **rules)


@pytest.mark.parametrize(
    ("rules", "vehicles"), [({}, 3), ({"objective": "vehicles"}, 2), ({"max_vehicles": 2}, 2)]
)
def test_the_best_follows_the_objective_and_is_never_overloaded(rules, vehicles):
    shop = workshop(two_sides(**rules))
    for routes in ([[1, 2, 3, 4]], [[1], [2], [3, 4]], [[1, 3], [2, 4]], [[1, 2], [3, 4]]):
        drafted(shop, *routes)
    assert shop.best.vehicles == vehicles
    assert verify(shop.problem, routes_of(shop.best.tour)).feasible


@pytest.mark.parametrize("steps", [0, 100])
def test_a_walk_reaches_the_optimum_and_no_steps_change_nothing(steps):
    problem = random_problem(1)
    shop = workshop(problem, Additions(walk_steps=steps, soft_limits=True))
    shop.take(tour_of(ALONE))
    expected = brute_force(problem) if steps else verify(problem, ALONE)
    assert complete(shop.walk()).distance == pytest.approx(expected.distance)


def test_the_leader_hands_over_what_it_finds_once():
    problem = random_problem(1)
    shop = workshop(problem, Additions(leader_steps=200, soft_limits=True))
    drafted(shop, *ALONE)
    assert [draft.distance for draft in complete(shop.lead())] == pytest.approx(
        [brute_force(problem).distance]
    )
    assert complete(shop.lead()) == []


@pytest.mark.parametrize("steps", [0, 20])
def test_fleet_steps_find_the_smallest_fleet(steps):
    problem = random_problem(1, objective="vehicles")
    shop = workshop(problem, Additions(fleet_steps=steps))
    drafted(shop, *ALONE)
    complete(shop.minimise_fleet())
    assert shop.best.vehicles == (brute_force(problem).vehicles if steps else 7)


@pytest.mark.parametrize("name", COLONIES)
def test_published_has_the_defaults_and_every_addition_off(name):
    algorithm = get_algorithm(name)
    published = algorithm.configure("published")
    additions = {
        field
        for field, info in algorithm.parameters.model_fields.items()
        if info.description.startswith("Addition") and field != "walk_heat"
    }
    assert list(algorithm.presets) == ["tuned", "published"]
    assert published == algorithm.parameters()
    assert not any(getattr(published, field) for field in additions)
    assert all(getattr(algorithm.configure(), field) for field in additions)


@pytest.mark.parametrize("name", COLONIES)
@pytest.mark.parametrize("preset", ["tuned", "published"])
def test_one_iteration_gives_routes_within_a_fleet_limit(name, preset):
    algorithm = get_algorithm(name)
    result = solve(two_sides(max_vehicles=2), algorithm, parameters=algorithm.configure(preset), iterations=1)
    assert (result.feasible, result.iterations, result.error) == (True, 1, "")
