"""Finding records by the words typed into a search box."""

from __future__ import annotations

from typing import TypeVar

from django.db.models import Model, Q, QuerySet

M = TypeVar("M", bound=Model)


def search_words(text: str) -> list[str]:
    return text.replace("\0", "").split()[:8]


def with_every_word(records: QuerySet[M], text: str, *fields: str) -> QuerySet[M]:
    """The records that have each word of the text in one of these fields."""
    for word in search_words(text):
        records = records.filter(Q(*((f"{name}__icontains", word) for name in fields), _connector=Q.OR))
    return records
