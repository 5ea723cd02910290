"""How fast pages answer with a long history: python -m benchmarks.pages

One real run on each built-in instance is copied, with its routes and trace and a varied cost, algorithm,
status and date, until there are enough. All belong to one team. Requests go over loopback, one at a time.
"""

from __future__ import annotations

import argparse
import random
import time
from statistics import median, quantiles

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.server import Server, server, wait_until_solved
from vrpweb.instances.models import Instance
from vrpweb.runs.models import Run
from vrpweb.runs.services import RunSpec, start_runs
from vrpweb.ui.listing import PAGE_SIZE

_ALGORITHM = "(ARRAY['auto', 'hbmo-ovrp', 'hbmo-cop', 'bcia', 'haco-rank', 'haco-pso'])[1 + n % 6]"
_VARIED = {
    "algorithm": _ALGORITHM,
    "label": _ALGORITHM,
    "seed": "n",
    "status": "CASE WHEN n % 50 = 0 THEN 'stopped' ELSE status END",
    "distance": "distance * (1 + random() / 20)",
    "gap": "gap + 5 * random()",
    "seconds": "seconds + random()",
    "tags": "CASE WHEN n % 100 = 0 THEN ARRAY['kept'] ELSE tags END",
    "notes": "CASE WHEN n % 200 = 0 THEN 'Worth another look' ELSE '' END",
    "created_at": "created_at - n * interval '1 hour'",
    "finished_at": "finished_at - n * interval '1 hour'",
}


def fill(site: Server, total: int) -> None:
    specs = [RunSpec(instance=instance, time_limit=1) for instance in Instance.objects.all()]
    last = start_runs(site.team, site.user, specs)[-1].pk
    wait_until_solved(Run.objects.all())
    columns = [field.column for field in Run._meta.concrete_fields if not field.primary_key]
    values = ", ".join(_VARIED.get(column, column) for column in columns)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO runs_run ({', '.join(columns)}) SELECT {values} "
            f"FROM runs_run, generate_series(1, {total // len(specs)}) AS n "
            f"ORDER BY n DESC LIMIT {total - len(specs)}"
        )
        cursor.execute(
            "INSERT INTO runs_output (run_id, routes, trace) "
            "SELECT copy.id, routes, trace FROM runs_run AS copy "
            f"JOIN runs_run AS real ON real.instance_id = copy.instance_id AND real.id <= {last} "
            f"JOIN runs_output ON run_id = real.id WHERE copy.id > {last}"
        )
        cursor.execute("VACUUM ANALYZE")


def addresses(count: int) -> dict[str, list[str]]:
    pick = random.Random(1)
    runs = list(Run.objects.values_list("id", flat=True))
    instances = list(Instance.objects.values_list("id", flat=True))
    patterns = {
        "Home": "/",
        "History": "/runs/",
        "History, any page": "/runs/?page={page}",
        "History, filtered": "/runs/?instance={instance}&algorithm=bcia&status=solved&since=2020-01-01",
        "History, by tag": "/runs/?tag=kept",
        "History, searched": "/runs/?q=another",
        "History, by gap": "/runs/?sort=gap",
        "History, by gap, any page": "/runs/?sort=gap&page={page}",
        "History, by instance": "/runs/?sort=instance",
        "Instances": "/instances/",
        "Instance": "/instances/{instance}/",
        "Run": "/runs/{run}/",
        "Run, live update": "/runs/{run}/live/",
        "API, runs": "/api/runs",
    }
    pages = range(1, len(runs) // PAGE_SIZE + 2)
    return {
        name: [
            pattern.format(page=pick.choice(pages), instance=pick.choice(instances), run=pick.choice(runs))
            for _ in range(count)
        ]
        for name, pattern in patterns.items()
    }


def milliseconds(site: Server, path: str) -> float:
    began = time.perf_counter()
    site.get(path)
    return 1000 * (time.perf_counter() - began)


def queries(site: Server, path: str) -> int:
    with CaptureQueriesContext(connection) as captured:
        Client(headers={"Cookie": site.cookie, "Host": "localhost"}).get(path)
    return len(captured)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100_000)
    parser.add_argument("--requests", type=int, default=100, help="of each kind")
    options = parser.parse_args()
    with server() as site:
        fill(site, options.runs)
        print(f"{Run.objects.count():,} runs stored\n")
        print("| Page | Median, ms | 95th percentile, ms | Queries |\n| --- | ---: | ---: | ---: |")
        for name, paths in addresses(options.requests).items():
            times = [milliseconds(site, path) for path in paths]
            slow = quantiles(times, n=20, method="inclusive")[-1]
            print(f"| {name} | {median(times):.0f} | {slow:.0f} | {queries(site, paths[0])} |", flush=True)


if __name__ == "__main__":
    main()
