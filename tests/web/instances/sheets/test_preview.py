import math
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from solvers.diagnostics.fleet_estimate import sufficient_fleet
from solvers.diagnostics.infeasibility import impossibilities
from tests.solvers.io.spreadsheets.support import (
    HEADER,
    ROWS,
    as_csv,
    as_xlsx,
    assert_is_the_list,
    problem_of,
)
from vrpweb.accounts.models import Team
from vrpweb.instances.models import Instance
from vrpweb.instances.sheets.models import Draft
from vrpweb.instances.sheets.samples import sample_problems
from vrpweb.runs.models import Run

LIST, CUSTOMERS = [HEADER, *ROWS], [HEADER, *ROWS[1:]]
OWN_WORDS = [["Name", "X", "Y", "Rollis"], *([row[1], row[3], row[2], row[4]] for row in ROWS[1:])]


def file_of(rows, name="monday.csv"):
    return SimpleUploadedFile(name, as_csv(rows))


def upload(client, rows):
    return client.post(reverse("instances:upload"), {"file": file_of(rows)}).url


def send(client, url, **fields):
    return client.post(url, fields, follow=True)


def saved():
    return Instance.objects.get(origin="upload").problem()


def test_a_list_becomes_an_instance_and_a_run_in_one_step(owner_client):
    url = upload(owner_client, LIST)
    assert not Instance.objects.exists()
    fields = {
        "capacity": "1300",
        "max_vehicles": "3",
        "shift": "7:30",
        "speed": "30",
        "ending": "open",
        "objective": "vehicles",
        "service": "5",
    }
    page = send(owner_client, url, action="plan", name="Monday", **fields)
    problem = saved()
    assert_is_the_list(problem)
    rules = problem.rules
    assert (rules.capacity, rules.max_vehicles, rules.max_duration, rules.speed) == (1300, 3, 450, 0.5)
    assert (rules.open_routes, rules.objective, problem.service[1], problem.name) == (
        True,
        "vehicles",
        5,
        "Monday",
    )
    assert page.redirect_chain[-1][0] == Run.objects.get().get_absolute_url()


def test_a_shift_in_hours_brings_times_of_day_to_a_plane(owner_client):
    url = upload(owner_client, [["name", "x", "y"], ["Depot", 0, 0], ["Shop", 30, 40]])
    assert b"the duration limit (90 min)" in send(owner_client, url, shift="1:30").content
    send(owner_client, url, action="save", shift="2")
    assert (saved().clock_times, saved().ready[0], saved().has_windows) == (True, 480, False)


def test_pasted_rows(owner_client):
    url = owner_client.post(reverse("instances:upload"), {"rows": as_csv(LIST, "\t").decode()}).url
    send(owner_client, url, action="save")
    assert_is_the_list(saved())
    assert not Run.objects.exists()


def test_only_what_is_missing_is_asked_for(owner_client):
    rows = [
        ["Vehicles", 4],
        ["name", "x", "y", "service", "from"],
        ["Depot", 0, 0, 0, "7:00"],
        ["Shop", 1, 1, 5, ""],
    ]
    form = owner_client.get(upload(owner_client, rows)).context["preview"].form
    assert not form.fields.keys() & {"capacity", "service", "start"}
    assert form["max_vehicles"].value() == "4"


def test_the_file_and_the_choices_survive_errors(owner_client):
    url = upload(owner_client, [*CUSTOMERS, ["040", "Shop", "north", 13.4, "<b>many</b>"]])
    page = send(
        owner_client, url, action="plan", capacity="2000", shift="all day", depot_at="52.5, 13.3"
    ).text
    assert all(
        text in page
        for text in (
            "2 problems",
            "C (Latitude)",
            "&lt;b&gt;many",
            'value="2000"',
            "52.5, 13.3",
            "Write hours",
        )
    )
    assert not Instance.objects.exists()
    send(owner_client, url, action="save", shift="", replacement=file_of(CUSTOMERS))
    assert (saved().rules.capacity, saved().coords[0].tolist()) == (2000, [13.3, 52.5])


def test_faulty_rows_are_left_out_only_on_request(owner_client):
    url = upload(owner_client, [*LIST, ["040", "Shop", "", "", 1]])
    assert 'name="skip" value="7"' in owner_client.get(url).text
    assert "Left out, as you chose: row 7" in send(owner_client, url, skip="7", skip_rows="").text
    send(owner_client, url, action="save")
    assert_is_the_list(saved())


def test_a_file_of_depots_can_be_added_and_removed(owner_client):
    url = upload(owner_client, CUSTOMERS)
    preview = send(owner_client, url, depots=file_of([HEADER, ROWS[0]], "depots.csv")).context["preview"]
    assert_is_the_list(preview.problem)
    assert send(owner_client, url, remove=preview.files[1].pk).context["preview"].depot_question


def test_a_team_is_not_asked_twice_and_another_team_is_not_told(
    owner_client, teammate_client, outsider_client
):
    answers = {"answer-coordinates": "lonlat", "column": "Rollis", "was": "extra", "role": "demand"}
    send(
        owner_client,
        upload(owner_client, OWN_WORDS),
        action="save",
        depot_at="52.5, 13.3",
        capacity="1300",
        **answers,
    )

    again = teammate_client.get(upload(teammate_client, OWN_WORDS[:-1]))
    preview = again.context["preview"]
    assert (preview.reading.total_demand, preview.reading.mapping.is_geographic, preview.other_questions) == (
        1266.5,
        True,
        [],
    )
    assert preview.form["capacity"].value() == "1300"
    assert "Same as last time: 52.5, 13.3" in again.text

    elsewhere = outsider_client.get(upload(outsider_client, OWN_WORDS)).context["preview"]
    assert (elsewhere.reading.total_demand, len(elsewhere.other_questions)) == (0, 1)


