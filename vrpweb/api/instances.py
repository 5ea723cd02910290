import json
from dataclasses import replace
from datetime import date, datetime
from typing import Any, TypeVar

from django.http import HttpResponse
from ninja import File, Form, Query, Router, Schema, Status, UploadedFile
from pydantic import BaseModel, Field, ValidationError

from solvers import InputError
from solvers.benchmarking.library import Demand, Depot, Family, Placement
from solvers.io import is_benchmark_format
from solvers.io.spreadsheets import Choices, Context, Reading, Upload, read_sheet
from solvers.model import HOURLY_SPEED
from solvers.roads import holds_on_roads
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import FieldsError, Input, Page, Paging, Text, file_reply, paged
from vrpweb.api.fleets import FleetOut, fleet_out
from vrpweb.api.rules import RuleValues
from vrpweb.instances import roads, services, views
from vrpweb.instances.library.generating import store_family
from vrpweb.instances.models import NAME_LENGTH, Instance
from vrpweb.instances.sheets.details import save_import_settings, upload_details
from vrpweb.instances.sheets.fleets import rows_of_file
from vrpweb.instances.traffic import traffic_notes, with_team_traffic
from vrpweb.instances.uploads import contents
from vrpweb.maps.addresses import addresses_for
from vrpweb.maps.sources import chosen_source, has_roads
from vrpweb.orders.fleet import fleet_names, vehicles_of
from vrpweb.orders.fleet.editing import MOST_VEHICLES, keep_vehicles
from vrpweb.orders.fleet.rows import Row
from vrpweb.orders.fleet.sheet import sheet_of

router = Router(tags=["Instances"])

M = TypeVar("M", bound=BaseModel)


class BestKnownOut(Schema):
    vehicles: int
    cost: float
    source: str


class InstanceOut(Schema):
    id: int
    name: str
    kind: str
    customers: int
    total_demand: float
    distance_unit: str
    origin: Instance.Origin
    rules: RuleValues
    benchmark_set: str
    benchmark_name: str
    best_known: BestKnownOut | None = Field(description="The published value for these very rules.")
    known_proof: str = Field(description="The source that proves `best_known` optimal, if there is one.")
    impossibilities: list[str] = Field(description="Proofs that no routes can keep the rules.")
    features: list[str] = Field(description="Its rules beyond those of a classic problem.")
    has_costs: bool = Field(description="Whether a cost can differ from the distance.")
    warnings: list[str] = Field(
        description="What the reader left out or changed, and what follows from that."
    )
    day: date | None
    roads: dict[str, Any] | None = Field(
        description="Where its distances and times came from, if from roads."
    )
    created_at: datetime

    @staticmethod
    def resolve_rules(instance: Instance) -> dict[str, Any]:
        return instance.rules.to_json(instance.has_hourly_speed)


class UploadOut(InstanceOut):
    notes: list[str] = Field([], description="What the spreadsheet reader assumed.")


class UploadIn(Schema):
    name: Text = Field("", max_length=NAME_LENGTH)
    depot: Text = Field("", description="The depot's id, where the file does not say or says another.")
    rules: str = Field("", description='Rules to change, as JSON: `{"capacity": 200, "open_routes": true}`.')
    choices: str = Field("", description="Answers to the spreadsheet reader's questions, as JSON.")
    fleet: Text = Field("", description="The name of one of the team's fleets, for a spreadsheet's vehicles.")
    save_fleet: Text = Field("", description="A name to save this spreadsheet's vehicles under.")
    roads: str = Field(
        "", description="A map's id, `server`, or `off`. By default, a map that covers the stops."
    )


class RoadsIn(Input):
    roads: str = ""
    """A map's id, or `server`. By default, the map that covers the stops best."""


class VariantIn(Input):
    rules: RuleValues
    name: Text = Field("", max_length=NAME_LENGTH)


class FamilyIn(Input):
    """An instance is made for each combination. An empty list of depots, placements, demands or route
    lengths is drawn for each instance."""

    customers: list[int] = [100]
    depot: list[Depot] = []
    placement: list[Placement] = []
    demand: list[Demand] = []
    route_length: list[float] = []
    """The customers that fill a vehicle, on average."""
    windows: list[int] = []
    """The mean width of a time window, in percent of the day. 0 is none."""
    open_routes: bool = False
    count: int = 1
    """The instances of each combination. Their seeds count up from `seed`."""
    seed: int = 1


