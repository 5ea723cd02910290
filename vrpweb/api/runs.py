from dataclasses import replace
from datetime import date, datetime
from typing import Annotated, Any

from django.http import HttpResponse
from ninja import Query, Router, Schema, Status
from ninja.errors import HttpError
from pydantic import Field

from solvers.model import with_amounts
from solvers.runtime import MAX_SEED, Improvement
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.algorithms import SetupIn
from vrpweb.api.common import FieldsError, Id, Input, Page, Paging, Text, file_reply, paged
from vrpweb.api.solutions import CostsOut, SolutionOut, solution_out
from vrpweb.instances.models import Instance
from vrpweb.routesheets.serving import FORMATS
from vrpweb.runs import models, services
from vrpweb.runs.bounds import queueing
from vrpweb.runs.bounds.certificates import certificate_of
from vrpweb.runs.bounds.state import BoundState
from vrpweb.runs.export import solution_file
from vrpweb.runs.filters import SORTS, STATUS_CHOICES, RunFilter
from vrpweb.runs.forms import AnnotationForm
from vrpweb.runs.models import LABEL_LENGTH, Output, Run
from vrpweb.runs.views import sheets as route_sheets

router = Router(tags=["Runs"])

_RUNS = Run.objects.select_related("instance", "created_by").prefetch_related("instance__bounds")

SheetFormat = Annotated[
    str, Field(pattern=f"^({'|'.join(FORMATS)})$", json_schema_extra={"enum": [*FORMATS]})
]


class RunIn(SetupIn):
    instance: Id
    seed: int = 1
    time_limit: float | None = None
    """The time limit in seconds. With neither limit, it is 10."""
    iteration_limit: int | None = None
    threads: int | None = None
    """The threads to search on, if the algorithm can.

    By default the idle cores, or 1 with `iteration_limit`.
    """
    allow_unserved: bool = False
    """Plan what can be planned. A run that then leaves a required stop out ends as `partial`."""


class ContinuationIn(Input):
    time_limit: float | None = None
    """The time limit in seconds. With neither limit, it is as long as the run had."""
    iteration_limit: int | None = None
    seed: int | None = None
    threads: int | None = None


_AS_BEFORE = ContinuationIn()


class TighteningIn(Input):
    time_limit: float | None = None
    """The time limit in seconds. By default, four times as long as the bound has had."""


_LONGER = TighteningIn()


class Certified(Schema):
    lower_bound: float | None = Field(
        description="No routes cost less that leave as much out and, if vehicles come first, use as many."
    )
    certified_gap: float | None = Field(description="The cost's excess over `lower_bound`, in percent.")
    proven_optimal: bool

    @staticmethod
    def resolve_lower_bound(run: Run) -> float | None:
        return found.bound.value if (found := certificate_of(run)) else None

    @staticmethod
    def resolve_certified_gap(run: Run) -> float | None:
        return found.gap if (found := certificate_of(run)) else None

    @staticmethod
    def resolve_proven_optimal(run: Run) -> bool:
        return found.is_optimal if (found := certificate_of(run)) else False


class BoundOut(Schema):
    active: bool = Field(description="Whether a job on it is queued or running.")
    lower_bound: float | None = None
    certified_gap: float | None = None
    proven_optimal: bool = False
    scope: str = Field("", description="The routes that it holds for. Empty where cost alone counts.")
    fewest_vehicles: int | None = Field(None, description="No routes that serve as much use fewer.")
    relaxed: list[str] = Field([], description="The rules that the proof ignores or weakens.")
    method: str = ""
    is_final: bool = Field(False, description="Whether more time cannot raise it.")
    withdrawn: bool = Field(description="Whether a verified solution has shown it to be wrong.")
    error: str


