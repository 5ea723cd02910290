"""Re-cost a solution and name every rule it breaks."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from solvers.benchmarking.loading import read_file
from solvers.cli.output import Exit, print_json, verdict_fields, verdict_text
from solvers.cli.problems import add_problem_arguments, load
from solvers.cli.roads import with_ferries
from solvers.evaluation.verification import verify
from solvers.io import read_routes


def add_arguments(parser: ArgumentParser) -> None:
    add_problem_arguments(parser)
    parser.add_argument(
        "solution", type=Path, metavar="SOLUTION", help="a .sol or .tour file, or a VROOM answer"
    )


def run(args: Namespace) -> Exit:
    loaded = load(args)
    routes = read_routes(read_file(args.solution), args.solution.name, loaded.problem)
    solution = verify(loaded.problem, routes)
    loaded = with_ferries(loaded, args, solution)
    if args.json:
        print_json(verdict_fields(loaded, solution))
    else:
        print(verdict_text(loaded, solution))
    return Exit.DONE if solution.feasible else Exit.INFEASIBLE
