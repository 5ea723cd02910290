from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods, require_safe

from solvers import InputError
from solvers.benchmarking.library import recognise
from solvers.model import counted
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.instances.describing import KIND_TITLES, describe_rules
from vrpweb.instances.fleet_tables import depot_table, fleet_table
from vrpweb.instances.forms import RenameForm, RulesForm, shown_rules
from vrpweb.instances.models import Dataset, Instance, problem_as_read
from vrpweb.instances.services import delete_instance, make_variant
from vrpweb.instances.traffic import offers
from vrpweb.instances.variants import variant_name
from vrpweb.ui.downloads import attachment
from vrpweb.ui.listing import page_of, sort_rows

SORTS = {"name": ["name"], "kind": ["kind"], "customers": ["customers"], "added": []}


def search(instances: QuerySet[Instance], text: str, kind: str = "", origin: str = "") -> QuerySet[Instance]:
    words = set(text.replace("\0", "").split())
    instances = instances.filter(
        *(Q(name__icontains=w) | Q(benchmark_name__icontains=w) | Q(benchmark_set__iexact=w) for w in words)
    )
    if kind in KIND_TITLES:
        instances = instances.filter(kind=kind)
    return instances.filter(origin=origin) if origin in Instance.Origin else instances


@require_safe
def instance_list(request: TeamRequest) -> HttpResponse:
    text, kind, origin, sort = (request.GET.get(name, "") for name in ("q", "kind", "origin", "sort"))
    found = sort_rows(search(owned(request, Instance), text, kind, origin), sort, SORTS, "-added")
    context = {
        "page": page_of(request, found),
        "kinds": KIND_TITLES,
        "origins": [choice for choice in Instance.Origin.choices if choice[0] != Instance.Origin.PLAN],
        "filtered": bool(text or kind or origin),
    }
    return render(request, "instances/list.html", context)


@require_safe
def upload_list(request: TeamRequest) -> HttpResponse:
    found = search(owned(request, Instance).filter(Instance.DAYS_WORK), request.GET.get("q", ""))
    return render(request, "instances/uploads.html", {"page": page_of(request, found.order_by("-id"))})


@require_safe
def detail(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance.objects.select_related("created_by"), pk=pk)
    # A classic instance's row says it all, and its data may be large.
    problem = instance.problem() if instance.features else None
    lacks_traffic = instance.is_a_days_work and instance.clock_times and not instance.rules.traffic
    context = {
        "instance": instance,
        "traffic_offers": offers(request.team, instance.day) if lacks_traffic else [],
        "fleet": problem and fleet_table(problem),
        "depots": problem and depot_table(problem),
        "kind_title": KIND_TITLES[instance.kind],
        "rules": describe_rules(instance, problem),
        "variants": Instance.objects.filter(dataset=instance.dataset_id).exclude(pk=pk).order_by("id"),
        "file": Dataset.objects.values("filename", "sha256").get(pk=instance.dataset_id),
    }
    return render(request, "instances/detail.html", context)


@require_http_methods(["GET", "POST"])
def change_rules(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance, pk=pk)
    suggested = {
        name: {"True": True, "False": False}.get(value, value) for name, value in request.GET.dict().items()
    }
    form = RulesForm(instance, request.POST if request.method == "POST" else None, suggested)
    if form.is_valid():
        try:
            variant = make_variant(instance, request.user, form.rules, form.cleaned_data["name"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            if variant == instance:
                messages.info(request, "The rules are the same, so no copy was made.")
            return redirect(variant)
    context = {"instance": instance, "form": form, "conventions": _conventions(instance)}
    return render(request, "instances/rules.html", context)


def _conventions(instance: Instance) -> list[dict[str, Any]]:
    """The other rules under which this data has a published value."""
    if not instance.benchmark_name:
        return []
    sha256 = Dataset.objects.values_list("sha256", flat=True).get(pk=instance.dataset_id)
    found = recognise(problem_as_read(instance.dataset_id), sha256)
    return [
        {
            "name": variant_name(known.name, instance.rules, known.rules),
            "known": known,
            "query": urlencode(
                {
                    name: "" if value is None else value
                    for name, value in shown_rules(instance, known.rules).items()
                }
            ),
        }
        for known in (found.conventions if found else [])
        if known.rules != instance.rules
    ]


@require_http_methods(["GET", "POST"])
def rename(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance, pk=pk)
    context = {"name": instance.name, "instance": instance}
    form = RenameForm(request.POST if request.method == "POST" else None, instance=instance)
    if form.is_valid():
        return redirect(form.save())
    return render(request, "instances/rename.html", context | {"form": form})


@require_safe
def original_file(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance, pk=pk)
    data, filename = Dataset.objects.values_list("original", "filename").get(pk=instance.dataset_id)
    if not data:
        raise Http404
    return attachment(bytes(data), filename, "application/octet-stream")


@require_http_methods(["GET", "POST"])
def delete(request: TeamRequest, pk: int) -> HttpResponse:
    instance = get_owned(request, Instance, pk=pk)
    if request.method == "POST":
        delete_instance(instance)
        messages.success(request, f"Deleted {instance.name}.")
        return redirect("instances:uploads" if instance.is_a_days_work else "instances:list")
    runs, in_experiments = instance.runs.count(), instance.runs.exclude(batch=None).count()
    shared = Instance.objects.filter(dataset=instance.dataset_id).count() > 1
    losses = [] if shared else ["its customers and the file they came from"]
    if runs:
        among = f" ({in_experiments:,} in experiments)" if in_experiments else ""
        losses.append(f"{counted(runs, instance.run_noun)}{among}, with routes and notes")
    context = {
        "what": instance.name,
        "losses": losses,
        "kept": "Its copies with other rules, and saved reports, stay as they are."
        if shared
        else "Saved reports and plans stay, but a plan's changed file is then read from scratch.",
        "back": instance.get_absolute_url(),
        "instance": instance,
    }
    return render(request, "ui/confirm_delete.html", context)
