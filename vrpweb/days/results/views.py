"""The results page and its workbook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from vrpweb.accounts.access import TeamRequest
from vrpweb.days.results.columns import NOTES, columns
from vrpweb.days.results.grouping import GROUPINGS, Grouping, Line, Period, closed_days, results
from vrpweb.days.results.workbook import workbook
from vrpweb.reports.exports import FORMATS
from vrpweb.ui.downloads import attachment
from vrpweb.ui.listing import page_of

MOST_BARS = 20  # of vehicles or customers
_CHARTED = ("cost", "cost_a_stop", "on_time", "late", "untimed", "failed", "unserved")


class ResultsForm(forms.Form):
    since = forms.DateField(label="From", required=False)
    until = forms.DateField(label="To", required=False)
    by = forms.ChoiceField(choices=[(by, by) for by in GROUPINGS], required=False)
    q = forms.CharField(label="Search", required=False)

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and since > until:
            self.cleaned_data |= {"since": until, "until": since}


def _asked(request: TeamRequest) -> tuple[ResultsForm, Period]:
    form = ResultsForm(request.GET)
    form.full_clean()
    return form, Period.asked(request.team, form.cleaned_data.get("since"), form.cleaned_data.get("until"))


@require_safe
def page(request: TeamRequest) -> HttpResponse:
    form, period = _asked(request)
    by: Grouping = form.cleaned_data.get("by") or "day"
    shown = columns(request.team.measures)
    is_dated, search = by in ("day", "week"), form.cleaned_data.get("q", "") * (by == "customer")
    lines, totals = results(period, by, request.GET.get("sort") or "-name" * is_dated, search)
    paged = page_of(request, lines)
    context = {
        **{"form": form, "period": period, "by": by, "groupings": GROUPINGS, "q": search, "notes": NOTES},
        **{"page": paged, "columns": shown, "totals": totals},
        "rows": [(line, [column.text(line.totals) for column in shown]) for line in paged],
        "footer": [column.text(totals) for column in shown],
        "charts": _charts(request, lines if is_dated else paged[:MOST_BARS]),
        "has_history": bool(period.days) or closed_days(request.team).exists(),
    }
    return render(request, "days/results.html", context)


def _charts(request: TeamRequest, lines: Sequence[Line]) -> dict[str, Any]:
    return {name: [getattr(line.totals, name) for line in lines] for name in _CHARTED} | {
        "names": [line.name for line in lines],
        "dates": [line.date for line in lines if line.date],
        "currency": request.team.measures.currency,
    }


@require_safe
def excel(request: TeamRequest) -> HttpResponse:
    _, period = _asked(request)
    name = f"results-{period.since}-to-{period.until}.xlsx"
    return attachment(workbook(period), name, FORMATS["xlsx"].content_type)
