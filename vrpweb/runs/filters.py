"""The history's filters and orders, which its page, its CSV and the API share."""

from __future__ import annotations

from datetime import date, datetime, time
from typing import Any

from django import forms
from django.contrib.postgres.forms import SimpleArrayField
from django.db.models import Q, QuerySet
from django.utils import timezone

from vrpweb.instances.models import Instance
from vrpweb.runs.models import ACTIVE, Run, Status
from vrpweb.ui.listing import sort_rows

STATUS_CHOICES = [("active", "Queued or running"), *Status.choices]

SORTS = {
    "run": [],
    "date": [],
    "instance": ["instance__name"],
    "algorithm": ["label"],
    "status": ["status"],
    "vehicles": ["vehicles", "distance"],
    "distance": ["distance"],
    "gap": ["extra_vehicles", "gap"],
    "time": ["seconds"],
    "person": ["created_by__username"],
}


def _id() -> forms.IntegerField:
    return forms.IntegerField(required=False, min_value=1, max_value=2**63 - 1)


def _moment(day: date, at: time) -> datetime:
    return timezone.make_aware(datetime.combine(day, at))


class RunFilter(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    instance = _id()
    batch = _id()
    person = _id()
    ids = SimpleArrayField(_id(), required=False)
    algorithm = forms.CharField(required=False)
    label = forms.CharField(required=False)
    tag = forms.CharField(required=False)
    status = forms.ChoiceField(required=False, choices=STATUS_CHOICES)
    since = forms.DateField(required=False)
    until = forms.DateField(required=False)
    sort = forms.CharField(required=False)

    def apply(self, runs: QuerySet[Run]) -> QuerySet[Run]:
        """A filter that cannot be read matches nothing, rather than everything."""
        if not self.is_valid():
            return runs.none().order_by("id")
        values = self.cleaned_data
        status = values["status"]
        lookups: dict[str, Any] = {
            **{name: values[name] for name in ("instance", "batch", "algorithm", "label")},
            "created_by": values["person"],
            "pk__in": values["ids"],
            "tags__contains": values["tag"] and [values["tag"]],
            "status__in": status and (ACTIVE if status == "active" else [status]),
            "created_at__gte": values["since"] and _moment(values["since"], time.min),
            "created_at__lte": values["until"] and _moment(values["until"], time.max),
        }
        runs = runs.filter(**{lookup: value for lookup, value in lookups.items() if value})
        for word in values["q"].split()[:10]:
            runs = runs.filter(_mentions(word))
        return sort_rows(runs, values["sort"], SORTS, "-run")


def _mentions(word: str) -> Q:
    named = Q(instance__in=Instance.objects.filter(name__icontains=word))
    # Most runs have no notes, and comparing with "" is much quicker than folding case.
    noted = ~Q(notes="") & Q(notes__icontains=word)
    return named | noted | Q(label__icontains=word) | Q(tags__contains=[word])
