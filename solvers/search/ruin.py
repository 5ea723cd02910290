"""Ruin and reinsertion by strings of nearby customers (Christiaens and Vanden Berghe, 2020).

A step keeps its undo log in `plan.queue`: the customers to insert, then from `size` on those it removed,
then from twice `size` on the nodes that these came after.
"""

from __future__ import annotations

from solvers.jit.decorators import inlined, kernel
from solvers.search.insertion import cheapest_place, sort_for_insertion
from solvers.search.rng import Rng, below, threshold
from solvers.search.routes import (
    is_feasible,
    link,
    refresh_all,
    retime_stale,
    splice_in,
    splice_out,
    store,
    total_cost,
)
from solvers.search.state import UNROUTED, SearchState, Tour, neighbour, node_of, route_of
from solvers.search.string_removal import String, draw_string, is_spared, string_count

_MEAN_REMOVED = 10.0
_LONGEST_STRING = 10


@kernel
def remove_strings(plan: SearchState, rng: Rng, seed: int) -> tuple[int, float]:
    """Cut a string from each of a few routes near a customer. Returns the count and the change in cost."""
    size = plan.state.sites
    longest = min(_LONGEST_STRING, (size - 1) / max(plan.state.used, 1))
    strings = string_count(rng, _MEAN_REMOVED, longest, 1.0)
    count, change, ruined = 0, 0.0, 0
    for rank in range(-1, plan.near.shape[1]):
        customer = seed if rank < 0 else neighbour(plan, seed, rank)
        route = node_of(plan, customer).route
        if route == UNROUTED or ruined >> (route & 63) & 1:
            continue
        ruined |= 1 << (route & 63)
        string = draw_string(rng, longest, route_of(plan, route).stops)
        node = _string_start(plan, customer, string)
        for place in range(string.length):
            following = node_of(plan, node).next
            if not is_spared(string, place):
                plan.queue[count] = plan.queue[size + count] = node
                plan.queue[2 * size + count] = node_of(plan, node).prev
                change += splice_out(plan, node)
                count += 1
            node = following
        strings -= 1
        if not strings:
            break
    return count, change + retime_stale(plan)


@inlined
def _string_start(plan: SearchState, customer: int, string: String) -> int:
    """The first customer of a string around the given one."""
    size, last, ahead = plan.state.sites, customer, 0
    for _ in range(string.ahead):
        if node_of(plan, last).next < size:
            last, ahead = node_of(plan, last).next, ahead + 1
    for _ in range(string.length - 1 - ahead):
        if node_of(plan, customer).prev < size:
            customer = node_of(plan, customer).prev
    return customer


@kernel
def take_back(plan: SearchState, inserted: int, removed: int) -> None:
    """Undo a step that removed so many customers, and tried to insert the first `inserted` of the queue."""
    size = plan.state.sites
    for index in range(inserted):
        if node_of(plan, plan.queue[index]).route != UNROUTED:
            splice_out(plan, plan.queue[index])
    for index in range(removed - 1, -1, -1):
        splice_in(plan, plan.queue[size + index], plan.queue[2 * size + index])
    retime_stale(plan)


@kernel
def anneal(
    plan: SearchState, rng: Rng, steps: int, hot: float, cold: float, best: Tour, record: float
) -> float:
    """Ruin and reinsert under the penalties, cooling from `hot` to `cold`, both more than 0.

    The plan is left at the last solution accepted. A feasible one shorter than `record` is stored in
    `best` on the way. Returns the record.
    """
    cost, temperature, cooling = total_cost(plan), hot, (cold / hot) ** (1 / max(steps, 1))
    for _ in range(steps):
        temperature *= cooling
        allowed = threshold(temperature, rng)
        removed, change = remove_strings(plan, rng, 1 + below(rng, plan.state.sites - 1))
        sort_for_insertion(plan, rng, removed)
        inserted = 0
        while inserted < removed and (change < allowed or not inserted):
            customer = plan.queue[inserted]
            change += link(plan, customer, cheapest_place(plan, rng, customer, False))
            inserted += 1
        if inserted < removed or change >= allowed:
            take_back(plan, inserted, removed)
            continue
        cost += change
        if cost < record * (1 - 1e-10) and is_feasible(plan):
            record = cost
            store(plan, best)
    refresh_all(plan)
    return record
