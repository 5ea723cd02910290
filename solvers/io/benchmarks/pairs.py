"""Shipments as Li and Lim write them: each end names the other."""

from __future__ import annotations

from collections.abc import Sequence

from solvers.io.text import at_line
from solvers.model.data import Floats, Shipment


def shipments_of(
    numbers: Sequence[int], table: Floats, lines: Sequence[int], filename: str
) -> list[Shipment]:
    """The shipments, whose ends are rows of `table`.

    A row holds a node's load, its pickup's number and its delivery's number, or 0.
    """
    row_of: dict[float, int] = {number: row for row, number in enumerate(numbers)}
    rows, shipments = table.tolist(), []
    for row, (load, pickup, delivery) in enumerate(rows):
        node = numbers[row]
        if not (pickup or delivery or load):
            continue
        other = row_of.get(pickup or delivery)
        if bool(pickup) == bool(delivery) or other is None:
            raise at_line(filename, lines[row], f"node {node} must name either its pickup or its delivery.")
        if rows[other] != ([-load, 0, node] if pickup else [-load, node, 0]) or (delivery and load < 0):
            cause = (
                f"node {node} and node {numbers[other]} (line {lines[other]}) must name each other, "
                "and the one must drop what the other picks up."
            )
            raise at_line(filename, lines[row], cause)
        if delivery:
            shipments.append(Shipment(row, other, (load,)))
    return shipments
