import shutil
import subprocess
import sys

import pytest

from tests.fixtures.services import ROOT
from tests.system.processes import status_of

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
SHIPPED = ("solvers", "vrpweb", "templates", "static")


@pytest.mark.slow
def test_an_installed_wheel_has_every_file_and_runs_outside_the_checkout(home, start, tmp_path):
    """Building fetches setuptools, so this needs a package index."""
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info"))
    wanted = [
        path.relative_to(source) for top in SHIPPED for path in (source / top).rglob("*") if path.is_file()
    ]
    subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, source], check=True)
    subprocess.run([*PIP, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)
    assert [
        path for path in wanted if not (site / path).exists() and not (site / "vrpweb" / path).exists()
    ] == []

    arguments = ("up", "--port", 0, "--no-compile", "--concurrency", 1)
    server = start(*arguments, program=[site / "bin" / "vrpweb"], PYTHONPATH=site, VRPWEB_HOME=home.path)
    assert status_of(f"{server.url}/login/") == status_of(f"{server.url}/static/css/app.css") == 200
