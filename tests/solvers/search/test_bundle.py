import copy

import pytest

from solvers.search.routes import load
from tests.solvers.search.plans import scrambled, tour_of


def test_kernels_and_python_share_each_plans_own_arrays():
    (_, plan), (_, other) = scrambled(1), scrambled(1)
    load(plan, tour_of([range(1, 15)]))
    assert (plan.state.used, other.state.used) == (1, 3)
    assert plan.order[0, 1:15].tolist() == list(range(1, 15))


def test_a_plan_refuses_to_be_copied_with_stale_addresses():
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(scrambled(1)[1])
