import json
import math
import zipfile
from io import BytesIO

import pytest

from solvers import Baseline, Break, Metric, Problem, Profile, Rules, Shipment, Vehicle
from solvers.io.storage import pack, unpack
from tests.stored import STORED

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


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_classic_problem_is_still_stored_as_format_1(name):
    def members(data):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return {member: archive.read(member) for member in archive.namelist()}

    stored = members(pack(PROBLEMS[name]))
    assert stored == members((STORED / f"instance-1-{name}.npz").read_bytes())
    assert json.loads(stored["header.json"])["version"] == 1
