"""What a reviewer would want to be told before trusting a comparison."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from solvers.benchmarking import FULL_CORE, core_share
from solvers.model import amount, counted, listing
from vrpweb.reports.analysis.comparison import Comparison
from vrpweb.reports.analysis.samples import Tally
from vrpweb.reports.analysis.snapshot import Outcome, RunSummary
from vrpweb.reports.analysis.wording import budget, too_few

UNEQUAL_SHARES = 1.25  # one entrant's share of a core over another's


def inequalities(comparison: Comparison) -> list[str]:
    """Ways in which the entrants had unequal means."""
    return list(_inequalities(comparison))


def caveats(comparison: Comparison) -> list[str]:
    """The warnings that leave the verdict standing."""
    checks = (_coverage, _faults, _overruns, _crowding, _repeats, _provenance, _power)
    return [caveat for check in checks for caveat in check(comparison)]


def _own_runs(comparison: Comparison) -> list[RunSummary]:
    return [run for run in comparison.runs if not comparison.snapshot.entrants[run.entrant].uploaded]


def _inequalities(comparison: Comparison) -> Iterator[str]:
    own = _own_runs(comparison)
    budgets: dict[int, set[tuple[float | None, int | None]]] = {}
    algorithms: dict[int, set[str]] = {}
    for run in own:
        budgets.setdefault(run.instance, set()).add((run.time_limit, run.iteration_limit))
        if run.iteration_limit:
            algorithms.setdefault(run.instance, set()).add(
                comparison.snapshot.entrants[run.entrant].algorithm
            )
    if uneven := sorted(instance for instance, seen in budgets.items() if len(seen) > 1):
        example = listing(sorted(budget(*limits) for limits in budgets[uneven[0]]))
        where = counted(len(uneven), "instance")
        yield f"Unequal budgets on {where}: {comparison.name(uneven[0])} had {example}."
    if any(len(seen) > 1 for seen in algorithms.values()):
        yield "Unequal budgets: an iteration is a different amount of work in each algorithm."
    if len(threads := sorted({run.threads for run in own})) > 1:
        widest = sorted({comparison.label(run.entrant) for run in own if run.threads == threads[-1]})
        yield f"Unequal threads: runs of {listing(widest)} had {threads[-1]}, and other runs {threads[0]}."
    if ahead := sorted({comparison.label(run.entrant) for run in own if run.continued}):
        yield f"A head start: the runs of {listing(ahead)} went on from routes that were found before."
    if len(cpus := sorted({run.cpu for run in own if run.cpu})) > 1:
        yield f"Unequal hardware: the runs were made on {listing(cpus)}."
    shares = {e: fmean(found) for e in comparison.entrants if (found := _core_shares(own, e))}
    if shares and max(shares.values()) > UNEQUAL_SHARES * min(shares.values()):
        most, least = (pick(shares, key=shares.__getitem__) for pick in (max, min))
        yield (
            f"Unequal processor time: {comparison.label(most)} had {shares[most]:.0%} of a core, "
            f"and {comparison.label(least)} {shares[least]:.0%}."
        )
    uploaded = [comparison.label(e) for e in comparison.entrants if comparison.snapshot.entrants[e].uploaded]
    if uploaded and len(comparison.entrants) > 1:
        yield f"Unknown budget and hardware: the solutions of {listing(uploaded)} were uploaded."


def _core_shares(runs: list[RunSummary], entrant: int | None = None) -> list[float]:
    """The share of a core that each run had for each of its threads."""
    own = [run for run in runs if entrant in (None, run.entrant)]
    shares = [(core_share(t.cpu_seconds, t.seconds, t.time_limit), t.threads) for t in own]
    return [share / threads for share, threads in shares if share is not None]


def _crowding(comparison: Comparison) -> Iterator[str]:
    if short := [share for share in _core_shares(_own_runs(comparison)) if share < FULL_CORE]:
        yield (
            f"Less than a full core in {counted(len(short), 'run')}, down to {min(short):.0%}. They did less "
            "than their time limit suggests: run fewer at once, on a machine that does nothing else."
        )


def _overruns(comparison: Comparison) -> Iterator[str]:
    for entrant in comparison.entrants:
        if late := [run for run in comparison.runs if run.overran and run.entrant == entrant]:
            worst = max(late, key=lambda run: (run.seconds or 0) / (run.time_limit or 1))
            yield (
                f"{comparison.label(entrant)} overran its time limit in {counted(len(late), 'run')}, "
                f"at worst taking {worst.seconds:,.1f} s for {amount(worst.time_limit or 0)} s. "
                "Only what it had found by the limit counts."
            )


def _power(comparison: Comparison) -> Iterator[str]:
    if comparison.shared and (warning := too_few(len(comparison.shared), len(comparison.entrants))):
        yield warning


def _coverage(comparison: Comparison) -> Iterator[str]:
    total = len(comparison.instances)
    ran = {entrant: len(comparison.of(entrant, comparison.instances)) for entrant in comparison.entrants}
    if short := [f"{comparison.label(e)} ran {count:,}" for e, count in ran.items() if count < total]:
        yield (
            f"Unequal coverage: of {counted(total, 'instance')}, {listing(short)}. "
            f"Mean ranks are over the {len(comparison.shared):,} that all ran."
        )
    if uneven := [
        s for s in comparison.instances if len({x.tally.runs for x in comparison.on(s).values()}) > 1
    ]:
        yield (
            f"Unequal numbers of runs on {listing([comparison.name(s) for s in uneven], 4)}. "
            "The best of more runs tends to be better, so compare means."
        )


def _faults(comparison: Comparison) -> Iterator[str]:
    tally = Tally.total(comparison.samples.values())
    if tally.faults:
        yield (
            f"Of {counted(tally.runs, 'run')}: {tally.faults}. They rank last on their instance, "
            "and their algorithm has no mean gap there."
        )


def _repeats(comparison: Comparison) -> Iterator[str]:
    seeds = [(t.instance, t.entrant, t.seed) for t in _own_runs(comparison) if t.outcome is Outcome.FINISHED]
    if repeated := len(seeds) - len(set(seeds)):
        yield (
            f"Repeated seeds in {counted(repeated, 'run')}. "
            "Repeats are not independent and narrow the deviation."
        )
    for entrant in comparison.entrants:
        repeats = any(sample.tally.runs > 1 for sample in comparison.of(entrant, comparison.instances))
        if repeats and not comparison.snapshot.entrants[entrant].uses_seed:
            yield f"{comparison.label(entrant)} ignores the seed: its runs differ only by timing."
    if seeds and all(sample.tally.runs == 1 for sample in comparison.samples.values()):
        yield "There is one run on each instance, so the spread between seeds is unknown."


def _provenance(comparison: Comparison) -> Iterator[str]:
    if len(versions := sorted({run.version for run in _own_runs(comparison) if run.version})) > 1:
        yield f"The runs come from different versions of the solvers: {listing(versions)}."
    own_versions = defaultdict(set)
    for run in filter(lambda run: run.algorithm_version, comparison.runs):
        own_versions[run.entrant].add(run.algorithm_version)
    for entrant, found in own_versions.items():
        if len(found) > 1:
            yield f"{comparison.label(entrant)} ran in different versions: {listing(sorted(found))}."
    if not comparison.convention.published:
        yield (
            "These instances have no published value under these rules. Gaps are to the team's best solution."
        )
