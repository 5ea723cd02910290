"""Starts a what-if: an experiment with two instances for each day, without the change and with it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from django.db import transaction

from solvers import InputError
from solvers.model import counted, listing
from solvers.planning import Visits
from vrpweb.accounts.models import Team, User
from vrpweb.days.compiling import Compiled, on_roads, problem_for
from vrpweb.days.models import Day
from vrpweb.days.results.grouping import closed_days
from vrpweb.days.whatif.changes import Changes, Scenario, as_it_stands, changed
from vrpweb.days.whatif.history import orders_of
from vrpweb.instances.models import Instance
from vrpweb.instances.services import delete_instance, store_problem
from vrpweb.orders.models import Order
from vrpweb.reports.analysis.snapshot import QUESTION, Question, Replay
from vrpweb.reports.analysis.what_if import SIDES
from vrpweb.reports.experiments import service
from vrpweb.reports.experiments.limits import Limits
from vrpweb.reports.experiments.planning import Design
from vrpweb.reports.models import WhatIf
from vrpweb.runs.models import Priority
from vrpweb.runs.services import RunSpec, usual_seconds

MAX_DAYS = 31
USUAL_SEEDS, MAX_SEEDS = 5, 30
MAX_SECONDS = 600


@transaction.atomic
def start(
    team: Team,
    user: User | None,
    dates: Collection[dt.date],
    changes: Changes,
    *,
    title: str = "",
    seeds: int = USUAL_SEEDS,
    seconds: float | None = None,
) -> WhatIf:
    days, sides = _days(team, dates), (as_it_stands(team), changed(team, changes))
    has_costs, caveats = _costs(sides)
    replays, pairs, lost, differs = [], list[RunSpec](), 0, False
    for day in days:
        orders, gone = orders_of(day)
        lost += gone
        if not orders:
            raise InputError(f"No order of {day.date:%-d %B} is left to plan again. Leave that day out.")
        before, after = _instances(day, user, orders, sides)
        differs |= (before.dataset_id, before.rules) != (after.dataset_id, after.rules)
        budget: dict[str, Any] = {"time_limit": seconds or usual_seconds(before), "allow_unserved": True}
        pairs += [
            RunSpec(instance=i, label=side, **budget) for i, side in zip((before, after), SIDES, strict=True)
        ]
        replays.append(Replay(day=day.date, orders=len(orders), instances=(before.pk, after.pk)))
    if not differs:
        raise InputError("That changes nothing on these days. Change something else, or choose other days.")
    if lost:
        caveats.append(f"Left out on both sides: {counted(lost, 'deleted order')} that no plan ever held.")
    if any(pair.instance.is_in_straight_lines for pair in pairs):
        caveats.append("Distances are straight lines, as no map of the team's covers these places.")
    question = Question(
        changes=tuple(sides[1].words),
        replays=tuple(replays),
        seeds=seeds,
        has_costs=has_costs,
        measures=team.measures,
        caveats=tuple(caveats),
    )
    design = Design(tuple(pairs), seeds, (), Limits(seconds=max(pair.time_limit or 0 for pair in pairs)))
    experiment = service.start(
        team, user, design, title.strip() or " ".join(question.changes).removesuffix(".")
    )
    experiment.question = QUESTION.dump_python(question, mode="json")
    experiment.save(update_fields=["question"])
    experiment.runs.update(priority=Priority.WHAT_IF)
    return WhatIf.objects.get(pk=experiment.pk)


@transaction.atomic
def delete(what_if: WhatIf) -> None:
    """Delete it with its instances, except those that another what-if shares."""
    instances = list(what_if.runs.values_list("instance", flat=True).distinct())
    what_if.batch.delete()
    for instance in Instance.objects.filter(pk__in=instances, runs=None):
        delete_instance(instance)


def _days(team: Team, dates: Collection[dt.date]) -> list[Day]:
    if not 1 <= len(set(dates)) <= MAX_DAYS:
        raise InputError(f"Choose from 1 to {MAX_DAYS} days.")
    days = list(closed_days(team).filter(date__in=dates).select_related("team", "plan").order_by("date"))
    if unclosed := sorted(set(dates) - {day.date for day in days}):
        raise InputError(
            f"Only closed days can be planned again. Leave out {listing([*map(str, unclosed)])}."
        )
    return days


def _costs(sides: Sequence[Scenario]) -> tuple[bool, list[str]]:
    """Whether the saving is money and not distance, and the caveats of that."""
    before, after = (
        any(
            v.distance_cost is not None or v.fixed_cost or v.driving_cost or v.duty_cost or v.service_cost
            for v in side.vehicles
        )
        for side in sides
    )
    if before != after and sides[0].vehicles:
        bare = "with the change" if before else "as things stand"
        raise InputError(
            f"The vehicles have no costs {bare}, so no saving can be told. Give them their costs."
        )
    if not before:
        return False, ["The vehicles have no costs, so this compares distances."]
    unpriced = dict.fromkeys(v.name for side in sides for v in side.vehicles if v.distance_cost is None)
    return True, [f"With no cost for distance, {listing([*unpriced])} counted 1 a kilometre."] * bool(
        unpriced
    )


def _instances(day: Day, user: User | None, orders: list[Order], sides: Sequence[Scenario]) -> list[Instance]:
    compiled = []
    for side, name in zip(sides, SIDES, strict=True):
        try:
            compiled.append(_compiled(day, orders, side))
        except InputError as error:
            raise InputError(f"{name}, on {day.date:%-d %B}: {error}") from None
    if bool(compiled[0].roads) != bool(compiled[1].roads):
        raise InputError(
            "A depot is off your maps, so roads would be compared with straight lines. "
            "Add a map that covers it."
        )
    return [
        store_problem(
            day.team,
            user,
            own.problem,
            name=f"{day.date}: {name}",
            origin=Instance.Origin.PLAN,
            roads=own.roads,
        )
        for own, name in zip(compiled, SIDES, strict=True)
    ]


def _compiled(day: Day, orders: list[Order], side: Scenario) -> Compiled:
    """The day as a problem of visits. It names no customer, so erasing one need not reach it."""
    if side.ignores_windows:
        orders = deepcopy(orders)
        for order in orders:
            order.windows = order.customer.windows = []
    compiled = on_roads(day.team, problem_for(day.team, day.date, orders, side.depots, side.vehicles))
    visits, first = Visits(compiled.problem), compiled.problem.depots
    members = (visits.expanded([[stop]])[0] for stop in visits.problem.stops)
    ids = [
        *(f"Depot {node}" for node in range(first)),
        *(" ".join(str(n - first) for n in own) for own in members),
    ]
    problem = replace(visits.problem, ids=tuple(ids), names=("",) * len(ids), extras={}, source_terms={})
    return compiled._replace(problem=problem)
