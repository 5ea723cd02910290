"""A search for problems with many closed or big-M legs: moves along open legs, and ruin and recreate."""

from __future__ import annotations

import numpy as np

from solvers.algorithms.auto.engine import SLICE_EFFORT
from solvers.algorithms.auto.fleet.data import FleetData
from solvers.algorithms.auto.fleet.kernels.anneal import anneal
from solvers.algorithms.auto.fleet.kernels.relink import relink
from solvers.algorithms.auto.proximity import lowest_first
from solvers.algorithms.auto.tuning import FLEET_TUNING

_CANDIDATES = 12  # open legs out of each site
_TRIES = 300  # for each ruin and recreate
_TURN, _TURNS = 10, 8  # iterations in a turn, and turns in a slice
_ROWS = 200  # of the table, at once


SPARSE_TUNING = FLEET_TUNING._replace(hot=1.0, cold=0.15)
"""Relinking moves are small and the legs that they choose among are far apart, so they freeze early."""


class Relinking:
    def __init__(self, data: FleetData) -> None:
        self.state, nodes = data.state, data.nodes
        places = nodes["place"][: data.sites + 1].copy()
        places[0] = nodes["place"][data.vehicle_types["first"][0]]
        self.onward = np.zeros((len(places), min(_CANDIDATES, data.sites)), np.uint32)
        for start in range(0, len(places), _ROWS):
            block = slice(start, start + _ROWS)
            lengths = data.legs(places[block, None], places)[0]
            np.fill_diagonal(lengths[:, block], np.inf)
            # However far it is, each route must take the way home.
            lengths[lengths[:, 0] <= data.longest_usual, 0] = 0
            self.onward[block] = lowest_first(lengths, self.onward.shape[1])

    def anneal(self, iterations: int) -> int:
        """Make one slice. Returns the iterations of ruin and recreate."""
        done = 0
        while done < min(iterations, _TURN * _TURNS):
            turn = anneal(self.state, min(_TURN, iterations - done), SLICE_EFFORT // _TURNS)
            relink(self.state, self.onward, turn * _TRIES)
            done += turn
        return done
