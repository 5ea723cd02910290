"""Brings stored best-known values, and the gaps to them, up to date with this release's catalogue."""

from __future__ import annotations

from django.db import transaction

from solvers.benchmarking.library import catalogue, recognise
from vrpweb.instances.models import Instance, problem_as_read
from vrpweb.runs.models import Run


def refresh_best_known() -> None:
    """Update instances and runs. Saved reports hold their own copies, and stay as they are."""
    improved = {b.customers for b in catalogue() if any(record.published for record in b.records)}
    current = {record.cost for b in catalogue() if b.customers in improved for record in b.records}
    measured = Instance.objects.filter(customers__in=improved, known_cost__isnull=False)
    for instance in measured.exclude(known_cost__in=current):
        _refresh(instance)


@transaction.atomic
def _refresh(instance: Instance) -> None:
    found = recognise(problem_as_read(instance.dataset_id))
    if not (known := found and found.best_known(instance.rules)):
        return
    values = {"known_vehicles": known.vehicles, "known_cost": known.cost, "known_source": known.source}
    Instance.objects.filter(pk=instance.pk).update(**values)
    complete = instance.runs.filter(
        cost__isnull=False, missed_required=0, missed_priority=0, missed_optional=0
    )
    runs = list(complete.only("vehicles", "cost"))
    for run in runs:
        gap = known.gap(run.vehicles or 0, run.cost or 0)
        run.gap, run.extra_vehicles = gap.percent, gap.extra_vehicles
    Run.objects.bulk_update(runs, ["gap", "extra_vehicles"], batch_size=1_000)
