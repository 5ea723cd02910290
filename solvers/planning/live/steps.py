"""The parts of a vehicle's day: calls that are still to be timed, and steps that have been."""

from __future__ import annotations

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from solvers.evaluation.routes import Loads


class StepKind(StrEnum):
    START = "start"
    STOP = "stop"
    RELOAD = "reload"
    TRANSFER = "transfer"
    BREAK = "break"
    END = "end"


AT_DEPOT = (StepKind.START, StepKind.RELOAD, StepKind.END)


class Lot(NamedTuple):
    """The goods for one stop: those from a depot, or those of the shipment that it is the drop of."""

    order: str
    is_shipped: bool = False


Goods = tuple[tuple[Lot, Loads], ...]


class Call(NamedTuple):
    """An entry of an itinerary."""

    kind: StepKind
    node: int | None
    source: str = ""
    """The vehicle that a transfer takes goods from."""
    is_listed: bool = False
    """Whether it is a reload that the plan's routes list."""
    goods: Goods = ()
    """What is loaded, at a depot or in a transfer."""
    ready: float = -math.inf
    """When those goods are there."""


def stops_in(calls: Iterable[Call]) -> list[int]:
    return [call.node or 0 for call in calls if call.kind is StepKind.STOP]


class Step(NamedTuple):
    """A call or a break with its times: as they were if it is past, and otherwise as they are expected."""

    kind: StepKind
    node: int | None
    """None for a break, and for a start that is at the first stop."""
    arrival: float
    begins: float
    departure: float
    id: str = ""
    """The id of the place. A transfer is at the stop or depot where the broken vehicle stands."""
    name: str = ""
    leg: float = 0.0
    driving: float = 0.0
    stay: float = 0.0
    """`leg`, `driving` and `stay` are as the problem has them for that hour, whatever the clock said."""
    drive: float = 0.0
    """`driving` on clear roads."""
    loads: Loads = ()
    """What is aboard on leaving."""
    is_past: bool = False
    """Whether it can no longer be changed. A break or a loading is so once it has begun."""
    is_under_way: bool = False
    """Whether such a break or loading has yet to end."""
    outcome: str = ""
    """A visited stop's "done" or "failed"; on a closed day, also "withdrawn"."""
    is_attempt: bool = False
    """Whether it is a failed visit that is no longer the stop's outcome: it is tried again, or cancelled."""
    short: Loads = ()
    late: float = 0.0
    """By how much a stop's service begins after its last window has closed."""
    planned: float | None = None
    """When a stop's service was to begin, as the driver was last told."""
    goods: Goods = ()
    unloaded: tuple[Lot, ...] = ()
    """The undelivered goods that are left at a depot."""
    reduced: Goods = ()
    """What stays aboard of orders that have shrunk. The rest is left at the depot."""
    source: str = ""
    is_listed: bool = False
    is_recorded: bool = False
    number: int = 0
    """A break's index among the vehicle's."""

    @property
    def status(self) -> str:
        return self.outcome or ("under_way" if self.is_under_way else "done" if self.is_past else "ahead")

    @property
    def orders(self) -> list[str]:
        """The ids of the orders whose goods are loaded here."""
        return list(dict.fromkeys(lot.order for lot, _ in self.goods))

    @property
    def delay(self) -> float:
        """How much later than planned a stop's service begins. Below zero it is early."""
        return 0.0 if self.planned is None else self.begins - self.planned


def is_reload(step: Step) -> bool:
    """Whether the step counts towards the vehicle's limit on reloads."""
    return step.kind in AT_DEPOT[1:] and bool(step.goods or step.is_listed)
