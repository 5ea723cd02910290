import math
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from solvers import Break, Problem, Profile, Rules, Vehicle, verify
from solvers.evaluation import RouteEvaluator
from solvers.planning.margin import with_margin
from tests.solvers.fleets import random_fleet, with_crews
from tests.solvers.traffic import calls_of, moved, random_traffic, released, replay


def on_a_line(places, traffic="07:00-09:00=2", vehicle=None, rules=None, **data):
    return Problem.create(
        coords=[(x, 0) for x in (0, *places)],
        vehicles=[Vehicle(**vehicle or {})],
        rules=Rules(traffic=traffic, **rules or {}),
        clock_times=True,
        **data,
    )


def only_route(problem):
    solution = verify(problem, [problem.stops])
    assert solution.feasible, solution.violations
    return solution.routes[0]


def test_a_window_that_clear_roads_would_meet_is_missed():
    problem = on_a_line([30], vehicle={"shift": (410, 600)}, due=[600, 450])
    assert verify(problem, [[1]]).violations == (
        "Route 1 reaches customer 1 at 07:40, after it closes at 07:30.",
    )
    bicycle = replace(problem.vehicles[0], profile="bicycle")
    assert only_route(replace(problem, vehicles=(bicycle,), profiles={"bicycle": Profile()})).end == 470


def test_a_break_is_taken_in_the_rush():
    lunch = Break(duration=30, windows=[(380, 430)])
    problem = on_a_line([40], vehicle={"shift": (380, 900), "breaks": [lunch]}, ready=[0, 0], due=[900, 420])
    evaluator, route = RouteEvaluator(problem), only_route(problem)
    _, pause = evaluator.schedule(route)
    assert (pause.arrival, route.end, route.driving) == pytest.approx((420, 530, 120))


def test_a_vehicle_that_pays_for_driving_sets_out_after_the_rush_and_the_next_day():
    vehicle = {"shift": (1440 + 400, 1440 + 900), "driving_cost": 1, "distance_cost": 0}
    route = only_route(on_a_line([30], vehicle=vehicle))
    assert (route.start, route.cost) == pytest.approx((1440 + 540, 60))


def test_a_long_stop_is_put_in_the_rush():
    route = only_route(on_a_line([30], vehicle={"duty_cost": 1, "shift": (380, 640)}, service=[0, 120]))
    assert (route.start, route.end, route.driving) == pytest.approx((390, 570, 60))


def test_a_limit_on_driving_is_just_met_by_a_later_departure():
    route = only_route(on_a_line([30], vehicle={"shift": (420, 900), "max_driving": 70}))
    assert (route.start, route.driving) == pytest.approx((520, 70))


def test_a_vehicle_whose_day_has_no_end_does_not_wait_for_the_night():
    def route(ready=(480, 0, 0), **vehicle):
        problem = on_a_line([30, 0], "06:00-20:00=2", vehicle, ready=ready)
        return RouteEvaluator(problem).evaluate((1,), 0)

    assert route(duty_cost=1)[0].start == route(driving_cost=1)[0].start == 480
    assert route(max_duration=100)[1] == ["lasts 120 min; the limit is 100 min"]
    assert route(duty_cost=1, ready=(480, 720, 0))[0].start == 660
    assert route(duty_cost=1, shift=(480, 1380))[0].start == 1200


def test_a_late_route_is_not_also_blamed_for_waiting_that_it_need_not_do():
    problem = on_a_line(
        [10, 40],
        rules={"max_duration": 200, "waiting_counts": True},
        windows={1: [(450, 460)], 2: [(0, 470)]},
    )
    (violation,) = verify(problem, [[1, 2]]).violations
    assert "reaches customer 2 at 08:30" in violation


def test_a_margin_keeps_the_times_true():
    problem = on_a_line([10, 20], windows={1: [(400, 430)], 2: [(600, 700)]})
    evaluator = RouteEvaluator(problem)
    route = with_margin(evaluator, only_route(problem))
    calls = calls_of(problem, problem.fleet[0], route.stops)
    assert route.start == pytest.approx(400)
    assert replay(problem.rules.traffic, calls, route.start) == pytest.approx((route.end, route.driving))
    assert route.end - route.start == pytest.approx(route.driving + route.waiting)


def random_routes(problem, seed, count, longest=4):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        number = int(rng.integers(2))
        stops = sorted(rng.permutation(problem.stops)[: rng.integers(1, longest + 1)], key=problem.due.item)
        if problem.fleet[number].reload_depots and len(stops) > 1:
            stops.insert(1, 0)
        yield number, tuple(map(int, stops))


def is_timing(fault):
    return fault.startswith(("reaches", "ends at", "cannot set out", "lasts", "drives for"))


