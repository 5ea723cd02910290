"""The day through the API. East leaves W at 08:00 for A, B and C, and North for D and E."""

import datetime as dt

import pytest

from solvers import Vehicle, solve
from tests.web.plans.support import address, move, plan_for, post, rounds, two_roads
from vrpweb.plans import replans
from vrpweb.plans.marks import set_mark
from vrpweb.plans.models import Replan
from vrpweb.plans.proposals import Proposal
from vrpweb.plans.versions import ConflictError
from vrpweb.runs.models import Output, Run

NEW = {"op": "add", "id": "F", "order": {"position": [0, 20], "demand": [1]}}
DAY = dt.date(2031, 3, 3)


def send(api, plan, what, **body):
    reply = post(api, f"/api/plans/{plan.pk}/{what}", **body)
    assert reply.status_code < 300, reply.text
    return reply


def mark(api, plan, stop, at=None, status="done", **more):
    send(api, plan, "marks", stop=stop, status=status, at=at, **more)


def proposed(api, plan, *changes, **more):
    number = send(api, plan, "replans", changes=changes, **more).json()["id"]
    for run in Replan.objects.get(pk=number).runs.values():
        Output.objects.create(run=run, routes=solve(run.problem(), iterations=20).solution.as_lists())
        Run.objects.filter(pk=run.pk).update(status="solved")
    return f"/api/replans/{number}"


def replan(api, plan, *changes, **more):
    reply = post(api, f"{proposed(api, plan, *changes, **more)}/accept")
    assert reply.status_code == 201, reply.text
    return routes(api, plan)


def routes(api, plan):
    return api.get(f"/api/plans/{plan.pk}/routes").json()


def steps(found, vehicle):
    """Such as "start W 480", with the time of leaving."""
    (route,) = (route for route in found["routes"] if route["vehicle_name"] == vehicle)
    return [f"{s['type']} {s['id']} {s['departure'] or s['arrival']:.0f}" for s in route["steps"]]


def test_a_noon_order_is_fetched_from_the_depot_and_the_past_stays(plan, api):
    for stop in "ABCDE":
        mark(api, plan, stop)
    found = replan(api, plan, NEW, now=720)
    (vehicle,) = (name for name, stops in rounds(plan).items() if "F" in stops)
    assert steps(found, vehicle)[-3:] == ["reload W 720", "stop F 740", "end W 760"]
    assert steps(found, "East")[:4] == ["start W 480", "stop A 490", "stop B 500", "stop C 510"]
    assert (found["violations"], found["now"]) == ([], 720)


def test_a_broken_vans_goods_are_taken_over_where_it_stands(plan, api):
    mark(api, plan, "A", 490)
    mark(api, plan, "D", 490)
    found = replan(api, plan, {"op": "take_out", "vehicle": "East"}, now=495)
    assert steps(found, "East") == ["start W 480", "stop A 490"]
    assert steps(found, "North")[2:4] == ["stop E 520", "transfer A 571"]
    transfer = found["routes"][1]["steps"][3]
    assert (sorted(transfer["loaded"]), transfer["from_vehicle"], transfer["loads"]) == (
        ["B", "C"],
        "East",
        [2],
    )
    assert (found["violations"], found["out_of_service"], found["sealed"]) == ([], ["East"], ["East"])
    for format in ("csv", "geojson", "vroom"):
        assert "transfer" in api.get(f"/api/plans/{plan.pk}/sheets?format={format}").text.lower()

    send(api, plan, "breakdowns", vehicle="North", at=500)
    found = replan(api, plan, now=505)
    assert found["stranded"] == ["B", "C", "E"]
    assert found["unserved"][0]["reason"].startswith("Its goods are stranded aboard East")
    found = replan(api, plan, {"op": "put_back", "vehicle": "East"}, now=600)
    assert (sorted(rounds(plan)["East"]), found["stranded"]) == (list("ABCE"), [])


def test_a_van_that_breaks_down_before_it_leaves_has_no_goods(owner, api):
    vans = [Vehicle(name="East", shift=(480, 1080)), Vehicle(name="North", shift=(600, 1080))]
    plan = plan_for(owner, two_roads(vehicles=vans))
    found = replan(api, plan, {"op": "take_out", "vehicle": "North"}, now=485)
    assert [route["vehicle_name"] for route in found["routes"]] == ["East"]
    loadings = [step["loaded"] for step in found["routes"][0]["steps"] if step["type"] == "reload"]
    assert list(map(sorted, loadings)) == [["D", "E"]]


