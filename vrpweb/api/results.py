import datetime as dt
from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from vrpweb.accounts.access import TeamRequest
from vrpweb.api.common import Page, Paging, paged
from vrpweb.days.results.grouping import Grouping, Line, Period, results
from vrpweb.days.results.totals import BEHIND

router = Router(tags=["Results"])


class ResultsQuery(Paging):
    by: Grouping = "day"
    since: dt.date | None = Field(None, description="By default, four weeks before `until`.")
    until: dt.date | None = Field(None, description="Included. By default, the last closed day.")


class TotalsOut(Schema):
    cost: float
    stops: int
    cost_a_stop: float | None
    kilometres: float
    delivered: int
    failed: int
    unserved: int
    on_time: int = Field(description="Delivered orders that were marked within their window.")
    late: int = Field(description="Delivered orders that were marked outside their window.")
    marked: int = Field(description="Orders that were marked with a time.")
    behind: int = Field(description=f"Orders marked over {BEHIND} minutes after their planned time.")
    mean_behind: float | None = Field(description="The mean of marked less planned time, in minutes.")


class LineOut(TotalsOut):
    name: str
    date: dt.date | None = Field(description="The day, or the week's Monday.")
    customer: str | None = Field(description="The customer's id, unless it was deleted.")


class ResultsOut(Page[LineOut]):
    since: dt.date
    until: dt.date
    totals: TotalsOut = Field(description="Of all pages together.")


def _shown(line: Line) -> dict[str, Any]:
    named = {"name": line.name, "date": line.date, "customer": line.customer and line.customer.code}
    return named | {name: getattr(line.totals, name) for name in TotalsOut.model_fields}


@router.get("", response=ResultsOut)
def get_results(request: TeamRequest, query: Query[ResultsQuery]) -> dict[str, Any]:
    """The sums of the closed days in a period. Customers come dearest first."""
    period = Period.asked(request.team, query.since, query.until)
    lines, totals = results(period, query.by)
    page = paged(request, lines, query, lambda own: [_shown(line) for line in own])
    return page | {"since": period.since, "until": period.until, "totals": totals}
