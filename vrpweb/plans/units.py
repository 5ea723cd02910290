"""A plan's figures, and changes in them, in its problem's units."""

from __future__ import annotations

import math
from typing import NamedTuple

from solvers import Problem
from solvers.model import counted, moment
from solvers.planning import Figures
from vrpweb.accounts.measures import measures_of

_FROM_LEGS = ("distance", "duration", "cost", "late")


class Reading(NamedTuple):
    """One figure, beside the same figure of another plan."""

    title: str
    text: str
    other: str
    change: str
    """The difference from the other plan. It is empty if none would show."""
    tone: str


class Units:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.measures = problem, measures_of(problem)
        self.is_timed = problem.clock_times or problem.has_windows or bool(problem.service.any())

    def distance(self, value: float) -> str:
        return self.measures.distance(value) if self.measures.unit else f"{value:,.2f}".removesuffix(".00")

    def duration(self, value: float) -> str:
        if not self.problem.clock_times:
            return f"{value:,.2f}".removesuffix(".00")
        hours, minutes = divmod(round(value), 60)
        return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"

    def cost(self, value: float) -> str:
        """A cost as text. Where nothing else has a price, the cost is the distance."""
        return self.measures.money(value) if self.problem.has_costs else self.distance(value)

    def moment(self, time: float | None) -> str:
        if time is None or not self.is_timed:
            return ""
        return moment(time if self.problem.clock_times else round(time, 1), self.problem.clock_times)

    def window(self, opens: float, closes: float) -> str:
        """A time window, or nothing for one that is always open."""
        if closes < math.inf:
            return f"{self.moment(opens)}–{self.moment(closes)}"
        return f"from {self.moment(opens)}" if opens > 0 else ""

    def readings(self, figures: Figures, other: Figures | None = None) -> dict[str, Reading]:
        """A reading for each figure that means something here. One that rests on a closed leg is a dash."""
        problem, count = self.problem, "{:,}".format
        kinds = (
            ("vehicles", "Vehicles", count, True),
            ("distance", "Driving" if problem.distance_unit == "min" else "Distance", self.distance, True),
            (
                "duration",
                "Hours on duty" if problem.clock_times else "Time on duty",
                self.duration,
                self.is_timed,
            ),
            ("cost", "Cost", self.cost, problem.has_costs),
            ("late", "Late stops", count, problem.has_windows),
            ("unserved", "Unserved", count, True),
            ("violations", "Rules broken", count, True),
        )
        readings = {}
        for name, title, write, applies in kinds:
            if applies:
                now, before = (
                    None if own.closed_legs and name in _FROM_LEGS else getattr(own, name)
                    for own in (figures, other or figures)
                )
                more = 0 if now is None or before is None else now - before
                size = write(abs(more))
                change = "" if size == write(0) else f"{'+' if more > 0 else '−'}{size}"
                tone = "" if not change else "bad" if more > 0 else "good"
                text, other_text = ("–" if own is None else write(own) for own in (now, before))
                readings[name] = Reading(title, text, other_text, change, tone)
        return readings

    def difference(self, figures: Figures, other: Figures) -> str:
        """The difference between two plans, such as "cost +4.20, +3.1 km, +6 min"."""
        found = self.readings(figures, other)
        words = {
            "cost": "cost ",
            "distance": "" if self.problem.distance_unit else "distance ",
            "duration": "",
        }
        words["duration"] = "" if self.problem.clock_times else "time "
        parts = [
            word + found[key].change for key, word in words.items() if key in found and found[key].change
        ]
        if figures.closed_legs or other.closed_legs:
            parts.append("change in distance unknown")
        if more := figures.vehicles - other.vehicles:
            parts.append(f"{'+' if more > 0 else '−'}{counted(abs(more), 'vehicle')}")
        return ", ".join(parts) or "no change in cost"
