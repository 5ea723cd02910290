"""Fetches one benchmark file, and accepts nothing but the catalogued bytes."""

from __future__ import annotations

import hashlib
import time
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import urlopen

from django.conf import settings

from solvers import InputError
from solvers.library import Benchmark

SILENCE_SECONDS = 15
FILE_SECONDS = 90
_CHUNK = 1 << 16


class UnreachableError(InputError):
    """The other files would fail in the same way."""


def download(benchmark: Benchmark) -> bytes:
    mirror = settings.LIBRARY_MIRROR
    address = f"{mirror.rstrip('/')}/{quote(benchmark.file)}" if mirror else benchmark.url
    host = urlsplit(address).hostname or mirror
    try:
        data = _read(address, benchmark.bytes)
    except HTTPError as error:
        error.close()
        raise InputError(f"{benchmark.file}: {host} answered {error.code} {error.reason}.") from None
    except (OSError, HTTPException, ValueError) as error:
        raise UnreachableError(
            f"Could not download from {host} ({getattr(error, 'reason', error)}). If this server is offline, "
            "fetch the files elsewhere and upload them as a zip, or run 'manage.py library import FOLDER'."
        ) from None
    if hashlib.sha256(data).hexdigest() != benchmark.sha256:
        raise InputError(
            f"{benchmark.file}: what {host} sent does not have the catalogued hash, and was not kept."
        )
    return data


def _read(address: str, size: int) -> bytes:
    """Stops soon after `size` bytes: more than that is the wrong file anyway."""
    deadline, data = time.monotonic() + FILE_SECONDS, bytearray()
    with urlopen(address, timeout=SILENCE_SECONDS) as response:
        while len(data) <= size and (chunk := response.read1(_CHUNK)):
            data += chunk
            if time.monotonic() > deadline:
                raise TimeoutError(f"a file took more than {FILE_SECONDS} seconds")
    return bytes(data)
