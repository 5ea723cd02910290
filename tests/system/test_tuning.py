"""A study on real workers, whose runs last until the test opens their gate."""

import pytest
from playwright.sync_api import expect

from solvers import Problem, Rules
from tests.system import test_faults as faults
from tests.system.experiment import eventually
from tests.web.conftest import forget_algorithms
from vrpweb.instances.services import store_problem
from vrpweb.runs.models import Configuration, Run, Status
from vrpweb.runs.setups import setups
from vrpweb.tuning import service
from vrpweb.tuning.models import Study
from vrpweb.tuning.overview import Overview
from vrpweb.tuning.planning import design_study
from vrpweb.tuning.space import chosen

ORDERS = ["raise", "this", "that", "other"]


@pytest.fixture
def unseen(team, experiment):
    """An instance to test on, and the configuration "Gated" to start from."""
    forget_algorithms()
    Configuration.objects.create(
        team=team, name="Gated", algorithm="unruly", parameters={"gate": str(experiment.gate)}
    )
    problem = Problem.create(coords=[[0, 0], [0, 1], [1, 0]], demand=[0, 1, 1], rules=Rules(capacity=2))
    yield store_problem(team, None, problem, name="Unseen")
    forget_algorithms()


def wait_for_two_trials():
    eventually(lambda: Run.objects.filter(status=Status.RUNNING, distance__isnull=False).count() == 2)


def assert_each_trial_ran_once(study, experiment):
    eventually(lambda: Overview(Study.objects.get()).status == "finished")
    assert sorted(run.parameters["then"] for run in study.runs) == sorted(["end", *ORDERS])
    assert sorted(trial.state for trial in study.trials.all()) == ["complete"] * 4 + ["failed"]
    assert (Run.objects.count(), Configuration.objects.count()) == (5 + 2, 2)
    experiment.runs = Run.objects.all()
    experiment.assert_each_ended_once()


@pytest.mark.slow
def test_a_study_is_designed_in_a_browser_and_outlives_its_worker(page, experiment, unseen, start):
    page.goto("/tuning/new/")
    page.get_by_label("Starting point").select_option(label="Gated")
    page.get_by_role("checkbox", name="then now").check()
    page.get_by_label("Values of then").fill(", ".join(ORDERS))
    page.locator(f"#training [value='{experiment.instance.pk}']").check()
    page.locator("#test").get_by_label("Unseen").check()
    for label, value in (("Trials", "4"), ("Seeds", "1"), ("Seconds a run", "600")):
        page.get_by_label(label, exact=True).fill(value)
    expect(page.locator("#forecast")).to_contain_text("7 runs")
    page.get_by_role("button", name="Start tuning").click()
    expect(page.locator("h1")).to_contain_text("Searching")

    worker = ("worker", "--no-compile", "--concurrency", 2)
    first = start(*worker)
    wait_for_two_trials()
    first.end()
    experiment.gate.touch()
    start(*worker)
    start("sweep")
    assert_each_trial_ran_once(Study.objects.get(), experiment)
    expect(page.locator(".verdict h2")).to_have_text("The winner is not shown to be better than Gated.")
    expect(page.locator("#trials")).to_contain_text("ZeroDivisionError: on purpose")
    expect(page.locator("[data-parameter] .point")).to_have_count(5)


@pytest.mark.slow
def test_a_study_survives_one_fault_after_another(team, experiment, unseen, start):
    start(*faults.UP, **faults.QUICK).printed("(running) at")
    setup = setups(team)[-1]
    ranges = [chosen(setup, "then", choices=ORDERS)]
    design = design_study(setup, ranges, [experiment.instance], [unseen], trials=4, seeds=1, seconds=600)
    study = service.start(team, None, design)
    wait_for_two_trials()
    for fault in (faults.kill_the_worker, *faults.HARMLESS):
        fault()
    experiment.gate.touch()
    assert_each_trial_ran_once(study, experiment)
