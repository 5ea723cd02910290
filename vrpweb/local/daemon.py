"""What the embedded servers share. Each outlives the command that started it, for others to use."""

from __future__ import annotations

import signal
import subprocess
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from vrpweb.local.errors import LocalError
from vrpweb.local.home import Home
from vrpweb.local.processes import Ledger, wait_until_gone

START_SECONDS = 120  # recovery after a crash can be slow
STOP_SECONDS = 30


def package_folder(name: str) -> Path:
    """Find a package without importing it: only its binaries are wanted."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise LocalError(f"{name} is not installed. Install it, or set DATABASE_URL and BROKER_URL.")
    return Path(spec.origin).parent


class Daemon(ABC):
    name: str
    stop_signal: signal.Signals

    def __init__(self, home: Home) -> None:
        self.home = home

    @abstractmethod
    def launch(self) -> subprocess.Popen[bytes]: ...

    @abstractmethod
    def answers(self) -> bool: ...

    def process(self) -> psutil.Process | None:
        return Ledger(self.home).find(self.name)

    def ensure_running(self) -> None:
        if not self.process():
            self.home.create_sockets()
            self._child = self.launch()
            Ledger(self.home).record(self.name, self._child.pid)
        deadline = time.monotonic() + START_SECONDS
        while not self.answers():
            if not self.process() or time.monotonic() > deadline:
                raise self.failure()
            time.sleep(0.03)

    def stop(self) -> None:
        if process := self.process():
            with suppress(psutil.NoSuchProcess):
                process.send_signal(self.stop_signal)
                if not wait_until_gone([process], STOP_SECONDS):
                    process.kill()
        if hasattr(self, "_child"):
            self._child.wait()

    def failure(self) -> LocalError:
        log = self.home.log(self.name)
        ending = "\n".join(log.read_text(errors="replace").splitlines()[-8:])
        return LocalError(f"The embedded {self.name} did not start. The end of {log}:\n{ending}")
