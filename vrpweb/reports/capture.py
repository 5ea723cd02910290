"""Takes a snapshot of stored runs, in a number of queries that does not grow with them."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db.models import QuerySet, TextField, prefetch_related_objects
from django.db.models.functions import Cast
from django.utils import timezone

from solvers import Ending, list_algorithms
from solvers.benchmarking import Traits
from solvers.benchmarking.library import BestKnown
from solvers.bounds import shown_gap
from solvers.model import Shortfall
from solvers.runtime import Improvement, deadline
from vrpweb.instances.library.holdings import distinct_names
from vrpweb.instances.models import Instance
from vrpweb.instances.traits import traits
from vrpweb.reports.analysis.snapshot import (
    ATTEMPT,
    QUESTION,
    Absence,
    Attempt,
    Entrant,
    Outcome,
    RunSummary,
    Snapshot,
)
from vrpweb.reports.analysis.wording import budget
from vrpweb.reports.completeness import missing_from
from vrpweb.reports.designs import Slot
from vrpweb.reports.digests import digests
from vrpweb.reports.instances import citations, reading_order, reproduced_paper, summary_of
from vrpweb.reports.models import DiscardedResult, Experiment
from vrpweb.reports.traces import WORST_GAP, Points, chart_times, primal_integral, steps_of
from vrpweb.runs.bounds.certificates import Score, certificate_for
from vrpweb.runs.models import ACTIVE, MISSED, Output, Run, Status
from vrpweb.runs.references import at_bound, references
from vrpweb.runs.setups import naming_preset

_COPIED = (
    *("id", "status", "seed", "vehicles", "distance", "cost", "costs", "unserved", "seconds", "cpu_seconds"),
    *("time_to_best", "time_limit", "iteration_limit", "cpu", "version", "algorithm_version"),
    *("threads", "continued", "iterations", "peak_memory"),
)
_OTHERS = (
    *("instance_id", "label", "algorithm", "preset", "uploaded", "allow_unserved", "settings"),
    *("batch_id", "ending", "finished_at", *MISSED),
)
_OUTCOMES: dict[str, Outcome] = {
    Status.SOLVED: Outcome.FINISHED,
    Status.PARTIAL: Outcome.FINISHED,
    Status.STOPPED: Outcome.CANCELLED,
}


def capture(
    runs: QuerySet[Run], *, curves: bool = True, question: Any = None, against_bound: bool = False
) -> Snapshot:
    """A snapshot of the runs that have ended. `curves` adds the times of the charts over time.

    `against_bound` measures gaps to an instance's lower bound, where they would be to the team's best.
    """
    # As text, parameters can be compared without being parsed; PostgreSQL orders their keys.
    every = (
        runs.annotate(settings=Cast("parameters", TextField()))
        .order_by("id")
        .values_list(*_COPIED, *_OTHERS, named=True)
    )
    rows = [row for row in every if row.status not in ACTIVE]
    instances = sorted(Instance.objects.filter(pk__in={row.instance_id for row in rows}), key=reading_order)
    known, names = references(instances), distinct_names(instances)
    prefetch_related_objects(instances, "bounds")
    if against_bound:
        known = {instance.pk: at_bound(instance, known[instance.pk]) for instance in instances}
    instance_at = {instance.pk: position for position, instance in enumerate(instances)}
    entrants, entrant_at = _entrants(rows)
    times = _times(rows) if curves and not question else ()
    summaries, digested = [], digests(rows, known)
    shortfalls = {pk: reference.shortfall for pk, reference in known.items()}
    left_out = _left_out(rows, instances) if question else {}
    experiments = list(Experiment.objects.filter(batch__in={row.batch_id for row in every}).order_by("id"))
    earlier, missing = _earlier_attempts(experiments), missing_from(list(every), experiments)
    is_picked = any(part.absence in (Absence.NO_DESIGN, Absence.NOT_CHOSEN) for part in missing)
    paper = experiments[0].paper if len(experiments) == 1 and not is_picked else ""
    for row in rows:
        position, best_known = instance_at[row.instance_id], known[row.instance_id].value
        facts = _facts(row, instances[position], digested[row.id].last)
        facts["is_short"] = (
            facts["distance"] is not None and facts["shortfall"] != shortfalls[row.instance_id]
        )
        facts["left_out"] = left_out.get(row.id, ())
        facts["earlier"] = tuple(earlier.get((row.batch_id, Slot.of(row)), ()))
        if not question:
            facts["steps"] = steps_of(digested[row.id].points)
        facts |= _certified(facts, instances[position])
        if best_known:
            facts |= _measured(facts, best_known, digested[row.id].points)
        if known[row.instance_id].is_bound and facts.get("gap"):
            facts["gap"] = shown_gap(facts["gap"], 2)  # here, so that every table and headline agrees
        summaries.append(RunSummary(**facts, instance=position, entrant=entrant_at[row.id]))
    measured = {} if question else traits(instances)
    return Snapshot(
        taken_at=timezone.now(),
        instances=tuple(
            summary_of(i, names[i.pk], known[i.pk], measured.get(i.pk, Traits())) for i in instances
        ),
        entrants=tuple(entrants),
        runs=tuple(summaries),
        citations=tuple(citations(instances)),
        times=times,
        unfinished=len(every) - len(rows),
        question=QUESTION.validate_python(question) if question else None,
        missing=missing,
        paper=reproduced_paper(paper, instances),
        against_bound=against_bound,
    )


def _earlier_attempts(experiments: Sequence[Experiment]) -> dict[tuple[int, Slot], list[Attempt]]:
    """The results that were retried or deleted, by batch and place."""
    found = defaultdict(list)
    discarded = DiscardedResult.objects.filter(experiment__in=experiments).order_by("id")
    columns = ("experiment__batch", "result", "instance", "label", "seed")
    for batch, result, *slot in discarded.values_list(*columns):
        found[batch, Slot(*slot)].append(ATTEMPT.validate_python(result))
    return found


def _left_out(rows: Sequence[Any], instances: Sequence[Instance]) -> dict[int, tuple[int, ...]]:
    """The orders that each of a what-if's runs leaves unserved, if there are any."""
    outputs = Output.objects.filter(run__in=[row.id for row in rows if row.unserved])
    routes = defaultdict(list)
    for run, pk, own in outputs.values_list("run", "run__instance", "routes"):
        routes[pk].append((run, {node for route in own for node in route}))
    found = {}
    for instance in (one for one in instances if one.pk in routes):
        problem = instance.problem()
        for run, served in routes[instance.pk]:
            ids = " ".join(problem.ids[stop] for stop in problem.stops if stop not in served)
            found[run] = tuple(sorted(map(int, ids.split())))
    return found