@router.get("", response=Page[InstanceOut])
def list_instances(request: TeamRequest, paging: Query[Paging], q: str = "") -> dict[str, Any]:
    """Lists the instances, newest first. `q` searches names and benchmark sets."""
    return paged(request, views.search(owned(request, Instance), q).order_by("-id"), paging)


@router.post("", response={201: UploadOut})
def upload_instance(
    request: TeamRequest,
    file: File[UploadedFile],
    options: Form[UploadIn],
    companion: File[list[UploadedFile] | None] = None,
    vehicles: File[UploadedFile | None] = None,
) -> Status[Instance]:
    """Stores a benchmark file, a VROOM problem or a spreadsheet, whose `vehicles` may be a second file.

    Each `companion` of a spreadsheet holds depots, places or a matrix.

    Uploading the same thing again returns the same instance. Where a spreadsheet is ambiguous nothing is
    stored, and the error's `fields` has a question for each key to give in `choices`.
    """
    upload = upload_of(file)
    changes = parse(RuleValues, "rules", options.rules).model_dump(exclude_unset=True)
    choices = parse(Choices, "choices", options.choices)
    depot = options.depot or choices.depot
    if is_benchmark_format(upload.data):
        if vehicles or options.fleet or options.save_fleet:
            raise InputError(f"{upload.filename} gives its own vehicles. A fleet goes with a spreadsheet.")
        given: dict[str, Any] = {"name": options.name, "depot": depot, "changes": changes}
        if on_roads := roads.file_on_roads(request, upload.data, upload.filename, options.roads, **given):
            return Status(201, on_roads.store())
        stored = services.store_file(request.team, request.user, upload.data, upload.filename, **given)
        return Status(201, stored[0])
    companions, fleet = (
        [upload_of(other) for other in companion or ()],
        upload_of(vehicles) if vehicles else None,
    )
    choices = choices.model_copy(update={"depot": depot})
    if options.fleet:
        choices = choices.model_copy(update={"fleet": tuple(_fleet_rows(request, options.fleet))})
    if (changes.get("capacity") or 0) > 0 and not choices.capacity:  # the reader knows which load it is for
        choices = choices.model_copy(update={"capacity": (changes.pop("capacity"),)})
    if choices.speed and ("speed" in changes or changes.get(HOURLY_SPEED) not in (None, choices.speed)):
        raise InputError(f"The speed is given twice. Give only {HOURLY_SPEED} among the rules.")
    if (changes.get(HOURLY_SPEED) or 0) > 0:  # the reader sets vehicles' own speeds against it
        choices = choices.model_copy(update={"speed": changes.pop(HOURLY_SPEED)})
    addresses, has_map = addresses_for(request.team), has_roads(request.team, options.roads)
    context = Context(changes, request.team.time_zone, is_kept=True, has_roads=has_map)
    reading = read_sheet(upload, choices, companions, vehicles=fleet, locate=addresses, context=context)
    if reading.problem is None:
        raise unreadable(reading)
    problem, day = reading.problem, reading.mapping.day
    if reading.states_traffic:
        changes.setdefault("traffic", problem.rules.traffic)
    notes = [*reading.findings.notes, *traffic_notes(request.team, problem, day, changes)]
    changes = with_team_traffic(request.team, problem, day, changes)
    problem = replace(problem, rules=problem.rules.changed(changes, problem.has_hourly_speed))
    details: dict[str, Any] = {**upload_details(upload, reading, addresses), "name": options.name}
    rows = choices.fleet or rows_of_file(reading)
    if fleet and len(rows) <= MOST_VEHICLES:  # its file is not stored
        choices = choices.model_copy(update={"fleet": tuple(rows)})
    if options.save_fleet:
        keep_vehicles(request.team, request.user, options.save_fleet, rows, replaces=True)
    save_import_settings(request.team, request.user, [upload, *companions], choices, reading)
    if source := roads.source_for_upload(request.team, problem, options.roads):
        instance = roads.OnRoads(
            request.team, request.user, source, problem, details, reading.records.nodes
        ).store()
        notes = list(filter(holds_on_roads, notes))
    else:
        instance = services.store_problem(request.team, request.user, problem, **details)
    instance.notes = notes  # type: ignore[attr-defined]
    return Status(201, instance)


