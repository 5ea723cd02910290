"""A team's traffic periods, and what its drivers' marks propose."""

import datetime as dt
from typing import Annotated, Any, Literal

from ninja import Router, Schema
from pydantic import Field

from solvers.model import MINUTES_A_DAY, Period
from solvers.planning import Week
from vrpweb.accounts.access import TeamRequest
from vrpweb.api.common import Input, Text
from vrpweb.api.days import Date
from vrpweb.days.traffic import learning
from vrpweb.days.traffic.forms import MOST_ROWS

router = Router(tags=["Traffic"])


class TrafficPeriod(Input):
    weekdays: list[Annotated[int, Field(ge=0, le=6)]] = Field(min_length=1, max_length=7)
    """Monday is 0."""
    start: int = Field(ge=0, lt=MINUTES_A_DAY)
    """In minutes from midnight."""
    end: int = Field(ge=0, le=MINUTES_A_DAY)
    """Before `start`, if the period passes midnight."""
    factor: float
    """Driving takes so many times as long."""


class TrafficPeriods(Input):
    periods: list[TrafficPeriod] = Field(max_length=MOST_ROWS)


class IntervalOut(Schema):
    value: float
    low: float = Field(description="Of the 95% confidence interval.")
    high: float


class PeriodFindingOut(TrafficPeriod):
    measured: IntervalOut
    now: list[float] = Field(description="The least and the most factor that the team has in these hours.")
    legs: int
    days: int
    is_change: bool = Field(description="False if the team's periods agree with it already.")


class StayFindingOut(Schema):
    customer: str = Field(description="The customer's id.")
    name: str
    service: float = Field(description="The proposed minutes at the stop.")
    measured: IntervalOut
    now: float | None
    visits: int


class HeldOutOut(Schema):
    days: int
    gaps: int
    now: float = Field(description="The mean minutes by which the time from one mark to the next is missed.")
    proposed: float = Field(description="The same, with what the earlier days alone propose.")


class LearningOut(Schema):
    id: str = Field(description="For accepting it.")
    finding: Literal["changes", "none", "too_little", "reading"] = Field(
        description="On `reading`, ask again."
    )
    summary: str
    since: dt.date
    days: int
    marked: int = Field(description="The visits that were marked.")
    used: int
    set_aside: dict[str, int] = Field(description="The others, by reason.")
    periods: list[PeriodFindingOut]
    customers: list[StayFindingOut] = Field(description="Those whose time at the stop would change.")
    held_out: HeldOutOut | None


class AcceptLearningIn(Input):
    id: Text
    since: Date | None = None
    """As it was given for the proposal."""
    periods: list[int] | None = None
    """Indices of the proposal's periods, from 0. By default, all that are changes."""
    customers: list[Text] | None = None
    """Customers' ids. By default, all that it lists."""


class AcceptedOut(Schema):
    periods: int
    customers: int


@router.get("", response=TrafficPeriods)
def get_traffic(request: TeamRequest) -> dict[str, Any]:
    return {"periods": [{"weekdays": days, **period._asdict()} for days, period in request.team.week.rows]}


@router.put("", response=TrafficPeriods)
def set_traffic(request: TeamRequest, body: TrafficPeriods) -> dict[str, Any]:
    """Replaces the team's periods, for what is planned from now on."""
    rows = [(own.weekdays, Period(own.start, own.end, own.factor)) for own in body.periods]
    request.team.set_week(Week.of(rows))
    return get_traffic(request)


@router.get("/proposal", response=LearningOut)
def get_traffic_proposal(request: TeamRequest, since: Date | None = None) -> dict[str, Any]:
    """What the marks of past days propose, by default those of the last year. It changes nothing."""
    found = learning.Learning(request.team, since)
    proposal = found.proposal
    periods = ({**own._asdict(), **own.period._asdict()} for own in proposal.periods)
    return {
        **{name: getattr(found, name) for name in ("finding", "summary", "since", "marked", "used")},
        "id": found.digest,
        "days": len(proposal.days),
        "set_aside": {key: count for key, _, count in found.set_aside},
        "periods": [{name: own[name] for name in PeriodFindingOut.model_fields} for own in periods],
        "customers": [
            own._asdict() | {"customer": customer.code, "name": customer.name, "service": own.minutes}
            for customer, own in found.stays
        ],
        "held_out": proposal.check,
    }


@router.post("/proposal/accept", response=AcceptedOut)
def accept_traffic_proposal(request: TeamRequest, body: AcceptLearningIn) -> dict[str, int]:
    """Writes the team's periods and the customers' records. It answers 409 if the proposal has changed."""
    periods, customers = learning.accept(request.team, body.since, body.id, body.periods, body.customers)
    return {"periods": periods, "customers": customers}
