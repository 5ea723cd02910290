"""Choosing the columns that drivers see. A tick holds for the list wherever it is used, and for the next."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from django.db import transaction
from django.db.models import F, Func, JSONField, Value

from vrpweb.instances.models import Instance, TeamTicks
from vrpweb.instances.ticks import Column
from vrpweb.plans.models import Plan


@transaction.atomic
def tick(holder: Plan | Instance, columns: Sequence[Column], shown: Collection[str]) -> None:
    """Let drivers see those of `columns` whose keys are in `shown`. Only a change is remembered."""
    changes = {
        column.key: not column.is_shown for column in columns if column.is_shown != (column.key in shown)
    }
    source = holder.source if isinstance(holder, Plan) else holder
    variants = Instance.objects.filter(dataset=source.dataset_id) if source else Instance.objects.none()
    TeamTicks.objects.get_or_create(team_id=holder.team_id)
    # "Column E" is something else in the next file.
    headed = {
        key: is_shown for key, is_shown in changes.items() if not re.fullmatch("column [a-z]{1,3}", key)
    }
    TeamTicks.objects.filter(team=holder.team_id).update(column_ticks=_merged(headed))
    for rows in (
        variants,
        Plan.objects.filter(source__in=variants),
        type(holder).objects.filter(pk=holder.pk),
    ):
        rows.update(column_ticks=_merged(changes))
    holder.refresh_from_db(fields=["column_ticks"])


def _merged(changes: dict[str, bool]) -> Func:
    return Func(F("column_ticks"), Value(changes, JSONField()), function="jsonb_concat")
