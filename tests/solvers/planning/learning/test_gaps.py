"""One van on a line, with a stop every ten minutes of driving."""

import pytest

from solvers import Baseline, Break, Problem, Rules, Vehicle
from solvers.planning import DayState, Event, EventKind, Tracker, gaps_in

IDS = "ABCDEFGH"
ON_TIME = {stop: 495 + 15 * n for n, stop in enumerate(IDS)}


def gaps(times=None, route=range(1, 9), events=(), untimed="", failed="", told=(), van=None, **values):
    """Each gap's free-flow time and length by its stop, and the doubts other than the first stop's."""
    times = {stop: at for stop, at in (ON_TIME | (times or {})).items() if at}
    values = {"coords": [(10 * n, 0) for n in range(9)], "setup": [0] + [5] * 8} | values
    van = Vehicle(name="Van", shift=(480, 1200), reload_depots=(0,), **van or {})
    problem = Problem.create(ids=["Depot", *IDS], vehicles=[van], clock_times=True, **values)
    kinds = {stop: EventKind.FAILED if stop in failed else EventKind.DONE for stop in times}
    marks = [Event(kinds[stop], "Van", stop, at) for stop, at in times.items()]
    state = DayState(Tracker(problem), Baseline(routes=(tuple(route),)), [*marks, *events])
    timed = {stop: at for stop, at in times.items() if stop not in untimed}
    found, doubts = gaps_in(state, timed, int, {"Van": told})
    assert doubts.pop("first") == 1
    return {IDS[gap["customer"] - 1]: (gap["free"], gap["took"]) for gap in found}, doubts


def from_on(stop, minutes):
    return {own: at + minutes for own, at in ON_TIME.items() if own >= stop}


@pytest.mark.parametrize("traffic", ["", "00:00-24:00=2"])
def test_gaps_have_free_flow_times_whatever_the_day_was_planned_with(traffic):
    assert gaps(rules=Rules(traffic=traffic)) == (dict.fromkeys("BCDEFGH", (10, 15)), {})


OUTAGE = [Event(EventKind.OUT_OF_SERVICE, "Van", at=530), Event(EventKind.PUT_BACK, "Van", at=590)]
LUNCH = {"breaks": (Break(duration=30, windows=((525, 535),)),)}


@pytest.mark.parametrize(
    ("day", "kept", "doubts"),
    [
        ({"untimed": "C"}, "BEFGH", {"untimed": 2}),
        ({"times": {"C": 539.9}}, "BFGH", {"bunched": 3}),
        ({"times": {stop: 1000 + n / 10 for n, stop in enumerate("ABCDE")}}, "", {"bunched": 7}),
        ({"times": {"C": None}}, "BEFGH", {"out_of_turn": 1}),
        ({"times": {"C": 900}}, "BEFGH", {"out_of_turn": 2}),
        ({"failed": "C"}, "BDEFGH", {"failed": 1}),
        ({"times": from_on("D", 60), "events": OUTAGE}, "BCEFGH", {"interrupted": 1}),
        ({"times": from_on("D", 30), "van": LUNCH}, "BCEFGH", {"interrupted": 1}),
        ({"times": from_on("D", 60), "route": [1, 2, 3, 0, 4, 5, 6, 7, 8]}, "BCEFGH", {"interrupted": 1}),
        ({"told": [530]}, "BCEFGH", {"interrupted": 1}),
        ({"windows": {4: [(533, 900)]}}, "BCEFGH", {"waiting": 1}),
        ({"windows": {4: [(400, 530), (534, 900)]}}, "BCEFGH", {"waiting": 1}),
    ],
)
def test_a_gap_that_may_hold_more_than_a_leg_and_a_stop_is_set_aside(day, kept, doubts):
    assert gaps(**day) == (dict.fromkeys(kept, (10, 15)), doubts)


def test_after_a_sure_wait_the_stop_counts_from_the_windows_start():
    found, doubts = gaps(from_on("D", 67), windows={4: [(600, 900)]})
    assert (found["D"], doubts) == ((0, 7), {})


def test_orders_at_one_door_are_one_visit():
    coords = [(10 * n, 0) for n in (0, 1, 2, 2, 3, 4, 5, 6, 7)]
    assert gaps(from_on("C", -15), coords=coords) == (dict.fromkeys("BDEFGH", (10, 15)), {})
