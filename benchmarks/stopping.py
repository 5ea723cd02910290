"""What `auto` loses when it is stopped halfway, against a run that was given half the time.

    python -m benchmarks.stopping FILE... [--seconds S] [--seeds N]

The files must be instances that the catalogue knows.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import mean

from solvers import Problem, Result, load_problem, solve


def stopped_halfway(problem: Problem, seconds: float, seed: int) -> Result:
    elapsed = 0.0

    def note(result: Result) -> None:
        nonlocal elapsed
        elapsed = result.seconds

    return solve(
        problem, seconds=2 * seconds, seed=seed, on_progress=note, should_stop=lambda: elapsed >= seconds
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    rows = []
    print(f"{'':16}{'seed':>5}{'whole %':>9}{'stopped %':>11}{'answer s':>10}")
    for file in options.files:
        loaded = load_problem(file)
        if loaded.best_known is None:
            parser.error(f"{file} has no best-known value.")
        for seed in range(1, options.seeds + 1):
            whole = solve(loaded.problem, seconds=options.seconds, seed=seed)
            stopped = stopped_halfway(loaded.problem, options.seconds, seed)
            assert whole.solution and stopped.solution
            gaps = [
                100 * (found.cost / loaded.best_known.cost - 1)
                for found in (whole.solution, stopped.solution)
            ]
            rows.append([*gaps, stopped.seconds - options.seconds])
            print(f"{file.stem:16}{seed:5}{gaps[0]:9.3f}{gaps[1]:11.3f}{rows[-1][2]:10.2f}", flush=True)
    wholes, stops, answers = zip(*rows, strict=True)
    print(f"{'Mean; slowest':21}{mean(wholes):9.3f}{mean(stops):11.3f}{max(answers):10.2f}")


if __name__ == "__main__":
    main()
