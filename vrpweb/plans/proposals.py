"""What a re-plan's searches have found, beside the version that they started from."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from solvers import Baseline, Solution
from solvers.model import listing
from solvers.planning import (
    DayState,
    Event,
    Figures,
    Impact,
    Record,
    Replanning,
    Step,
    StepKind,
    impact,
    order_changes,
)
from vrpweb.plans.changes import AddOrder, ChangeOrder, OfOrder, OfVehicle, Revision, changes_of
from vrpweb.plans.models import Replan, Version, baseline_json
from vrpweb.plans.workbench import workbench
from vrpweb.routesheets.sheets import RouteSheets

_FIELD_WORDS = {
    "windows": "time window",
    "service": "service time",
    "position": "place",
    "setup": "set-up",
    "service_per_type": "service time by vehicle type",
    "setup_per_type": "set-up by vehicle type",
}


class Saving(NamedTuple):
    """What one plan saves over another. Below zero it is a loss."""

    cost: float
    percent: float
    distance: float
    duration: float
    vehicles: int
    unserved: int
    priority: float = 0
    """The further priority that is served, where that is the goal. It counts before the number of stops."""

    @classmethod
    def of(cls, better: Figures, other: Figures) -> Saving:
        shared = set(cls._fields).intersection(Figures._fields)
        saved = {name: getattr(other, name) - getattr(better, name) for name in shared}
        return cls(percent=100 * saved["cost"] / other.cost if other.cost else 0.0, **saved)


class Proposal:
    def __init__(self, replan: Replan, choice: str, revision: Revision | None = None) -> None:
        assert replan.base is not None and replan.orders is not None
        self.replan, self.choice, self.base, self.run = replan, choice, replan.base, replan.runs[choice]
        self.orders, self.revision = replan.orders, revision or Revision(replan, replan.base)
        self.bench = workbench(replan.orders)
        self.problem = self.bench.problem

    @cached_property
    def events(self) -> list[Event]:
        return self.revision.events(self.problem)

    @cached_property
    def state(self) -> DayState | None:
        """The whole day as proposed, once the search has ended. It may break rules, but no pin or lock."""
        if kept := self.replan.found.get(self.choice):
            before, record = self.revision.state, Record.model_validate(kept["record"])
            events = [*before.events, *self.events]
            return DayState(self.bench, Baseline(**kept["plan"]), events, record, before.clock, before.made)
        if self.run.active or ((routes := self.run.routes()) is None and self.replan.result_id):
            return None
        replanning = self.revision.replanning(self.orders)
        if state := replanning.proposal(self._renumbered(routes, replanning), is_free=self.choice == "free"):
            self._keep(state)
        return state

    def _renumbered(self, routes: list[list[int]] | None, replanning: Replanning) -> list[list[int]] | None:
        """The run's routes by the ids of their stops, since the plan's date may have been changed since."""
        searched, node_of = workbench(self.run.instance), replanning.node_of
        if routes is None or searched.verify(routes).is_garbled:
            return None
        ids = searched.problem.ids
        return [[node_of[ids[node]] for node in route if ids[node] in node_of] for route in routes]

    def _keep(self, state: DayState) -> None:
        record = state.record.model_dump(mode="json", exclude_defaults=True)
        self.replan.found[self.choice] = {"plan": baseline_json(state.plan), "record": record}
        unaltered = Replan.objects.filter(pk=self.replan.pk, steady_run=self.replan.steady_run_id or 0)
        unaltered.update(found=self.replan.found)

    @property
    def solution(self) -> Solution | None:
        return self.state.solution if self.state else None

    @property
    def figures(self) -> Figures:
        assert self.state is not None
        return self.state.figures

    @property
    def is_only_late(self) -> bool:
        """Whether time is all that it falls short in."""
        journeys = self.state.journeys.values() if self.state and self.state.is_under_way else ()
        return bool(journeys) and not any(journey.outlook.impossible for journey in journeys)

    @property
    def lateness(self) -> tuple[float, float]:
        """The sum over the stops ahead: as proposed, and as the plan stands."""
        assert self.state is not None
        proposed, standing = (
            math.fsum(journey.outlook.lateness for journey in state.journeys.values())
            for state in (self.state, self.revision.state)
        )
        return proposed, standing

    @property
    def left_out(self) -> list[str]:
        """The labels of the stops that are on a route now, and would be on none."""
        losses = (stop for row in self.impact.affected for stop in row.loses)
        return [stop.label for stop in losses if stop.is_listed and stop.vehicle is None]

    @property
    def transfers(self) -> list[tuple[str, str, Step]]:
        """Each call ahead at a broken vehicle, after the vehicle that makes it and its place."""
        return [
            (journey.name, self.problem.label(step.node or 0), step)
            for journey in (self.state.journeys.values() if self.state else ())
            for step in journey.outlook.steps
            if step.kind is StepKind.TRANSFER
        ]

    @cached_property
    def impact(self) -> Impact:
        assert self.state is not None
        return impact(self.revision.state, self.state)

    @cached_property
    def sheets(self) -> RouteSheets:
        assert self.state is not None
        if not self.state.is_as_planned:
            return RouteSheets(self.problem, self.state.solution, state=self.state)
        # With its pins and locks, which are among the reasons for an unserved stop.
        held = replace(self.problem, baseline=self.state.plan)
        return RouteSheets(held, self.state.solution, state=self.state)

    @cached_property
    def warnings(self) -> list[str]:
        """New warnings of the file and the roads."""
        return [warning for warning in self.orders.warnings if warning not in self.base.orders.warnings]


def proposals_of(replan: Replan) -> dict[str, Proposal]:
    revision = Revision(replan, replan.base) if replan.base else None
    return {choice: Proposal(replan, choice, revision) for choice in replan.runs}


def saving_of(proposals: dict[str, Proposal]) -> Saving | None:
    """What optimising freely would save, once both searches have ended."""
    if len(proposals) < 2 or not all(proposal.solution for proposal in proposals.values()):
        return None
    free, steady = proposals["free"], proposals["steady"]
    assert free.solution and steady.solution
    if free.figures.closed_legs or steady.figures.closed_legs:
        return None
    left, left_before = free.solution.shortfall, steady.solution.shortfall
    priority = left_before.required_priority - left.required_priority or left_before.priority - left.priority
    return Saving.of(free.figures, steady.figures)._replace(priority=priority)


def spoken_fields(fields: list[str]) -> str:
    return ", ".join(_FIELD_WORDS.get(field, field.replace("_", " ")) for field in fields)


def describe_changes(replan: Replan, base: Version) -> list[str]:
    """The re-plan's changes as sentences. They come from comparing the orders, so a file's are exact too."""
    sentences, orders = [], replan.orders or replan.upload
    if orders is not None:
        old, revision = workbench(base.orders), Revision(replan, base)
        found = order_changes(old.problem, workbench(orders).problem, revision.marks.keys() - revision.named)
        kept = set(map(old.problem.label, old.nodes(revision.done)))  # though a file lacks them
        cancelled = [label for label in found.cancelled if label not in kept]
        changed = [f"the {spoken_fields(fields)} of {label}" for label, fields in found.changed.items()]
        groups = (("Added", found.added), ("Cancelled", cancelled), ("Changed", changed))
        sentences = [f"{verb} {listing(labels)}." for verb, labels in groups if labels]
    for change in changes_of(replan) if replan.orders else ():
        if isinstance(change, OfVehicle):
            sentences.append(
                f"Took {change.vehicle} out." if change.op == "take_out" else f"Put {change.vehicle} back."
            )
        elif isinstance(change, OfOrder) and change.op == "retry":
            sentences.append(f"Tries {change.id} again.")
        elif isinstance(change, AddOrder | ChangeOrder) and change.address:
            sentences.append(f"Placed {change.id or change.order.name or 'an order'} at {change.address}.")
    return sentences
