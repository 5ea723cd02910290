import json
import subprocess
import sys

import pytest

from solvers import Algorithm, load_problem, verify
from solvers.algorithms.auto.classic import engine
from solvers.benchmarking.library import generated_benchmarks
from solvers.cli.main import main
from tests.shared import SHARED, needs_shared
from tests.solvers.io.samples import FLEET, VRPLIB
from tests.solvers.io.vroom_days import SMALL_DAY_COST, small_day


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f.vrp").write_text(VRPLIB, encoding="utf-8")

    def run(line):
        code = main(line.split())
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in line and out else out, err

    return run


@pytest.mark.parametrize("out", ["s.sol", "s.tour"])
def test_solve_writes_a_solution_that_check_accepts(run, out):
    code, solved, _ = run(f"solve f.vrp --iterations 200 --json --out {out}")
    assert (code, solved["status"], solved["vehicles"], solved["distance"], solved["gap"]) == (
        0,
        "solved",
        2,
        30,
        None,
    )
    assert sorted(map(sorted, solved["routes"])) == [[1, 2], [3]]
    code, checked, _ = run(f"check f.vrp {out} --json")
    assert (code, checked["feasible"], checked["distance"]) == (0, True, 30)


def test_threads_are_one_unless_asked_for_and_repeat_their_routes(run, monkeypatch):
    monkeypatch.setattr("solvers.cli.solve.usable_cores", lambda: 2)
    # A tiny problem would keep to one thread.
    for name in ("TUNING", "PRICED_TUNING"):
        monkeypatch.setattr(engine, name, getattr(engine, name)._replace(tiny=0))
    line = "solve f.vrp --iterations 200 --json"
    plain, first, second, crowded = (
        run(f"{line} {more}")[1] for more in ("", *["--threads 2"] * 2, "--threads 3")
    )
    assert (plain["threads"], first["threads"], first["warnings"]) == (1, 2, [])
    assert (first["routes"], first["distance"]) == (second["routes"], 30)
    assert "3 threads share 2 cores" in crowded["warnings"][0]
    code, _, error = run(f"{line} --threads 0")
    assert (code, "from 1 to 64, not 0" in error) == (2, True)


def test_flags_overrule_the_file(run):
    _, report, _ = run(
        "inspect f.vrp --json --open --capacity 7 --max-duration inf --max-vehicles 3 --depot 1"
    )
    assert (report["customers"], report["total_demand"], report["depot"], report["coordinates"]) == (
        3,
        11,
        "1",
        "planar",
    )
    wanted = {
        "open_routes": True,
        "capacity": 7,
        "max_duration": None,
        "max_vehicles": 3,
        "rounding": "round",
    }
    assert wanted.items() <= report["rules"].items()


def test_check_gives_figures_for_a_solution_that_breaks_a_rule(run, tmp_path):
    (tmp_path / "s.sol").write_text("Route #1: 1 2 3\nCost 1")
    code, report, _ = run("check f.vrp s.sol --json")
    assert (code, report["feasible"], report["vehicles"], report["distance"]) == (1, False, 1, 28)


def test_impossible_is_told_apart_from_none_found(run, tmp_path):
    code, report, err = run("solve f.vrp --capacity 5 --no-split --json")
    assert (code, report["status"]) == (1, "impossible")
    assert "Customer 4: demand 6" in err
    # No bound sees that these two limits leave no way to share the orders.
    code, report, err = run(
        "solve f.vrp --max-duration 22 --max-vehicles 1 --capacity 99 --iterations 200 --json"
    )
    assert (code, report["status"]) == (1, "impossible")
    assert "Routes exist without the duration limit." in err
    # With 40 stops there are too many ways to try.
    rows = "".join(f"{number},{x},0\n" for number, x in enumerate([0, *range(-20, 20)]))
    (tmp_path / "line.csv").write_text(f"id,x,y\n{rows}", encoding="utf-8")
    code, report, err = run("solve line.csv --max-duration 70 --max-vehicles 1 --iterations 200 --json")
    assert (code, report["status"]) == (1, "none_found")
    assert "Some may exist" in err
    assert "Routes exist without the duration limit." in err


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("solve gone.vrp", "Cannot read gone.vrp"),
        ("solve f.vrp --set nonsense", "KEY=VALUE"),
        ("solve f.vrp --seconds nan", "time limit"),
        ("solve f.vrp --capacity -1", "capacity must be more than 0"),
        ("solve f.vrp --out nowhere/s.sol", "Cannot write"),
        ("solve f.vrp --out f.vrp", "overwrite the instance"),
        ("bench . --panel cmt", "lacks cmt/CMT1.vrp"),
        ("bench .", "Choose what to run"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, line, complaint):
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert complaint in err


