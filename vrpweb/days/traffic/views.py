"""The page of a team's periods, and that of what its marks propose."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from solvers import InputError
from solvers.model import MINUTES_A_DAY, Traffic, counted
from solvers.planning import FEWEST_VISITS, Proposal, weekdays_text
from vrpweb.accounts.access import TeamRequest
from vrpweb.accounts.models import Team
from vrpweb.days.dates import FIRST, LAST
from vrpweb.days.traffic.forms import periods_form
from vrpweb.days.traffic.learning import Learning, accept


@require_http_methods(["GET", "HEAD", "POST"])
def periods(request: TeamRequest) -> HttpResponse:
    team = request.team
    form = periods_form(team, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with transaction.atomic():
            team = Team.objects.select_for_update(no_key=True).get(pk=team.pk)
            if request.POST.get("before") == "|".join(team.week.to_json()):
                team.set_week(form.week)
                messages.success(request, "The periods are saved. They hold for what is planned from now on.")
                return redirect("days:traffic")
        messages.warning(request, "Someone has changed the periods meanwhile. Save again to replace theirs.")
    context = {"form": form, "before": "|".join(team.week.to_json()), "count": len(team.week.rows)}
    return render(request, "days/traffic.html", context, status=400 if form.is_bound else 200)


class _SinceForm(forms.Form):
    since = forms.DateField(required=False)

    @property
    def date(self) -> dt.date | None:
        since = self.cleaned_data["since"] if self.is_valid() else None
        return since and min(max(since, FIRST), LAST)


@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
def learn(request: TeamRequest) -> HttpResponse:
    since = _SinceForm(request.GET).date
    if request.method == "POST":
        return _accept(request, since)
    learning = Learning(request.team, since)
    proposal = learning.proposal
    dates = list(proposal.days)
    context = {
        "learning": learning,
        "proposal": proposal,
        "span": dates[:1] + dates[-1:],
        "periods": [(own, weekdays_text(own.weekdays)) for own in proposal.periods],
        "is_worse": proposal.check and proposal.check.is_worse,
        "confirmed": len(proposal.stays) - len(learning.stays),
        "unknown": len(learning.customers) - len(proposal.stays),
        "fewest_visits": FEWEST_VISITS,
        "charts": _charts(proposal),
    }
    return render(request, "days/learn.html", context)


@require_safe
def reading(request: TeamRequest) -> HttpResponse:
    """Reads on, and tells the page how far it has got."""
    return render(
        request, "days/_reading.html", {"learning": Learning(request.team, _SinceForm(request.GET).date)}
    )


def _accept(request: TeamRequest, since: dt.date | None) -> HttpResponse:
    posted = request.POST
    numbers = [
        int(own) for own in posted.getlist("period") if own.isascii() and own.isdigit() and len(own) < 5
    ]
    try:
        counts = accept(request.team, since, posted.get("digest", ""), numbers, posted.getlist("customer"))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(request.get_full_path())
    if not any(counts):
        messages.warning(request, "Nothing was ticked, so nothing was saved.")
        return redirect(request.get_full_path())
    nouns = zip(counts, ("traffic period", "stop time"), strict=True)
    saved = " and ".join(counted(count, noun) for count, noun in nouns if count)
    messages.success(request, f"Saved {saved}, for what is planned from now on.")
    return redirect("days:traffic")


def _charts(proposal: Proposal) -> list[dict[str, Any]]:
    def steps(traffic: Traffic) -> list[list[float]]:
        starts, factors = traffic.paces
        return [[*starts, MINUTES_A_DAY], [*factors, factors[-1]]]

    return [
        {
            "name": weekdays_text(profile.weekdays),
            "now": steps(proposal.week.days[profile.weekdays[0]]),
            "proposed": steps(proposal.proposed_week.days[profile.weekdays[0]]),
            **profile._asdict(),
        }
        for profile in proposal.profiles
    ]
