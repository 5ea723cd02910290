"""The table for VROOM problems.

They have no best-known value, so algorithms are compared with each other and with any recorded answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median

from solvers.benchmarking.loading import load_problem, read_file
from solvers.benchmarking.table import markdown
from solvers.benchmarking.trials import BenchmarkTrial, Outcome, Score
from solvers.evaluation.verification import verify
from solvers.io import read_routes
from solvers.model.wording import amount

_RECORDED = "recorded answer"
_LEGEND = (
    "Means over the feasible runs. Against: the day's first row, which is NAME.vroom.json if that is there. "
    "Costs are compared only where priority and stops served tie."
)


def describe_outcome(outcome: Outcome) -> str:
    if not outcome.feasible:
        return "none found"
    return f"priority {amount(outcome.priority or 0)}, {outcome.served} served, cost {outcome.cost:,.2f}"


def day_table(results: Sequence[tuple[BenchmarkTrial, Outcome]]) -> str:
    days: dict[Path, dict[str, list[Score | None]]] = {}
    for trial, outcome in results:
        if trial.path not in days:
            days[trial.path] = _recorded(trial.path)
        score = Score(outcome.priority or 0, outcome.served or 0, outcome.cost or 0)
        days[trial.path].setdefault(trial.title, []).append(score if outcome.feasible else None)
    rows = [["Day", "Algorithm", "Feasible", "Priority", "Served", "Cost", "Median cost", "Against"]]
    for path, columns in days.items():
        first = None
        for label, runs in columns.items():
            scores = [score for score in runs if score]
            rows.append([path.stem, label, f"{len(scores)}/{len(runs)}"])
            means = [fmean(part) for part in zip(*scores, strict=True)]
            if not means:
                rows[-1] += [""] * 5
                continue
            rows[-1] += [*(amount(round(mean, 2)) for mean in means[:2]), f"{means[2]:,.2f}"]
            rows[-1].append(f"{median(score.cost for score in scores):,.2f}")
            rows[-1].append(_against(means, first) if first else "")
            first = first or means
    return f"{markdown(rows)}\n\n{_LEGEND}"


def _recorded(path: Path) -> dict[str, list[Score | None]]:
    answer = path.with_suffix(".vroom.json")
    if not answer.is_file():
        return {}
    problem = load_problem(path).problem
    solution = verify(problem, read_routes(read_file(answer), answer.name, problem))
    return {_RECORDED: [Score.of(problem, solution) if solution.feasible else None]}


def _against(means: list[float], first: list[float]) -> str:
    for name, own, other in zip(("priority", "served"), means, first, strict=False):
        if own != other:
            return f"{round(own - other, 2):+g} {name}"
    return f"{100 * (means[2] / first[2] - 1):+.2f}% cost" if first[2] else "–"
