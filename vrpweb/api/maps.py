from datetime import datetime
from typing import Annotated, Any

from ninja import File, Form, Query, Router, Schema, Status, UploadedFile
from pydantic import Field

from solvers.roads.addresses import Match
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import Input, Page, Paging, Text, paged
from vrpweb.maps import addresses, services
from vrpweb.maps.models import ADDRESS_LENGTH, NAME_LENGTH, Correction, Graph, Map, Mode
from vrpweb.maps.preparation import is_usable

router = Router(tags=["Maps"])


class MapIn(Schema):
    mode: Mode = Mode.CAR
    name: Text = Field("", max_length=NAME_LENGTH, description="By default, from the file's name.")


class GraphOut(Schema):
    profile: str = Field(description="The way of travelling, with any size and the roads that it avoids.")
    status: Map.Status
    progress: float = Field(alias="share")
    error: str

    @staticmethod
    def resolve_profile(graph: Graph) -> str:
        return str(graph)


def _stays_in_use(map: Map) -> bool:
    """Whether it works as an earlier release prepared it, while it is prepared again."""
    is_pending = map.status in (Map.QUEUED, Map.RUNNING)
    return is_pending and Map.objects.filter(is_usable(), pk=map.pk).exists()


class MapOut(Schema):
    id: int
    name: str
    mode: Mode
    filename: str
    size: int
    sha256: str
    status: Map.Status
    progress: float = Field(description="From 0 to 1.")
    error: str
    box: list[float] | None = Field(description="West, south, east and north, once it is ready.")
    graphs: list[GraphOut] = Field(description="Those that fleets have needed, beside the map's own.")
    created_at: datetime

    @staticmethod
    def resolve_status(map: Map) -> str:
        return Map.Status.READY if _stays_in_use(map) else map.status

    @staticmethod
    def resolve_progress(map: Map) -> float:
        return 1.0 if _stays_in_use(map) else map.share

    @staticmethod
    def resolve_box(map: Map) -> list[float] | None:
        return map.facts.get("box")


class Place(Schema):
    address: str
    lat: float
    lon: float


class LocatedOut(Schema):
    match: Match
    candidates: list[Place] = Field(description="The likeliest first.")
    remark: str


class CorrectionIn(Input):
    address: Text = Field(min_length=1, max_length=ADDRESS_LENGTH)
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


@router.get("", response=Page[MapOut])
def list_maps(request: TeamRequest, paging: Query[Paging]) -> dict[str, Any]:
    return paged(request, owned(request, Map).order_by("-id"), paging)


@router.post("", response={201: MapOut})
def add_map(request: TeamRequest, file: File[UploadedFile], options: Form[MapIn]) -> Status[Map]:
    """Adds an `.osm.pbf` extract for a worker to prepare.

    Once ready, it replaces any of its name and mode.
    """
    filename = file.name or ""
    return Status(
        201, services.add_map(request.team, request.user, file, filename, options.mode, options.name)
    )


@router.get("/locate", response=LocatedOut)
def locate_address(
    request: TeamRequest, address: Annotated[str, Field(max_length=ADDRESS_LENGTH)] = ""
) -> dict[str, Any]:
    """Looks an address up in the team's corrections and maps."""
    located = addresses.AddressBook(request.team).locate(address)
    return located._asdict() | {"candidates": [place._asdict() for place in located.candidates]}


@router.post("/corrections", response={201: Place})
def correct_address(request: TeamRequest, body: CorrectionIn) -> Status[Correction]:
    """Records where an address is. The team's later uploads use it."""
    return Status(201, addresses.correct(request.team, request.user, body.address, body.lon, body.lat))


@router.get("/{int:pk}", response=MapOut)
def get_map(request: TeamRequest, pk: int) -> Map:
    return get_owned(request, Map, pk=pk)


@router.delete("/{int:pk}", response={204: None})
def delete_map(request: TeamRequest, pk: int) -> Status[None]:
    """Deletes the map. Instances keep their distances and times."""
    services.delete_map(get_owned(request, Map, pk=pk))
    return Status(204, None)
