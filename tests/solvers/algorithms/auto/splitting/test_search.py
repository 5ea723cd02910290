from dataclasses import replace
from functools import partial
from itertools import combinations, combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest

from solvers import (
    Part,
    Problem,
    Rules,
    Shipment,
    UnsupportedError,
    Vehicle,
    list_algorithms,
    lower_bound,
    solve,
    verify,
)
from solvers.diagnostics import fleet_lower_bound, impossibilities
from solvers.evaluation import in_parts
from solvers.model.data import frozen
from solvers.model.legs import leg_length
from solvers.model.parts import cut
from tests.solvers.fleets import optimum, random_fleet, with_crews
from tests.solvers.traffic import random_traffic


def with_a_large_order(seed):
    """Three orders under mixed rules. One has five units, and is too large or may be shared."""
    rng = np.random.default_rng([seed, 2])
    problem = random_fleet(seed, 3)
    problem = with_crews(problem, seed) if seed % 5 == 2 else problem
    stop, is_shared = int(rng.choice(problem.stops)), seed % 3 == 0
    largest = np.max([vehicle.capacity for vehicle in problem.fleet.kinds], axis=0)
    loads = np.array([5, *5 * np.ceil(largest[1:] * rng.uniform(0.1, 0.26))])
    rooms = rng.integers(3, 7, 2) if is_shared else rng.integers(2, 5, 2)
    deliveries, pickup = problem.deliveries.copy(), problem.pickup
    deliveries[:, 0] = np.minimum(deliveries[:, 0], 1 + (rng.random(problem.size) < 0.3))
    pickup = np.zeros_like(deliveries) if pickup is None else np.minimum(pickup, 1)
    shipments = [own._replace(amount=(1.0,) * problem.dimensions) for own in problem.shipments]
    if shipments and stop in (ends := list(shipments[0][:2])):
        deliveries[ends] = pickup[ends] = 0
        shipments[0] = shipments[0]._replace(amount=tuple(loads))
    else:
        ends = [stop]
        deliveries[stop] = pickup[stop] = 0
        (pickup if rng.random() < 0.25 else deliveries)[stop] = loads
    vehicles = (
        replace(v, capacity=(room, *v.capacity[1:])) for v, room in zip(problem.vehicles, rooms, strict=True)
    )
    return replace(
        problem,
        deliveries=frozen(deliveries),
        pickup=frozen(pickup) if pickup.any() else None,
        shipments=tuple(shipments),
        vehicles=tuple(vehicles),
        may_split={n: n in ends for n in problem.stops if is_shared or n not in ends},
    )


def keeps_apart(origin, stops):
    """Two parts in a row would even out the routes' stops or hours, and be no split."""
    return all(origin[one] != origin[other] for one, other in pairwise(stops))


def split_optimum(problem):
    """The best solution with the one order whole, or in any two or three parts. A shipment has two."""
    found = [optimum(problem)]
    for order in set(problem.splittable.values()):
        counts = (2, 3)[: 3 - len(order.nodes)]
        cuts = (own for n in counts for own in combinations_with_replacement(range(1, order.units), n))
        for units in (own for own in cuts if sum(own) == order.units and max(own) <= max(order.holds)):
            made = cut(problem, {stop: [own / order.units for own in units] for stop in order.nodes})
            parts = {
                node: Part(stop, order.amount_of(own))
                for stop, nodes in made.nodes.items()
                for node, own in zip(nodes, units, strict=True)
            }
            if best := optimum(made.problem, parts, partial(keeps_apart, made.origin)):
                found.append(verify(problem, [[parts.get(n, n) for n in route] for route in best.as_lists()]))
    feasible = (own for own in found if own and own.feasible)
    return min(feasible, key=lambda solution: solution.rank(problem.rules.objective), default=None)


def rounded(problem, solution):
    return tuple(round(value, 5) for value in solution.rank(problem.rules.objective))


