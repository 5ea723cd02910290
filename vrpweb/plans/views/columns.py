"""The form that says which columns drivers see, on a plan's pages and on a run's printed sheets."""

from __future__ import annotations

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from solvers import Problem
from vrpweb.accounts.access import TeamRequest, get_owned
from vrpweb.instances.models import Instance
from vrpweb.instances.ticks import columns_of
from vrpweb.plans.models import Plan
from vrpweb.plans.ticking import tick
from vrpweb.plans.workbench import workbench
from vrpweb.runs.models import Run


@require_POST
def of_plan(request: TeamRequest, pk: int) -> HttpResponse:
    plan = get_owned(request, Plan, pk=pk)
    _save(request, plan, workbench(plan.head().orders).problem)
    return redirect("plans:print" if request.POST.get("tab") == "print" else "plans:drivers", pk)


@require_POST
def of_run(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Run, pk=pk).instance
    _save(request, instance, instance.problem())
    return redirect("runs:routesheets:print", pk)


def _save(request: TeamRequest, holder: Plan | Instance, problem: Problem) -> None:
    """Save the ticked columns. One that came after the page was opened is left as it is."""
    offered = request.POST.getlist("offered")
    columns = [column for column in columns_of(problem, holder.column_ticks) if column.key in offered]
    tick(holder, columns, request.POST.getlist("shown"))
    messages.success(request, "Saved, for this list and for the team's next ones.")
