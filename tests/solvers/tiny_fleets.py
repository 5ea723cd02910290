"""Tiny problems that mix the fleet's rules at random, many of them without a solution."""

import math
from itertools import combinations, permutations

import numpy as np

from solvers import Break, Problem, Profile, Rules, Shipment, Vehicle, verify
from solvers.evaluation.routes import RouteEvaluator


def tight_problem(seed, stops=4, **rules):
    rng = np.random.default_rng(seed)

    def maybe(value, chance=0.25, otherwise=None):
        return value if rng.random() < chance else otherwise

    def some(low, high, *shape):
        values = rng.integers(low, high, (size, *shape)).astype(float)
        values[:depots] = values[size - bare_ends :] = 0
        return values

    def matrix():
        return np.where(rng.random((size, size)) < closed, math.inf, rng.integers(1, 40, (size, size)))

    depots, width, closed = int(rng.integers(1, 3)), int(rng.integers(1, 3)), maybe(0.3, otherwise=0)
    size, has_matrix = depots + stops, rng.random() < 0.5
    bare_ends = maybe(2, 0.6, 0) if (has_shipment := rng.random() < 0.3) else 0
    vehicles = [
        Vehicle(
            count=int(rng.integers(1, 3)),
            start=maybe(None, 0.15, int(rng.integers(depots))),
            end=maybe(None, 0.15, int(rng.integers(depots))),
            capacity=tuple(rng.integers(6, 18, width)),
            shift=maybe((10, 150), otherwise=(-math.inf, math.inf)),
            max_duration=maybe(90, 0.15, math.inf),
            max_driving=maybe(60, 0.15, math.inf),
            max_distance=maybe(70, 0.15, math.inf),
            max_stops=maybe(2, 0.15),
            skills=maybe({"lift"}, 0.7, ()),
            speed_factor=maybe(2, otherwise=1),
            profile=maybe("own", 0.3 * has_matrix, ""),
            breaks=maybe([Break(duration=10, windows=[(30, 50)])], 0.2, ()),
            reload_depots=maybe([0], 0.2, ()),
            max_reloads=1,
        )
        for _ in range(rng.integers(1, 3))
    ]
    opens = {stop: int(rng.integers(0, 90)) for stop in range(depots, size)}
    travel = {"coords": rng.uniform(0, 40, (size, 2))}
    if has_matrix:
        travel = {
            "matrix": matrix(),
            "durations": maybe(matrix(), 0.5),
            "profiles": {"own": Profile(matrix())},
        }
        travel["place"] = maybe(rng.integers(size, size=size))
    return Problem.create(
        **travel,
        depots=depots,
        vehicles=vehicles,
        demand=some(0, 8, width),
        pickup=maybe(some(0, 8, width)),
        service=some(0, 10),
        setup=maybe(some(0, 15)),
        release=maybe(some(0, 40)),
        windows=maybe({s: [(t, t + 15), *maybe([(t + 40, t + 50)], 0.3, [])] for s, t in opens.items()}, 0.6),
        skills=maybe({depots: ["lift"]}),
        allowed=maybe({depots + 1: [0]}),
        optional=maybe(np.arange(size) == depots),
        shipments=[Shipment(size - 2, size - 1, (3,) * width)] * has_shipment,
        rules=Rules(
            rounding=maybe("floor", otherwise="exact"),
            waiting_counts=maybe(True, 0.5, False),
            split="never",  # `solutions` keeps orders whole
            **rules,
        ),
    )


def feasible_routes(problem):
    """For each vehicle type, one feasible route for each set of stops that has any."""
    evaluator, found = RouteEvaluator(problem), []
    for index, kind in enumerate(problem.fleet.kinds):
        routes = {}
        for count in range(1, problem.customers + 1):
            for group in combinations(problem.stops, count):
                orders = (
                    o
                    for extra in ((), *((d,) for d in kind.reload_depots))
                    for o in permutations(group + extra)
                )
                for order in orders:
                    if not evaluator.evaluate(order, problem.fleet.number(index, 0))[1]:
                        routes[frozenset(group)] = list(order)
                        break
        found.append(routes)
    return found


def solutions(problem):
    """Feasible solutions that between them serve every set of stops that can be served."""
    routes, fleet = feasible_routes(problem), problem.fleet
    plans = {frozenset(): []}
    for vehicle in range(fleet.size):
        longer = {served: [*plan, []] for served, plan in plans.items()}
        for served, plan in plans.items():
            for group, route in routes[fleet.identify(vehicle)[0]].items():
                known = longer.get(served | group)
                if not served & group and (known is None or sum(map(bool, plan)) + 1 < sum(map(bool, known))):
                    longer[served | group] = [*plan, route]
        plans = longer
    return [found for plan in plans.values() if (found := verify(problem, plan)).feasible]