def test_a_speed_is_by_the_hour_for_a_day_and_by_the_unit_of_time_for_a_benchmark(run, tmp_path):
    day = {"vehicles": [{"id": 1, "start": [9.5, 47.1]}], "jobs": [{"id": 1, "location": [9.6, 47.1]}]}
    (tmp_path / "day.json").write_text(json.dumps(day), encoding="utf-8")
    assert run("inspect day.json --speed 30 --json")[1]["rules"]["speed"] == 0.5
    assert run("inspect f.vrp --speed 2 --json")[1]["rules"]["speed"] == 2


def test_the_module_runs_without_django_or_a_traceback():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "solvers", "inspect", "gone.vrp"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    assert "django" not in done.stderr


@pytest.fixture
def o1(tmp_path):
    problem = generated_benchmarks()[0]
    points = "".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(problem.coords, 1))
    demands = "".join(f"{n} {demand}\n" for n, demand in enumerate(problem.demand, 1))
    head = "TYPE: OVRP\nDIMENSION: 201\nCAPACITY: 900\nEDGE_WEIGHT_TYPE: EXACT_2D\n"
    (tmp_path / "O1.vrp").write_text(f"{head}NODE_COORD_SECTION\n{points}DEMAND_SECTION\n{demands}")


def test_bench_resumes_and_tabulates_what_it_ran(run, o1, tmp_path):
    bench = "bench . --instances o1 --iterations 2000 --results r.jsonl"
    assert run(f"{bench} --seeds 1 --jobs 1")[0] == 0
    with (tmp_path / "r.jsonl").open("a") as results:
        results.write('{"key": "cut sho')
    code, table, err = run(f"{bench} --seeds 3 --jobs 2")
    assert (code, err.splitlines()[0]) == (0, "3 runs, 1 of them already done.")
    runs = [
        json.loads(line) for line in (tmp_path / "r.jsonl").read_text().splitlines() if line.endswith("}")
    ]
    assert sorted(outcome["seed"] for outcome in runs) == [1, 2, 3]
    gaps = [100 * (outcome["distance"] / 6018.52 - 1) for outcome in runs]
    _, reference, _, *figures, _ = (cell.strip() for cell in table.splitlines()[2].strip("|").split("|"))
    assert reference == "6018.52 (5)"
    assert [float(cell[:-1]) for cell in figures] == pytest.approx(
        [min(gaps), sum(gaps) / 3, sorted(gaps)[1]], abs=0.006
    )


def test_bench_refuses_a_file_that_only_has_a_benchmarks_name(run, o1, tmp_path):
    (tmp_path / "O2.vrp").write_text(VRPLIB, encoding="utf-8")
    assert "O2.vrp is not O2" in run("bench . --instances O2")[2]
    assert "not a results file" in run("bench . --instances O1 --results f.vrp")[2]


def test_a_fleet_is_solved_written_and_checked_by_vehicle(run, tmp_path):
    (tmp_path / "fleet").write_text(FLEET)
    code, solved, _ = run("solve fleet --iterations 300 --json --out s.sol")
    assert (code, solved["cost"], solved["distance"], sorted(solved["routes"])) == (0, 77, 20, [[2], [3]])
    # Several vehicles tie for the other route.
    assert solved["route_vehicles"][solved["routes"].index([3])] == "Vehicle 3"
    assert [stop["id"] for stop in solved["unserved"]] == ["5"]
    assert "prize (7) does not cover" in solved["unserved"][0]["reason"]
    assert run("check fleet s.sol --json")[1]["cost"] == 77
    assert run("inspect fleet --json")[1]["depots"] == 2
    code, _, err = run("solve fleet --algorithm bcia")
    assert (code, "bcia does not handle several depots" in err) == (2, True)


