"""What a version of a plan keeps of the day so far, beside its routes.

Drivers mark stops, but seldom say that they have loaded. That follows from the routes that they were given,
so it is written down whenever the routes change. Stops go by id and vehicles by name.
"""

from __future__ import annotations

from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from solvers.planning.live.steps import Goods, Lot, StepKind


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class Loading(_Frozen):
    """A past call at a depot or at a broken vehicle."""

    kind: StepKind
    place: str | None
    arrival: float
    begins: float
    departure: float
    goods: Goods = ()
    unloaded: tuple[Lot, ...] = ()
    reduced: Goods = ()
    source: str = ""
    is_listed: bool = False


class Detour(NamedTuple):
    """A call ahead that the plan's routes do not list: at a depot, or at the broken vehicle of that name."""

    kind: StepKind
    to: str


class StandIn(_Frozen):
    """The place that stands in for a visited stop which has since been cancelled or moved."""

    stop: str
    at: float
    place: str
    driving: float
    """The time from the stop to that place, on clear roads."""


class Leg(_Frozen):
    """The leg that a vehicle was on when its driver was told. To go elsewhere, it turns back or drives on."""

    away: float
    """The drive back to its last place on clear roads, at most."""
    back: float
    """When it could be back there."""
    to: str | None = None
    """Where it was going, unless that stop has been cancelled or moved."""
    arrival: float
    begun: float | None = None
    """When it began to serve that stop, if it had."""


class Briefing(_Frozen):
    """What one driver was last told."""

    told: float | None = None
    """The driver cannot have set off for a new place any sooner."""
    heading: tuple[str, float] | None = None
    """The place that the vehicle was making for at that time, and when it had set off."""
    leg: Leg | None = None
    detours: dict[str, tuple[Detour, ...]] = {}
    """The calls that come before a stop, by its id."""
    missing: tuple[str, ...] = ()
    """The stops whose goods another vehicle had. It is sent to fetch them only when it is told anew."""
    reloads_behind: int = 0
    """How many of the route's reloads were past."""
    times: dict[str, tuple[float, float]] = {}
    """The planned start and end of each stop's service."""
    breaks: dict[int, float] = {}
    """The planned start of each break, by its number."""


class Record(_Frozen):
    since: float | None = None
    """The time of the last re-plan. What was still to do then begins no sooner."""
    is_assumed: bool = False
    """Whether only marks said that the day had begun. The record then goes with the last of them."""
    loadings: dict[str, tuple[Loading, ...]] = {}
    briefings: dict[str, Briefing] = {}
    stand_ins: tuple[StandIn, ...] = ()
