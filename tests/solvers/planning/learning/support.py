"""The town's days as the product's plans and events."""

from collections import Counter

from solvers import Baseline, Problem, Rules, Vehicle
from solvers.model.data import Profile
from solvers.planning import DayState, Event, EventKind, Proposal, Tracker, Week, gaps_in
from tests.solvers.planning.learning.town import SPEED

USUAL_STAY = 10.0


def plan_of(tours, traffic=""):
    """The problem, its routes, and each node's shop. The plan allows every stop the same time."""
    orders = [entry for tour in tours for entry in tour.orders if entry]
    node = {number: n for n, (number, _) in enumerate(orders, 1)}
    problem = Problem.create(
        coords=[(0, 0), *(shop.position for _, shop in orders)],
        ids=["Depot", *node],
        setup=[0, *[USUAL_STAY] * len(orders)],
        windows={node[number]: [(shop.opens, 1400)] for number, shop in orders if shop.opens},
        clock_times=True,
        vehicles=[
            Vehicle(
                name=tour.name,
                shift=(tour.start, 1800),
                reload_depots=(0,),
                reload_time=20,
                profile="bicycle" * tour.is_bicycle,
            )
            for tour in tours
        ],
        profiles={"bicycle": Profile()} if any(tour.is_bicycle for tour in tours) else {},
        rules=Rules(speed=SPEED, traffic=traffic),
        source_terms={"customers": {number: shop.number + 1 for number, shop in orders}},
    )
    routes = tuple(tuple(node[entry[0]] if entry else 0 for entry in tour.orders) for tour in tours)
    return problem, routes, [None, *(shop for _, shop in orders)]


def gaps_of(tours, traffic=""):
    problem, routes, shops = plan_of(tours, traffic)
    marks, events = [(tour.name, mark) for tour in tours for mark in tour.marks], []
    events += [Event(EventKind(mark.kind), name, mark.order, mark.at) for name, mark in marks]
    for tour in (tour for tour in tours if tour.outage):
        kinds = EventKind.OUT_OF_SERVICE, EventKind.PUT_BACK
        events += [Event(kind, tour.name, at=at) for kind, at in zip(kinds, tour.outage, strict=True)]
    counts = Counter(mark.order for _, mark in marks)
    timed = {mark.order: mark.at for _, mark in marks if mark.by == "driver" and counts[mark.order] == 1}
    state = DayState(Tracker(problem), Baseline(routes=routes), events)
    return gaps_in(state, timed, lambda node: shops[node].number, {})


def history(town, count, **options):
    return {date: gaps_of(tours)[0] for date, tours in town.days(count, **options).items()}


def proposal_for(town, days, week=None, stays=None):
    return Proposal(days, week or Week(), stays or {shop.number: USUAL_STAY for shop in town.shops})
