"""Problems, vehicles, rules and solutions. It imports nothing else of ours."""

from solvers.model.drawing import drawing_positions, sketch
from solvers.model.features import Outline
from solvers.model.problem import MAX_MATRIX_NODES, MAX_NODES, Floats
from solvers.model.solution import Activity, Costs, Route, Routes, Shortfall, Visit, renumbered
from solvers.model.validation import MAX_MAGNITUDE
from solvers.model.vehicles import Window
from solvers.model.wording import MINUTES_A_DAY, amount, counted, listing, moment, span

__all__ = [
    "MAX_MAGNITUDE",
    "MAX_MATRIX_NODES",
    "MAX_NODES",
    "MINUTES_A_DAY",
    "Activity",
    "Costs",
    "Floats",
    "Outline",
    "Route",
    "Routes",
    "Shortfall",
    "Visit",
    "Window",
    "amount",
    "counted",
    "drawing_positions",
    "listing",
    "moment",
    "renumbered",
    "sketch",
    "span",
]
