"""Checks an OpenStreetMap extract by its block headers alone, so that a bad one is refused quickly."""

from __future__ import annotations

import math
import os
import re
import struct
from typing import IO

from solvers.model.errors import InputError

MEGABYTE = 2**20
DEFAULT_LIMIT_MB = 500
MEMORY_FACTOR = 10
"""Preparing a map takes about this many times the size of its file."""
CREDIT = "© OpenStreetMap contributors"
LICENCE_URL = "https://www.openstreetmap.org/copyright"

_MAX_HEADER = 64 * 1024  # the format's own limit
# A BlobHeader: field 1 is its type, and field 3 the size of the blob that follows.
_TYPE = re.compile(rb"\x0a.(OSMHeader|OSMData)", re.DOTALL)
_SIZE_FIELD = 0x18


def size_limit() -> int:
    text = os.environ.get("VRPWEB_MAX_MAP_MB") or str(DEFAULT_LIMIT_MB)
    if not text.isdecimal():
        raise InputError(f"VRPWEB_MAX_MAP_MB must be a whole number, not {text!r}.")
    return int(text) * MEGABYTE


def memory_needed(size: int) -> str:
    return f"{max(0.2, math.ceil(size * MEMORY_FACTOR / MEGABYTE / 100) / 10):g} GB"


def check_size(size: int, name: str) -> None:
    if size > (limit := size_limit()):
        raise InputError(
            f"{name} is {size / MEGABYTE:,.0f} MB, and a map may be {limit // MEGABYTE:,} MB. Preparing it "
            f"would take about {memory_needed(size)} of memory. Take a smaller region, or have the operator "
            "raise VRPWEB_MAX_MAP_MB."
        )


def check_extract(file: IO[bytes], name: str) -> None:
    size = file.seek(0, os.SEEK_END)
    check_size(size, name)
    file.seek(0)
    if b"OSMHeader" not in file.read(32):
        raise InputError(
            f"{name} is {'not an OpenStreetMap extract' if size else 'empty'}. A map is a file in the PBF "
            "format, whose name ends in .osm.pbf; XML, shapefiles and archives are not read."
        )
    position, blocks = 0, 0
    while position < size and (length := _block_length(file, position)):
        position, blocks = position + length, blocks + 1
    if position != size:
        raise InputError(f"{name} is cut short or damaged, as after a broken download. Download it again.")
    if blocks < 2:
        raise InputError(f"{name} has a header but no map data. Download it again.")
    file.seek(0)


def _block_length(file: IO[bytes], position: int) -> int | None:
    file.seek(position)
    (length,) = struct.unpack(">I", file.read(4).ljust(4, b"\xff"))
    header = file.read(min(length, _MAX_HEADER))
    if len(header) != length or not _TYPE.match(header):
        return None
    at = 0
    while at < length:
        field = header[at]
        value, at = _varint(header, at + 1)
        if field == _SIZE_FIELD:
            return 4 + length + value
        at += value  # the other fields are strings of that length
    return None


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(data[at : at + 5]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return value, at + index + 1
    return 0, len(data)
