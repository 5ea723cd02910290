"""Ruin and recreate for split deliveries, after Christiaens and Vanden Berghe (2020).

A ruin takes strings off neighbouring routes, and may take the same customers off all other routes too. Each
customer's units then go back into the cheapest set of routes that is found to have room for them.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from solvers.jit.decorators import inlined, kernel
from solvers.search.records import Real, Whole
from solvers.search.rng import below, shuffle, threshold, uniform
from solvers.search.string_removal import draw_string, is_spared, string_count


class Plan(NamedTuple):
    """A row for each route. Its stops end with the depot."""

    stops: Any
    units: Any
    count: Any
    load: Any
    cost: Any  # with a toll for each visit, so that a split that saves nothing loses


class Status:
    capacity: Whole
    slots: Whole  # the routes that have ever been used, and one more
    toll: Real
    temperature: Real
    cost: Real
    best_cost: Real
    mean_removed: Real
    longest_string: Real
    everywhere_rate: Real
    greedy_rate: Real
    blink_rate: Real
    touched_count: Whole
    removed_count: Whole


class State(NamedTuple):
    dist: Any
    near: Any  # each customer first, and then its neighbours
    is_whole: Any
    plan: Plan
    kept: Plan
    best: Plan
    visits: Any  # by customer and route
    waiting: Any  # units, by customer
    removed: Any
    keys: Any
    touched: Any
    is_touched: Any
    option_route: Any  # these three hold the cheapest position on each route with room
    option_place: Any
    option_cost: Any
    rng: Any


@kernel
def anneal(state: State, status: Status, iterations: int) -> None:
    plan, kept = state.plan, state.kept
    for _ in range(iterations):
        allowance = threshold(status.temperature, state.rng)
        _ruin(state, status)
        for index in range(status.touched_count):
            allowance += kept.cost[state.touched[index]] - plan.cost[state.touched[index]]
        _order_removed(state, status)
        if recreate(state, status, allowance):
            keep(state, status)
        else:
            _undo(state, status)


@kernel
def recreate(state: State, status: Status, allowance: float) -> bool:
    """Put the waiting units back, and return whether that costs less than the allowance."""
    for index in range(status.removed_count):
        customer = state.removed[index]
        if allowance > 0.0:
            allowance -= _place(state, status, customer)
        state.waiting[customer] = 0
    status.removed_count = 0
    return allowance > 0.0


@kernel
def keep(state: State, status: Status) -> None:
    for index in range(status.touched_count):
        route = state.touched[index]
        status.cost += state.plan.cost[route] - state.kept.cost[route]
        _copy(state.plan, state.kept, route)
        state.is_touched[route] = False
    status.touched_count = 0
    if status.cost < status.best_cost - status.toll / 2:
        status.best_cost = status.cost
        for route in range(status.slots):
            _copy(state.plan, state.best, route)


@inlined
def _undo(state: State, status: Status) -> None:
    plan = state.plan
    for index in range(status.touched_count):
        route = state.touched[index]
        for place in range(plan.count[route]):
            state.visits[plan.stops[route, place], route] = False
        _copy(state.kept, plan, route)
        for place in range(plan.count[route]):
            state.visits[plan.stops[route, place], route] = True
        state.is_touched[route] = False
    status.touched_count = 0


@inlined
def _copy(source: Plan, target: Plan, route: int) -> None:
    for place in range(source.count[route] + 1):
        target.stops[route, place] = source.stops[route, place]
        target.units[route, place] = source.units[route, place]
    target.count[route], target.load[route] = source.count[route], source.load[route]
    target.cost[route] = source.cost[route]


@inlined
def _touch(state: State, status: Status, route: int) -> None:
    if not state.is_touched[route]:
        state.is_touched[route] = True
        state.touched[status.touched_count] = route
        status.touched_count += 1


@inlined
def _ruin(state: State, status: Status) -> None:
    plan, rng = state.plan, state.rng
    strings = string_count(rng, status.mean_removed, status.longest_string, 1.0)
    centre = 1 + below(rng, len(state.near) - 1)
    for customer in state.near[centre]:
        for route in range(status.slots):
            if state.visits[customer, route] and not state.is_touched[route]:
                count = plan.count[route]
                string = draw_string(rng, status.longest_string, count)
                last = min(max(_place_of(plan, route, customer) + string.ahead, string.length - 1), count - 1)
                for place in range(string.length - 1, -1, -1):
                    if not is_spared(string, place):
                        _remove(state, status, route, last - string.length + 1 + place)
        if status.touched_count >= strings:
            break
    if uniform(rng) < status.everywhere_rate:
        for index in range(status.removed_count):
            customer = state.removed[index]
            for route in range(status.slots):
                if state.visits[customer, route]:
                    _remove(state, status, route, _place_of(plan, route, customer))


@inlined
def _place_of(plan: Plan, route: int, customer: int) -> int:
    place = 0
    while plan.stops[route, place] != customer:
        place += 1
    return place


@inlined
def _remove(state: State, status: Status, route: int, place: int) -> None:
    plan, dist = state.plan, state.dist
    _touch(state, status, route)
    customer, after = plan.stops[route, place], plan.stops[route, place + 1]
    before = plan.stops[route, place - 1] if place else 0
    if state.waiting[customer] == 0:
        state.removed[status.removed_count] = customer
        status.removed_count += 1
    state.waiting[customer] += plan.units[route, place]
    state.visits[customer, route] = False
    plan.load[route] -= plan.units[route, place]
    plan.cost[route] += dist[before, after] - dist[before, customer] - dist[customer, after] - status.toll
    for later in range(place, plan.count[route]):
        plan.stops[route, later] = plan.stops[route, later + 1]
        plan.units[route, later] = plan.units[route, later + 1]
    plan.count[route] -= 1


@inlined
def _order_removed(state: State, status: Status) -> None:
    """At random, or the largest, the farthest or the nearest first."""
    removed, keys, draw = state.removed, state.keys, 11 * uniform(state.rng)
    shuffle(state.rng, removed, status.removed_count)
    for index in range(status.removed_count if draw >= 3 else 0):
        customer, place = removed[index], index
        key = (
            -float(state.waiting[customer])
            if draw < 5
            else state.dist[0, customer] * (-1 if draw < 10 else 1)
        )
        while place and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


@inlined
def _find_options(state: State, status: Status, customer: int) -> int:
    """List the cheapest position on each route with room, and on one that is empty. Returns how many."""
    plan, dist = state.plan, state.dist
    least, options, has_empty = state.waiting[customer] if state.is_whole[customer] else 1, 0, False
    for route in range(status.slots):
        count = plan.count[route]
        if status.capacity - plan.load[route] < least or (has_empty and count == 0):
            continue
        has_empty |= count == 0
        cheapest, best_place, before = np.inf, 0, 0
        if state.visits[customer, route]:
            cheapest, best_place = 0.0, _place_of(plan, route, customer)
        else:
            for place in range(count + 1):
                after = plan.stops[route, place]
                detour = dist[before, customer] + dist[customer, after] - dist[before, after] + status.toll
                if detour < cheapest and (count == 0 or uniform(state.rng) >= status.blink_rate):
                    cheapest, best_place = detour, place
                before = after
        if cheapest < np.inf:
            state.option_route[options], state.option_place[options] = route, best_place
            state.option_cost[options] = cheapest
            options += 1
    return options


@inlined
def _swap_options(state: State, one: int, other: int) -> None:
    routes, places, costs = state.option_route, state.option_place, state.option_cost
    routes[one], routes[other] = routes[other], routes[one]
    places[one], places[other] = places[other], places[one]
    costs[one], costs[other] = costs[other], costs[one]


@inlined
def _choose(state: State, status: Status, left: int, options: int) -> int:
    """Move the options to take to the front, and return how many they are.

    Routes are filled in the order of their cost for each unit. After any of them the rest may go whole into
    the cheapest route that holds it, and the cheapest of those ends is taken.
    """
    is_greedy = uniform(state.rng) < status.greedy_rate
    spent, cheapest, filled, closer = 0.0, np.inf, 0, -1
    for taken in range(options):
        filler, lowest = -1, np.inf
        for option in range(taken, options):
            route, cost = state.option_route[option], state.option_cost[option]
            room = status.capacity - state.plan.load[route]
            if room >= left and spent + cost < cheapest:
                cheapest, filled, closer = spent + cost, taken, route
            rate = cost if is_greedy else cost / min(room, left)
            if rate < lowest and (room < left or is_greedy):
                filler, lowest = option, rate
        if filler < 0:
            break
        room = status.capacity - state.plan.load[state.option_route[filler]]
        spent += state.option_cost[filler]
        if room >= left or (spent >= cheapest and not is_greedy):
            break
        _swap_options(state, taken, filler)
        left -= room
        if is_greedy:
            cheapest = np.inf
        if closer < 0 or is_greedy:
            filled, closer = taken + 1, -1
    for option in range(filled, options if closer >= 0 else 0):
        if state.option_route[option] == closer:
            _swap_options(state, filled, option)
            return filled + 1
    return filled


@inlined
def _place(state: State, status: Status, customer: int) -> float:
    """Put a customer's waiting units on routes, and return the cost. It is infinite if some find no room."""
    plan, spent = state.plan, 0.0
    while state.waiting[customer]:
        chosen = _choose(state, status, state.waiting[customer], _find_options(state, status, customer))
        if chosen == 0:
            return np.inf
        for option in range(chosen):
            route, place = state.option_route[option], state.option_place[option]
            units = min(state.waiting[customer], status.capacity - plan.load[route])
            _touch(state, status, route)
            if not state.visits[customer, route]:
                for later in range(plan.count[route], place - 1, -1):
                    plan.stops[route, later + 1] = plan.stops[route, later]
                    plan.units[route, later + 1] = plan.units[route, later]
                plan.stops[route, place], plan.units[route, place] = customer, 0
                plan.count[route] += 1
                state.visits[customer, route] = True
            plan.units[route, place] += units
            plan.load[route] += units
            plan.cost[route] += state.option_cost[option]
            state.waiting[customer] -= units
            spent += state.option_cost[option]
            status.slots = max(status.slots, min(route + 2, len(plan.count)))
    return spent
