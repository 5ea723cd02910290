import pytest

from tests.web.runs.support import work_off_queue
from vrpweb.reports.experiments import service
from vrpweb.reports.experiments.grids import vary
from vrpweb.reports.experiments.planning import plan
from vrpweb.reports.saving import save_report
from vrpweb.runs.setups import setups


@pytest.fixture
def experiment(team, owner, square):
    """Queued: two seeds each of a setup that finds 100, one that finds 140, and one that crashes."""
    varied = vary(setups(team)[0], {"then": ["pair", "end", "raise"]})
    return service.start(team, owner, plan([square], varied, seeds=2, seconds=5), "Three scripts")


@pytest.fixture
def report(team, owner, experiment):
    work_off_queue()
    return save_report(team, owner, "Findings", experiment=experiment, notes="Our notes")
