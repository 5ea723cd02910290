"""Figures as a report words them."""

from __future__ import annotations

from solvers.model import amount, counted, listing
from vrpweb.reports.analysis.significance import instances_needed


def percent(value: float, decimals: int = 2) -> str:
    return f"{value:z.{decimals}f}%"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def fleet_difference(extra: float) -> str:
    """A difference in vehicles, such as "+1 veh." for a run or "+0.33 veh." for a mean."""
    return f"{extra:+.0f} veh." if float(extra).is_integer() else f"{extra:+.2f} veh."


def budget(seconds: float | None, iterations: int | None) -> str:
    limits = (seconds and f"{amount(seconds)} s", iterations and counted(iterations, "iteration"))
    return " or ".join(limit for limit in limits if isinstance(limit, str)) or "unknown"


def all_of(names: list[str], most: int = 8) -> str:
    """A list such as "a, b and c". Names that hold commas are set apart by semicolons."""
    if len(names) > 2 and any("," in name for name in names):
        last = f"{len(names) - most:,} more" if len(names) > most else names[-1]
        return f"{'; '.join(names[: min(most, len(names) - 1)])}; and {last}"
    return f"{listing(names[:-1], most)} and {names[-1]}" if 1 < len(names) <= most else listing(names, most)


def too_few(instances: int, entrants: int) -> str:
    """A warning that there are too few instances for a test; empty if there are enough."""
    needed = instances_needed(entrants)
    if entrants < 2 or instances >= needed:
        return ""
    return (
        f"Too few instances: no difference among {entrants:,} algorithms can be significant on fewer than "
        f"{needed}, however many seeds are run, and these share {instances:,}."
    )


def set_title(name: str) -> str:
    return name or "own instances"
