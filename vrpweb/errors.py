"""Error responses: a page for people, and one JSON shape under /api/."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def api_error(status: int, message: str, fields: dict[str, list[str]] | None = None) -> JsonResponse:
    error = {"code": HTTPStatus(status).name.lower(), "message": message, "fields": fields or {}}
    return JsonResponse({"error": error}, status=status)


def error_response(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    if is_api(request):
        return api_error(status, message)
    return render(request, "error.html", {"title": title, "message": message}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = (
        "The request was malformed or too large, or used an address other than the server's (VRPWEB_URL)."
    )
    return _without_database(request, 400, "That request could not be read", message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, "Not allowed", str(exception) or "You may not do this.")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = "Nothing was changed. Go back, reload the page and try again. Cookies must be allowed."
    return error_response(request, 403, "That form has expired", message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "There is nothing at this address. It may have been deleted, or belong to another team."
    return error_response(request, 404, "Not found", message)


def server_error(request: HttpRequest) -> HttpResponse:
    message = "Try again in a moment. If it keeps happening, the cause is in the server's log."
    return _without_database(request, 500, "Something went wrong", message)


def _without_database(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    if is_api(request):
        return api_error(status, message)
    return HttpResponse(render_to_string("error.html", {"title": title, "message": message}), status=status)