def _is_late(row: Any, seconds: float | None) -> bool:
    return bool(row.time_limit and seconds and seconds > deadline(row.time_limit))


def _facts(row: Any, instance: Instance, last: Improvement | None) -> dict[str, Any]:
    facts = dict(zip(_COPIED, row, strict=False))
    facts["shortfall"] = tuple(getattr(row, column) for column in MISSED)
    if _is_late(row, row.time_to_best):
        facts |= _at_the_limit(row, instance, last)
    if not instance.has_costs:
        facts |= {"cost": None, "costs": None}
    return facts | {
        "costs": facts["costs"] or {},
        "outcome": _OUTCOMES.get(facts["status"], Outcome.FAILED),
        "converged": row.ending == Ending.CONVERGED,
        "overran": _is_late(row, row.seconds),
    }


def _at_the_limit(row: Any, instance: Instance, last: Improvement | None) -> dict[str, Any]:
    """The figures that a run had at its time limit, in place of those that came too late."""
    figures: dict[str, Any] = dict.fromkeys(
        ("vehicles", "distance", "cost", "costs", "unserved", "time_to_best")
    )
    finished = _OUTCOMES.get(row.status) is Outcome.FINISHED
    if last is None:
        return figures | {"status": Status.NONE_FOUND.value if finished else row.status}
    # A trace counts the stops left out, without their kind. They are taken as the gravest that they may be.
    more = max(0, last.left_out - row.missed_required - row.missed_optional)
    required = more if row.allow_unserved or instance.rules.allow_unserved else 0
    shortfall = (
        row.missed_required_priority,
        row.missed_required + required,
        row.missed_priority,
        row.missed_optional + more - required,
    )
    figures |= {"vehicles": last.vehicles, "distance": last.distance, "cost": last.cost}
    status = Status.PARTIAL.value if finished and required else row.status
    return figures | {"time_to_best": last.seconds, "shortfall": shortfall, "status": status}


