"""A difference as the preview's tables."""

from __future__ import annotations

from typing import Any, NamedTuple

from django.utils.text import capfirst

from vrpweb.orders.differences import Difference
from vrpweb.orders.wording import field_text

_ADDED_SHOWN, _CHANGED_SHOWN = 20, 500
_UNSHOWN = {"id", "team", "created_by", "created_at", "ordered_for", "carried", "fleet"}


class ChangeTable(NamedTuple):
    noun: str
    counts: dict[str, int]
    headers: list[str]
    added: list[list[str]]
    changed: list[tuple[str, list[tuple[str, str, str]]]]
    """Each record's name, with the label, old value and new value of each field that differs."""


def change_table(difference: Difference) -> ChangeTable:
    meta, added = difference.model._meta, difference.added[:_ADDED_SHOWN]
    fields = {
        field.name: field for field in meta.concrete_fields if field.editable and field.name not in _UNSHOWN
    }

    def label(name: str) -> str:
        return "ID" if name == "code" else str(capfirst(fields[name].verbose_name))

    def text(record: Any, name: str) -> str:
        return field_text(name, getattr(record, name))

    filled = [n for n, own in fields.items() if any(getattr(r, n) != own.get_default() for r in added)]
    changed = [
        (
            str(record),
            [(label(n), field_text(n, old), text(record, n)) for n, old in before.items() if n in fields],
        )
        for record, before in difference.changed[:_CHANGED_SHOWN]
    ]
    rows = [[text(record, name) for name in filled] for record in added]
    return ChangeTable(str(meta.verbose_name), difference.counts, [*map(label, filled)], rows, changed)
