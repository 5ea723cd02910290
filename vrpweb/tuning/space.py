"""The values that a study may try: those offered from a parameter model, and checking those chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import TypeAdapter, ValidationError

from solvers import Algorithm, InputError
from solvers.model import listing
from vrpweb.runs.parameter_schema import Described, described_parameters, shown
from vrpweb.runs.setups import Setup

SPREAD = 4  # an offered range reaches this factor below and above the present value
FEW_INTEGERS = 20
LARGEST = 1e15  # beyond it, floats no longer hold every integer
MOST_CHOICES = 100


@dataclass(frozen=True, kw_only=True)
class Range:
    name: str
    kind: Literal["integer", "number", "choice"]
    low: Any = None
    high: Any = None
    log: bool = False
    choices: Sequence[Any] = ()

    def __str__(self) -> str:
        if self.kind == "choice":
            return listing([shown(choice) for choice in self.choices], 12)
        return f"{shown(self.low)} to {shown(self.high)}" + ", log scale" * self.log

    def holds(self, value: Any) -> bool:
        if self.kind == "choice":
            return value in self.choices
        return isinstance(value, int | float) and self.low <= value <= self.high

    @property
    def every_value(self) -> Sequence[Any] | None:
        if self.kind == "number":
            return None
        return self.choices if self.kind == "choice" else range(self.low, self.high + 1)

    def rounded(self, value: Any) -> Any:
        """The value to about a thousandth of its range, so that what is shown is what was run."""
        if self.kind != "number":
            return value
        scale = min(self.high - self.low, value if self.log else math.inf)
        return min(max(round(value, 3 - math.floor(math.log10(scale))), self.low), self.high)


def offered(setup: Setup) -> dict[str, Range]:
    """A range around the setup's value for each number, flag, choice and text."""
    algorithm, found = setup.algorithm, {}
    presets = [algorithm.configure(name).model_dump(mode="json") for name in algorithm.presets]
    for name, described in described_parameters(algorithm).items():
        usual = [values.get(name) for values in (setup.parameters, *presets)]
        if described.choices:
            found[name] = Range(name=name, kind="choice", choices=described.choices)
        elif described.type == "string":
            found[name] = Range(name=name, kind="choice", choices=[usual[0]] if usual[0] else [])
        elif described.type in ("integer", "number"):
            found[name] = _around(name, described, next(filter(None, usual), 0))
    return found


def _around(name: str, described: Described, value: float) -> Range:
    is_whole = described.type == "integer"
    least, most = _bounds(described, abs(value) or 1)
    if most - least <= (FEW_INTEGERS if is_whole else 1) and not 0 < value < (most - least) / 100:
        low, high, log = least, most, False
    elif value > 0:
        low, high = max(least, value / SPREAD), min(most, value * SPREAD)
        log = low >= 1 or not is_whole
    else:
        low = max(least, value * SPREAD)
        high, log = min(most, low + max(-low, 10 if is_whole else 1)), False
    if is_whole:
        return Range(name=name, kind="integer", low=math.floor(low), high=math.ceil(high), log=log)
    return Range(name=name, kind="number", low=low, high=high, log=log)


def _bounds(described: Described, scale: float) -> tuple[float, float]:
    """A parameter's least and greatest values, a little inside any exclusive bound."""
    schema, step = described.schema, 1 if described.type == "integer" else scale / 100
    return (
        schema.get("minimum", schema.get("exclusiveMinimum", -math.inf) + step),
        schema.get("maximum", schema.get("exclusiveMaximum", math.inf) - step),
    )


def chosen(
    setup: Setup,
    name: str,
    *,
    low: Any = None,
    high: Any = None,
    log: bool | None = None,
    choices: Sequence[Any] | None = None,
) -> Range:
    """The offered range with these changes. Each value is checked alone, and combinations by the trials."""
    algorithm, offers = setup.algorithm, offered(setup)
    if name not in offers:
        known = ", ".join(offers) or "none"
        raise InputError(f"{algorithm.name} has no parameter {name!r} to tune. It has: {known}.")
    offer, has_ends = offers[name], low is not None or high is not None
    if choices is not None or offer.kind == "choice":
        if has_ends or log:
            raise InputError(f"{name}: give choices alone, without a lowest or highest value or a scale.")
        values = [
            _allowed(algorithm, name, value) for value in (offer.choices if choices is None else choices)
        ]
        if not 2 <= len(distinct := list(dict.fromkeys(values))) <= MOST_CHOICES:
            raise InputError(f"{name}: give from 2 to {MOST_CHOICES} different values to choose from.")
        return Range(name=name, kind="choice", choices=distinct)
    low = _allowed(algorithm, name, offer.low if low is None else low)
    high = _allowed(algorithm, name, offer.high if high is None else high)
    log = offer.log and not has_ends if log is None else log
    if not (abs(low) <= LARGEST and abs(high) <= LARGEST):
        raise InputError(f"{name}: keep the range within ±{LARGEST:g}.")
    if low >= high:
        raise InputError(f"{name}: the lowest value, {shown(low)}, must be below the highest, {shown(high)}.")
    if log and low <= 0:
        raise InputError(f"{name}: a log scale cannot start at {shown(low)}. Start above 0, or turn it off.")
    return replace(offer, low=low, high=high, log=log)


def _allowed(algorithm: Algorithm[Any], name: str, value: Any) -> Any:
    field = algorithm.parameters.model_fields[name]
    constrained: Any = Annotated[field.annotation, *field.metadata, None]
    adapter: TypeAdapter[Any] = TypeAdapter(constrained)
    try:
        checked = adapter.dump_python(adapter.validate_python(value))
    except ValidationError as error:
        raise InputError(f"{name} cannot be {shown(value)}. {error.errors()[0]['msg']}.") from None
    if (isinstance(checked, float) and not math.isfinite(checked)) or "\0" in str(checked):
        raise InputError(f"{name} cannot be {checked!r}.")
    return adapter.dump_python(checked, mode="json")
