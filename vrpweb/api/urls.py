from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path
from django.views.decorators.http import require_safe

from vrpweb.api.common import FieldsError
from vrpweb.api.queries import query_faults
from vrpweb.api.root import api
from vrpweb.errors import api_error

View = Callable[..., HttpResponse]


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html", {"address": request.build_absolute_uri("/api")})


def _with_refusals(view: View, name: str) -> View:
    """The view with JSON errors for a wrong query, which Ninja lets pass, and for a wrong method."""

    @wraps(view)
    def wrapped(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if faults := query_faults(request, name):
            return api_error(400, str(FieldsError.listing(faults)), faults)
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        refusal = api_error(405, f"This address takes {response['Allow']}, not {request.method}.")
        refusal["Allow"] = response["Allow"]
        return refusal

    return wrapped


_all_routes, _app, _namespace = api.urls
_routes = [route for route in _all_routes if isinstance(route, URLPattern) and route.name != "api-root"]
for _route in _routes:
    _route.callback = _with_refusals(_route.callback, _route.name or "")

urlpatterns = [path("api/", ([path("docs", docs, name="docs"), *_routes], _app, _namespace))]
