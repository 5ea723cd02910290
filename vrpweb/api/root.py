"""The API's root: all routers, and one shape for every error."""

from __future__ import annotations

import re
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError
from ninja.openapi.schema import OpenAPISchema

from solvers import InputError
from solvers.version import VERSION
from vrpweb import errors
from vrpweb.api import (
    algorithms,
    days,
    experiments,
    imports,
    instances,
    maps,
    plans,
    plans_day,
    plans_deliveries,
    plans_state,
    records,
    reports,
    results,
    runs,
    studies,
    team,
    traffic,
    vehicles,
    vroom,
    whatifs,
)
from vrpweb.api.common import FieldsError
from vrpweb.plans.versions import ConflictError

_TEXT = {"type": "string"}
_FIELDS = {"type": "object", "additionalProperties": {"type": "array", "items": _TEXT}}
_ERROR = {"type": "object", "properties": {"code": _TEXT, "message": _TEXT, "fields": _FIELDS}}
_ERROR_REPLY = {
    "description": "An error",
    "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
}


class Api(NinjaAPI):
    def get_openapi_schema(self, **options: Any) -> OpenAPISchema:
        """The schema, with what the middleware adds to every route: the token, and errors."""
        schema = super().get_openapi_schema(**options)
        schema["security"] = [{"token": []}]
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["components"]["schemas"]["Error"] = {"type": "object", "properties": {"error": _ERROR}}
        for methods in schema["paths"].values():
            for operation in methods.values():
                operation["responses"]["default"] = _ERROR_REPLY
        return schema

    def get_root_path(self, path_params: dict[str, Any]) -> str:
        return "/api/"

    def get_openapi_operation_id(self, operation: Any) -> str:
        return operation.view_func.__name__


api = Api(title="vrpweb", version=VERSION, urls_namespace="api", docs_url=None)
api.add_router("/instances", instances.router)
api.add_router("", runs.router)
api.add_router("", algorithms.router)
api.add_router("", imports.router)
api.add_router("", records.router)
api.add_router("/maps", maps.router)
api.add_router("/plans", plans.router)
api.add_router("", plans_day.router)
api.add_router("", plans_deliveries.router)
api.add_router("", plans_state.router)
api.add_router("/days", days.router)
api.add_router("/results", results.router)
api.add_router("/whatifs", whatifs.router)
api.add_router("/experiments", experiments.router)
api.add_router("/studies", studies.router)
api.add_router("/vroom", vroom.router)
api.add_router("/reports", reports.router)
api.add_router("", vehicles.router)
api.add_router("/team", team.router)
api.add_router("/traffic", traffic.router)


def _worded(fault: dict[str, Any]) -> str:
    """A validation error's message. A pattern that only lists words is shown as a list."""
    listed = re.fullmatch(r"\^(?:-\?)?\(([\w|]+)\)\$", fault.get("ctx", {}).get("pattern", ""))
    return f"Choose from: {listed[1].replace('|', ', ')}" if listed else fault["msg"]


def _refuse(request: HttpRequest, error: Any) -> HttpResponse:
    if isinstance(error, ValidationError):
        # A location starts with the part of the request, and for a body with the view's argument.
        error = FieldsError.of_faults(
            (fault["loc"][2 if fault["loc"][0] == "body" else 1 :], _worded(fault)) for fault in error.errors
        )
    if isinstance(error, InputError):
        return errors.api_error(
            409 if isinstance(error, ConflictError) else 400, str(error), getattr(error, "fields", None)
        )
    if isinstance(error, HttpError):
        return errors.api_error(error.status_code, error.message)
    raise error  # for the project's own handlers, which know the same shape


for _kind in (Exception, Http404, PermissionDenied, HttpError, ValidationError):
    api.add_exception_handler(_kind, _refuse)
