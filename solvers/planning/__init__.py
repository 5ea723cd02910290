"""A plan through its day: reading it, editing it, changing its orders and starting a search from it.

A plan is a `Baseline` on a problem. From one problem to the next, stops are known by id and vehicles by name.
"""

from solvers.planning.day import plan_day, staying
from solvers.planning.edits import Edit, Editor, Instruction, Move
from solvers.planning.effects import Impact, impact, order_changes
from solvers.planning.figures import Figures, figures_of, is_late
from solvers.planning.identities import (
    find_vehicle,
    nodes_by_id,
    plannable,
    unused_ids,
    vehicle_named,
    with_ids_of,
)
from solvers.planning.learning.gaps import Doubt, gaps_in
from solvers.planning.learning.periods import PeriodFinding
from solvers.planning.learning.proposal import DAYS_NEEDED, GAPS_NEEDED, Proposal
from solvers.planning.learning.sample import GAP
from solvers.planning.learning.stays import FEWEST_VISITS, StayFinding
from solvers.planning.live.events import MARKS, Event, EventKind, is_overtaken, marks_in
from solvers.planning.live.journey import Journey, Status
from solvers.planning.live.record import Record
from solvers.planning.live.replanning import Replanning, accepted, carried
from solvers.planning.live.revising import edited, replanned
from solvers.planning.live.state import DayState, Where, Whereabouts
from solvers.planning.live.steps import Step, StepKind
from solvers.planning.live.timing import from_time
from solvers.planning.live.tracker import Tracker
from solvers.planning.live.unserved import explain_rest
from solvers.planning.margin import with_margin
from solvers.planning.orders import Order, OrderBook, Text, order_of, orders_of
from solvers.planning.parts import (
    Recut,
    cut_as,
    cut_by_search,
    done_stops,
    kept_whole,
    named_as,
    parts_by_order,
    recut,
    settled,
    stop_ids,
    whole_orders,
    with_begun_orders_whole,
    without_needless_parts,
)
from solvers.planning.plan_files import read_plan
from solvers.planning.rebasing import Rebased, rebase, resequenced
from solvers.planning.restoring import restored
from solvers.planning.rounds import Round, carry, place, round_of, visited_up_to
from solvers.planning.starting import familiar, keeps_holds, steady, undisturbed, with_counted_fleet
from solvers.planning.visits import Visits, runs, with_room_for_visits, with_visit_times
from solvers.planning.week import Week, weekdays_text

__all__ = [
    "DAYS_NEEDED",
    "FEWEST_VISITS",
    "GAP",
    "GAPS_NEEDED",
    "MARKS",
    "DayState",
    "Doubt",
    "Edit",
    "Editor",
    "Event",
    "EventKind",
    "Figures",
    "Impact",
    "Instruction",
    "Journey",
    "Move",
    "Order",
    "OrderBook",
    "PeriodFinding",
    "Proposal",
    "Rebased",
    "Record",
    "Recut",
    "Replanning",
    "Round",
    "Status",
    "StayFinding",
    "Step",
    "StepKind",
    "Text",
    "Tracker",
    "Visits",
    "Week",
    "Where",
    "Whereabouts",
    "accepted",
    "carried",
    "carry",
    "cut_as",
    "cut_by_search",
    "done_stops",
    "edited",
    "explain_rest",
    "familiar",
    "figures_of",
    "find_vehicle",
    "from_time",
    "gaps_in",
    "impact",
    "is_late",
    "is_overtaken",
    "keeps_holds",
    "kept_whole",
    "marks_in",
    "named_as",
    "nodes_by_id",
    "order_changes",
    "order_of",
    "orders_of",
    "parts_by_order",
    "place",
    "plan_day",
    "plannable",
    "read_plan",
    "rebase",
    "recut",
    "replanned",
    "resequenced",
    "restored",
    "round_of",
    "runs",
    "settled",
    "staying",
    "steady",
    "stop_ids",
    "undisturbed",
    "unused_ids",
    "vehicle_named",
    "visited_up_to",
    "weekdays_text",
    "whole_orders",
    "with_begun_orders_whole",
    "with_counted_fleet",
    "with_ids_of",
    "with_margin",
    "with_room_for_visits",
    "with_visit_times",
    "without_needless_parts",
]
