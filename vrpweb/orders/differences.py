"""What an import would add, change and leave among a team's records."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import transaction

from vrpweb.accounts.models import Team, TeamOwned, User

_BATCH = 2000


class Change(NamedTuple):
    record: Any
    """The record with its new values."""
    before: dict[str, Any]
    """The old value of each field that differs."""


@dataclass
class Difference:
    """Nothing is stored until `save`."""

    model: type[TeamOwned]
    added: list[Any] = field(default_factory=list)
    changed: list[Change] = field(default_factory=list)
    unchanged: int = 0

    def put(self, record: Any | None, values: Mapping[str, Any]) -> Any:
        """Give the record these values, or add one if there is none. Its other fields are left alone."""
        if record is None:
            self.added.append(record := self.model(**values))
        elif before := {n: old for n, new in values.items() if (old := getattr(record, n)) != new}:
            for name in before:
                setattr(record, name, values[name])
            self.changed.append(Change(record, before))
        else:
            self.unchanged += 1
        return record

    @property
    def counts(self) -> dict[str, int]:
        return {"added": len(self.added), "changed": len(self.changed), "unchanged": self.unchanged}

    @transaction.atomic(savepoint=False)
    def save(self, team: Team, user: User | None) -> None:
        rows: Any = self.model._default_manager
        for record in self.added:
            record.team, record.created_by = team, user
        rows.bulk_create(self.added, _BATCH)
        if not self.changed:
            return
        # A day may have been closed, or a record edited or deleted, since they were read.
        pks = [change.record.pk for change in self.changed]
        current = {
            row.pk: row for row in rows.filter(pk__in=pks).order_by("pk").select_for_update(no_key=True)
        }
        for record, before in self.changed:
            for name in before if record.pk in current else ():
                setattr(current[record.pk], name, getattr(record, name))
        # An upsert, as `bulk_update` takes seconds to build its CASE for a few thousand rows.
        fields = sorted({name for change in self.changed for name in change.before})
        rows.bulk_create(
            current.values(), _BATCH, update_conflicts=True, update_fields=fields, unique_fields=["pk"]
        )
