"""What an algorithm is: a name, parameters, the rules it supports, and a search in short slices."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from solvers.model.errors import InputError
from solvers.model.features import Feature, Outline
from solvers.model.problem import Problem
from solvers.model.solution import Routes
from solvers.model.validation import MAX_NODES
from solvers.runtime.budget import Budget


class Parameters(BaseModel):
    """An algorithm's settings. Subclass it with flat, described fields, from which forms and schemas come."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True, kw_only=True)
class Support:
    """The problems an algorithm takes. Capacity, fleet limits and both objectives go with `vrp`."""

    vrp: bool = True
    tsp: bool = True
    open_routes: bool = True
    time_windows: bool = False
    duration_limit: bool = True
    asymmetric: bool = True
    max_customers: int = MAX_NODES
    max_cities: int | None = None
    """The size limit for a symmetric TSP, where it differs."""
    features: frozenset[Feature] = frozenset()
    """The fleet rules that the algorithm keeps. A problem with any other is refused."""

    def objection(self, problem: Problem | Outline) -> str | None:
        """Why the problem does not fit, to follow the algorithm's name; None if it fits."""
        is_tsp = problem.kind in ("TSP", "ATSP")
        needs = (
            (self.vrp, not is_tsp, "problems other than the TSP"),
            (self.tsp, is_tsp, "the TSP"),
            (self.open_routes, problem.rules.open_routes, "open routes"),
            (self.time_windows, problem.has_windows, "time windows"),
            (self.duration_limit, math.isfinite(problem.rules.max_duration), "a duration limit"),
            (self.asymmetric, not problem.is_symmetric, "asymmetric distances"),
            *((feature in self.features, feature in problem.features, feature) for feature in Feature),
        )
        if lacking := [what for supported, needed, what in needs if needed and not supported]:
            return f"does not handle {' or '.join(lacking)}"
        limit = self.max_cities if self.max_cities and problem.kind == "TSP" else self.max_customers
        if problem.customers > limit:
            return f"takes up to {limit:,} customers, not {problem.customers:,}"
        return None


@dataclass(frozen=True, kw_only=True)
class Algorithm(Generic[P]):
    name: str
    search: Callable[[Problem, P, Budget], Iterator[Routes | None]]
    """A generator of slices of some 50 ms at most. After each it adds to `budget.iterations` and yields its
    best routes so far, or None if they have not changed. The runner stops it; it may also end itself."""
    title: str = ""
    summary: str = ""
    parameters: type[P] = Parameters  # type: ignore[assignment]
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Changes to the parameters' defaults, by name. The first is the default."""
    supports: Support = Support()
    warm_up: Callable[[], None] | None = None
    """Compiles the kernels that short runs on tiny problems would not reach."""
    uses_seed: bool = True
    """Whether the seed changes the search. Reports say so where it does not."""
    uses_threads: bool = False
    """Whether it searches on `budget.threads` threads. Others run on one, whatever was asked for."""
    continues: bool = False
    """Whether it searches on from `budget.start`. Others are refused routes to start from."""
    version: str = ""
    """The version that is recorded with each run. By default, that of a plug-in's or a peer's package."""

    @property
    def default_preset(self) -> str | None:
        return next(iter(self.presets), None)

    def configure(self, preset: str | None = None, values: Mapping[str, Any] | None = None) -> P:
        """A preset's parameters, with `values` on top."""
        preset = preset or self.default_preset
        if preset is not None and preset not in self.presets:
            raise InputError(
                f"{self.name} has no preset {preset!r}. It has: {', '.join(self.presets) or 'none'}."
            )
        try:
            return self.parameters.model_validate(
                {**(self.presets[preset] if preset else {}), **(values or {})}
            )
        except ValidationError as error:
            raise InputError(" ".join(map(self._describe, error.errors()))) from None

    def _describe(self, fault: Mapping[str, Any]) -> str:
        name = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden":
            known = ", ".join(self.parameters.model_fields) or "none"
            return f"{self.name} has no parameter {name!r}. It has: {known}."
        cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
        return f"{self.name}, parameter {name}: {cause}." if name else f"{self.name}: {cause}."
