"""What a reviewer would want to be told before trusting a comparison."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from solvers.benchmarking import FULL_CORE, core_share
from solvers.model import amount, counted, listing
from vrpweb.reports.analysis.contest import Contest
from vrpweb.reports.analysis.samples import Tally
from vrpweb.reports.analysis.snapshot import Outcome, Trial
from vrpweb.reports.analysis.wording import budget, too_few

UNEQUAL_SHARES = 1.25  # one entrant's share of a core over another's


def inequalities(contest: Contest) -> list[str]:
    """Ways in which the entrants had unequal means."""
    return list(_inequalities(contest))


def caveats(contest: Contest) -> list[str]:
    """Everything else."""
    checks = (_coverage, _faults, _overruns, _crowding, _repeats, _provenance, _power)
    return [caveat for check in checks for caveat in check(contest)]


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
    if len(threads := sorted({trial.threads for trial in own})) > 1:
        widest = sorted({contest.label(trial.entrant) for trial in own if trial.threads == threads[-1]})
        yield f"Unequal threads: runs of {listing(widest)} had {threads[-1]}, and other runs {threads[0]}."
    if ahead := sorted({contest.label(trial.entrant) for trial in own if trial.continued}):
        yield f"A head start: the runs of {listing(ahead)} went on from routes that were found before."
    if len(cpus := sorted({trial.cpu for trial in own if trial.cpu})) > 1:
        yield f"Unequal hardware: the runs were made on {listing(cpus)}."
    shares = {e: fmean(found) for e in contest.entrants if (found := _core_shares(own, e))}
    if shares and max(shares.values()) > UNEQUAL_SHARES * min(shares.values()):
        most, least = (pick(shares, key=shares.__getitem__) for pick in (max, min))
        yield (
            f"Unequal processor time: {contest.label(most)} had {shares[most]:.0%} of a core, "
            f"and {contest.label(least)} {shares[least]:.0%}."
        )
    uploaded = [contest.label(e) for e in contest.entrants if contest.snapshot.entrants[e].uploaded]
    if uploaded and len(contest.entrants) > 1:
        yield f"Unknown budget and hardware: the solutions of {listing(uploaded)} were uploaded."


def _core_shares(trials: list[Trial], entrant: int | None = None) -> list[float]:
    """For each thread."""
    own = [trial for trial in trials if entrant in (None, trial.entrant)]
    shares = [(core_share(t.cpu_seconds, t.seconds, t.time_limit), t.threads) for t in own]
    return [share / threads for share, threads in shares if share is not None]


def _crowding(contest: Contest) -> Iterator[str]:
    if short := [share for share in _core_shares(_own_trials(contest)) if share < FULL_CORE]:
        yield (
            f"Less than a full core in {counted(len(short), 'run')}, down to {min(short):.0%}. They did less "
            "than their time limit suggests: run fewer at once, on a machine that does nothing else."
        )


def _overruns(contest: Contest) -> Iterator[str]:
    for entrant in contest.entrants:
        if late := [trial for trial in contest.trials if trial.overran and trial.entrant == entrant]:
            worst = max(late, key=lambda trial: (trial.seconds or 0) / (trial.time_limit or 1))
            yield (
                f"{contest.label(entrant)} overran its time limit in {counted(len(late), 'run')}, at worst "
                f"taking {worst.seconds:,.1f} s for {amount(worst.time_limit or 0)} s. "
                "Only what it had found by the limit counts."
            )


def _power(contest: Contest) -> Iterator[str]:
    if contest.shared and (warning := too_few(len(contest.shared), len(contest.entrants))):
        yield warning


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
    for entrant in contest.entrants:
        repeats = any(sample.tally.runs > 1 for sample in contest.of(entrant, contest.subjects))
        if repeats and not contest.snapshot.entrants[entrant].uses_seed:
            yield f"{contest.label(entrant)} ignores the seed: its runs differ only by timing."
    if seeds and all(sample.tally.runs == 1 for sample in contest.samples.values()):
        yield "There is one run on each instance, so the spread between seeds is unknown."


def _provenance(contest: Contest) -> Iterator[str]:
    if len(versions := sorted({trial.version for trial in _own_trials(contest) if trial.version})) > 1:
        yield f"The runs come from different versions of the solvers: {listing(versions)}."
    own_versions = defaultdict(set)
    for trial in filter(lambda trial: trial.algorithm_version, contest.trials):
        own_versions[trial.entrant].add(trial.algorithm_version)
    for entrant, found in own_versions.items():
        if len(found) > 1:
            yield f"{contest.label(entrant)} ran in different versions: {listing(sorted(found))}."
    if not contest.convention.published:
        yield (
            "These instances have no published value under these rules. Gaps are to the team's best solution."
        )
