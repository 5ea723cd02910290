"""Prove a lower bound on the cost."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from solvers.benchmarking.bounding import search_and_bound
from solvers.bounds import DEFAULT_SECONDS, Bound, shown_bound, shown_gap
from solvers.cli.interruption import interruption
from solvers.cli.output import Exit, best_known_fields, print_json, say, verdict_text
from solvers.cli.problems import add_problem_arguments, load
from solvers.diagnostics.infeasibility import impossibilities
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.runtime.runner import check_limits


def add_arguments(parser: ArgumentParser) -> None:
    about = "with a tenth of it to find routes to start from (default: %(default)g)"
    parser.add_argument("--seconds", type=float, default=DEFAULT_SECONDS, metavar="S", help=about)
    add_problem_arguments(parser)


def run(args: Namespace) -> Exit:
    check_limits(args.seconds, None, 0)
    loaded = load(args)
    solution, bound = None, None
    if reasons := impossibilities(loaded.problem):
        say("\n  ".join(["Impossible: no routes can meet these rules.", *reasons]))
    else:
        with interruption() as interrupted:
            solution, bound = search_and_bound(loaded.problem, args.seconds, interrupted.is_set)
        if solution is None:
            say("No feasible routes were found to start from. The bound holds for any that exist.")
    if args.json:
        print_json(
            {
                **bound_fields(bound, solution),
                "vehicles": bound and bound.vehicles,
                "cost": solution and solution.cost,
                "seconds": round(bound.seconds, 3) if bound else 0.0,
                "impossible": reasons,
                "best_known": best_known_fields(loaded),
                "warnings": loaded.warnings,
            }
        )
    elif bound:
        if solution:
            print(verdict_text(loaded, solution))
        print(bound_text(loaded.problem, bound, solution))
    return Exit.DONE if bound else Exit.INFEASIBLE


def bound_fields(bound: Bound | None, solution: Solution | None) -> dict[str, Any]:
    return {
        "lower_bound": bound and bound.value,
        "certified_gap": bound.gap(solution) if bound and solution else None,
        "proven_optimal": bool(bound and solution and bound.proves_optimal(solution)),
        "bound": bound and bound.to_json(),
    }


def bound_text(problem: Problem, bound: Bound, solution: Solution | None) -> str:
    plans = f"No plan {bound.scope}".strip()
    value = f"{shown_bound(bound.value, 2):,.2f}"
    figure = (
        f"costs less than {value}"
        if problem.has_costs
        else f"is shorter than {value} {problem.distance_unit}"
    )
    lines = [f"{plans} {figure.strip()}."]
    if solution and bound.proves_optimal(solution):
        lines.append("These routes are proven optimal.")
    elif solution and (gap := bound.gap(solution)) is not None:
        best = "the best such plan" if bound.scope else "the best possible"
        above = f"at most {shown_gap(gap, 2):,.2f}% above" if gap else "as good as"
        lines.append(f"These routes are {above} {best}.")
    if bound.relaxed and not (solution and bound.gap(solution) == 0):
        lines.append(f"Relaxed, which can only lower the bound: {'; '.join(bound.relaxed)}.")
    advice = "More time cannot raise it." if bound.is_final else "More time may raise it."
    return "\n".join([*lines, f"Bound by {bound.method}, in {bound.seconds:.1f} s. {advice}"])
