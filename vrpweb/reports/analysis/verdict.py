"""Which entrant is best, by how much, and whether the data supports saying so."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import fmean

from solvers.model import counted
from vrpweb.reports.analysis.comparison import Comparison, PairwiseTest
from vrpweb.reports.analysis.significance import ALPHA, MIN_INSTANCES, instances_needed
from vrpweb.reports.analysis.wording import all_of, p_value, percent


@dataclass(frozen=True)
class Verdict:
    headline: str
    sentences: tuple[str, ...]
    supported: bool = False


def verdict(comparison: Comparison, *, fair: bool) -> Verdict:
    """The verdict. `fair` is false when the conditions were unequal, which no test can make up for."""
    if not any(sample.best for sample in comparison.samples.values()):
        return Verdict("No run finished with a feasible solution.", ("There is nothing to compare.",))
    if len(comparison.entrants) == 1:
        return _alone(comparison)
    if not comparison.shared:
        return Verdict(
            "These runs cannot be ranked.",
            ("No instance was run by every algorithm. Run them on the same instances to compare them.",),
        )
    leader, runner_up = comparison.standing[:2]
    name, instances = comparison.label(leader), counted(len(comparison.shared), "instance")
    level = [e for e in comparison.standing if comparison.mean_ranks[e] == comparison.mean_ranks[leader]]
    pairs = [pair for pair in comparison.pairs if pair.first == leader]
    supported, evidence = _evidence(comparison, pairs)
    sentences = [*_margin(comparison, pairs[0]), *_faults(comparison, (leader, runner_up)), evidence]
    if len({comparison.snapshot.entrants[entrant].algorithm for entrant in comparison.entrants}) == 1:
        sentences += [sentence for e in comparison.entrants for sentence in _against_paper(comparison, e)]
    if len(level) > 1:
        names = all_of([comparison.label(entrant) for entrant in level])
        return Verdict(f"{names} are level on {instances}.", tuple(sentences))
    ranks = f"{comparison.mean_ranks[leader]:.2f} against {comparison.mean_ranks[runner_up]:.2f}"
    sentences.insert(0, f"It has the best mean rank, {ranks} for {comparison.label(runner_up)}.")
    if not fair:
        sentences.append("The conditions were not equal (see below), so the lead may be due to that.")
        return Verdict(f"{name} leads across {instances}, under unequal conditions.", tuple(sentences))
    if supported:
        return Verdict(f"{name} is best across these {instances}.", tuple(sentences), supported=True)
    return Verdict(
        f"{name} leads across {instances}, but the data does not show it is best.", tuple(sentences)
    )


def _alone(comparison: Comparison) -> Verdict:
    (entrant,) = comparison.entrants
    name, tally, reference = (
        comparison.label(entrant),
        comparison.tally(entrant),
        comparison.convention.reference,
    )
    instances = counted(len(comparison.instances), "instance")
    sentences = [f"It reached the {reference} in {tally.hits:,} of {counted(tally.runs, 'run')}."]
    gap = comparison.mean_gap(entrant, comparison.comparable)
    if gap is not None and comparison.comparable == comparison.instances:
        headline = f"{name} has a mean gap of {percent(gap)} to the {reference} on {instances}."
    else:
        headline = f"{name} has a gap in every run on {len(comparison.comparable):,} of {instances}."
        if gap is not None:
            sentences.append(f"On those, its mean gap is {percent(gap)}.")
    sentences += [*_against_paper(comparison, entrant), *_faults(comparison, (entrant,))]
    sentences.append("With one algorithm there is nothing to test.")
    return Verdict(headline, tuple(sentences))


def _against_paper(comparison: Comparison, entrant: int) -> list[str]:
    """A comparison of our best run with the paper's, wherever both have a gap."""
    algorithm = comparison.snapshot.entrants[entrant].algorithm
    pairs = [
        (sample.best_gap, citation.gap)
        for citation in comparison.snapshot.citations
        if citation.algorithm == algorithm and citation.gap is not None and not citation.doubt
        if (sample := comparison.samples.get((citation.instances[0], entrant)))
        and sample.best_gap is not None
    ]
    if not pairs:
        return []
    ours, theirs = (percent(fmean(gaps)) for gaps in zip(*pairs, strict=True))
    whose = (
        "its best runs" if len(comparison.entrants) == 1 else f"the best runs of {comparison.label(entrant)}"
    )
    return [
        f"On the {counted(len(pairs), 'instance')} where both have a gap, {whose} average {ours} "
        f"and its paper's {theirs}."
    ]


def _margin(comparison: Comparison, pair: PairwiseTest) -> list[str]:
    first, second, test = comparison.label(pair.first), comparison.label(pair.second), pair.test
    record = (
        f"Against {second}, {first} wins on {test.wins:,}, "
        f"ties on {test.ties:,} and loses on {test.losses:,}."
    )
    # The two at the top are compared wherever both have gaps, whatever became of the others' runs.
    both = [
        s
        for s in comparison.shared
        if all(comparison.samples[s, e].gap is not None for e in (pair.first, pair.second))
    ]
    ours, theirs = comparison.mean_gap(pair.first, both), comparison.mean_gap(pair.second, both)
    if ours is None or theirs is None:
        return [record]
    scope = (
        ""
        if both == comparison.shared
        else f", on the {counted(len(both), 'instance')} where both always have a gap"
    )
    gaps = (
        f"The mean gap to the {comparison.convention.reference} is {percent(ours)} for {first} "
        f"and {percent(theirs)} for {second}{scope}."
    )
    return [gaps, record]


def _faults(comparison: Comparison, entrants: tuple[int, ...]) -> list[str]:
    tallies = {comparison.label(entrant): comparison.tally(entrant) for entrant in entrants}
    return [f"Of {counted(t.runs, 'run')} by {name}: {t.faults}." for name, t in tallies.items() if t.faults]


def _evidence(comparison: Comparison, pairs: list[PairwiseTest]) -> tuple[bool, str]:
    """The leader is best only if the Friedman test, where it applies, and all its pairwise tests agree."""
    if len(comparison.shared) < MIN_INSTANCES:
        needed = instances_needed(len(comparison.entrants))
        return False, f"That is too little data for a test, which takes at least {needed} instances."
    if all(pair.test.p is None for pair in pairs):
        return (
            False,
            f"That is too little data for a test: they differ on fewer than {MIN_INSTANCES} instances.",
        )
    several = len(comparison.entrants) > 2
    if several and comparison.friedman is None:
        return False, "The instances that all ran are too little data for a Friedman test."
    if comparison.friedman and comparison.friedman.p >= ALPHA:
        return False, f"The differences could be chance (Friedman test, {p_value(comparison.friedman.p)})."
    method = "Wilcoxon test with Holm's correction" if several else "Wilcoxon test"
    beaten = [pair for pair in pairs if pair.better == pair.first]
    if len(beaten) == len(pairs):
        weakest = p_value(max(pair.adjusted_p or 0 for pair in pairs))
        over = " over every other algorithm" if several else ""
        return (
            True,
            f"The lead{over} is significant at the 5% level ({method}, {'largest ' * several}{weakest}).",
        )
    doubtful = [
        f"{comparison.label(d.second)} "
        f"({'too few differences' if d.adjusted_p is None else p_value(d.adjusted_p)})"
        for d in pairs
        if d not in beaten
    ]
    shown = (
        f"is significantly better than {all_of([comparison.label(d.second) for d in beaten])}, but "
        * bool(beaten)
    )
    leader = comparison.label(pairs[0].first)
    return False, f"By the {method}, {leader} {shown}is not shown to be better than {all_of(doubtful)}."
