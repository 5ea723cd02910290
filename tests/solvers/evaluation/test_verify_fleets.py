import math
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from solvers import (
    Baseline,
    Break,
    Feature,
    InputError,
    Objective,
    Problem,
    Profile,
    Rules,
    Shipment,
    UnsupportedError,
    Vehicle,
    get_algorithm,
    solve,
    verify,
)
from solvers.evaluation import RouteEvaluator
from solvers.io import vroom_answer
from solvers.model.solution import Activity, Costs


def line(positions, vehicles=(), rules=None, **data):
    coords = [(x, 0) for x in positions]
    return Problem.create(coords=coords, vehicles=vehicles, rules=Rules(**rules or {}), **data)


def faults(problem, routes):
    return " ".join(verify(problem, routes).violations)


def test_each_route_has_its_own_vehicle_and_ends():
    vehicles = [
        Vehicle(name="Van", count=2),
        Vehicle(name="Home", start=1, end=None),
        Vehicle(start=None, end=1),
    ]
    problem = line([0, 100, 10, 90, 70], vehicles, depots=2)
    solution = verify(problem, [[], [2], [3], [4]])
    named = [(problem.fleet.name(route.vehicle), route.distance) for route in solution.routes]
    assert named == [("Van 2", 20), ("Home", 10), ("Vehicle 4", 30)]
    assert solution.as_lists() == [[], [2], [3], [4]]
    assert faults(problem, [[2, 3], [], [], [], [4]]) == "There is a route for vehicle 5; the fleet has 4."


def test_unlimited_kinds_take_turns_after_the_counted_ones():
    fleet = line(
        [0, 1], [Vehicle(name="A", count=None), Vehicle(name="B"), Vehicle(name="C", count=None)]
    ).fleet
    assert [fleet.name(number) for number in range(5)] == ["B", "A 1", "C 1", "A 2", "C 2"]
    assert fleet.arrange([(2, [7]), (1, [8]), (2, [9])]) == [[8], [], [7], [], [9]]


def test_a_cost_has_its_parts():
    van = Vehicle(fixed_cost=100, distance_cost=2, driving_cost=3, duty_cost=5, speed_factor=2)
    problem = line(
        [0, 10, 20, 99], [van], service=[0, 4, 0, 0], windows={1: [(0, 5)], 2: [(30, 40)]}, prize=[0, 0, 0, 7]
    )
    solution = verify(problem, [[1, 2]])
    assert solution.costs == Costs(fixed=100, distance=80, driving=60, duty=200, prizes=7)
    assert (solution.cost, solution.unserved, solution.feasible, solution.complete) == (447, (3,), True, True)


def test_the_load_aboard_is_limited_in_each_dimension():
    data = {
        "demand": [(0, 0), (6, 1), (0, 0)],
        "pickup": [(0, 0), (0, 0), (5, 3)],
        "load_names": ["kg", "m3"],
    }
    problem = line([0, 1, 2], [Vehicle(capacity=(11, 3))], **data)
    assert verify(problem, [[1, 2]]).routes[0].peak_loads == (6, 3)
    assert faults(problem, [[2, 1]]) == "Route 1 carries 4 (m3); a vehicle holds 3."
    assert "carries 11 (kg); a vehicle holds 10" in faults(problem.with_rules(capacity=10), [[2, 1]])


def test_a_reload_empties_the_vehicle_takes_time_and_waits_for_the_goods():
    van = Vehicle(capacity=(5,), reload_depots=[0], reload_time=7, max_reloads=1)
    problem = line([0, 10, 20, 1], [van], demand=[0, 5, 4, 0], release=[0, 0, 50, 0], due=[999, 10, 999, 999])
    solution = verify(problem, [[1, 0, 2, 3]])
    schedule = [
        (v.activity, v.arrival, v.waiting, v.departure, v.loads[0])
        for v in RouteEvaluator(problem).schedule(solution.routes[0])
    ]
    assert solution.feasible
    assert schedule[:3] == [("stop", 10, 0, 10, 0), ("reload", 20, 30, 57, 4), ("stop", 77, 0, 77, 0)]
    assert "reloads 2 times; the limit is 1" in faults(problem, [[1, 0, 2, 0, 3]])
    assert "reaches customer 1 at 60" in faults(problem, [[1, 2, 3]])


