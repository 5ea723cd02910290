import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
from django.conf import settings
from django.db import connection

from tests.fixtures.services import wait_for
from tests.system.experiment import Experiment
from tests.system.processes import Command, free_port
from vrpweb.local.home import Home
from vrpweb.local.postgres import Postgres
from vrpweb.local.services import revive
from vrpweb.local.valkey import Valkey


@pytest.fixture
def home(tmp_path):
    """A new state folder, with odd characters in its name and a parent that only we may enter."""
    home = Home(tmp_path / "state földer $x 'a' \"b\" #1; 5%")
    yield home
    for daemon in (Postgres(home), Valkey(home)):
        daemon.stop()
    for folder in (home.path, home.sockets):
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def start(tmp_path):
    """Starts a command, and ends it after the test."""
    commands = []

    def start(*arguments, **changes):
        commands.append(Command(tmp_path / f"{len(commands)}.log", *arguments, **changes))
        return commands[-1]

    yield start
    # A launcher may have started the test run's own services again, as its children.
    servers = (
        [kind(settings.HOME).process() for kind in (Postgres, Valkey)] if settings.HOME.path.exists() else []
    )
    spare = [process for server in servers if server for process in (server, *server.children())]
    for command in reversed(commands):
        command.end(spare)


@pytest.fixture
def experiment(transactional_db, team, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent / "plugins")
    experiment = Experiment(team, tmp_path)
    yield experiment
    for kind in (Postgres, Valkey):
        revive(kind(settings.HOME))
    connection.close()
    experiment.stop_auditing()


@pytest.fixture
def external():
    """PostgreSQL and Valkey over TCP, as another machine would offer them."""
    home = Home(Path(tempfile.mkdtemp(prefix="vrpweb-test-external-")))
    home.create_sockets()
    database_port, broker_port = free_port(), free_port()
    postgres = Postgres(home)
    url = f"postgresql://vrpweb:{postgres.password}@127.0.0.1:{database_port}/vrpweb"

    def answers():
        try:
            return psycopg.connect(url).close() or True
        except psycopg.OperationalError:
            return False

    with ExitStack() as stack:
        stack.callback(shutil.rmtree, home.path)
        stack.callback(shutil.rmtree, home.sockets)
        for daemon, address in (
            (postgres, ("-h", "127.0.0.1", "-p", str(database_port))),
            (Valkey(home), ("--bind", "127.0.0.1", "--port", str(broker_port))),
        ):
            server = stack.enter_context(daemon.serve(*address))
            stack.callback(server.send_signal, daemon.stop_signal)
        wait_for(answers)
        yield SimpleNamespace(
            database_port=database_port,
            broker_port=broker_port,
            password=postgres.password,
            urls={"DATABASE_URL": url, "BROKER_URL": f"redis://127.0.0.1:{broker_port}/0"},
        )