def test_a_vroom_problem_is_answered_in_its_format_with_its_warnings(run, tmp_path):
    (tmp_path / "day").write_text(json.dumps(small_day() | {"client": "x"}))
    code, solved, err = run("solve day --iterations 300 --json --out answer.json")
    assert (code, solved["warnings"]) == (0, [err.strip()])
    assert json.loads((tmp_path / "answer.json").read_text())["summary"]["cost"] == SMALL_DAY_COST
    assert run("check day answer.json --json")[1]["cost"] == pytest.approx(SMALL_DAY_COST)


def test_what_does_not_fit_is_left_out_only_on_request(run):
    code, report, _ = run("solve f.vrp --capacity 5 --no-split --allow-unserved --iterations 200 --json")
    assert (code, report["complete"], [stop["id"] for stop in report["unserved"]]) == (0, False, ["4"])
    assert report["unserved"][0]["reason"].startswith("Demand 6 is more than a vehicle carries (5).")


def test_an_order_too_large_is_split_and_its_amounts_are_written_and_checked(run, tmp_path):
    for out in ("s.sol", "s.json"):
        code, solved, err = run(f"solve f.vrp --capacity 5 --iterations 500 --bound --json --out {out}")
        visits = [
            pair
            for own in zip(solved["routes"], solved["route_amounts"], strict=True)
            for pair in zip(*own, strict=True)
        ]
        assert (code, sorted(stop for stop, _ in visits), solved["lower_bound"]) == (0, [1, 2, 3, 3], None)
        assert sum(amount for stop, amount in visits if stop == 3) == 6
        assert "split orders" in err
        assert run(f"check f.vrp {out} --capacity 5 --json")[1]["route_amounts"] == solved["route_amounts"]
    assert "1 order split:" in run("check f.vrp s.sol --capacity 5")[1]
    assert run("check f.vrp s.sol")[0] == 1
    assert run("check --split f.vrp s.sol")[0] == 0
    assert run("solve f.vrp --capacity 5 --iterations 200 --from-plan s.sol --json")[1]["warnings"] == []
    for refused in (
        "solve f.vrp --split --algorithm sisr",
        "bound f.vrp --split",
        "solve f.vrp --split --out s.tour",
    ):
        code, _, err = run(refused)
        assert (code, "split orders" in err) == (2, True)


def test_a_vroom_request_is_split_only_when_asked(run, tmp_path):
    vans = [{"id": n, "start_index": 0, "end_index": 0, "capacity": [10]} for n in (1, 2)]
    request = {"vehicles": vans, "jobs": [{"id": 7, "location_index": 1, "delivery": [15]}]}
    (tmp_path / "day").write_text(
        json.dumps(request | {"matrices": {"car": {"durations": [[0, 60], [60, 0]]}}})
    )
    assert run("solve day --iterations 200 --json")[1]["routes"] == []
    assert run("solve day --iterations 200 --split-oversize --json --out a.json")[0] == 0
    steps = [route["steps"][1] for route in json.loads((tmp_path / "a.json").read_text())["routes"]]
    assert [(step["id"], step["part"], step["location_index"]) for step in steps] == [(7, 1, 1), (7, 2, 1)]
    assert sum(step["delivery"][0] for step in steps) == 15


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("May be split", "yes", "no"), ("Teilbar", "ja", "nein"), ("Do not split", "no", "x")],
)
def test_a_column_says_which_orders_may_be_shared(run, tmp_path, header, yes, no):
    rows = f"Name,X,Y,Demand,{header}\nDepot,0,0,0,\nA,50,1,6,\nB,50,0,8,{yes}\nC,50,-1,6,{no}\n"
    (tmp_path / "list.csv").write_text(rows)
    solved = run("solve list.csv --capacity 10 --iterations 3000 --json")[1]
    assert sorted(map(sorted, solved["route_amounts"])) == [[4, 6], [4, 6]]
    (tmp_path / "list.csv").write_text(rows.replace("-1,6", "-1,16"))
    assert "allow this order to be split" in run("solve list.csv --capacity 10")[2]