def schedules(problem, vehicle, stops, departures, stride):
    """The departure, end and driving of each schedule in time, with breaks that start on a grid."""
    calls, pauses = calls_of(problem, vehicle, stops), vehicle.breaks
    starts = [
        [time for opens, closes in pause.windows for time in np.arange(opens, closes + 1, stride)]
        for pause in pauses
    ]
    for departure in departures:
        first = sum(pause.windows[-1][1] <= departure for pause in pauses)
        for last in range(first, len(pauses) + 1):
            legs = combinations_with_replacement(range(len(calls)), last - first)
            for on, at in product(legs, product(*starts[first:last])):
                breaks = list(zip(on, at, (pause.duration for pause in pauses[first:last]), strict=True))
                found = replay(problem.rules.traffic, calls, departure, breaks)
                if found and (last == len(pauses) or found[0] <= pauses[last].windows[-1][1]):
                    yield departure, *found


@pytest.mark.parametrize("seed", range(40))
def test_no_schedule_on_a_grid_beats_that_of_verify_and_a_replay_confirms_it(seed):
    problem = random_fleet(seed, 5, share=0.5, traffic=random_traffic(seed), balance="none")
    evaluator, rules = RouteEvaluator(problem), problem.rules
    for number, stops in random_routes(problem, seed, 3, longest=3):
        vehicle, (route, faults) = problem.fleet[number], evaluator.evaluate(stops, number)
        calls = calls_of(problem, vehicle, stops)
        if evaluator.legs(route).closed:
            continue
        earliest = max(problem.earliest_start(vehicle), released(problem, stops))
        stays, is_in_time = sum(stay for _, _, stay in calls), not any(map(is_timing, faults))
        if is_in_time:
            taken = [(leg, one) for leg, call in enumerate(evaluator.calls(route)) for one in call.breaks]
            breaks = [(leg, one.start, vehicle.breaks[one.number].duration) for leg, one in taken]
            # On the very edge of a window, the next one may be meant.
            replays = [replay(rules.traffic, calls, route.start + shift, breaks) for shift in (0, 1e-5)]
            assert pytest.approx((route.end, route.driving), abs=1e-3) in replays
            assert route.start >= earliest - 1e-6
            for _, one in taken:
                assert any(a - 1e-6 <= one.start <= b + 1e-6 for a, b in vehicle.breaks[one.number].windows)
        grid = np.arange(
            earliest, min(400, problem.last_departure(vehicle) + 1e-9), 17 if vehicle.breaks else 2
        )
        most_work = math.inf if rules.waiting_counts else vehicle.max_duration
        heeds_driving = vehicle.driving_cost or min(vehicle.max_driving, most_work) < math.inf
        found = sorted(schedules(problem, vehicle, stops, grid, 10))
        for index, (departure, end, driving) in enumerate(found):
            if heeds_driving and vehicle.breaks and index and found[index - 1][0] == departure:
                continue  # no break is put off to sit out the traffic
            counted = end - departure if rules.waiting_counts else driving + stays
            if counted <= vehicle.max_duration and driving <= vehicle.max_driving:
                cost = vehicle.driving_cost * driving + vehicle.duty_cost * (end - departure)
                assert is_in_time, (stops, faults, departure)
                assert route.costs.driving + route.costs.duty <= cost + 1e-6
                assert vehicle.driving_cost or vehicle.duty_cost or route.end <= end + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_one_pace_all_day_is_a_lower_speed(seed):
    clear = with_crews(random_fleet(seed, 6, share=0.5, balance="none"), seed)
    slow = replace(
        clear, vehicles=tuple(replace(v, speed_factor=v.speed_factor / 1.25) for v in clear.vehicles)
    )
    # Two periods, so that midnight and noon cut the pieces.
    evaluators = (
        RouteEvaluator(slow),
        RouteEvaluator(clear.with_rules(traffic="02:00-12:00=1.25,12:00-02:00=1.25")),
    )
    for number, stops in random_routes(clear, seed, 12):
        (expected, wanted), (route, faults) = (each.evaluate(stops, number) for each in evaluators)
        assert bool(faults) == bool(wanted)
        if not faults:
            assert (route.cost, route.driving) == pytest.approx((expected.cost, expected.driving))


@pytest.mark.parametrize("seed", range(20))
def test_midnight_changes_nothing(seed):
    problem = random_fleet(seed, 5, share=0.5, traffic=random_traffic(seed))
    minutes = -130 if seed % 2 else 2750
    evaluators = RouteEvaluator(problem), RouteEvaluator(moved(problem, minutes))
    for number, stops in random_routes(problem, seed, 6):
        (expected, wanted), (route, faults) = (each.evaluate(stops, number) for each in evaluators)
        assert bool(faults) == bool(wanted)
        if not faults:
            assert (route.cost, route.end - minutes) == pytest.approx((expected.cost, expected.end))
