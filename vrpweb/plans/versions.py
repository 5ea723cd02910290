"""Every way that a plan gets a version. Pages and the API both come through here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from django.db import transaction

from solvers import Baseline, InputError, Problem, planning
from solvers.evaluation import in_parts
from solvers.model import counted, listing
from solvers.planning import DayState, Edit, Editor, Move, Rebased, kept_whole, plannable, rebase, settled
from vrpweb.accounts.models import User
from vrpweb.instances.models import Instance
from vrpweb.instances.services import delete_instance, store_problem
from vrpweb.plans import links
from vrpweb.plans.live import day_state, record_json
from vrpweb.plans.models import Plan, Version, baseline_json
from vrpweb.plans.workbench import workbench
from vrpweb.runs.models import Run

MOST_EDITS = 1000
MOST_UNPLACED = 100  # moves whose best position has to be searched for


class ConflictError(InputError):
    """The plan has moved on since the change was begun. Nothing was saved."""


@transaction.atomic
def plan_from(run: Run, user: User | None) -> Plan:
    """The run's one plan, which is made on the first call."""
    Run.objects.select_for_update().only("id").get(pk=run.pk)
    if existing := Plan.objects.filter(run=run).first():
        return existing
    problem, source = run.problem(), run.instance
    solution = None if run.active else run.solution(problem)
    if solution is None or solution.is_garbled:
        raise InputError(
            f"{run} {'is not finished' if run.active else 'has no routes'}, so it is no plan yet."
        )
    plan = Plan.objects.create(
        team_id=run.team_id,
        created_by=user,
        name=source.name,
        day=source.day,
        run=run,
        source=source,
        column_ticks=source.column_ticks,
    )
    made, solution = in_parts(plannable(problem), solution)
    served = {made.problem.ids[stop] for route in solution.routes for stop in route.customers}
    orders = store_orders(plan, user, settled(kept_whole(made.problem, served)), like=source)
    routes = Baseline(routes=tuple(map(tuple, solution.as_lists())))
    add_version(plan, user, None, Version.Kind.SOLVED, orders, routes, f"As result {run.pk} had it.")
    return plan


def store_orders(
    plan: Plan, user: User | None, problem: Problem, *, like: Instance, warnings: Sequence[str] | None = None
) -> Instance:
    """Store a plan's orders.

    Their inner name keeps them from being shared with an instance outside the plan.
    """
    return store_problem(
        plan.team,
        user,
        replace(problem, name=f"Plan {plan.pk}"),
        name=plan.name,
        origin=Instance.Origin.PLAN,
        warnings=like.warnings if warnings is None else warnings,
        csv_separator=like.csv_separator,
        decimal_mark=like.decimal_mark,
        day=plan.day,
        roads=like.roads,
        like=like,
    )


def require_open(plan: Plan) -> None:
    if plan.is_closed:
        raise ConflictError(
            "This day is closed, so nothing was changed. A planner can reopen it on its page."
        )


def locked_head(plan: Plan, expected: int | None = None) -> Version:
    """The latest version, locked: until the transaction ends, nobody else can save or mark anything."""
    require_open(Plan.objects.select_for_update().only("is_closed").get(pk=plan.pk))
    head = plan.head()
    if expected is not None and head.number != expected:
        who = head.created_by or "Someone"
        raise ConflictError(
            f"{who} has saved version {head.number}, and this was made on version {expected}."
        )
    return head


def add_version(
    plan: Plan,
    user: User | None,
    parent: Version | None,
    kind: Version.Kind,
    orders: Instance,
    baseline: Baseline,
    summary: str,
    note: str = "",
    *,
    state: DayState | None = None,
) -> Version:
    """Save a new version of the plan. `parent` must come from `locked_head`.

    `state` is the day on the new version, if the caller has worked that out.
    """
    bench, state = workbench(orders), state or state_after(plan, parent, orders, baseline)
    solution = state.solution
    version = plan.versions.create(
        team_id=plan.team_id,
        created_by=user,
        number=parent.number + 1 if parent else 1,
        parent=parent,
        kind=kind,
        summary=summary,
        note=note,
        orders=orders,
        baseline_values=baseline_json(replace(baseline, switch_cost=0.0)),
        figure_values=state.figures._asdict(),
        record=record_json(plan, state),
    )
    if parent and links.days_of_work(version) > links.days_of_work(parent):
        links.extend(plan)
    links.ensure_links(plan, user, [bench.problem.fleet.name(route.vehicle) for route in solution.routes])
    return version


