"""Completes stored parameters from their own preset, as an algorithm may have gained parameters since."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from solvers import Algorithm, Parameters


def own_preset(algorithm: Algorithm[Any], preset: str, values: Mapping[str, Any]) -> str:
    """The preset of stored values: the recorded one if it exists, else the nearest to them."""
    if preset in algorithm.presets:
        return preset

    def departures(name: str) -> int:
        usual = algorithm.configure(name).model_dump(mode="json")
        return sum(value != usual.get(key) for key, value in values.items())

    return min(algorithm.presets, key=departures, default="")


def configured(algorithm: Algorithm[Any], preset: str, values: Mapping[str, Any]) -> Parameters:
    return algorithm.configure(own_preset(algorithm, preset, values), values)
