"""Uploading another solver's solutions."""

from __future__ import annotations

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods

from solvers import InputError
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest
from vrpweb.reports.forms import SolutionsForm
from vrpweb.reports.uploads import UploadError, upload_solutions


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: TeamRequest) -> HttpResponse:
    if request.method != "POST":
        return render(
            request, "reports/upload.html", {"form": SolutionsForm(request.team, initial=request.GET.dict())}
        )
    form, faults = SolutionsForm(request.team, request.POST, request.FILES), []
    if form.is_valid():
        solver, instance, experiment = (
            form.cleaned_data[name] for name in ("solver", "instance", "experiment")
        )
        try:
            runs = upload_solutions(
                request.team, request.user, solver, form.sources, instance=instance, experiment=experiment
            )
        except InputError as error:
            faults = error.faults if isinstance(error, UploadError) else [str(error)]
        else:
            messages.success(request, f"Verified and kept {counted(len(runs), 'solution')}.")
            history = f"{reverse('runs:history')}?{urlencode({'algorithm': solver})}"
            return redirect(experiment or (runs[0] if len(runs) == 1 else history))
    return render(request, "reports/upload.html", {"form": form, "faults": faults}, status=400)
