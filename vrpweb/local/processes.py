"""Finding our own processes again, also after whoever started them was killed."""

from __future__ import annotations

import time
from collections.abc import Iterable

import psutil

from vrpweb.local.home import Home


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def wait_until_gone(processes: Iterable[psutil.Process], seconds: float) -> bool:
    waiting = list(processes)
    deadline = time.monotonic() + seconds
    while (waiting := [process for process in waiting if is_alive(process)]) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not waiting


def _birth(process: psutil.Process) -> float:
    """A process's start in seconds after boot, which setting the clock does not change."""
    return float(process.create_time() - psutil.boot_time())


class Ledger:
    """Process ids by name, each with its start time, so that a reused id is not taken for ours."""

    def __init__(self, home: Home) -> None:
        self.folder = home.folder("run")

    def record(self, name: str, pid: int) -> None:
        (self.folder / f"{name}.pid").write_text(f"{pid}\n{_birth(psutil.Process(pid))}\n")

    def find(self, name: str) -> psutil.Process | None:
        try:
            pid, birth = (self.folder / f"{name}.pid").read_text().split()
            process = psutil.Process(int(pid))
            return process if is_alive(process) and abs(_birth(process) - float(birth)) < 0.005 else None
        except (FileNotFoundError, ValueError, psutil.Error):
            return None
