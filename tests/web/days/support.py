"""Two vans with drivers, and a day that is planned in this process as a worker would."""

from solvers import solve
from tests.web.orders.support import MONDAY
from tests.web.plans.support import post
from vrpweb.days import planning
from vrpweb.days.models import Day
from vrpweb.days.records import vehicles_in
from vrpweb.orders.models import Driver, Order, Vehicle
from vrpweb.plans.models import Replan
from vrpweb.runs.models import Output, Run


def add_vans(team, kg=400.0, **values):
    for name, driver in (("East", "Ann"), ("West", "Bob")):
        own = Driver.objects.create(team=team, name=driver)
        Vehicle.objects.create(team=team, name=name, driver=own, capacities={"kg": kg}, **values)


def work():
    while lease := planning.PlanningLease.claim_next():
        lease.work()


def plan(team, date=MONDAY, **options):
    planning.start(team, None, date, 0.1, **options)
    work()
    return Day.objects.get(team=team, date=date).plan


def vehicles(plan):
    """Each routed order's vehicle in the latest version."""
    return vehicles_in(plan.head())


def states(team):
    """Each order's day of the month and status."""
    return {order.number: (order.day.day, order.status) for order in Order.objects.filter(team=team)}


def replan(api, plan, *changes):
    """Re-plan in the editor's way, and accept. Returns the reply to accepting."""
    started = post(api, f"/api/plans/{plan.pk}/replans", changes=changes).json()
    for run in Replan.objects.get(pk=started["id"]).runs.values():
        Output.objects.create(run=run, routes=solve(run.problem(), iterations=50).solution.as_lists())
        Run.objects.filter(pk=run.pk).update(status="solved")
    return post(api, f"/api/replans/{started['id']}/accept")
