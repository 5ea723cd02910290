"""Walks every route, page and API alike, with every method, as each kind of person."""

import json
from copy import deepcopy
from dataclasses import dataclass
from datetime import timedelta
from urllib.parse import urlencode

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from solvers import Problem, Rules
from tests.fixtures.people import api_client_of, client_of, token_of
from tests.fixtures.rows import noting_writes, stored_rows
from tests.web.days.what_ifs import answered_what_if
from tests.web.orders.support import add_customers, add_depot, add_order
from tests.web.routes import OWNERS, PERSONAL, PUBLIC, TEAM, listed
from vrpweb.accounts.links import invitation_path
from vrpweb.accounts.models import ApiToken, Invitation
from vrpweb.instances.services import store_problem
from vrpweb.instances.sheets.models import Draft
from vrpweb.maps.models import Correction, Map, Measurement
from vrpweb.orders.models import Driver, Vehicle
from vrpweb.plans.customer_links import make_links
from vrpweb.plans.versions import plan_from
from vrpweb.reports.experiments.ready_made import find_setup
from vrpweb.reports.models import Comment, Experiment, ShareLink
from vrpweb.reports.saving import save_report
from vrpweb.runs.models import Batch, Configuration
from vrpweb.runs.services import record_solution
from vrpweb.runs.setups import setups
from vrpweb.tuning import service as tuning
from vrpweb.tuning.planning import design_study
from vrpweb.tuning.space import chosen

SECRET = "Classified"  # in the name of everything that the team has
THINGS = listed(PUBLIC, PERSONAL, OWNERS, TEAM)
GUARDED = [*listed(PERSONAL, OWNERS, TEAM)]
OTHER_ARGUMENTS = {"extension": "csv", "name": "cmt", "secret": "guess", "uidb64": "MQ", "token": "guess"}
OTHER_ARGUMENTS |= {"kind": "customers", "date": "2027-01-04"}
PROBLEM = Problem.create(
    coords=[[52.5, 13.4], [52.6, 13.3], [52.4, 13.5]],
    demand=[0, 1, 1],
    rules=Rules(capacity=2),
    geographic=True,
)


def routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix)
        else:
            yield f"{prefix}{entry.name}", entry


@dataclass
class Visit:
    route: str
    method: str
    status: int
    location: str
    shows_secret: bool
    lost: set
    made: set
    spread: bool  # a new row repeats the secret, or is a run on our instance

    @property
    def changed(self):
        return bool(self.lost or self.made)


