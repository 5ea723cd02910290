import contextlib
import json
import math
import subprocess
import sys
from datetime import date, datetime, time
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, Problem, Vehicle, load_problem, verify
from solvers.benchmarking.library.fingerprint import fingerprint
from solvers.io import day_of, is_benchmark_format, read_problem, read_routes, vroom_answer
from solvers.io.vroom import STRAIGHT_LINES, time_limit_of
from tests.shared import SHARED, needs_shared
from tests.solvers.io.vroom_days import SMALL_DAY_COST, small_day
from tests.solvers.support import reopened

ROUTE = [[1, 3, 4]]  # job 1, then the shipment
MONDAY = 1_804_464_000


def read(day, warnings=None):
    return read_problem(json.dumps(day).encode(), "day.json", None, warnings)


def answer(day, routes=ROUTE):
    problem = reopened(read(day))
    solution = verify(problem, routes)
    assert solution.feasible, solution.violations
    return vroom_answer(problem, solution)


def changed(path, value, day=None):
    day = day or small_day()
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    owner = day
    for key in parents:
        owner = owner[key]
    owner[last] = value
    return day


def timeline(route):
    return [(step["type"], step.get("id"), step["arrival"], step["waiting_time"]) for step in route["steps"]]


@pytest.mark.parametrize("epoch", [0, MONDAY])
def test_a_day_is_answered_in_its_own_ids_and_times(epoch):
    warnings = []
    problem, result = read(small_day(epoch), warnings), answer(small_day(epoch))
    assert (problem.fleet[0].shift, problem.distance_unit, warnings) == ((480, 1020), "km", [])
    assert problem.ids[1:] == ("1", "2", "pickup 1", "9")
    (route,) = result["routes"]
    eight = epoch + 8 * 3600
    # It sets out as late as the pickup allows, to wait less for its break.
    assert timeline(route) == [
        ("start", None, eight + 240, 0),
        ("job", 1, eight + 840, 0),
        ("pickup", 1, eight + 1800, 0),
        ("delivery", 9, eight + 2400, 0),
        ("break", 5, eight + 4320, 4 * 3600 - 4320),
        ("end", None, eight + 4 * 3600 + 1800, 0),
    ]
    assert [step["load"] for step in route["steps"]] == [[4, 1], [0, 0], [3, 1], [0, 0], [0, 0], [0, 0]]
    assert (route["vehicle"], route["cost"], route["distance"], route["duration"]) == (
        7,
        SMALL_DAY_COST,
        36_000,
        3600,
    )
    assert result["unassigned"] == [{"type": "job", "id": 2, "description": "Piano", "location_index": 2}]
    assert (result["summary"]["priority"], result["summary"]["delivery"]) == (40, [7, 2])
    assert read_routes(json.dumps(result).encode(), "answer.json", problem) == ROUTE


@pytest.mark.parametrize(
    ("job_at", "break_by", "back_at"),
    [(50_000, 46_800, 50_960), (45_400, 43_200, 46_360)],
    ids=["first", "on the way"],
)
def test_a_break_is_listed_also_before_the_first_task(job_at, break_by, back_at):
    day = changed("jobs.0.time_windows", [[job_at, job_at]])
    changed("vehicles.0.breaks.0.time_windows", [[43_200, break_by]], day)
    steps = answer(day, [[1]])["routes"][0]["steps"]
    assert ([step["type"] for step in steps], steps[-1]["arrival"]) == (
        ["start", "break", "job", "end"],
        back_at,
    )
    assert 43_200 <= steps[1]["arrival"] + steps[1]["waiting_time"] <= break_by
    for step, then in pairwise(steps):
        leaves = step["arrival"] + step["waiting_time"] + step["setup"] + step["service"]
        assert then["arrival"] == leaves + then["duration"] - step["duration"]


