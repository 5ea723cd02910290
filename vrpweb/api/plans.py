from datetime import date, datetime
from operator import sub
from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import HttpResponse
from ninja import File, Query, Router, Schema, Status, UploadedFile
from ninja.errors import HttpError
from pydantic import Field

from solvers.planning import DayState, Edit, Figures, Order, Round, edited, orders_of
from vrpweb.accounts.access import TeamRequest, get_owned, owned
from vrpweb.api.common import Id, Input, Page, Paging, Text, file_reply, paged
from vrpweb.api.runs import SheetFormat
from vrpweb.api.solutions import PlanRouteOut, SolutionOut, solution_out
from vrpweb.instances.models import NAME_LENGTH
from vrpweb.instances.uploads import contents
from vrpweb.plans import comparison, links, restoring, versions
from vrpweb.plans.live import as_saved, day_state
from vrpweb.plans.models import NOTE_LENGTH, Plan, Version
from vrpweb.plans.views import files
from vrpweb.plans.views.common import version_of
from vrpweb.plans.workbench import workbench
from vrpweb.routesheets.sheets import RouteSheets
from vrpweb.runs.models import Run

router = Router(tags=["Plans"])
Minutes = Annotated[float, Field(ge=0, le=100_000, allow_inf_nan=False)]
"""A time of day, from the midnight of the plan's day."""


class PlanIn(Input):
    run: Id


class PlanChangeIn(Input):
    name: Text = Field("", min_length=1, max_length=NAME_LENGTH)
    day: date | None = None


class PlanOut(Schema):
    id: int
    name: str
    day: date | None
    run: int | None = Field(validation_alias="run_id", description="The run it came from, unless deleted.")
    version: int = Field(description="The latest version. Give it as `base` with a change.")
    created_by: str | None = Field(None, validation_alias="created_by.username")
    created_at: datetime

    @staticmethod
    def resolve_version(plan: Plan) -> int:
        return plan.versions.values_list("number", flat=True).latest("number")


class FiguresOut(Schema):
    vehicles: int
    stops: int
    distance: float
    duration: float = Field(description="The time on duty, over all routes.")
    cost: float
    late: int
    unserved: int
    violations: int
    closed_legs: int = Field(0, description="Legs that cannot be driven. The other figures leave them out.")


class VersionOut(Schema):
    number: int
    parent: int | None = Field(None, validation_alias="parent.number")
    kind: Version.Kind
    summary: str
    note: str
    figures: FiguresOut = Field(validation_alias="figure_values")
    created_by: str | None = Field(None, validation_alias="created_by.username")
    created_at: datetime


class RoutesOut(SolutionOut):
    routes: list[PlanRouteOut]  # type: ignore[assignment]
    now: float | None = Field(description="The time at which it stands so. Null if the day has not begun.")
    stranded: list[str] = Field(description="Unserved orders whose goods are aboard a broken vehicle.")
    out_of_service: list[str]
    figures: FiguresOut
    pinned: list[str]
    locked: dict[str, int] = Field(description="For a vehicle, how many of its first stops and reloads.")
    sealed: list[str] = Field(description="Vehicles whose whole route is locked, or that are out of service.")


class CheckOut(RoutesOut):
    change: FiguresOut = Field(description="The difference from the base version's figures.")


class OrderOut(Schema):
    id: str
    order: Order


class BaseIn(Input):
    base: int = Field(ge=1)
    """The version that this was made on. If another has been saved since, saving answers 409."""


class EditsIn(BaseIn):
    edits: list[Edit] = Field(max_length=versions.MOST_EDITS)
    note: Text = Field("", max_length=NOTE_LENGTH)
    now: Minutes | None = None
    """When the edits are made. By default the team's clock on the plan's own day, else its latest event."""


class RestoreIn(BaseIn):
    version: int = Field(ge=1)
    with_orders: bool = False
    """Bring back its orders too. By default, the latest version keeps its own."""


class OwnRouteIn(Input):
    vehicle: Text = Field(min_length=1, max_length=200)
    ids: list[Text]
    """The stops' ids, in visiting order."""


class OwnRoutesIn(Input):
    routes: list[OwnRouteIn] = Field(max_length=10_000)


class ComparisonOut(Schema):
    source: str
    own: FiguresOut
    ours: FiguresOut
    like_for_like: bool = Field(description="Whether both serve the same stops.")
    own_violations: list[str]
    own_vehicles: dict[str, FiguresOut]
    warnings: list[str]


def _plans(request: TeamRequest) -> QuerySet[Plan]:
    return owned(request, Plan).select_related("created_by")


@router.get("", response=Page[PlanOut])
def list_plans(request: TeamRequest, paging: Query[Paging]) -> dict[str, Any]:
    """Lists the plans, newest first."""
    return paged(request, _plans(request).order_by("-id"), paging)


@router.post("", response={201: PlanOut})
def make_plan(request: TeamRequest, body: PlanIn) -> Status[Plan]:
    """Makes a plan whose version 1 is a finished run's routes.

    A run has one plan: asking again returns it.
    """
    return Status(201, versions.plan_from(get_owned(request, Run, pk=body.run), request.user))


@router.get("/{int:pk}", response=PlanOut)
def get_plan(request: TeamRequest, pk: int) -> Plan:
    return get_owned(request, Plan, pk=pk)


@router.patch("/{int:pk}", response=PlanOut)
def change_plan(request: TeamRequest, pk: int, body: PlanChangeIn) -> Plan:
    plan, values = get_plan(request, pk), body.model_dump(exclude_unset=True)
    if "day" in values:
        links.set_day(plan, values.pop("day"))
    for name, value in values.items():
        setattr(plan, name, value)
    plan.save(update_fields=list(values))
    return plan


