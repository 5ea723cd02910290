"""Which entrant is best, by how much, and whether the data supports saying so."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import fmean

from solvers.model import counted
from vrpweb.reports.analysis.contest import Contest, Duel
from vrpweb.reports.analysis.significance import ALPHA, MIN_INSTANCES, instances_needed
from vrpweb.reports.analysis.wording import all_of, p_value, percent


@dataclass(frozen=True)
class Verdict:
    headline: str
    sentences: tuple[str, ...]
    supported: bool = False


def verdict(contest: Contest, *, fair: bool) -> Verdict:
    """`fair` is false when the entrants had unequal means, which no test can make up for."""
    if not any(sample.best for sample in contest.samples.values()):
        return Verdict("No run finished with a feasible solution.", ("There is nothing to compare.",))
    if len(contest.entrants) == 1:
        return _alone(contest)
    if not contest.shared:
        return Verdict(
            "These runs cannot be ranked.",
            ("No instance was run by every algorithm. Run them on the same instances to compare them.",),
        )
    leader, runner_up = contest.standing[:2]
    name, instances = contest.label(leader), counted(len(contest.shared), "instance")
    level = [e for e in contest.standing if contest.mean_ranks[e] == contest.mean_ranks[leader]]
    duels = [duel for duel in contest.duels if duel.first == leader]
    supported, evidence = _evidence(contest, duels)
    sentences = [*_margin(contest, duels[0]), *_faults(contest, (leader, runner_up)), evidence]
    if len({contest.snapshot.entrants[entrant].algorithm for entrant in contest.entrants}) == 1:
        sentences += [sentence for e in contest.entrants for sentence in _against_paper(contest, e)]
    if len(level) > 1:
        names = all_of([contest.label(entrant) for entrant in level])
        return Verdict(f"{names} are level on {instances}.", tuple(sentences))
    ranks = f"{contest.mean_ranks[leader]:.2f} against {contest.mean_ranks[runner_up]:.2f}"
    sentences.insert(0, f"It has the best mean rank, {ranks} for {contest.label(runner_up)}.")
    if not fair:
        sentences.append("The conditions were not equal (see below), so the lead may be due to that.")
        return Verdict(f"{name} leads across {instances}, under unequal conditions.", tuple(sentences))
    if supported:
        return Verdict(f"{name} is best across these {instances}.", tuple(sentences), supported=True)
    return Verdict(
        f"{name} leads across {instances}, but the data does not show it is best.", tuple(sentences)
    )


def _alone(contest: Contest) -> Verdict:
    (entrant,) = contest.entrants
    name, tally, reference = contest.label(entrant), contest.tally(entrant), contest.convention.reference
    instances = counted(len(contest.subjects), "instance")
    sentences = [f"It reached the {reference} in {tally.hits:,} of {counted(tally.runs, 'run')}."]
    gap = contest.mean_gap(entrant, contest.comparable)
    if gap is not None and contest.comparable == contest.subjects:
        headline = f"{name} has a mean gap of {percent(gap)} to the {reference} on {instances}."
    else:
        headline = f"{name} has a gap in every run on {len(contest.comparable):,} of {instances}."
        if gap is not None:
            sentences.append(f"On those, its mean gap is {percent(gap)}.")
    sentences += [*_against_paper(contest, entrant), *_faults(contest, (entrant,))]
    sentences.append("With one algorithm there is nothing to test.")
    return Verdict(headline, tuple(sentences))


def _against_paper(contest: Contest, entrant: int) -> list[str]:
    """Best run against best run, wherever both have a gap."""
    algorithm = contest.snapshot.entrants[entrant].algorithm
    pairs = [
        (sample.best_gap, citation.gap)
        for citation in contest.snapshot.citations
        if citation.algorithm == algorithm and citation.gap is not None and not citation.doubt
        if (sample := contest.samples.get((citation.subjects[0], entrant))) and sample.best_gap is not None
    ]
    if not pairs:
        return []
    ours, theirs = (percent(fmean(gaps)) for gaps in zip(*pairs, strict=True))
    whose = "its best runs" if len(contest.entrants) == 1 else f"the best runs of {contest.label(entrant)}"
    return [
        f"On the {counted(len(pairs), 'instance')} where both have a gap, {whose} average {ours} "
        f"and its paper's {theirs}."
    ]


def _margin(contest: Contest, duel: Duel) -> list[str]:
    first, second, test = contest.label(duel.first), contest.label(duel.second), duel.test
    record = (
        f"Against {second}, {first} wins on {test.wins:,}, "
        f"ties on {test.ties:,} and loses on {test.losses:,}."
    )
    # The two at the top are compared wherever both have gaps, whatever became of the others' runs.
    both = [
        s
        for s in contest.shared
        if all(contest.samples[s, e].gap is not None for e in (duel.first, duel.second))
    ]
    ours, theirs = contest.mean_gap(duel.first, both), contest.mean_gap(duel.second, both)
    if ours is None or theirs is None:
        return [record]
    scope = (
        ""
        if both == contest.shared
        else f", on the {counted(len(both), 'instance')} where both always have a gap"
    )
    gaps = (
        f"The mean gap to the {contest.convention.reference} is {percent(ours)} for {first} "
        f"and {percent(theirs)} for {second}{scope}."
    )
    return [gaps, record]


def _faults(contest: Contest, entrants: tuple[int, ...]) -> list[str]:
    tallies = {contest.label(entrant): contest.tally(entrant) for entrant in entrants}
    return [f"Of {counted(t.runs, 'run')} by {name}: {t.faults}." for name, t in tallies.items() if t.faults]


def _evidence(contest: Contest, duels: list[Duel]) -> tuple[bool, str]:
    """The leader is best only if the Friedman test, where it applies, and each of its own duels agree."""
    if len(contest.shared) < MIN_INSTANCES:
        needed = instances_needed(len(contest.entrants))
        return False, f"That is too little data for a test, which takes at least {needed} instances."
    if all(duel.test.p is None for duel in duels):
        return (
            False,
            f"That is too little data for a test: they differ on fewer than {MIN_INSTANCES} instances.",
        )
    several = len(contest.entrants) > 2
    if several and contest.friedman is None:
        return False, "The instances that all ran are too little data for a Friedman test."
    if contest.friedman and contest.friedman.p >= ALPHA:
        return False, f"The differences could be chance (Friedman test, {p_value(contest.friedman.p)})."
    method = "Wilcoxon test with Holm's correction" if several else "Wilcoxon test"
    beaten = [duel for duel in duels if duel.better == duel.first]
    if len(beaten) == len(duels):
        weakest = p_value(max(duel.adjusted_p or 0 for duel in duels))
        over = " over every other algorithm" if several else ""
        return (
            True,
            f"The lead{over} is significant at the 5% level ({method}, {'largest ' * several}{weakest}).",
        )
    doubtful = [
        f"{contest.label(d.second)} "
        f"({'too few differences' if d.adjusted_p is None else p_value(d.adjusted_p)})"
        for d in duels
        if d not in beaten
    ]
    shown = f"is significantly better than {all_of([contest.label(d.second) for d in beaten])}, but " * bool(
        beaten
    )
    leader = contest.label(duels[0].first)
    return False, f"By the {method}, {leader} {shown}is not shown to be better than {all_of(doubtful)}."
