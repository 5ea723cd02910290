"""What a planner is told of how a day's routes differ from those before."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from solvers import Problem
from solvers.model import listing

_MOST_NAMED = 20


def vehicles_on(problem: Problem, routes: Sequence[Sequence[int]]) -> dict[str, str]:
    """The name of each routed order's vehicle, by the order's number and in the order of the routes."""
    served = ((stop, k) for k, route in enumerate(routes) for stop in route if stop in problem.stops)
    return {problem.ids[stop]: problem.fleet.name(k) for stop, k in served}


def shared_customers(problem: Problem, routed: Mapping[str, str]) -> list[str]:
    """The customers whose orders are on several vehicles, each with those."""
    vehicles, names = defaultdict(set), {}
    for stop in problem.stops:
        if vehicle := routed.get(problem.ids[stop]):
            vehicles[place := problem.locations.item(stop)].add(vehicle)
            names[place] = problem.names[stop] or problem.ids[stop]
    return [
        f"{names[place]} ({' and '.join(sorted(own))})" for place, own in vehicles.items() if len(own) > 1
    ]


def switched_customers(problem: Problem, before: Mapping[str, str], routed: Mapping[str, str]) -> list[str]:
    """The customers with an order on another vehicle than before, each with both."""
    orders = ((problem.names[stop], problem.ids[stop]) for stop in problem.stops)
    found = (
        f"{name or number} ({before[number]} → {routed[number]})"
        for name, number in orders
        if number in before and number in routed and before[number] != routed[number]
    )
    return list(dict.fromkeys(found))


def undone(
    problem: Problem, before: Mapping[str, str], routed: Mapping[str, str], placed: Mapping[str, str | None]
) -> str:
    """Sentences on what planning again changed of the routes `before`, and of the moves in `placed`."""
    label = {problem.ids[stop]: problem.label(stop) for stop in problem.stops}
    by_hand = {number: vehicle for number, vehicle in placed.items() if number in label}

    def sequence(vehicle: str, among: Mapping[str, str]) -> list[str]:
        return [number for number in among if before.get(number) == routed.get(number) == vehicle]

    groups = {
        "No longer served": [label[n] for n in before if n in label and n not in routed],
        "Your move no longer fits": [f"{label[n]} to {k}" for n, k in by_hand.items() if routed.get(n) != k],
        "Your order of stops no longer fits": [
            k for k in sorted(filter(None, {*by_hand.values()})) if sequence(k, before) != sequence(k, routed)
        ],
        "Still out, since you took it out": [label[n] for n, k in by_hand.items() if k is None],
        "On another vehicle": switched_customers(problem, before, routed),
    }
    return " ".join(f"{title}: {listing(own, _MOST_NAMED)}." for title, own in groups.items() if own)
