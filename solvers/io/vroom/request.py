"""The fields of a VROOM problem, checked one by one. An error names the field by its path."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    FailFast,
    Field,
    ValidationError,
    model_validator,
)

from solvers.io.text import at_line
from solvers.model.errors import InputError
from solvers.model.limits import MAX_BREAKS, MAX_LISTED_VEHICLES, MAX_WINDOWS
from solvers.model.validation import MAX_DIMENSIONS, MAX_MAGNITUDE, MAX_NODES
from solvers.model.wording import listing

_MOST_COMPARED = 100  # the most unknown fields that are checked for a misspelling


def _in_order(window: list[float]) -> list[float]:
    if window[0] > window[1]:
        raise ValueError(f"the window closes ({window[1]:.0f}) before it opens ({window[0]:.0f})")
    return window


def _without_point(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _first_two(value: Any) -> Any:
    """The first two items of a point or a window, which are all that VROOM reads."""
    return value[:2] if isinstance(value, list) else value


def _at_most(limit: int, things: str) -> BeforeValidator:
    """A validator of a list's length. It runs before the items are parsed, which would take long."""

    def check(value: Any) -> Any:
        if isinstance(value, list) and len(value) > limit:
            raise ValueError(f"there are {len(value):,} {things}; the limit is {limit:,}")
        return value

    return BeforeValidator(check)


def _objects_only(value: Any) -> Any:
    return (
        {key: item for key, item in value.items() if isinstance(item, dict)}
        if isinstance(value, dict)
        else value
    )


Whole = Annotated[int, Field(ge=0, lt=2**64), BeforeValidator(_without_point)]
Text = Annotated[str, Field(pattern=r"^[^\x00]*$")]
Limit = Annotated[float, Field(ge=0)]
Amount = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Amounts = Annotated[list[Amount], _at_most(MAX_DIMENSIONS, "load dimensions")]
Limits = Annotated[list[Limit], _at_most(MAX_DIMENSIONS, "load dimensions")]
Skills = Annotated[list[Whole], FailFast()]
Point = Annotated[list[float], Field(min_length=2), BeforeValidator(_first_two)]
Window = Annotated[list[Limit], Field(min_length=2), BeforeValidator(_first_two), AfterValidator(_in_order)]
Windows = Annotated[list[Window], Field(min_length=1), _at_most(MAX_WINDOWS, "time windows")]
PerType = dict[Annotated[Text, Field(min_length=1)], Amount]
Priority = Annotated[int, Field(ge=0, le=100), BeforeValidator(_without_point)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        """Drop nulls, which many clients write for a field that they leave out."""
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None}


class Task(_Part):
    id: Whole
    description: Text = ""
    location: Point | None = None
    location_index: Whole | None = None
    setup: Amount = 0
    service: Amount = 0
    setup_per_type: PerType | None = None
    service_per_type: PerType | None = None
    time_windows: Windows | None = None


class Job(Task):
    amount: Amounts | None = None
    delivery: Amounts | None = None
    pickup: Amounts | None = None
    skills: Skills = Field(default_factory=list)
    priority: Priority = 0

    @model_validator(mode="before")
    @classmethod
    def _amount_is_a_delivery(cls, given: Any) -> Any:
        """Drop `amount` beside `delivery` or `pickup`, as VROOM does."""
        if isinstance(given, dict) and any(given.get(key) is not None for key in ("delivery", "pickup")):
            return given | {"amount": None}
        return given


class Shipment(_Part):
    pickup: Task
    delivery: Task
    amount: Amounts | None = None
    skills: Skills = Field(default_factory=list)
    priority: Priority = 0


class Costs(_Part):
    fixed: Amount = 0
    per_hour: Amount = 3600
    per_task_hour: Amount = 0
    per_km: Amount = 0


class Break(_Part):
    id: Whole
    time_windows: Windows | None = None
    service: Amount = 0
    description: Text = ""
    max_load: Limits | None = None


class Step(_Part):
    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: Whole | None = None
    service_at: Limit | None = None
    service_after: Limit | None = None
    service_before: Limit | None = None


class Vehicle(_Part):
    id: Whole
    profile: Text = "car"
    description: Text = ""
    start: Point | None = None
    start_index: Whole | None = None
    end: Point | None = None
    end_index: Whole | None = None
    capacity: Limits = []
    costs: Costs = Field(default_factory=Costs)
    skills: Skills = []
    type: Text = ""
    time_window: Window | None = None
    breaks: Annotated[list[Break], _at_most(MAX_BREAKS, "breaks")] = []
    speed_factor: Annotated[float, Field(gt=0, le=5)] = 1
    max_tasks: Whole | None = None
    max_travel_time: Limit | None = None
    max_distance: Limit | None = None
    steps: Annotated[list[Step], FailFast(), _at_most(MAX_NODES, "steps")] = []

    @model_validator(mode="after")
    def _as_vroom_reads_it(self) -> Self:
        """Sort the breaks by their first windows and fill in an empty profile, as VROOM does."""
        self.breaks.sort(key=lambda break_: min(break_.time_windows or [[0, math.inf]]))
        self.profile = self.profile or "car"
        return self


