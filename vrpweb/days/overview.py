"""Where a day stands, for its page and the API."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from solvers import InputError
from solvers.model import Traffic, avoiding, counted, listing
from solvers.planning import whole_orders
from solvers.roads import vehicles_on_roads
from vrpweb.accounts.models import Team
from vrpweb.days.compiling import DUE, Compiled, loads_in, orders_on, problem_for
from vrpweb.days.differences import shared_customers, switched_customers
from vrpweb.days.models import Day, Delivery, Planning
from vrpweb.days.planning import active_planning, holds_on, orders_to_plan
from vrpweb.days.records import changes_since, vehicles_in
from vrpweb.maps.sources import profiles_on
from vrpweb.orders.fleet import vehicles_of
from vrpweb.orders.fleet.limits import loads_without_capacity
from vrpweb.orders.models import Order
from vrpweb.plans.driving import sheets_of
from vrpweb.plans.models import DriverLink, Event
from vrpweb.routesheets.captions import without_streets
from vrpweb.routesheets.lines import Line
from vrpweb.routesheets.sheets import RouteSheet, RouteSheets

_DAYS_BACK = 30  # in which days that were never closed are looked for
_ABSENCE = re.compile(r"^Out of service: | is off(, so| and no driver) ")  # in the roster's notes


class Tour(NamedTuple):
    sheet: RouteSheet
    done: int
    failed: int
    link: DriverLink | None


def _sentences(groups: dict[str, list[str]]) -> list[str]:
    return [f"{counted(len(own), 'order')} {verb}: {listing(own, 3)}." for verb, own in groups.items() if own]


class Overview:
    def __init__(self, team: Team, date: dt.date) -> None:
        stored = Day.objects.filter(team=team, date=date).select_related("plan").first()
        self.team, self.date, self.day = team, date, stored or Day(date=date)
        self.day.team = team
        self.active = active_planning(stored) if stored else None
        # Read after `active`: a job that has just ended has saved its plan by then.
        if stored and not self.active and not stored.plan:
            stored.refresh_from_db(fields=["plan"])
        self.plan = self.day.plan
        self.head = self.plan.head() if self.plan else None

    @cached_property
    def failure(self) -> str:
        """Why the last press of the Plan button gave no plan."""
        last = self.day.plannings.order_by("id").last() if self.day.pk and not self.day.closed_at else None
        return last.error if last else ""

    @cached_property
    def rounds(self) -> Planning | None:
        """The planning that made the latest version, if it kept rounds."""
        return (
            Planning.objects.filter(version=self.head, free_cost__isnull=False).first() if self.head else None
        )

    @cached_property
    def rounds_cost(self) -> float | None:
        """What keeping the rounds costs over a free plan."""
        if not (self.head and self.rounds):
            return None
        return max(0.0, self.head.figures.cost - (self.rounds.free_cost or 0))

    @property
    def rounds_percent(self) -> float:
        return 100 * (self.rounds_cost or 0) / ((self.rounds and self.rounds.free_cost) or 1)

    @cached_property
    def marks(self) -> dict[str, Event]:
        return {mark.stop: mark for mark in self.plan.marks.all()} if self.plan else {}

    @cached_property
    def assumed(self) -> list[tuple[str, str]]:
        """The number and vehicle of each order that closing took as delivered, though nobody marked it."""
        if not self.day.closed_at:
            return []
        delivered = self.day.deliveries.filter(outcome=Delivery.Outcome.DELIVERED).order_by("id")
        return [row for row in delivered.values_list("number", "route__vehicle") if row[0] not in self.marks]

    @property
    def assumptions(self) -> list[str]:
        """What closing assumed, as sentences."""
        if not self.assumed:
            return []
        marking = {mark.vehicle for mark in self.marks.values()}
        counts = Counter(vehicle for _, vehicle in self.assumed if vehicle in marking)
        order_id = self.sheets.problem.order_id if self.sheets else str
        orders = {order_id(number) for number, _ in self.assumed}
        return [
            f"Not marked, so taken as delivered: {counted(len(orders), 'order')}.",
            *(f"{name} marked other stops, but not {n:,} of these." for name, n in counts.items()),
        ]

    @cached_property
    def sheets(self) -> RouteSheets | None:
        return sheets_of(self.plan, self.head) if self.plan and self.head else None

    @property
    def order_counts(self) -> tuple[int, int]:
        """The orders on routes, and those left out. One that lacks any part is left out."""
        if not self.sheets:
            return 0, 0
        problem = self.sheets.problem
        orders, left_out = (
            {problem.order_id(problem.ids[stop]) for stop in stops}
            for stops in (problem.stops, self.sheets.solution.unserved)
        )
        return len(orders - left_out), len(left_out)

    @property
    def straight_lines(self) -> str:
        """How distances and times were found, if not on roads."""
        return without_streets(self.sheets.problem) if self.sheets and not self.sheets.streets else ""

    @cached_property
    def tours(self) -> list[Tour]:
        if not (self.plan and self.sheets):
            return []
        problem, links = self.sheets.problem, {link.vehicle: link for link in self.plan.links.all()}
        tours = []
        for sheet in self.sheets.sheets:
            ids = (problem.ids[stop] for stop in sheet.route.customers)
            marked = Counter(self.marks[own].status for own in ids if own in self.marks)
            tours.append(Tour(sheet, marked["done"], marked["failed"], links.get(sheet.name)))
        return tours

    @cached_property
    def left_out(self) -> list[Line]:
        """The unserved orders, with reasons that heed the vehicles that have set out or were taken out."""
        if not (self.sheets and self.sheets.solution.unserved):
            return []
        problem = self.sheets.problem
        lines = replace(self.sheets, problem=replace(problem, baseline=holds_on(self.head, problem))).unserved
        taken_out = {number for number, vehicle in self.day.placed.items() if vehicle is None}
        reason, cure = "It was taken out by hand.", "Move it onto a route in the editor."
        return [line._replace(reason=reason, cure=cure) if line.id in taken_out else line for line in lines]

    @cached_property
    def orders(self) -> list[Order]:
        return orders_to_plan(self.day)

    @property
    def late_orders(self) -> int:
        """How many open orders a closed day has."""
        return orders_on(self.team, self.date).count()

    @cached_property
    def _compiled(self) -> Compiled | InputError:
        try:
            return problem_for(self.team, self.date, self.orders)
        except InputError as error:
            return error

    @property
    def obstacle(self) -> str:
        """What in the records keeps the day from being planned."""
        return str(self._compiled) if isinstance(self._compiled, InputError) else ""

    @property
    def extra_loads(self) -> list[str]:
        """The loads that keep the day from being planned, and may be only for information."""
        return loads_without_capacity(list(vehicles_of(self.team)), loads_in(self.orders))

    @property
    def notes(self) -> list[str]:
        """What planning assumed, or would assume."""
        if self.head:
            return list(self.head.orders.warnings)
        return [] if isinstance(self._compiled, InputError) else self._compiled.warnings

    @property
    def traffic(self) -> Traffic:
        """The periods that the day was planned with, or would be."""
        return self.head.orders.rules.traffic if self.head else self.team.week.on(self.date)

    @property
    def avoided(self) -> str:
        """The roads that the plan keeps off, in words."""
        return avoiding((self.head.orders.roads or {}).get("avoid", ())) if self.head else ""

    @property
    def absences(self) -> list[str]:
        """The notes on drivers who are off, and on vehicles that stay in."""
        return [note for note in self.notes if _ABSENCE.search(note)]

    @property
    def small_print(self) -> list[str]:
        return [note for note in self.notes if not _ABSENCE.search(note)]

    @cached_property
    def _planning(self) -> Planning | None:
        """The last planning that made a version."""
        return self.day.plannings.exclude(version=None).order_by("id").last() if self.head else None

    @property
    def undone(self) -> str:
        """What planning again changed, while its version is the latest."""
        last = self._planning
        is_latest = last and self.head and last.version_id == self.head.pk and not self.day.closed_at
        return last.undone if last and is_latest else ""

    @cached_property
    def shared(self) -> list[str]:
        return (
            shared_customers(self.sheets.problem, vehicles_in(self.head)) if self.sheets and self.head else []
        )

    @cached_property
    def switched(self) -> list[str]:
        """The customers who are not on their usual vehicle, or else their last."""
        if not (self.sheets and self.head and self._planning):
            return []
        return switched_customers(self.sheets.problem, self._planning.usual, vehicles_in(self.head))

    @property
    def cautions(self) -> list[str]:
        """What the page's notices say of the routes, for the API."""
        shared = f"Shared among vehicles: {listing(self.shared, 20)}." if self.shared else ""
        return list(filter(None, (self.undone, shared)))

    @cached_property
    def changes(self) -> list[str]:
        """How the records differ from the plan, as sentences."""
        if self.sheets is None or self.day.closed_at:
            return []
        planned = self.sheets.problem
        if isinstance(self._compiled, InputError):
            whole = whole_orders(planned)
            before = {whole.ids[stop]: whole.label(stop) for stop in whole.stops}
            after = {order.number: f"{order.number} ({order.customer})" for order in self.orders}
            groups = {
                "added": [after[number] for number in after if number not in before],
                "cancelled or moved": [before[number] for number in before if number not in after],
            }
            return [*_sentences(groups), "The records have changed, and cannot be planned as they are."]
        now = self._compiled.problem
        sentences = _sentences(changes_since(planned, now, self.marks))
        drivers = [problem.source_terms.get("drivers") for problem in (planned, now)]
        roads = self.sheets.streets.record if self.sheets.streets else None
        vehicles = vehicles_on_roads(now, profiles_on(roads, now)) if roads else now.vehicles
        if drivers[0] != drivers[1] or (
            planned.load_names == now.load_names and planned.vehicles != vehicles
        ):
            sentences.append("The vehicles or their drivers have changed.")
        if planned.rules.traffic != now.rules.traffic:
            sentences.append("The traffic periods have changed.")
        if roads and set(roads.get("avoid", ())) != set(self.team.avoid):
            sentences.append("The roads to avoid have changed.")
        return sentences

    @cached_property
    def unclosed(self) -> list[dt.date]:
        """The dates shortly before this one, and before today, whose orders are still open."""
        today = timezone.localdate(timezone=self.team.zone)
        dates = self.date - dt.timedelta(_DAYS_BACK), min(self.date, today) - dt.timedelta(1)
        waiting = Order.objects.filter(team=self.team, day__range=dates, status__in=DUE)
        return list(waiting.order_by("-day").values_list("day", flat=True).distinct()[:5])
