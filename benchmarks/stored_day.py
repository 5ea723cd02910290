"""The room that a day takes, and drivers' polls with many plans under way: python -m benchmarks.stored_day

A generated day gets matrices of distances and times. Each re-plan cancels an order, so its matrices differ.
"""

from __future__ import annotations

import argparse
import time
from dataclasses import replace
from statistics import median

import numpy as np
from django.db import connection

from benchmarks.late_orders import generated_day, solved
from benchmarks.server import Server, server
from solvers import Metric, Problem
from vrpweb.instances.services import store_problem
from vrpweb.plans import replans
from vrpweb.plans.changes import OfOrder
from vrpweb.plans.models import Plan
from vrpweb.plans.versions import plan_from
from vrpweb.runs.models import ACTIVE
from vrpweb.runs.services import record_solution

_MEGABYTES = """
    SELECT sum(pg_total_relation_size(relid)) / 1e6 FROM pg_stat_user_tables
    WHERE relname ~ '^(instances|plans|runs)_'
"""


def with_matrices(problem: Problem, seed: int) -> Problem:
    """A little shorter than the straight lines, so that the same routes are still on time."""
    points = problem.coords
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    distances, times = straight * np.random.default_rng(seed).uniform(0.95, 1, (2, *straight.shape))
    return replace(problem, metric=Metric.MATRIX, matrix=distances, durations=times / problem.rules.speed)


def megabytes() -> float:
    with connection.cursor() as cursor:
        cursor.execute(_MEGABYTES)
        return float(cursor.fetchone()[0])


def replan(site: Server, plan: Plan, cancelled: str) -> None:
    draft = replans.draft_of(plan, site.user)
    replans.add_changes(draft, [OfOrder(op="cancel", id=cancelled)])
    started = replans.start(draft, seconds=1)
    while started.steady_run.status in ACTIVE:
        time.sleep(0.5)
        started.steady_run.refresh_from_db()
    replans.accept(started, site.user, "steady")


def poll_milliseconds(site: Server, plans: list[Plan]) -> float:
    links, times = [f"/drive/{plan.links.first().secret}/" for plan in plans], []
    for link in links * 12:
        start = time.perf_counter()
        site.get(link)
        times.append(1000 * (time.perf_counter() - start))
    return median(times[len(times) // 2 :])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=1000)
    problem = generated_day("fleet", parser.parse_args().stops, seed=1)
    routes, plans = solved(problem, 3).as_lists(), []
    with server() as site:
        empty = megabytes()
        for seed in range(12):
            instance = store_problem(site.team, site.user, with_matrices(problem, seed), name=f"Day {seed}")
            uploaded = megabytes()
            plans.append(plan_from(record_solution(site.user, instance, routes, algorithm="auto"), site.user))
            if seed == 0:
                for stop in range(1, 6):
                    replan(site, plans[0], problem.ids[stop])
                print(
                    f"Uploaded: {uploaded - empty:.1f} MB. With five re-plans: {megabytes() - empty:.1f} MB"
                )
        for count in (4, 5, 12):
            print(f"A poll with {count} plans: {poll_milliseconds(site, plans[:count]):.0f} ms", flush=True)


if __name__ == "__main__":
    main()
