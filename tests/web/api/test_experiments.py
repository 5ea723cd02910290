import csv
import io

from tests.web.runs.support import finished, work_off_queue
from vrpweb.runs.models import Run


def start(api, instance, **changes):
    entrants = [{"grid": {"then": ["pair", "end"]}}, {"algorithm": "tours"}]
    body = {"instances": [instance], "algorithms": entrants, "seeds": 2, "time_limit": 1}
    return api("POST", "/experiments", body | changes)


def distances(export):
    return sorted(
        float(row["distance"]) for row in csv.DictReader(io.StringIO(export.content.decode("utf-8-sig")))
    )


def test_an_experiment_is_run_saved_and_exported(api, square):
    finished(square)
    started = start(api, "square").json()
    assert (started["active"], started["runs"]["total"]) == (True, 4) and "tours" in started["left_out"][0]
    experiment = f"/experiments/{started['id']}"
    work_off_queue()
    assert api("GET", f"{experiment}/runs").json()["count"] == 4
    assert distances(api("GET", f"{experiment}/export")) == [100, 100, 140, 140]
    report = api("POST", "/reports", {"title": "Pairs", "experiment": started["id"]}).json()
    api("POST", f"{experiment}/seeds", {"count": 1})
    work_off_queue()
    assert len(distances(api("GET", f"/reports/{report['id']}/export"))) == 4
    assert api("POST", f"/reports/{report['id']}/refresh").json()["run_count"] == 6
    api("DELETE", experiment)
    assert Run.objects.count() == 1 and api("GET", "/reports").json()["count"] == 1


def test_an_experiment_is_stopped_and_retried(api, square):
    experiment = f"/experiments/{start(api, square.pk).json()['id']}"
    assert api("POST", f"{experiment}/stop").json()["runs"]["stopped"] == 4
    api("POST", f"{experiment}/retry")
    assert api("GET", "/experiments").json()["items"][0]["runs"]["queued"] == 4


def test_a_bad_experiment_queues_nothing(api, square):
    assert "no benchmark, set or instance" in start(api, "nowhere").json()["error"]["message"]
    assert "up to 10,000" in start(api, square.pk, seeds=9000).json()["error"]["message"]
    assert start(api, square.pk + 1).status_code == 404
    assert not Run.objects.exists()


def test_a_report_of_chosen_runs(api, square):
    runs = [finished(square).pk, finished(square, "end", label="Lazy").pk]
    report = api("POST", "/reports", {"title": "Two", "runs": runs}).json()
    assert "Lazy" in api("GET", f"/reports/{report['id']}/export?format=md").text
    assert api("POST", "/reports", {"title": "None"}).status_code == 400
