"""Minimum and maximum for inner loops. Each compiles to one instruction, with no test for NaN."""

from __future__ import annotations

from solvers.jit.decorators import inlined


@inlined
def positive(value: float) -> float:
    return value if value > 0.0 else 0.0


@inlined
def larger(one: float, other: float) -> float:
    return one if one > other else other


@inlined
def smaller(one: float, other: float) -> float:
    return one if one < other else other
