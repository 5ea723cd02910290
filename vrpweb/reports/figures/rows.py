"""The figures that have a row for each algorithm."""

from __future__ import annotations

import unicodedata
from dataclasses import replace

import numpy as np

from vrpweb.reports.analysis.charts import Numbers
from vrpweb.reports.figures import axes
from vrpweb.reports.figures.curves import known
from vrpweb.reports.figures.marks import FAINT, INK, Axis, Box, Drawing, Line, Style

_EVERY_RUN_UP_TO = 100  # of an algorithm; of more, only the outliers are drawn
_HEAT_STOPS = (0, 0.3, 1)
_HEAT_COLOURS = np.array([(241, 246, 252), (158, 202, 225), (8, 48, 107)])


def _followed(name: str, figure: str) -> str:
    """A left-to-right mark keeps an Arabic or Hebrew name from drawing the figure into itself."""
    is_leftward = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name)
    return name + "\u200e" * is_leftward + figure


def distribution(numbers: Numbers) -> Drawing | None:
    if not (every := [gap for series in numbers["series"] for gap in series["gaps"]]):
        return None
    labels, boxes, lines = [], [], []
    for row, series in enumerate(numbers["series"]):
        gaps, colour, without = series["gaps"], series["colour"], series["withoutGap"]
        labels.append(_followed(series["label"], f" ({without:,} without a gap)" * bool(without)))
        if not gaps:
            continue
        first, median, third = np.quantile(gaps, [0.25, 0.5, 0.75]).tolist()
        low, high = first - 1.5 * (third - first), third + 1.5 * (third - first)
        near = [first, third, *(gap for gap in gaps if low <= gap <= high)]
        shown = [gap for gap in gaps if len(gaps) <= _EVERY_RUN_UP_TO or not low <= gap <= high]
        tip = f"{series['label']}: median {median:z.2f}%, quartiles {first:z.2f}% and {third:z.2f}%"
        boxes.append(Box((first, third), (row - 0.3, row + 0.3), colour, hollow=True, tip=tip))
        heights = [round(row + 0.4 * (n * 0.618 % 1 - 0.5), 2) for n in range(1, len(shown) + 1)]
        lines += [
            Line(
                [min(near), first, third, third, max(near)],
                [row, row, None, row, row],
                Style(colour, width=1),
            ),
            Line([median] * 2, [row - 0.3, row + 0.3], Style(colour, width=2)),
            Line(shown, heights, Style(colour, (), "circle", 0, 1.5), tips=[f"{gap:z.2f}%" for gap in shown]),
        ]
    return Drawing(axes.percents("Gap", every), axes.names(labels), lines, boxes=boxes)


def integral(numbers: Numbers) -> Drawing | None:
    scored = [series for series in numbers["series"] if series["integral"] is not None]
    if not scored or len(numbers["series"]) < 2:
        return None
    scored.sort(key=lambda series: series["integral"])
    labels = [_followed(series["label"], f": {series['integral']:z.3f}") for series in scored]
    boxes = [
        Box((0, series["integral"]), (row - 0.28, row + 0.28), series["colour"], tip=labels[row])
        for row, series in enumerate(scored)
    ]
    x = axes.percents("Primal integral", [series["integral"] for series in scored])
    return Drawing(x, axes.names(labels), boxes=boxes)


def heat(numbers: Numbers) -> Drawing | None:
    instances, every = numbers["instances"], numbers["series"]
    if not (gaps := [gap for series in every for gap in known(series["meanGaps"])]):
        return None
    low = min(0, *gaps)
    high = max(low + 0.01, *gaps)
    boxes = []
    for row, series in enumerate(every):
        shares = [((gap or 0) - low) / (high - low) for gap in series["meanGaps"]]
        for at, (gap, text, colour) in enumerate(
            zip(series["meanGaps"], series["cells"], _shades(shares), strict=True)
        ):
            fill, ink = (FAINT, INK) if gap is None else (colour, "#fff" if shares[at] > 0.6 else "#111")
            tip = f"{series['label']} on {instances[at]}: {text}{'%' * (gap is not None)}"
            boxes.append(Box((at - 0.47, at + 0.47), (row - 0.47, row + 0.47), fill, False, text, ink, tip))
    steps = axes.round_values(low, high)
    swatches = zip(steps, _shades([(step - low) / (high - low) for step in steps]), strict=True)
    legend = [(f"{axes.tick_text(step)}%", Style(colour, (), "square", 0, 5)) for step, colour in swatches]
    if len(gaps) < len(boxes):
        legend.append(("no mean gap", Style(FAINT, (), "square", 0, 5)))
    y = axes.names([series["label"] for series in every])
    return Drawing(axes.names(instances, downwards=False), y, boxes=boxes, legend=legend)


def _shades(shares: list[float]) -> list[str]:
    channels = np.array([np.interp(shares, _HEAT_STOPS, channel) for channel in _HEAT_COLOURS.T])
    return [f"#{bytes(colour).hex()}" for colour in channels.T.round().astype(int).tolist()]


def difference(numbers: Numbers) -> Drawing | None:
    """From the top: the axis of ranks, a bar for each group, a row for each name, the critical difference."""
    if not (critical := numbers["difference"]):
        return None
    ranked = sorted(numbers["series"], key=lambda series: series["rank"])
    top, last = 1 + 0.35 * len(critical["cliques"]), max(len(ranked), 1 + critical["size"])
    x = replace(axes.linear("Mean rank", 1, last, whole=True), on_top=True, grid=False)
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
    lines.append(Line([1, 1 + critical["size"]], [top + len(ranked)] * 2, Style(INK, (), "diamond", 1, 2)))
    labels = [_followed(series["label"], f": {series['rank']:.2f}") for series in ranked]
    labels.append(f"Critical difference: {critical['size']:.2f}")
    ticks = [(top + row, label) for row, label in enumerate(labels)]
    return Drawing(x, Axis("", top + len(ranked) + 0.6, 0, ticks, names=True, grid=False), lines)
