"""Numbers, times, lists and rules as messages show them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from solvers.model.features import Feature
from solvers.model.problem import Problem
from solvers.model.road_profiles import AVOIDABLE
from solvers.model.rules import Backhauls, Objective, Rule
from solvers.model.traffic import MINUTES_A_DAY as MINUTES_A_DAY

_GOALS = {Objective.VEHICLES: "fewest vehicles first", Objective.PRIORITY: "most priority first"}
# Units are users' words in any language, so only the usual English ones lose their ending.
_PLURAL = re.compile(
    r"(.*(?:bag|barrel|bottle|cage|carton|case|container|crate|drum|item|keg|lit(?:re|er)|pack|package|pallet"
    r"|parcel|piece|roll|sack|ton|tonne|tote|tray|unit))s|(.*box)es",
    re.IGNORECASE,
)


def amount(value: float) -> str:
    """The value with up to four decimals, without trailing zeros."""
    return f"{value:,.4f}".rstrip("0").rstrip(".")


def load_text(value: float) -> str:
    """A load as it was stated. One whose decimals never end, as a third of an order, is rounded."""
    is_stated = abs(value - round(value, 4)) < 1e-7
    return amount(value if is_stated or value < 1 else round(value, 1 if value >= 10 else 2))


def quantity(value: float, unit: str) -> str:
    """An amount with its unit: "2 cases", but "1 case"."""
    if amount(value) == "1" and (plural := _PLURAL.fullmatch(unit)):
        unit = plural[1] or plural[2]
    return f"{load_text(value)} {unit}".strip()


def load_units(problem: Problem) -> Sequence[str]:
    """Each load's unit, to follow a number. If two loads have the same unit, their whole names serve."""
    units = [bracketed(name) or name for name in problem.load_names]
    return (units if len(set(units)) == len(units) else problem.load_names) or [""] * problem.dimensions


def which_load(problem: Problem, dimension: int) -> str:
    """What follows an amount where there are several loads, such as " (kg)"."""
    return f" ({load_units(problem)[dimension] or problem.load_name(dimension)})" * (problem.dimensions > 1)


def bracketed(title: str) -> str:
    """The text in brackets at the end of a title: the "kg" of "Weight (kg)"."""
    found = re.search(r"[(\[（]([^()\[\]（）]+)[)\]）]\s*$", title)
    return found[1] if found else ""


def loads_text(problem: Problem, loads: Sequence[float]) -> str:
    named = (quantity(load, unit) for load, unit in zip(loads, load_units(problem), strict=True))
    return (", " if problem.load_names else " / ").join(named)


def clock(minutes: float) -> str:
    """Minutes from midnight as they are typed: "14:05", and "26:00" for the night after."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def moment(time: float, on_the_clock: bool) -> str:
    """A point in time: "14:05" where times are minutes from midnight, else the bare number."""
    if not on_the_clock:
        return amount(time)
    minutes = round(time)
    days, rest = (0, minutes) if minutes == MINUTES_A_DAY else divmod(minutes, MINUTES_A_DAY)
    return clock(rest) + (f" ({days:+} d)" if days else "")


def span(time: float, in_minutes: bool) -> str:
    return f"{amount(round(time, 2))} min" if in_minutes else amount(time)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Sequence[str], most: int = 8, last: str = "") -> str:
    """The first `most` items. A word such as "or" may stand before the `last` of a whole list."""
    if last and 1 < len(items) <= most:
        return f"{', '.join(items[:-1])} {last} {items[-1]}"
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def avoiding(kinds: Sequence[str]) -> str:
    """The kinds of road that routes keep off, as in "avoiding tolls and ferries", or ""."""
    named = [plural for kind, plural in AVOIDABLE.items() if kind in kinds]
    return f"avoiding {listing(named, last='and')}" if named else ""


def rule_phrase(rule: Rule, value: Any) -> str:
    """A rule's value in a few words, such as "capacity 80"."""
    if rule.choices:
        return str(value.phrase)
    phrase = rule.phrases[value != rule.default]
    if rule.is_text:
        return phrase.format(value)
    return phrase.format(amount(value), s="s" * (value != 1)) if "{}" in phrase else phrase


def describe_rules(problem: Problem) -> list[str]:
    rules = problem.rules
    ends = {vehicle.end is None for vehicle in problem.fleet.kinds}
    phrases = [
        "open and closed routes" if len(ends) > 1 else "open routes" if ends.pop() else "closed routes"
    ]
    if problem.metric.takes_rounding:
        phrases.append(rules.rounding.label.lower())
    if math.isfinite(rules.capacity):
        phrases.append(f"capacity {amount(rules.capacity)}")
    if math.isfinite(rules.max_duration):
        phrases.append(f"duration at most {span(rules.max_duration, problem.clock_times)}")
    if problem.has_windows:
        phrases.append("time windows")
    if rules.max_vehicles is not None:
        phrases.append(f"at most {counted(rules.max_vehicles, 'vehicle')}")
    least = "least cost" if problem.has_costs else "least distance"
    return [*phrases, *_fleet_phrases(problem), _GOALS.get(rules.objective, least)]


def _fleet_phrases(problem: Problem) -> list[str]:
    """A phrase for each feature: its own name, unless there is more to say."""
    rules, size = problem.rules, problem.fleet.size
    types = len({replace(vehicle, name="", count=1) for vehicle in problem.vehicles})
    fleet = "any number of vehicles" if size is None else counted(size, "vehicle")
    optional = 0 if problem.optional is None else int(problem.optional[problem.depots :].sum())
    names = ", ".join(problem.load_names)
    own = {
        Feature.DEPOTS: f"{problem.depots:,} depots",
        Feature.VEHICLES: fleet + (f" of {types} types" if types > 1 else ""),
        Feature.DIMENSIONS: f"{problem.dimensions} load dimensions" + (f" ({names})" if names else ""),
        Feature.SKILLS: "skills" if problem.skills else "stops that only some vehicles may serve",
        Feature.OPTIONAL: counted(optional, "optional stop"),
        Feature.PRIORITIES: "",  # the goal says so, if they count
        Feature.SHIPMENTS: counted(len(problem.shipments), "shipment"),
        Feature.SPLITS: f"{counted(len(set(problem.splittable.values())), 'order')} that may be split",
        Feature.DUTY_COSTS: "",
        Feature.SERVICE_COSTS: "",
        Feature.WORK_LIMITS: "",
        Feature.LOADED_ENDS: "",
        Feature.DURATIONS: "",
        Feature.TRAFFIC: f"traffic {rules.traffic}",
        Feature.PLACES: "",
        Feature.FIXED_EDGES: counted(len(problem.fixed_edges), "fixed edge"),
        Feature.BACKHAULS: Feature.BACKHAULS
        + " and no trip that only collects" * (rules.backhauls is Backhauls.STRICT),
        Feature.BALANCE: f"routes {rules.balance.phrase}",
    }
    phrases = (own.get(feature, feature.value) for feature in Feature if feature in problem.features)
    return list(filter(None, phrases))
