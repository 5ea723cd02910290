import json
import math
import zipfile
from dataclasses import replace
from io import BytesIO

import pytest

from solvers import Baseline, Break, InputError, Metric, Problem, Profile, Rules, Shipment, Vehicle
from solvers.io.storage import pack, unpack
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


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_stored_problem_opens_whole(name):
    assert fields(unpack(pack(PROBLEMS[name]))) == fields(PROBLEMS[name])


@pytest.mark.parametrize("name", PROBLEMS)
def test_format_1_still_opens_whole(name):
    assert fields(unpack((STORED / f"instance-1-{name}.npz").read_bytes())) == fields(PROBLEMS[name])


def test_a_fleet_opens_whole_and_so_does_format_2():
    assert fields(unpack(pack(FLEET))) == fields(FLEET)
    assert fields(unpack((STORED / "instance-2-fleet.npz").read_bytes())) == fields(FLEET)


def test_format_3_opens_whole():
    assert fields(unpack(pack(CREWS))) == fields(CREWS)
    assert fields(unpack((STORED / "instance-3-crews.npz").read_bytes())) == fields(CREWS)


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
    assert fields(unpack(pack(stored)).with_rules()) == fields(stored)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_classic_problem_is_still_stored_as_format_1(name):
    def members(data):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return {member: archive.read(member) for member in archive.namelist()}

    stored = members(pack(PROBLEMS[name]))
    assert stored == members((STORED / f"instance-1-{name}.npz").read_bytes())
    assert json.loads(stored["header.json"])["version"] == 1
