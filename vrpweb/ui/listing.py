"""Sorting and paging, driven by the `sort` and `page` of the URL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F, QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50


def sort_rows(
    rows: QuerySet[Any], sort: str, columns: Mapping[str, Sequence[str]], default: str
) -> QuerySet[Any]:
    """Order by the fields of the column that `sort` names, downwards after a "-". Blanks come last."""
    if sort.removeprefix("-") not in columns:
        sort = default
    fields = columns[sort.removeprefix("-")]
    descending = sort.startswith("-")
    by_id = "-id" if descending else "id"
    return rows.order_by(
        *(F(name).desc(nulls_last=True) if descending else F(name).asc() for name in fields), by_id
    )


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))