def test_a_run_that_fails_after_finding_routes_does_not_exit_0(run, monkeypatch):
    def search(problem, parameters, budget):
        yield [[1, 2], [3]]
        raise RuntimeError("broken")

    monkeypatch.setattr("solvers.cli.solve.get_algorithm", lambda name: Algorithm(name=name, search=search))
    code, report, _ = run("solve f.vrp --json")
    assert (code, report["status"], report["feasible"]) == (1, "failed", True)


def test_bench_sets_days_beside_a_recorded_answer(run, tmp_path):
    (tmp_path / "monday.json").write_text(json.dumps(small_day()))
    only_the_job = {"routes": [{"vehicle": 7, "steps": [{"type": "job", "id": 1}]}]}
    (tmp_path / "monday.vroom.json").write_text(json.dumps(only_the_job))
    code, table, _ = run("bench . --days --iterations 300 --jobs 1")
    recorded, ours = ([cell.strip() for cell in row.split("|")[2:-1]] for row in table.splitlines()[2:4])
    assert (code, recorded) == (0, ["recorded answer", "1/1", "0", "1", "1,820.00", "1,820.00", ""])
    assert ours == ["auto", "1/1", "40", "3", "4,460.00", "4,460.00", "+40 priority"]


@needs_shared
def test_bench_takes_a_fleet_sets_gap_by_cost(run, tmp_path):
    folder = SHARED / "benchmarks"
    code, table, _ = run(f"bench {folder} --instances X115-HVRP --iterations 3000 --jobs 1 --results r")
    outcome = json.loads((tmp_path / "r").read_text())
    assert (code, f"{100 * (outcome['cost'] / 1941256.02 - 1):.2f}%" in table) == (0, True)
    problem = load_problem(folder / "fleets/hfvrp/X115-HVRP.vrp").problem
    assert verify(problem, outcome["routes"]).cost == outcome["cost"]


def test_a_lists_parts_are_named_with_every_load_and_not_promised_if_splitting_is_off(run, tmp_path):
    (tmp_path / "o.csv").write_text(
        "ID,X,Y,Weight (kg),Pallets\nDepot,0,0,,\nBig,3,4,1500,5\n", encoding="utf-8"
    )
    (tmp_path / "o.sol").write_text("Route #1: 1(900)\nRoute #2: 1(600)\n", encoding="utf-8")
    _, out, notes = run("check o.csv o.sol --capacity 1000,4")
    assert "900 kg, 3 Pallets on Route 1; 600 kg, 2 Pallets on Route 2" in out
    assert "split by default" in notes
    notes = run("solve o.csv --capacity 1000,4 --no-split")[2]
    assert "demand 1,500 (kg) and 5 (Pallets)" in notes
    assert "split by default" not in notes


def test_a_solution_is_not_written_under_a_spreadsheets_name(run, tmp_path):
    code, _, complaint = run("solve f.vrp --out routes.xlsx")
    assert (code, "no spreadsheet" in complaint, (tmp_path / "routes.xlsx").exists()) == (2, True, False)


def test_traffic_is_a_rule_of_solve_check_and_bound(run, tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(small_day()), encoding="utf-8")
    _, clear, _ = run("solve day.json --iterations 200 --json --out clear.json")
    _, slow, _ = run("solve day.json --iterations 200 --json --traffic 08:30-17:00=1.5")
    assert slow["cost"] > clear["cost"]
    code, checked, _ = run("check day.json clear.json --json --traffic 07:00-09:00=2")
    assert (code, checked["feasible"]) == (1, False)
    code, _, note = run("check day.json clear.json --traffic 7-9=2 --traffic 22-23=1,5")
    assert (code, "07:00-09:00 × 2, 22:00-23:00 × 1.5." in note) == (1, True)
    assert "fastest pace" in run("bound day.json --seconds 1 --traffic 08:30-17:00=1.5")[1]
    code, _, complaint = run("solve f.vrp --traffic 07:00-09:00=1.5,08:00-10:00=2")
    assert (code, "07:00-09:00 and 08:00-10:00 overlap" in complaint) == (2, True)
    code, _, complaint = run("solve f.vrp --algorithm sisr --traffic 07:00-09:00=1.5")
    assert (code, "traffic by time of day" in complaint, "minutes from midnight" in complaint) == (
        2,
        True,
        True,
    )