def state_after(plan: Plan, parent: Version | None, orders: Instance, baseline: Baseline) -> DayState:
    """The day as it would be with these orders and routes in place of the parent's."""
    if parent is None:
        return DayState(workbench(orders), baseline)
    before = day_state(plan, parent)
    if orders == parent.orders:
        return planning.edited(before, baseline)
    return planning.replanned(before, workbench(orders), baseline)


def visited(plan: Plan) -> list[str]:
    return list(plan.marks.values_list("stop", flat=True))


def editor_of(version: Version) -> Editor:
    bench = workbench(version.orders)
    return Editor(bench.evaluator, version.baseline, bench.nodes(visited(version.plan)))


def edited(version: Version, edits: Sequence[Edit]) -> tuple[Baseline, list[Edit]]:
    """The version after the edits, and the edits with every position filled in. Stores nothing."""
    _limit_searches(edits)
    editor = editor_of(version)
    applied = [editor.apply(edit) for edit in edits]
    return editor.plan, applied


def rebased(base: Version, head: Version, edits: Sequence[Edit], insisted: Collection[str]) -> Rebased:
    """The edits of `base` as edits of `head`, and their clashes with what was saved or marked since."""
    _limit_searches(edits)
    earlier = Editor(workbench(base.orders).evaluator, base.baseline)
    return rebase(earlier, lambda: editor_of(head), edits, insisted)


def _limit_searches(edits: Sequence[Edit]) -> None:
    unplaced = sum(isinstance(e, Move) and e.vehicle is not None and e.position is None for e in edits)
    if unplaced > MOST_UNPLACED:
        raise InputError(
            f"{unplaced:,} moves have no position, and up to {MOST_UNPLACED} may. "
            "Give positions, send fewer at a time, or re-plan."
        )


def save_edits(
    plan: Plan, user: User | None, base: int, edits: Sequence[Edit], note: str = "", now: float | None = None
) -> Version:
    # Positions are searched for before the lock is taken, since drivers' marks wait for it.
    if (head := plan.head()).number == base:
        _, edits = edited(head, edits)
    with transaction.atomic():
        head = locked_head(plan, base)
        baseline, _ = edited(head, edits)
        if baseline == head.baseline:
            raise InputError(f"These edits leave version {base} as it is, so there is nothing to save.")
        summary = _summary(workbench(head.orders).problem, edits, head.baseline, baseline)
        state = planning.edited(day_state(plan, head, now), baseline)
        return add_version(
            plan, user, head, Version.Kind.EDITED, head.orders, baseline, summary, note, state=state
        )


@transaction.atomic
def delete_plan(plan: Plan) -> None:
    """Delete the plan with its orders and searches. The run that it came from stays."""
    locked_head(plan)
    held = [
        *plan.versions.values_list("orders"),
        *plan.replans.values_list("orders", "upload", "steady_run__instance"),
    ]
    orders = list(Instance.objects.filter(pk__in={pk for row in held for pk in row if pk}))
    plan.delete()
    for instance in orders:
        delete_instance(instance)


def _summary(problem: Problem, edits: Sequence[Edit], before: Baseline, after: Baseline) -> str:
    moves = {edit.stop: edit.vehicle for edit in edits if isinstance(edit, Move)}
    nodes = {own_id: node for node, own_id in enumerate(problem.ids) if own_id in moves}

    def way(node: int, to: str | None) -> str:
        if not to:
            return "out of the plan"
        return (
            f"within {to}'s route"
            if before.vehicle_of.get(node) == after.vehicle_of.get(node)
            else f"to {to}"
        )

    moved = [f"{problem.label(nodes[stop])} {way(nodes[stop], to)}" for stop, to in moves.items()]
    nouns = {"pin": "pin", "unpin": "pin", "lock": "lock", "unlock": "lock"}
    others = Counter(nouns.get(edit.op, "reload") for edit in edits if not isinstance(edit, Move))
    sentences = [f"Moved {listing(moved, 4)}."] if moved else []
    if others:
        sentences.append(f"Changed {listing([counted(times, noun) for noun, times in others.items()])}.")
    return " ".join(sentences)
