"""A date's records as one problem, with a stop for each order."""

from __future__ import annotations

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import QuerySet

from solvers import InputError, Metric, Objective, Problem, Profile, Rules
from solvers.io.spreadsheets import USUAL_SPEEDS, USUAL_START, skill_key
from solvers.model import Window, listing, moment
from solvers.planning import plannable
from vrpweb.accounts.models import Team
from vrpweb.instances.roads import source_for_upload
from vrpweb.maps.graphs import Meanwhile
from vrpweb.maps.sources import has_roads
from vrpweb.orders.fleet import Roster, require_profiles, roster_of, vehicles_of
from vrpweb.orders.loads import amounts_in, loads_of
from vrpweb.orders.models import Customer, Depot, Order, Vehicle

DUE = (Order.Status.OPEN, Order.Status.PLANNED)
ADDRESS, PHONE, NOTE = DRIVERS_COLUMNS = ("Address", "Telephone", "Delivery note")


class Compiled(NamedTuple):
    problem: Problem
    """Its `source_terms` name each order's customer and each vehicle's driver, as they were."""
    warnings: list[str]
    roads: dict[str, Any] | None = None
    """The `roads` of `store_problem`."""


def orders_on(team: Team, date: dt.date) -> QuerySet[Order]:
    """The orders that are still to be delivered on a date."""
    return Order.objects.filter(team=team, day=date, status__in=DUE).select_related("customer").order_by("id")


def loads_in(orders: Iterable[Order]) -> list[str]:
    return loads_of(amounts for order in orders for amounts in (order.amounts, order.pickups))


def problem_for(
    team: Team,
    date: dt.date,
    orders: Sequence[Order],
    depots: Sequence[Depot] | None = None,
    vehicles: Sequence[Vehicle] | None = None,
) -> Compiled:
    """The problem in straight lines. Depots and vehicles are the team's by default, and none need be saved.

    Search it with `solvers.planning.plan_day`, or as `Visits`, so that a customer's orders stay together.
    """
    depots = list(Depot.objects.filter(team=team).order_by("id")) if depots is None else depots
    if not depots:
        raise InputError("There is no depot for the vehicles to start from. Add one under Depots.")
    loads = loads_in(orders)
    roster = roster_of(team, list(vehicles_of(team)) if vehicles is None else vehicles, date, loads, depots)
    if has_roads(team):
        require_profiles(roster.records)
    depots, warnings = [*depots, *roster.homes], list(roster.notes)
    stops, blank = dict(enumerate(orders, len(depots))), [0.0] * len(depots)
    empty = [amounts_in({}, loads or [""])] * len(depots)
    windows = {n: _closed(order.windows or order.customer.windows) for n, order in stops.items()}
    hours = _opening_hours(depots, roster, [each for own in windows.values() for each in own], warnings)
    # The time at the stop is a set-up where a customer has several orders, so that a visit pays it once.
    counts = Counter(order.customer.code for order in orders)
    stays = [(order.customer.service or 0.0, counts[order.customer.code] > 1) for order in orders]
    priorities = _priorities(orders)
    spellings: dict[str, str] = {}

    def spelt(skills: Sequence[str]) -> frozenset[str]:
        """Records come from different files, in which "Tail lift" and "tail-lift" are one skill."""
        return frozenset(spellings.setdefault(skill_key(skill), skill) for skill in skills)

    problem = Problem.create(
        name=date.isoformat(),
        ids=[*(depot.code for depot in depots), *(order.number for order in orders)],
        names=[*map(str, depots), *(str(order.customer) for order in orders)],
        metric=Metric.GREAT_CIRCLE,
        coords=_positions(depots, [order.customer for order in orders]),
        clock_times=True,
        depots=len(depots),
        vehicles=[
            replace(own, skills=spelt(sorted(own.skills)), stops_are_places=own.max_stops is not None)
            for own in roster.vehicles
        ],
        profiles={own.profile: Profile() for own in roster.vehicles if own.profile},
        load_names=loads,
        demand=empty + [amounts_in(order.amounts, loads or [""]) for order in orders],
        pickup=empty + [amounts_in(order.pickups, loads or [""]) for order in orders],
        service=blank + [0 if is_shared else stay for stay, is_shared in stays],
        setup=blank + [stay if is_shared else 0 for stay, is_shared in stays],
        windows=hours | windows,
        priority=blank + priorities,
        skills={node: spelt([*order.skills, *order.customer.skills]) for node, order in stops.items()},
        allowed={n: roster.named(names) for n, o in stops.items() if (names := o.customer.allowed_vehicles)},
        may_split={n: order.may_split for n, order in stops.items() if order.may_split is not None},
        extras=_extras(depots, orders),
        rules=Rules(
            objective=Objective.PRIORITY if any(priorities) else Objective.DISTANCE,
            waiting_counts=True,
            speed=(roster.speed or USUAL_SPEEDS["km"]) / 60,
            traffic=team.week.on(date),
        ),
        source_terms={
            "customers": {order.number: order.customer.pk for order in orders},
            "drivers": {
                v.name: name for v, name in zip(roster.vehicles, roster.drivers, strict=True) if name
            },
            # The next number would be that of one of tomorrow's orders.
            "id_prefix": f"{date:%y%m%d}-extra-",
        },
    )
    if untimed := list(dict.fromkeys(str(o.customer) for o in orders if o.customer.service is None)):
        warnings.append(f"No time at the stop is given for {listing(untimed, 3)}, so none is planned.")
    return Compiled(plannable(problem), warnings)


