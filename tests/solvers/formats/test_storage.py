import pytest

from solvers import Metric, Problem, Rules
from solvers.formats.storage import pack, unpack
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


def fields(problem):
    return {name: repr(getattr(problem, name)) for name in Problem.__dataclass_fields__}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_stored_problem_opens_whole(name):
    assert fields(unpack(pack(PROBLEMS[name]))) == fields(PROBLEMS[name])


@pytest.mark.parametrize("name", PROBLEMS)
def test_format_1_still_opens_whole(name):
    assert fields(unpack((STORED / f"instance-1-{name}.npz").read_bytes())) == fields(PROBLEMS[name])
