import pytest

from solvers.runtime import registry
from tests.web.conftest import forget_algorithms
from tests.web.tuning import support


@pytest.fixture
def dial(scripted_algorithms):
    registry.BUILT_IN["dial"] = f"{support.__name__}:DIAL"
    forget_algorithms()
