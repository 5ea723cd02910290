"""Request bodies that come in chunks, as .NET sends them. Django takes a body without a length for empty."""

from __future__ import annotations

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from gunicorn.http.errors import ParseException

from solvers.roads import MEGABYTE, size_limit
from vrpweb.errors import api_error
from vrpweb.instances.library.sources import MAX_ZIP_BYTES


def with_chunked_bodies(application: WSGIApplication) -> WSGIApplication:
    """The application with a length given to each chunked body, so that it meets the usual limits."""

    def wrapped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        is_chunked = "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
        if not (is_chunked and environ.get("wsgi.input_terminated")):
            return application(environ, start_response)
        most = max(size_limit(), MAX_ZIP_BYTES) + MEGABYTE  # the largest upload, and its form
        with SpooledTemporaryFile(MEGABYTE) as body:
            if refusal := _copy(environ["wsgi.input"], body, most):
                response = api_error(400, refusal)
                start_response("400 Bad Request", list(response.items()))
                return [response.content]
            measured = {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            return application(environ | measured, start_response)

    return wrapped


def _copy(source: IO[bytes], target: IO[bytes], most: int) -> str | None:
    """Copy a body. Returns why it is refused, if it is."""
    while target.tell() <= most:
        try:
            block = source.read(MEGABYTE)
        except (OSError, ParseException):
            return "The body's chunks are malformed, or break off."
        if not block:
            return None
        target.write(block)
    return f"The body is larger than any upload may be ({most // MEGABYTE:,} MB)."
