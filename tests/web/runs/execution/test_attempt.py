from solvers import Ending
from tests.web.jobs.support import lose_workers
from tests.web.runs.support import PAIRS, SINGLES, finished, queue, search
from vrpweb.instances.services import make_variant
from vrpweb.runs.execution.attempt import Attempt
from vrpweb.runs.models import Batch, Run
from vrpweb.runs.services import RunSpec, start_runs, stop_runs


def test_a_finished_run_has_the_verified_cost_and_how_it_was_made(square):
    run = finished(square)
    assert (run.status, run.vehicles, run.distance, run.output.routes) == ("solved", 2, 100, PAIRS)
    assert [point[2:] for point in run.output.trace] == [[4, 140, 140, 0], [2, 100, 100, 0]]
    assert 0 <= run.time_to_best <= run.seconds
    assert run.cpu and run.version and run.attempts == 1 and run.token is None


def test_routes_that_break_a_rule_are_kept_but_have_no_figures(square, owner):
    small_fleet = make_variant(square, owner, square.rules.changed({"max_vehicles": 2}))
    run = finished(small_fleet, "end")
    assert (run.status, run.distance, run.vehicles) == ("none_found", None, None)
    assert "the fleet has 2" in run.solution().violations[0]


def test_a_single_run_is_claimed_before_an_earlier_batch_and_each_only_once(square, team, owner):
    batch = Batch.objects.create(team=team, name="Many")
    many = start_runs(team, owner, [RunSpec(instance=square, seed=seed) for seed in (1, 2)], batch=batch)
    single = queue(square)
    assert [Attempt.claim_next().run for _ in range(3)] == [single, *many]
    assert Attempt.claim_next() is None


def test_a_worker_that_wakes_after_its_run_was_handed_on_changes_nothing(square):
    run = queue(square)
    frozen = Attempt.claim_next()
    lose_workers()
    second = Attempt.claim_next()
    assert not frozen.heartbeat(search(frozen), compiling=False)
    frozen.finish(search(frozen), Ending.CONVERGED)
    run.refresh_from_db()
    assert (run.status, run.distance, run.attempts) == ("running", None, 2)
    second.finish(search(second, then="end"), Ending.CONVERGED)
    frozen.finish(search(frozen), Ending.CONVERGED)
    assert Run.objects.get().output.routes == SINGLES


def test_after_three_lost_workers_a_run_fails_with_the_best_of_any_attempt(square):
    queue(square)
    for then in ("pair", "end", "end"):
        attempt = Attempt.claim_next()
        attempt.heartbeat(search(attempt, then=then), compiling=False)
        lose_workers()
    run = Run.objects.get()
    assert (run.status, run.distance, run.output.routes) == ("failed", 100, PAIRS)
    assert "lost 3 times" in run.error and run.finished_at


def test_a_complete_attempt_takes_no_credit_for_an_earlier_one(square):
    queue(square)
    first = Attempt.claim_next()
    first.heartbeat(search(first), compiling=False)
    lose_workers()
    second = Attempt.claim_next()
    second.finish(search(second, then="end"), Ending.TIME_LIMIT)
    assert Run.objects.get().distance == 140


def test_a_stopped_run_whose_worker_is_lost_is_not_started_again(square):
    queue(square)
    Attempt.claim_next()
    stop_runs(Run.objects.all())
    lose_workers()
    assert Run.objects.values_list("status", "ending").get() == ("stopped", "stopped")