@pytest.mark.parametrize(
    ("routes", "complaint"),
    [
        ([[1, 2]], ""),
        ([[2, 1]], "drops at 2 without having picked up at 1"),
        ([[1], [2]], "picks up at 1, but does not drop at 2"),
        ([[1, 0, 2]], "does not drop at 2 on that trip"),
    ],
)
def test_a_shipment_stays_on_one_trip_in_its_order(routes, complaint):
    problem = line([0, 1, 2], [Vehicle(count=2, reload_depots=[0])], shipments=[Shipment(1, 2, (3,))])
    assert complaint in faults(problem, routes)
    assert verify(problem, routes).feasible == (not complaint)


@pytest.mark.parametrize(
    ("vehicle", "data", "complaint"),
    [
        ({"max_driving": 39}, {}, "drives for 40; the limit is 39"),
        ({"max_distance": 39}, {}, "drives 40; the limit is 39"),
        ({"max_stops": 1}, {}, "has 2 stops; the limit is 1"),
        ({"shift": (5, 44)}, {}, "ends at 45, after its shift ends at 44"),
        ({"skills": {"cold"}}, {"skills": {1: ["cold", "lift"]}}, "lacks lift, which customer 1 needs"),
        ({}, {"allowed": {2: []}}, "visits customer 2, where its vehicle is not allowed"),
        (
            {},
            {"durations": [[0, 1, 1], [1, 0, math.inf], [1, 1, 0]]},
            "closed leg from customer 1 to customer 2",
        ),
        ({}, {"fixed_edges": [(0, 1), (2, 0), (2, 1)], "due": [9, 99, 99]}, "reaches the depot at 40"),
        (
            {},
            {"pickup": [0, 1, 0], "demand": [0, 0, 1], "rules": {"backhauls": "last"}},
            "collects at 1 before",
        ),
        ({}, {"pickup": [0, 1, 1], "rules": {"backhauls": "strict"}}, "collects but delivers nothing"),
    ],
)
def test_each_rule_is_named_when_it_alone_is_broken(vehicle, data, complaint):
    (violation,) = verify(line([0, 10, 20], [Vehicle(**vehicle)], **data), [[1, 2]]).violations
    assert complaint in violation


def test_stops_at_one_place_share_its_row_and_its_set_up():
    problem = Problem.create(
        matrix=[[99, 3], [4, 99]],
        durations=[[99, 10], [20, 99]],
        profiles={"bike": Profile(durations=[[0, 50], [70, 0]])},
        place=[0, 1, 1],
        setup=[0, 5, 6],
        vehicles=[Vehicle(), Vehicle(profile="bike", speed_factor=2)],
    )
    car, bike = (verify(problem, routes).routes[0] for routes in ([[1, 2]], [[], [2, 1]]))
    assert (car.distance, car.duration, bike.distance, bike.duration) == (7, 35, 7, 66)


def test_serving_counts_before_cost_required_stops_first():
    rules = {"objective": "priority", "allow_unserved": True}
    problem = line([0, 9, 8, 1, 2], rules=rules, optional=[0, 0, 1, 1, 1], priority=[0, 0, 5, 2, 0])
    best_first = [[1, 2, 3, 4], [1, 2, 3], [1, 2, 4], [1, 2], [1, 3, 4], [2, 3, 4]]
    solutions = [verify(problem, [route]) for route in best_first]
    assert all(a.rank(Objective.PRIORITY) < b.rank(Objective.PRIORITY) for a, b in pairwise(solutions))
    assert (solutions[-1].feasible, solutions[-1].complete) == (True, False)


def test_imbalance_costs_what_routes_have_above_the_mean():
    problem = line(range(5), rules={"balance": "stops", "balance_weight": 10})
    assert [verify(problem, r).costs.imbalance for r in ([[1, 2, 3], [4]], [[1, 2], [3, 4]])] == [10, 0]


def test_a_baseline_binds_pins_and_locks_and_counts_switches():
    baseline = Baseline(routes=((1, 2), (3, 4)), switch_cost=5, pinned={4}, locked={0: 1}, sealed={2})
    problem = line(range(5), baseline=baseline)
    moved = verify(problem, [[1, 3], [4, 2]])
    assert (moved.feasible, moved.switched, moved.switch_cost, moved.cost) == (True, (3, 2), 10, 14)
    assert faults(problem, [[2, 1, 4], [], [3]]) == (
        "Route 1 changes stops that are locked. Route 3 is out of service. Customer 4 is pinned to Vehicle 2."
    )