class RunOut(Certified):
    id: int
    instance: int = Field(validation_alias="instance_id")
    instance_name: str = Field(validation_alias="instance.name")
    algorithm: str
    label: str
    parameters: dict[str, Any]
    seed: int
    time_limit: float | None
    iteration_limit: int | None
    threads: int = Field(description="The most threads it has used. Idle cores count once it starts.")
    continued: bool = Field(description="Whether it went on from another run's routes.")
    parent: int | None = Field(
        validation_alias="parent_id", description="The run it continued, unless deleted."
    )
    preset: str
    allow_unserved: bool
    status: models.Status
    active: bool = Field(description="Queued or running. Ask again until this is false.")
    progress: float
    ending: str
    error: str
    vehicles: int | None
    distance: float | None = Field(description="The length of the best verified, feasible routes so far.")
    cost: float | None = Field(description="The distance, unless the instance `has_costs`.")
    costs: CostsOut | None
    unserved: int | None = Field(description="Stops left out, optional ones included.")
    complete: bool = Field(description="Whether there are feasible routes that serve every required stop.")
    warnings: list[str] = Field(validation_alias="instance.warnings")
    gap: float | None = Field(description="The gap to the published value in percent; null if fleets differ.")
    extra_vehicles: int | None = Field(description="Vehicles above the published fleet, if they come first.")
    seconds: float | None
    cpu_seconds: float | None
    peak_memory: int | None = Field(description="In bytes.")
    time_to_best: float | None
    iterations: int | None
    attempts: int
    cpu: str
    version: str
    algorithm_version: str
    uploaded: bool
    notes: str
    tags: list[str]
    created_by: str | None = Field(None, validation_alias="created_by.username")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class RunQuery(Paging):
    q: str = Field("", description="Searches instance names, labels, notes and tags.")
    instance: int | None = None
    batch: int | None = Field(None, description="The runs that were started together.")
    person: int | None = None
    ids: str | None = Field(None, description="Runs' ids, with commas between them.")
    algorithm: str | None = None
    label: str | None = None
    status: str | None = Field(None, pattern=f"^({'|'.join(dict(STATUS_CHOICES))})$")
    tag: str | None = None
    unserved: bool | None = Field(None, description="Whether any stop is left out.")
    since: date | None = None
    until: date | None = None
    sort: str | None = Field(None, pattern=f"^-?({'|'.join(SORTS)})$", description="After a `-`, downwards.")


class AnnotationIn(Input):
    notes: Text | None = None
    tags: list[Text] | None = None


class ImprovementOut(Schema):
    seconds: float
    iterations: int
    vehicles: int
    distance: float
    cost: float
    left_out: int = Field(description="Unserved stops that count before cost.")


class SolutionIn(Input):
    instance: Id
    algorithm: Text = Field(min_length=1, max_length=LABEL_LENGTH)
    """The name of the solver that made it."""
    routes: list[list[int]]
    """Customers are numbered in file order, the depots first from 0, without a route's start and end.

    With a fleet, the k-th route is the k-th vehicle's and may be empty, and a depot within one is a reload.
    """
    route_amounts: list[list[float | None]] | None = None
    """For split orders: the amount at each stop, of the first load that its order has. Null for all of it."""
    seed: int = Field(1, ge=0, le=MAX_SEED)
    seconds: float | None = Field(None, ge=0)


def run_page(request: TeamRequest, query: RunQuery, **fixed: Any) -> dict[str, Any]:
    form = RunFilter(query.model_dump(exclude_none=True) | fixed)
    if form.errors:
        raise FieldsError.of_form(form.errors)
    return paged(request, form.runs(request).prefetch_related("instance__bounds", "created_by"), query)


@router.get("/runs", response=Page[RunOut])
def list_runs(request: TeamRequest, query: Query[RunQuery]) -> dict[str, Any]:
    """Lists the runs, newest first."""
    return run_page(request, query)


@router.post("/runs", response={201: RunOut})
def start_run(request: TeamRequest, body: RunIn) -> Status[Run]:
    """Queues the run, ahead of any experiment, and answers at once."""
    instance, setup = get_owned(request, Instance, pk=body.instance), body.resolve(request)
    spec = setup.spec(instance, body.seed, body.time_limit, body.iteration_limit)
    spec = replace(spec, allow_unserved=body.allow_unserved, threads=body.threads)
    return Status(201, services.start_run(request.user, spec))


@router.get("/runs/{int:pk}", response=RunOut)
def get_run(request: TeamRequest, pk: int) -> Run:
    return get_owned(request, _RUNS, pk=pk)


@router.patch("/runs/{int:pk}", response=RunOut)
def annotate_run(request: TeamRequest, pk: int, body: AnnotationIn) -> Run:
    run = get_run(request, pk)
    notes = run.notes if body.notes is None else body.notes
    form = AnnotationForm(
        run, {"notes": notes, "tags": ",".join(run.tags if body.tags is None else body.tags)}
    )
    if form.errors:
        raise FieldsError.of_form(form.errors)
    form.save()
    return run


