from datetime import timedelta

from django.db.models import Count, Min, Q
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from solvers.version import VERSION
from vrpweb.accounts.access import TeamRequest, owned, public
from vrpweb.local import health
from vrpweb.runs.execution import limits
from vrpweb.runs.models import ACTIVE, Run, Status
from vrpweb.workers.presence import all_workers

FAILURES_SHOWN = 10


@public
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    answers = health.check()
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


@require_safe
def status(request: TeamRequest, template: str = "local/status.html") -> HttpResponse:
    """Workers are shared, so every team's runs are counted. Only this team's are named."""
    workers = list(all_workers().order_by("name"))
    queued, running, ours = Q(status=Status.QUEUED), Q(status=Status.RUNNING), Q(team=request.team)
    unswept = Q(heartbeat_at__lt=Now() - timedelta(seconds=3 * limits.LOST_AFTER))
    failed = owned(request, Run).filter(status=Status.FAILED)
    busy = dict(Run.objects.filter(running).values_list("worker").annotate(Count("pk")))
    context = {
        "version": VERSION,
        "answers": health.check(),
        "workers": [(worker, busy.get(worker.name, 0)) for worker in workers],
        "slots": sum(worker.slots for worker in workers if worker.alive),
        "queue": Run.objects.filter(status__in=ACTIVE).aggregate(
            queued=Count("pk", queued),
            running=Count("pk", running),
            our_queued=Count("pk", queued & ours),
            our_running=Count("pk", running & ours),
            oldest=Min("created_at", filter=queued),
            unswept=Count("pk", running & unswept),
        ),
        "failed_today": failed.filter(finished_at__gt=Now() - timedelta(days=1)).count(),
        "failures": failed.order_by("-pk").values("pk", "label", "instance__name", "error", "finished_at")[
            :FAILURES_SHOWN
        ],
    }
    return render(request, template, context)
