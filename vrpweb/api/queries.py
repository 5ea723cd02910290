"""Checks every query against its route's description. Ninja would pass over what it does not know."""

from __future__ import annotations

from functools import cache
from typing import Any

from django.http import HttpRequest

from solvers.model import listing
from vrpweb.api.root import api

Parameters = dict[str, dict[str, Any]]  # each one's schema, by its name


def query_faults(request: HttpRequest, route: str) -> dict[str, list[str]]:
    """The faults in a request's query, by parameter. Ninja goes on to check the values' types."""
    methods = _routes().get(route)  # none for the description itself
    known = methods.get(request.method or "") if methods else {}
    if known is None:
        return {}  # the method is what is wrong
    faults = {name: _fault(name, values, known) for name, values in request.GET.lists()}
    return {name: [fault] for name, fault in faults.items() if fault}


def _fault(name: str, values: list[str], known: Parameters) -> str | None:
    if name not in known:
        return (
            f"Unknown parameter. This address takes {listing(sorted(known), len(known)) if known else 'none'}"
        )
    if len(values) > 1:
        return "Give it only once"
    if not values[0].strip() and known[name].get("default") != "":
        return "It is empty. Give a value, or leave it out"
    return "Null characters are not allowed" if "\0" in values[0] else None


@cache
def _routes() -> dict[str, dict[str, Parameters]]:
    """The query parameters of each method, by operation name. Operations at one address share a view."""
    routes: dict[str, dict[str, Parameters]] = {}
    for operations in api.get_openapi_schema()["paths"].values():
        methods = {
            method.upper(): {p["name"]: p["schema"] for p in operation["parameters"] if p["in"] == "query"}
            for method, operation in operations.items()
        }
        routes |= {operation["operationId"]: methods for operation in operations.values()}
    return routes
