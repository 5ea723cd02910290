"""Random traffic, and a replay of routes in it that shares nothing with `verify` or the search."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solvers import leg_time
from solvers.model import Traffic
from solvers.model.data import frozen

DAY = 1440


def random_traffic(seed, hours=6):
    """Two or three periods in the first hours of the day. The first may begin on the day before."""
    rng = np.random.default_rng([seed, 2])
    edges = np.sort(rng.choice(np.arange(-3, 6 * hours), 2 * rng.integers(2, 4), replace=False)) * 10 % DAY
    factors = rng.choice([0.5, 0.8, 1.3, 1.6, 2, 3], len(edges) // 2)
    return Traffic(zip(edges[::2].tolist(), edges[1::2].tolist(), factors.tolist(), strict=True))


def moved(problem, minutes):
    """The problem with everything so much later, the traffic too."""

    def later(windows):
        return tuple((opens + minutes, closes + minutes) for opens, closes in windows)

    vehicles = (
        replace(v, shift=later([v.shift])[0], breaks=[replace(b, windows=later(b.windows)) for b in v.breaks])
        for v in problem.vehicles
    )
    times = {name: getattr(problem, name) for name in ("ready", "due", "release")}
    traffic = [((a + minutes) % DAY, (b + minutes) % DAY, factor) for a, b, factor in problem.rules.traffic]
    return replace(
        problem,
        **{name: frozen(own + minutes) for name, own in times.items() if own is not None},
        windows={node: later(own) for node, own in problem.windows.items()},
        vehicles=tuple(vehicles),
    ).with_rules(traffic=traffic)


def factor_in(periods, minute):
    inside = (
        factor for start, end, factor in periods if (minute - start) % DAY < ((end - start) % DAY or DAY)
    )
    return next(inside, 1.0)


def drive(periods, clock, left, until=math.inf):
    """Drive from one edge of a period to the next. Returns the time of stopping, and the drive left."""
    while left > 1e-12 and clock < until:
        minute = math.floor(clock + 1e-9)
        ahead = min(((edge - minute - 1) % DAY + 1 for period in periods for edge in period[:2]), default=DAY)
        factor = factor_in(periods, minute)
        spent = min(left * factor, min(minute + ahead, until) - clock)
        clock, left = clock + spent, left - spent / factor
    return clock, left


def calls_of(problem, vehicle, stops):
    """The drive on clear roads, the windows and the stay for each stop, and for the route's end."""
    time, (service, setup), calls = leg_time(problem, vehicle), problem.stop_times(vehicle), []
    for index, (origin, node) in enumerate(pairwise((vehicle.start, *stops, vehicle.end))):
        leg = 0.0 if None in (origin, node) else time(origin, node)
        if index == len(stops):
            closes = min(vehicle.shift[1], math.inf if node is None else problem.due[node])
            calls.append((leg, [(-math.inf, closes)], 0.0))
        elif node < problem.depots:
            opens = max(problem.ready[node], released(problem, stops[index + 1 :]))
            calls.append((leg, [(opens, problem.due[node])], vehicle.reload_time))
        else:
            has_moved = origin is None or problem.locations[origin] != problem.locations[node]
            calls.append((leg, problem.windows_of(node), service[node] + has_moved * setup[node]))
    return calls


def released(problem, stops):
    trip = next((stops[:index] for index, stop in enumerate(stops) if stop < problem.depots), stops)
    return -math.inf if problem.release is None else max(problem.release[list(trip)], default=-math.inf)


def replay(periods, calls, departure, breaks=()):
    """The end and the driving, or None if a window is missed. A break is its leg, start and duration."""
    clock, driving = departure, 0.0
    for index, (left, windows, stay) in enumerate(calls):
        for start, duration in (own[1:] for own in breaks if own[0] == index):
            if start < clock - 1e-6:
                return None
            halts, left = drive(periods, clock, left, start)
            clock, driving = start + duration, driving + halts - clock
        arrives, _ = drive(periods, clock, left)
        begins = next((max(arrives, opens) for opens, closes in windows if arrives <= closes + 1e-6), None)
        if begins is None:
            return None
        clock, driving = begins + stay, driving + arrives - clock
    return clock, driving
