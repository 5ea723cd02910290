import random
from itertools import permutations

import pytest

from solvers import Baseline, Break, Problem, Shipment, Vehicle, solve
from solvers.planning import (
    DayState,
    Event,
    EventKind,
    Order,
    OrderBook,
    Replanning,
    Tracker,
    explain_rest,
    plannable,
)

DONE, FAILED = EventKind.DONE, EventKind.FAILED
OUT, BACK = EventKind.OUT_OF_SERVICE, EventKind.PUT_BACK


def on_a_line(places, vehicles, **more):
    """The depot W is at 0, and the stops A, B and so on are each to get one unit."""
    settings = {"demand": [0, *[1] * len(places)], "clock_times": True, "vehicles": vehicles} | more
    coords, ids = [(x, 0) for x in (0, *places)], "WABCDEFG"[: len(places) + 1]
    return Tracker(plannable(Problem.create(coords=coords, ids=ids, **settings)))


def replanned(state, tracker=None, events=(), changed=()):
    job = Replanning(state, tracker, events, changed)
    return job.proposal(solve(job.searched(), iterations=30).solution.as_lists())


def steps(state, vehicle):
    return [f"{step.kind} {step.id}".strip() for step in state.journey(vehicle).steps]


@pytest.mark.parametrize("seed", range(8))
def test_goods_aboard_are_delivered_in_the_least_late_order(seed):
    rng = random.Random(seed)
    places, due = [rng.uniform(-40, 40) for _ in range(6)], [rng.uniform(100, 200) for _ in range(6)]
    tracker = on_a_line(places, [Vehicle(name="Van")], due=[1e6, *due])

    def lateness(order):
        clock, at, total = 120.0, places[0], 0.0
        for stop in order:
            clock, at = clock + abs(places[stop] - at), places[stop]
            total += max(0.0, clock - due[stop])
        return total

    state = DayState(tracker, Baseline(routes=[range(1, 7)]), [Event(DONE, "Van", "A", 120)], now=120)
    after = replanned(state)
    assert after.solution.unserved == ()
    assert after.journey(0).outlook.lateness == pytest.approx(
        min(map(lateness, permutations(range(1, 6)))), abs=0.01
    )


def test_a_shipment_that_is_half_done_is_taken_over_from_a_broken_vehicle():
    vans = [Vehicle(name="One"), Vehicle(name="Two")]
    tracker = on_a_line([10, 30], vans, demand=[0, 0, 0], shipments=[Shipment(1, 2, (3,))])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), [Event(DONE, "One", "A", 10)], now=15)
    after = replanned(state, events=[Event(OUT, "One", at=15)])
    assert steps(after, "Two") == ["start W", "transfer A", "stop B", "end W"]
    assert [step.loads for step in after.journey("Two").steps] == [(0,), (3,), (0,), (0,)]


@pytest.mark.parametrize(("left", "end"), [(100, 170), (50, 150)])
def test_a_break_is_taken_once(left, end):
    van = Vehicle(name="Van", breaks=[Break(duration=30, windows=[(10, 60)])])
    tracker = on_a_line([20, 40, 55], [van])
    marks = [Event(DONE, "Van", "A", left - 30), Event(DONE, "Van", "B", left)]
    after = replanned(DayState(tracker, Baseline(routes=[[1, 2, 3]]), marks, now=left))
    assert (steps(after, "Van").count("break"), after.solution.routes[0].end) == (1, end)


@pytest.mark.parametrize(
    ("limit", "is_served"),
    [
        ({"max_distance": 59}, False),
        ({"max_distance": 60}, True),
        ({"max_stops": 2}, False),
        ({"max_reloads": 0}, False),
        ({"max_duration": 59}, False),
    ],
)
def test_the_morning_counts_towards_a_vehicles_limits(limit, is_served):
    tracker = on_a_line([10, 20], [Vehicle(name="Van", **limit)])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), [Event(DONE, "Van", "A", 10)], now=10)
    book = OrderBook(tracker.problem)
    book.add(Order(position=(-10, 0), demand=[1]), "New")
    after = replanned(state, Tracker(book.problem()), changed=["New"])
    assert ("New" in after.stops, after.solution.violations) == (is_served, ())


