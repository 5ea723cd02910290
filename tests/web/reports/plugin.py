"""The plug-in of docs/plugins.md, installed from the page's own text."""

import os
import re
import tomllib
from pathlib import Path

import pytest

from solvers.runtime import registry

PAGE = Path(__file__).parents[3] / "docs" / "plugins.md"


def _block(language):
    return re.search(f"```{language}\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]


def _forget_algorithms():
    for cached in (registry._sources, registry.get_algorithm, registry.list_algorithms):
        cached.cache_clear()


@pytest.fixture
def greedy(tmp_path, monkeypatch):
    """Here and in child processes. Ask for it before `worker`."""
    project = tomllib.loads(_block("toml"))["project"]
    site = tmp_path / "site"
    metadata = site / "vrpweb_greedy-1.0.dist-info"
    metadata.mkdir(parents=True)
    (site / "greedy.py").write_text(_block("python"))
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: 1.0\n")
    ((group, entries),) = project["entry-points"].items()
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in entries.items())]
    (metadata / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    _forget_algorithms()
    yield
    _forget_algorithms()