class World:
    """A team with one of everything."""

    def __init__(self, team, owner):
        ours = {"team": team, "created_by": owner}
        instance = store_problem(
            team, owner, PROBLEM, name=SECRET, filename="a.vrp", original=SECRET.encode()
        )
        batch = Batch.objects.create(name=SECRET, **ours)
        runs = [record_solution(owner, instance, [[1, 2]], algorithm=SECRET + n, batch=batch) for n in "12"]
        experiment = Experiment.objects.create(batch=batch, **ours)
        report = save_report(team, owner, SECRET, experiment=experiment)
        draft = Draft.objects.create(**ours)
        draft.files.create(name=f"{SECRET}.csv", data=b"name,x,y\nDepot,0,0\nA,1,1\n")
        membership = owner.memberships.get()
        plan = plan_from(runs[1], owner)
        unseen = store_problem(team, owner, PROBLEM, name=SECRET, filename="b.vrp", original=b"another")
        tuned = find_setup(setups(team), "bcia")
        design = design_study(
            tuned, [chosen(tuned, "scouts")], [instance], [unseen], trials=1, seeds=1, seconds=1
        )
        self.things = {
            "study": tuning.start(team, owner, design, SECRET),
            "team": team,
            "membership": membership,
            "token": ApiToken(membership=membership, name=SECRET),
            "invitation": Invitation(note=SECRET, **ours),
            "draft": draft,
            "customer": (customer := add_customers(team, 1, name=SECRET)[0]),
            "driver": (driver := Driver.objects.create(name=SECRET, **ours)),
            "vehicle": Vehicle.objects.create(name=SECRET, driver=driver, start="none", end="none", **ours),
            "depot": add_depot(team, name=SECRET),
            "order": add_order(customer, SECRET),
            "map": Map.objects.create(name=SECRET, mode="car", size=1, **ours),
            "correction": Correction.objects.create(address=SECRET, lon=0, lat=0, **ours),
            "measurement": Measurement.objects.create(title=SECRET, **ours),
            "instance": instance,
            "run": runs[0],
            "plan": plan,
            "replan": plan.replans.create(base=plan.head(), orders=plan.head().orders, **ours),
            "driver_link": plan.links.get(),
            "customer_link": make_links(plan, owner, ["1"])[0],
            "stray_mark": plan.strays.create(
                stop="1", label=SECRET, reason="moved", happened_at=timezone.now(), **ours
            ),
            "photo": plan.photos.create(stop="1", jpeg=SECRET.encode(), **ours),
            "configuration": Configuration.objects.create(name=SECRET, algorithm="auto", **ours),
            "experiment": experiment,
            "what_if": answered_what_if(owner, PROBLEM, SECRET),
            "report": report,
            "comment": Comment.objects.create(report=report, text=SECRET, **ours),
            "link": ShareLink(report=report, note=SECRET, **ours),
        }
        invitation_path(self.things["invitation"])
        self.things["token"].issue()
        self.things["link"].issue()
        self.rows = stored_rows()
        # Ids also travel in queries and bodies, so every request carries them under each name in use.
        self.ids = {"instance": instance.pk, "instances": [instance.pk], "run": [run.pk for run in runs]}
        self.form = self.ids | {"setup": "auto", "time_limit": 1, "title": "Mine"}
        # The API refuses a malformed body before it looks anything up, which would prove nothing.
        self.bodies = {
            "api:make_variant": {"rules": {"capacity": 3}},
            "api:make_plan": {"run": runs[0].pk},
            "api:check_edits": {"base": 1, "edits": []},
            "api:save_edits": {"base": 1, "edits": [{"op": "pin", "stop": "1"}]},
            "api:restore_version": {"base": 1, "version": 1},
            "api:compare_routes": {"routes": [{"vehicle": "Mine", "ids": ["1"]}]},
            "api:mark_stop": {"stop": "1", "status": "done"},
            "api:report_delay": {"vehicle": "Vehicle 1", "minutes": 5},
            "api:report_breakdown": {"vehicle": "Vehicle 1"},
            "api:report_loading": {"vehicle": "Vehicle 1", "place": "0"},
            "api:add_seeds": {"count": 1},
            "api:start_run": {"instance": instance.pk},
            "api:record_solution": {"instance": instance.pk, "algorithm": "mine", "routes": [[1, 2]]},
            "api:start_experiment": {"instances": [instance.pk], "algorithms": [{}], "time_limit": 1},
            "api:start_study": {
                **{"algorithm": "bcia", "ranges": {"scouts": {}}, "time_limit": 1},
                **{"training": [instance.pk], "test": [unseen.pk]},
            },
            "api:save_report": {"title": "Mine", "runs": self.ids["run"]},
        }
        self.bodies["api:set_drivers_columns"] = {"shown": []}
        self.bodies["api:start_whatif"] = {"days": ["2027-01-04"], "changes": {"open_routes": True}}
        # These share an address.
        self.bodies["api:list_versions"] = self.bodies["api:save_edits"]
        self.bodies["api:get_comparison"] = self.bodies["api:compare_routes"]
        self.bodies["api:get_drivers_columns"] = self.bodies["api:set_drivers_columns"]
        self.bodies["api:list_marks"] = self.bodies["api:mark_stop"]

    def walk(self, user, names, methods=("GET", "POST", "PATCH", "DELETE")):
        """Each visit is undone before the next."""
        browser = client_of(user) if user else Client()
        token = {"Authorization": f"Bearer {token_of(user)}"} if user else {}
        ApiToken.objects.update(last_used_at=timezone.now() + timedelta(hours=1))
        patterns, before, cookies = dict(routes()), stored_rows(), deepcopy(browser.cookies)
        for name in names:
            url = reverse(
                name, kwargs={key: self.argument(name, key) for key in patterns[name].pattern.converters}
            )
            for method in methods:
                browser.cookies = deepcopy(cookies)
                with transaction.atomic():
                    with noting_writes() as writes:
                        response = self._send(browser, method, url, token, self.bodies.get(name, {}))
                        body = response.getvalue()
                    after = stored_rows() if writes else before
                    on_ours = self.things["instance"].runs.exclude(batch__name=SECRET).exists()
                    transaction.set_rollback(True)
                yield Visit(
                    *(name, method, response.status_code, response.get("Location", "")),
                    *(SECRET.encode() in body, before - after, after - before),
                    spread=on_ours or any(SECRET in row for _, row in after - before),
                )

    def argument(self, route, key):
        if route.endswith("figure") and key in ("name", "extension"):
            return {"name": "savings" if "whatif" in route else "distribution", "extension": "svg"}[key]
        return self.things[THINGS[route]].pk if key == "pk" else OTHER_ARGUMENTS[key]

    def _send(self, browser, method, url, token, body):
        if url.startswith("/api/"):
            # The API refuses a parameter that a route does not take.
            url += f"?instance={self.ids['instance']}" * (method == "GET" and url.endswith("/runs"))
            url += "?format=csv" * url.endswith(("/sheets", "/export"))
            return browser.generic(method, url, json.dumps(body), "application/json", headers=token)
        url += "?" + urlencode(self.ids | {"format": "csv"}, doseq=True)
        return browser.generic(
            method, url, urlencode(self.form, doseq=True), "application/x-www-form-urlencoded"
        )


