"""What a reviewer would want to be told before trusting a comparison."""

from __future__ import annotations

from collections.abc import Iterator

from solvers.wording import counted, listing
from vrpweb.reports.analysis.contest import Contest
from vrpweb.reports.analysis.samples import Tally
from vrpweb.reports.analysis.snapshot import Outcome, Trial
from vrpweb.reports.analysis.wording import budget


def inequalities(contest: Contest) -> list[str]:
    """Ways in which the entrants had unequal means."""
    return list(_inequalities(contest))


def caveats(contest: Contest) -> list[str]:
    """Everything else."""
    return [*_coverage(contest), *_faults(contest), *_repeats(contest), *_provenance(contest)]


def _own_trials(contest: Contest) -> list[Trial]:
    return [trial for trial in contest.trials if not contest.snapshot.entrants[trial.entrant].uploaded]


def _inequalities(contest: Contest) -> Iterator[str]:
    own = _own_trials(contest)
    budgets: dict[int, set[tuple[float | None, int | None]]] = {}
    algorithms: dict[int, set[str]] = {}
    for trial in own:
        budgets.setdefault(trial.subject, set()).add((trial.time_limit, trial.iteration_limit))
        if trial.iteration_limit:
            algorithms.setdefault(trial.subject, set()).add(
                contest.snapshot.entrants[trial.entrant].algorithm
            )
    if uneven := sorted(subject for subject, seen in budgets.items() if len(seen) > 1):
        example = listing(sorted(budget(*limits) for limits in budgets[uneven[0]]))
        yield (
            f"Unequal budgets on {counted(len(uneven), 'instance')}: {contest.name(uneven[0])} had {example}."
        )
    if any(len(seen) > 1 for seen in algorithms.values()):
        yield "Unequal budgets: an iteration is a different amount of work in each algorithm."
    if len(cpus := sorted({trial.cpu for trial in own if trial.cpu})) > 1:
        yield f"Unequal hardware: the runs were made on {listing(cpus)}."
    uploaded = [contest.label(e) for e in contest.entrants if contest.snapshot.entrants[e].uploaded]
    if uploaded and len(contest.entrants) > 1:
        yield f"Unknown budget and hardware: the solutions of {listing(uploaded)} were uploaded."


def _coverage(contest: Contest) -> Iterator[str]:
    total = len(contest.subjects)
    ran = {entrant: len(contest.of(entrant, contest.subjects)) for entrant in contest.entrants}
    if short := [f"{contest.label(e)} ran {count:,}" for e, count in ran.items() if count < total]:
        yield (
            f"Unequal coverage: of {counted(total, 'instance')}, {listing(short)}. "
            f"Mean ranks are over the {len(contest.shared):,} that all ran."
        )
    if uneven := [s for s in contest.subjects if len({x.tally.runs for x in contest.on(s).values()}) > 1]:
        yield (
            f"Unequal numbers of runs on {listing([contest.name(s) for s in uneven], 4)}. "
            "The best of more runs tends to be better, so compare means."
        )


def _faults(contest: Contest) -> Iterator[str]:
    tally = Tally.total(contest.samples.values())
    if tally.faults:
        yield (
            f"Of {counted(tally.runs, 'run')}: {tally.faults}. They rank last on their instance, "
            "and their algorithm has no mean gap there."
        )


def _repeats(contest: Contest) -> Iterator[str]:
    seeds = [(t.subject, t.entrant, t.seed) for t in _own_trials(contest) if t.outcome is Outcome.FINISHED]
    if repeated := len(seeds) - len(set(seeds)):
        yield (
            f"Repeated seeds in {counted(repeated, 'run')}. "
            "Repeats are not independent and narrow the deviation."
        )
    if seeds and all(sample.tally.runs == 1 for sample in contest.samples.values()):
        yield "There is one run on each instance, so the spread between seeds is unknown."


def _provenance(contest: Contest) -> Iterator[str]:
    if len(versions := sorted({trial.version for trial in _own_trials(contest) if trial.version})) > 1:
        yield f"The runs come from different versions of the solvers: {listing(versions)}."
    if not contest.convention.published:
        yield (
            "These instances have no published value under these rules. Gaps are to the team's best solution."
        )
