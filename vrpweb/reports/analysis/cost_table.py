"""What the routes cost, part by part, and how much they serve."""

from __future__ import annotations

from vrpweb.reports.analysis.comparison import Comparison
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


def cost_table(comparison: Comparison) -> Table | None:
    """The parts of the cost; None where the cost is the distance and every stop is served."""
    has_costs, runs = comparison.convention.has_costs, comparison.runs
    if not has_costs and not any(run.unserved for run in runs):
        return None
    parts = [part for part in PARTS if any(run.costs.get(part) for run in runs)]
    missed = [(1, "Required")] * any(run.shortfall[1] for run in runs)
    missed += [(2, "Priority")] * comparison.convention.priority_first
    columns = [
        Column("Instance", numeric=False),
        Column("Algorithm", numeric=False),
        *map(Column, ("Veh.", "Distance")),
        *(Column(title, "Unserved") for title in ("Stops", *(title for _, title in missed))),
        *(Column(title, "Cost") for title in [*map(PARTS.__getitem__, parts), "Total"] if has_costs),
    ]
    rows = []
    for instance in comparison.instances:
        winners = comparison.winners(instance)
        for entrant, sample in comparison.on(instance).items():
            ids, finished = run_ids([sample]), sample.finished
            costs = [mean_of([run.costs.get(part) for run in finished]) for part in parts]
            cells = [
                Cell(comparison.name(instance)),
                Cell(comparison.label(entrant), best=entrant in winners, runs=ids),
                fleet(sample.vehicles),
                number(mean_of([run.distance for run in finished])),
                fleet(mean_of([run.unserved for run in finished])),
                *(fleet(mean_of([run.shortfall[at] for run in finished])) for at, _ in missed),
                *(number(cost) for cost in [*costs, sample.cost] if has_costs),
            ]
            rows.append(Row(cells))
    note = (
        "Means over the finished runs. A stop with a prize is left out at that price. Any other that is left "
        "out counts before vehicles and cost, so a plan cannot win by doing less."
    )
    return Table("costs", "Cost and service", columns, rows, [note])
