"""A simulated town's days, stored as a team's plans with their drivers' marks."""

import datetime as dt
from dataclasses import replace

from solvers import Baseline
from solvers.planning import plannable
from tests.solvers.planning.learning.support import USUAL_STAY, plan_of
from tests.web.orders.support import add_customers
from vrpweb.days.models import Day
from vrpweb.instances.services import store_problem
from vrpweb.plans.models import Event, Plan, Version
from vrpweb.plans.versions import add_version


def drive(team, planner, town, count):
    """Returns the customers, in the order of the town's shops."""
    customers = add_customers(team, len(town.shops), service=USUAL_STAY)
    for date, tours in town.days(count).items():
        problem, routes, shops = plan_of(tours)
        of_order = {problem.ids[stop]: customers[shops[stop].number].pk for stop in problem.stops}
        problem = plannable(replace(problem, source_terms={"customers": of_order}))
        plan = Plan.objects.create(team=team, name=str(date), day=date, from_records=True)
        Day.objects.create(team=team, date=date, plan=plan)
        orders = store_problem(team, None, problem, origin="plan")
        add_version(plan, None, None, Version.Kind.SOLVED, orders, Baseline(routes=routes), "")
        midnight = dt.datetime.combine(date, dt.time.min, team.zone)
        Event.objects.bulk_create(
            Event(
                **{"team": team, "plan": plan, "kind": mark.kind, "stop": mark.order, "vehicle": tour.name},
                happened_at=midnight + dt.timedelta(minutes=mark.at),
                **{"timing": "reported"} if mark.by == "driver" else {"created_by": planner},
            )
            for tour in tours
            for mark in tour.marks
        )
    return customers