def test_too_small_a_fleet_is_told_how_many_would_do(owner_client):
    url = upload(owner_client, [["x", "y", "demand"], [0, 0, 0], *([n, 1, 6] for n in range(1, 6))])
    page = send(owner_client, url, capacity="12", max_vehicles="2")
    assert "3 vehicles would do" in page.text
    send(owner_client, url, action="plan")
    assert list(Run.objects.values_list("status", "allow_unserved")) == [("queued", True)]
    send(owner_client, url, enough_vehicles="3", max_vehicles="2")
    send(owner_client, url, action="plan")
    assert Run.objects.latest("id").instance.rules.max_vehicles == 3


@pytest.mark.parametrize(
    "fields",
    [
        {"depot": "nobody"},
        {"encoding": "hex"},
        {"header_row": "99"},
        {"shift": "long"},
        {"skip_rows": "three"},
    ],
)
def test_a_wrong_choice_leaves_a_page_on_which_to_mend_it(owner_client, fields):
    url = upload(owner_client, LIST)
    page = send(owner_client, url, action="save", **fields)
    assert page.redirect_chain == [(url, 302)]
    send(owner_client, url, action="reset", shift="")
    send(owner_client, url, action="save")
    assert_is_the_list(saved())


def test_questions_about_any_table_are_answered_on_the_page_and_remembered(owner_client):
    def start(statuses):
        orders = [["Name", "X", "Y", "Rullakot", "Status"], ["Depot", 0, 0]]
        orders += [[f"S{n}", n, 1, 2 + n, status] for n, status in enumerate(statuses)]
        data = as_xlsx({"Orders": orders, "Autot": [["Nimi", "Kanto"], ["Pakettiauto", 9], ["Rekka", 30]]})
        return owner_client.post(
            reverse("instances:upload"), {"file": SimpleUploadedFile("a.xlsx", data)}
        ).url

    url = start(["open", "Z:9", "open"])
    answers = {
        "tables:Autot": "vehicles",
        "words:Status:Z%3A9": "skip",
        "columns:vehicles%21Kanto": "capacity",
        "load": "Rullakot",
    }
    for name, value in answers.items():
        page = send(owner_client, url, action="plan")
        assert f'name="answer-{name}" value="{value}"' in page.text and not Run.objects.exists()
        send(owner_client, url, **{f"answer-{name}": value})
    send(owner_client, url, action="save")
    assert (saved().demand.tolist(), [v.capacity for v in saved().vehicles]) == ([0, 2, 4], [(9,), (30,)])
    tomorrow = owner_client.get(start(["Z:9", "open"])).context["preview"]
    assert (tomorrow.problem.ids, tomorrow.problem.vehicles) == (("Depot", "S1"), saved().vehicles)
    typed = send(owner_client, url, fleet="edit").context["preview"]
    assert typed.problem.vehicles == saved().vehicles


def test_an_answer_about_a_column_that_has_gone_is_passed_over(owner_client):
    send(owner_client, upload(owner_client, LIST), action="save", column="Gone", was="", role="x")
    assert_is_the_list(saved())


def test_a_range_of_rows_is_left_out(owner_client):
    page = send(owner_client, upload(owner_client, LIST), skip_rows="3-5")
    assert (page.context["preview"].problem.ids, 'value="3-5"' in page.text) == (("000", "031"), True)


def test_the_date_and_the_times_are_the_teams(owner_client, team):
    Team.objects.filter(pk=team.pk).update(time_zone="Asia/Tokyo")
    rows = [
        ["Name", "X", "Y", "From", "Until"],
        ["Depot", 0, 0],
        ["A", 1, 1, "2027-03-07T23:30Z", "2027-03-08T01:00Z"],
    ]
    send(owner_client, upload(owner_client, rows), action="save")
    assert (saved().windows_of(1), Instance.objects.get(origin="upload").day) == (
        ((510, 600),),
        date(2027, 3, 8),
    )


def test_a_column_chosen_as_the_drivers_note_is_shown_to_them(owner_client):
    rows = [["Name", "X", "Y", "Ohje", "Price"], ["Depot", 0, 0], ["A", 1, 1, "Back door", 12]]
    send(owner_client, upload(owner_client, rows), action="save", column="Ohje", was="extra", role="note")
    assert Instance.objects.get(origin="upload").column_ticks == {"ohje": True, "price": False}


def test_old_uploads_are_cleared_away(owner_client):
    old = upload(owner_client, LIST)
    Draft.objects.update(created_at=timezone.now() - timedelta(days=8))
    upload(owner_client, LIST)
    assert owner_client.get(old).status_code == 404


def test_the_template_reads_without_a_question(owner_client):
    problem = problem_of(owner_client.get(reverse("instances:sheets:template") + "?plain").content)
    assert (problem.ids, problem.total_demand, problem.service[1]) == (("000", "001", "002", "003"), 37, 10)
    assert problem.due.tolist() == [1080, 600, math.inf, 690]


def test_the_samples_can_be_solved_with_their_fleets():
    windows, one_way = sample_problems()
    assert (windows.kind, one_way.kind) == ("VRPTW", "OVRP")
    for problem in (windows, one_way):
        assert not impossibilities(problem)
        assert sufficient_fleet(problem).vehicles <= (problem.rules.max_vehicles or math.inf)
