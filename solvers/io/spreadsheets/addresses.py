"""The addresses of a problem's nodes, which tell on which street a vehicle stops."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solvers.io.spreadsheets.builder.stop import Stop
from solvers.io.spreadsheets.propose.drivers import address_columns
from solvers.model.problem import Problem


def addresses_by_position(problem: Problem) -> dict[tuple[float, float], list[str]]:
    assert problem.positions is not None
    kept = problem.source_terms.get("addresses", ())
    written = zip(*problem.positions.T.tolist(), _in_columns(problem), strict=True)
    found: dict[tuple[float, float], list[str]] = defaultdict(list)
    for lon, lat, address in (*kept, *written):
        if address and address not in found[lon, lat]:
            found[lon, lat].append(address)
    return dict(found)


def with_addresses(problem: Problem, nodes: Sequence[Stop]) -> Problem:
    """Keep the addresses that no column's title shows to be one, such as a depot's that was typed in."""
    if not problem.geographic or not any(stop.address for stop in nodes):
        return problem
    kept = [
        [stop.x, stop.y, stop.address]
        for stop, written in zip(nodes, _in_columns(problem), strict=True)
        if not _words(stop.address) <= _words(written)
    ]
    return replace(problem, source_terms={**problem.source_terms, "addresses": kept}) if kept else problem


def _in_columns(problem: Problem) -> list[str]:
    columns = [problem.extras[title] for title in address_columns(problem.extras)]
    return [", ".join(cells[node] for cells in columns if cells[node]) for node in range(problem.size)]


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text))
