"""Planning and closing a date."""

import datetime as dt
from typing import Annotated, Any

from ninja import Path, Router, Schema, Status
from pydantic import Field

from vrpweb.accounts.access import TeamRequest, owned
from vrpweb.api.common import Input, Text
from vrpweb.days import closing, planning
from vrpweb.days.compiling import orders_on
from vrpweb.days.dates import FIRST, LAST
from vrpweb.days.overview import Overview
from vrpweb.orders.models import Order

router = Router(tags=["Days"])

Date = Annotated[dt.date, Field(ge=FIRST, le=LAST)]


class PlanDayIn(Input):
    time_limit: float | None = None
    """The seconds to search for. By default it suits the number of orders."""
    keep_rounds: bool = True
    """Customers keep their vehicles, unless another is clearly cheaper."""


class CloseDayIn(Input):
    undelivered: list[Text] | None = None
    """The numbers of unmarked orders that were not delivered. Other unmarked ones count as delivered.

    By default there are none, or after reopening the same as before.
    """


_AS_USUAL, _AS_MARKED = PlanDayIn(), CloseDayIn()


class RoundsOut(Schema):
    on_rounds: int = Field(description="The orders whose customer has a vehicle.")
    kept: int = Field(description="Those that are on it.")
    free_cost: float = Field(description="The cost of a plan that ignores the rounds.")


class PlannedDayOut(Schema):
    date: dt.date
    active: bool = Field(description="True while it is being planned.")
    plan: int | None = Field(description="An id under plans/.")
    error: str | None = Field(description="Why the last planning gave no plan.")
    orders: int = Field(description="The orders that are to be delivered.")
    changes: list[str] = Field(description="How the records differ from the plan.")
    warnings: list[str]
    traffic: str | None = Field(description="The periods that it was planned with, or would be.")
    rounds: RoundsOut | None
    closed: bool
    carried_to: dt.date | None
    carried: list[str] = Field(description="The numbers of the orders that closing moved on.")
    remainders: list[str] = Field(description="The orders that it made for what was delivered short.")
    assumed_delivered: list[str] = Field(description="Those that it took as delivered, with no mark.")


def _day_out(request: TeamRequest, date: dt.date) -> dict[str, Any]:
    overview = Overview(request.team, date)
    day, is_settled = overview.day, not overview.active
    remainders = owned(request, Order).filter(pk__in=day.remainders.values()).order_by("pk")
    return {
        "date": date,
        "active": not is_settled,
        "plan": day.plan_id,
        "error": overview.failure or None,
        "orders": orders_on(request.team, date).count(),
        "changes": overview.changes if is_settled else [],
        "warnings": [*overview.notes, *overview.assumptions, *overview.cautions] if is_settled else [],
        "traffic": str(overview.traffic) or None,
        "rounds": overview.rounds,
        "closed": day.closed_at is not None,
        "carried_to": day.carried_to if day.closed_at else None,
        "carried": day.carried if day.closed_at else [],
        "remainders": list(remainders.values_list("number", flat=True)),
        "assumed_delivered": [number for number, _ in overview.assumed],
    }


@router.get("/{date}", response=PlannedDayOut)
def get_day(request: TeamRequest, date: Path[Date]) -> dict[str, Any]:
    return _day_out(request, date)


@router.post("/{date}/plan", response={201: PlannedDayOut})
def plan_date(request: TeamRequest, date: Path[Date], body: PlanDayIn = _AS_USUAL) -> Status[dict[str, Any]]:
    """Plan the date on the workers. Planning it again makes a new version of its plan."""
    planning.start(request.team, request.user, date, body.time_limit, keep_rounds=body.keep_rounds)
    return Status(201, _day_out(request, date))


@router.post("/{date}/close", response=PlannedDayOut)
def close_day(request: TeamRequest, date: Path[Date], body: CloseDayIn = _AS_MARKED) -> dict[str, Any]:
    """Failed and unserved orders move to the next working day. Closing twice changes nothing."""
    closing.close(request.team, request.user, date, body.undelivered)
    return _day_out(request, date)


@router.post("/{date}/reopen", response=PlannedDayOut)
def reopen_day(request: TeamRequest, date: Path[Date]) -> dict[str, Any]:
    """Undo closing. Carried orders come back, unless they have been planned or moved since."""
    closing.reopen(request.team, request.user, date)
    return _day_out(request, date)
