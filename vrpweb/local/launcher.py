"""The `up` command: the whole server on one machine."""

from __future__ import annotations

import errno
import logging
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection, HTTPException

from django.conf import settings
from django.db import connection

from vrpweb.accounts.links import setup_path
from vrpweb.local import schema
from vrpweb.local.children import Child, end_orphans, running
from vrpweb.local.daemon import Daemon
from vrpweb.local.errors import LocalError
from vrpweb.local.locks import try_lock
from vrpweb.local.processes import Ledger
from vrpweb.local.services import embedded_services, revive
from vrpweb.workers.presence import capacity

logger = logging.getLogger(__name__)

TICK_SECONDS = 0.25
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def up(host: str, port: int, worker_arguments: tuple[str, ...], say: Callable[[str], None]) -> None:
    """Serve until told to stop."""
    stopping = _catch_stop_signals()
    ledger = Ledger(settings.HOME)
    with sole_launcher():
        end_orphans(ledger, ("web", "worker", "sweep"))
        # The port is ours throughout, so requests wait, and do not fail, while the web server restarts.
        with _listen(host, port) as listener, embedded_services() as daemons:
            host, port = listener.getsockname()[:2]
            host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
            url = settings.PUBLIC_URL or (
                f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
            )
            settings.HOME.lock("up").write_text(url)
            schema.upgrade(say)
            setup = setup_path()
            connection.close()
            children = [
                Child("web", (f"--bind=fd://{listener.fileno()}",), ledger, files=(listener.fileno(),)),
                Child("worker", worker_arguments, ledger),
                Child("sweep", (), ledger),
            ]
            with running(children):
                announced = False
                while not stopping:
                    _tend(daemons, children)
                    if not announced and (announced := _answers(host, port)):
                        say(_welcome(url, setup))
                    time.sleep(TICK_SECONDS)
                say("Stopping. Unfinished jobs start again next time.")


@contextmanager
def sole_launcher() -> Iterator[None]:
    with settings.HOME.lock("up").open("a+") as lock:
        if not try_lock(lock):
            lock.seek(0)
            where = f", at {url}" if (url := lock.read()) else ""
            raise LocalError(
                f"vrpweb is already running on {settings.HOME.path}{where}. "
                "Stop it first, or set VRPWEB_HOME to another folder."
            )
        lock.truncate(0)
        yield


@contextmanager
def workers_if_none() -> Iterator[None]:
    """Give a command that waits for runs a worker and a sweeper of its own, unless workers are alive."""
    if capacity().slots or Ledger(settings.HOME).find("worker"):  # `up` may have only just started it
        yield
        return
    children = [Child("worker", ("--no-compile",)), Child("sweep")]
    done = threading.Event()

    def keep_running() -> None:
        while not done.wait(1):
            _tend([], children)

    keeper = threading.Thread(target=keep_running, daemon=True)
    with running(children):
        keeper.start()
        try:
            yield
        finally:
            done.set()
            keeper.join()


def _catch_stop_signals() -> list[int]:
    """The signals are noted and not raised, so that no step is left half done. `nohup` is respected."""
    caught: list[int] = []
    for number in STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, frame: caught.append(number))
    return caught


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise LocalError(f"Port {port} is already in use. Choose another with --port.") from error
        raise LocalError(f"Cannot listen on {host}, port {port}: {error}") from error


def _tend(daemons: list[Daemon], children: list[Child]) -> None:
    for daemon in daemons:
        if not daemon.process():
            logger.warning("The embedded %s ended. Starting it again.", daemon.name)
            try:
                revive(daemon)
            except LocalError as error:
                logger.error("%s", error)
                time.sleep(2)
    for child in children:
        child.tend()


def _answers(host: str, port: int) -> bool:
    client = HTTPConnection(host, port, timeout=2)
    try:
        client.request("GET", "/healthz", headers={"Host": "localhost"})
        return client.getresponse().status in (200, 503)  # the Status page says what is wrong
    except (OSError, HTTPException):
        return False
    finally:
        client.close()


def _welcome(url: str, setup: str | None) -> str:
    lines = [f"vrpweb is running at {url}", f"Its data is in {settings.HOME.path}. Ctrl-C stops it."]
    if setup:
        lines += ["", "Open this link to make the first account. It works once:", "", f"    {url}{setup}", ""]
    return "\n".join(lines)
