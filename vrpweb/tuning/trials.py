"""A trial's life: its runs are queued, and once they have ended their results are kept."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from solvers import InputError
from vrpweb.instances.models import Instance
from vrpweb.reports.analysis.snapshot import Outcome
from vrpweb.reports.capture import capture
from vrpweb.reports.experiments.limits import Limits
from vrpweb.runs.models import ACTIVE, Run, Status
from vrpweb.runs.services import start_runs
from vrpweb.tuning.models import Study, Trial
from vrpweb.tuning.scores import RunResult


def open_trial(study: Study, number: int, values: dict[str, Any], training: Iterable[Instance]) -> Trial:
    """Queues a trial's runs. Every trial has the same seeds, so that none is ahead by luck."""
    trial, limits = Trial(study=study, number=number, values=values), Limits(**study.limits)
    try:
        setup = study.setup(values, study.label_of(number))
    except InputError as refusal:
        trial.state, trial.error = Trial.State.INVALID, str(refusal)
    else:
        pairs = [
            setup.spec(each, 1, limits.seconds_for(each.customers), limits.iterations) for each in training
        ]
        specs = [replace(pair, seed=seed) for seed in range(1, study.seeds + 1) for pair in pairs]
        trial.run_ids = [run.pk for run in start_runs(study.team, study.created_by, specs, batch=study.batch)]
    trial.save()
    return trial


def close_trial(study: Study, trial: Trial) -> bool:
    """Keeps a trial's results, or returns False while one of its runs has not ended."""
    runs = Run.objects.filter(pk__in=trial.run_ids, instance__in=study.training)
    if runs.filter(status__in=ACTIVE).exists():
        return False
    snapshot = capture(runs, curves=False)
    ended = [run for run in snapshot.runs if run.outcome is not Outcome.CANCELLED]
    if len(ended) < len(study.training) * study.seeds:
        trial.state, trial.error = Trial.State.CANCELLED, "One of its runs was stopped or deleted."
        trial.save()
        return True
    trial.state = Trial.State.COMPLETE
    for run in ended:
        instance = snapshot.instances[run.instance]
        if run.outcome is Outcome.FINISHED and run.value is not None:
            vehicles = (run.vehicles or 0) if instance.convention.vehicles_first else 0
            trial.results.append(RunResult(instance.id, *run.shortfall, vehicles, run.value))
        else:
            trial.results.append(RunResult(instance.id))
            trial.state = Trial.State.INFEASIBLE
            trial.error = f"No feasible routes on {instance.name} within the limit."
    if (
        crash := runs.filter(status=Status.FAILED)
        .order_by("id")
        .values_list("instance__name", "error")
        .first()
    ):
        trial.state, trial.error = Trial.State.FAILED, "On {}: {}".format(*crash)
    trial.save()
    return True
