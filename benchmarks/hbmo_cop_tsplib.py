"""hbmo-cop on its paper's TSPLIB instances: python -m benchmarks.hbmo_cop_tsplib FOLDER

Each gets one seed and a hundredth of the paper's time, between 5 and 120 seconds.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from solvers.benchmarking.library import find_benchmark, published_results
from solvers.benchmarking.loading import load_problem
from solvers.benchmarking.runner import append_outcome, read_outcomes, run_trials, usable_cores
from solvers.benchmarking.selection import select
from solvers.benchmarking.table import gap_table
from solvers.benchmarking.trials import BenchmarkTrial
from solvers.runtime.registry import get_algorithm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--results", type=Path, required=True, help="keeps each run, to resume from")
    parser.add_argument("--max-cities", type=int, default=100_000)
    args = parser.parse_args()

    seconds = {
        result.name: min(max(result.seconds / 100, 5), 120)
        for result in published_results()
        if result.set == "tsplib"
        and result.seconds
        and find_benchmark(result.name).customers < args.max_cities
    }
    trials = [
        _trial(name, path, seconds[name]) for name, path in select(args.folder, [], [], list(seconds)).items()
    ]
    outcomes = read_outcomes(args.results)
    for trial, outcome in run_trials([t for t in trials if t.key not in outcomes], usable_cores()):
        outcomes[trial.key] = outcome
        append_outcome(args.results, outcome)
    print(gap_table([(trial, outcomes[trial.key]) for trial in trials]))


def _trial(name: str, path: Path, seconds: float) -> BenchmarkTrial:
    best_known = load_problem(path).best_known
    if best_known is None:
        raise SystemExit(f"{path} is not {name}.")
    return BenchmarkTrial(
        instance=name,
        path=path,
        best_known=best_known,
        label="hbmo-cop",
        algorithm="hbmo-cop",
        parameters=get_algorithm("hbmo-cop").configure().model_dump(mode="json"),
        seed=1,
        seconds=seconds,
        iterations=None,
        cpu_time=False,
        stop_at_best=True,
    )


if __name__ == "__main__":
    main()