def test_profiles_speed_factors_and_matrices_of_costs():
    day = {
        "vehicles": [
            {"id": 1, "start_index": 0, "speed_factor": 2},
            {"id": 2, "start_index": 0, "profile": "bike"},
            {"id": 3, "start_index": 0, "profile": "toll"},
        ],
        "jobs": [{"id": 1, "location_index": 1}],
        "matrices": {
            "car": {"durations": [[0, 100], [9, 0]]},
            "bike": {"durations": [[0, 400], [9, 0]]},
            "toll": {"durations": [[0, 70], [9, 0]], "costs": [[0, 1234], [9, 0]]},
        },
    }
    routes = [answer(day, [[]] * vehicle + [[1]])["routes"][0] for vehicle in range(3)]
    assert [(route["duration"], route["cost"]) for route in routes] == [(50, 50), (400, 400), (70, 1234)]
    assert not {"distance", "delivery"} & routes[0].keys()


def test_coordinates_alone_are_straight_lines_with_a_warning_and_geometry_on_request():
    day = {
        "vehicles": [{"id": 1, "start": [-120.2, 38.5]}],
        "jobs": [{"id": 1, "location": [-120.95, 40.7]}, {"id": 2, "location": [-126.453, 43.252]}],
    }
    warnings = []
    read(day, warnings)
    assert warnings == [STRAIGHT_LINES]
    (route,) = answer(day | {"options": {"g": True}}, [[1, 2]])["routes"]
    assert route["duration"] == pytest.approx(route["distance"] / 40 * 3.6, abs=1)
    # The example of the format's definition, then the end, which is at the last job.
    assert route["geometry"] == "_p~iF~ps|U_ulLnnqC_mqNvxq`@??"


def test_older_fields_steps_nulls_and_times_by_type_are_honoured():
    day = small_day()
    day["matrix"] = day.pop("matrices")["car"]["durations"]
    day["matrix"][1][3] = None
    day["jobs"][0] |= {"delivery": None, "amount": [2, 2], "service_per_type": {"van": 900}}
    day["vehicles"][0] |= {
        "costs": None,
        "type": "van",
        "steps": [{"type": "start"}, {"type": "job", "id": 1}],
    }
    problem = read(day)
    assert (problem.deliveries[1].tolist(), problem.service[1]) == ([2, 2], 15)
    assert (problem.baseline.routes, problem.matrix[1, 3]) == (((1,), ()), math.inf)


def test_a_field_that_vroom_lacks_is_named():
    warnings = []
    read(changed("jobs.1.customer", "ACME"), warnings)
    assert warnings == ["Left out, as VROOM's format has no such field: jobs.customer."]
    read(changed("jobs.0.time_window", [1, 2]), warnings)
    assert warnings[1].endswith("jobs.time_window (is time_windows meant?).")


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        ("jobs.1.id", 1, "job 1 is given 2 times"),
        ("jobs.0.id", "a", r"jobs\[0\].id: input should be a valid integer"),
        ("jobs.0.priority", 101, r"jobs\[0\].priority"),
        ("jobs.0.time_windows", [[9, 3]], r"jobs\[0\].time_windows\[0\]: the window closes \(3\)"),
        ("jobs.0.time_windows", [[n, n] for n in range(101)], "101 time windows; the limit is 100"),
        ("vehicles.0.capacity", [1] * 17, "capacity: there are 17 load dimensions; the limit is 16"),
        ("vehicles.0.breaks", [None] * 33, "33 breaks; the limit is 32"),
        ("vehicles", [None] * 5_001, "5,001 vehicles; the limit is 5,000"),
        ("shipments", [None] * 49_999, "100,000 tasks"),
        ("jobs.0.service_per_type", {"": 5}, r"jobs\[0\].service_per_type"),
        ("jobs.0.delivery", [1], r"jobs\[0\].delivery: this has 1 values"),
        ("jobs.0.location_index", 4, r"jobs\[0\].location_index: 4 is beyond"),
        ("jobs.0.location_index", None, "each place needs its index"),
        ("jobs.0.description", "a\0b", r"jobs\[0\].description"),
        ("vehicles.1.end_index", None, r"vehicles\[1\]: a vehicle needs a start or an end"),
        ("vehicles.1.profile", "bike", "matrices.bike.durations"),
        ("vehicles.0.breaks.0.max_load", [0], "max_load: this has 1 values"),
        ("vehicles.0.steps", [{"type": "job", "id": 8}], r"steps\[0\]: job 8 does not exist"),
        ("matrices.car.distances", None, "matrices.car.distances: costs.per_km and max_distance need"),
        ("matrices.car.durations.2", [1, 2], r"durations\[2\]: each row needs 4 values"),
        ("matrices.car.durations.2.1", -5, r"durations\[2\]\[1\]: -5 must be 0 or more"),
        ("options", {"c": True}, "options.c: plan mode is not supported"),
        ("options", {"g": True}, "options.g: geometry needs"),
    ],
)
def test_a_field_that_is_wrong_or_not_supported_is_refused_by_name(path, value, complaint):
    with pytest.raises(InputError, match=complaint):
        read(changed(path, value))


