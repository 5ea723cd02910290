"""The answer to any request that came before its fleet's graphs were built."""

from __future__ import annotations

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from vrpweb.errors import api_error, is_api
from vrpweb.maps.graphs import GraphsPendingError, queue

RETRY_SECONDS = 5


class WaitForRoads(MiddlewareMixin):
    """A page shows the progress and then sends its form again. A program is told to repeat its request."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, GraphsPendingError):
            return None
        graphs = queue(error.map, error.profiles)  # the view's transaction may have taken them back
        if is_api(request):
            reply = api_error(503, f"{error} Send the request again; /api/maps shows the progress.")
            reply["Retry-After"] = RETRY_SECONDS
            return reply
        fields = [(name, value) for name, values in request.POST.lists() for value in values]
        return render(request, "maps/waiting.html", {"graphs": graphs, "fields": fields}, status=202)
