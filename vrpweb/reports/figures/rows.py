"""The figures that have a row for each algorithm."""

from __future__ import annotations

import unicodedata
from dataclasses import replace

import numpy as np

from vrpweb.reports.analysis.charts import Numbers
from vrpweb.reports.analysis.what_if import Answer
from vrpweb.reports.figures.curves import known
from vrpweb.reports.figures.marks import INK, Axis, Bar, Drawing, HeatMap, Line, Style
from vrpweb.ui.colours import colour_of

_EVERY_RUN_UP_TO = 100  # of an algorithm; of more, only the outliers are drawn


def _followed(name: str, figure: str) -> str:
    """The name and then the figure. A left-to-right mark keeps an Arabic or Hebrew name in its place."""
    is_leftward = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)
    return name + "\u200e" * is_leftward + figure


def distribution(numbers: Numbers) -> Drawing | None:
    if not (every := [gap for series in numbers["series"] for gap in series["gaps"]]):
        return None
    labels, bars, lines = [], [], []
    for row, series in enumerate(numbers["series"]):
        gaps, colour, without = series["gaps"], series["colour"], series["withoutGap"]
        count = f"({without:,} without a gap)".replace(" ", "\N{NO-BREAK SPACE}")
        labels.append(_followed(series["label"], f" {count}" * bool(without)))
        if not gaps:
            continue
        first, median, third = np.quantile(gaps, [0.25, 0.5, 0.75]).tolist()
        low, high = first - 1.5 * (third - first), third + 1.5 * (third - first)
        near = [first, third, *(gap for gap in gaps if low <= gap <= high)]
        shown = [gap for gap in gaps if len(gaps) <= _EVERY_RUN_UP_TO or not low <= gap <= high]
        tip = f"{series['label']}: median {median:z.2f}%, quartiles {first:z.2f}% and {third:z.2f}%"
        bars.append(Bar(row, first, third, colour, tip, hollow=True))
        heights = [round(row + 0.4 * (n * 0.618 % 1 - 0.5), 2) for n in range(1, len(shown) + 1)]
        lines += [
            Line(
                [min(near), first, third, third, max(near)],
                [row, row, None, row, row],
                Style(colour, width=1),
            ),
            Line([median] * 2, [row - 0.3, row + 0.3], Style(colour, width=2)),
            Line(shown, heights, Style(colour, (), "circle", 0, 2.7), tips=[f"{gap:z.2f}%" for gap in shown]),
        ]
    return Drawing(Axis.percents("Gap", every), Axis.named(labels), lines, bars=bars)


def integral(numbers: Numbers) -> Drawing | None:
    scored = [series for series in numbers["series"] if series["integral"] is not None]
    if not scored or len(numbers["series"]) < 2:
        return None
    scored.sort(key=lambda series: series["integral"])
    labels = [_followed(series["label"], f": {series['integral']:z.3f}") for series in scored]
    bars = [
        Bar(row, 0, series["integral"], series["colour"], labels[row]) for row, series in enumerate(scored)
    ]
    x = Axis.percents("Primal integral", [series["integral"] for series in scored])
    return Drawing(x, Axis.named(labels), bars=bars)


def heat(numbers: Numbers) -> Drawing | None:
    instances, every = numbers["instances"], numbers["series"]
    if not (gaps := [gap for series in every for gap in known(series["meanGaps"])]):
        return None
    low = min(0, *gaps)
    high = max(low + 0.01, *gaps)
    cells = HeatMap(
        [series["meanGaps"] for series in every], [series["cells"] for series in every], low, high
    )
    y = Axis.named([series["label"] for series in every])
    return Drawing(Axis.named(instances, downwards=False), y, heat=cells)


def difference(numbers: Numbers) -> Drawing | None:
    """Demšar's diagram: the ranks, a bar for each group, a row for each name, and the critical difference."""
    if not (critical := numbers["difference"]):
        return None
    ranked = sorted(numbers["series"], key=lambda series: series["rank"])
    top, last = 1 + 0.35 * len(critical["cliques"]), max(len(ranked), 1 + critical["size"])
    x = replace(Axis.linear("Mean rank", 1, last, whole=True), on_top=True)
    lines = [
        Line(
            [x.start, series["rank"], series["rank"]],
            [top + row, top + row, 0],
            Style(series["colour"], width=1),
        )
        for row, series in enumerate(ranked)
    ]
    overhang = 0.005 * last
    for at, (first, final) in enumerate(critical["cliques"]):
        lines.append(Line([first - overhang, final + overhang], [0.5 + 0.35 * at] * 2, Style(INK, width=2.6)))
    lines.append(Line([1, 1 + critical["size"]], [top + len(ranked)] * 2, Style(INK, (), "diamond", 1, 3.4)))
    labels = [_followed(series["label"], f": {series['rank']:.2f}") for series in ranked]
    labels.append(f"Critical difference: {critical['size']:.2f}")
    ticks = [(top + row, label) for row, label in enumerate(labels)]
    return Drawing(x, Axis("", top + len(ranked) + 0.6, 0, ticks), lines)


def savings(answer: Answer) -> Drawing | None:
    """A what-if's saving on each day, with its range."""
    if not (days := [(day.name, saving) for day, saving in answer.savings if saving]):
        return None
    colour, rows = colour_of("auto"), range(len(days))
    tips = [f"{name}: {answer.amount(saving.mean)}" for name, saving in days]
    bars = [Bar(row, s.low, s.high, colour, tips[row], hollow=True) for row, (_, s) in enumerate(days)]
    lines = [
        Line([0, 0], [-0.5, len(days) - 0.5], Style(INK, width=1)),
        Line([saving.mean for _, saving in days], list(rows), Style(colour, (), "circle", 0), tips=tips),
    ]
    ends = [0, *(end for _, saving in days for end in saving)]
    x = Axis.linear(answer.titled("Saving"), min(ends), max(ends))
    return Drawing(x, Axis.named([name for name, _ in days]), lines, bars=bars)
