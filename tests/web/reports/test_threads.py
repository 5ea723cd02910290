import json
import zipfile
from dataclasses import replace
from io import BytesIO

from django.http import QueryDict

from tests.web.reports.snapshots import snapshot
from tests.web.runs.support import work_off_queue
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.archive import archive
from vrpweb.reports.experiments import service
from vrpweb.reports.experiments.form import ExperimentForm
from vrpweb.reports.experiments.repeating import read_settings, repetition
from vrpweb.reports.saving import experiment_document


def test_an_experiments_threads_reach_every_way_of_making_more_runs(threaded, square, team, owner):
    asked = QueryDict(f"instance={square.pk}&setup=auto&setup=plain&seeds=1&seconds=10&threads=2")
    form = ExperimentForm(team, asked)
    assert form.is_valid()
    assert "Only one thread is used by plain, not 2." in form.design.warnings
    assert [round(form.design.expected_seconds(slots)) for slots in (2, 3)] == [20, 10]
    experiment = form.start(owner)
    service.add_seeds(experiment, 1, owner)
    service.extend(experiment, owner, seeds=3)
    work_off_queue()
    with zipfile.ZipFile(BytesIO(archive(experiment).content)) as files:
        settings = files.read(next(name for name in files.namelist() if name.endswith("settings.json")))
    assert json.loads(settings)["limits"]["threads"] == 2
    repeated = service.start(team, owner, repetition(team, read_settings(settings, "settings.json")))
    for each in (experiment, repeated, service.clone(experiment, owner)):
        assert sorted(each.runs.values_list("label", "threads")) == [("auto", 2)] * 3 + [("plain", 1)] * 3
    (section,) = experiment_document(experiment).sections
    assert "Unequal threads: runs of auto had 2, and other runs 1." in section.caveats


def test_a_full_core_is_one_for_each_thread():
    def caveats(cpu_seconds):
        taken = snapshot({"a": [[101]], "b": [[102]]})
        runs = tuple(replace(t, threads=2, seconds=10, cpu_seconds=cpu_seconds) for t in taken.runs)
        return " ".join(Document("", replace(taken, runs=runs)).sections[0].caveats)

    assert "core" not in caveats(19.5)
    assert "Less than a full core in 2 runs, down to 50%." in caveats(10)
