"""Adding, rebuilding and deleting maps."""

from __future__ import annotations

import hashlib
import re
from typing import IO

from django.db import transaction

from solvers import InputError
from solvers.roads import check_extract
from vrpweb.accounts.models import Team, User
from vrpweb.jobs.broker import notify_on_commit
from vrpweb.maps import files
from vrpweb.maps.models import NAME_LENGTH, Map, Piece
from vrpweb.maps.preparation import is_usable

_SUFFIXES = re.compile(r"(?:-latest|-\d{6,8})?(?: ?\(\d+\))?(?:\.osm)?(?: ?\(\d+\))?\.pbf$", re.IGNORECASE)


@transaction.atomic
def add_map(
    team: Team,
    user: User | None,
    file: IO[bytes],
    filename: str,
    mode: str,
    name: str = "",
    *,
    notify: bool = True,
) -> Map:
    """Queue an extract. Once ready, it replaces the map of its name and mode. The same file is ignored."""
    filename = _printable(filename)[-255:] or "The file"
    check_extract(file, filename)
    digest = hashlib.sha256()
    while block := file.read(files.PIECE_BYTES):
        digest.update(block)
    if len(name) > NAME_LENGTH:
        raise InputError(f"A map's name may have {NAME_LENGTH} characters.")
    name = _printable(name) or _SUFFIXES.sub("", filename).replace("-", " ").replace("_", " ").title()
    identity = {"team": team, "name": name[:NAME_LENGTH].strip() or "Map", "mode": mode}
    Team.objects.select_for_update(no_key=True).get(pk=team.pk)
    namesakes = Map.objects.filter(**identity)
    if same := namesakes.filter(sha256=digest.hexdigest()).exclude(status=Map.Status.FAILED).first():
        return same
    namesakes.exclude(status=Map.Status.READY).exclude(is_usable()).delete()
    added = Map.objects.create(
        created_by=user, filename=filename, size=file.tell(), sha256=digest.hexdigest(), **identity
    )
    files.store(added, Piece.File.EXTRACT, file)
    if notify:
        notify_on_commit()
    return added


def prepare_again(map: Map, user: User | None, mode: str) -> Map:
    """Queue the stored extract again: after a failure, or for another way of travelling."""
    with files.scratch_file() as extract:
        files.fetch(map, Piece.File.EXTRACT, extract)
        return add_map(map.team, user, extract, map.filename, mode, map.name)


def delete_map(map: Map) -> None:
    map.delete()
    files.forget_unused()


def _printable(text: str) -> str:
    return " ".join("".join(filter(str.isprintable, text)).split())
