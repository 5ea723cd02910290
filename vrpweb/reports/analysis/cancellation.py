"""A cancelled run is neither a result nor a failure. The comparison is over what all completed."""

from __future__ import annotations

from solvers.model import counted
from vrpweb.reports.analysis.snapshot import Outcome, RunSummary, Snapshot
from vrpweb.reports.analysis.wording import all_of


def compared_runs(snapshot: Snapshot) -> list[RunSummary]:
    """The runs to compare. A cancelled run takes along the others with its seed and instance.

    Otherwise stopping an algorithm's bad runs would improve its mean. One that completed nothing
    drops out, and takes nothing with it.
    """
    completed = [run for run in snapshot.runs if run.outcome is not Outcome.CANCELLED]
    present = {run.entrant for run in completed}
    done = {(run.instance, run.seed, run.entrant) for run in completed}
    unfinished = {
        (run.instance, run.seed)
        for run in snapshot.runs
        if run.entrant in present and (run.instance, run.seed, run.entrant) not in done
    }
    return [
        run
        for run in completed
        if (run.instance, run.seed) not in unfinished or snapshot.entrants[run.entrant].uploaded
    ]


def cancellation_notice(snapshot: Snapshot) -> str:
    cancelled = sum(run.outcome is Outcome.CANCELLED for run in snapshot.runs)
    if not cancelled:
        # Only a report that was saved in format 1 has these.
        stopped = sum(run.status == "stopped" for run in snapshot.runs)
        return f"This report counts {counted(stopped, 'stopped run')} as failed." if stopped else ""
    compared = compared_runs(snapshot)
    notice = f"Cancelled, and not counted as failed: {counted(cancelled, 'run')}."
    if not compared:
        return f"{notice} Nothing is left that every algorithm completed."
    notice += (
        f" Only {len(compared):,} of the {counted(len(snapshot.runs), 'run')} can be compared: "
        "those whose instance and seed every algorithm completed."
    )
    present = {run.entrant for run in compared}
    if absent := [entrant.label for at, entrant in enumerate(snapshot.entrants) if at not in present]:
        notice += f" It lacks {all_of(absent)}."
    return notice
