"""The numbers behind a report's charts. A run without a gap counts as infinitely far off, never as absent."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.model import Floats
from vrpweb.reports.analysis import significance
from vrpweb.reports.analysis.contest import Contest
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.analysis.gap_tables import mean_gap_cell
from vrpweb.reports.analysis.samples import Sample
from vrpweb.reports.analysis.snapshot import Outcome, Snapshot
from vrpweb.ui.colours import series_colours

TARGETS = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10)
"""Gaps in percent."""
MAX_CURVES = 1_000  # beyond this many pairs of instance and entrant, convergence is given only overall

Numbers = dict[str, Any]


def chart_data(document: Document, *, by_instance: bool = False) -> Numbers:
    return {"sections": [_section(section.contest, by_instance) for section in document.sections]}


def _section(contest: Contest, by_instance: bool) -> Numbers:
    colours = series_colours([entrant.algorithm for entrant in contest.snapshot.entrants])
    has_curves = bool(contest.snapshot.times) and len(contest.samples) <= MAX_CURVES
    subjects = [contest.snapshot.subjects[subject] for subject in contest.subjects]
    return {
        "convention": str(contest.convention),
        "instances": [subject.name for subject in subjects],
        "sizes": [subject.customers for subject in subjects],
        "times": [float(f"{time:.5g}") for time in contest.snapshot.times],
        "has_curves": has_curves,
        "difference": _critical_difference(contest),
        "series": [
            {"label": contest.label(entrant), "colour": colours[entrant], "position": entrant}
            | _series(contest, entrant, by_instance and has_curves)
            for entrant in contest.entrants
        ],
    }


def _critical_difference(contest: Contest) -> dict[str, Any] | None:
    """None with too few instances for a test. Unless Friedman's finds a difference, all are one group."""
    entrants, ranks = len(contest.entrants), list(contest.mean_ranks.values())
    if entrants < 2 or len(contest.shared) < significance.MIN_INSTANCES:
        return None
    size = significance.critical_difference(entrants, len(contest.shared))
    may_differ = entrants == 2 or (contest.friedman and contest.friedman.p < significance.ALPHA)
    return {
        "size": size,
        "cliques": significance.cliques(ranks, size) if may_differ else [(min(ranks), max(ranks))],
    }


def _excess(contest: Contest, subject: int, entrant: int) -> float | None:
    """Percent above the best mean cost. None if it is behind in something that rules over cost."""
    own, best = contest.samples[subject, entrant], contest.best_on[subject]
    if own.cost is None or best.cost is None or own.score[:-1] != best.score[:-1]:
        return None
    if own.score == best.score:
        return 0.0
    return round(100 * (own.cost / best.cost - 1), 4) if best.cost else None


def _series(contest: Contest, entrant: int, by_instance: bool) -> Numbers:
    samples = [contest.samples.get((subject, entrant)) for subject in contest.subjects]
    shared = contest.of(entrant, contest.shared)
    trials = [trial for sample in shared for trial in sample.trials]
    gaps = [round(t.gap, 4) for t in trials if t.outcome is Outcome.FINISHED and t.gap is not None]
    series: dict[str, Any] = {
        "gaps": gaps,
        "withoutGap": len(trials) - len(gaps),
        "rank": contest.mean_ranks.get(entrant),
        "excess": [_excess(contest, subject, entrant) for subject in contest.shared],
        "integral": contest.primal_integral(entrant),
        "meanGaps": [
            round(sample.gap, 4) if sample and sample.gap is not None else None for sample in samples
        ],
        "cells": [mean_gap_cell(sample).text if sample else "not run" for sample in samples],
    }
    if contest.snapshot.entrants[entrant].uploaded or not contest.snapshot.times:
        return series
    progress = {sample: _progress(contest.snapshot, sample) for sample in samples if sample}
    bands = {sample: _band(curves) for sample, curves in progress.items()}
    if shared:
        series["overall"] = _listed(np.median([bands[sample] for sample in shared], axis=0))
        missed = [np.searchsorted(TARGETS, progress[sample]).mean(axis=0) for sample in shared]
        series["reached"] = _listed(100 * (1 - np.mean(missed, axis=0) / len(TARGETS)))
    if by_instance:
        series["bands"] = {at: _listed(bands[sample]) for at, sample in enumerate(samples) if sample}
    return series


def _progress(snapshot: Snapshot, sample: Sample) -> Floats:
    """A row for each run and a column for each time."""
    never = (None,) * len(snapshot.times)
    rows = [(trial.outcome is Outcome.FINISHED and trial.progress) or never for trial in sample.trials]
    return np.fmin(np.array(rows, dtype=float), np.inf)  # NaN becomes infinity


def _band(progress: Floats) -> Floats:
    """The best, median and worst seed at each time."""
    ordered, runs = np.sort(progress, axis=0), len(progress)
    return np.array([ordered[0], (ordered[(runs - 1) // 2] + ordered[runs // 2]) / 2, ordered[-1]])


def _listed(values: Floats) -> list[Any]:
    return np.where(np.isfinite(values), values.round(3), np.array(None)).tolist()
