"""Names a variant after the rules in which it differs."""

from __future__ import annotations

from solvers import Rules
from solvers.model import RULES, in_terms_of_cost, rule_phrase


def variant_name(name: str, old: Rules, new: Rules, has_costs: bool = False) -> str:
    changes = {
        key: rule_phrase(rule, getattr(new, key))
        for key, rule in RULES.items()
        if key != "speed" and getattr(new, key) != getattr(old, key)
    }
    if has_costs and "objective" in changes:
        changes["objective"] = in_terms_of_cost(changes["objective"])
    if new.speed != old.speed:
        changes["speed"] = f"speed × {new.speed / old.speed:.3g}"
    return f"{name} ({', '.join(changes.values())})" if changes else name
