"""VROOM's own exchange: post a problem, and get its answer. The solving is an ordinary run on a worker."""

import threading
import time
from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from ninja import Query, Router, Schema
from pydantic import Field

from solvers import InputError
from solvers.io import MAX_FILE_BYTES, check_size, opening, vroom_answer
from solvers.io.vroom import is_vroom, time_limit_of
from solvers.runtime import DEFAULT_ALGORITHM
from vrpweb.accounts.access import TeamRequest, get_owned
from vrpweb.api.common import Text
from vrpweb.instances import roads
from vrpweb.instances.models import NAME_LENGTH, Instance
from vrpweb.instances.services import store_file
from vrpweb.maps.graphs import GraphsPendingError
from vrpweb.maps.waiting import RETRY_SECONDS
from vrpweb.runs import services
from vrpweb.runs.models import ACTIVE, Run
from vrpweb.runs.views.sheets import sheets_of

router = Router(tags=["VROOM"])

_INTERNAL_ERROR, _INPUT_ERROR = 1, 2  # VROOM's codes
_FILENAME = "problem.json"
_LONGEST_WAIT = 300
_POLL_SECONDS = 0.1
# A web process has four threads, and one must stay free for the pages.
_waiting_room = threading.BoundedSemaphore(3)
_JSON = {"content": {"application/json": {"schema": {"type": "object"}}}}
_REPLIES = {
    200: {"description": "VROOM's answer, with the `run` and its `warnings`", **_JSON},
    202: {"description": "Not ready yet: `code` is 1, and `Location` says where to ask again", **_JSON},
    400: {"description": "VROOM's error: `code` is 2, and `error` names the field", **_JSON},
    503: {"description": "The roads for its profiles are still being prepared: send it again", **_JSON},
}


Wait = Annotated[float, Field(ge=0, le=_LONGEST_WAIT, description="The most seconds to wait for the answer.")]


class Settings(Schema):
    wait: Wait = _LONGEST_WAIT
    time_limit: float | None = Field(None, description="Seconds. By default `options.l`, or by the size.")
    algorithm: Text = DEFAULT_ALGORITHM
    seed: int = 1
    name: Text = Field("", max_length=NAME_LENGTH)
    roads: Text = Field("", description="A map's id, `server`, or `off`. By default, a map that covers it.")


@router.post("", openapi_extra={"requestBody": _JSON, "responses": _REPLIES})
def solve_vroom_problem(request: TeamRequest, settings: Query[Settings]) -> HttpResponse:
    """Takes a problem in VROOM's JSON, keeps it as an instance, runs it, and answers as VROOM does."""
    try:
        instance = _store(request, settings)
        limits = (settings.time_limit, time_limit_of(instance.problem()), services.usual_seconds(instance))
        seconds = next(limit for limit in limits if limit is not None)
        spec = services.RunSpec(
            instance=instance, algorithm=settings.algorithm, seed=settings.seed, time_limit=seconds
        )
        run = services.start_run(request.user, spec)
    except GraphsPendingError as error:
        reply = _error(503, _INTERNAL_ERROR, f"{error} Send the problem again.")
        reply["Retry-After"] = RETRY_SECONDS
        return reply
    except InputError as error:
        return _error(400, _INPUT_ERROR, str(error).removeprefix(f"{_FILENAME}: "))
    return _answer(run, settings.wait)


@router.get("/{int:pk}", openapi_extra={"responses": _REPLIES})
def get_vroom_answer(request: TeamRequest, pk: int, wait: Wait = 0) -> HttpResponse:
    """Shows a run's answer in VROOM's format, once the run has ended."""
    return _answer(get_owned(request, Run, pk=pk), wait)


def _store(request: TeamRequest, settings: Settings) -> Instance:
    data = request.read(MAX_FILE_BYTES + 1)  # `body` has the lower limit of forms
    check_size(len(data), "The problem")
    if not is_vroom(opening(data), data):
        raise InputError("The body must be a JSON object with vehicles, and jobs or shipments.")
    # VROOM's clients expect their own travel times, and could not turn the team's periods off.
    given: dict[str, Any] = {"name": settings.name, "changes": {"traffic": None}}
    if on_roads := roads.file_on_roads(request, data, _FILENAME, settings.roads, **given):
        return on_roads.store()
    return store_file(request.team, request.user, data, _FILENAME, **given)[0]


def _answer(run: Run, wait: float) -> HttpResponse:
    _wait_for(run, wait)
    run.refresh_from_db()
    if run.active:
        address = reverse("api:get_vroom_answer", args=[run.pk])
        reply = _error(
            202, _INTERNAL_ERROR, f"Run {run.pk} is {run.status}. Get its answer at {address}", run=run.pk
        )
        reply["Location"] = address
        return reply
    sheets = None if run.error else sheets_of(run)
    if sheets is None or not sheets.solution.feasible:
        cause = run.error or f"Run {run.pk} has no feasible routes. Its status is {run.status}."
        return _error(500 if run.error else 409, _INTERNAL_ERROR, cause, run=run.pk)
    answer = vroom_answer(sheets.problem, sheets.solution, lambda: sheets.paths)
    answer["summary"]["computing_times"] = {"solving": round(1000 * (run.seconds or 0))}
    return JsonResponse(answer | {"run": run.pk, "warnings": [*run.instance.warnings, *sheets.ferry_notes]})


def _wait_for(run: Run, seconds: float) -> None:
    if not _waiting_room.acquire(blocking=False):
        return
    try:
        started = time.monotonic()
        while (waited := time.monotonic() - started) < seconds:
            if not Run.objects.filter(pk=run.pk, status__in=ACTIVE).exists():
                return
            time.sleep(min(1.0, _POLL_SECONDS + waited / 50))
    finally:
        _waiting_room.release()


def _error(status: int, code: int, message: str, **more: Any) -> HttpResponse:
    return JsonResponse({"code": code, "error": message, **more}, status=status)
