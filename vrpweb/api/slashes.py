"""An address of the API may end in a slash. Clients add one, and a redirect would lose a POST's body."""

from django.http import HttpRequest, HttpResponse

from vrpweb.errors import is_api
from vrpweb.policy import Handler


def ignore_last_slash(get_response: Handler) -> Handler:
    def strip(request: HttpRequest) -> HttpResponse:
        if is_api(request):
            request.path_info = request.path_info.removesuffix("/")
        return get_response(request)

    return strip
