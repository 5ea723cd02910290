"""Fetches one benchmark file, and accepts nothing but the catalogued bytes."""

from __future__ import annotations

import hashlib
import math
import re
import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import urlopen

from django.conf import settings

from solvers import InputError
from solvers.benchmarking.library import Benchmark
from solvers.model import counted
from vrpweb.invocation import COMMAND

SILENCE_SECONDS = 15
FILE_SECONDS = 90
PATIENCE_SECONDS = 65  # of waiting for one file; limits are often by the minute
FIRST_PAUSE = 1.0
_BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_CHUNK = 1 << 16


class UnreachableError(InputError):
    """The server cannot be used, so the other files would fail too."""


def download(benchmark: Benchmark) -> bytes:
    mirror = settings.LIBRARY_MIRROR
    address = f"{mirror.rstrip('/')}/{quote(benchmark.file)}" if mirror else benchmark.url
    host = urlsplit(address).hostname or mirror
    try:
        data = _read_patiently(address, benchmark.bytes, host)
    except HTTPError as error:
        error.close()
        raise InputError(f"{benchmark.file}: {host} answered {error.code} {error.reason}.") from None
    except UnreachableError:
        raise
    except (OSError, HTTPException, ValueError) as error:
        raise UnreachableError(
            f"Could not download from {host} ({getattr(error, 'reason', error)}). If this server is offline, "
            f"fetch the files elsewhere and upload them as a zip, or run '{COMMAND} library import FOLDER'."
        ) from None
    if hashlib.sha256(data).hexdigest() != benchmark.sha256:
        raise InputError(
            f"{benchmark.file}: what {host} sent does not have the catalogued hash, and was not kept."
        )
    return data


def _read_patiently(address: str, size: int, host: str) -> bytes:
    """A busy server gets the pause that it asks for, or ever longer ones if it does not say."""
    waited, pause = 0.0, FIRST_PAUSE
    while True:
        try:
            return _read(address, size)
        except HTTPError as error:
            asked = _seconds_to_wait(error.headers.get("Retry-After", ""))
            if asked is None and error.code not in _BUSY:
                raise
            error.close()
            wait = max(asked or 0, pause)
            if waited + wait > PATIENCE_SECONDS:
                when = f"in {counted(math.ceil(asked / 60), 'minute')}" if asked else "later"
                raise UnreachableError(
                    f"{host} is busy or limits downloads ({error.code} {error.reason}). "
                    f"Install again {when}: what has arrived is kept."
                ) from None
        time.sleep(wait)
        waited, pause = waited + wait, 2 * pause


def _seconds_to_wait(retry_after: str) -> float | None:
    """The header holds seconds or a date."""
    if re.fullmatch(r"\s*[0-9]{1,12}\s*", retry_after):
        return int(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return None
    return max(0.0, date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time())


def _read(address: str, size: int) -> bytes:
    """The download stops soon after `size` bytes: more than that is the wrong file anyway."""
    deadline, data = time.monotonic() + FILE_SECONDS, bytearray()
    with urlopen(address, timeout=SILENCE_SECONDS) as response:
        while len(data) <= size and (chunk := response.read1(_CHUNK)):
            data += chunk
            if time.monotonic() > deadline:
                raise TimeoutError(f"a file took more than {FILE_SECONDS} seconds")
    return bytes(data)
