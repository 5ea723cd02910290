"""Problems, vehicles, rules and solutions. It imports nothing else of ours."""

from solvers.model.data import Floats
from solvers.model.drawing import drawing_positions, sketch
from solvers.model.features import Outline
from solvers.model.road_profiles import (
    AVOIDABLE,
    HEAVIEST_CAR,
    Mode,
    RoadProfile,
    in_straight_lines,
    size_text,
    usual_speed,
)
from solvers.model.rules import HOURLY_SPEED, RULES, Rule, has_hourly_speed, in_terms_of_cost
from solvers.model.solution import (
    Activity,
    Costs,
    Route,
    Routes,
    Shortfall,
    Visit,
    amounts_of,
    renumbered,
    with_amounts,
)
from solvers.model.traffic import Period, Traffic
from solvers.model.validation import MAX_MAGNITUDE, MAX_MATRIX_NODES, MAX_NODES
from solvers.model.vehicles import SIZES, Window
from solvers.model.wording import (
    MINUTES_A_DAY,
    amount,
    avoiding,
    bracketed,
    clock,
    counted,
    listing,
    load_text,
    load_units,
    loads_text,
    moment,
    quantity,
    rule_phrase,
    span,
)

__all__ = [
    "AVOIDABLE",
    "HEAVIEST_CAR",
    "HOURLY_SPEED",
    "MAX_MAGNITUDE",
    "MAX_MATRIX_NODES",
    "MAX_NODES",
    "MINUTES_A_DAY",
    "RULES",
    "SIZES",
    "Activity",
    "Costs",
    "Floats",
    "Mode",
    "Outline",
    "Period",
    "RoadProfile",
    "Route",
    "Routes",
    "Rule",
    "Shortfall",
    "Traffic",
    "Visit",
    "Window",
    "amount",
    "amounts_of",
    "avoiding",
    "bracketed",
    "clock",
    "counted",
    "drawing_positions",
    "has_hourly_speed",
    "in_straight_lines",
    "in_terms_of_cost",
    "listing",
    "load_text",
    "load_units",
    "loads_text",
    "moment",
    "quantity",
    "renumbered",
    "rule_phrase",
    "size_text",
    "sketch",
    "span",
    "usual_speed",
    "with_amounts",
]
