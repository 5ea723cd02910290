"""The columns of the results, for the page and the workbook alike."""

from __future__ import annotations

from typing import NamedTuple

from vrpweb.accounts.measures import Measures
from vrpweb.days.results.totals import BEHIND, Totals


class Column(NamedTuple):
    figure: str  # of Totals
    title: str
    decimals: int = 0
    divisor: float = 1

    def value(self, totals: Totals) -> float | None:
        value = getattr(totals, self.figure)
        return None if value is None else value / self.divisor

    def text(self, totals: Totals) -> str:
        return "–" if (value := self.value(totals)) is None else f"{value:z,.{self.decimals}f}"


def columns(measures: Measures) -> list[Column]:
    return [
        Column("cost", measures.money_title("Cost"), 2),
        Column("stops", "Stops"),
        Column("cost_a_stop", measures.money_title("Cost a stop"), 2),
        Column("kilometres", "Miles" if measures.unit == "mi" else "Kilometres", 1, measures.length),
        Column("delivered", "Delivered"),
        Column("failed", "Failed"),
        Column("unserved", "Not planned"),
        Column("on_time", "On time"),
        Column("late", "Not on time"),
        Column("on_time_percent", "On time (%)", 1),
        Column("marked", "Marked with a time"),
        Column("behind", f"Over {BEHIND} min behind plan"),
        Column("mean_behind", "Average min behind plan", 1),
    ]


NOTES = (
    "Cost and distance are those of the plan, shared among its stops. "
    "A vehicle without costs counts 1 a kilometre.",
    "Several orders for one customer are one stop. The other counts are of orders, and one that is "
    "carried over counts on each of its days.",
    "On time counts only delivered orders that have a window and were marked with a time. Behind plan "
    "compares the marked time with the planned one; below zero is ahead.",
)
