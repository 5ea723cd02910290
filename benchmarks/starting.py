"""Start-up, compiling, and how promptly runs start and end. Run it on a quiet machine.

    python -m benchmarks.starting [--cold] [--runs N]

It starts `manage.py up` on a new state folder and uses it through the API. With --cold, the kernel
cache is new too: a run is queued at once, and its first routes and the compiling are timed.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from solvers.runtime.registry import BUILT_IN

MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]
TIME_LIMIT = 2.0
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))

MAKE_TOKEN_AND_INSTANCE = """
import numpy as np
from solvers import Problem, Rules
from vrpweb.instances.services import store_problem
team, user = Team.objects.create(name="Benchmark"), User.objects.create_user("benchmark")
member = Membership.objects.create(team=team, user=user, role="owner")
coords = np.random.default_rng(1).uniform(0, 1000, (201, 2))
problem = Problem.create(coords=coords, demand=[0] + [1] * 200, rules=Rules(capacity=12))
print(ApiToken(membership=member, name="Benchmark").issue(), store_problem(team, user, problem).pk)
"""


class Server:
    def __init__(self, log: Path, started: float) -> None:
        self.log, self.started = log, started
        self.url = self.printed(r"running at (\S+)\n")
        OPENER.open(f"{self.url}/login/").read()
        self.token = ""

    def printed(self, pattern: str) -> str:
        return until(lambda: re.search(pattern, self.log.read_text())).group(1)

    def report(self, what: str) -> None:
        print(f"{what}: {time.perf_counter() - self.started:.1f} s", flush=True)

    def api(self, path: str, body: dict[str, Any] | None = None) -> Any:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        request = urllib.request.Request(
            f"{self.url}/api/{path}", json.dumps(body).encode() if body else None, headers
        )
        return json.load(OPENER.open(request))


def until(condition: Callable[[], Any], pause: float = 0.05) -> Any:
    deadline = time.monotonic() + 1800
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(pause)
    return value


@contextmanager
def up(log: Path) -> Iterator[Server]:
    started = time.perf_counter()
    with (
        log.open("w") as output,
        subprocess.Popen([*MANAGE, "up", "--port=0"], stdout=output, stderr=output) as process,
    ):
        try:
            yield Server(log, started)
        finally:
            process.send_signal(signal.SIGINT)


def shell(code: str) -> str:
    return subprocess.check_output([*MANAGE, "shell", "-v0", "-c", code], text=True)


def time_a_run(server: Server, instance: int, algorithm: str) -> tuple[float, float]:
    """Seconds before the search's clock ran, and seconds that it ran past the limit.

    The first is all the time from queueing to the stored result that was not search, so it is an upper bound.
    """
    queued = server.api("runs", {"instance": instance, "algorithm": algorithm, "time_limit": TIME_LIMIT})
    time.sleep(TIME_LIMIT)
    run = until(lambda: (now := server.api(f"runs/{queued['id']}"))["finished_at"] and now, pause=0.3)
    if run["status"] != "solved":
        sys.exit(f"{algorithm} ended as {run['status']}: {run['error']}")
    whole = datetime.fromisoformat(run["finished_at"]) - datetime.fromisoformat(run["created_at"])
    return whole.total_seconds() - run["seconds"], run["seconds"] - TIME_LIMIT


def time_first_routes(server: Server, instance: int) -> None:
    queued_at = time.perf_counter()
    path = f"runs/{server.api('runs', {'instance': instance, 'time_limit': TIME_LIMIT})['id']}"
    for field, what in (("distance", "its first routes"), ("finished_at", "its end")):
        while (run := server.api(path))[field] is None and run["active"]:
            time.sleep(0.3)
        if run[field] is None:
            sys.exit(f"The first run ended as {run['status']}: {run['error']}")
        server.report(
            f"From queueing a run to {what}: {time.perf_counter() - queued_at:.1f} s. From the start"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--runs", type=int, default=5, help="of each algorithm")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="vrpweb-benchmark-") as name:
        folder = Path(name)
        os.environ.update(
            VRPWEB_HOME=name, VRPWEB_URL="", VRPWEB_TILE_URL="off", DATABASE_URL="", BROKER_URL=""
        )
        if options.cold:
            os.environ["VRPWEB_KERNEL_CACHE"] = str(folder / "kernels")
        else:
            subprocess.run([*MANAGE, "compile"], check=True)

        with up(folder / "first.log") as server:
            server.report("First start, to the first page")
            token, instance = shell(MAKE_TOKEN_AND_INSTANCE).split()
            if options.cold:
                server.token = token
                time_first_routes(server, int(instance))
            for algorithm in BUILT_IN if options.cold else ():
                if server.printed(rf"(Compiled {algorithm} in|{algorithm} did not compile)").endswith(
                    "compile"
                ):
                    sys.exit(server.log.read_text())
                server.report(f"First start, to {algorithm} compiled")

        with up(folder / "second.log") as server:
            server.report("Later start, to the first page")
            server.token = token
            time.sleep(5)  # as a person would; the worker starts more slowly than the pages
            print(f"\n{TIME_LIMIT:g} s runs on 200 customers. Each algorithm's first run loads its kernels.")
            print(f"{'':12}{'wait, first':>12}{'median':>9}{'worst':>9}{'worst overrun':>15}")
            for algorithm in BUILT_IN:
                timings = [time_a_run(server, int(instance), algorithm) for _ in range(options.runs)]
                waits, overruns = zip(*timings, strict=True)
                figures = (
                    f"{waits[0]:12.2f}{statistics.median(waits):9.2f}{max(waits):9.2f}{max(overruns):15.3f}"
                )
                print(f"{algorithm:12}{figures}", flush=True)


if __name__ == "__main__":
    main()
