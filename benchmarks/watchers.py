"""How much people watching live runs slow the solvers: python -m benchmarks.watchers

Every slot solves the same instance and seed, in turn unwatched and watched. A watcher asks for what the
run page asks for, as often as it does. The watchers run on this machine too, and that counts against it.
"""

from __future__ import annotations

import argparse
import json
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from django.urls import reverse

from benchmarks.server import Server, server, wait_until_solved
from vrpweb.runs.models import Run

FIRST_WAIT = 0.6  # as in static/js/run.js


def watch(site: Server, run: Run, delay: float) -> int:
    """Open the page and follow it to the end. Returns the number of requests."""
    time.sleep(delay)
    routes = reverse("runs:routesheets:routes", args=[run.pk])
    opening = (run.get_absolute_url(), reverse("runs:routesheets:points", args=[run.instance_id]), routes)
    for path in opening:
        site.get(path)
    requests, seen, wait = len(opening), "", FIRST_WAIT
    while True:
        time.sleep(wait)
        news = json.loads(site.get(f"{reverse('runs:live', args=[run.pk])}?seen={seen}"))
        requests += 1
        if not news["active"]:
            return requests
        wait, seen = news["wait"], news["convergence"]["revision"]


def speed(site: Server, slots: int, watchers: int, options: argparse.Namespace) -> float:
    """The iterations a second of all slots together."""
    runs = site.start(options.instance, slots, options.seconds)
    listed = list(runs)
    with ThreadPoolExecutor(max(1, watchers)) as people:
        requests = sum(
            people.map(lambda n: watch(site, listed[n % slots], 3 * n / watchers), range(watchers))
        )
    wait_until_solved(runs)
    total = sum(iterations / seconds for iterations, seconds in runs.values_list("iterations", "seconds"))
    print(f"{watchers:3} watching, {requests:4} requests: {total:,.0f} iterations a second", flush=True)
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--watchers", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--instance", default="O8")
    options = parser.parse_args()
    with server() as site:
        slots = site.warm_up(options.instance)
        rounds = [
            [speed(site, slots, watchers, options) for watchers in (0, options.watchers)]
            for _ in range(options.rounds)
        ]
    alone, watched = map(mean, zip(*rounds, strict=True))
    print(f"{options.watchers} watchers slow {slots} solvers by {1 - watched / alone:.1%}")


if __name__ == "__main__":
    main()
