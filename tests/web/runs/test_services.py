import pytest

from solvers import InputError, UnsupportedError
from tests.web.runs import support
from tests.web.runs.support import PAIRS, finished, queue, work_off_queue
from vrpweb.runs.models import Output, Run
from vrpweb.runs.references import reference_for
from vrpweb.runs.services import RunSpec, record_solution, retry_runs, run_again, start_runs, stop_runs


def test_an_impossible_instance_is_refused_alone_and_recorded_in_a_batch(square, team, owner):
    too_small = support.square(owner, capacity=4, split="never")
    with pytest.raises(InputError, match="cannot be solved"):
        queue(too_small)
    start_runs(team, owner, [RunSpec(instance=too_small), RunSpec(instance=square)])
    work_off_queue()
    assert list(Run.objects.order_by("id").values_list("status", "attempts")) == [
        ("impossible", 0),
        ("solved", 1),
    ]


def test_one_unfit_algorithm_queues_none_of_the_runs(square, team, owner):
    with pytest.raises(UnsupportedError, match="tours does not handle"):
        start_runs(team, owner, [RunSpec(instance=square), RunSpec(instance=square, algorithm="tours")])
    assert not Run.objects.exists()


def test_retrying_starts_the_failed_and_stopped_afresh_and_leaves_the_rest(square):
    solved, failed, stopped = finished(square), finished(square, "raise"), queue(square)
    assert stop_runs(Run.objects.all()) == 1
    assert retry_runs(Run.objects.all()) == 2
    fresh = Run.objects.filter(status="queued", distance=None, error="", attempts=0, finished_at=None)
    assert set(fresh) == {failed, stopped}
    assert Output.objects.get().run == solved


def test_running_again_takes_a_seed_not_yet_tried(square, owner):
    first = queue(square, seed=4, time_limit=2)
    assert [run_again(owner, first).seed for _ in range(2)] == [5, 6]
    longer = run_again(owner, first, new_seed=False, stretch=5)
    assert (longer.seed, longer.time_limit, longer.parameters) == (4, 10, first.parameters)


def test_outside_routes_are_costed_here_and_refused_if_they_break_a_rule(square, owner):
    assert record_solution(owner, square, PAIRS, algorithm="mine").distance == 100
    with pytest.raises(InputError, match="carries 20"):
        record_solution(owner, square, [[1, 2, 3, 4]], algorithm="mine")


def test_without_a_published_value_runs_are_measured_against_the_teams_best(square):
    assert reference_for(square).value is None
    worse, best, _equal = finished(square, "end"), finished(square), finished(square)
    reference = reference_for(square)
    assert (reference.published, reference.best_run, str(reference.gap(worse))) == (False, best, "40.00%")
    assert worse.gap is None


def test_where_vehicles_come_first_a_shorter_run_with_more_is_not_the_best(owner, scripted_algorithms):
    instance = support.square(owner, objective="vehicles", open_routes=True)
    shorter = record_solution(owner, instance, [[1], [2], [3, 4]], algorithm="short")
    fewer = record_solution(owner, instance, [[2, 1], [4, 3]], algorithm="few")
    reference = reference_for(instance)
    assert shorter.distance < fewer.distance
    assert (reference.best_run, str(reference.gap(shorter))) == (fewer, "+1 vehicle")
