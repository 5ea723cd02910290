from collections import Counter
from datetime import timedelta

from django.db.models import Count, Min, Q
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from solvers.version import VERSION
from vrpweb.accounts.access import TeamRequest, owned, public
from vrpweb.jobs.lease import kinds
from vrpweb.jobs.sweeper import has_unswept_jobs
from vrpweb.local import health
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
    failed = owned(request, Run).filter(status=Status.FAILED)
    busy = Counter(name for kind in kinds() for name in kind.running().values_list("worker", flat=True))
    context = {
        "version": VERSION,
        "faults": [health.FAULTS[name] for name, is_well in health.check().items() if not is_well],
        "unswept": has_unswept_jobs(),
        "workers": [(worker, busy[worker.name]) for worker in workers],
        "slots": sum(worker.slots for worker in workers if worker.alive),
        "queue": Run.objects.filter(status__in=ACTIVE).aggregate(
            queued=Count("pk", queued),
            running=Count("pk", running),
            our_queued=Count("pk", queued & ours),
            our_running=Count("pk", running & ours),
            oldest=Min("created_at", filter=queued),
        ),
        "failed_today": failed.filter(finished_at__gt=Now() - timedelta(days=1)).count(),
        "failures": failed.order_by("-pk").values("pk", "label", "instance__name", "error", "finished_at")[
            :FAILURES_SHOWN
        ],
    }
    return render(request, template, context)
