"""Planning a date: one job that compiles its records, searches, and saves a version of the day's plan."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import replace
from functools import partial

from django.db import connection, transaction
from django.utils import timezone

from solvers import Baseline, InputError, Problem, Result, Solution, solve, verify
from solvers.model import MINUTES_A_DAY, counted
from solvers.planning import (
    DayState,
    Recut,
    Replanning,
    Tracker,
    carried,
    carry,
    cut_as,
    cut_by_search,
    done_stops,
    from_time,
    keeps_holds,
    named_as,
    plan_day,
    recut,
    staying,
    whole_orders,
    with_begun_orders_whole,
    with_visit_times,
    without_needless_parts,
)
from solvers.runtime import check_limits
from vrpweb.accounts.models import Team, User
from vrpweb.days.compiling import DRIVERS_COLUMNS, Compiled, on_roads, orders_on, problem_for
from vrpweb.days.differences import undone, vehicles_on
from vrpweb.days.models import Day, Planning
from vrpweb.days.parts import held_orders
from vrpweb.days.records import order_from, placed_by_hand, vehicles_in
from vrpweb.days.rounds import with_rounds
from vrpweb.instances.models import Instance
from vrpweb.instances.services import store_problem
from vrpweb.instances.ticks import SKILLS, key_of
from vrpweb.jobs.broker import notify_on_commit
from vrpweb.jobs.database import bounded_transaction
from vrpweb.jobs.lease import Lease, LeaseLostError, RetryError
from vrpweb.maps.preparation import GraphBuilding
from vrpweb.orders.models import Customer, Order
from vrpweb.plans.clock import minutes_on
from vrpweb.plans.live import day_state
from vrpweb.plans.models import Plan, Version
from vrpweb.plans.versions import ConflictError, add_version, locked_head, state_after, store_orders
from vrpweb.plans.workbench import workbench

MAX_SECONDS = 3600
LOADING = 15
"""The minutes from planning until a vehicle leaves whose shift has already begun."""
_CUTTING_SHARE = 0.4  # of the time, to settle the parts of split orders
Lists = list[list[int]]


def lock_days(team: int, *, alone: bool = False) -> None:
    """Taken before any other lock. Erasing a customer touches every day, so it takes this `alone`."""
    with connection.cursor() as cursor:
        take = "pg_advisory_xact_lock" if alone else "pg_advisory_xact_lock_shared"
        cursor.execute(f"SELECT {take}(hashtextextended(%s, 0))", [f"days of team {team}"])


def locked_day(team: Team, user: User | None, date: dt.date) -> Day:
    """The day, locked until the transaction ends. Its plan is locked first, as saving a version does."""
    lock_days(team.pk)
    day, _ = Day.objects.get_or_create(team=team, date=date, defaults={"created_by": user})
    Plan.objects.select_for_update().only("id").filter(pk=day.plan_id or 0).first()
    return Day.objects.select_for_update(no_key=True).get(pk=day.pk)


def active_planning(day: Day) -> Planning | None:
    return day.plannings.filter(status__in=[Planning.QUEUED, Planning.RUNNING]).first()


def orders_to_plan(day: Day) -> list[Order]:
    """The date's orders, and those that a driver has been to, whatever the records now say of them."""
    orders = list(orders_on(day.team, day.date))
    marked = set(day.plan.marks.values_list("stop", flat=True)) if day.plan else set()
    if day.plan and (gone := marked.difference(order.number for order in orders)):
        planned = workbench(day.plan.head().orders).problem
        gone = set(map(planned.order_id, gone)).difference(order.number for order in orders)
        whole = whole_orders(planned, gone)
        orders += [order_from(day, whole, stop) for stop in whole.stops if whole.ids[stop] in gone]
    return orders


@transaction.atomic
def start(
    team: Team, user: User | None, date: dt.date, seconds: float | None = None, *, keep_rounds: bool = True
) -> Planning:
    """Queue the date's planning, unless that is under way."""
    day = locked_day(team, user, date)
    if day.closed_at:
        raise ConflictError(f"{date:%A %-d %B} is closed. Reopen it to plan it again.")
    if active := active_planning(day):
        return active
    orders = orders_to_plan(day)
    if not orders and not day.plan:
        raise InputError(f"There are no orders for {date:%A %-d %B}. Import them first.")
    problem_for(team, date, orders)  # what is wrong with the records is said at once
    check_limits(seconds, None, 1, 1)
    if seconds and seconds > MAX_SECONDS:
        raise InputError(f"A day is planned for up to {MAX_SECONDS:,} seconds.")
    usual = 2 if len(orders) <= 30 else 10 if len(orders) <= 200 else 30 if len(orders) <= 1000 else 90
    notify_on_commit()
    return day.plannings.create(
        team=team, created_by=user, time_limit=seconds or usual, keep_rounds=keep_rounds
    )


