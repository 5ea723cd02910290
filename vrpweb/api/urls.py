from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path
from django.views.decorators.http import require_safe

from vrpweb.api.root import api
from vrpweb.errors import api_error

View = Callable[..., HttpResponse]


@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html", {"address": request.build_absolute_uri("/api")})


def _with_json_refusal(view: View) -> View:
    """Ninja refuses a wrong method in plain text, past its exception handlers."""

    @wraps(view)
    def wrapped(request: HttpRequest, **arguments: Any) -> HttpResponse:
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
    _route.callback = _with_json_refusal(_route.callback)

urlpatterns = [path("api/", ([path("docs", docs, name="docs"), *_routes], _app, _namespace))]