def test_the_editor_says_that_goods_are_aboard_another_van(plan, api):
    edits = [move("C", "North")]
    assert send(api, plan, "check", base=1, edits=edits).json()["violations"] == []
    mark(api, plan, "A")
    told = ["North does not have the goods for C (<i>Cedar</i>), which are aboard East."]
    assert send(api, plan, "check", base=1, edits=edits).json()["violations"] == told
    assert send(api, plan, "versions", base=1, edits=edits).json()["figures"]["violations"] == 1
    assert (replan(api, plan)["violations"], sorted(rounds(plan)["East"])) == ([], list("ABC"))
    mark(api, plan, "A", status=None)
    assert send(api, plan, "check", base=3, edits=edits).json()["violations"] == []


def test_trying_again_keeps_the_failed_visit_its_note_and_the_load(owner, api):
    plan = plan_for(
        owner, two_roads(vehicles=[Vehicle(name=name, capacity=[3]) for name in ("East", "North")])
    )
    mark(api, plan, "A", 490)
    mark(api, plan, "B", 500, "failed", note="Shut until ten")
    found = replan(api, plan, {"op": "change", "id": "B", "order": {"windows": [[600, 660]]}}, now=500)
    assert steps(found, "East")[2] == "attempt B 500"
    assert "stop B 600" in steps(found, "East")
    assert (found["violations"], found["routes"][0]["loads"]) == ([], [3])
    events = api.get(f"/api/plans/{plan.pk}/events").json()["items"]
    assert [(e["kind"], e["note"]) for e in events[1:]] == [("failed", "Shut until ten"), ("retry", "")]


def test_a_van_that_left_overloaded_blocks_nothing_and_gets_no_more(owner, api):
    vans = [Vehicle(name="East", capacity=[1]), Vehicle(name="North", capacity=[4])]
    plan = plan_for(owner, two_roads(vehicles=vans), [[1], [2, 3, 4, 5]])
    send(api, plan, "versions", base=1, edits=[move("B", "East", 2), move("C", "East", 3)])
    mark(api, plan, "A")
    found = replan(api, plan, NEW | {"order": {"position": [25, 0], "demand": [2]}})
    assert (found["violations"], rounds(plan)) == ([], {"East": "ABC", "North": "DEF"})


def test_times_follow_marks_and_delays_and_the_least_late_plan_is_offered(owner, api):
    plan = plan_for(owner, two_roads(windows={0: [(480, 1080)], 2: [(480, 700)], 3: [(480, 540)]}))
    mark(api, plan, "A", 510)
    send(api, plan, "delays", vehicle="East", minutes=30, at=512)
    state = api.get(f"/api/plans/{plan.pk}/state").json()
    assert [(o["begins"], o["late"], o["goods"]) for o in state["orders"][1:3]] == [
        (550, 0, "aboard"),
        (560, 20, "aboard"),
    ]
    assert (state["vehicles"][0]["delay"], state["vehicles"][0]["aboard"]) == (50, ["B", "C"])
    offer = api.get(proposed(api, plan)).json()["steady"]
    assert (offer["unserved"], len(offer["violations"]), offer["figures"]["late"]) == ([], 1, 1)


def test_the_pages_say_who_will_be_late_and_what_a_proposal_leaves_out(owner, api, owner_client):
    van = Vehicle(name="East", shift=(480, 600))
    plan = plan_for(owner, two_roads(vehicles=[van, Vehicle(name="North")], windows={3: [(480, 540)]}))
    mark(api, plan, "A", 510)
    send(api, plan, "delays", vehicle="East", minutes=30, at=512)
    page = owner_client.get(f"/plans/{plan.pk}/deliveries/?show=late")
    assert ([row.stop for row, _ in page.context["rows"]], "20 min past its window" in page.text) == (
        ["C"],
        True,
    )
    assert ("done", "Done", 1) in page.context["tags"]
    card = owner_client.get(f"/plans/{plan.pk}/").context["data"]["board"]["cards"][0]
    assert card["stops"][0]["time"] == "08:30"
    replan = proposed(api, plan).rpartition("/")[2]
    page = owner_client.get(f"/plans/re-plans/{replan}/")
    assert "20 min in all, against 20 min as the plan stands" in page.text
    assert "would not be served" not in page.text
    replan = proposed(api, plan, *({"op": "take_out", "vehicle": name} for name in ("East", "North")))
    assert (
        "are planned now would not be served"
        in owner_client.get(f"/plans/re-plans/{replan.rpartition('/')[2]}/").text
    )


