"""How close a long queue of short runs comes to the ideal time: python -m benchmarks.throughput"""

from __future__ import annotations

import argparse
from statistics import median

from django.utils import timezone

from benchmarks.server import server, wait_until_solved


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--instance", default="O1")
    options = parser.parse_args()
    with server() as site:
        slots = site.warm_up(options.instance)
        began = timezone.now()
        runs = site.start(options.instance, options.runs, options.seconds)
        wait_until_solved(runs)
        rows = list(runs.values_list("started_at", "finished_at", "seconds", "attempts", named=True))
    took = (max(row.finished_at for row in rows) - began).total_seconds()
    ideal = options.runs * options.seconds / slots
    held = [(row.finished_at - row.started_at).total_seconds() - row.seconds for row in rows]
    print(f"{options.runs:,} runs of {options.seconds:g} s on {slots} slots: {took:.1f} s")
    print(f"Ideal: {ideal:.1f} s. Over it by {took / ideal - 1:.1%}")
    print(f"Queuing them until the first started: {(rows[0].started_at - began).total_seconds():.2f} s")
    print(f"Loading and saving a run, median: {1000 * median(held):.0f} ms")
    print(f"Worst overrun of the time limit: {max(row.seconds for row in rows) - options.seconds:.3f} s")
    print(f"Runs that needed a second attempt: {sum(row.attempts > 1 for row in rows)}")


if __name__ == "__main__":
    main()
