"""Every number that steers `auto`. Sizes of arrays and slices stand beside the code that they limit.

Temperatures are in typical legs, "progress" runs from 0 to 1 over the budget, and "sweeps" are iterations
for each customer. Kernels read `TUNING` when they compile; the orchestration reads `Engine.tuning`.
"""

from __future__ import annotations

from typing import NamedTuple


class Tuning(NamedTuple):
    # Ruin
    mean_removed: float = 10  # stops
    longest_string: float = 10
    fewest_strings: float = 1
    long_route: int = 25  # stops; such a route may pass the same place twice, and lose a string each time
    second_string_rate: float = 0.1
    rewire_rate: float = 0.4  # of ruins that join the ends of two gaps another way
    branch_rate: float = 0.0  # of the other ruins, that give the rest of a route to another vehicle
    route_bonus: float = 0.0  # temperatures for each route: one is far easier to lose than to gain
    bulky_share: float = 0.4  # of a vehicle; such an order's partner may be far away
    wide_rate: float = 0.5  # of ruins that reach further, times the bulky orders' share of the load
    wide_strings: int = 3  # more than in the others
    wide_skip_rate: float = 0.85  # of the neighbours, that such a ruin passes over
    wide_thorough_rate: float = 0.6
    new_anchor_rate: float = 0.015  # ruins come in bursts around one site
    around_anchor: int = 6  # sites

    # Recreate
    shuffled_share: float = 0.36  # of iterations that insert in random order
    reach: int = 10  # neighbours beside which a stop is tried
    thorough_customers: float = 20  # over the problem's: the share of iterations that try every position
    least_thorough_rate: float = 0.05
    most_thorough_rate: float = 0.3
    blink_rate: float = 0.01  # of positions that are overlooked
    waiting_weight: float = 0.2  # in the nearness of two windows, as in Vidal et al. (2013)
    exhaustive_up_to: int = 30  # sites; with so few, insertion allows for detours that save distance

    # Tiny problems, whose search ends by itself
    tiny: int = 10  # customers
    tiny_blink_rate: float = 0.2
    tiny_iterations: int = 1_000  # times the square of the customers

    # Annealing
    hot: float = 1.5
    cold: float = 0.04
    stages: int = 16  # of a run that has the whole budget
    polish_share: float = 0.04  # of a run, spent on its best routes with the rules all but absolute
    pilot_sweeps: int = 60  # of the first, short run
    pilot_share: float = 0.05  # of the budget, at most
    heat_for_effort: float = 0.015  # times the root of the sweeps: a large problem's short run starts cool
    resumed_heat: float = 0.25  # at most, when going on from given routes
    stiffness_power: float = 0.8  # temperatures grow with this power of the time warp's weight

    # Penalty weights
    load_weight: float = 10  # mean legs, for an overload of one mean demand
    time_weight: float = 3  # times the cost of driving for that long
    least_warp: float = 0.1  # typical legs added to any time warp, so that a near miss is not a good plan
    adapt_every: int = 64  # iterations
    weight_rise: float = 0.1  # in the logarithm, at most, for each sweep
    most_tolerated: float = 0.3  # of the time, that a route may spend breaking a rule
    lowest_weight: float = 0.01  # on a route, times the usual one
    highest_weight: float = 1e6
    lowest_start_weight: float = 0.02  # at the start of a run, times the usual one
    highest_start_weight: float = 5.0
    start_weight_step: float = 1.04  # after each child
    learnt_quantile: float = 0.8  # of the routes' weights, which later runs start nearer to
    absolute_weight: float = 1e4  # times the weights, to make the rules all but absolute
    repairs: int = 3  # rounds, each at three times the weights

    # Prices on capacity, for problems without windows
    priced_from: float = 9  # stops that fit a vehicle
    slack_share: float = 0.0  # of a run, in which only the prices limit loads
    tight_by: float = 0.8  # of a run; until then it need never keep the rules
    full_fleet_tight_by: float = 0.6  # where it may open no route
    slack_from_sweeps: float = 100  # of a run
    slack_from_heat: float = 0.5
    quadratic_weight: float = 1.0  # typical legs, for the square of one mean demand
    least_quadratic_weight: float = (
        0.4  # at the least, times what a mean demand's place in a vehicle is worth
    )
    first_price: float = 0.6  # times a route's length, for a whole vehicle
    price_step: float = 0.1  # for each sweep
    tightening_weight: float = 0.2  # typical legs for an overload of one mean demand, when the slack ends

    # Fleet minimisation
    easy_drop_sweeps: int = 30  # of patience for a route, before the pilot run
    fewest_vehicles_by: float = 0.4  # progress
    fleet_limit_by: float = 0.5
    forced_limit_by: float = 0.8
    drop_wait: float = 0.22  # of the budget, for the last site left out, when the fleet limit is met
    drop_ruin_share: float = 1.0  # of the usual ruin, in the fleet kernels
    most_reductions: int = 0  # times that a tight fleet is reached anew from a larger one
    reduction_sweeps: float = 200  # at the least, for each of those
    spare_routes: int = 2  # in the larger fleet
    tight_fleet: float = 0.97  # the fleet is tight if they bring the cost below this share

    # The population
    population_from: float = 4_000  # sweeps
    population_with_windows_from: float = 2_500
    population_routes: float = 40  # beyond so many, a population needs more sweeps
    population_customers_with_windows: float = 200  # likewise
    bulk_power: float = 1.5  # of the routes or customers over those, by which it does
    merging_share: float = 0.2  # of the budget, for crossing the threads' runs where there is no population
    size_scale: float = 120  # its size is the root of the sweeps over this
    founder_sweeps: float = 220
    founding_shares: tuple[float, float] = (0.25, 0.42)  # of what is left of the budget: the least and most
    founder_stages: int = 5
    fresh_in_three: int = 1  # founders start from nothing; two with windows
    fresh_from_sweeps: float = 500  # for a founder; with fewer it stays near the routes that were given
    fresh_weight: float = 0.15  # times the weights, for a founder that starts from nothing
    fresh_folds: float = 4  # how far, in the logarithm, its weights may then rise
    champion_rate: float = 0.03  # of children whose host is the best tour
    most_exchanged: int = 12  # routes
    exchange_trials: int = 4  # sets of routes to choose among
    child_heat: float = 0.2
    child_sweeps: float = 22  # over the sites on changed routes
    spacing: float = 0.5  # between members at first, as a share of the founders' spread; it shrinks to 0
    equal_cost_closeness: float = 0.1  # times how far apart two members of equal cost would be otherwise
    worth_repairing: float = 1.002  # these three are multiples of the best cost
    worth_pooling: float = 1.01
    broken_handicap: float = 1.002

    # Set partitioning, for classic problems
    partitions: int = 6  # in a run
    iterations_for_a_partition_slice: int = 400_000
    pricing_rounds: int = 8
    pricing_steps: int = 50
    core_columns: int = 12  # for each site: those that the prices are tuned on
    fewest_columns: int = 3  # for each site, in the search
    most_columns: int = 60

    # The savings start, for classic problems
    most_pairs: int = 3_000_000
    pairs_for_a_second: int = 600_000  # of the time limit
    fewest_savings_neighbours: int = 6
    most_savings_neighbours: int = 100
    savings_waiting_weight: float = 0.3

    # Decomposition, for large problems
    large_fleet_limit_by: float = 0.85  # progress
    drop_patience: int = 3_000  # iterations, at first
    failed_passes: int = 3  # before giving up; four times as many while the fleet limit is broken
    subproblem_routes: float = 25  # it has as many free customers as so many routes,
    subproblem_sizes: tuple[int, int] = (500, 800)  # within these limits
    large_slack_share: float = 0.3  # of a run
    large_tight_by: float = 0.45  # of a run; until then a subproblem may be left overloaded
    large_repaired_by: float = 0.8  # and until then too, if its repair is dear
    large_slack_from_sweeps: float = 60
    large_slack_from_effort: float = 5_000  # sweeps times the stops on a route
    large_cold: float = 0.05
    quench_share: float = 0.07  # of a run, at its end
    quench_factor: float = 0.1  # on the temperature, by then
    winding_share: float = 0.15  # of a run: the end of it that a stopped search goes through
    large_pilot_share: float = 0.015  # of the budget: a cool pass
    rehearsal_share: float = 0.1  # of the budget: a short run with prices, before the long one
    dearest_repair: float = 3  # typical legs
    passes: int = 28  # over all the customers, where the budget allows
    fewest_subproblem_iterations: int = 4_000
    most_subproblem_iterations: int = 150_000
    subproblem_share: float = 0.1  # of the budget
    subproblem_repairs: int = 6

    # Merged stops, for the hot part of a large run with prices
    merged_legs: float = 3  # mean legs between stops, that a merged stop spans
    most_merged: float = 10  # stops in one
    fewest_merged_stops: float = 6  # that fill a vehicle
    fewest_coarse: int = 100  # merged stops
    most_coarse: float = 0.7  # merged stops for each customer
    coarse_share: float = 0.32  # of the run
    refined_heat: float = 0.6
    hottest_from_stops: float = 50  # on a route; shorter ones start cooler, by the root

    # Fleets
    long_string_rate: float = 0.25  # of ruins whose strings may be three times as long
    whole_route_rate: float = 0.003  # of ruins that empty a route
    transfer_rate: float = 0.06  # of ruins that give a route to another vehicle type
    downsize_rate: float = 0.5  # of ruins after which routes take the cheapest vehicle that they fit
    reload_rate: float = 0.15  # of strings that lose their reloads, and of gaps that gain one
    most_revived: int = 10  # unserved stops tried in one iteration
    worth_first_rate: float = 0.9  # of iterations that insert the stops of most worth first
    near_unserved_rate: float = 0.3  # of ruins that start from an unserved stop of high worth
    optimism_rate: float = 0.5  # of iterations that insert stops for more than their prize
    other_routes: int = 8  # tried by a thorough insertion, beside those of the stop's neighbours
    other_phase_factor: float = 8  # on the nearness of a delivery and a collection that comes after all
    other_vehicle_factor: float = 4  # on that of two stops that no vehicle may both serve
    wanted_prize: float = 2  # times the dearest route that serves one stop alone
    prize_step: float = 20  # from one level of the goal to the next
    levels_share: float = 0.6  # of the budget, at most, for the stops of most worth by themselves
    far_short: float = 0.1  # of the wanted stops, left out; beyond that, it matters which are chosen
    burden_of_load: float = 1.5  # typical legs for a mean order, when they are chosen
    mutation_rate: float = 0.2  # of children that lose a route or change a vehicle


