import datetime as dt
from typing import Any

from ninja import Query, Router, Schema, Status
from pydantic import Field

from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import Input, Page, Paging, Text, paged
from vrpweb.api.reports import ReportOut
from vrpweb.days.whatif import replaying
from vrpweb.days.whatif.changes import Changes
from vrpweb.reports.analysis.savings import MIN_SEEDS
from vrpweb.reports.analysis.what_if import Answer, Finding
from vrpweb.reports.experiments import service
from vrpweb.reports.experiments.progress import Progress, progress, progress_of
from vrpweb.reports.models import Experiment, Report, WhatIf
from vrpweb.reports.saving import experiment_document, save_report

router = Router(tags=["What if"])

_WHAT_IFS = WhatIf.objects.select_related("batch")


class WhatIfIn(Input):
    days: list[dt.date] = Field(min_length=1)
    """Closed days."""
    changes: Changes
    title: Text = ""
    seeds: int = Field(replaying.USUAL_SEEDS, ge=MIN_SEEDS, le=replaying.MAX_SEEDS)
    time_limit: float | None = Field(None, gt=0, le=replaying.MAX_SECONDS)
    """Seconds for each plan. By default 5 to 30, by the number of stops."""


class SavingOut(Schema):
    mean: float
    low: float
    high: float


class DayOut(Schema):
    date: dt.date
    saving: SavingOut | None


class AnswerOut(Schema):
    finding: Finding
    headline: str
    sentences: list[str]
    caveats: list[str]
    saving: SavingOut | None = Field(description="A day's, with its 95% interval. Null with `unserved`.")
    unit: str = Field(description="Of the saving: `money`, or `km` or `mi` if the vehicles have no costs.")
    unserved_before: float = Field(description="Orders a day.")
    unserved_after: float
    days: list[DayOut]


class WhatIfOut(Schema):
    id: int
    title: str
    changes: list[str]
    days: list[dt.date]
    active: bool
    plans: int
    plans_ended: int


class AnsweredOut(WhatIfOut):
    answer: AnswerOut | None = Field(description="Null while it is active, or if too few plans finished.")


def _shown(what_if: Experiment, counts: Progress) -> dict[str, Any]:
    asked: Any = what_if.question
    days = [replay["day"] for replay in asked["replays"]]
    state = {"active": bool(counts.active), "plans": counts.total, "plans_ended": counts.ended}
    return {"id": what_if.pk, "title": what_if.title, "changes": asked["changes"], "days": days, **state}


def _answer(answer: Answer, caveats: list[str]) -> dict[str, Any]:
    return {
        "finding": answer.finding,
        "headline": answer.verdict.headline,
        "sentences": answer.verdict.sentences,
        "caveats": [*caveats, *answer.caveats],
        "saving": answer.saving,
        "unit": "money" if answer.question.has_costs else answer.measures.unit,
        "unserved_before": answer.unserved[0],
        "unserved_after": answer.unserved[1],
        "days": [{"date": day.replay.day, "saving": saving} for day, saving in answer.savings],
    }


def _answered(what_if: WhatIf) -> dict[str, Any]:
    shown = _shown(what_if, progress(what_if))
    if shown["active"] or not (document := experiment_document(what_if)).sections:
        return shown | {"answer": None}
    answer: Any = document.sections[0]
    return shown | {"answer": _answer(answer, document.caveats)}


@router.get("", response=Page[WhatIfOut])
def list_whatifs(request: TeamRequest, paging: Query[Paging]) -> dict[str, Any]:
    rows = owned(request, _WHAT_IFS).order_by("-id")
    return paged(request, rows, paging, lambda own: [_shown(*pair) for pair in progress_of(own)])


@router.post("", response={201: AnsweredOut})
def start_whatif(request: TeamRequest, body: WhatIfIn) -> Status[dict[str, Any]]:
    """Plans each day again as things stand and with the changes, once for each seed."""
    budget: dict[str, Any] = {"title": body.title, "seeds": body.seeds, "seconds": body.time_limit}
    return Status(
        201, _answered(replaying.start(request.team, request.user, body.days, body.changes, **budget))
    )


@router.get("/{int:pk}", response=AnsweredOut)
def get_whatif(request: TeamRequest, pk: int) -> dict[str, Any]:
    return _answered(get_owned(request, _WHAT_IFS, pk=pk))


@router.delete("/{int:pk}", response={204: None})
def delete_whatif(request: TeamRequest, pk: int) -> Status[None]:
    replaying.delete(get_owned(request, _WHAT_IFS, pk=pk))
    return Status(204, None)


@router.post("/{int:pk}/stop", response=AnsweredOut)
def stop_whatif(request: TeamRequest, pk: int) -> dict[str, Any]:
    service.cancel(what_if := get_owned(request, _WHAT_IFS, pk=pk))
    return _answered(what_if)


@router.post("/{int:pk}/report", response={201: ReportOut})
def save_whatif(request: TeamRequest, pk: int) -> Status[Report]:
    """Keeps the answer as a report, which can be exported and shared."""
    what_if = get_owned(request, _WHAT_IFS, pk=pk)
    return Status(201, save_report(request.team, request.user, what_if.title, experiment=what_if))