def _certified(facts: dict[str, Any], instance: Instance) -> dict[str, float]:
    if facts["distance"] is None:
        return {}
    cost = facts["distance"] if facts["cost"] is None else facts["cost"]
    found = certificate_for(instance, Score(cost, facts["vehicles"], Shortfall(*facts["shortfall"])))
    return {"lower_bound": found.bound.value, "certified_gap": found.gap} if found else {}


def _measured(facts: dict[str, Any], best_known: BestKnown, points: Points) -> dict[str, Any]:
    """A run's gaps to the reference: at its end, and on average over its time."""
    limit, measured = facts["time_limit"], dict[str, Any]()
    if limit and facts["outcome"] is not Outcome.CANCELLED:
        measured["primal_integral"] = WORST_GAP
    if facts["is_short"] or facts["distance"] is None:
        return measured
    gap = best_known.gap(facts["vehicles"], facts["distance"] if facts["cost"] is None else facts["cost"])
    measured |= {"gap": gap.percent, "extra_vehicles": gap.extra_vehicles}
    if len(points) and limit and facts["outcome"] is Outcome.FINISHED:
        measured["primal_integral"] = primal_integral(points, best_known, limit)
    return measured | {"hit": gap.is_hit, "record": gap.is_record}


def _entrants(rows: Sequence[Any]) -> tuple[list[Entrant], dict[int, int]]:
    """The entrants, and each run's position among them.

    Runs are pooled only if they repeat one another. A name that was used with other parameters, or with
    two budgets on one instance, stands for several entrants.
    """
    labels = {(row.label, row.algorithm, row.preset, row.settings) for row in rows if not row.uploaded}
    named = {key: naming_preset(*key[:3], json.loads(key[3])) for key in labels}
    setups = [
        (
            row.label if row.uploaded else named[row.label, row.algorithm, row.preset, row.settings],
            *(row.algorithm, row.settings, row.uploaded, row.allow_unserved),
        )
        for row in rows
    ]
    limits = [(row.time_limit, row.iteration_limit) for row in rows]
    seen = defaultdict(set)
    for row, setup, limit in zip(rows, setups, limits, strict=True):
        seen[setup, row.instance_id].add(limit)
    split = {setup for (setup, _), found in seen.items() if len(found) > 1}
    unseeded = {algorithm.name for algorithm in list_algorithms() if not algorithm.uses_seed}
    entrants: list[Entrant] = []
    positions, entrant_at, uses = dict[Any, int](), {}, Counter[str]()
    for row, setup, limit in zip(rows, setups, limits, strict=True):
        limit_text = budget(*limit) if setup in split else ""
        if (setup, limit_text) not in positions:
            positions[setup, limit_text] = len(entrants)
            name = ", ".join(filter(None, (setup[0], limit_text, "may leave stops out" * row.allow_unserved)))
            uses[name] += 1
            name += f" #{uses[name]}" if uses[name] > 1 else ""
            entrants.append(
                Entrant(
                    label=name,
                    algorithm=row.algorithm,
                    parameters=json.loads(row.settings),
                    uploaded=row.uploaded,
                    preset=row.preset,
                    uses_seed=row.uploaded or row.algorithm not in unseeded,
                    run_label="" if row.label == name else row.label,
                )
            )
        entrant_at[row.id] = positions[setup, limit_text]
    return entrants, entrant_at


def _times(rows: Sequence[Any]) -> tuple[float, ...]:
    """The times that charts show, up to the end of the longest run."""
    own = [row for row in rows if not row.uploaded]
    ends = [
        min(max(row.seconds or 0, row.time_to_best or 0), deadline(row.time_limit or np.inf)) for row in own
    ]
    return chart_times(max(ends)) if any(ends) else ()
