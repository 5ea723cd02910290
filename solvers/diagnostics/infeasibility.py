"""Proofs that a problem has no solution. Finding none proves nothing: the search may still fail."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from solvers.diagnostics import exhaustive
from solvers.diagnostics.fleet_bound import fleet_bound
from solvers.diagnostics.orders import orders_of
from solvers.diagnostics.reasons import InfeasibilityChecker
from solvers.diagnostics.sharing import cannot_be_shared
from solvers.model.problem import Problem
from solvers.model.wording import counted

MOST_NAMED = 10


def impossibilities(problem: Problem) -> list[str]:
    """The reasons why the problem has no solution. A stop that may be left out is never one."""
    if problem.rules.allow_unserved:
        return []
    checker = InfeasibilityChecker(problem)
    orders = [order for order in orders_of(problem) if not problem.is_optional(order[0])]
    reasons = [
        f"{'Customer' if len(order) == 1 else 'The shipment from'} {' to '.join(map(problem.label, order))}: "
        f"{found.reason}. {found.cure}"
        for order in orders
        if (found := checker.reason(order))
    ]
    reasons += _crowded_edges(problem)
    if len(reasons) > MOST_NAMED:
        reasons[MOST_NAMED:] = [f"And {len(reasons) - MOST_NAMED:,} more like these."]
    limits = [limit for limit in (problem.rules.max_vehicles, problem.fleet.size) if limit is not None]
    if limits:
        whole = [order for order in orders if order[0] not in problem.splittable]
        fleet, (needed, why) = min(limits), fleet_bound(problem)
        if needed > fleet:
            reasons.append(
                f"The fleet has {counted(fleet, 'vehicle')}, but at least {needed} are needed: {why}."
            )
        elif not reasons and (rules := cannot_be_shared(checker, whole, fleet)):
            reasons.append(
                f"The fleet has {counted(fleet, 'vehicle')}, and every way to share out the orders "
                f"breaks {rules}. Add a vehicle, or leave some orders out."
            )
    return reasons or _by_trying_all(problem)


def fleet_lower_bound(problem: Problem) -> int:
    """Fewer vehicles than this cannot serve every required stop."""
    return fleet_bound(problem)[0]


def _by_trying_all(problem: Problem) -> list[str]:
    from solvers.diagnostics import relaxation as diagnosis  # it builds routes with this package's help

    if not exhaustive.is_in_reach(problem) or diagnosis.is_solvable(problem) is not False:
        return []
    cures = diagnosis.cures(problem) or ["Loosen the rules, or leave some orders out."]
    return [" ".join(["Every way to route the orders was tried, and each breaks a rule.", *cures])]


def _crowded_edges(problem: Problem) -> Iterator[str]:
    edges = {frozenset(edge) for edge in problem.fixed_edges}
    for node, count in sorted(Counter(node for edge in edges for node in edge).items()):
        if count > 2 and node in problem.stops:
            yield f"Customer {problem.label(node)}: {count} fixed edges meet there. Keep at most 2."
