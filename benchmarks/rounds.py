"""How many customers keep their vehicle from one day to the next, and what that costs.

    python -m benchmarks.rounds [--wholesalers 8] [--days 2] [--iterations 60000]

Each generated wholesaler has 160 customers and 110 orders a day. Half of them have windows, and half pay for
vehicles and hours. The free plan that a day is compared with has a whole budget of its own.
"""

from __future__ import annotations

import argparse

import numpy as np

from solvers import Baseline, Problem, Result, Rules, Vehicle, solve, verify
from solvers.planning import plan_day, staying, with_visit_times

CUSTOMERS, ORDERS = 160, 110


class Wholesaler:
    def __init__(self, seed: int) -> None:
        self.random = random = np.random.default_rng(seed)
        towns = random.uniform(-25, 25, (7, 2))
        in_towns = towns[random.integers(7, size=CUSTOMERS)] + random.normal(0, 3, (CUSTOMERS, 2))
        is_rural = random.random((CUSTOMERS, 1)) < (0.2, 0.6, 1)[seed % 3]
        self.places = np.where(is_rural, random.uniform(-30, 30, (CUSTOMERS, 2)), in_towns)
        self.sizes = random.lognormal(4, 0.5, CUSTOMERS)
        opens = random.choice([420, 480, 600, 720], CUSTOMERS)
        has_window = random.random(CUSTOMERS) < 0.4 * (seed % 2)
        self.windows = {c: [(opens[c], opens[c] + 180)] for c in np.flatnonzero(has_window)}
        rates = {"fixed_cost": 60, "distance_cost": 0.5, "duty_cost": 0.3} if seed % 4 > 1 else {}
        self.vans = [
            Vehicle(name=f"Van {k}", capacity=(1200,), shift=(420, 960), **rates) for k in "ABCDEFGH"
        ]

    def day(self) -> tuple[Problem, list[int]]:
        """A day's problem, and the customer of each order. One order in twenty is a customer's second."""
        first = self.random.choice(CUSTOMERS, ORDERS - ORDERS // 20, replace=False).tolist()
        customers = first + first[: ORDERS // 20]
        problem = Problem.create(
            coords=[(0, 0), *self.places[customers]],
            demand=[0, *np.round(self.sizes[customers] * self.random.uniform(0.6, 1.4, ORDERS))],
            service=[0] + [8] * ORDERS,
            windows={n: self.windows[c] for n, c in enumerate(customers, 1) if c in self.windows},
            vehicles=self.vans,
            rules=Rules(allow_unserved=True, waiting_counts=True, speed=40 / 60),
        )
        return with_visit_times(problem, []), customers


def measure(seed: int, days: int, iterations: int) -> list[tuple[float, float, float]]:
    """For each day but the first: the shares that keep their vehicle, kept and free, and the extra cost."""

    def search(problem: Problem, start: list[list[int]] | None, share: float) -> Result:
        return solve(problem, iterations=round(share * iterations), start=start)

    wholesaler, last, found = Wholesaler(seed), dict[int, int](), []
    for _ in range(days):
        problem, customers = wholesaler.day()
        node_rounds = (
            tuple(n for n, c in enumerate(customers, 1) if last.get(c) == k)
            for k in range(len(wholesaler.vans))
        )
        rounds = Baseline(routes=tuple(node_rounds))
        plans = plan_day(problem, rounds, search)
        routes = plans.kept or plans.free
        if plans.kept:
            free = plan_day(problem, rounds, search, keep_rounds=False).free
            costs = [verify(with_visit_times(problem, r), r).cost for r in (routes, free, plans.free)]
            stay = [staying(problem, rounds, r) / len(rounds.vehicle_of) for r in (routes, free)]
            found.append((stay[0], stay[1], costs[0] / min(costs) - 1))
        last |= {customers[n - 1]: k for k, route in enumerate(routes) for n in route}
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wholesalers", type=int, default=8)
    parser.add_argument("--first", type=int, default=0, help="the first wholesaler's seed")
    parser.add_argument("--days", type=int, default=2)
    parser.add_argument("--iterations", type=int, default=60_000)
    given = parser.parse_args()
    rows = []
    print("wholesaler  keep their vehicle  in a free plan  extra cost")
    for seed in range(given.first, given.first + given.wholesalers):
        for row in measure(seed, given.days, given.iterations):
            rows.append(row)
            print("{:10}  {:18.1%}  {:14.1%}  {:10.1%}".format(seed, *row), flush=True)
    print("{:10}  {:18.1%}  {:14.1%}  {:10.1%}".format("mean", *np.mean(rows, axis=0)))
    print(
        f"{sum(kept >= 0.8 and extra <= 0.05 for kept, _, extra in rows)} of {len(rows)} keep 80% within 5%."
    )


if __name__ == "__main__":
    main()
