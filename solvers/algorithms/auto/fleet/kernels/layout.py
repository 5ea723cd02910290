"""The memory of the fleet kernels.

Node 0 stands for "none". Then come the sites, a template for each depot, the breaks, a pool of reloads, and
one node for each vehicle, which is its route's start, end and name. A route is a ring through that node.
A trip is what lies between two of a route's reloads or ends; its head is the node before its first site.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from solvers.search.bundle import Bundle
from solvers.search.records import Flag, Real, Whole

Id = Annotated[Any, np.uint32]  # unsigned, so that indexing with it needs no test for a negative
Offset = Annotated[Any, np.uint64]
Small = Annotated[int, np.int32]
Shortfall = Annotated[np.ndarray, (np.float64, 4)]  # as in the model

NONE = np.uint32(0)
NEUTRAL, DELIVERS, COLLECTS = range(3)
REQUIRED_PRIORITY, REQUIRED, PRIORITY, WANTED = range(4)
MAX_LABELS = 64


class Node:
    """The busiest fields come first, to share a cache line."""

    after: Id
    before: Id
    route: Id  # 0 while it is on none
    place: Id  # where one arrives
    origin: Id  # where one leaves from; only a route's own node has two places
    partner: Id  # the other end of its shipment
    leg: Real  # to the next node
    drive: Real
    leg_to: Id  # the node that those two were looked up for
    stamp: Whole
    kept_after: Id  # these two on the last accepted routes
    kept_route: Id
    home: Small  # the vehicle type that it had in the baseline, or -1
    phase: Annotated[int, np.int8]
    is_locked: Flag  # nothing may come before it
    is_fixed: Flag  # no ruin removes it
    is_drop: Flag
    is_away: Flag  # outside the subproblem: on no route here, and yet not unserved
    service: Real  # these two for the vehicle that has it, or that it is being tried on
    setup: Real
    stay: Real  # with the set-up, where that is paid
    ready: Real
    due: Real
    # The duration segment from the start of the route to leaving this node:
    leave: Real  # its earliest end
    warp_before: Real
    work_before: Real
    closes: Real  # its latest start
    # That from reaching this node to the end of the route:
    latest: Real  # its latest start
    warp_after: Real
    work_after: Real
    finish: Real  # its earliest end
    # Along its trip:
    release: Real  # of a site; on a head, the latest of its trip
    trip: Id  # the head
    deliveries: Small  # up to here
    trip_deliveries: Small  # on a head
    has_collected: Flag
    trip_closes: Real  # like `closes`, for the windows of this trip alone
    # What seldom changes:
    group: Small  # its row in `access`; for a reload, its depot
    slot: Small  # in `unserved`, or for a route in `active`
    first_window: Small
    windows: Small  # 0 if `ready` and `due` say it all
    opens: Real  # of a reload's depot
    overload: Real  # of a break: the time warp for taking it with the load of the leg being timed
    prize: Real  # what the search gives for serving it, and its partner; 0 if that is hopeless
    forgone: Real  # the true cost of leaving it out
    shortfall: Shortfall


class RouteTotals:
    type: Id  # its index in `vehicle_types`
    stops: Small
    stamp: Whole
    entry: Real  # `entry_cost` for the site with that stamp
    excess: Real
    load_weight: Real
    rent: Real  # what its load pays at its prices
    length: Real
    driving: Real
    service: Real
    closed: Small  # legs
    is_touched: Flag
    reloads: Small
    switched: Small  # stops that had another vehicle in the baseline
    last_delivery: Id
    kept_stops: Small
    cost: Real
    late: Real  # time warp, and all else that passes a limit on time or distance
    time_weight: Real
    elapsed: Real
    hidden: Real  # the part of `elapsed` that only breaks and gaps between windows cause
    delay: Real  # the driving that traffic adds to `driving`, where that matters
    extent: Real  # what is balanced
    kept_cost: Real
    kept_excess: Real
    kept_rent: Real
    kept_late: Real


class VehicleType:
    lengths: Offset  # where its tables start
    times: Offset
    pace: Real  # times the value in its table of times
    fixed_cost: Real
    distance_cost: Real
    driving_cost: Real
    duty_cost: Real
    service_cost: Real
    earliest: Real
    last_departure: Real
    max_duration: Real
    max_driving: Real
    max_distance: Real
    reload_time: Real
    max_stops: Small
    max_reloads: Small
    first_break: Small
    breaks: Small
    limits_break_loads: Flag
    in_traffic: Flag  # then its `pace` is the day's fastest, and the traffic kernels have the last word
    skips_segments: Flag  # in traffic, if no duration matters: its nodes have only their times, and true ones
    service_row: Id  # its row in `stop_times`
    is_sealed: Flag
    sibling: Id  # in a ring of the types that differ only in capacity, fixed cost and cost of distance
    first: Id  # of its routes
    end: Id
    free: Id  # no route before this one is empty


class Load:
    """A node's load in one dimension. With flat loads only a route's own node has one, and no peaks."""

    aboard: Real  # on leaving
    peak_before: Real  # on this trip, up to leaving
    peak_after: Real  # on this trip, from leaving on
    margin: Real  # of a route: how far below the capacity its rent starts


class Amount:
    brought: Real  # from the depot
    change: Real  # of the load, at the site


class StopTime:
    service: Real
    setup: Real


class BreakTimes:
    """A node's times for one number of breaks. Unlike the `Node`'s, they heed breaks and every window."""

    leave: Real
    warp_before: Real
    latest: Real
    warp_after: Real


class Label:
    """One way to get so far: setting out at t, up to `closes`, it is done at max(t + `work`, `ready`)."""

    work: Real
    ready: Real
    closes: Real
    unhurried: Real  # `ready` if the breaks on this leg had needed no waiting
    breaks_taken: Whole


class Search:
    # The problem:
    sites: Id
    first_break: Id
    first_reload: Id
    first_route: Id
    stride: Offset  # of a row of a table; 0 if legs are worked out from coordinates
    nowhere: Id  # the place that is at no distance from any
    metric: Whole  # these two are of `Distances`
    rounding: Whole
    closed_length: Real  # what a closed leg has in a table
    closed_warp: Real
    least_warp: Real
    switch_cost: Real
    balance_weight: Real
    balances_stops: Flag
    is_symmetric: Flag
    is_plain: Flag  # flat, and neither timed, in phases nor locked: a position costs its detour
    is_metric: Flag  # adding a stop never lowers a route's cost by much
    is_flat: Flag  # a route's load is the sum of its stops'
    is_timed: Flag  # times, or limits on them or on distance, matter
    is_additive: Flag  # nobody waits, so a route takes the sum of its legs and stops and needs no segments
    travels_alike: Flag  # a leg is the same for every vehicle
    has_windows: Flag
    has_time_choices: Flag  # there are breaks, or stops with several windows
    timing_effort: Whole  # what timing a stop then costs, as a multiple of the usual effort
    has_types: Flag  # times at stops differ by vehicle
    is_reversible: Flag
    has_siblings: Flag  # some vehicle types have a `sibling` other than themselves
    counts_elapsed: Flag  # the time from departure to end is limited, priced or balanced
    waiting_counts: Flag
    has_trips: Flag  # their heads and phases matter
    has_phases: Flag
    must_deliver: Flag
    has_release: Flag
    has_reloads: Flag
    has_prizes: Flag
    traffic: Whole  # these three are addresses: of the traffic kernels' memory, and of their callbacks
    retime_in_traffic: Whole
    price_in_traffic: Whole
    # Settings; `Tuning` explains those that it has too:
    rng: Annotated[np.ndarray, (np.uint64, 1)]
    fleet: Whole
    fewest_first: Flag
    mean_removed: Real
    longest_string: Real
    fewest_strings: Real
    worth_first_rate: Real
    near_unserved_rate: Real
    rewire_rate: Real
    blink_rate: Real
    thorough_rate: Real
    long_string_rate: Real
    whole_route_rate: Real
    transfer_rate: Real
    downsize_rate: Real
    reload_rate: Real
    optimism_rate: Real
    most_revived: Whole
    reach: Whole
    dearest: Real  # the most that one insertion may cost
    save_every: Whole  # iterations, at the least, between two saves of the best routes
    centre_count: Whole
    temperature: Real
    cooling: Real
    usual_load_weight: Real
    usual_time_weight: Real
    weight_rise: Real
    weight_fall: Real
    quadratic_weight: Real  # of the rent; 0 without prices on capacity
    price_step: Real
    is_slack: Flag  # only the rent limits loads
    # The accepted routes:
    active_count: Whole
    unserved_count: Whole
    away_count: Whole
    absent_count: Whole  # sites that wait to be inserted
    fewest_absent: Whole
    broken: Whole
    cost: Real
    shortfall: Shortfall
    imbalance: Real
    mean_extent: Real
    age: Whole
    saved_at: Whole
    effort: Whole
    # One iteration:
    used: Whole
    anchor: Whole
    thorough: Flag
    removed_count: Whole
    touched_count: Whole
    gap_count: Whole
    stamp: Whole  # rises with each task that marks what it has seen
    next_reload: Id
    # The cheapest position so far: after this node; a drop after that one; on a new trip from that depot.
    position: Id
    drop_position: Id
    depot: Id
    # The best routes since loading:
    best_size: Whole
    best_broken: Whole
    best_used: Whole
    best_cost: Real
    best_shortfall: Shortfall


@dataclass(frozen=True, kw_only=True)
class State(Bundle):
    search: Search
    nodes: Any  # of Node
    routes: Any  # of RouteTotals, at the number of the route's node
    vehicle_types: Any  # of VehicleType
    loads: Any  # of Load, by node and dimension
    amounts: Any  # of Amount, by site and dimension
    stop_times: Any  # of StopTime, by type of vehicle and site
    max_loads: Any  # by break and dimension
    break_times: Any  # of BreakTimes, by node and number of breaks; node 0's is working space
    labels: Any  # two rows of Label
    capacity: Any  # by vehicle type and dimension
    departures: Any  # by vehicle type and number of breaks done without: the earliest
    windows: Any  # a row for each
    access: Any  # by group of sites and vehicle type
    may_reload: Any  # by vehicle type and depot
    table: Any  # the squares of lengths and times, by place, one after another
    points: Any  # these two are of `Distances`
    matrix: Any
    recent_legs: Any  # a hash table of keys and lengths, for a metric that is dear to work out
    near: Any  # for each site, itself and then the nearest
    priority: Any  # orders of insertion, lowest first
    centres: Any  # the sites that a ruin may start from
    active: Any  # the accepted routes that have a stop
    unserved: Any  # here, as in the next two, a shipment's pickup stands for both its ends
    absent: Any
    removed: Any
    absences: Any  # for how many iterations each site has been left out
    touched: Any  # the routes that differ from the accepted ones
    gaps: Any  # the node before each removed string
    candidates: Any  # routes
    keys: Any
    peaks: Any  # by dimension
    best: Any  # a tour, in which a depot's template is a reload