class Matrices(_Part):
    """A profile's matrices. Their cells are checked later as arrays, which is far quicker."""

    durations: list[Any] | None = None
    distances: list[Any] | None = None
    costs: list[Any] | None = None


class Options(_Part):
    """VROOM's flags, as its HTTP wrapper takes them in the body: "true" and "5" will do too."""

    model_config = ConfigDict(strict=False)

    g: bool = False
    c: bool = False
    l: Annotated[float, Field(gt=0)] | None = None  # noqa: E741
    t: Whole | None = None
    x: Whole | None = None


class Request(_Part):
    vehicles: Annotated[
        list[Vehicle], Field(min_length=1), FailFast(), _at_most(MAX_LISTED_VEHICLES, "vehicles")
    ]
    jobs: Annotated[list[Job], FailFast()] = []
    shipments: Annotated[list[Shipment], FailFast()] = []
    matrices: Annotated[dict[str, Matrices], BeforeValidator(_objects_only)] = {}
    matrix: list[Any] | None = None
    options: Options = Field(default_factory=Options)

    @model_validator(mode="before")
    @classmethod
    def _within_size(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        lists = (given.get("jobs"), given.get("shipments"), given.get("shipments"))
        if (tasks := sum(len(items) for items in lists if isinstance(items, list))) >= MAX_NODES:
            raise ValueError(f"there are {tasks:,} tasks; with the depots, the limit is {MAX_NODES:,}")
        # Some languages write an empty object as an empty list.
        return given | {"options": None} if given.get("options") == [] else given

    def tasks(self) -> Iterator[tuple[str, str, Task]]:
        """The path, type and fields of each task: the jobs, then each shipment's two ends."""
        for index, job in enumerate(self.jobs):
            yield f"jobs[{index}]", "job", job
        for index, shipment in enumerate(self.shipments):
            yield f"shipments[{index}].pickup", "pickup", shipment.pickup
            yield f"shipments[{index}].delivery", "delivery", shipment.delivery


class FieldError(InputError):
    def __init__(self, path: str, cause: str) -> None:
        super().__init__(f"{path}: {cause}")


def parse_json(text: str, filename: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON at column {error.colno} ({error.msg.lower()})."
        raise at_line(filename, error.lineno, cause) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{filename} is not usable JSON: it nests too deeply or has an endless number."
        ) from None


def checked_request(document: Any, warnings: list[str]) -> Request:
    try:
        request = Request.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ").split(" or instance of")[0]
        cause = "this field is required" if fault["type"] == "missing" else cause[0].lower() + cause[1:]
        raise FieldError(path.lstrip(".") or "the problem", f"{cause}.") from None
    if not (request.jobs or request.shipments):
        raise FieldError("jobs", "there is no job and no shipment to plan.")
    _require_unique("id", [f"{kind} {task.id}" for _, kind, task in request.tasks()])
    for index, vehicle in enumerate(request.vehicles):
        _require_unique(f"vehicles[{index}].breaks", [f"break {break_.id}" for break_ in vehicle.breaks])
    if unknown := _unknown_fields(request):
        warnings.append(f"Left out, as VROOM's format has no such field: {listing(unknown)}.")
    if request.options.c:
        raise FieldError("options.c", "plan mode is not supported. To cost given routes, use `check`.")
    if request.options.t is not None or request.options.x is not None:
        warnings.append("options.t and options.x tune VROOM's own search, and have no effect here.")
    return request


def _require_unique(path: str, names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise FieldError(path, f"{name} is given {times} times. Give each its own id.")


def _unknown_fields(request: Request) -> list[str]:
    """The paths of fields that VROOM does not know. Likely misspellings come first, with a suggestion."""
    vehicles, shipments = request.vehicles, request.shipments
    parts: dict[str, Iterable[_Part]] = {
        "": [request],
        "options.": [request.options],
        "matrices.": request.matrices.values(),
        "jobs.": request.jobs,
        "shipments.": shipments,
        "shipments.pickup.": (shipment.pickup for shipment in shipments),
        "shipments.delivery.": (shipment.delivery for shipment in shipments),
        "vehicles.": vehicles,
        "vehicles.costs.": (vehicle.costs for vehicle in vehicles),
        "vehicles.breaks.": (break_ for vehicle in vehicles for break_ in vehicle.breaks),
        "vehicles.steps.": (step for vehicle in vehicles for step in vehicle.steps),
    }
    found = {
        (path, key): part for path, own in parts.items() for part in own for key in part.model_extra or ()
    }
    names = []
    for number, ((path, key), part) in enumerate(found.items()):
        unused = type(part).model_fields.keys() - part.model_fields_set if number < _MOST_COMPARED else ()
        alike = get_close_matches(key.lower(), unused, 1, cutoff=0.9)
        names.append((not alike, path + key + (f" (is {alike[0]} meant?)" if alike else "")))
    return [name for _, name in sorted(names, key=lambda pair: pair[0])]
