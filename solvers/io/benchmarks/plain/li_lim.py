"""Li and Lim's pickup-and-delivery instances: vehicles, capacity and speed, then nine numbers a node."""

from __future__ import annotations

from solvers.io.benchmarks.numbers import require_not_negative, require_ordered_windows
from solvers.io.benchmarks.pairs import shipments_of
from solvers.io.benchmarks.plain.rows import Rows, is_count
from solvers.model.problem import Problem
from solvers.model.rules import Rules


def fits(rows: list[list[float]]) -> bool:
    fleet, depot = rows[:2]
    return len(fleet) in (2, 3) and is_count(fleet[0]) and len(depot) == 9 and depot[0] == 0


def read(rows: Rows, warnings: list[str]) -> Problem:
    line, (vehicles, capacity, *speed) = rows.take("the fleet's row", limits=(1,))
    if capacity <= 0 or min(speed, default=0) < 0:
        raise rows.error(line, "the capacity and the speed must be more than 0.")
    table, lines = rows.table(len(rows), 9, "a node's row", limits=(5,))
    numbers = rows.node_numbers(table[:, 0], lines)
    ready, due, service = table[:, 4:7].T
    require_ordered_windows(ready, due, lines, rows.filename)
    require_not_negative(service, lines, "service time", rows.filename)
    service[0] = 0
    return Problem.create(
        name=rows.name,
        ids=list(map(str, numbers)),
        coords=table[:, 1:3],
        service=service,
        ready=ready,
        due=due,
        shipments=shipments_of(numbers, table[:, [3, 7, 8]], lines, rows.filename),
        # Some of the published files give the speed as 0, and are solved with 1.
        rules=Rules(capacity=capacity, max_vehicles=int(vehicles), speed=sum(speed) or 1),
    )
