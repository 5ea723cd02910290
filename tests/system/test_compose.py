"""The Compose file is checked against its schema, and its commands are run as local processes."""

import re
import subprocess
import sys

import psycopg
import pytest
import yaml

from tests.fixtures.services import ROOT, wait_for
from tests.system.processes import MANAGE, environment, free_port, manage, status_of

FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]

QUEUE_TWO_RUNS = """
from solvers import Problem
from vrpweb.instances.services import store_problem
from vrpweb.runs.services import RunSpec, start_run
instance = store_problem(Team.objects.create(name="Lab"), None, Problem.create(coords=[[0, 0], [3, 4]]))
for _ in range(2):
    start_run(None, RunSpec(instance=instance, algorithm="unruly", parameters={"gate": %r}, time_limit=600))
"""


def test_the_file_follows_the_compose_schema():
    validator = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*validator, FILE], check=True)


def test_lasting_services_have_health_checks_and_the_image_is_not_root():
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["vrpweb"]
    assert not {"ports", "container_name"} & SERVICES["worker"].keys(), "either would stop it from scaling"


def test_the_image_keeps_its_state_folder_in_a_volume():
    image = (ROOT / "Dockerfile").read_text()
    assert re.findall(r"^VOLUME (.*)", image, re.MULTILINE) == re.findall(r"VRPWEB_HOME=(\S+)", image)


@pytest.mark.slow
def test_its_commands_solve_runs_on_two_workers_that_share_only_database_and_broker(
    external, start, tmp_path
):
    port = free_port()

    def localised(text):
        """As Compose would fill it in, with this machine's addresses for the containers'."""
        text = re.sub(r"\$\{POSTGRES_PASSWORD.*?}", external.password, text)
        text = re.sub(r"\$\{\w+:-(.*?)}", r"\1", text)
        ports = {"postgres:5432": external.database_port, "valkey:6379": external.broker_port}
        for address, local in (ports | {"0.0.0.0:8000": port, "127.0.0.1:8000": port}).items():
            text = text.replace(address, f"127.0.0.1:{local}")
        return text

    def container(service, number=1):
        variables = {
            name: localised(value) for name, value in SERVICES[service]["environment"].items() if value
        }
        return variables | {"VRPWEB_HOME": tmp_path / f"{service}-{number}"}

    def command(service):
        program, *arguments = map(localised, SERVICES[service]["command"])
        assert program == "vrpweb"
        return arguments

    manage(*command("migrate"), **container("migrate"))
    for service in ("web", "sweeper"):
        start(*command(service), **container(service))
    for number in (1, 2):
        start(*command("worker"), "--no-compile", **container("worker", number))
    manage("shell", "-c", QUEUE_TWO_RUNS % str(tmp_path / "gate"), **container("web"))

    with psycopg.connect(external.urls["DATABASE_URL"], autocommit=True) as database:

        def workers_with(status):
            return database.execute(
                "SELECT DISTINCT worker FROM runs_run WHERE status = %s", [status]
            ).rowcount

        wait_for(lambda: workers_with("running") == 2)
        (tmp_path / "gate").touch()
        wait_for(lambda: workers_with("solved") == 2)

    wait_for(lambda: status_of(f"http://127.0.0.1:{port}/healthz") == 200)
    for service in ("web", "sweeper", "worker"):
        _, program, *arguments = map(localised, SERVICES[service]["healthcheck"]["test"])
        program = {"vrpweb": MANAGE, "python": [sys.executable]}[program]
        subprocess.run(
            [*program, *arguments], env=environment(**container(service), no_proxy="*"), check=True
        )
