"""Search for routes."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from solvers.benchmarking.loading import Loaded, read_file
from solvers.bounds import NOT_FOR_SPLITS, Bound, lower_bound
from solvers.cli.bound import bound_fields, bound_text
from solvers.cli.interruption import interruption
from solvers.cli.output import Exit, print_json, say, verdict_fields, verdict_text
from solvers.cli.problems import add_problem_arguments, load
from solvers.cli.roads import with_ferries
from solvers.diagnostics.infeasibility import impossibilities
from solvers.diagnostics.relaxation import rules_in_the_way
from solvers.io import vroom_answer, write_sol, write_tour
from solvers.io.solutions import require_one_vehicle_type
from solvers.io.vroom import time_limit_of
from solvers.model.errors import InputError, UnsupportedError
from solvers.model.problem import Problem
from solvers.model.solution import Solution
from solvers.model.wording import counted
from solvers.planning.plan_files import start_from
from solvers.runtime.algorithm import Algorithm
from solvers.runtime.machine import usable_cores
from solvers.runtime.registry import DEFAULT_ALGORITHM, get_algorithm
from solvers.runtime.runner import DEFAULT_SECONDS, Result, check_limits, solve

_PLAN_THE_REST = "With --allow-unserved, what fits is planned and the rest is listed."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--algorithm", default=DEFAULT_ALGORITHM, metavar="NAME", help="default: %(default)s")
    add("--preset", metavar="NAME", help="tuned or published, for a paper's algorithm")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a parameter")
    add("--seconds", type=float, metavar="S", help=f"default: {DEFAULT_SECONDS:g}, or none with --iterations")
    add("--iterations", type=int, metavar="N", help="with the same seed, gives the same routes")
    add("--seed", type=int, default=1, metavar="N")
    add("--threads", type=int, default=1, metavar="N", help="to search on, if the algorithm can (default: 1)")
    add(
        "--out",
        type=Path,
        metavar="FILE.sol|FILE.json",
        help="write the solution; .json is VROOM's answer format, and .tour a tour",
    )
    add(
        "--from-plan",
        type=Path,
        metavar="FILE",
        help="a .sol file or a table of vehicles and ids to start from",
    )
    add("--bound", action="store_true", help="then prove a lower bound on the cost, for as long again")
    add_problem_arguments(parser)


def run(args: Namespace) -> Exit:
    algorithm = get_algorithm(args.algorithm)
    parameters = algorithm.configure(args.preset, parse_settings(args.set))
    check_limits(args.seconds, args.iterations, args.seed, args.threads)
    _check_destination(args)
    loaded = load(args)
    if args.from_plan:
        loaded = _from_plan(loaded, args.from_plan)
    if args.seconds is None and args.iterations is None:
        args.seconds = time_limit_of(loaded.problem)
    if objection := algorithm.supports.objection(loaded.problem):
        raise UnsupportedError(f"{algorithm.name} {objection}.")
    if args.out and args.out.suffix.lower() == ".tour":
        require_one_vehicle_type(loaded.problem)
    if reasons := impossibilities(loaded.problem):
        say("\n  ".join(["Impossible: no routes can meet these rules.", *reasons]))
        say(_PLAN_THE_REST)
        if args.json:
            nothing = {"routes": [], "seconds": 0.0, "iterations": 0, "violations": reasons}
            unproven = bound_fields(None, None) if args.bound else {}
            print_json({"status": "impossible", **verdict_fields(loaded, None), **nothing, **unproven})
        return Exit.INFEASIBLE
    no_bound = NOT_FOR_SPLITS if args.bound and loaded.problem.splittable else ""
    for warning in filter(None, (_threads_warning(algorithm, args.threads), no_bound)):
        say(warning)
        loaded = replace(loaded, warnings=(*loaded.warnings, warning))
    with interruption() as interrupted:
        limits = {name: getattr(args, name) for name in ("seconds", "iterations", "seed", "threads")}
        result = solve(
            loaded.problem, algorithm, parameters=parameters, should_stop=interrupted.is_set, **limits
        )
        bound = None
        if args.bound and result.solution and result.feasible and not loaded.problem.splittable:
            start, seconds = result.solution.as_lists(), args.seconds or DEFAULT_SECONDS
            bound = lower_bound(loaded.problem, start, seconds=seconds, should_stop=interrupted.is_set)
    _report(args, with_ferries(loaded, args, result.solution), result, bound)
    if args.out and result.solution and result.feasible:
        _write(args.out, loaded.problem, result.solution)
    return Exit.DONE if result.feasible and not result.error else Exit.INFEASIBLE


def _threads_warning(algorithm: Algorithm[Any], threads: int) -> str:
    if threads > 1 and not algorithm.uses_threads:
        return f"{algorithm.name} searches on one thread, whatever --threads says."
    if threads > (cores := usable_cores()):
        return f"{threads} threads share {counted(cores, 'core')} here, so each gets less done."
    return ""


def _from_plan(loaded: Loaded, path: Path) -> Loaded:
    problem, warnings = start_from(loaded.problem, read_file(path), path.name)
    for warning in warnings:
        say(warning)
    return replace(loaded, problem=problem, warnings=(*loaded.warnings, *warnings))


def parse_settings(settings: Iterable[str]) -> dict[str, str]:
    values = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"Write a parameter as KEY=VALUE, not {setting!r}.")
        values[key.strip()] = value.strip()
    return values


def _report(args: Namespace, loaded: Loaded, result: Result, bound: Bound | None) -> None:
    solution = result.solution
    if result.error:
        say(result.error)
    elif not result.feasible:
        found = f"No feasible routes found in {result.seconds:.1f} s."
        if rules := rules_in_the_way(loaded.problem):
            say("\n  ".join([f"{found} Some may exist, but a rule is in the way:", *rules]))
        else:
            say(f"{found} Some may exist: allow more time.")
        if not loaded.problem.rules.allow_unserved:
            say(_PLAN_THE_REST)
    if args.json:
        print_json(
            {
                "status": "failed" if result.error else "solved" if result.feasible else "none_found",
                **verdict_fields(loaded, solution),
                "routes": [route.stops for route in solution.routes] if solution else [],
                "seconds": round(result.seconds, 3),
                "iterations": result.iterations,
                "algorithm": args.algorithm,
                "seed": args.seed,
                "threads": result.threads,
                **(bound_fields(bound, solution) if args.bound else {}),
            }
        )
    elif solution:
        if not args.out:
            print(write_sol(solution), end="")
        print(verdict_text(loaded, solution))
        who = f"{args.algorithm}, seed {args.seed}" + f", {result.threads} threads" * (result.threads > 1)
        print(f"{who}: {result.iterations:,} iterations in {result.seconds:.1f} s.")
        if bound:
            print(bound_text(loaded.problem, bound, solution))


def _check_destination(args: Namespace) -> None:
    """Refuse a bad `--out` before the search, so that no time is lost to a typing error."""
    if args.out is None:
        return
    if args.out.is_dir() or not args.out.parent.is_dir():
        raise InputError(f"Cannot write {args.out}: name a file in a folder that exists.")
    if args.out.resolve() == args.file.resolve():
        raise InputError(f"--out would overwrite the instance, {args.file}.")
    if args.out.suffix.lower() in (".csv", ".xlsx", ".xls", ".ods"):
        raise InputError(
            "--out writes no spreadsheet. Name a .sol file, or a .json file for the times too. "
            "The dashboard has route sheets as Excel and CSV."
        )


def _write(path: Path, problem: Problem, solution: Solution) -> None:
    if (suffix := path.suffix.lower()) == ".json":
        text = json.dumps(vroom_answer(problem, solution), allow_nan=False) + "\n"
    else:
        text = write_tour(problem, solution) if suffix == ".tour" else write_sol(solution)
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
