"""Saved reports and their comments."""

from __future__ import annotations

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Max
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from solvers import InputError
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.reports import saving
from vrpweb.reports.forms import CommentForm, ReportForm, error_text
from vrpweb.reports.models import Comment, Report
from vrpweb.reports.views import showing
from vrpweb.runs.models import ACTIVE
from vrpweb.ui.listing import page_of


@require_safe
def index(request: TeamRequest) -> HttpResponse:
    reports = owned(request, Report).defer("snapshot", "run_ids").select_related("created_by").order_by("-id")
    if words := request.GET.get("q", "").replace("\0", "").strip():
        reports = reports.filter(title__icontains=words)
    counts = {"comment_count": Count("comments", distinct=True), "link_count": Count("links", distinct=True)}
    return render(
        request, "reports/list.html", {"page": page_of(request, reports.annotate(**counts)), "q": words}
    )


@require_safe
def detail(request: TeamRequest, pk: int) -> HttpResponse:
    report = get_owned(request, Report.objects.select_related("experiment__batch", "created_by"), pk=pk)
    document = report.document()
    ended = saving.runs_of(report).exclude(status__in=ACTIVE)
    existing = set(ended.values_list("pk", flat=True))
    latest = ended.aggregate(latest=Max("finished_at"))["latest"]
    changed = existing != {run.id for run in document.snapshot.runs} or (latest and latest > report.taken_at)
    return showing.page(
        request,
        "reports/report.html",
        document,
        report=report,
        changed=changed,
        refreshable=bool(existing),
        links=showing.RunLinks(document, existing, report.experiment.batch_id if report.experiment else None),
        comments=report.comments.select_related("created_by").order_by("id"),
    )


@require_safe
def charts(request: TeamRequest, pk: int) -> HttpResponse:
    return showing.charts(request, get_owned(request, Report, pk=pk).document())


@require_safe
def figure(request: TeamRequest, pk: int, name: str, extension: str) -> HttpResponse:
    return showing.figure(request, get_owned(request, Report, pk=pk).document(), name, extension)


@require_safe
def export(request: TeamRequest, pk: int, extension: str) -> HttpResponse:
    return showing.download(request, get_owned(request, Report, pk=pk).document(), extension)


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: TeamRequest, pk: int) -> HttpResponse:
    report = get_owned(request, Report.objects.defer("snapshot"), pk=pk)
    form = ReportForm(request.POST if request.method == "POST" else None, instance=report)
    if form.is_valid():
        report.save(update_fields=list(form.fields))
        return redirect(report)
    return render(
        request, "reports/edit.html", {"report": report, "form": form}, status=400 if form.errors else 200
    )


@require_POST
def refresh(request: TeamRequest, pk: int) -> HttpResponse:
    report = get_owned(request, Report, pk=pk)
    try:
        saving.refresh_report(report)
        messages.success(request, f"Refreshed from {counted(report.run_count, 'run')}.")
    except InputError as error:
        messages.error(request, str(error))
    return redirect(report)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: TeamRequest, pk: int) -> HttpResponse:
    report = get_owned(request, Report.objects.defer("snapshot"), pk=pk)
    if request.method == "POST":
        report.delete()
        messages.success(request, f"Deleted “{report.title}”.")
        return redirect("reports:list")
    counts = ((report.comments.count(), "comment"), (report.links.count(), "share link"))
    context = {
        "what": f"the report “{report.title}”",
        "losses": [counted(count, noun) for count, noun in counts if count],
        "kept": "Its runs stay.",
        "back": report.get_absolute_url(),
    }
    return render(request, "ui/confirm_delete.html", context)


@require_POST
def comment(request: TeamRequest, pk: int) -> HttpResponse:
    report = get_owned(request, Report.objects.only("id"), pk=pk)
    form = CommentForm(
        request.POST, instance=Comment(team=request.team, created_by=request.user, report=report)
    )
    if form.is_valid():
        form.save()
    else:
        messages.error(request, error_text(form))
    return redirect(f"{report.get_absolute_url()}#comments")


@require_http_methods(["GET", "HEAD", "POST"])
def delete_comment(request: TeamRequest, pk: int) -> HttpResponse:
    remark = get_owned(request, Comment, pk=pk)
    back = f"{Report(pk=remark.report_id).get_absolute_url()}#comments"
    if request.method != "POST":
        return render(request, "ui/confirm_delete.html", {"what": f"the comment “{remark}”", "back": back})
    if remark.created_by != request.user and not request.membership.is_owner:
        raise PermissionDenied("Only its author or an owner of the team can delete a comment.")
    remark.delete()
    return redirect(back)
