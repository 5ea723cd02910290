import pytest

from solvers.search.penalties import Penalties


def test_each_weight_rises_while_its_rule_is_broken_and_falls_otherwise_within_its_bounds():
    penalties = Penalties(1, 1, lowest_load=0.1, lowest_time=0.3, highest=5)
    assert penalties.adapted((4, 0), rise=2, tolerated=0.5)[:2] == (2, 0.5)
    for _ in range(10):
        penalties = penalties.adapted((4, 0), rise=2, tolerated=0.5)
    assert penalties[:2] == (5, 0.3)


def test_a_weight_holds_steady_when_its_rule_is_broken_as_often_as_is_tolerated():
    penalties = Penalties(1, 1)
    for excess in ((1, 1), (0, 1), (0, 0), (0, 0)):
        penalties = penalties.adapted(excess, rise=2, tolerated=0.25)
    assert penalties.load == pytest.approx(1)
    assert penalties.time > 1
