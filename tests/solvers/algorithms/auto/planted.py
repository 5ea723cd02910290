"""Problems that are built around a known answer."""

import numpy as np

from solvers import Problem, Rules, Vehicle

DEPOT = np.array([500.0, 500.0])


def full_vehicles(capacities, orders, *, seed=0, addresses=None, window=None, is_limited=True):
    """Each vehicle is exactly filled by so many orders. Returns the problem, and those routes' length.

    `capacities` has a row for each vehicle. With `addresses`, each vehicle serves just one of so many.
    """
    random, capacities = np.random.default_rng(seed), np.array(capacities).reshape(len(capacities), -1)
    fleet, dimensions = capacities.shape
    shares = random.uniform(0.65, 1.35, (fleet, orders, dimensions))
    demand = np.floor(shares / shares.sum(axis=1, keepdims=True) * capacities[:, None])
    demand[:, 0] += capacities - demand.sum(axis=1)
    places = random.uniform(0, 1000, (fleet, orders, 2))
    if addresses:
        places[:] = places[np.arange(fleet) % addresses, :1]
    depot = np.broadcast_to(DEPOT, (fleet, 1, 2))
    legs = np.linalg.norm(np.diff(places, axis=1, prepend=depot, append=depot), axis=2)
    order, data = random.permutation(fleet * orders), {}
    if window:
        opens = (legs[:, :-1].cumsum(axis=1).ravel() - random.uniform(0, window, len(order)))[order]
        data = {"ready": [0, *np.maximum(opens, 0)], "due": [1e6, *opens + window]}
    vehicle_types, counts = np.unique(capacities, axis=0, return_counts=True)
    if vehicle_types.size == 1:
        data["rules"] = Rules(capacity=vehicle_types.item(), max_vehicles=fleet if is_limited else None)
    else:
        data["vehicles"] = [
            Vehicle(capacity=tuple(vehicle_type), count=int(count) if is_limited else None)
            for vehicle_type, count in zip(vehicle_types, counts, strict=True)
        ]
    demand = np.vstack([np.zeros(dimensions), demand.reshape(-1, dimensions)[order]])
    coords = np.vstack([DEPOT, places.reshape(-1, 2)[order]])
    return Problem.create(coords=coords, demand=demand, **data), legs.sum()


def few_open_legs(closed, *, seed=0, routes=5, stops=8, **data):
    """Most legs have the value `closed`. The best routes use only legs of 100; all others are longer."""
    random, size = np.random.default_rng(seed), routes * stops + 1
    matrix = np.where(random.random((size, size)) < 0.15, random.integers(101, 200, (size, size)), closed)
    for route in (random.permutation(size - 1) + 1).reshape(routes, stops):
        matrix[[0, *route], [*route, 0]] = 100
    np.fill_diagonal(matrix, 0)
    data = data or {"rules": Rules(capacity=stops)}
    return Problem.create(matrix=matrix, demand=np.arange(size) > 0, **data), 100 * routes * (stops + 1)