def test_the_goods_of_a_cancelled_order_take_room_until_the_depot_and_its_visit_stays():
    tracker = on_a_line(
        [10, 20, 30], [Vehicle(name="Van", capacity=[2])], demand=[0, 2, 0, 0], pickup=[0, 0, 0, 1]
    )
    state = DayState(tracker, Baseline(routes=[[1, 2, 3]]), [Event(FAILED, "Van", "A", 10)], now=10)
    book = OrderBook(tracker.problem)
    book.cancel("A")
    after = replanned(state, Tracker(book.problem()))
    taken = steps(after, "Van")
    assert taken[1] == "stop A"
    assert taken.index("reload W") < taken.index("stop C")
    assert after.solution.violations == ()


@pytest.mark.parametrize(("now", "begins"), [(25, 40), (30, 40), (32, 42)])
def test_a_stop_that_is_being_served_or_just_overdue_does_not_begin_again(now, begins):
    tracker = on_a_line([10, 20], [Vehicle(name="Van")], service=[0, 20, 0], due=[1e6, 1e6, 45])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), now=now)
    for own in (state, replanned(state)):
        assert (own.stops["B"][1].begins, own.solution.violations) == (begins, ())


@pytest.mark.parametrize(("now", "reaches"), [(5, 10), (60, 100)])
def test_a_van_that_loses_its_next_stop_has_to_come_back(now, reaches):
    tracker = on_a_line([40, 0], [Vehicle(name="Van")], windows={1: [(40, 500)]}, service=[0, 60, 0])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), now=now)
    book = OrderBook(tracker.problem)
    book.cancel("A")
    assert replanned(state, Tracker(book.problem())).stops["B"][1].begins == reaches


def test_naming_the_place_of_a_breakdown_leaves_the_morning_as_it_was():
    tracker = on_a_line([10, 20, 90], [Vehicle(name="Van")])
    events = [Event(DONE, "Van", "A", 10), Event(DONE, "Van", "B", 20)]
    events.append(Event(OUT, "Van", "C", 90))
    state = DayState(tracker, Baseline(routes=[[1, 2, 3]]), events)
    assert ([step.leg for step in state.journey(0).steps], state.goods_of(3).place) == ([0, 10, 10], "C")


def test_a_driver_who_is_serving_a_stop_is_not_on_a_break():
    van = Vehicle(name="Van", breaks=[Break(duration=30, windows=[(60, 180)])])
    windows = {2: [(62, 91)]}
    tracker = on_a_line([50, 55, 60, 160], [van], service=[0, 7, 15, 0, 0], windows=windows)
    plan = Baseline(routes=[[1, 2, 3, 4]])
    assert steps(DayState(tracker, plan), "Van").index("break") > 2
    # It is a minute early, so a break before B would save that minute of waiting.
    state = DayState(tracker, plan, [Event(DONE, "Van", "A", 56)], now=71)
    assert [(s.id, s.status) for s in state.journey(0).steps[1:3]] == [("A", "done"), ("B", "ahead")]
    assert (state.stops["B"][1].departure, steps(state, "Van").count("break")) == (77, 1)


@pytest.mark.parametrize(("now", "status"), [(15, "ahead"), (30, "under_way"), (50, "done")])
def test_a_break_is_done_only_once_it_has_ended(now, status):
    van = Vehicle(name="Van", breaks=[Break(duration=30, windows=[(20, 20)])])
    state = DayState(
        on_a_line([10, 40], [van]), Baseline(routes=[[1, 2]]), [Event(DONE, "Van", "A", 10)], now=now
    )
    assert [step.status for step in state.journey(0).steps if step.kind == "break"] == [status]


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"max_reloads": 1}, "With it, Cold reloads 2 times; the limit is 1."),
        ({"shift": (0, 150)}, "With it, Cold ends at 02:40, after its shift ends at 02:30."),
        ({}, "It would fit on Cold."),
    ],
)
def test_an_unserved_stop_names_the_rule_that_keeps_it_from_an_idle_vehicle(limit, reason):
    vans = [Vehicle(name="Cold", skills={"chilled"}, reload_depots=[0], **limit), Vehicle(name="Warm")]
    tracker = on_a_line([10, 20, 30], vans, skills={3: {"chilled"}})
    marks = [Event(DONE, "Cold", "A", 10), Event(DONE, "Cold", "B", 40)]
    ((stop, told, _),) = explain_rest(DayState(tracker, Baseline(routes=[[1, 0, 2]]), marks, now=100))
    assert (stop, told.removeprefix("No room was found in the rest of the day. ")) == (3, reason)


