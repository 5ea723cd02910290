"""Hill climbing with side steps (section 3.4), on the two objectives of excess and distance."""

from __future__ import annotations

from solvers.jit.decorators import inlined, kernel
from solvers.search.moves import NOISE, Segment, apply
from solvers.search.rng import Rng, below
from solvers.search.routes import store
from solvers.search.state import SearchState, Tour, neighbour, node_of, route_of

_NEIGHBOURS = 10


@kernel
def climb(plan: SearchState, rng: Rng, steps: int, side_step_after: int, penalty: float, best: Tour) -> bool:
    """Try random moves, and leave in `best` the solution of least distance + `penalty` × excess on the way.

    A move that is better in one objective and no worse in the other is taken. One that trades one for the
    other is taken as a side step, once `side_step_after` such moves have come up since the last step: towards
    shorter routes while the limits are kept, and otherwise back towards the limits. True if it gained.
    """
    store(plan, best)
    near = min(_NEIGHBOURS, plan.near.shape[1])
    above_best, trades, gained = 0.0, 0, False
    for _ in range(steps if near else 0):
        customer = 1 + below(rng, plan.state.sites - 1)
        one, two = _random_move(plan, rng, customer, neighbour(plan, customer, below(rng, near)))
        excess, distance = _objectives(plan, one.route, two.route)
        vehicles, overloaded = plan.state.used, plan.state.violating > 0
        apply(plan, one, two)
        new_excess, new_distance = _objectives(plan, one.route, two.route)
        heavier, longer = new_excess - excess, new_distance - distance
        # No move opens a route, so one that gives up a vehicle that is needed could never be made good.
        allowed = plan.state.used == vehicles or not plan.state.violating
        trades += allowed and (heavier < 0 if overloaded else longer < 0)
        dominates = max(heavier, longer) <= 0 and heavier + longer < -NOISE * distance
        if allowed and (dominates or trades >= side_step_after):
            above_best, trades = above_best + longer + penalty * heavier, 0
            if above_best < -NOISE * distance:
                above_best, gained = 0.0, True
                store(plan, best)
        elif one.route == two.route:
            apply(plan, one, two)
        else:
            apply(plan, _holding(one, two), _holding(two, one))
    return gained


@inlined
def _random_move(plan: SearchState, rng: Rng, customer: int, other: int) -> tuple[Segment, Segment]:
    """A random move: a reversal within a route, or a relocation, exchange or tail swap between two."""
    here, there = node_of(plan, customer), node_of(plan, other)
    route, at, other_route, other_at = here.route, here.position, there.route, there.position
    if route == other_route:
        start, end = min(at, other_at) - below(rng, 2), max(at, other_at)
        return Segment(route, start, end, True), Segment(route, end, end, False)
    size, other_size, kind = route_of(plan, route).stops, route_of(plan, other_route).stops, below(rng, 4)
    if kind == 0:
        return Segment(route, at - 1, size, False), Segment(other_route, other_at, other_size, False)
    start = other_at - 1 if kind == 1 else other_at
    end = min(other_at + 1, other_size) if kind == 2 else start
    return Segment(route, at - 1, at, False), Segment(other_route, start, end, False)


@inlined
def _holding(place: Segment, content: Segment) -> Segment:
    """The segment that `content` occupies after it has moved to `place`."""
    return Segment(place.route, place.start, place.start + content.end - content.start, False)


@inlined
def _objectives(plan: SearchState, one: int, two: int) -> tuple[float, float]:
    excess = distance = 0.0
    for index in range(1 + (one != two)):
        totals = route_of(plan, two if index else one)
        excess += plan.state.base_load_weight * max(totals.load - plan.state.capacity, 0.0) + totals.overtime
        distance += totals.distance
    return excess, distance