def test_times_by_type_and_their_cost_are_each_vehicles_own():
    day = {
        "vehicles": [
            {"id": 1, "start_index": 0, "type": "master", "costs": {"per_task_hour": 7200}},
            {"id": 2, "start_index": 0, "type": "learner", "costs": {"per_task_hour": 1800}},
        ],
        "jobs": [{"id": 1, "location_index": 1, "setup": 60, "service": 600}],
        "matrix": [[0, 100], [100, 0]],
    }
    day["jobs"][0] |= {"service_per_type": {"learner": 1500}, "setup_per_type": {"master": 20}}
    routes = [answer(day, plan)["routes"][0] for plan in ([[1]], [[], [1]])]
    assert [(r["setup"], r["service"], r["cost"]) for r in routes] == [
        (20, 600, 100 + 1240),
        (60, 1500, 100 + 780),
    ]


def test_a_break_waits_until_the_load_is_within_its_limit():
    day = changed("vehicles.0.breaks.0", {"id": 5, "service": 60, "max_load": [2, 2]})
    changed("jobs.1.pickup", [3, 0], day)
    steps = answer(day, [[1, 3, 4, 2]])["routes"][0]["steps"]
    assert [step["load"] for step in steps if step["type"] == "break"] == [[0, 0]]
    assert verify(read(day), [[2, 1]]).violations == (
        "Vehicle 7 has too much aboard whenever it could take break 1.",
    )


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("jobs.0.location_id", "A7"),
        ("jobs.0.amount", [9, 9]),
        ("jobs.1.amount", "heavy"),
        ("vehicles.0.profile", ""),
        ("vehicles.0.time_window", [28_800, 61_200, "early"]),
        ("vehicles.0.type", "van"),
        ("vehicles.0.breaks.0.max_load", [10, 5]),
        ("vehicles.1.id", 7),
        ("matrix", [[0]]),
        ("matrices.note", "from OSRM"),
        ("options", {"g": "false", "t": "4"}),
        ("options", []),
    ],
)
def test_what_vroom_passes_over_changes_nothing(path, value):
    day = changed(path, value)
    assert fingerprint(read(day)) == fingerprint(read(small_day()))
    assert read_routes(json.dumps(answer(day)).encode(), "answer.json", read(day)) == ROUTE


def test_options_may_be_text():
    day = {"vehicles": [{"id": 1, "start": [8, 50]}], "jobs": [{"id": 1, "location": [8, 51, 0, "x"]}]}
    day["options"] = {"g": "true", "l": "2.5"}
    assert "geometry" in answer(day, [[1]])["routes"][0]
    assert time_limit_of(read(day)) == 2.5


def test_breaks_are_taken_in_the_order_of_their_windows():
    day = small_day()
    day["vehicles"][0]["breaks"].append({"id": 6, "service": 60, "time_windows": [[36_000, 37_000]]})
    assert [step["id"] for step in answer(day)["routes"][0]["steps"] if step["type"] == "break"] == [6, 5]


@pytest.mark.parametrize("end", [2**31 - 1, 2**32 - 1, 9_999_999_999, 253_402_300_799, 2**53 - 1, 2**63 - 1])
def test_a_largest_number_as_an_end_is_no_limit(end):
    day = changed("jobs.0.time_windows", [[MONDAY + 30_000, end]], small_day(MONDAY))
    problem = read(changed("vehicles.0.time_window.1", end, day))
    assert (problem.windows_of(1), problem.fleet[0].shift[1]) == (((500, math.inf),), math.inf)


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Pacific/Auckland", date(2027, 1, 5)),
        ("America/Denver", date(2027, 7, 1)),
        ("Europe/Berlin", date(2027, 3, 28)),
    ],
    ids=["ahead", "behind", "clocks go forward"],
)
def test_unix_times_are_shown_in_the_time_zone_and_answered_as_they_came(zone, day):
    eight = int(datetime.combine(day, time(8), ZoneInfo(zone)).timestamp())
    given = small_day(eight - 8 * 3600)
    problem = reopened(read_problem(json.dumps(given).encode(), "day.json", time_zone=zone))
    assert (problem.fleet[0].shift, day_of(problem)) == ((480, 1020), day)
    assert vroom_answer(problem, verify(problem, ROUTE)) == answer(given)