TUNING = Tuning()
PRICED_TUNING = TUNING._replace(
    # Long routes trade stops only if a ruin reaches several of them.
    mean_removed=14,
    longest_string=7.5,
    fewest_strings=2,
    rewire_rate=0.6,
    reach=12,
    thorough_customers=5,
    least_thorough_rate=0.02,
    hot=1.8,
    cold=0.06,
    slack_share=0.4,
    heat_for_effort=0.06,
    large_cold=0.065,
    population_from=2_000,
    size_scale=160,
    child_heat=0.14,
    child_sweeps=12,
)
COARSE_TUNING = PRICED_TUNING._replace(
    hot=2.5, large_cold=0.3, quench_factor=1, large_slack_share=1, large_tight_by=1, wide_rate=0
)
WINDOWS_TUNING = TUNING._replace(
    mean_removed=14, longest_string=7.5, fewest_strings=2, branch_rate=0.05, route_bonus=7
)
FLEET_TUNING = TUNING._replace(
    # With mixed vehicles and depots, more routes must trade stops at once, and the search must be hotter.
    mean_removed=13,
    longest_string=6,
    rewire_rate=0.55,
    reach=9,
    hot=2.2,
    cold=0.03,
    heat_for_effort=0.2,
    large_cold=0.12,
    load_weight=3,
    time_weight=2,
    most_reductions=10,
)
SHIPMENTS_TUNING = FLEET_TUNING._replace(
    # A string takes its shipments' other ends with it, and a large ruin seldom fits back without a fault.
    drop_ruin_share=0.55,
    drop_wait=0.35,
    fewest_vehicles_by=0.5,
)
PRICED_FLEET_TUNING = PRICED_TUNING._replace(most_reductions=FLEET_TUNING.most_reductions)
