"""The search's memory: fixed-size records, each of which reaches a kernel as one pointer.

With n sites, nodes 1 to n are the sites and each node above n is the depot of one route, and also that
route's name. A route is a ring through its depot node. Node 0 stands for "none".
"""

from __future__ import annotations

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.auto.common import ORDERS
from solvers.algorithms.auto.members import MAX_SITES
from solvers.algorithms.auto.proximity import NEIGHBOURS
from solvers.search.records import Flag, Real, Whole

BARRIER = 1e300
POOL_ROUTES, POOL_BUCKETS, POOL_STOPS = 40_000, 1 << 17, 600_000
_SITES = MAX_SITES + 8
_NODES = 2 * _SITES

Node = Annotated[Any, np.uint16]  # unsigned, so that indexing with it needs no test for a negative
SiteReals = Annotated[np.ndarray, (np.float64, _SITES)]
NodeReals = Annotated[np.ndarray, (np.float64, _NODES)]
Nodes = Annotated[np.ndarray, (np.uint16, _NODES)]
ParentNodes = Annotated[np.ndarray, (np.uint16, (2, _NODES))]  # of the host, then of the donor
Stops = NDArray[np.uint16]


class Sites:
    """The problem, or a subproblem. A site is a customer, or a segment of a route that stays together."""

    depot: Node  # the number of sites plus one
    movable: Node  # the sites above this are segments, which a ruin leaves in place
    capacity: Real
    max_duration: Real
    least_warp: Real  # added to any time warp, so that a near miss does not pass for a good plan
    pace: Real  # time per unit of distance
    timed: Flag  # there are windows or a duration limit
    windows: Flag
    shifts: Flag  # there are windows, and waiting counts toward a duration limit
    reversible: Flag  # a segment may well be as good backwards
    metric: Flag  # adding a stop never shortens a route by much
    stride: Annotated[Any, np.uint32]  # of a row of `legs`
    transposed: Annotated[Any, np.uint32]  # where the transpose starts in `legs`; 0 if it is the same
    neighbours: Whole  # in each row of `near`
    demand: SiteReals
    work: SiteReals  # what a site adds to a route's duration
    service: SiteReals  # what it adds to the clock: a segment may hold waiting that is not work
    ready: SiteReals
    due: SiteReals
    priority: Annotated[np.ndarray, (np.float32, (ORDERS, _SITES))]  # orders of insertion, lowest first
    near: Annotated[np.ndarray, (np.uint16, (_SITES, NEIGHBOURS))]  # the site itself, then the nearest
    legs: Annotated[np.ndarray, (np.float64, 2 * _SITES * _SITES)]


class RouteSet:
    """A set of routes, which may break rules and leave sites out."""

    used: Whole  # routes with a stop
    # Of each node:
    after: Nodes
    before: Nodes
    route: Nodes  # 0 while the site is left out
    leg: NodeReals  # to the next node
    # Of each route:
    stops: Nodes
    barrier: NodeReals  # a huge cost on an empty route, and on "none"
    length: NodeReals
    load: NodeReals
    work: NodeReals
    late: NodeReals  # time warp plus overtime
    # Of each node, with windows, two duration segments. Only with shifts are the last two of each kept up.
    # From the start of the route to leaving the node:
    leave: NodeReals  # its earliest end
    warp_before: NodeReals
    work_before: NodeReals
    closes: NodeReals  # its latest start
    # From reaching the node to the end of the route:
    latest: NodeReals  # its latest start
    warp_after: NodeReals
    work_after: NodeReals
    finish: NodeReals  # its earliest end


class Search:
    """The settings and the running state of ruin and recreate."""

    rng: Annotated[np.ndarray, (np.uint64, 1)]
    # Settings:
    fleet: Whole  # the most routes allowed
    fewest_first: Flag
    mean_removed: Real
    longest_string: Real
    fewest_strings: Real
    rewire_rate: Real
    branch_rate: Real
    wide_rate: Real
    route_bonus: Real
    blink_rate: Real
    thorough_rate: Real  # how often an iteration tries every position, not just those beside neighbours
    centres: Nodes  # the sites that a ruin may start from
    centre_count: Whole
    reach: Whole  # how many neighbours are tried
    temperature: Real
    cooling: Real  # the temperature's factor for each iteration
    # The weight of breaking a rule, which each route adapts for itself:
    load_weight: NodeReals
    time_weight: NodeReals
    usual_load_weight: Real
    usual_time_weight: Real
    weight_rise: Real
    weight_fall: Real
    # The price of capacity. A route pays this weight times the square of its load above `free_load`:
    quadratic_weight: Real  # 0 while there are no prices
    free_load: NodeReals
    price_step: Real  # by how much of its overload a route's free load falls at each adaptation
    is_slack: Flag  # the prices alone keep loads near the capacity
    # The plan as a whole:
    slots: Whole  # routes, empty ones included
    cost: Real
    broken: Whole  # routes that break a rule
    is_pooled: Nodes  # whether the pool has seen the route as it is
    age: Whole  # iterations since the plan was loaded
    effort: Whole  # positions looked at; it ends a slice
    # One iteration:
    anchor: Whole  # in `centres`; ruins stay near it for a while
    thorough: Flag
    is_wide: Flag
    removed: Nodes
    removed_count: Whole
    touched: Nodes  # the routes that differ from the kept plan
    touched_count: Whole
    is_touched: Nodes
    relinked: Annotated[np.ndarray, (np.uint16, 8 * _NODES)]  # the nodes whose successor changed
    relinked_count: Annotated[Any, np.uint64]
    gaps: Nodes  # the node before each removed string
    gap_count: Whole
    keys: NodeReals
    # The best plan since loading, as a tour:
    best: Nodes
    best_size: Whole
    best_broken: Whole
    best_used: Whole
    best_cost: Real
    # While a route is being eliminated:
    absent: Nodes
    absent_count: Whole
    fewest_absent: Whole
    absences: NodeReals  # for how many iterations each site has been left out


class Pool:
    """Routes that keep the rules, in a hash table on their sets of sites."""

    longest_plan: Real  # routes are taken from plans shorter than this
    count: Whole
    site_keys: Annotated[np.ndarray, (np.uint64, _SITES)]  # random; a route's key is their exclusive or
    buckets: Annotated[np.ndarray, (np.int32, POOL_BUCKETS)]  # an entry plus one, or 0
    keys: Annotated[np.ndarray, (np.uint64, POOL_ROUTES)]
    lengths: Annotated[np.ndarray, (np.float64, POOL_ROUTES)]
    plan_lengths: Annotated[np.ndarray, (np.float64, POOL_ROUTES)]  # of the best plan that had the route
    starts: Annotated[np.ndarray, (np.uint32, POOL_ROUTES + 1)]  # in `stops`
    stops: Annotated[np.ndarray, (np.uint16, POOL_STOPS)]


class Child:
    """What a crossover makes of a host and a donor."""

    tour: Nodes  # it may lack sites
    tour_size: Whole
    changed: Nodes  # the sites to search around
    changed_count: Whole
    # Working space:
    route: ParentNodes
    stops: ParentNodes
    is_chosen: ParentNodes
    overlap: Nodes  # for each of the host's routes, its sites on the donor's chosen ones
    keys: NodeReals
