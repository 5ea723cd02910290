"""Long runs on the open sets, keeping what beats the catalogue: python -m benchmarks.open_records FOLDER

Runs count CPU time and do not stop at the best known. Called again with the same results file, it goes on
where it stopped. Better routes go into solvers/benchmarking/library/own_records.json, to be committed.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

from solvers.benchmarking.library import Gap, find_benchmark
from solvers.benchmarking.library.own_records import FILE, OwnRecord, own_records, write_own_records
from solvers.benchmarking.loading import load_problem
from solvers.benchmarking.runner import append_outcome, read_outcomes, run_trials
from solvers.benchmarking.selection import select
from solvers.benchmarking.trials import BenchmarkTrial, Outcome
from solvers.evaluation.verification import verify
from solvers.runtime.registry import get_algorithm

# The smaller open instances are solved to their best-known values within seconds.
INSTANCES = (*(f"O{n}" for n in (4, 5, 2, 6, 7, 8, 3, 1)), *(f"C{n}" for n in (5, 10, 9, 13, 14, 11, 4)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--results", type=Path, required=True, help="keeps each run, to resume from")
    parser.add_argument("--instances", nargs="+", default=INSTANCES)
    parser.add_argument("--objective", choices=["vehicles", "distance"], help="default: each convention")
    parser.add_argument("--algorithms", nargs="+", default=["hbmo-ovrp", "auto"])
    parser.add_argument("--seeds", type=int, default=3, help="run seeds 1 to this")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()

    trials, outcomes = list(_trials(args)), read_outcomes(args.results)
    for trial in trials:
        if trial.key in outcomes:
            keep(trial, outcomes[trial.key])
    for trial, outcome in run_trials([trial for trial in trials if trial.key not in outcomes], args.jobs):
        append_outcome(args.results, outcome)
        verdict = outcome.error or f"{outcome.cost} with {outcome.vehicles}, {outcome.gap(trial.best_known)}"
        kept = ", kept" if keep(trial, outcome) else ""
        print(f"{trial.instance}, {trial.title}, seed {trial.seed}: {verdict}{kept}", flush=True)


def keep(trial: BenchmarkTrial, outcome: Outcome, file: Path = FILE) -> bool:
    """Save the routes if, verified afresh, they beat the published value and those kept. Returns if so."""
    assert trial.best_known
    objective, benchmark = trial.best_known.rules.objective, find_benchmark(trial.instance)
    if not outcome.feasible:
        return False
    solution = verify(load_problem(trial.path, objective=objective).problem, outcome.routes)
    kept = {record.key: record for record in own_records(file)}
    listed = next(record for record in benchmark.records if record.objective is objective)
    rival = kept.get((benchmark.set, benchmark.name, objective)) or listed.published or listed
    gap = Gap.between(objective, solution.vehicles, solution.cost, rival.vehicles, rival.cost)
    if not (solution.feasible and gap.is_record):
        return False
    record = OwnRecord(
        set=benchmark.set,
        name=benchmark.name,
        objective=objective,
        cost=round(solution.cost, 2),
        found_by=f"{trial.title}, seed {trial.seed}, {trial.seconds:g} s",
        routes=tuple(tuple(route) for route in solution.as_lists() if route),
    )
    write_own_records((kept | {record.key: record}).values(), file)
    return True


def _trials(args: argparse.Namespace) -> Iterator[BenchmarkTrial]:
    """The trials, seed by seed, so that a run that is cut short still visits every instance."""
    paths = select(args.folder, [], [], [f"ovrp/{name}" for name in args.instances])
    conventions = []
    for benchmark, path in paths.items():
        for record in benchmark.records:
            best_known = load_problem(path, objective=record.objective).best_known
            if best_known is None or best_known.name != benchmark.name:
                raise SystemExit(f"{path} is not {benchmark.name}.")
            if args.objective in (None, record.objective):
                conventions.append((benchmark.key, path, best_known))
    for seed in range(1, args.seeds + 1):
        for algorithm in map(get_algorithm, args.algorithms):
            for name, path, best_known in conventions:
                yield BenchmarkTrial(
                    instance=name,
                    path=path,
                    best_known=best_known,
                    label=algorithm.name,
                    algorithm=algorithm.name,
                    parameters=algorithm.configure().model_dump(mode="json"),
                    seed=seed,
                    seconds=args.seconds,
                    iterations=None,
                    cpu_time=True,
                    stop_at_best=False,
                )


if __name__ == "__main__":
    main()