def test_marks_count_in_the_order_in_which_they_happened(plan, api):
    mark(api, plan, "B", 520)
    mark(api, plan, "A", 505, key="first", short=[1])
    mark(api, plan, "A", 500, "failed")
    mark(api, plan, "A", 505, "failed", key="first")
    found = routes(api, plan)
    assert steps(found, "East")[1:4] == ["stop A 505", "stop B 520", "stop C 530"]
    assert [step["loads"] for step in found["routes"][0]["steps"][1:3]] == [[3], [2]]
    assert plan.marks.get(stop="A").kind == "done"


def test_a_proposal_accepted_later_starts_from_then_unless_a_van_has_left_without_its_goods(owner, api):
    vans = [Vehicle(name="East"), Vehicle(name="North", shift=(600, 1080))]
    plan = plan_for(owner, two_roads(vehicles=vans))
    mark(api, plan, "A", 490)
    proposal = proposed(api, plan, NEW, now=495)
    assert post(api, f"{proposal}/accept", now=610).status_code == 409
    mark(api, plan, "B", 503)
    assert post(api, f"{proposal}/accept", now=520).status_code == 201
    assert steps(routes(api, plan), "East")[2:4] == ["stop B 503", "stop C 520"]


@pytest.mark.parametrize(("days_later", "at", "now"), [(0, 497, 497), (-1, 490, 490), (1, 490, 490)])
def test_the_clock_counts_only_on_the_plans_own_day(owner, api, set_clock, days_later, at, now):
    plan = plan_for(owner, day=DAY)
    set_clock(dt.datetime.combine(DAY + dt.timedelta(days_later), dt.time(8, 17), plan.team.zone))
    set_mark(plan, None, "A", "done")
    found = routes(api, plan)
    assert (steps(found, "East")[1], found["now"]) == (f"stop A {at}", now)


def test_a_plan_without_a_date_is_driven_once_a_phone_marks_a_stop_near_its_time(plan, api, set_clock):
    set_clock(evening := dt.datetime.combine(DAY, dt.time(21), plan.team.zone))
    set_mark(plan, None, "A", "done", at=evening)
    assert routes(api, plan)["now"] == 490
    set_mark(plan, None, "A", None)
    assert routes(api, plan)["now"] is None
    set_clock(morning := dt.datetime.combine(DAY + dt.timedelta(1), dt.time(8, 30), plan.team.zone))
    mark(api, plan, "D")
    assert routes(api, plan)["now"] == 490
    set_mark(plan, None, "A", "done", at=morning)
    assert routes(api, plan)["now"] == 510


def test_a_version_that_is_named_is_as_it_was_saved(owner, api, set_clock):
    set_clock(dt.datetime.combine(DAY, dt.time(12), dt.UTC))
    plan = plan_for(owner, day=DAY)
    send(api, plan, "versions", base=1, edits=[move("C", "North")])
    saved = routes(api, plan)
    mark(api, plan, "B")
    assert routes(api, plan)["routes"][0]["ids"] == ["B", "A"]
    assert api.get(f"/api/plans/{plan.pk}/routes?version=2").json() == saved


def test_a_key_that_was_used_for_another_stop_is_refused(plan, api, client):
    mark(api, plan, "A", key="1")
    told = {"stop": "D", "status": "done", "key": "1"}
    assert post(api, f"/api/plans/{plan.pk}/marks", **told).status_code == 400
    assert client.post(address(plan, "North"), told).status_code == 400


def test_a_proposal_that_a_teammate_has_just_discarded_is_not_accepted(plan, api, owner):
    proposed(api, plan, NEW)
    mine = Replan.objects.get()
    assert Proposal(mine, "steady").state
    replans.discard(Replan.objects.get())
    with pytest.raises(ConflictError, match="discarded"):
        replans.accept(mine, owner, "steady")


def test_without_times_of_day_only_a_mark_says_that_a_van_has_left(owner, api):
    plan = plan_for(owner, two_roads(windows={}, clock_times=False))
    mark(api, plan, "A")
    found = replan(api, plan, NEW)
    assert (found["now"], found["violations"], rounds(plan)["East"]) == (None, [], "ABC")
    assert found["routes"][1]["steps"][0]["status"] == "ahead"
    assert sorted(found["routes"][1]["steps"][0]["loaded"]) == list("DEF")
