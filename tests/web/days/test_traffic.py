import datetime as dt
import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from solvers.planning import GAP, Week
from tests.fixtures.people import api_client_of
from tests.solvers.planning.learning.town import Town
from tests.web.days.driven import drive
from tests.web.days.support import plan, replan, vehicles
from tests.web.orders.support import MONDAY, TUESDAY, add_order
from tests.web.plans.support import post
from vrpweb.days.models import PlanGaps
from vrpweb.days.traffic import reading
from vrpweb.instances.models import Instance
from vrpweb.orders.models import Customer, Vehicle
from vrpweb.plans.live import day_state
from vrpweb.plans.marks import set_mark

MORNING = {"weekdays": [0, 2], "start": 420, "end": 600, "factor": 1.5}
TEXT = "07:00-10:00=1.5"


def put(api, *periods):
    return api.put("/api/traffic", {"periods": periods}, "application/json")


def test_members_set_their_own_teams_periods(api, teammate, viewer, outsider):
    assert put(api_client_of(viewer), MORNING).status_code == 403
    assert put(api_client_of(teammate), MORNING).json() == {"periods": [MORNING]}
    assert api_client_of(outsider).get("/api/traffic").json() == {"periods": []}
    for wrong in {"weekdays": [2], "start": 540}, {"weekdays": [7]}, {"weekdays": [1], "factor": 0}:
        assert put(api, MORNING, MORNING | wrong).status_code == 400
    assert api.get("/api/traffic").json() == {"periods": [MORNING]}


def test_the_page_saves_removes_and_refuses(teammate_client, team):
    def save(*rows, before="||||||"):
        fields = {f"form-{n}-{name}": value for n, row in enumerate(rows) for name, value in row.items()}
        counts = dict.fromkeys(("form-TOTAL_FORMS", "form-INITIAL_FORMS"), len(rows))
        reply = teammate_client.post("/traffic/", fields | counts | {"before": before})
        team.refresh_from_db()
        return reply

    row = {"weekdays": [0], "start": "07:00", "end": "00:00", "factor": "1.5"}
    assert "Monday: The traffic periods" in save(row, row | {"start": "08:00"}).text
    assert "its weekdays, both times and a factor" in save(row | {"factor": ""}).text
    assert "needs a factor" in save(row | {"factor": "50"}).text
    assert team.week == Week()
    assert save(row, {"weekdays": [0, 1]}, row | {"weekdays": [1], "DELETE": "on"}).status_code == 302
    assert "changed the periods meanwhile" in save().text
    assert team.week.to_json() == ["07:00-24:00=1.5", *[""] * 6]


def test_a_day_has_its_weekdays_periods_through_re_plans(api, owner_client, team, shops):
    put(api, MORNING)
    add_order(shops[0], "T1", TUESDAY)
    monday, tuesday = plan(team), plan(team, TUESDAY)
    assert replan(api, monday, {"op": "cancel", "id": "O1"}).status_code < 300
    assert [str(own.head().orders.rules.traffic) for own in (monday, tuesday)] == [TEXT, ""]
    assert "for clear roads" in owner_client.get(f"/days/{TUESDAY}/").text

    put(api, MORNING | {"factor": 2})
    day = api.get(f"/api/days/{MONDAY}").json()
    assert (day["traffic"], day["changes"]) == (TEXT, ["The traffic periods have changed."])
    assert "07:00-10:00 × 1.5" in owner_client.get(f"/days/{MONDAY}/").text
    plan(team)
    day = api.get(f"/api/days/{MONDAY}").json()
    assert (day["traffic"], day["changes"]) == ("07:00-10:00=2", [])


def a_list(date=None):
    rows = ["Name,Lat,Lon,Window", "Depot,52.5,13.4,06:00-18:00", "A,52.6,13.4,08:00-12:00", "B,52.6,13.5,"]
    cells = ["Delivery date", "", date, date]
    lines = [f"{row},{cell}" for row, cell in zip(rows, cells, strict=True)] if date else rows
    return SimpleUploadedFile("list.csv", "\n".join(lines).encode())


def test_an_uploaded_list_gets_the_periods_of_its_date_or_is_offered_them(api, owner_client):
    def upload(date=None, **rules):
        return api.post("/api/instances", {"file": a_list(date), "rules": json.dumps(rules)}).json()

    put(api, MORNING)
    own = "08:00-09:00=3"
    lists = (
        upload(MONDAY),
        upload(TUESDAY),
        upload(MONDAY, traffic=None),
        upload(MONDAY, traffic=own),
        upload(),
    )
    assert [one["rules"].get("traffic") for one in lists] == [TEXT, None, None, own, None]
    assert TEXT in lists[0]["notes"][-1] and "has no date" in lists[-1]["notes"][-1]
    assert "Use those of Mon, Wed" in owner_client.get(f"/instances/{lists[-1]['id']}/").text


def test_the_preview_offers_the_periods_and_does_not_remember_the_choice(api, owner_client):
    def saved(date=None, **fields):
        preview = owner_client.post("/instances/upload/", {"file": a_list(date)}).url
        assert "As on Mon" in owner_client.get(preview).text
        address = owner_client.post(preview, {"action": "save", **fields}).url
        return str(Instance.objects.get(pk=address.split("/")[-2]).rules.traffic)

    put(api, MORNING)
    assert [saved(team_traffic="Mon, Wed"), saved()] == [TEXT, ""]
    assert [saved(MONDAY, team_traffic="none"), saved(MONDAY)] == ["", TEXT]