@transaction.atomic
def take_free_plan(planning: Planning, user: User | None) -> Version:
    """Make the free plan the day's next version."""
    base, routes = planning.version, planning.free_routes
    if base is None or routes is None:
        raise InputError("There is no free plan to take.")
    head, problem = locked_head(base.plan, base.number), workbench(base.orders).problem
    if planning.free_shares:
        problem = Recut(planning.free_shares, routes).problem(problem)
    if not keeps_holds(holds_on(head, problem), routes):
        raise ConflictError("Drivers have set out on these routes, so they were not changed.")
    orders = store_orders(head.plan, user, with_visit_times(problem, routes), like=head.orders)
    baseline = replace(head.baseline, routes=routes)
    return add_version(head.plan, user, head, Version.Kind.EDITED, orders, baseline, "Took the free plan.")


def holds_on(head: Version | None, problem: Problem) -> Baseline:
    """The day's routes so far, on its new problem. A vehicle that has goods to see to keeps its route."""
    if head is None:
        return Baseline(routes=())
    return _holds(carried(day_state(head.plan, head), Tracker(problem)))


def _holds(state: DayState) -> Baseline:
    busy = {
        number
        for number, journey in state.journeys.items()
        if journey.has_left or journey.is_out or _loaded(state).intersection(journey.past.route)
    }
    return replace(state.plan, sealed=state.plan.sealed | busy)


def _loaded(state: DayState) -> set[int]:
    """The stops whose goods have left their depot today."""
    return state.tracker.nodes(lot.order for lot in state.stock.holdings)


def _with_fetching(state: DayState, day: Day, head: Version) -> DayState:
    """The day on which vehicles that are on the road fetch the orders that no other could take.

    One whose window has closed stays out, unless it was on a route or has been loaded.
    """
    ids, due, placed = state.problem.ids, state.problem.due, placed_by_hand(day, head)
    owed = _loaded(state) | state.tracker.nodes(vehicles_in(head))
    stops = [
        stop
        for stop in state.solution.unserved
        if placed.get(ids[stop], True) and (stop in owed or due[stop] >= (state.now or 0))
    ]
    if not stops or not any(journey.has_left for journey in state.journeys.values()):
        return state
    return Replanning(state, changed=[ids[stop] for stop in stops]).with_stops(stops)


def _from_now(team: Team, date: dt.date, problem: Problem, state: DayState | None) -> Problem:
    """The problem in which a vehicle that has not left yet does not leave in the past."""
    minutes = minutes_on(date, timezone.now(), team.zone)
    now = state.now if state and state.now is not None else minutes if 0 <= minutes < MINUTES_A_DAY else None
    if now is None:
        return problem
    left = {journey.name for journey in state.journeys.values() if journey.has_left} if state else set()
    vehicles = (
        own
        if own.name in left or problem.earliest_start(own) >= now
        else from_time(own, math.ceil(now) + LOADING)
        for own in problem.vehicles
    )
    return replace(problem, vehicles=tuple(vehicles))


