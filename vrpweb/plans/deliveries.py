"""A plan's orders one by one: when each is due, what became of it, the proof, and its customer's link."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from django.utils import timezone

from solvers.io.spreadsheets import phone_numbers
from vrpweb.plans.customer_links import links_by_stop
from vrpweb.plans.live import day_state
from vrpweb.plans.models import CustomerLink, Event, Plan
from vrpweb.plans.tracking import slot_of
from vrpweb.plans.workbench import workbench
from vrpweb.routesheets.fields import Field, Value
from vrpweb.routesheets.sheets import RouteSheets


class Delivery(NamedTuple):
    stop: str
    name: str
    phone: str
    vehicle: str | None
    expected: float | None
    late: float
    """By how much it is expected after its last window has closed."""
    slot: tuple[float, float] | None
    mark: Event | None
    photo: int | None
    link: CustomerLink | None
    closed_as: str
    """What closing the day took it for, if it is on a route and has no mark."""

    @property
    def status(self) -> str:
        return self.mark.kind if self.mark else self.closed_as or ("planned" if self.vehicle else "unplanned")

    @property
    def tags(self) -> list[str]:
        """The words by which the page counts it and finds it."""
        return [self.status, *["short"] * bool(self.mark and self.mark.short), *["late"] * bool(self.late)]


def photos_by_event(plan: Plan) -> dict[int | None, int]:
    return dict(plan.photos.exclude(event=None).values_list("event", "pk"))


def deliveries_of(plan: Plan) -> list[Delivery]:
    """The orders in the order in which they are driven, and then those that are on no route."""
    head = plan.head()
    bench, state = workbench(head.orders), day_state(plan, head)
    problem, marks = bench.problem, {mark.stop: mark for mark in plan.marks}
    photos, links = photos_by_event(plan), links_by_stop(plan, bench)
    rows = []
    for stop in dict.fromkeys([*state.stops, *problem.ids[problem.depots :]]):
        node, mark = bench.node_of[stop], marks.get(stop)
        journey, step = state.stops.get(stop, (None, None))
        ahead = None if step is None or step.outcome or plan.is_closed else step
        phones = (
            own for title, cells in problem.extras.items() for own, _ in phone_numbers(title, cells[node])
        )
        rows.append(
            Delivery(
                stop,
                problem.names[node],
                next(phones, ""),
                journey.name if journey else None,
                ahead.begins if ahead else None,
                ahead.late if ahead else 0.0,
                slot_of(problem, ahead) if ahead else None,
                mark,
                photos.get(mark.pk) if mark else None,
                links.get(stop),
                plan.closed_as(stop) if plan.is_closed and step and not mark else "",
            )
        )
    return rows


def delivery_fields(
    sheets: RouteSheets, link_of: Callable[[Delivery], Value], photo_of: Callable[[Delivery], Value]
) -> list[Field]:
    """The columns of the deliveries' file."""

    def of_mark(of: Callable[[Event], Value]) -> Callable[[Delivery], Value]:
        return lambda row: of(row.mark) if row.mark else None

    def short(dimension: int, name: str) -> Field:
        title = f"Short ({name})" if name else "Short"
        return Field(title, "number", of_mark(lambda mark: dict(enumerate(mark.short)).get(dimension)))

    return [
        Field("ID", "text", lambda row: row.stop),
        Field("Name", "text", lambda row: row.name),
        Field("Telephone", "text", lambda row: row.phone),
        Field("Vehicle", "text", lambda row: row.vehicle),
        Field("Status", "text", lambda row: row.status),
        Field("Slot from", "clock", lambda row: row.slot[0] if row.slot else None),
        Field("Slot until", "clock", lambda row: row.slot[1] if row.slot else None),
        Field("Expected", "clock" if sheets.problem.clock_times else "decimal", lambda row: row.expected),
        Field(
            "Marked at",
            "text",
            of_mark(lambda mark: f"{timezone.localtime(mark.happened_at):%Y-%m-%d %H:%M}"),
        ),
        *(short(*named) for named in enumerate(sheets.load_names)),
        Field("Received by", "text", of_mark(lambda mark: mark.receiver)),
        Field("Driver's note", "text", of_mark(lambda mark: mark.note)),
        Field("Photo", "text", photo_of),
        Field("Customer's link", "text", link_of),
    ]
