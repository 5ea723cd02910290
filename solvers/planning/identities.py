"""Ids and names, by which stops and vehicles are known from one version of a problem to the next."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.model.vehicles import MAX_VEHICLES, Fleet


def plannable(problem: Problem) -> Problem:
    """The problem as a plan needs it: ids and vehicles' names are distinct, and a stop may be left out."""
    stops_first = distinct([*problem.ids[problem.depots :], *problem.ids[: problem.depots]])
    ids = (*stops_first[problem.customers :], *stops_first[: problem.customers])
    names = distinct([vehicle.name for vehicle in problem.vehicles])
    vehicles = tuple(
        replace(vehicle, name=name) if vehicle.name else vehicle
        for vehicle, name in zip(problem.vehicles, names, strict=True)
    )
    rules = replace(problem.rules, allow_unserved=True)
    return replace(problem, ids=ids, vehicles=vehicles, rules=rules, baseline=None)


def distinct(labels: list[str]) -> list[str]:
    """The labels made distinct: a second "A7" becomes "A7 (2)"."""
    taken, seen = set(labels), Counter[str]()
    result = []
    for label in labels:
        seen[label] += 1
        if seen[label] > 1:
            label = next(new for n in count(seen[label]) if (new := f"{label} ({n})") not in taken)
            taken.add(label)
        result.append(label)
    return result


def nodes_by_id(problem: Problem) -> dict[str, int]:
    return {own_id: node for node, own_id in enumerate(problem.ids)}


def folded(label: str) -> str:
    return " ".join(label.casefold().split())


def find_vehicle(fleet: Fleet, name: str) -> int | None:
    """The number of the vehicle that `Fleet.name` calls so. Case and spacing count only between twins."""
    numbered = re.search(r"(?<![0-9])[0-9]{1,6}$", name.strip())
    ordinal = int(numbered[0]) - 1 if numbered else -1
    candidates = [
        fleet.number(index, copy)
        for index, vtype in enumerate(fleet.kinds)
        for copy in (0, ordinal)
        if vtype.name and 0 <= copy < (MAX_VEHICLES if vtype.count is None else vtype.count)
    ]
    if 0 <= ordinal < (MAX_VEHICLES if fleet.size is None else fleet.size):
        candidates.append(ordinal)
    alike = [vehicle for vehicle in candidates if folded(fleet.name(vehicle)) == folded(name)]
    return min(alike, key=lambda vehicle: fleet.name(vehicle) != name, default=None)


def vehicle_named(fleet: Fleet, name: str) -> int:
    if (vehicle := find_vehicle(fleet, name)) is None:
        raise InputError(f"There is no vehicle {name!r}. The first is called {fleet.name(0)!r}.")
    return vehicle


class Known(NamedTuple):
    """A stop as some earlier list had it."""

    id: str
    name: str
    place: tuple[float, ...] | None


def known(problem: Problem, stop: int) -> Known:
    place = (
        None if problem.positions is None else tuple(round(v, 5) for v in problem.positions[stop].tolist())
    )
    return Known(problem.ids[stop], problem.names[stop], place)


def recognise(earlier: Sequence[Known], problem: Problem, *, by_id: bool = True) -> dict[int, str]:
    """The earlier ids of the stops that were there before. Name and place count before the id."""
    keys: list[Callable[[Known], Hashable]] = [
        lambda stop: stop if by_id else None,
        lambda stop: stop.place and (stop.name, stop.place),
        lambda stop: stop.name or None,
        lambda stop: stop.place,
        lambda stop: stop.id if by_id and not stop.name else None,
    ]
    present = {stop: known(problem, stop) for stop in problem.stops}
    found: dict[int, str] = {}
    for key in keys:
        waiting: defaultdict[Hashable, deque[str]] = defaultdict(deque)
        used = set(found.values())
        for stop in earlier:
            if stop.id not in used and (value := key(stop)) is not None:
                waiting[value].append(stop.id)
        for node, stop in present.items():
            if node not in found and (ids := waiting.get(key(stop))):
                found[node] = ids.popleft()
    return found


def with_ids_of(old: Problem, new: Problem) -> Problem:
    """`new` with the ids of `old`, if it numbers its rows: one row fewer renumbers all that follow.

    Known stops get their old ids back. New ones get ids that `old` does not have.
    """
    if not has_made_up_ids(new) or (_goes_by_names(old) and _goes_by_names(new)):
        return new
    found = recognise([known(old, stop) for stop in old.stops], new)
    taken = {*old.ids, *new.ids[: new.depots]}
    own = {stop: new.ids[stop] for stop in new.stops if stop not in found and new.ids[stop] not in taken}
    fresh = unused_ids({*taken, *own.values()}, old)
    ids = [found.get(stop) or own.get(stop) or next(fresh) for stop in new.stops]
    return replace(new, ids=(*new.ids[: new.depots], *ids))


def unused_ids(taken: Iterable[str], problem: Problem) -> Iterator[str]:
    """Numbers above every number that is taken, after the prefix that the problem has for new ids, if any."""
    prefix = problem.source_terms.get("id_prefix", "")
    matches = (re.fullmatch(re.escape(prefix) + "([0-9]{1,18})", own_id) for own_id in taken)
    return (f"{prefix}{n}" for n in count(max((int(match[1]) for match in matches if match), default=0) + 1))


def has_made_up_ids(problem: Problem) -> bool:
    """Whether the ids are the reader's own: the names if all differ, and else the row numbers."""
    if _goes_by_names(problem):
        return True
    depots, stops = problem.ids[: problem.depots], problem.ids[problem.depots :]
    counted = (own_id for own_id in map(str, count(1)) if own_id not in depots)
    return all(own_id == number for own_id, number in zip(stops, counted, strict=False))


def _goes_by_names(problem: Problem) -> bool:
    return problem.ids[problem.depots :] == problem.names[problem.depots :]
