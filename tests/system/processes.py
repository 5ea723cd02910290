"""Runs the product's commands as a user would: as processes."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.fixtures.services import ROOT, wait_for
from vrpweb.local.processes import is_alive

MANAGE = [sys.executable, str(ROOT / "manage.py")]
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def environment(**changes):
    ours = {"DJANGO_SETTINGS_MODULE": "vrpweb.settings", "PYTHONPATH": str(Path(__file__).parent / "plugins")}
    # The browser fixture sets this one for the test process alone.
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_ALLOW_ASYNC_UNSAFE"}
    return inherited | ours | {name: str(value) for name, value in changes.items()}


def manage(*arguments, expect=0, **changes):
    """Returns all that it printed."""
    done = subprocess.run(
        [*MANAGE, *map(str, arguments)],
        env=environment(**changes),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
    )
    assert done.returncode == expect, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def health_of(url):
    """The status of /healthz, and the checks that failed."""
    try:
        response = OPENER.open(f"{url}/healthz", timeout=60)
    except urllib.error.HTTPError as error:
        response = error
    with response:
        return response.status, [name for name, is_well in json.load(response).items() if not is_well]


def signal_all(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


@contextmanager
def frozen(process):
    """Stops it with all its descendants for the length of the block."""
    process.suspend()
    family = [process, *process.children(recursive=True)]
    signal_all(family, signal.SIGSTOP)
    try:
        yield
    finally:
        signal_all(family, signal.SIGCONT)


def status_of(url):
    """None if nothing answers."""
    try:
        with OPENER.open(url, timeout=60) as response:
            return response.status
    except urllib.error.HTTPError as error:
        return error.code
    except OSError:
        return None


class Command:
    """One that keeps running. `end` leaves nothing of it, whatever the test did."""

    def __init__(self, log, *arguments, program=MANAGE, **changes):
        self.log = log
        with log.open("w") as output:
            self.process = psutil.Popen(
                [*program, *map(str, arguments)],
                env=environment(**changes),
                cwd=log.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self.family = set()

    def printed(self, pattern):
        def look():
            ended = self.process.poll() is not None
            found = re.search(pattern, self.log.read_text())
            assert found or not ended, self.log.read_text()
            return found

        return wait_for(look, what=pattern).group(1)

    @property
    def url(self):
        return self.printed(r"running at (\S+)\n")

    def descendants(self):
        with suppress(psutil.NoSuchProcess):
            self.family |= set(self.process.children(recursive=True))
        return self.family

    def kill(self):
        self.descendants()
        self.process.kill()
        self.process.wait()

    def interrupt(self):
        """As Ctrl-C does."""
        self.descendants()
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(120)

    def end(self, spare=()):
        self.descendants()
        if self.process.poll() is None:
            self.process.terminate()
            with suppress(psutil.TimeoutExpired):
                self.process.wait(60)
        for process in {self.process, *self.family} - set(spare):
            if is_alive(process):
                process.kill()
        print(self.log.read_text())