@router.post("/generate", response={201: list[InstanceOut]})
def generate_instances(request: TeamRequest, body: FamilyIn) -> Status[list[Instance]]:
    """Generates instances in the manner of the X set. The same request returns the same instances."""
    return Status(201, store_family(request.team, request.user, Family(**dict(body))))


@router.get("/{int:pk}", response=InstanceOut)
def get_instance(request: TeamRequest, pk: int) -> Instance:
    return get_owned(request, Instance, pk=pk)


@router.delete("/{int:pk}", response={204: None})
def delete_instance(request: TeamRequest, pk: int) -> Status[None]:
    """Deletes the instance and its runs."""
    services.delete_instance(get_owned(request, Instance, pk=pk))
    return Status(204, None)


@router.get("/{int:pk}/fleet", response=FleetOut)
def get_fleet(request: TeamRequest, pk: int) -> dict[str, Any]:
    """Shows the instance's depots and vehicle types."""
    return fleet_out(get_owned(request, Instance, pk=pk).problem())


@router.get("/{int:pk}/file", openapi_extra=file_reply("The file, as it was uploaded"))
def get_original_file(request: TeamRequest, pk: int) -> HttpResponse:
    return views.original_file(request, pk)


@router.post("/{int:pk}/variants", response={201: InstanceOut})
def make_variant(request: TeamRequest, pk: int, body: VariantIn) -> Status[Instance]:
    """Makes an instance with the same customers under other rules."""
    instance = get_owned(request, Instance, pk=pk)
    rules = instance.rules.changed(body.rules.model_dump(exclude_unset=True), instance.has_hourly_speed)
    return Status(201, services.make_variant(instance, request.user, rules, body.name))


@router.post("/{int:pk}/roads", response={201: InstanceOut})
def copy_onto_roads(request: TeamRequest, pk: int, body: RoadsIn) -> Status[Instance]:
    """Makes an instance with the same stops and rules, and distances and times along roads."""
    instance = get_owned(request, Instance, pk=pk)
    chosen = [chosen_source(request.team, body.roads)] if body.roads else []
    if not (sources := chosen or roads.sources_for(request.team, instance.problem())):
        raise FieldsError.listing({"roads": ["No map covers these stops. Add one at /api/maps"]})
    return Status(201, roads.copy_of(instance, request.user, sources[0]).store())


def _fleet_rows(request: TeamRequest, name: str) -> list[Row]:
    if vehicles := list(vehicles_of(request.team, name)):
        return sheet_of(vehicles)
    text = f"No fleet is saved under that name. Saved: {', '.join(fleet_names(request.team)) or 'none'}."
    raise FieldsError(text, {"fleet": [text]})


def upload_of(file: UploadedFile) -> Upload:
    return Upload(contents(file), file.name or "upload")


def parse(model: type[M], name: str, text: str) -> M:
    try:
        return model.model_validate_json(text or "{}")
    except ValidationError as error:
        raise FieldsError.of_faults(((name, *f["loc"]), f["msg"]) for f in error.errors()) from None


def unreadable(reading: Reading) -> FieldsError:
    faults = [str(fault) for fault in reading.findings.faults]
    fields = {"file": faults} if faults else {}
    for entry in reading.questions:
        answers = [f"{answer}: {label}" for answer, label in list(entry.answers.items())[:20]]
        keys = (
            [f"Under {json.dumps(entry.path[1:], ensure_ascii=False)}, give one of:"]
            if entry.path[1:]
            else []
        )
        fields.setdefault(f"choices.{entry.path[0]}", []).extend([entry.question, *keys, *answers])
    first = [*faults[:3], *(entry.question for entry in reading.questions)]
    return FieldsError(" ".join(first), fields)
