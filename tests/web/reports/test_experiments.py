import pytest
from django.urls import reverse

from solvers import InputError
from solvers.benchmarking.library import generated_benchmarks
from tests.web.runs import support
from vrpweb.instances.services import store_problem
from vrpweb.reports.experiments import ready_made, service
from vrpweb.reports.experiments.grids import parse_grid, vary
from vrpweb.reports.experiments.planning import OVERHEAD_SECONDS, plan
from vrpweb.reports.experiments.progress import Progress, progress, seconds_left
from vrpweb.reports.models import Experiment
from vrpweb.reports.saving import experiment_document
from vrpweb.runs.execution.attempt import Attempt
from vrpweb.runs.models import Run
from vrpweb.runs.setups import setups


def test_a_grid_makes_each_combination_once_with_typed_values(team, scripted_algorithms):
    varied = vary(setups(team)[0], parse_grid("low = 2, 3, 3; careful=true,false;"))
    assert [(s.label, s.parameters["low"]) for s in varied[:2]] == [
        ("auto, low=2, careful=True", 2),
        ("auto, low=2, careful=False", 2),
    ]
    assert len(varied) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [("low", "not a parameter with values"), ("lwo=1", "no parameter 'lwo'"), ("low=1,x", "parameter low")],
)
def test_a_bad_grid_is_explained(team, scripted_algorithms, text, message):
    with pytest.raises(InputError, match=message):
        vary(setups(team)[0], parse_grid(text))


def test_the_plan_counts_runs_and_names_what_it_leaves_out(team, owner, square):
    hopeless = support.square(owner, "hopeless", capacity=1, split="never")
    auto, _, tours = setups(team)
    planned = plan([square, hopeless], [auto, tours], seeds=5, seconds=10)
    assert planned.runs == 5
    assert planned.expected_seconds(slots=2) == pytest.approx(3 * (10 + OVERHEAD_SECONDS))
    assert planned.left_out == (
        "No routes can keep the rules of hopeless.",
        "tours does not handle problems other than the TSP, so it skips square.",
    )


def test_an_experiment_holds_up_to_ten_thousand_runs(team, square, experiment):
    assert plan([square], setups(team)[:1], seeds=10_000, seconds=1).runs == 10_000
    with pytest.raises(InputError, match="10,001 runs"):
        plan([square], setups(team)[:1], seeds=10_001, seconds=1)
    with pytest.raises(InputError, match="10,002 runs"):
        service.add_seeds(experiment, 3332, None)


def test_the_form_forecasts_without_starting_and_then_starts(owner_client, square):
    data = {
        "instance": square.pk,
        "setup": ["auto", "auto:paper"],
        "grid-auto": "low=1,2",
        "seeds": 4,
        "seconds": 5,
    }
    assert "12 runs" in owner_client.post(reverse("reports:forecast"), data).text
    assert not Run.objects.exists()
    page = owner_client.post(reverse("reports:new_experiment"), data, follow=True)
    assert "0 of 12" in page.text
    assert Run.objects.filter(label="auto (paper)", parameters__low=7, time_limit=5).count() == 4


def test_the_form_refuses_another_teams_instance_and_keeps_what_was_typed(outsider_client, square):
    data = {"instance": square.pk, "setup": "auto", "grid-auto": "low=1,2", "seeds": 1, "seconds": 5}
    page = outsider_client.post(reverse("reports:new_experiment"), data)
    assert page.status_code == 400
    assert 'value="low=1,2"' in page.text
    assert not Experiment.objects.exists()


def test_a_single_run_goes_ahead_of_an_experiment(experiment, square):
    single = support.queue(square)
    assert Attempt.claim_next().run == single


def test_cancel_retry_and_add_seeds(owner_client, experiment):
    def post(name, **data):
        owner_client.post(reverse(f"reports:{name}", args=[experiment.pk]), data)
        return progress(experiment)

    assert seconds_left(experiment, slots=2) == pytest.approx(3 * (5 + OVERHEAD_SECONDS))
    assert post("cancel") == Progress(stopped=6)
    assert post("retry") == Progress(queued=6)
    support.work_off_queue()
    assert post("retry") == Progress(solved=4, queued=2)
    assert post("add_seeds", seeds=1) == Progress(solved=4, queued=5)
    added = experiment.runs.filter(seed=3).order_by("id")
    assert [run.parameters["then"] for run in added] == ["pair", "end", "raise"]


def test_the_live_grid_polls_until_all_has_ended(owner_client, experiment):
    address = reverse("reports:experiment_live", args=[experiment.pk])
    assert "data-poll" in owner_client.get(address).text
    support.work_off_queue()
    ended = owner_client.get(address).text
    assert "data-reload" in ended
    assert "2 failed" in ended


def test_the_demo_is_one_click_and_about_two_minutes(owner_client):
    owner_client.post(reverse("reports:demo"))
    experiment = Experiment.objects.get()
    assert {run.instance.name for run in experiment.runs.select_related("instance")} == set(
        ready_made.DEMO_INSTANCES
    )
    assert set(experiment.runs.values_list("algorithm", flat=True)) == set(ready_made.DEMO_ALGORITHMS)
    assert 90 < seconds_left(experiment, slots=1) <= 120


def test_reproducing_a_paper_needs_its_instances(team, owner):
    with pytest.raises(InputError, match="Install the set cmt"):
        ready_made.reproduce(team, owner, "hbmo-cop/cmt/distance")


def test_published_results_go_only_with_the_papers_rules(team, owner, scripted_algorithms):
    problem = generated_benchmarks()[4]
    instances = [store_problem(team, owner, p) for p in (problem, problem.with_rules(objective="distance"))]
    experiment = service.start(team, owner, plan(instances, setups(team)[:1], seeds=1, seconds=1))
    service.cancel(experiment)
    snapshot = experiment_document(experiment).snapshot
    assert {(c.column, snapshot.instances[c.instances[0]].id, c.doubt[:8]) for c in snapshot.citations} == {
        ("Marinakis and Marinaki", instances[0].pk, ""),
        ("Ge, Han and Bian", instances[0].pk, "Misprint"),
    }
