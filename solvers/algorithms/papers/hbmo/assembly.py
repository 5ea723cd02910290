"""Assembly of a wish list of legs into one sequence of all the customers, ready to be split into routes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import allocating
from solvers.search.state import SearchState, Tour, leg, node_of

Customers = NDArray[np.int64]


@allocating
def assemble(plan: SearchState, origins: Customers, targets: Customers) -> Tour:
    """Take each leg in turn if it joins two paths into one that a vehicle can drive; chain the paths."""
    sites, state = plan.state.sites, plan.state
    following, far_end = np.zeros(sites, np.int32), np.zeros(sites, np.int32)
    is_head = np.zeros(sites, np.int32)
    carried, working = np.zeros(sites), np.zeros(sites)  # of the path, kept at its head
    for customer in range(1, sites):
        far_end[customer], is_head[customer] = customer, 1
        carried[customer], working[customer] = node_of(plan, customer).demand, node_of(plan, customer).service
    for index in range(len(origins)):
        origin, target = origins[index], targets[index]
        if following[origin] or not is_head[target] or far_end[origin] == target:
            continue
        head, tail = far_end[origin], far_end[target]
        load, work = (
            carried[head] + carried[target],
            working[head] + leg(plan, origin, target) + working[target],
        )
        if load <= state.capacity and leg(plan, 0, head) + work + leg(plan, tail, 0) <= state.max_duration:
            following[origin], is_head[target] = target, 0
            far_end[head], far_end[tail], carried[head], working[head] = tail, head, load, work
    sequence, last = np.zeros(sites - 1, np.int32), 0
    for index in range(sites - 1):
        customer = following[last]
        if not customer:
            for head in range(1, sites):
                if is_head[head] and (not customer or leg(plan, last, head) < leg(plan, last, customer)):
                    customer = head
            is_head[customer] = 0
        sequence[index] = last = customer
    return sequence