def test_broken_json_is_still_known_and_its_place_is_named():
    data = json.dumps(small_day(), indent=1).replace('"id": 7,', '"id": 7').encode("utf-16")
    assert is_benchmark_format(data)
    with pytest.raises(InputError, match=r"day\.json, line 5: this is not valid JSON"):
        read_problem(data, "day.json")


def paths_in(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        yield ".".join(map(str, (*path, key)))
        yield from paths_in(item, (*path, key))


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(paths_in(small_day()))),
    st.sampled_from([None, -1, 0, 1.5, 2**32 - 1, 10**400, 1e300, math.nan, "x", True, [], [[]], {}, [1, 2]]),
)
def test_a_mangled_problem_gives_an_error_or_a_whole_problem(path, value):
    with contextlib.suppress(InputError):
        problem = reopened(read(changed(path, value)))
        json.dumps(vroom_answer(problem, verify(problem, [])), allow_nan=False)


def test_any_other_problem_can_be_answered_too():
    lorry = Vehicle(name="Lorry", capacity=[5], reload_depots=[0])
    problem = Problem.create(
        coords=[(0, 0), (3, 4), (0, 1.5)], ids=["D", "A", "B"], demand=[0, 5, 5], vehicles=[lorry]
    )
    result = vroom_answer(problem, verify(problem, [[1, 0, 2]]))
    steps = [
        (step["type"], step.get("description"), step["arrival"]) for step in result["routes"][0]["steps"]
    ]
    assert steps == [
        ("start", None, 0),
        ("job", "A", 5),
        ("reload", None, 10),
        ("job", "B", 11.5),
        ("end", None, 13),
    ]
    assert read_routes(json.dumps(result).encode(), "answer.json", problem) == [[1, 0, 2]]


@needs_shared
@pytest.mark.parametrize("name", ["andorra-short", "baltimore-roomy"])
def test_an_independent_referee_agrees_with_an_answer(name, tmp_path):
    day = SHARED / f"days/{name}.json"
    problem = load_problem(day).problem
    solution = verify(problem, read_routes(day.with_suffix(".vroom.json").read_bytes(), name, problem))
    result = vroom_answer(problem, solution)
    (tmp_path / "answer.json").write_text(json.dumps(result))
    referee = [sys.executable, SHARED / "tools/day_referee.py", day, tmp_path / "answer.json"]
    verdict = json.loads(subprocess.run(referee, capture_output=True, check=True).stdout)
    assert (verdict["priority"], verdict["cost"]) == (
        result["summary"]["priority"],
        pytest.approx(solution.cost, abs=0.011),
    )


def test_an_answer_in_traffic_has_the_times_that_it_takes():
    day = small_day()
    day["vehicles"][0]["breaks"][0]["time_windows"] = [[30_000, 32_000]]
    problem = reopened(read(day).with_rules(traffic="08:05-08:10=1.25,08:40-09:20=2"))
    solution = verify(problem, ROUTE)
    assert solution.feasible, solution.violations
    (route,), traffic = vroom_answer(problem, solution)["routes"], problem.rules.traffic
    assert route["duration"] == pytest.approx(60 * solution.routes[0].driving, abs=1)
    driven = 0.0
    for one, other in pairwise(route["steps"]):
        leaves = one["arrival"] + one["waiting_time"] + one["setup"] + one["service"]
        assert other["duration"] - one["duration"] == pytest.approx(other["arrival"] - leaves, abs=2)
        driven += traffic.driven(leaves / 60, other["arrival"] / 60)
    assert driven == pytest.approx(60, abs=0.1)  # minutes, for 36 km on clear roads
