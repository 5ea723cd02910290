"""Small problems that mix a fleet's rules at random, and their optima by enumeration."""

import math
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np

from solvers import Baseline, Break, Problem, Profile, Rules, Shipment, Vehicle
from solvers.evaluation.verification import Verifier


def random_fleet(seed, stops=5, *, share=0.3, count=1, **rules):
    """Each rule is there with the chance `share`. Some of these problems have no solution."""
    rng = np.random.default_rng(seed)

    def sometimes(factor=1.0):
        return rng.random() < share * factor

    def some(low, high, shape):
        return rng.integers(low, high, shape) * (rng.random(shape) < 0.6)

    depots, dimensions = 1 + sometimes(1.5), 1 + sometimes()
    size = depots + stops
    customers = list(range(depots, size))
    spots = rng.integers(0, 50, (size, 2))
    place = rng.integers(0, size, size) if sometimes() else np.arange(size)
    data = {"coords": spots[place], "depots": depots, "service": rng.integers(0, 10, size)}
    data["demand"] = rng.integers(1, 6, (size, dimensions))
    if sometimes(1.5):
        straight = np.linalg.norm(spots[:, None] - spots, axis=2)
        matrices = [np.ceil(straight * rng.uniform(1, 1.4, straight.shape)) for _ in range(3)]
        if sometimes():
            matrices[rng.integers(2)][rng.random(straight.shape) < 0.15] = math.inf
        data |= {"matrix": matrices[0], "durations": matrices[1], "place": place}
        data["profiles"] = {"lorry": Profile(durations=matrices[2])}
    if sometimes():
        data["pickup"] = some(1, 6, (size, dimensions))
        data["demand"] *= rng.random((size, 1)) < 0.6
    if sometimes():
        ends = rng.permutation(customers)[: 2 * max(1, stops // 5)].reshape(-1, 2)
        data["shipments"] = [Shipment(a, b, rng.integers(1, 5, dimensions)) for a, b in ends]
        data["demand"][ends.ravel()] *= sometimes()
    if sometimes(2):
        several = sometimes(2)
        opens = {node: np.sort(rng.integers(0, 300, 1 + several * rng.integers(2))) for node in customers}
        data["windows"] = {n: [(a, a + rng.integers(50, 110)) for a in at] for n, at in opens.items()}
        data["due"] = np.full(size, 600)
    for name, high in (("setup", 15), ("release", 100), ("priority", 4)):
        if sometimes():
            data[name] = some(1, high, size)
    if sometimes():
        data["optional"], data["prize"] = rng.random(size) < 0.6, some(10, 90, size)
        for pickup, delivery, _ in data.get("shipments", ()):
            data["optional"][delivery] = data["optional"][pickup]
    if sometimes():
        data["skills"] = {node: ["cold"] for node in customers if rng.random() < 0.3}
    if sometimes():
        data["allowed"] = {node: [rng.integers(2)] for node in customers if rng.random() < 0.3}

    def vehicle(index):
        options = {
            "start": None,
            "end": [None, 0][rng.integers(2)],
            "shift": (rng.integers(0, 60), rng.integers(330, 500)),
            "max_duration": rng.integers(130, 300),
            "max_driving": rng.integers(90, 160),
            "max_distance": rng.integers(90, 160),
            "max_stops": rng.integers(2, 5),
            "fixed_cost": rng.integers(0, 60),
            "distance_cost": rng.uniform(0, 2),
            "driving_cost": rng.uniform(0, 1),
            "duty_cost": rng.uniform(0, 1),
            "speed_factor": rng.uniform(0.7, 1.5),
            "profile": "lorry" if "profiles" in data else "",
            "reload_depots": range(depots),
            "max_reloads": 1,
        }
        chosen = {
            name: value for name, value in options.items() if sometimes(1.5 if "reload" in name else 0.8)
        }
        lunch = Break(duration=20, windows=[(70, 90), (120, 130)][: rng.integers(1, 3)])
        breaks = (
            [lunch, Break(duration=10, windows=[(170, 220)])][: rng.integers(1, 3)] if sometimes() else ()
        )
        depot = int(rng.integers(depots))
        plain = {"start": depot, "end": depot, "capacity": rng.integers(7, 18, dimensions), "count": count}
        skills = {"cold"} if index == 0 else ()
        return Vehicle(**plain | chosen, name="AB"[index], skills=skills, breaks=breaks, reload_time=7)

    options = {
        "objective": "priority" if "priority" in data else "vehicles",
        "waiting_counts": True,
        "allow_unserved": True,
        "backhauls": ["last", "strict"][rng.integers(2)],
    }
    chosen = {name: value for name, value in options.items() if sometimes(1.5)}
    rare = {"balance": ["duration", "stops"][rng.integers(2)], "open_routes": True, "speed": 1.5}
    chosen |= {name: value for name, value in rare.items() if sometimes(0.5)}
    if sometimes(0.5):
        free = [
            c for c in rng.permutation(customers) if all(c not in s[:2] for s in data.get("shipments", ()))
        ]
        data["baseline"] = Baseline(
            routes=(free[:2], free[2:3]),
            switch_cost=15,
            pinned=free[2:3] * sometimes(),
            locked={0: int(sometimes())},
        )
    return Problem.create(**data, vehicles=[vehicle(0), vehicle(1)], rules=Rules(**chosen | rules))


def with_crews(problem, seed):
    """Adds times by vehicle type, costs for time at stops, and limits on the load during breaks."""
    rng = np.random.default_rng([seed, 1])

    def per_type(high):
        stops = [stop for stop in problem.stops if rng.random() < 0.6]
        return {stop: {"AB"[rng.integers(2)]: float(rng.integers(high))} for stop in stops}

    def crewed(vehicle):
        breaks = vehicle.breaks or [Break(duration=15, windows=[(60, 100)])][: rng.integers(2)]
        limits = rng.integers(0, 7, (len(breaks), problem.dimensions)).tolist()
        return replace(
            vehicle,
            type=vehicle.name or "A",
            service_cost=rng.choice([0, 0.5, 3]),
            breaks=[
                replace(b, max_load=most * (rng.random() < 0.7))
                for b, most in zip(breaks, limits, strict=True)
            ],
        )

    vehicles = tuple(map(crewed, problem.vehicles))
    return replace(problem, vehicles=vehicles, service_per_type=per_type(40), setup_per_type=per_type(20))


def optimum(problem, serving=(), allows=bool):
    """The best feasible Solution that is `serving` these stops, or None. For about 5 stops and 2 vehicles.

    It has only routes that `allows` is true of.
    """
    verifier = Verifier(problem)
    groups = [g for size in range(1, problem.customers + 1) for g in combinations(problem.stops, size)]
    options = [
        {(): [()]} | {group: _good_routes(verifier, vehicle, group, allows) for group in groups}
        for vehicle in range(problem.fleet.size)
    ]
    solutions = (
        verifier.verify(routes)
        for chosen in product(*options)
        if sum(map(len, chosen)) == len(served := set().union(*chosen)) and served.issuperset(serving)
        for routes in product(*(own[group] for own, group in zip(options, chosen, strict=True)))
    )
    return min(
        (s for s in solutions if s.feasible), key=lambda s: s.rank(problem.rules.objective), default=None
    )


def _good_routes(verifier, vehicle, group, allows):
    """The cheapest that keeps the rules; or all, where a route's worth depends on the others."""
    problem, kind = verifier.problem, verifier.problem.fleet[vehicle]
    fixed = problem.baseline.fixed_start(vehicle) if problem.baseline else ()
    gaps = [(), *((depot,) for depot in kind.reload_depots)]
    routes = []
    for order, reloads in product(permutations(group), product(gaps, repeat=len(group) - 1)):
        stops = sum(((stop, *reload) for stop, reload in zip(order, (*reloads, ()), strict=True)), ())
        if stops[: len(fixed)] == fixed and len(stops) - len(group) <= (kind.max_reloads or math.inf):
            route, faults = verifier.evaluator.evaluate(stops, vehicle)
            routes += [] if faults or not allows(stops) else [route]
    routes.sort(key=lambda route: route.cost)
    return [route.stops for route in (routes if problem.rules.balance == "duration" else routes[:1])]