def test_a_file_that_says_it_has_no_traffic_gets_none(api, owner_client):
    def file():
        return SimpleUploadedFile("list.csv", b"Traffic,none\n\n" + a_list(MONDAY).read())

    put(api, MORNING)
    assert not api.post("/api/instances", {"file": file()}).json()["rules"].get("traffic")
    preview = owner_client.post("/instances/upload/", {"file": file()}).url
    address = owner_client.post(preview, {"action": "save"}).url
    saved = Instance.objects.get(pk=address.split("/")[-2])
    assert (saved.day, str(saved.rules.traffic)) == (MONDAY, "")


def test_only_marks_that_say_when_a_stop_was_left_count(
    api, team, owner, shops, monkeypatch, django_capture_on_commit_callbacks
):
    Vehicle.objects.filter(name="West").delete()
    Vehicle.objects.update(capacities={"kg": 1000})
    day = plan(team)
    stops, planned = list(vehicles(day)), day_state(day).journey("East").past.planned.times
    left = [planned[stop][1] + 2 * n + 1 for n, stop in enumerate(stops)]
    midnight = dt.datetime.combine(MONDAY, dt.time.min, team.zone)

    def read_with(user, at, undone=False):
        """The number of gaps, if the fourth stop is marked like that and the others in good order."""
        day.events.all().delete()
        for n, stop in enumerate(stops):
            monkeypatch.setattr(timezone, "now", lambda n=n: midnight + dt.timedelta(minutes=left[n]))
            for status in ["done", None] * (undone and n == 3) + ["done"]:
                set_mark(day, user if n == 3 else None, stop, status, at=at if n == 3 else timezone.now())
        reading.read(day)
        return len(np.frombuffer(PlanGaps.objects.get().gaps, GAP))

    assert [read_with(None, None), read_with(owner, left[3])] == [5, 5]
    doubtful = (
        (owner, None),
        (owner, planned[stops[3]][1]),
        (None, None, True),
        (None, midnight - dt.timedelta(1)),
    )
    assert [read_with(*own) for own in doubtful] == [3, 3, 3, 3]

    PlanGaps.objects.all().delete()
    with django_capture_on_commit_callbacks(execute=True):
        post(api, f"/api/days/{MONDAY}/close")
    assert PlanGaps.objects.get().date == MONDAY
    found = api.get("/api/traffic/proposal").json()
    assert (found["finding"], found["marked"], found["periods"], found["customers"]) == (
        "too_little",
        6,
        [],
        [],
    )


def test_a_proposal_is_accepted_in_parts_and_then_has_nothing_to_add(
    api, owner_client, team, owner, viewer, outsider, monkeypatch
):
    town = Town(5, vans=4, stops=15, sloppy=0.5)
    customers = drive(team, owner, town, 20)
    monkeypatch.setattr(reading, "_PATIENCE", 0)
    assert "19 more plans" in owner_client.get("/traffic/learn/").text
    monkeypatch.setattr(reading, "_PATIENCE", 1e6)
    assert "data-reload" in owner_client.get("/traffic/learn/reading/").text
    found = api_client_of(viewer).get("/api/traffic/proposal").json()
    morning, (first, erased, *_) = found["periods"][0], found["customers"]
    assert (morning["weekdays"], morning["start"]) == ([0, 1, 2, 3, 4], 420)
    assert morning["factor"] == pytest.approx(1.6, abs=0.3)
    true = {customer.code: shop.stay for customer, shop in zip(customers, town.shops, strict=True)}
    assert first["service"] == pytest.approx(true[first["customer"]], rel=0.25)
    assert found["held_out"]["proposed"] < found["held_out"]["now"]
    assert found["used"] + sum(found["set_aside"].values()) == found["marked"]
    assert api_client_of(outsider).get("/api/traffic/proposal").json()["marked"] == 0
    assert api.get("/api/traffic/proposal?since=2026-10-01").json()["finding"] == "too_little"

    address = "/api/traffic/proposal/accept"
    assert post(api_client_of(viewer), address, id=found["id"]).status_code == 403
    assert post(api_client_of(outsider), address, id=found["id"]).status_code == 409
    assert post(api, address, id=found["id"], customers=["Nobody"]).status_code == 400
    part = {"digest": found["id"], "period": [0], "customer": [first["customer"]]}
    assert owner_client.post("/traffic/learn/", part).url == "/traffic/"
    assert api.get("/api/traffic").json()["periods"] == [{key: morning[key] for key in MORNING}]
    changed = Customer.objects.exclude(service=10).values_list("code", "service")
    assert list(changed) == [(first["customer"], first["service"])]
    assert post(api, address, id=found["id"]).status_code == 409

    api.delete(f"/api/customers/{Customer.objects.get(code=erased['customer']).pk}?erase=true")
    rest = api.get("/api/traffic/proposal").json()
    assert {own["customer"] for own in rest["customers"]}.isdisjoint({first["customer"], erased["customer"]})
    assert post(api, address, id=rest["id"]).json()["customers"] == len(rest["customers"]) > 0
    assert api.get("/api/traffic/proposal").json()["finding"] == "none"
