"""Granular descent: each customer tries its nearest neighbours, where something has changed."""

from __future__ import annotations

from solvers.jit.decorators import inlined, kernel
from solvers.search.moves import apply, no_move
from solvers.search.operators import SWAP_STAR, Moves, best_move
from solvers.search.rng import Rng, shuffle
from solvers.search.routes import spare_route
from solvers.search.state import SearchState, neighbour, node_of, route_of, start_of
from solvers.search.swap_star import swap_star

MAX_PASSES = 100  # far more than a descent takes, unless rounding among huge distances makes it cycle


@kernel
def improve_once(plan: SearchState, moves: Moves, rng: Rng) -> bool:
    """One pass over the customers, who must all be on routes. Repeat while it gains, up to `MAX_PASSES`."""
    if moves.operators & ~plan.state.operators:
        mark_tested(plan, -1)
    plan.state.operators = moves.operators
    gained = False
    for index in range(_shuffle_customers(plan, rng)):
        customer = plan.queue[index]
        node = node_of(plan, customer)
        tested, node.tested = node.tested, plan.state.clock
        for rank in range(min(moves.neighbours, plan.near.shape[1])):
            other = neighbour(plan, customer, rank)
            if max(last_change(plan, moves, customer), last_change(plan, moves, other)) > tested:
                gained |= _try_pair(plan, moves, customer, other)
        spare = spare_route(plan) if last_change(plan, moves, customer) > tested else -1
        if spare >= 0:
            gained |= _try_pair(plan, moves, customer, start_of(plan, spare))
    return gained or (moves.operators & SWAP_STAR != 0 and swap_star(plan))


@kernel
def _shuffle_customers(plan: SearchState, rng: Rng) -> int:
    """Fill `plan.queue` with the customers in a random order, and return their number."""
    customers = plan.state.sites - 1
    for index in range(customers):
        plan.queue[index] = index + 1
    shuffle(rng, plan.queue, customers)
    return customers


@inlined
def last_change(plan: SearchState, moves: Moves, customer: int) -> int:
    node = node_of(plan, customer)
    route = route_of(plan, node.route)
    return node.touched if moves.nearby and not route.penalty else route.touched


@kernel
def _try_pair(plan: SearchState, moves: Moves, customer: int, other: int) -> bool:
    move = best_move(plan, moves, customer, other, no_move())
    if move.change < 0:
        apply(plan, move.one, move.two)
    return move.change < 0


@kernel
def settle(plan: SearchState) -> None:
    """Take the routes for a local optimum of every operator: only later changes will be looked at."""
    plan.state.operators = -1
    mark_tested(plan, plan.state.clock)


@kernel
def mark_tested(plan: SearchState, clock: int) -> None:
    """Mark everything as tested at that time. With -1, the next search looks at everything."""
    for index in range(plan.state.sites):
        node_of(plan, index).tested = route_of(plan, index).tested = clock
