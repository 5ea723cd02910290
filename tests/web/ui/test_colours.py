import math
from itertools import combinations

from solvers.runtime.registry import BUILT_IN, PEERS
from vrpweb.ui.colours import colour_of, series_colours


def test_no_two_algorithms_look_alike():
    colours = [bytes.fromhex(colour_of(name)[1:]) for name in BUILT_IN | PEERS]
    assert min(math.dist(*pair) for pair in combinations(colours, 2)) > 70


def test_further_configurations_take_no_colour_that_is_in_use():
    colours = series_colours(["auto"] * 6 + ["bcia", "mine"])
    assert len(set(colours)) == 8
    assert [colours[0], *colours[6:]] == [colour_of(name) for name in ("auto", "bcia", "mine")]