@pytest.fixture
def world(team, owner, monkeypatch):
    def paint(drawing, title, extensions):
        """Real figures would take half of these tests' time, and hide their text from the checks."""
        return [f"{title} {drawing}".encode() for _ in extensions]

    monkeypatch.setattr("vrpweb.reports.figures.painting.paint", paint)
    return World(team, owner)


def test_every_route_is_listed():
    assert sorted(name for name, _ in routes()) == sorted(THINGS), "See tests/web/routes.py"


def test_a_stranger_is_sent_to_sign_in(world):
    for visit in world.walk(None, GUARDED):
        assert visit.status == 401 or visit.location.startswith("/login/?next="), visit
        assert not visit.changed, visit


def test_a_public_route_gives_nothing_for_a_wrong_secret(world):
    for visit in world.walk(None, listed(PUBLIC), ["GET", "POST"]):
        assert not visit.shows_secret, visit
        assert not visit.changed, visit


def test_an_outsider_cannot_see_copy_or_change_anything(world, outsider):
    for visit in world.walk(outsider, GUARDED):
        assert not visit.shows_secret, visit
        assert not visit.lost & world.rows, visit
        assert not visit.spread, visit
        assert not THINGS[visit.route] or visit.status in (404, 405), visit


def test_a_drivers_link_is_no_key_to_anything_else(world):
    """After it has been opened, and sent as a token or in place of any other secret."""
    secret, phone = world.things["driver_link"].secret, Client()
    opened = phone.get(f"/drive/{secret}/")
    assert opened.status_code == 200
    assert not opened.cookies
    patterns = dict(routes())
    for name in set(THINGS) - {"plans:drive", "plans:drive_json", "plans:drive_gpx"}:
        keys = patterns[name].pattern.converters
        arguments = {key: secret if key in ("secret", "token") else world.argument(name, key) for key in keys}
        response = phone.get(reverse(name, kwargs=arguments), headers={"Authorization": f"Bearer {secret}"})
        assert SECRET.encode() not in response.getvalue(), name
        assert name not in GUARDED or response.status_code in (302, 401), name
    assert phone.get(f"/drive/{world.things['customer_link'].secret}/").status_code == 404


def test_a_viewer_reads_and_changes_nothing(world, viewer):
    for visit in world.walk(viewer, listed(TEAM)):
        assert (visit.status == 403) == (visit.method != "GET"), visit
        assert not visit.changed, visit


def test_only_owners_manage_the_team(world, teammate, viewer):
    for person in (teammate, viewer):
        assert {visit.status for visit in world.walk(person, listed(OWNERS))} == {403}


def test_an_owner_reaches_everything_and_get_changes_nothing(world, owner):
    """Without this, the refusals above might be for wrong addresses."""
    visits = list(world.walk(owner, GUARDED, ["GET"]))
    assert [visit for visit in visits if visit.changed or visit.status not in (200, 302, 405)] == []
    assert sum(visit.shows_secret for visit in visits) > 20


def test_every_route_of_the_api_names_a_parameter_that_it_does_not_know(world, owner):
    api, patterns = api_client_of(owner), dict(routes())
    for name in {name for name in THINGS if name.startswith("api:")} - {"api:docs"}:
        url = reverse(
            name, kwargs={key: world.argument(name, key) for key in patterns[name].pattern.converters}
        )
        replies = [api.generic(method, f"{url}?colour=red") for method in ("GET", "POST", "PATCH", "DELETE")]
        named = {(r.status_code, *r.json()["error"]["fields"]) for r in replies if r.status_code != 405}
        assert named == {(400, "colour")}, name


def test_the_same_posts_work_for_a_member(world, teammate):
    """Those that carry their ids outside the address, where an outsider's may be ignored without a 404."""
    in_bodies = [name for name in world.bodies if not THINGS[name]]
    in_bodies.remove("api:start_whatif")  # it names dates and no ids, and needs a closed day
    visits = world.walk(teammate, [*in_bodies, "runs:start", "runs:delete", "reports:save"], ["POST"])
    assert [visit for visit in visits if not visit.changed] == []


def test_deleting_a_team_asks_for_its_name_and_takes_only_its_own(world, team, owner_client, outsider):
    theirs = store_problem(outsider.memberships.get().team, outsider, PROBLEM)
    assert "3 runs" in owner_client.get("/team/delete/").text
    before = stored_rows()
    owner_client.post("/team/delete/", {"name": "Another"})
    assert stored_rows() == before

    owner_client.post("/team/delete/", {"name": team.name})
    assert not [row for _, row in stored_rows() if SECRET in row]
    theirs.refresh_from_db()
    assert owner_client.get("/").url == "/teams/new/"
