"""The embedded services run while any command uses them: the first starts them, the last stops them."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

from vrpweb.local.daemon import Daemon
from vrpweb.local.home import Home
from vrpweb.local.locks import locked, try_lock
from vrpweb.local.postgres import Postgres
from vrpweb.local.valkey import Valkey


@contextmanager
def embedded_services() -> Iterator[list[Daemon]]:
    """Run the services that DATABASE_URL and BROKER_URL do not replace."""
    home: Home = settings.HOME
    wanted = ((Postgres, settings.EMBEDDED_DATABASE), (Valkey, settings.EMBEDDED_BROKER))
    daemons: list[Daemon] = [kind(home) for kind, embedded in wanted if embedded]
    if not daemons:
        yield []
        return
    user = os.getpid()
    with home.lock("users").open("a") as users:
        try:
            with locked(home.lock("services")):
                fcntl.flock(users, fcntl.LOCK_SH)
                for daemon in daemons:
                    daemon.ensure_running()
            yield daemons
        finally:
            if os.getpid() == user:  # not in a forked child
                with locked(home.lock("services")):
                    if try_lock(users):
                        for daemon in daemons:
                            daemon.stop()
                        shutil.rmtree(home.sockets, ignore_errors=True)
                    fcntl.flock(users, fcntl.LOCK_UN)


def revive(daemon: Daemon) -> None:
    with locked(daemon.home.lock("services")):
        daemon.ensure_running()