def check_against_brute_force(problem):
    best = split_optimum(problem)
    reached = []
    result = solve(
        problem,
        iterations=40_000 if best else 1_500,
        on_progress=lambda so_far: reached.append(
            best and so_far.feasible and rounded(problem, so_far.solution) <= rounded(problem, best)
        ),
        should_stop=lambda: reached[-1],
    )
    assert not result.error
    assert not best or rounded(problem, result.solution) <= rounded(problem, best)
    if result.feasible:
        assert not impossibilities(problem)
        assert not result.solution.complete or fleet_lower_bound(problem) <= result.solution.vehicles


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 6, 7, 8, 10, 11, 12, 15, 16, 17, 18, 21, 31, 36])
def test_a_split_order_among_mixed_rules_is_solved_as_well_as_by_brute_force(seed):
    check_against_brute_force(with_a_large_order(seed))


# With reloads or breaks, brute force in traffic can take minutes.
@pytest.mark.parametrize(
    "seed",
    [106, 107, 108, 116, 120, *(pytest.param(n, marks=pytest.mark.slow) for n in (*range(100, 105), 129))],
)
def test_a_split_order_in_traffic_is_solved_as_well_as_by_brute_force(seed):
    check_against_brute_force(with_a_large_order(seed).with_rules(traffic=random_traffic(seed)))


def plain_optimum(problem, most_routes):
    """By Hall's condition: routes serve the orders if those that visit any set of them hold its demand."""
    leg, stops, room = leg_length(problem), list(problem.stops), problem.rules.capacity
    groups = [frozenset(own) for size in range(1, len(stops) + 1) for own in combinations(stops, size)]

    def length(order):
        path = (0, *order) if problem.rules.open_routes else (0, *order, 0)
        return sum(map(leg, path, path[1:]))

    cost = {group: min(map(length, permutations(group))) for group in groups}
    needs = {group: problem.demand[list(group)].sum() for group in groups}
    return min(
        sum(map(cost.get, routes))
        for count in range(1, most_routes + 1)
        for routes in combinations_with_replacement(groups, count)
        if all(room * sum(bool(route & group) for route in routes) >= need for group, need in needs.items())
    )


@pytest.mark.parametrize("seed", range(8))
def test_plain_split_deliveries_reach_the_optimum_with_no_needless_part(seed):
    rng = np.random.default_rng(seed)
    rules = Rules(capacity=10, split="any", open_routes=seed % 2 == 1, max_vehicles=4)
    problem = Problem.create(
        coords=[(-40, 0), *rng.uniform(0, 40, (4, 2))], demand=[0, *rng.integers(4, 11, 4)], rules=rules
    )
    found = solve(problem, iterations=5_000).solution
    assert found.feasible
    assert found.cost == pytest.approx(plain_optimum(problem, 4))
    assert sum(len(route.customers) for route in found.routes) < problem.customers + found.vehicles


def test_an_oversize_order_takes_a_further_part_only_where_the_fleet_needs_it():
    data = {"coords": [(0, 0), (10, 0), (10, 1), (10, -1), (11, 0)], "demand": [0, 12, 6, 6, 6]}
    ample, tight = (
        solve(Problem.create(**data, rules=Rules(capacity=10, max_vehicles=most)), iterations=20_000).solution
        for most in (None, 3)
    )
    assert (ample.feasible, ample.parts, ample.vehicles) == (True, 2, 4)
    assert (tight.feasible, tight.parts, tight.extra_parts) == (True, 3, 1)


def test_vans_share_an_order_that_the_lorry_cannot_bring_in_time():
    fleet = [Vehicle(capacity=[30], shift=(50, 200)), Vehicle(capacity=[15], count=2)]
    problem = Problem.create(coords=[(0, 0), (3, 4)], demand=[0, 25], due=[200, 40], vehicles=fleet)
    found = solve(problem, iterations=2_000).solution
    assert (found.feasible, found.as_lists()) == (True, [[], [1], [1]])


