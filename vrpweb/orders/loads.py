"""The names of loads, and which of a vehicle's capacities limits each."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from solvers.io.spreadsheets import LOADS, converts, factor, load_name, match_loads, measure_of, unit_in

__all__ = ["amounts_in", "capacities_for", "in_units_of", "load_name", "loads_of", "untouched_by"]

Amounts = Mapping[str, float]
_BARE = {load_name("", unit) for unit in LOADS}


@lru_cache(maxsize=1024)
def _unit(load: str) -> str:
    return unit_in(load, LOADS)


@lru_cache(maxsize=1024)
def _factor(given: str, wanted: str) -> float:
    """The factor from one load to another: 1,000 from "t" to "kg", and 0 if they are different goods."""
    is_convertible = given in _BARE and wanted in _BARE and converts(_unit(given), _unit(wanted))
    return factor(_unit(given), _unit(wanted)) if is_convertible else float(given == wanted)


def loads_of(amounts: Iterable[Amounts]) -> list[str]:
    """The loads of which these orders have any. Those in kg and in t are one load, as the first names it."""
    loads: list[str] = []
    for name in dict.fromkeys(name for own in amounts for name, amount in own.items() if amount):
        if not any(_factor(name, load) for load in loads):
            loads.append(name)
    return loads


def amounts_in(amounts: Amounts, loads: Sequence[str]) -> list[float]:
    """An order's amount of each of the loads."""
    return [sum(amount * _factor(name, load) for name, amount in amounts.items()) for load in loads]


def in_units_of(capacities: Mapping[str, float | None], loads: Sequence[str]) -> dict[str, float | None]:
    """The capacities, each in the first of the loads that it converts to."""
    found: dict[str, float | None] = {}
    for name, room in capacities.items():
        load = next((load for load in loads if _factor(name, load) and load not in found), name)
        found[load] = room and round(room * _factor(name, load), 9)
    return found


def untouched_by(columns: Collection[str], old: Mapping[str, float | None]) -> dict[str, float | None]:
    """Those of a record's amounts or capacities for which a file with these loads has no column."""
    kept = {load: n for load, n in old.items() if not any(_is_same(load, own) for own in columns)}
    new = [own for own in columns if not any(_is_same(load, own) for load in old)]
    limited = [load for load, n in kept.items() if n is not None]
    if len(new) == len(limited) == 1 and "" in (*new, *limited):  # a plain load is the only other one
        del kept[limited[0]]
    return kept


def _is_same(one: str, other: str) -> bool:
    lacks_unit = not {one, other}.isdisjoint(("weight", "volume"))
    is_alike = one.removesuffix("s") == other.removesuffix("s")
    return bool(is_alike or _factor(one, other) or (lacks_unit and measure_of(one) == measure_of(other)))


def capacities_for(capacities: Mapping[str, float | None], loads: Sequence[str]) -> dict[str, float | None]:
    """A vehicle's capacity for each load that it surely has one for, in the load's unit. None is no limit."""
    pairs = {load: load for load in loads if load in capacities}
    others, names = [load for load in loads if load not in pairs], [n for n in capacities if n not in pairs]
    matches = zip(names, match_loads(names, others, 0), strict=True) if others else ()
    pairs |= {others[index]: name for name, (index, is_sure) in matches if is_sure and index is not None}

    def room(load: str, name: str) -> float | None:
        return None if (own := capacities[name]) is None else round(own * factor(_unit(name), _unit(load)), 9)

    return {load: room(load, name) for load, name in pairs.items()}