def test_a_route_that_is_over_in_time_does_without_its_break():
    van = Vehicle(breaks=[Break(duration=30, windows=[(100, 120)])])
    for far, activities, end in ((50, [Activity.STOP], 100), (70, [Activity.STOP, Activity.BREAK], 170)):
        problem = line([0, far], [van], due=[999, 80])
        solution = verify(problem, [[1]])
        assert [
            visit.activity for visit in RouteEvaluator(problem).schedule(solution.routes[0])
        ] == activities
        assert solution.routes[0].end == end


def shortest_by_trial(problem, vehicle):
    """Every whole departure time, with the breaks on every leg or after the end."""
    nodes, times = [0, *problem.stops, 0], []

    def start(windows, clock):
        return min((max(a, clock) for a, b in windows if clock <= b), default=math.inf)

    for departure in range(200):
        owed = [
            rest for rest in vehicle.breaks if departure < max(rest.windows[-1][1], rest.windows[0][0] + 15)
        ]
        for rests in (owed, vehicle.breaks):
            for legs in combinations_with_replacement(range(len(nodes)), len(rests)):
                clock = end = departure
                for index, (a, b) in enumerate([*pairwise(nodes), (0, 0)]):
                    left = abs(problem.coords[a, 0] - problem.coords[b, 0])
                    for rest in (rest for rest, leg in zip(rests, legs, strict=True) if leg == index):
                        begins = start(rest.windows, clock)
                        left, clock = max(0, left - (begins - clock)) if begins < math.inf else 0, begins + 15
                    clock = start(problem.windows_of(b), clock + left) + problem.service[b]
                    end = clock if index == len(nodes) - 2 else end
                times += [end - departure] if clock <= vehicle.shift[1] else []
    return min(times, default=None)


@pytest.mark.parametrize("seed", range(25))
def test_the_schedule_is_the_shortest_that_trial_finds_and_can_be_driven(seed):
    rng = np.random.default_rng(seed)
    windows = {
        n: [(a, a + rng.integers(10, 40)) for a in 40 * n + rng.integers(-40, 70, 2)] for n in (1, 2, 3)
    }
    breaks = [Break(duration=15, windows=[(50, 60), (80, 85)]), Break(duration=15, windows=[(130, 150)])]
    van = Vehicle(shift=(0, 230), duty_cost=1, breaks=breaks[: 1 + seed % 2])
    problem = line([0, *rng.integers(1, 40, 3)], [van], windows=windows, service=[0, 8, 8, 8])
    solution = verify(problem, [[1, 2, 3]])
    route = solution.routes[0]
    assert (route.end - route.start if solution.feasible else None) == shortest_by_trial(problem, van)
    for visit in RouteEvaluator(problem).schedule(solution.routes[0]) if solution.feasible else ():
        is_break = visit.activity is Activity.BREAK
        allowed = breaks[visit.customer].windows if is_break else problem.windows_of(visit.customer)
        assert any(a <= visit.arrival + visit.waiting <= b for a, b in allowed)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (
            {"vehicles": [Vehicle(name="Van", start=1)]},
            "Van starts, ends or reloads at node 1, which is no depot",
        ),
        ({"vehicles": [Vehicle(capacity=(1, 2))]}, "2 capacities, but the orders have 1"),
        ({"vehicles": [Vehicle(count=0)]}, "at least 1 vehicle"),
        ({"vehicles": [Vehicle(shift=(0, 9), breaks=[Break(duration=10)])]}, "breaks do not fit"),
        ({"vehicles": [Vehicle(profile="bike")]}, "'bike', which has no matrices"),
        ({"shipments": [Shipment(1, 1, (1,))]}, "more than one shipment"),
        ({"shipments": [Shipment(1, 2, (1,))], "optional": [0, 1, 0]}, "optional at both ends"),
        ({"windows": {1: [(5, 4)]}}, "closes before it opens"),
        ({"baseline": Baseline(routes=((1,), (1,)))}, "seen twice"),
    ],
)
def test_a_fleet_that_cannot_mean_anything_is_refused(data, complaint):
    with pytest.raises(InputError, match=complaint):
        line([0, 1, 2], **data)