def on_roads(team: Team, compiled: Compiled, meanwhile: Meanwhile | None = None) -> Compiled:
    """The problem on the team's map, if one covers it."""
    if (source := source_for_upload(team, compiled.problem)) is None:
        return compiled
    problem, remarks = source.measure(compiled.problem, meanwhile=meanwhile)
    return Compiled(problem, [*compiled.warnings, *remarks], source.record(remarks))


def _closed(windows: Sequence[Sequence[float | None]]) -> list[Window]:
    return [(opens or 0.0, math.inf if closes is None else closes) for opens, closes in windows]


def _opening_hours(
    depots: Sequence[Depot], roster: Roster, windows: Sequence[Window], warnings: list[str]
) -> dict[int, list[Window]]:
    """From when vehicles leave each depot, once loaded, and by when they are back."""
    shifts = [vehicle.shift[0] for vehicle in roster.vehicles]
    early = [*(opens - 60 for opens, _ in windows if opens), *(closes - 120 for _, closes in windows)]
    usual = min(shifts)
    if is_assumed := usual == -math.inf:
        usual = max(0.0, min(USUAL_START, *filter(math.isfinite, [*shifts, *early]), math.inf))
    hours, unopened = {}, []
    for node, depot in enumerate(depots):
        opens, closes = (depot.windows[0][0], depot.windows[-1][1]) if depot.windows else (None, None)
        closes = math.inf if closes is None else closes
        hours[node] = [(min((usual if opens is None else opens) + depot.loading, closes), closes)]
        unopened += [str(depot)] * (opens is None and depot not in roster.homes)
    if is_assumed and unopened:
        warnings.append(
            f"{listing(unopened)}: no opening time is given, so work starts at {moment(usual, True)}."
        )
    return hours


def _positions(depots: Sequence[Depot], customers: Sequence[Customer]) -> list[tuple[float, float]]:
    """One point for each customer. Neighbours at one position are set a nanometre apart, as two places."""
    points = [(depot.lon, depot.lat) for depot in depots]
    taken, own = set(points), {}
    for code, customer in sorted({customer.code: customer for customer in customers}.items()):
        point = customer.lon, customer.lat
        while point in taken:
            point = point[0], point[1] - math.copysign(2e-14, point[1])
        own[code] = point
        taken.add(point)
    return points + [own[customer.code] for customer in customers]


def _priorities(orders: Sequence[Order]) -> list[float]:
    """A carried order outweighs all new ones together, and the more so the longer it has waited."""
    step = 1 + sum(max(0.0, order.priority) for order in orders if not order.carried)
    return [max(0.0, order.priority) + step * order.carried for order in orders]


def _extras(depots: Sequence[Depot], orders: Sequence[Order]) -> dict[str, list[str]]:
    notes = (filter(None, dict.fromkeys((order.customer.note, order.note))) for order in orders)
    return {
        ADDRESS: [depot.address for depot in depots] + [order.customer.address for order in orders],
        PHONE: [""] * len(depots) + [order.customer.phone for order in orders],
        NOTE: [""] * len(depots) + [" · ".join(own) for own in notes],
    }
