import csv
import io

import pytest
from django.urls import reverse

from solvers.model import Shortfall
from tests.fixtures.people import api_client_of
from tests.web.reports.snapshots import rows
from tests.web.runs import support
from tests.web.runs.bounds.support import bounded, recorded
from tests.web.runs.support import PAIRS, SINGLES
from vrpweb.instances.models import Instance
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.analysis.gap_tables import detail_table, gap_table
from vrpweb.reports.capture import capture
from vrpweb.reports.exports import export
from vrpweb.reports.models import Report
from vrpweb.reports.saving import refresh_report
from vrpweb.runs.bounds.certificates import certificate_of
from vrpweb.runs.models import Bounding, Run


def page_of(client, run):
    return " ".join(client.get(run.get_absolute_url()).text.split())


@pytest.mark.parametrize(
    ("value", "claim", "figure"),
    [
        (98.999, "at most 1.1% above the best possible.", "shorter than 98.99."),
        (99.999, "at most 0.1% above the best possible.", "shorter than 99.99."),
        (100, "proven optimal.", "No routes that keep these rules are shorter."),
    ],
)
def test_the_page_rounds_the_safe_way(square, owner_client, value, claim, figure):
    run = recorded(square, PAIRS)
    bounded(square, value, relaxed=("<breaks>",))
    page = page_of(owner_client, run)
    assert f"These routes are {claim}" in page and figure in page and f'"bound": {value}' in page
    assert ("Tighten the bound" in page) == ("&lt;breaks&gt;" in page) == (value < 100)


def test_where_vehicles_come_first_it_says_what_is_bounded(owner, owner_client, scripted_algorithms):
    instance = support.square(owner, objective="vehicles")
    three = recorded(instance, [[1], [2], [3, 4]])
    bounded(instance, 110, vehicles=3, fewest_vehicles=2)
    page = page_of(owner_client, three)
    assert "9.1% above the best possible with at most 3 vehicles" in page and "Fewer vehicles may be" in page


def test_a_bound_never_shows_for_another_problem(square, owner, given_routes):
    bounded(square, 39, shortfall=Shortfall(required=2))
    partial = support.given(square, [[1, 2]], allow_unserved=True)
    assert certificate_of(partial).claim.endswith("with at most 2 required stops left out")
    assert certificate_of(recorded(square, PAIRS)) is None
    bounded(square, 99)
    assert certificate_of(support.given(square, PAIRS)).bound.value == 99
    assert certificate_of(support.given(square, [[1, 2], [3]], allow_unserved=True)) is None
    assert certificate_of(recorded(support.square(owner, capacity=15), PAIRS)) is None
    replanned = recorded(square, PAIRS)
    replanned.baseline = {"routes": PAIRS}
    assert certificate_of(replanned) is None


def test_a_weak_bound_is_folded_away_from_a_planner(square, owner_client):
    Instance.objects.update(is_customer_list=True)
    run = recorded(square, PAIRS)
    bounded(square, 60)
    shown, folded = page_of(owner_client, run).split('id="research"')
    assert 'id="bound"' not in shown and "too weak to judge" in folded and '"bound": null' in folded
    assert "proven ≤" not in owner_client.get(square.get_absolute_url()).text
    bounded(square, 99)
    assert "at most 1.1%" in page_of(owner_client, run).split('id="research"')[0]


def test_tightening_gives_it_longer_once(square, owner_client):
    run = recorded(square, PAIRS)
    bounded(square, 95)
    for _ in range(2):
        page = owner_client.post(reverse("runs:tighten", args=[run.pk]), follow=True).text
    assert "Waiting for an idle core" in page
    assert Bounding.objects.get(status="queued").time_limit == 120
    assert owner_client.get(reverse("runs:bound", args=[run.pk])).json()["active"]
    bounded(square, 96, 120, is_final=True)
    news = owner_client.get(reverse("runs:bound", args=[run.pk])).json()
    assert (news["active"], news["line"]) == (False, 96) and "Tighten" not in news["html"]


def test_the_history_its_csv_and_the_api_carry_it(square, owner, owner_client):
    run, api = recorded(square, PAIRS), api_client_of(owner)
    address = f"/api/runs/{run.pk}/bound"
    assert api.get(address).json()["lower_bound"] is None
    bounded(square, 98)
    recorded(support.square(owner, "Unbounded"), PAIRS)
    assert owner_client.get(reverse("runs:history")).text.count("proven ≤&nbsp;2.1%") == 1
    text = b"".join(owner_client.get(reverse("runs:csv")).streaming_content).decode("utf-8-sig")
    assert [row["lower_bound"] for row in csv.DictReader(io.StringIO(text))] == ["", "98"]
    for answer in (api.get("/api/runs").json()["items"][1], api.get(address).json()):
        assert (answer["lower_bound"], answer["certified_gap"]) == (98, pytest.approx(200 / 98))
    for seconds, status in ((0, 400), (3601, 400), (10, 400), (60, 202)):
        assert (
            api.post(address, {"time_limit": seconds}, content_type="application/json").status_code == status
        )
    assert api.get(address).json()["active"]
    assert api.get(f"/api/runs/{support.queue(square).pk}/bound").status_code == 404


def test_a_report_can_measure_gaps_that_do_not_move_with_the_teams_best(square, owner_client):
    run = recorded(square, SINGLES)
    bounded(square, 80)
    query = f"?run={run.pk}"
    assert "Measure against the lower bound" in owner_client.get(reverse("reports:compare") + query).text
    owner_client.post(f"{reverse('reports:save')}{query}&against=bound", {"title": "Bounded"})
    report = Report.objects.get()
    recorded(square, PAIRS)
    refresh_report(report)
    (section,) = report.document().sections
    assert section.title.endswith("against the lower bound")
    assert rows(section.appendix[0])[0]["All runs: Gap %"] == "75.00"
    assert any("proven lower bound" in caveat for caveat in section.caveats)
    assert b"team's best" not in export(report.document(), "md").content
    (usual,) = capture(Run.objects.filter(pk=run.pk)).runs
    assert (usual.gap, usual.lower_bound, usual.certified_gap) == (40, 80, 75)


def test_an_instance_without_a_bound_is_judged_apart(square, owner):
    for instance in (square, support.square(owner, "Unbounded")):
        recorded(instance, PAIRS)
    bounded(square, 80)
    snapshot = capture(Run.objects.all(), against_bound=True)
    references = {one.name: (one.convention.reference, one.distance) for one in snapshot.instances}
    assert references == {"square": ("lower bound", 80), "Unbounded": ("team's best", 100)}


def test_a_report_rounds_the_bound_down_and_gaps_to_it_up(square):
    recorded(square, PAIRS)
    bounded(square, 99.589)  # 100 is 0.4127% above it
    (section,) = Document("", capture(Run.objects.all(), against_bound=True)).sections
    for table in (gap_table(section.comparison, published=False), detail_table(section.comparison)):
        texts = [cell.text for cell in table.rows[0].cells]
        assert ("99.58" in texts, "99.59" in texts, "0.42" in texts) == (True, False, True)
    assert "a mean gap of 0.42%" in section.verdict.headline