@router.delete("/runs/{int:pk}", response={204: None})
def delete_run(request: TeamRequest, pk: int) -> Status[None]:
    services.delete_runs(Run.objects.filter(pk=get_run(request, pk).pk))
    return Status(204, None)


@router.post("/runs/{int:pk}/stop", response=RunOut)
def stop_run(request: TeamRequest, pk: int) -> Run:
    """Stops the run. A running search ends within a few seconds, and keeps its best routes."""
    services.stop_runs(owned(request, Run).filter(pk=pk))
    return get_run(request, pk)


@router.post("/runs/{int:pk}/improve", response={201: RunOut})
def improve_run(request: TeamRequest, pk: int, body: ContinuationIn = _AS_BEFORE) -> Status[Run]:
    """Queues a new run that goes on from this one's routes, with `auto` unless its own algorithm can."""
    return Status(201, services.keep_improving(request.user, get_run(request, pk), **body.model_dump()))


@router.get("/runs/{int:pk}/bound", response=BoundOut)
def get_bound(request: TeamRequest, pk: int) -> dict[str, Any]:
    """Shows the proven lower bound on the run's cost. 404 before the run has routes."""
    run = get_owned(request, Run, pk=pk)
    if (state := BoundState.of(run)) is None:
        raise HttpError(404, f"Run {pk} has no feasible routes. Its status is {run.status}.")
    answer = {"active": bool(state.job), "withdrawn": state.is_withdrawn, "error": state.error}
    if (found := state.certificate) is None:
        return answer
    figures = {"lower_bound": found.bound.value, "certified_gap": found.gap, "scope": found.bound.scope}
    return found.bound.to_json() | answer | figures | {"proven_optimal": found.is_optimal}


@router.post("/runs/{int:pk}/bound", response={202: BoundOut})
def tighten_bound(request: TeamRequest, pk: int, body: TighteningIn = _LONGER) -> Status[dict[str, Any]]:
    """Gives the bound more time, on a core that no run wants."""
    queueing.tighten(get_run(request, pk), body.time_limit)
    return Status(202, get_bound(request, pk))


@router.get("/runs/{int:pk}/solution", response=SolutionOut)
def get_solution(request: TeamRequest, pk: int, steps: bool | None = None) -> dict[str, Any]:
    """Shows the best routes so far, verified afresh, or else the closest attempt. 404 before any.

    `steps` adds each route's schedule. By default only an instance with `features` gets them.
    """
    run = get_run(request, pk)
    if (sheets := route_sheets.sheets_of(run)) is None:
        raise HttpError(404, f"Run {pk} has no routes. Its status is {run.status}.")
    wanted = bool(run.instance.features) if steps is None else steps
    return solution_out(sheets, steps=wanted) | {"warnings": run.instance.warnings}


@router.get(
    "/runs/{int:pk}/solution/file", openapi_extra=file_reply("A .sol file, or for a TSP a .tour file")
)
def get_solution_file(request: TeamRequest, pk: int) -> HttpResponse:
    return solution_file(get_run(request, pk))


@router.get("/runs/{int:pk}/sheets", openapi_extra=file_reply("Route sheets"))
def get_route_sheets(request: TeamRequest, pk: int, format: SheetFormat = "xlsx") -> HttpResponse:
    """Downloads each vehicle's stops in order, with times and loads."""
    return route_sheets.download(request, pk, format)


@router.get("/runs/{int:pk}/trace", response=Page[ImprovementOut])
def get_trace(request: TeamRequest, pk: int, paging: Query[Paging]) -> dict[str, Any]:
    """Lists the run's improvements over time, thinned to 400 at most."""
    trace = Output.objects.filter(run=get_run(request, pk)).values_list("trace", flat=True).first() or []
    return paged(request, [Improvement(*point)._asdict() for point in trace], paging)


@router.post("/solutions", response={201: RunOut})
def record_solution(request: TeamRequest, body: SolutionIn) -> Status[Run]:
    """Verifies routes from any solver, and keeps them as a finished run."""
    instance = get_owned(request, Instance, pk=body.instance)
    routes = with_amounts(body.routes, body.route_amounts)
    details = body.model_dump(include={"algorithm", "seed", "seconds"})
    return Status(201, services.record_solution(request.user, instance, routes, **details))
