"""Seeded days, driven by a simulator that shares no code with the product."""

from collections import Counter
from copy import deepcopy

import pytest

from tests.simulator.audit import Audit
from tests.simulator.days import Day
from tests.simulator.library import Library
from tests.simulator.world import Fault

HAPPENINGS = {
    *("done", "failed", "delay", "breakdown", "put back", "edit", "re-plan"),
    *("add", "change", "cancel", "retry", "reload", "transfer", "break"),
}
# Each of these days once showed a fault.
HARD_DAYS = [1, 3, 21, 22, 28, 29, 31, 34, 35, 37, 50, 68, 129, 138, 172, 316, 370, 454, 478, 582, 720]
HARD_DAYS += [444, 488, 502, 590, 627, 675, 713, 879, 1118, 1152, 1361, 1597, 1800, 1830, 1928, 2055]
HARD_DAYS += [258, 637, 1149, 1955, 2389]

# The days that show a fault, as docs/planning.md reports.
FAULTY_DAYS = [918, 985]


def test_days_with_all_that_can_happen_can_be_driven():
    tally = Counter()
    for seed in [*HARD_DAYS, *range(100, 117)]:
        try:
            tally += Day(seed, Library).play()
        except Fault as fault:
            fault.add_note(f"The seed is {seed}.")
            raise
    assert tally.keys() >= HAPPENINGS


@pytest.mark.parametrize(
    "seeds", [[*range(15), 106, 209], pytest.param(range(15, 300), marks=pytest.mark.slow)]
)
def test_days_in_traffic_can_be_driven(seeds):
    for seed in seeds:
        assert Day(seed, Library, has_traffic=True).play()["audits"]


def test_the_simulator_finds_a_plan_that_ignores_traffic():
    day = Day(1, Library)
    day.world.traffic = [(0, 1440, 1.1)]
    with pytest.raises(Fault, match="travel"):
        day.play()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1000))
def test_a_thousand_days_can_be_driven(seed, request):
    if seed in FAULTY_DAYS:
        request.applymarker(pytest.mark.xfail(raises=Fault, strict=True))
    assert Day(seed, Library).play()["audits"]


@pytest.fixture(scope="module")
def midday():
    """A world and its true routes, with the route of a van that has made a delivery and has more to make."""
    moments = []

    class Watched(Library):
        def routes(self, now):
            routes = super().routes(now)
            moments.append((deepcopy(day.world), routes))
            return routes

    day = Day(100, Watched)
    day.play()
    return next(
        (world, routes, route)
        for world, routes in moments
        for route in routes["routes"]
        if not routes["violations"]
        and len(stops := _stops(route, "ahead")) > 1
        and _stops(route, "done")
        and world.goods.holder(stops[-1]["id"]) == route["vehicle_name"]
    )


def _stops(route, status):
    return [step for step in route["steps"] if (step["type"], step["status"]) == ("stop", status)]


def in_the_past(world, routes, route):
    _stops(route, "ahead")[0]["arrival"] = world.now - 1


def too_fast(world, routes, route):
    one, other = _stops(route, "ahead")[:2]
    other.update(arrival=one["departure"], waiting=0)


def lost(world, routes, route):
    route["steps"].remove(_stops(route, "ahead")[-1])


def doubled(world, routes, route):
    routes["unserved"].append({"id": _stops(route, "ahead")[-1]["id"]})


def backdated(world, routes, route):
    _stops(route, "done")[0]["departure"] -= 1


def lighter(world, routes, route):
    _stops(route, "ahead")[0]["loads"] = (0, 0)


def silently_late(world, routes, route):
    world.orders[_stops(route, "ahead")[-1]["id"]]["windows"] = [[0, 1]]


def falsely_overloaded(world, routes, route):
    routes["violations"].append(f"{route['vehicle_name']} carries 9; a vehicle holds 8.")


@pytest.mark.parametrize(
    ("doctor", "fault"),
    [
        (in_the_past, "step in the past"),
        (too_fast, "travel"),
        (lost, "order lost"),
        (doubled, "order doubled"),
        (backdated, "past rewritten"),
        (lighter, "load"),
        (silently_late, "verdict"),
        (falsely_overloaded, "verdict"),
    ],
)
def test_the_simulator_finds_doctored_steps(midday, doctor, fault):
    world, routes, route = deepcopy(midday)
    Audit(world, routes)
    doctor(world, routes, route)
    with pytest.raises(Fault, match=f"^{fault}:"):
        Audit(world, routes)


def test_the_simulator_finds_goods_from_nowhere():
    class Doubling(Library):
        """The last van to set out is told to load the others' goods too."""

        def routes(self, now):
            routes = super().routes(now)
            starts = [route["steps"][0] for route in routes["routes"] if route["steps"]]
            last = max(starts, key=lambda step: step["departure"])
            last["loaded"] = [order for step in starts for order in step["loaded"]]
            return routes

    def fault_of(seed):
        day = Day(seed, Doubling)
        try:
            Audit(day.world, day.office.routes(day.world.now))
        except Fault as fault:
            return str(fault).partition(":")[0]

    # Only some days have a van that still holds goods when the last one sets out.
    assert "goods from nowhere" in map(fault_of, range(20))
