"""The planner's own routes, costed and checked beside ours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from solvers import InputError, Problem, Solution
from solvers.model import counted, listing
from solvers.planning import Figures, Round, place, read_plan
from vrpweb.plans import sources
from vrpweb.plans.models import Plan
from vrpweb.plans.proposals import Saving
from vrpweb.plans.units import Reading, Units
from vrpweb.plans.workbench import Workbench, workbench


class Side:
    def __init__(self, problem: Problem, routes: Sequence[Sequence[int]]) -> None:
        self.bench = Workbench(problem)
        self.solution = self.bench.verify(routes)
        self.figures = self.bench.figures(self.solution)

    def by_vehicle(self) -> dict[str, Figures]:
        bench, rows = self.bench, {}
        for route in self.solution.routes:
            faults = tuple(bench.evaluate(route.vehicle, route.stops).faults)
            alone = Solution((route,), route.distance, faults, complete=True, costs=route.costs)
            rows[bench.problem.fleet.name(route.vehicle)] = bench.figures(alone)
        return rows


class Comparison(NamedTuple):
    source: str
    own: Side
    ours: Side
    warnings: list[str]

    @property
    def saving(self) -> Saving:
        return Saving.of(self.ours.figures, self.own.figures)

    @property
    def units(self) -> Units:
        return Units(self.ours.bench.problem)

    @property
    def readings(self) -> dict[str, Reading]:
        return self.units.readings(self.ours.figures, self.own.figures)

    @property
    def tables(self) -> list[tuple[str, list[tuple[str, int, dict[str, Reading]]]]]:
        """For each side, each vehicle's name, stops and figures."""
        return [
            (title, [(name, one.stops, self.units.readings(one)) for name, one in side.by_vehicle().items()])
            for title, side in (("Your routes", self.own), ("Our plan", self.ours))
        ]

    @property
    def is_like_for_like(self) -> bool:
        return self.own.solution.unserved == self.ours.solution.unserved


def compare(
    problem: Problem,
    routes: Sequence[Sequence[int]],
    rounds: Sequence[Round],
    source: str,
    warnings: Sequence[str],
) -> Comparison:
    """The planner's rounds beside our routes, both evaluated on one problem, which is `plannable`."""
    placed = place(problem, rounds, hire=True)
    own, ours = Side(placed.problem, placed.routes), Side(problem, routes)
    notes = [*warnings, *placed.warnings]
    for who, side, other in (("Your routes lack", own, ours), ("Our plan lacks", ours, own)):
        if missing := sorted(set(side.solution.unserved).difference(other.solution.unserved)):
            labels = listing([problem.label(stop) for stop in missing])
            notes.append(f"{who} {counted(len(missing), 'stop')} that the other side serves: {labels}.")
    return Comparison(source, own, ours, notes)


def with_vehicle_column(problem: Problem, routes: Sequence[Sequence[int]]) -> Comparison | None:
    rounds = sources.current_rounds(problem)
    return compare(problem, routes, rounds, "the list's vehicle column", ()) if rounds else None


def comparison_of(plan: Plan) -> Comparison | None:
    """The latest version beside the routes that were last given, else beside the list's vehicle column."""
    head = plan.head()
    problem, routes = workbench(head.orders).problem, head.baseline.routes
    if plan.own_rounds is None:
        return with_vehicle_column(problem, routes)
    return compare(
        problem, routes, [Round(*one) for one in plan.own_rounds], plan.own_source, plan.own_warnings
    )


def keep_own_file(plan: Plan, data: bytes, filename: str) -> None:
    rounds, warnings = read_plan(data, filename, workbench(plan.head().orders).problem)
    keep_own_rounds(plan, rounds, "".join(filter(str.isprintable, filename))[-255:], warnings)


def keep_own_rounds(plan: Plan, rounds: Sequence[Round], source: str, warnings: Sequence[str] = ()) -> None:
    if not any(place(workbench(plan.head().orders).problem, rounds, hire=True).routes):
        raise InputError(
            f"None of this plan's stops is in {source}. Name each by the id that the list gives it."
        )
    plan.own_rounds, plan.own_source, plan.own_warnings = list(rounds), source, list(warnings)
    plan.save(update_fields=["own_rounds", "own_source", "own_warnings"])
