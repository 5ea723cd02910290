"""Names a variant after the rules in which it differs."""

from __future__ import annotations

import math

from solvers import Backhauls, Balance, Objective, Rounding, Rules
from solvers.model import amount, counted

ROUNDING_LABELS = {
    Rounding.EXACT: "unrounded",
    Rounding.ROUND: "rounded",
    Rounding.CEIL: "rounded up",
    Rounding.FLOOR: "rounded down",
    Rounding.DIMACS: "DIMACS rounding",
}
_OBJECTIVES = {
    Objective.DISTANCE: "shortest distance",
    Objective.VEHICLES: "fewest vehicles",
    Objective.PRIORITY: "priority first",
}
_BACKHAULS = {
    Backhauls.MIXED: "collections anywhere",
    Backhauls.LAST: "collections last",
    Backhauls.STRICT: "collections last, never alone",
}


def _phrases(rules: Rules) -> list[str]:
    return [
        "open routes" if rules.open_routes else "closed routes",
        "any fleet" if rules.max_vehicles is None else counted(rules.max_vehicles, "vehicle"),
        "any load" if math.isinf(rules.capacity) else f"capacity {amount(rules.capacity)}",
        "any duration" if math.isinf(rules.max_duration) else f"duration {amount(rules.max_duration)}",
        ROUNDING_LABELS[rules.rounding],
        _OBJECTIVES[rules.objective],
        _BACKHAULS[rules.backhauls],
        "unbalanced" if rules.balance is Balance.NONE else f"balanced by {rules.balance}",
        "what fits" if rules.allow_unserved else "every stop",
        "waiting counted" if rules.waiting_counts else "waiting not counted",
    ]


def variant_name(name: str, old: Rules, new: Rules, has_costs: bool = False) -> str:
    changes = [
        phrase for before, phrase in zip(_phrases(old), _phrases(new), strict=True) if phrase != before
    ]
    if has_costs:
        changes = [phrase.replace("shortest distance", "least cost") for phrase in changes]
    if new.balance is old.balance and new.balance_weight != old.balance_weight:
        changes.append("another balance weight")
    if new.speed != old.speed:
        changes.append("faster" if new.speed > old.speed else "slower")
    return f"{name} ({', '.join(changes)})" if changes else name
