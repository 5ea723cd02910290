"""The examples of docs/api.md, as they are written there."""

import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from tests.fixtures.people import api_client_of, token_of

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "api.md").read_text(encoding="utf-8")
STOPS = "name,x,y,demand\ndepot,0,0,0\na,1000,0,5\nb,2000,0,5\nc,0,1000,5\nd,0,3000,5\n"


def example(language, page=PAGE):
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_curl_example_ends_with_routes(live_server, worker, owner, tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    settings = {"VRPWEB": live_server.url, "TOKEN": token_of(owner), "no_proxy": "*"}
    done = subprocess.run(
        ["sh", "-ec", example("sh")],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["distance"] == 10_000
    assert zipfile.is_zipfile(tmp_path / "routes.xlsx")


def test_the_experiment_and_study_examples_are_accepted(transactional_db, owner):
    started = api_client_of(owner).post("/api/experiments", example("json"), content_type="application/json")
    assert started.json().get("runs", {}).get("total") == 2 * 3 * 5, started.text
    study = example("json", (DOCS / "tuning.md").read_text(encoding="utf-8"))
    started = api_client_of(owner).post("/api/studies", study, content_type="application/json")
    assert started.json().get("status") == "searching", started.text