def test_columns_that_say_nothing_leave_a_problem_classic():
    problem = line(
        [0, 1], demand=[[0], [1]], pickup=[0, 0], prize=[0, 0], windows={1: [(0, 5), (4, 9)]}, skills={1: []}
    )
    assert (not problem.features, problem.kind, problem.due[1]) == (True, "VRPTW", 9)


def test_an_algorithm_is_refused_a_rule_that_it_lacks_by_name():
    problem = line([0, 1], pickup=[0, 1])
    assert problem.features == {Feature.PICKUPS}
    with pytest.raises(UnsupportedError, match="bcia does not handle pickups"):
        solve(problem, get_algorithm("bcia"))


def test_the_priority_of_required_stops_counts_before_their_number_and_before_optional_stops():
    rules = {"objective": "priority", "allow_unserved": True}
    problem = line([0, 1, 2, 3, 4], priority=[0, 5, 1, 0, 90], optional=[0, 0, 0, 0, 1]).with_rules(**rules)
    best_first = [[1, 2, 3], [1, 2, 4], [1], [2, 3, 4]]
    ranks = [verify(problem, [stops]).rank(problem.rules.objective) for stops in best_first]
    assert all(better < worse for better, worse in pairwise(ranks))


def many_windows(seed, **vehicle):
    rng = np.random.default_rng(seed)

    def windows(count, length):
        return [(a, a + rng.integers(length)) for a in rng.integers(0, 400, count)]

    breaks = [
        Break(
            duration=10,
            windows=[*windows(3, 30), (400 + 10 * n,) * 2][: 4 - seed % 2],
            max_load=[[], [2]][seed % 3 == n],
        )
        for n in range(3)
    ]
    van = Vehicle(shift=(0, 480), breaks=sorted(breaks, key=lambda rest: rest.windows[-1]), **vehicle)
    stops = {node: windows(8, 40) for node in range(1, 5)}
    data = {"service": [0, 5, 5, 5, 5], "demand": [0, 2, 1, 0, 0], "pickup": [0, 0, 0, 1, 2]}
    return line([0, *rng.integers(1, 30, 4)], [van], windows=stops, **data)


@pytest.mark.parametrize("vehicle", [{}, {"duty_cost": 1}])
def test_the_short_cut_for_many_windows_finds_what_keeping_every_label_does(vehicle, monkeypatch):
    def times(problem):
        solution = verify(problem, [[1, 2, 3, 4]])
        (route,) = solution.routes
        return solution.feasible and (route.end, route.end - route.start)

    problems = [many_windows(seed, **vehicle) for seed in range(150)]
    quick = list(map(times, problems))
    monkeypatch.setattr("solvers.evaluation.schedules._FEW_LABELS", math.inf)
    assert quick == list(map(times, problems))
    assert 30 < sum(map(bool, quick)) < 150


@pytest.mark.parametrize("seed", range(40))
def test_breaks_with_limits_on_the_load_fit_just_when_some_choice_of_legs_does(seed):
    problem = many_windows(seed)
    van, loads = problem.vehicles[0], [3, 1, 0, 1, 3]

    def start(windows, clock):
        return min((max(a, clock) for a, b in windows if clock <= b), default=1e9)

    def end(legs):
        clock = 0
        for index, (a, b) in enumerate(pairwise([0, 1, 2, 3, 4, 0])):
            left = abs(problem.coords[a, 0] - problem.coords[b, 0])
            for rest in (rest for rest, leg in zip(van.breaks, legs, strict=True) if leg == index):
                begins = start(rest.windows, clock) if loads[index] <= min(rest.max_load, default=9) else 1e9
                left, clock = max(0, left - (begins - clock)), begins + 10
            clock = start(problem.windows_of(b), clock + left) + problem.service[b]
        return clock

    soonest = min(map(end, combinations_with_replacement(range(5), 3)))
    solution = verify(problem, [[1, 2, 3, 4]])
    assert solution.feasible == (soonest <= 480)
    if solution.feasible:
        assert vroom_answer(problem, solution)["routes"][0]["steps"][-1]["arrival"] == soonest
