"""Small problems, and their optima by enumeration."""

import math
from itertools import combinations, permutations

import numpy as np

from solvers import Objective, Problem, Rules, verify
from solvers.evaluation.routes import RouteEvaluator
from solvers.io import pack, unpack


def brute_force(problem):
    """The optimal Solution, or None if there is none. For up to 7 or 8 customers."""
    evaluator = RouteEvaluator(problem)
    customers = range(1, problem.size)
    best_route = {}
    for count in customers:
        for group in combinations(customers, count):
            if sum(problem.demand[c] for c in group) <= problem.rules.capacity + 1e-6:
                evaluated = (evaluator.evaluate(order) for order in permutations(group))
                if feasible := [route for route, faults in evaluated if not faults]:
                    best_route[group] = min(feasible, key=lambda route: route.distance).customers

    def partitions(left):
        if not left:
            yield []
        for group, route in best_route.items():
            if left and group[0] == min(left) and left.issuperset(group):
                yield from ([route, *rest] for rest in partitions(left.difference(group)))

    solutions = (verify(problem, routes) for routes in partitions(frozenset(customers)))
    return min(
        (s for s in solutions if s.feasible), key=lambda s: s.rank(problem.rules.objective), default=None
    )


def random_problem(seed, customers=7, *, windows=False, duration=False, matrix=False, tsp=False, **rules):
    """Each customer can be served alone. `matrix` is asymmetric and not metric; `rules` override."""
    rng = np.random.default_rng(seed)
    size = customers + 1
    coords = rng.uniform(0, 100, (size, 2))
    legs = rng.uniform(1, 100, (size, size)) if matrix else np.linalg.norm(coords[:, None] - coords, axis=2)
    np.fill_diagonal(legs, 0)
    places = {"matrix": legs} if matrix else {"coords": coords}
    if tsp:
        return Problem.create(**places, rules=Rules(max_vehicles=1, **rules))
    out, back = (np.ceil(leg) / rules.get("speed", 1) for leg in (legs[0], legs[:, 0]))
    demand, service = rng.integers(1, 10, size), rng.integers(0, 10, size)
    demand[0] = service[0] = 0
    times = {}
    if windows:
        ready = rng.uniform(0, 250, size)
        due = np.maximum(ready, out) + rng.uniform(10, 90, size)
        ready[0], due[0] = 0, (due + service + back).max() + 1
        times = {"ready": ready, "due": due}
    limit = 1.2 * (out + service + back).max() + 1 if duration else math.inf
    rules = {"capacity": 18, "max_duration": limit} | rules
    return Problem.create(**places, **times, demand=demand, service=service, rules=Rules(**rules))


def on_a_line(positions, *, demand=None, service=None, ready=None, due=None, **rules):
    coords = [(x, 0) for x in positions]
    return Problem.create(
        coords=coords, demand=demand, service=service, ready=ready, due=due, rules=Rules(**rules)
    )


def odd_problems():
    """Edge cases by name, all feasible."""
    problems = {}
    for count in range(4):
        problems[f"{count} customers"] = random_problem(count, count)
        problems[f"{count} customers, open"] = random_problem(count, count, open_routes=True)
        problems[f"{count} customers, tour"] = random_problem(count, count, tsp=True)
    fewest = {"objective": Objective.VEHICLES}
    return problems | {
        "shared points": on_a_line([0, 5, 5, 5, -3, -3], demand=[0, 2, 2, 2, 2, 2], capacity=4),
        "customers at the depot": on_a_line([0, 0, 0, 4, 9], demand=[0, 3, 3, 3, 3], capacity=6, **fewest),
        "all at one point": on_a_line([2] * 6, demand=[0, 1, 1, 1, 1, 1], capacity=2, **fewest),
        "all at one point, tour": on_a_line([2] * 7, max_vehicles=1),
        "zero demands": on_a_line([0, 4, -7, 9, 1], capacity=5, open_routes=True),
        "no limits at all": on_a_line([0, 4, -7, 9, 1, -2]),
        "fractional demands": on_a_line(
            [0, 1, 2, 3, 4, 5], demand=[0, 0.1, 0.2, 0.1, 0.2, 0.3], capacity=0.3, **fewest
        ),
        "one customer a vehicle": on_a_line([0, 1, 2, 3, 4], demand=[0, 5, 5, 5, 5], capacity=5),
        "a fleet with no room to spare": on_a_line(
            [0, 9, 10, -9, -10], demand=[0, 6, 6, 4, 4], capacity=10, max_vehicles=2
        ),
        "one open path": on_a_line([0, 4, -7, 9, 1, -2], max_vehicles=1, open_routes=True),
        "tiny distances": on_a_line([0, 4e-4, -7e-4, 9e-4, 1e-4], demand=[0, 1, 1, 1, 1], capacity=2),
        "huge distances": on_a_line([0, 4e8, -7e8, 9e8, 1e8], demand=[0, 1, 1, 1, 1], capacity=2),
    }


def reopened(problem):
    packed = pack(problem)
    return unpack(packed.data, packed.matrices)