@router.delete("/{int:pk}", response={204: None})
def delete_plan(request: TeamRequest, pk: int) -> Status[None]:
    versions.delete_plan(get_plan(request, pk))
    return Status(204, None)


@router.get("/{int:pk}/routes", response=RoutesOut)
def get_plan_routes(
    request: TeamRequest, pk: int, version: Id | None = None, now: Minutes | None = None
) -> dict[str, Any]:
    """Shows the latest version's routes as the day stands, or those of `version` as they were saved."""
    plan = get_plan(request, pk)
    found = version_of(plan, version)
    is_live = version is None or now is not None
    return routes_out(day_state(plan, found, now) if is_live else as_saved(plan, found))


@router.get("/{int:pk}/orders", response=Page[OrderOut])
def list_plan_orders(
    request: TeamRequest, pk: int, paging: Query[Paging], version: Id | None = None
) -> dict[str, Any]:
    problem = workbench(version_of(get_plan(request, pk), version).orders).problem
    orders = [{"id": own_id, "order": order} for own_id, order in orders_of(problem).items()]
    return paged(request, orders[problem.depots :], paging)


@router.get("/{int:pk}/sheets", openapi_extra=file_reply("Route sheets"))
def get_plan_sheets(
    request: TeamRequest, pk: int, format: SheetFormat = "xlsx", version: Id | None = None
) -> HttpResponse:
    """Downloads the route sheets, in the same formats as a run's."""
    return files.download(request, pk)


@router.get("/{int:pk}/versions", response=Page[VersionOut])
def list_versions(request: TeamRequest, pk: int, paging: Query[Paging]) -> dict[str, Any]:
    """Lists the plan's versions, newest first."""
    listed = get_plan(request, pk).versions.select_related("parent", "created_by")
    return paged(request, listed.order_by("-number"), paging)


@router.post("/{int:pk}/check", response=CheckOut)
def check_edits(request: TeamRequest, pk: int, body: EditsIn) -> dict[str, Any]:
    """Shows the routes and figures that the edits would give. Nothing is saved."""
    plan = get_plan(request, pk)
    base = version_of(plan, body.base)
    before = day_state(plan, base, body.now)
    after = edited(before, versions.edited(base, body.edits)[0])
    return routes_out(after) | {"change": Figures(*map(sub, after.figures, before.figures))._asdict()}


@router.post("/{int:pk}/versions", response={201: VersionOut})
def save_edits(request: TeamRequest, pk: int, body: EditsIn) -> Status[Version]:
    """Saves the edits as a new version. Edits that break a rule are saved too, and its figures say so."""
    return Status(
        201,
        versions.save_edits(get_plan(request, pk), request.user, body.base, body.edits, body.note, body.now),
    )


@router.post("/{int:pk}/restore", response={201: VersionOut})
def restore_version(request: TeamRequest, pk: int, body: RestoreIn) -> Status[Version]:
    """Saves an earlier version's routes as the newest, as far as visits, loads and breakdowns allow."""
    version = version_of(get_plan(request, pk), body.version)
    return Status(201, restoring.restore(version, request.user, body.base, with_orders=body.with_orders))


@router.get("/{int:pk}/comparison", response=ComparisonOut | None)
def get_comparison(request: TeamRequest, pk: int) -> dict[str, Any] | None:
    """Compares the plan with the routes last sent, else with the list's vehicle column. Null if neither."""
    if (found := comparison.comparison_of(get_plan(request, pk))) is None:
        return None
    return {
        "source": found.source,
        "own": found.own.figures._asdict(),
        "ours": found.ours.figures._asdict(),
        "like_for_like": found.is_like_for_like,
        "own_violations": found.own.solution.violations,
        "own_vehicles": {name: figures._asdict() for name, figures in found.own.by_vehicle().items()},
        "warnings": found.warnings,
    }


@router.post("/{int:pk}/comparison", response=ComparisonOut)
def compare_routes(request: TeamRequest, pk: int, body: OwnRoutesIn) -> dict[str, Any] | None:
    """Keeps your own routes with the plan, and costs them beside it."""
    rounds = [Round(route.vehicle, route.ids) for route in body.routes]
    comparison.keep_own_rounds(get_plan(request, pk), rounds, "the routes sent")
    return get_comparison(request, pk)


@router.post("/{int:pk}/comparison/file", response=ComparisonOut)
def compare_file(
    request: TeamRequest, pk: int, file: File[UploadedFile | None] = None
) -> dict[str, Any] | None:
    """Compares the plan with a .sol file, route sheets, or a table with `vehicle` and `id` columns."""
    comparison.keep_own_file(get_plan(request, pk), *sent(file))
    return get_comparison(request, pk)


def sent(file: UploadedFile | None) -> tuple[bytes, str]:
    if file is None:
        raise HttpError(400, "Send the file as multipart form data, in the field `file`.")
    return contents(file), file.name or "the file"


def routes_out(state: DayState) -> dict[str, Any]:
    problem, plan = state.problem, state.plan
    return solution_out(RouteSheets(problem, state.solution, state=state), steps=True) | {
        "now": state.now,
        "stranded": [problem.ids[stop] for stop in state.stranded],
        "out_of_service": [problem.fleet.name(vehicle) for vehicle in sorted(state.out_of_service)],
        "figures": state.figures._asdict(),
        "pinned": [problem.ids[stop] for stop in sorted(plan.pinned)],
        "locked": {problem.fleet.name(vehicle): count for vehicle, count in plan.locked.items()},
        "sealed": [problem.fleet.name(vehicle) for vehicle in sorted(plan.sealed | state.out_of_service)],
    }
