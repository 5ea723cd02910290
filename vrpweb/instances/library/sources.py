"""Files from a zip or a folder, read one at a time."""

from __future__ import annotations

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

from solvers import InputError
from solvers.io import MAX_FILE_BYTES

MAX_FILES = 10_000
MAX_ZIP_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 1_000_000_000

# RuntimeError is zipfile's word for a password or an unknown compression.
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError, ValueError)


class Source(NamedTuple):
    name: str
    read: Callable[[], bytes]
    """Returns the file's bytes, or raises InputError."""


def zip_sources(data: bytes, filename: str) -> list[Source]:
    """The files in a zip archive. Nothing is written to disk, so the paths inside are only names."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_FAULTS:
        raise InputError(f"{filename} is not a zip file, or is damaged.") from None
    members = [m for m in archive.infolist() if not m.is_dir() and _is_visible(PurePosixPath(m.filename))]
    if len(members) > MAX_FILES or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(f"{filename} may hold up to {MAX_FILES:,} files and 1 GB. Split it.")

    def read(member: zipfile.ZipInfo) -> bytes:
        _check_size(member.filename, member.file_size)
        try:
            with archive.open(member) as file:
                return file.read(member.file_size + 1)
        except _ZIP_FAULTS:
            raise InputError(
                f"{member.filename} cannot be unpacked: it is damaged or has a password."
            ) from None

    return [Source(member.filename, partial(read, member)) for member in members]


def folder_sources(folder: Path) -> list[Source]:
    """The files of a folder and its subfolders."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    files = [
        path for path in sorted(folder.rglob("*")) if path.is_file() and _is_visible(path.relative_to(folder))
    ]
    return [Source(path.relative_to(folder).as_posix(), partial(read_file, path)) for path in files]


def read_file(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        _check_size(path.name, path.stat().st_size, limit)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"{name} is larger than {limit // 10**6} MB.")


def _is_visible(path: PurePath) -> bool:
    return not any(part == "__MACOSX" or (part.startswith(".") and part.strip(".")) for part in path.parts)
