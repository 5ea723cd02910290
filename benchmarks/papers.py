"""Each paper's tables: `published`, `tuned` and the control `sisr`, at equal CPU time.

python -m benchmarks.papers FOLDER --results FILE
"""

from __future__ import annotations

import argparse
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from solvers.benchmarking.library import (
    Benchmark,
    BestKnown,
    Gap,
    Paper,
    find_benchmark,
    papers,
    published_results,
)
from solvers.benchmarking.runner import append_outcome, read_outcomes, run_trials
from solvers.benchmarking.selection import select
from solvers.benchmarking.table import markdown
from solvers.benchmarking.trials import BenchmarkTrial, Outcome
from solvers.model.rules import Objective
from solvers.runtime.registry import CONTROL, get_algorithm
from solvers.search.state import MAX_CUSTOMERS

CUSTOMERS_A_SECOND, CITIES_A_SECOND = 50, 500
SHORTEST, LONGEST = 1.0, 10.0  # seconds

Runs = list[tuple[BestKnown, Outcome]]


@dataclass(frozen=True)
class Row:
    """Instances of one paper's table that share a mean."""

    paper: Paper
    title: str
    benchmarks: list[Benchmark]

    @property
    def labels(self) -> list[str]:
        own = [f"{self.paper.algorithm}:{preset}" for preset in ("published", "tuned")]
        return [*own, CONTROL] if self.benchmarks[0].customers <= MAX_CUSTOMERS else own


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--results", type=Path, required=True, help="keeps each run, to resume from")
    parser.add_argument("--algorithms", nargs="+", choices=sorted({paper.algorithm for paper in papers()}))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every time limit")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()

    outcomes = read_outcomes(args.results)
    lines = [["Instances", "Seconds", "Paper", "published", "tuned", CONTROL, f"tuned against {CONTROL}"]]
    for row in _rows(args.algorithms):
        columns = [list(_trials(row, label, args)) for label in row.labels]
        waiting = [
            trial for same in zip(*columns, strict=True) for trial in same if trial.key not in outcomes
        ]
        for trial, outcome in run_trials(waiting, args.jobs):
            outcomes[trial.key] = outcome
            append_outcome(args.results, outcome)
        runs = [[(t.best_known, outcomes[t.key]) for t in column if t.best_known] for column in columns]
        limits = [trial.seconds or 0 for trial in columns[0]]
        seconds = " to ".join(dict.fromkeys(f"{limit:.2g}" for limit in (min(limits), max(limits))))
        ours = (
            [*map(_summary, runs), _contest(*runs[1:])] if len(runs) == 3 else [*map(_summary, runs), "", ""]
        )
        lines.append([row.title, seconds, _printed(row), *ours])
    print(markdown(lines))


def _rows(algorithms: list[str] | None) -> Iterator[Row]:
    for paper in papers():
        groups = defaultdict(list)
        for name in paper.instances if paper.algorithm in (algorithms or [paper.algorithm]) else ():
            benchmark = find_benchmark(f"{paper.set}/{name}")
            groups[_group(paper, benchmark)].append(benchmark)
        for group, members in groups.items():
            yield Row(paper, f"{paper.algorithm}: {group} ({len(members)}), by {paper.objective}", members)


def _group(paper: Paper, benchmark: Benchmark) -> str:
    if paper.set == "tsplib":
        size = benchmark.customers
        return "under 1,000" if size < 999 else "to 3,000" if size <= MAX_CUSTOMERS else "larger"
    if paper.set == "solomon":
        return benchmark.name[:-2]
    if paper.algorithm == "haco-rank" and paper.objective is Objective.VEHICLES:
        return "small"
    return benchmark.name if benchmark.name.startswith("F") else re.sub(r"\d", "", benchmark.name)


def _reference(benchmark: Benchmark, objective: Objective) -> tuple[BestKnown, bool]:
    """The best-known value to measure from, and whether it was published for this objective."""
    assert benchmark.file_rules
    known = benchmark.conventions(benchmark.file_rules)
    if own := [best for best in known if best.rules.objective is objective]:
        return own[0], True
    return replace(known[0], rules=replace(known[0].rules, objective=objective), source=""), False


def _trials(row: Row, label: str, args: argparse.Namespace) -> Iterator[BenchmarkTrial]:
    name, _, preset = label.partition(":")
    pace = CITIES_A_SECOND if row.paper.set == "tsplib" else CUSTOMERS_A_SECOND
    for benchmark, path in select(args.folder, [], [], [b.key for b in row.benchmarks]).items():
        best_known, is_own = _reference(benchmark, row.paper.objective)
        for seed in range(1, args.seeds + 1):
            yield BenchmarkTrial(
                instance=benchmark.name,
                path=path,
                best_known=best_known,
                label=label,
                algorithm=name,
                parameters=get_algorithm(name).configure(preset or None).model_dump(mode="json"),
                seed=seed,
                seconds=args.scale * min(max(benchmark.customers / pace, SHORTEST), LONGEST),
                iterations=None,
                cpu_time=True,
                stop_at_best=is_own,
            )


def _printed(row: Row) -> str:
    """The paper's own mean gap, without its flagged values and class means."""
    members, gaps = {benchmark.name: benchmark for benchmark in row.benchmarks}, []
    for result in published_results():
        same_table = (result.algorithm, result.objective) == (row.paper.algorithm, row.paper.objective)
        if same_table and result.name in members and not (result.flagged or result.is_class_mean):
            best = _reference(members[result.name], result.objective)[0]
            gaps.append(best.gap(int(result.vehicles or 0), result.distance))
    return _mean_gap(gaps, len(members))


def _summary(runs: Runs) -> str:
    solved = [(best, outcome) for best, outcome in runs if outcome.feasible]
    text = _mean_gap([gap for best, outcome in solved if (gap := outcome.gap(best))], len(runs))
    if runs[0][0].set == "solomon" and solved:
        vehicles = fmean(outcome.vehicles or 0 for _, outcome in solved)
        text += f"; {vehicles:.2f} / {fmean(outcome.distance or 0 for _, outcome in solved):.2f}"
    return text if len(solved) == len(runs) else f"{text}; {len(runs) - len(solved)} unsolved"


def _mean_gap(gaps: list[Gap], out_of: int) -> str:
    """The mean gap as text. Results with another fleet size than the best known count as extra vehicles."""
    percents = [gap.percent for gap in gaps if gap.percent is not None]
    text = f"{fmean(percents):.3f}%" if percents else "–"
    text += f" on {len(percents)}" if 0 < len(percents) < out_of else ""
    extra = sum(gap.extra_vehicles for gap in gaps)
    return f"{text}, {extra:+} vehicles" if extra else text


def _contest(ours: Runs, theirs: Runs) -> str:
    def rank(best: BestKnown, outcome: Outcome) -> tuple[bool, int, float]:
        gap = outcome.gap(best)
        # A run that was stopped at the best-known value might have gone further.
        stopped = gap and gap.is_hit and best.source
        distance = 0.0 if stopped else round(outcome.distance or 0, 2)
        return gap is None, gap.extra_vehicles if gap else 0, distance

    pairs = [(rank(*one), rank(*two)) for one, two in zip(ours, theirs, strict=True)]
    better, worse = sum(one < two for one, two in pairs), sum(one > two for one, two in pairs)
    return f"{better} better, {len(pairs) - better - worse} equal, {worse} worse"


if __name__ == "__main__":
    main()
