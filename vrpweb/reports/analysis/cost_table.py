"""What the routes cost, part by part, and how much they serve."""

from __future__ import annotations

from vrpweb.reports.analysis.contest import Contest
from vrpweb.reports.analysis.gap_tables import run_ids
from vrpweb.reports.analysis.samples import mean_of
from vrpweb.reports.analysis.table import Cell, Column, Row, Table, fleet, number

PARTS = {
    "fixed": "Vehicles",
    "distance": "Distance",
    "driving": "Driving",
    "duty": "On duty",
    "prizes": "Prizes forgone",
    "imbalance": "Imbalance",
    "service": "At stops",
}


def cost_table(contest: Contest) -> Table | None:
    """None where the cost is the distance and every stop is served."""
    has_costs, trials = contest.convention.has_costs, contest.trials
    if not has_costs and not any(trial.unserved for trial in trials):
        return None
    parts = [part for part in PARTS if any(trial.costs.get(part) for trial in trials)]
    missed = [(1, "Required")] * any(trial.shortfall[1] for trial in trials)
    missed += [(2, "Priority")] * contest.convention.priority_first
    columns = [
        Column("Instance", numeric=False),
        Column("Algorithm", numeric=False),
        *map(Column, ("Veh.", "Distance")),
        *(Column(title, "Unserved") for title in ("Stops", *(title for _, title in missed))),
        *(Column(title, "Cost") for title in [*map(PARTS.__getitem__, parts), "Total"] if has_costs),
    ]
    rows = []
    for subject in contest.subjects:
        winners = contest.winners(subject)
        for entrant, sample in contest.on(subject).items():
            runs, finished = run_ids([sample]), sample.finished
            costs = [mean_of([trial.costs.get(part) for trial in finished]) for part in parts]
            cells = [
                Cell(contest.name(subject)),
                Cell(contest.label(entrant), best=entrant in winners, runs=runs),
                fleet(sample.vehicles),
                number(mean_of([trial.distance for trial in finished])),
                fleet(mean_of([trial.unserved for trial in finished])),
                *(fleet(mean_of([trial.shortfall[at] for trial in finished])) for at, _ in missed),
                *(number(cost) for cost in [*costs, sample.cost] if has_costs),
            ]
            rows.append(Row(cells))
    note = (
        "Means over the finished runs. A stop with a prize is left out at that price. Any other that is left "
        "out counts before vehicles and cost, so a plan cannot win by doing less."
    )
    return Table("costs", "Cost and service", columns, rows, [note])
