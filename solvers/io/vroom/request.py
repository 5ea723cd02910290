"""The fields of a VROOM problem, checked one by one. An error names the field by its path."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from solvers.io.text import at_line
from solvers.model.errors import InputError
from solvers.model.problem import MAX_MAGNITUDE
from solvers.model.wording import listing


def _in_order(window: list[float]) -> list[float]:
    if window[0] > window[1]:
        raise ValueError(f"the window closes ({window[1]:.0f}) before it opens ({window[0]:.0f})")
    return window


def _without_point(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, Field(ge=0, lt=2**64), BeforeValidator(_without_point)]
Text = Annotated[str, Field(pattern=r"^[^\x00]*$")]
Limit = Annotated[float, Field(ge=0)]
Amount = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Point = Annotated[list[float], Field(min_length=2, max_length=3)]
Window = Annotated[list[Limit], Field(min_length=2, max_length=2), AfterValidator(_in_order)]
Windows = Annotated[list[Window], Field(min_length=1)]
Priority = Annotated[int, Field(ge=0, le=100), BeforeValidator(_without_point)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        """Many clients write null for a field that they leave out."""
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
    setup_per_type: dict[str, Amount] = {}
    service_per_type: dict[str, Amount] = {}
    time_windows: Windows | None = None


class Job(Task):
    amount: list[Amount] | None = None
    delivery: list[Amount] | None = None
    pickup: list[Amount] | None = None
    skills: list[Whole] = []
    priority: Priority = 0


class Shipment(_Part):
    pickup: Task
    delivery: Task
    amount: list[Amount] | None = None
    skills: list[Whole] = []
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
    max_load: list[Limit] | None = None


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
    capacity: list[Limit] = []
    costs: Costs = Field(default_factory=Costs)
    skills: list[Whole] = []
    type: str = ""
    time_window: Window | None = None
    breaks: list[Break] = []
    speed_factor: Annotated[float, Field(gt=0, le=5)] = 1
    max_tasks: Whole | None = None
    max_travel_time: Limit | None = None
    max_distance: Limit | None = None
    steps: list[Step] = []


class Matrices(_Part):
    """The cells are checked as arrays, which is far quicker."""

    durations: list[Any] | None = None
    distances: list[Any] | None = None
    costs: list[Any] | None = None


class Options(_Part):
    """VROOM's flags, as its HTTP wrapper takes them in the body."""

    g: bool = False
    c: bool = False
    l: Annotated[float, Field(gt=0)] | None = None  # noqa: E741
    t: Whole | None = None
    x: Whole | None = None


class Request(_Part):
    vehicles: Annotated[list[Vehicle], Field(min_length=1)]
    jobs: list[Job] = []
    shipments: list[Shipment] = []
    matrices: dict[str, Matrices] = {}
    matrix: list[Any] | None = None
    options: Options = Field(default_factory=Options)

    def tasks(self) -> Iterator[tuple[str, str, Task]]:
        """Each task's path, its type and itself: the jobs, then each shipment's two ends."""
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
    _require_unique("vehicles", [f"vehicle {vehicle.id}" for vehicle in request.vehicles])
    _require_unique("id", [f"{kind} {task.id}" for _, kind, task in request.tasks()])
    for index, vehicle in enumerate(request.vehicles):
        _require_unique(f"vehicles[{index}].breaks", [f"break {rest.id}" for rest in vehicle.breaks])
    if unknown := list(dict.fromkeys(_unknown_fields(request, ""))):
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


def _unknown_fields(part: Any, path: str) -> Iterator[str]:
    """A client's own fields are harmless, but one that looks like a rule was meant as one."""
    if isinstance(part, list) and part and isinstance(part[0], _Part):
        for index, item in enumerate(part):
            yield from _unknown_fields(item, f"{path}[{index}]")
    elif isinstance(part, dict):
        for key, item in part.items():
            yield from _unknown_fields(item, f"{path}.{key}")
    elif isinstance(part, _Part):
        fields = type(part).model_fields
        for key in part.model_extra or ():
            unused = fields.keys() - part.model_fields_set - {"description", "type"}
            if alike := get_close_matches(key.lower(), unused, 1, cutoff=0.85):
                raise FieldError(f"{path}.{key}".lstrip("."), f"there is no such field. Is {alike[0]} meant?")
            yield f"{path.partition('[')[0]}.{key}".lstrip(".")
        for name in fields:
            yield from _unknown_fields(getattr(part, name), f"{path}.{name}".lstrip("."))
