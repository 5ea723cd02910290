"""What the routers share: strict input, paging and the shape of an error."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Generic, TypeVar

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field

from solvers import InputError

T = TypeVar("T")

Id = Annotated[int, Field(ge=1, lt=2**63)]
Text = Annotated[str, Field(pattern=r"^[^\x00]*$")]  # PostgreSQL stores no NUL


class Input(BaseModel):
    """The base of request bodies. A misspelt field is refused, never ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class FieldsError(InputError):
    """Bad input whose causes can be told by field."""

    def __init__(self, message: str, fields: dict[str, list[str]]) -> None:
        super().__init__(message)
        self.fields = fields

    @classmethod
    def listing(cls, fields: dict[str, list[str]]) -> FieldsError:
        causes = (f"{name}: {cause.rstrip('.')}." for name, found in fields.items() for cause in found)
        return cls(" ".join(causes), fields)

    @classmethod
    def of_form(cls, errors: Any) -> FieldsError:
        return cls.listing({name: list(causes) for name, causes in errors.items()})

    @classmethod
    def of_faults(cls, faults: Iterable[tuple[Iterable[Any], str]]) -> FieldsError:
        fields: dict[str, list[str]] = {}
        for place, cause in faults:
            fields.setdefault(".".join(map(str, place)) or "body", []).append(cause)
        return cls.listing(fields)


class Paging(Schema):
    page: int = Field(1, ge=1, le=10**9)
    page_size: int = Field(50, ge=1, le=500)


class Page(BaseModel, Generic[T]):
    count: int = Field(description="The number of items on all pages together.")
    next: str | None = Field(description="The address of the next page, if there is one.")
    items: list[T]


def paged(
    request: HttpRequest,
    rows: QuerySet[Any] | list[Any],
    paging: Paging,
    show: Callable[[list[Any]], list[Any]] = list,
) -> dict[str, Any]:
    end = paging.page * paging.page_size
    count = len(rows) if isinstance(rows, list) else rows.count()
    query = request.GET.copy()
    query["page"] = str(paging.page + 1)
    return {
        "count": count,
        "next": request.build_absolute_uri(f"?{query.urlencode()}") if end < count else None,
        "items": show(list(rows[end - paging.page_size : end])),
    }


def file_reply(description: str) -> dict[str, Any]:
    """The OpenAPI description of a route that answers with a file."""
    content = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    return {"responses": {200: {"description": description, "content": content}}}
