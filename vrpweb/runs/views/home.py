from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from solvers import InputError
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.instances.models import Instance
from vrpweb.instances.sample_day import sample_day
from vrpweb.instances.services import store_problem
from vrpweb.orders.models import Customer, Order
from vrpweb.runs.models import Run, Status
from vrpweb.runs.references import with_gaps
from vrpweb.runs.services import plan_the_day
from vrpweb.runs.templatetags.runs import instance_runs
from vrpweb.workers.presence import capacity

SHOWN = 8
_OWN = (Instance.Origin.UPLOAD, Instance.Origin.VARIANT)


@require_safe
def home(request: TeamRequest) -> HttpResponse:
    """Today for a team that has orders. Otherwise the ways to start, and a research team's overview."""
    if owned(request, Order).exists():
        return redirect("days:today")
    instances = owned(request, Instance)
    lists = list(instances.filter(Instance.DAYS_WORK).order_by("-id")[:SHOWN])
    solved = instances.exclude(Instance.DAYS_WORK).filter(Exists(Run.objects.filter(instance=OuterRef("pk"))))
    context: dict[str, Any] = {
        "lists": lists,
        "has_own": instances.filter(origin__in=_OWN).exists(),
        "has_customers": owned(request, Customer).exists(),
        "has_research": solved.exists(),
    }
    return render(
        request, "runs/home.html", context | (_research(request) if context["has_research"] else {})
    )


@require_safe
def overview(request: TeamRequest) -> HttpResponse:
    counts = {"instance_count": owned(request, Instance).count(), "run_count": owned(request, Run).count()}
    return render(request, "runs/overview.html", counts | _research(request))


def _research(request: TeamRequest) -> dict[str, Any]:
    solvable = owned(request, Instance).filter(Q(impossibilities=[]) | Instance.DAYS_WORK)
    own = list(solvable.filter(origin__in=_OWN).order_by("-id")[:2])
    built_in = solvable.filter(origin=Instance.Origin.BUILT_IN).order_by("customers", "id")[:2]
    return {"suggestions": own or list(built_in)} | _activity(request)


@require_POST
def plan_sample_day(request: TeamRequest) -> HttpResponse:
    instance = store_problem(request.team, request.user, sample_day(), origin=Instance.Origin.SAMPLE)
    try:
        return redirect(plan_the_day(request.user, instance))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(instance)


@require_safe
def activity(request: TeamRequest) -> HttpResponse:
    return render(request, "runs/_activity.html", _activity(request))


@require_safe
def runs_of_instance(request: TeamRequest, pk: int) -> HttpResponse:
    return render(request, "runs/_instance_runs.html", instance_runs(get_owned(request, Instance, pk=pk)))


def _activity(request: TeamRequest) -> dict[str, Any]:
    runs = owned(request, Run).prefetch_related("instance")
    running, queued = runs.filter(status=Status.RUNNING), runs.filter(status=Status.QUEUED)
    active = [*running.order_by("id")[:SHOWN], *queued.order_by("priority", "id")[:3]]
    return {
        "capacity": capacity(),
        "active": with_gaps(active),
        "running": running.count(),
        "queued": queued.count(),
        "finished": with_gaps(runs.filter(finished_at__isnull=False).order_by("-finished_at")[:SHOWN]),
    }