def later(state, now, *events):
    return DayState(state.tracker, state.plan, [*state.events, *events], state.record, now=now)


def test_a_breakdown_cuts_no_break_short():
    van = Vehicle(name="Van", breaks=[Break(duration=30, windows=[(10, 10)])])
    state = DayState(on_a_line([10, 30], [van]), Baseline(routes=[[1, 2]]), [Event(DONE, "Van", "A", 10)])
    after = replanned(later(state, 15, Event(OUT, "Van", at=15)), events=[Event(BACK, "Van", at=15)])
    assert after.journey("Van").next_stop.begins == 10 + 30 + 20


@pytest.mark.parametrize(("minutes", "begins"), [(40, 50), (50, 60), (51, 60), (200, 60)])
def test_a_break_comes_on_top_of_a_delay_that_outlasts_its_window(minutes, begins):
    van = Vehicle(name="Van", breaks=[Break(duration=30, windows=[(50, 60)])])
    state = DayState(on_a_line([10, 90], [van]), Baseline(routes=[[1, 2]]), [Event(DONE, "Van", "A", 10)])
    state = later(state, 10, state.delayed("Van", minutes))
    for now in (10, 70, 100):
        held = later(state, now)
        for more, own in [(0, held), (0, replanned(held)), (5, later(held, now, held.delayed("Van", 5)))]:
            journey = own.journey("Van")
            (pause,) = (step for step in journey.steps if step.kind == "break")
            assert begins <= pause.begins <= min(begins + more, 60)
            assert journey.next_stop.begins == pytest.approx(10 + minutes + more + 30 + 80)


def test_a_delay_outlasts_a_breakdown():
    tracker = on_a_line([10, 30], [Vehicle(name="Van")])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), [Event(DONE, "Van", "A", 10)], now=15)
    state = later(state, 25, state.delayed("Van", 60), Event(OUT, "Van", at=20), Event(BACK, "Van", at=25))
    assert state.journey("Van").next_stop.begins == 15 + 60 + 20


def test_a_transfer_stays_where_it_was_made_when_the_vehicle_breaks_down_again():
    tracker = on_a_line([10, 30], [Vehicle(name="One"), Vehicle(name="Two")])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), [Event(DONE, "One", "A", 10)], now=15)
    state = replanned(state, events=[Event(OUT, "One", at=15)])
    state = later(state, 45, Event(BACK, "One", at=40), Event(OUT, "One", "W", 45))
    assert steps(state, "Two") == ["start W", "transfer A", "stop B", "end W"]


def test_a_vehicle_that_is_put_back_delivers_what_another_was_to_fetch_from_it():
    tracker = on_a_line([10, 30], [Vehicle(name="One", shift=(0, 60)), Vehicle(name="Two")])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), [Event(DONE, "One", "A", 10)], now=15)
    state = replanned(state, events=[Event(OUT, "One", at=15)])
    after = replanned(later(state, 20), events=[Event(BACK, "One", at=20)])
    assert (after.stops["B"][0].name, after.solution.unserved) == ("One", ())


def test_a_replan_does_not_begin_a_second_order_at_the_same_place_again():
    tracker = on_a_line([10, 10], [Vehicle(name="Van")], service=[0, 10, 10])
    state = DayState(tracker, Baseline(routes=[[1, 2]]), [Event(DONE, "Van", "A", 20)], now=25)
    assert replanned(state).journey("Van").next_stop.departure == 30


def test_goods_of_a_cancelled_order_are_unloaded_before_they_overload_the_vehicle():
    van = Vehicle(name="Van", capacity=[5])
    tracker = on_a_line([10, 20, 30], [van], demand=[0, 1, 3, 1], pickup=[0, 0, 0, 4])
    state = DayState(tracker, Baseline(routes=[[1, 2, 3]]), [Event(DONE, "Van", "A", 10)], now=10)
    book = OrderBook(tracker.problem)
    book.cancel("B")
    after = replanned(state, Tracker(book.problem()))
    assert steps(after, "Van") == ["start W", "stop A", "reload W", "stop C", "end W"]
    assert not after.solution.violations