class PlanningLease(Lease[Planning]):
    model = Planning
    lost_message = "Planning was cut off each time. Try again, and tell your operator if it fails again."
    _is_stopped = False
    _time_left = 1.0  # as a share of the limit, once the orders are cut

    def renew(self) -> None:
        try:
            self.save()
        except LeaseLostError:
            self._is_stopped = True

    def work(self) -> None:
        job, day = self.job, self.job.day
        head = day.plan.head() if day.plan else None
        orders = orders_to_plan(day)
        compiled = on_roads(
            day.team,
            problem_for(day.team, day.date, orders),
            partial(GraphBuilding.lend_a_hand, keep_alive=self.save),
        )
        before = day_state(head.plan, head) if head else None
        problem = _from_now(day.team, day.date, compiled.problem, before)
        placed = placed_by_hand(day, head) if head else {}
        held = held_orders(before, placed) if before else set()
        if before:
            problem = cut_as(problem, before.problem, held, done_stops(before))
            problem = with_begun_orders_whole(problem, before)
        problem, start = cut_by_search(problem, held, self._search_cuts)
        state = before and carried(before, Tracker(problem))
        earlier = _holds(state) if state else Baseline(routes=())
        moved = [stop for stop in problem.stops if problem.ids[stop] in placed]
        # An order whose vehicle no longer goes out was not taken out by hand.
        moved = [stop for stop in moved if stop in earlier.vehicle_of or not placed[problem.ids[stop]]]
        moved += sorted(_loaded(state).difference(earlier.vehicle_of, moved)) if state else []
        rounds, usual = with_rounds(day, problem, orders, earlier, moved)
        free, kept = plan_day(
            problem,
            rounds,
            self._search,
            keep_rounds=job.keep_rounds,
            earlier=earlier,
            moved=moved,
            start=start,
        )
        planned = problem
        shared, plans = without_needless_parts(planned, [free] if kept is None else [free, kept], held)
        # A part that only the free plan needs is cut when that plan is taken.
        problem, (routes,) = (
            (shared, plans) if kept is None else without_needless_parts(shared, plans[1:], held)
        )
        if problem is not planned:
            named = named_as(planned, problem)
            rounds = carry(named, rounds, problem)
            usual = {new: usual[old] for old, new in zip(planned.ids, named.ids, strict=True) if old in usual}
        told = undone(problem, vehicles_in(head), vehicles_on(problem, routes), placed) if head else ""
        problem, outcome = with_visit_times(problem, routes), {}
        if kept is not None:
            other = recut(shared, plans[0], problem)
            free = other.routes
            outcome = {
                "on_rounds": staying(problem, rounds, rounds.routes),
                "kept": staying(problem, rounds, routes),
                "free_routes": free,
                "free_shares": other.shares,
                "free_kept": staying(problem, rounds, [[n for n in own if n < problem.size] for own in free]),
                "free_cost": verify(with_visit_times(other.problem(problem), free), free).cost,
            }
        with bounded_transaction(120):
            version = self._save(head, compiled._replace(problem=problem), routes, orders, told)
            self.save(version=version, usual=usual, undone=told, **outcome, **self.ending(job.DONE))

    def _search_cuts(self, problem: Problem) -> Solution | None:
        result = self._search(problem, None, _CUTTING_SHARE)
        self._time_left -= _CUTTING_SHARE
        return result.solution

    def _search(self, problem: Problem, start: Lists | None, share: float) -> Result:
        seconds = share * self._time_left * self.job.time_limit
        result = solve(problem, seconds=seconds, start=start, should_stop=lambda: self._is_stopped)
        self.save()
        return result

    def _save(
        self, base: Version | None, compiled: Compiled, routes: Lists, orders: list[Order], told: str
    ) -> Version:
        job, problem = self.job, compiled.problem
        day = locked_day(job.team, job.created_by, job.day.date)
        head = locked_head(day.plan) if day.plan else None
        # A customer that was erased meanwhile must not come back in this version.
        customers = {order.customer.pk for order in orders} - {None}
        is_whole = len(Customer.objects.filter(pk__in=customers).select_for_update(no_key=True)) == len(
            customers
        )
        if head != base or not is_whole or not keeps_holds(holds_on(head, problem), routes):
            raise RetryError("The plan kept changing while the day was planned. Plan it again.")
        if day.plan is None:
            day.plan = Plan.objects.create(
                team=job.team,
                created_by=job.created_by,
                name=f"{day.date:%A %-d %B %Y}",
                day=day.date,
                from_records=True,
                column_ticks={key_of(title): True for title in DRIVERS_COLUMNS} | {key_of(SKILLS): False},
            )
            day.save(update_fields=["plan"])
        latest = Version.objects.filter(team=job.team, plan__from_records=True).order_by("id").last()
        stored = store_problem(
            job.team,
            job.created_by,
            replace(problem, name=f"Plan {day.plan.pk}"),
            name=day.plan.name,
            origin=Instance.Origin.PLAN,
            warnings=compiled.warnings,
            day=day.date,
            roads=compiled.roads,
            like=head.orders if head else latest.orders if latest else None,
        )
        held = carried(day_state(day.plan, head), Tracker(problem)).plan if head else Baseline(routes=())
        baseline = replace(held, routes=tuple(map(tuple, routes)))
        summary = f"Planned {counted(len(orders), 'order')}{' again' if head else ''}. {told}".strip()
        state = state_after(day.plan, head, stored, baseline)
        state = _with_fetching(state, day, head) if head else state
        kind = Version.Kind.SOLVED
        return add_version(day.plan, job.created_by, head, kind, stored, state.plan, summary, state=state)
