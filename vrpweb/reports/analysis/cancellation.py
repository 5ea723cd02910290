"""A cancelled run is neither a result nor a failure. The comparison is over what all completed."""

from __future__ import annotations

from solvers.model import counted
from vrpweb.reports.analysis.snapshot import Outcome, Snapshot, Trial
from vrpweb.reports.analysis.wording import all_of


def compared_trials(snapshot: Snapshot) -> list[Trial]:
    """Where one entrant's run was cancelled, the others' with that seed on that instance go too.

    Otherwise stopping an algorithm's bad runs would improve its mean. One that completed nothing
    drops out, and takes nothing with it.
    """
    completed = [trial for trial in snapshot.trials if trial.outcome is not Outcome.CANCELLED]
    present = {trial.entrant for trial in completed}
    done = {(trial.subject, trial.seed, trial.entrant) for trial in completed}
    unfinished = {
        (trial.subject, trial.seed)
        for trial in snapshot.trials
        if trial.entrant in present and (trial.subject, trial.seed, trial.entrant) not in done
    }
    return [
        trial
        for trial in completed
        if (trial.subject, trial.seed) not in unfinished or snapshot.entrants[trial.entrant].uploaded
    ]


def cancellation_notice(snapshot: Snapshot) -> str:
    cancelled = sum(trial.outcome is Outcome.CANCELLED for trial in snapshot.trials)
    if not cancelled:
        # Only a report that was saved in format 1 has these.
        stopped = sum(trial.status == "stopped" for trial in snapshot.trials)
        return f"This report counts {counted(stopped, 'stopped run')} as failed." if stopped else ""
    compared = compared_trials(snapshot)
    notice = f"Cancelled, and not counted as failed: {counted(cancelled, 'run')}."
    if not compared:
        return f"{notice} Nothing is left that every algorithm completed."
    notice += (
        f" Only {len(compared):,} of the {counted(len(snapshot.trials), 'run')} can be compared: "
        "those whose instance and seed every algorithm completed."
    )
    present = {trial.entrant for trial in compared}
    if absent := [entrant.label for at, entrant in enumerate(snapshot.entrants) if at not in present]:
        notice += f" It lacks {all_of(absent)}."
    return notice