def test_routes_have_room_for_counts_that_are_rounded_up():
    # Half of each order is 2.5 cases. In proportion, the first van would hold one half of both.
    problem = Problem.create(
        coords=[(0, 0), (10, 0), (10, 1)],
        demand=[[0, 0, 0, 0], [2, 5, 20, 0], [2, 5, 0, 20]],
        load_names=["pallets", "cases", "dry kg", "cold kg"],
        vehicles=[Vehicle(capacity=[2, 5, 10, 10]), Vehicle(capacity=[1, 3, 10, 10], count=4)],
    )
    made, found = in_parts(problem, solve(problem, iterations=3_000).solution)
    assert found.feasible
    assert (made.problem.deliveries % 1 == 0).all()


def test_one_vehicle_carries_the_parts_in_turn():
    coords, van = [(0, 0), (3, 0), (7, 0)], Vehicle(capacity=[10], reload_depots=[0])
    delivery = Problem.create(coords=coords[:2], demand=[0, 25], vehicles=[van])
    assert solve(delivery, iterations=2_000).solution.as_lists() == [[1, 0, 1, 0, 1]]
    shipment = Problem.create(
        coords=coords, shipments=[Shipment(1, 2, [15])], vehicles=[Vehicle(capacity=[10])]
    )
    assert solve(shipment, iterations=2_000).solution.as_lists() == [[1, 2, 1, 2]]


def test_an_optional_order_is_served_whole_or_not_at_all():
    def solved(prize, vans=3):
        data = {"coords": [(0, 0), (10, 0)], "demand": [0, 21], "prize": [0, prize]}
        return solve(
            Problem.create(**data, vehicles=[Vehicle(capacity=[10], count=vans)]), iterations=4_000
        ).solution

    assert [solved(*case).cost for case in ((61,), (59,), (500, 2))] == [60, 59, 500]


def test_sharing_that_saves_nothing_is_not_done():
    problem = Problem.create(
        coords=[(0, 0), *[(5, 0)] * 6], demand=[0, 7, 3, 6, 4, 5, 5], rules=Rules(capacity=10, split="any")
    )
    for own in (problem, replace(problem, due=frozen([99] * 7))):
        found = solve(own, iterations=10_000).solution
        assert (found.cost, found.parts) == (30, 0)


def test_a_seed_and_an_iteration_limit_fix_the_parts_and_a_continued_run_is_no_worse():
    rng = np.random.default_rng(0)
    plain = Problem.create(
        coords=rng.uniform(0, 50, (26, 2)),
        demand=rng.integers(2, 14, 26),
        rules=Rules(capacity=10, split="any"),
    )
    for problem in (plain, plain.with_rules(max_duration=140)):
        one, other = (solve(problem, iterations=3_000).solution for _ in range(2))
        assert one.feasible
        assert repr(one.as_lists()) == repr(other.as_lists())
        assert solve(problem, iterations=50, start=one.as_lists()).solution.cost <= one.cost


@pytest.mark.parametrize("split", ["oversize", "any"])
def test_a_tiny_problem_does_not_use_up_a_long_time_limit(split):
    problem = Problem.create(coords=[(0, 0), (1, 0)], demand=[0, 15], rules=Rules(capacity=10, split=split))
    result = solve(problem, seconds=3_600)
    assert (result.ending, result.solution.cost) == ("converged", 4)


def test_other_algorithms_and_the_bounds_refuse_split_orders_by_name():
    problem = Problem.create(coords=[(0, 0), (1, 0), (0, 1)], demand=[0, 15, 2], rules=Rules(capacity=10))
    for algorithm in (own for own in list_algorithms() if own.name != "auto"):
        assert "split orders" in algorithm.supports.objection(problem)
    with pytest.raises(UnsupportedError, match="split orders"):
        lower_bound(problem)
