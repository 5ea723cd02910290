"""The neighbourhoods: which moves are tried to bring a customer next to one of its neighbours."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntFlag
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import inlined, kernel
from solvers.search.moves import Move, Segment, better_of, may_beat
from solvers.search.state import SearchState, leg, neighbour, node_of, route_of, stop_at


class Operator(IntFlag):
    RELOCATE = 1
    RELOCATE_PAIR = 2
    EXCHANGE = 4
    EXCHANGE_PAIRS = 8  # two for two, and two for one
    TWO_OPT = 16
    THREE_OPT = 32  # two stretches of a route, of any length, trade places
    CROSSING = 64  # 2-opt*: two routes trade tails
    OR_OPT = 128  # up to `longest` customers move, either way round
    CROSS_EXCHANGE = 256  # up to `longest` customers for up to `longest` of another route
    SWAP_STAR = 512  # an exchange in which each takes its best place in the other's route
    STANDARD = RELOCATE | RELOCATE_PAIR | EXCHANGE | EXCHANGE_PAIRS | TWO_OPT | CROSSING | SWAP_STAR


TWO_OPT, THREE_OPT, SWAP_STAR = int(Operator.TWO_OPT), int(Operator.THREE_OPT), int(Operator.SWAP_STAR)
_WITHIN, _BETWEEN = 1 << 10, 1 << 11
_ALL = 1 << 20  # an offset that reaches the end of any route
_THIRD_CUTS = 6  # neighbours that 3-opt tries for its second new leg

Shape = tuple[int, int, bool, int, int, bool]
"""Start, end and reversal of two segments, counted from the customer's and the neighbour's positions."""


class Moves(NamedTuple):
    """A set of neighbourhoods to search. Make one with `moves`."""

    operators: int
    within: NDArray[np.int64]
    between: NDArray[np.int64]
    neighbours: int
    nearby: bool


def moves(
    operators: Operator = Operator.STANDARD,
    *,
    neighbours: int = 12,
    longest: int = 3,
    within: bool = True,
    between: bool = True,
    nearby: bool = False,
) -> Moves:
    """The moves of a local search. `within` allows those inside a route, `between` those across two.

    A pair of customers is looked at again when either's route has changed; with `nearby`, only when the
    stops next to either have, which is much quicker on long routes and misses a few moves.
    """
    shapes = [(operator, shape) for operator, shape in _shapes(longest) if operator & operators]
    two_routes = Operator.CROSSING | Operator.CROSS_EXCHANGE
    tables = (
        [shape for operator, shape in shapes if within and not operator & two_routes],
        [shape for _, shape in shapes if between],
    )
    inside, across = (np.array(list(dict.fromkeys(table)), np.int64).reshape(-1, 6) for table in tables)
    return Moves(int(operators) | within * _WITHIN | between * _BETWEEN, inside, across, neighbours, nearby)


def _shapes(longest: int) -> Iterator[tuple[Operator, Shape]]:
    lengths = range(1, longest + 1)
    trades = [
        (Operator.RELOCATE, 1, 0),
        (Operator.RELOCATE_PAIR, 2, 0),
        (Operator.EXCHANGE, 1, 1),
        (Operator.EXCHANGE_PAIRS, 2, 1),
        (Operator.EXCHANGE_PAIRS, 2, 2),
        *((Operator.OR_OPT, given, 0) for given in lengths),
        *((Operator.CROSS_EXCHANGE, given, taken) for given, taken in product(lengths, range(longest + 1))),
    ]
    for operator, given, taken in trades:
        yield operator, (-1, given - 1, False, 0, taken, False)  # behind the neighbour
        yield operator, (-given, 0, False, -1 - taken, -1, False)  # in front of it
        if given > 1 and not taken and operator is not Operator.CROSS_EXCHANGE:
            yield operator, (-given, 0, True, 0, 0, False)
            yield operator, (-1, given - 1, True, -1, -1, False)
    yield Operator.CROSSING, (0, _ALL, False, -1, _ALL, False)
    yield Operator.CROSSING, (-1, _ALL, False, 0, _ALL, False)
    yield Operator.CROSSING, (0, _ALL, True, -_ALL, 0, True)
    yield Operator.CROSSING, (-_ALL, -1, True, -1, _ALL, True)


@kernel
def best_move(plan: SearchState, moves: Moves, customer: int, other: int, best: Move) -> Move:
    """The best of `best` and the moves that join the two. `other` may be the start of an empty route."""
    here, there = node_of(plan, customer), node_of(plan, other)
    route, at, size = here.route, here.position, route_of(plan, here.route).stops
    other_route, other_at, other_size = there.route, there.position, route_of(plan, there.route).stops
    same = route == other_route
    shapes = moves.within if same else moves.between
    for row in range(len(shapes)):
        one = Segment(route, max(at + shapes[row, 0], 0), min(at + shapes[row, 1], size), shapes[row, 2] != 0)
        start, end = max(other_at + shapes[row, 3], 0), min(max(other_at + shapes[row, 4], 0), other_size)
        two = Segment(other_route, start, end, shapes[row, 5] != 0)
        if may_beat(plan, one, two, best.change):
            best = better_of(plan, best, one, two)
    if same and moves.operators & TWO_OPT:
        best = _two_opt(plan, route, min(at, other_at), max(at, other_at), best)
    if same and moves.operators & THREE_OPT and here.after != other:
        best = _three_opt(plan, customer, other, best)
    return best


@inlined
def _two_opt(plan: SearchState, route: int, low: int, high: int, best: Move) -> Move:
    if high - low < 2:
        return best
    for shift in range(2):
        start, end = low - shift, high - shift
        before, last = node_of(plan, stop_at(plan, route, start)), node_of(plan, stop_at(plan, route, end))
        first = node_of(plan, before.next)
        change = leg(plan, before.site, last.site) + leg(plan, first.site, last.after) - before.leg - last.leg
        change += (last.backwards - first.backwards) - (last.distance - first.distance)
        if change < best.change + plan.state.time_weight * route_of(plan, route).overtime:
            best = better_of(plan, best, Segment(route, start, end, True), Segment(route, end, end, False))
    return best


@inlined
def _three_opt(plan: SearchState, customer: int, other: int, best: Move) -> Move:
    """Join `customer` to `other`, and the stop that came before `other` to a neighbour of its own."""
    here, loose = node_of(plan, customer), node_of(plan, node_of(plan, other).prev)
    route = here.route
    slack = plan.state.time_weight * route_of(plan, route).overtime
    gain = here.leg + loose.leg - leg(plan, customer, other) + slack
    tries = min(_THIRD_CUTS, plan.near.shape[1])
    for rank in range(tries + 1):
        end = stop_at(plan, route, route_of(plan, route).stops + 1)
        third = node_of(plan, neighbour(plan, loose.site, rank) if rank < tries else end)
        left = gain - leg(plan, loose.site, third.site)
        if third.route != route or left <= 0:
            continue
        cut = node_of(plan, third.prev)
        a, b, c = here.position, loose.position, cut.position
        in_order = a < b < c or b < c < a or c < a < b
        if in_order and leg(plan, cut.site, here.after) - cut.leg - left < best.change:
            low, high = min(a, b, c), max(a, b, c)
            middle = a + b + c - low - high
            best = better_of(
                plan, best, Segment(route, low, middle, False), Segment(route, middle, high, False)
            )
    return best
