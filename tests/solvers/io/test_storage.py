import math
from dataclasses import replace
from importlib import import_module

import pytest

from solvers import Baseline, Break, InputError, Metric, Problem, Profile, Rules, Shipment, Vehicle
from solvers.io.storage import pack, unpack
from tests.solvers.support import reopened
from tests.stored import STORED

HOURS = tuple((60.0 * hour, 60.0 * hour + 5) for hour in range(101))
PROBLEMS = {
    "places": Problem.create(
        name="=Köln",
        ids=["007", "a"],
        names=["仓库", "<b>"],
        coords=[(6.9, 50.9), (7.1, 50.7)],
        metric=Metric.GREAT_CIRCLE,
        demand=[0, 0.1],
        service=[0, 5],
        ready=[480, 500],
        clock_times=True,
        extras={"Z": ["", "x"], "A": ["1", "2"]},
        rules=Rules(capacity=3, speed=0.5, waiting_counts=True, objective="vehicles"),
    ),
    "matrix": Problem.create(
        matrix=[[0, 2.5], [3, 0]],
        ready=[0, 1],
        due=[90, 7],
        rules=Rules(open_routes=True, max_vehicles=1, max_duration=50),
    ),
}


FLEET = Problem.create(
    ids=["north", "home", "a", "b", "c", "d"],
    coords=[(0, 0), (1, 0), (2, 1), (2, 1), (1, 0), (0, 0)],
    depots=2,
    place=[0, 1, 2, 2, 1, 0],
    matrix=[[0, 1.5, 2], [1, 0, math.inf], [2, 3, 0]],
    durations=[[0, 4, 5], [4, 0, 6], [7, 8, 0]],
    profiles={"bike": Profile(durations=[[0, 9, 9], [9, 0, 9], [9, 9, 0]])},
    demand=[(0, 0), (0, 0), (1, 2), (3, 4), (0, 0), (0, 0)],
    pickup=[(0, 0), (0, 0), (0, 1), (0, 0), (0, 0), (0, 0)],
    load_names=["kg", "m³"],
    windows={2: [(10, 20), (40, math.inf)]},
    setup=[0, 0, 2, 2, 0, 0],
    release=[0, 0, 0, 5, 0, 0],
    optional=[0, 0, 1, 0, 0, 0],
    prize=[0, 0, 7, 1, 0, 0],
    priority=[0, 0, 3, 0, 0, 0],
    skills={3: ["cold"]},
    allowed={2: [1]},
    shipments=[Shipment(4, 5, (1, 0.5))],
    fixed_edges=[(2, 3)],
    vehicles=[
        Vehicle(name="Bike", count=None, start=1, end=None, profile="bike", speed_factor=1.2, max_stops=9),
        Vehicle(
            name="Van",
            count=2,
            capacity=(10, math.inf),
            shift=(0, 500),
            fixed_cost=5,
            duty_cost=0.5,
            skills={"cold"},
            breaks=[Break(duration=30, windows=[(100, 200)], name="Lunch")],
            reload_depots=[0],
            reload_time=10,
        ),
    ],
    baseline=Baseline(routes=((3, 2), ()), switch_cost=2, pinned={2}, locked={0: 1}, sealed={1}),
    source_terms={"origin": 1_700_000_000},
    rules=Rules(objective="priority", backhauls="last", balance="stops", allow_unserved=True),
)


CREWS = replace(
    FLEET,
    service_per_type={2: {"learner": 9.0}},
    setup_per_type={3: {"learner": 0.0, "other": 1.5}},
    vehicles=(
        Vehicle(type="learner", service_cost=0.25),
        Vehicle(breaks=[Break(duration=30, max_load=(math.inf, 0))]),
    ),
)


def fields(problem):
    return {name: repr(getattr(problem, name)) for name in Problem.__dataclass_fields__}


@pytest.mark.parametrize("problem", [*PROBLEMS.values(), FLEET, CREWS])
def test_a_stored_problem_opens_whole(problem):
    assert fields(reopened(problem)) == fields(problem)


def test_format_3_opens_whole():
    data = (STORED / "instance-3-crews.npz").read_bytes()
    assert fields(unpack(data, pack(CREWS).matrices)) == fields(CREWS)


@pytest.mark.parametrize(
    ("name", "problem"),
    [("1-places", PROBLEMS["places"]), ("1-matrix", PROBLEMS["matrix"]), ("2-fleet", FLEET)],
)
def test_a_released_format_migrates_to_what_would_be_written_today(name, problem):
    convert = import_module("vrpweb.instances.migrations.0010_one_format").convert
    data, digest, matrices = convert((STORED / f"instance-{name}.npz").read_bytes())
    assert fields(unpack(data, matrices)) == fields(problem)
    assert digest == pack(problem).digest


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ({"vehicles": (Vehicle(breaks=[Break(duration=1)] * 33),)}, "33 breaks; the limit is 32"),
        (
            {"vehicles": (Vehicle(breaks=[Break(duration=0, windows=HOURS[:51])] * 2),)},
            "102 time windows in all",
        ),
        ({"windows": {1: HOURS}}, "Node 1 has 101 time windows; the limit is 100"),
        (
            {"windows": {1: HOURS[:51]}, "vehicles": (Vehicle(breaks=[Break(duration=1)] * 20),)},
            "up to 50 time windows, not 51",
        ),
        ({"vehicles": (Vehicle(),) * 5_001}, "5,001 vehicles"),
        (
            {
                "vehicles": tuple(Vehicle(type=str(n)) for n in range(101)),
                "service_per_type": {1: {str(n): 1.0 for n in range(101)}},
            },
            "101 vehicle types",
        ),
    ],
)
def test_a_problem_past_a_limit_is_refused_unless_it_was_stored(data, complaint):
    coords = [(0, 0), (1, 1)]
    with pytest.raises(InputError, match=complaint):
        Problem.create(coords=coords, **data)
    stored = Problem.create(coords=coords, **data, was_stored=True)
    assert fields(reopened(stored).with_rules()) == fields(stored)
