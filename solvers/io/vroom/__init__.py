"""VROOM's JSON. Its seconds and metres are minutes and kilometres in the `Problem`."""

from solvers.io.vroom.answer import Driven, vroom_answer
from solvers.io.vroom.problem import is_vroom, read_vroom
from solvers.io.vroom.terms import day_of, read_answer, time_limit_of
from solvers.io.vroom.travel import STRAIGHT_LINES, WITHOUT_ROADS

__all__ = [
    "STRAIGHT_LINES",
    "WITHOUT_ROADS",
    "Driven",
    "day_of",
    "is_vroom",
    "read_answer",
    "read_vroom",
    "time_limit_of",
    "vroom_answer",
]
