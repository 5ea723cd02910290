"""Times `auto` on a made-up day of 5,000 stops with windows, 5 depots and 3 vehicle types."""

from __future__ import annotations

import resource
from argparse import ArgumentParser

import numpy as np

from solvers import Problem, Rules, Vehicle, solve
from solvers.algorithms.warmup import warm_up_fleets

DEPOTS = 5
# Name, capacity, fixed cost, cost of a kilometre, and how many a depot has for each 1,000 stops.
VEHICLE_TYPES = (("Van", 60, 40, 0.6, 4), ("Box van", 120, 70, 0.9, 3), ("Lorry", 240, 120, 1.4, 2))


def large_day(stops: int, seed: int, with_matrices: bool) -> Problem:
    """A day in towns and countryside, 100 km across. Most stops have a window of two to four hours."""
    random = np.random.default_rng(seed)
    size = DEPOTS + stops
    towns = random.uniform(10, 90, (25, 2))
    in_town = towns[random.integers(len(towns), size=size)] + random.normal(0, 3, (size, 2))
    coords = np.where(random.random((size, 1)) < 0.7, in_town, random.uniform(0, 100, (size, 2)))
    coords[:DEPOTS] = (25, 25), (25, 75), (75, 25), (75, 75), (50, 50)
    has_window = (random.random(size) < 0.8) & (np.arange(size) >= DEPOTS)
    ready = np.where(has_window, 60 * random.integers(8, 15, size), 420)
    roads = {}
    if with_matrices:
        lengths = np.hypot(*(side[:, None] - side for side in coords.T)) * random.uniform(
            1, 1.05, (size, size)
        )
        roads = {"matrix": lengths, "durations": lengths / 0.8}
    return Problem.create(
        coords=coords,
        depots=DEPOTS,
        demand=random.integers(1, 8, size) * (np.arange(size) >= DEPOTS),
        service=random.integers(3, 10, size),
        ready=ready,
        due=np.where(has_window, ready + 60 * random.integers(2, 5, size), 1140),
        vehicles=[
            Vehicle(
                name=f"{name} {'ABCDE'[depot]}",
                count=max(1, round(count * stops / 1000)),
                start=depot,
                end=depot,
                capacity=(capacity,),
                fixed_cost=fixed,
                distance_cost=rate,
            )
            for depot in range(DEPOTS)
            for name, capacity, fixed, rate, count in VEHICLE_TYPES
        ],
        rules=Rules(speed=0.8, max_duration=540, waiting_counts=True),
        **roads,
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=5_000)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--matrices", action="store_true", help="one-way lengths and times; up to 4,995 stops"
    )
    options = parser.parse_args()
    warm_up_fleets()
    result = solve(large_day(options.stops, options.seed, options.matrices), seconds=options.seconds)
    if not result.feasible:
        raise SystemExit(f"No feasible routes. {result.error}")
    first = result.trace[0]
    print(f"First feasible routes after {first.seconds:.1f} s, at a cost of {first.cost:,.0f}.")
    for share in (0.1, 0.25, 0.5, 0.75, 0.9, 1):
        if reached := [point for point in result.trace if point.seconds <= share * result.seconds]:
            best = reached[-1]
            print(f"{share * options.seconds:6.0f} s: {best.cost:,.0f} with {best.vehicles} vehicles")
    print(f"Last improvement after {result.trace[-1].seconds:.1f} s; {result.iterations:,} iterations.")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB.")


if __name__ == "__main__":
    main()
