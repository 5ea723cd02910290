"""Parameter grids: one configuration for each combination of values."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from solvers import InputError
from vrpweb.runs.models import LABEL_LENGTH
from vrpweb.runs.setups import Setup

MAX_CONFIGURATIONS = 64


def parse_grid(text: str) -> dict[str, list[str]]:
    """Reads "alpha=1,2; beta=3,4"."""
    grid: dict[str, list[str]] = {}
    for part in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        name, _, listed = map(str.strip, part.partition("="))
        values = [value.strip() for value in listed.split(",") if value.strip()]
        if not name or not values:
            raise InputError(
                f"{part!r} is not a parameter with values. Write it like this: alpha=1,2; beta=3,4"
            )
        grid.setdefault(name, []).extend(values)
    return grid


def vary(setup: Setup, grid: Mapping[str, Sequence[Any]]) -> list[Setup]:
    """Each combination is checked by the algorithm's own parameter model, and named after its values."""
    if not grid:
        return [setup]
    combinations = math.prod(map(len, grid.values()))
    if not 1 <= combinations <= MAX_CONFIGURATIONS:
        raise InputError(
            f"The grid of {setup.label} has {combinations:,} combinations. "
            f"It may have 1 to {MAX_CONFIGURATIONS}."
        )
    varied = {}
    for values in product(*grid.values()):
        changed = setup.parameters | dict(zip(grid, values, strict=True))
        parameters = setup.algorithm.configure(values=changed).model_dump(mode="json")
        label = ", ".join([setup.label, *(f"{name}={parameters[name]}" for name in grid)])
        if len(label) > LABEL_LENGTH:
            raise InputError(f"The name {label!r} is too long. Save the fixed values as a configuration.")
        varied[label] = replace(setup, label=label, parameters=parameters)
    return list(varied.values())
