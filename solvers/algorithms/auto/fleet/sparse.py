"""Where many legs are closed or dear, moves along open legs take turns with ruin and recreate."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.engine import SLICE_EFFORT
from solvers.algorithms.auto.fleet.kernels.anneal import anneal
from solvers.algorithms.auto.fleet.kernels.relink import relink
from solvers.algorithms.auto.fleet.network import Network
from solvers.algorithms.auto.proximity import lowest_first
from solvers.algorithms.auto.tuning import FLEET_TUNING

_CANDIDATES = 12  # open legs out of each site
_TRIES = 300  # for each ruin and recreate
_TURN, _TURNS = 10, 8  # iterations in a turn, and turns in a slice
_ROWS = 200  # of the table, at once


SPARSE_TUNING = FLEET_TUNING._replace(hot=1.0, cold=0.15)
"""These moves are small and the legs that they choose among are far apart, so they freeze early."""


class Relinking:
    def __init__(self, network: Network) -> None:
        self.state, nodes = network.state, network.nodes
        places = nodes["place"][: network.sites + 1].copy()
        places[0] = nodes["place"][network.kinds["first"][0]]
        self.onward = np.zeros((len(places), min(_CANDIDATES, network.sites)), np.uint32)
        for start in range(0, len(places), _ROWS):
            block = slice(start, start + _ROWS)
            lengths = network.legs(places[block, None], places)[0]
            np.fill_diagonal(lengths[:, block], np.inf)
            # However far it is, each route must take the way home.
            lengths[lengths[:, 0] <= network.longest_usual, 0] = 0
            self.onward[block] = lowest_first(lengths, self.onward.shape[1])

    def anneal(self, iterations: int) -> int:
        """One slice. Returns the iterations of ruin and recreate."""
        done = 0
        while done < min(iterations, _TURN * _TURNS):
            turn = anneal(self.state, min(_TURN, iterations - done), SLICE_EFFORT // _TURNS)
            relink(self.state, self.onward, turn * _TRIES)
            done += turn
        return done
