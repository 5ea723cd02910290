"""A figure as SVG or PDF, sized for a journal's page. Matplotlib is slow to import, so import this late."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from vrpweb.reports.figures.lettering import Lettering
from vrpweb.reports.figures.marks import FAINT, INK, MARKERS, Axis, Box, Drawing, Style
from vrpweb.reports.figures.wrapping import length, wrapped

_FONT_SIZE = 8
_LETTER = 0.062  # inches across, on average
_LINE = 0.135  # inches down
_WIDTH, _HEIGHT, _WIDEST = 5.6, 3.2, 8.0  # inches, within the frame
_NAME_LETTERS = 46  # on a line
_COLOURS = {INK: "#000000", FAINT: "#d9d9d9"}
_SETTINGS: dict[Any, Any] = {
    "font.size": _FONT_SIZE,
    "text.parse_math": False,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "vrpweb",  # with no date, the same figure is the same file
    "lines.scale_dashes": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_settings_in_use = threading.Lock()  # they are global

Speller = Callable[[str], str]


def paint(drawing: Drawing, title: str, extensions: Sequence[str]) -> list[bytes]:
    names = [text for _, text in (*drawing.x.ticks, *drawing.y.ticks)] + [text for text, _ in drawing.legend]
    files = []
    with _settings_in_use, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an SVG's reader may have the font
        lettering = Lettering(names)
        fonts: dict[Any, Any] = {
            "font.family": [*lettering.families, "sans-serif"],
            "pdf.fonttype": 42 if lettering.are_truetype else 3,
        }
        with mpl.rc_context(_SETTINGS | fonts):
            figure = None
            for extension in extensions:
                if figure is None or lettering.lacking:
                    figure = _figure(drawing, partial(lettering.spell, embedded=extension == "pdf"))
                    bounds = figure.get_tightbbox().padded(0.08)
                file, metadata = io.BytesIO(), {"Title": title, **_UNDATED[extension]}
                figure.savefig(file, format=extension, bbox_inches=bounds, metadata=metadata)
                files.append(file.getvalue())
    return files


def _figure(drawing: Drawing, spell: Speller) -> Figure:
    x, y = drawing.x, drawing.y
    rows = [wrapped(spell(text), _NAME_LETTERS) for _, text in y.ticks]
    width, height = _WIDTH, _HEIGHT
    if y.names:
        height = abs(y.end - y.start) * (0.07 + _LINE * max(row.count("\n") + 1 for row in rows))
        width += 0.5 - _LETTER * max(length(line) for row in rows for line in row.split("\n"))
    if x.names:
        width = min(_WIDEST, 0.42 * len(x.ticks) + 0.5)
    figure = Figure((width, height), dpi=144)
    FigureCanvasAgg(figure)
    plot = figure.add_axes((0, 0, 1, 1), xscale="log" if x.log else "linear")
    plot.set(xlim=(x.start, x.end), ylim=(y.start, y.end), xlabel=x.label, ylabel=y.label, autoscale_on=False)
    plot.minorticks_off()
    plot.set_yticks([at for at, _ in y.ticks], rows)
    depth = _mark_x_axis(plot, x, width, spell)
    _frame(plot, x, y)
    for band in drawing.bands:
        plot.fill_between(band.x, band.low, band.high, color=band.colour, alpha=0.15, linewidth=0)
    _boxes(plot, drawing.boxes, width / abs(x.end - x.start))
    for line in drawing.lines:
        values, steps = np.array(line.y, float), "steps-post" if line.steps else "default"
        look = _look(line.style)
        if line.marked is not None:
            plot.plot(*np.reshape(line.marked, (-1, 2)).T, zorder=3, **_look(replace(line.style, width=0)))
            look["marker"] = "none"
        plot.plot(line.x, values, drawstyle=steps, **look)
    if drawing.legend:
        _legend(plot, [(spell(text), style) for text, style in drawing.legend], max(width, 4), depth)
    return figure


def _mark_x_axis(plot: Axes, x: Axis, width: float, spell: Speller) -> float:
    """Returns the inches that it takes up."""
    ticks, room = (
        [(at, wrapped(spell(text), _NAME_LETTERS)) for at, text in x.ticks],
        width / len(x.ticks or [0]),
    )
    longest = (
        1.15 * _LETTER * max((length(line) for _, text in ticks for line in text.split("\n")), default=0)
    )
    upright = x.names and longest > room
    if upright:
        ticks = ticks[:: math.ceil(0.9 * _LINE * max(text.count("\n") + 1 for _, text in ticks) / room)]
    plot.set_xticks([at for at, _ in ticks], [text for _, text in ticks], rotation=90 * upright)
    return 0.12 + (longest if upright else _LINE) + 0.18 * bool(x.label)


def _frame(plot: Axes, x: Axis, y: Axis) -> None:
    sides = {"left": not y.names, "right": False, "top": x.on_top, "bottom": not (x.on_top or x.names)}
    for side, is_drawn in sides.items():
        plot.spines[side].set_visible(is_drawn)
    if x.on_top:
        plot.xaxis.tick_top()
        plot.xaxis.set_label_position("top")
    for axis, own in ((x, plot.xaxis), (y, plot.yaxis)):
        own.set_tick_params(length=0 if axis.names else 3, width=0.6)
        if axis.grid:
            own.grid(color="#e6e6e6", linewidth=0.5)


def _boxes(plot: Axes, boxes: Sequence[Box], inches_a_unit: float) -> None:
    corners = [[(box.x[i], box.y[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))] for box in boxes]
    fills = [to_rgba(_colour(box.colour), 0.15 if box.hollow else 1) for box in boxes]
    edges = [to_rgba(_colour(box.colour), box.hollow) for box in boxes]
    plot.add_collection(PolyCollection(corners, facecolors=fills, edgecolors=edges, linewidths=0.8))
    for box in boxes:
        if box.text and 0.8 * _LETTER * len(box.text) < inches_a_unit * (box.x[1] - box.x[0]):
            look: dict[str, Any] = {"ha": "center", "va": "center", "size": 6.5, "in_layout": False}
            plot.text(sum(box.x) / 2, sum(box.y) / 2, box.text, color=_colour(box.text_colour), **look)


def _legend(plot: Axes, entries: list[tuple[str, Style]], width: float, depth: float) -> None:
    """Below the figure, where it hides nothing."""
    labels = [wrapped(text, _NAME_LETTERS) for text, _ in entries]
    sample = 3.6 if any(style.width for _, style in entries) else 1.2  # in font sizes
    column = (
        _LETTER * max(length(line) for label in labels for line in label.split("\n")) + (sample + 1.6) / 9
    )
    plot.legend(
        [Line2D([], [], **_look(style)) for _, style in entries],
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=plot.transAxes + ScaledTranslation(0, -depth, plot.figure.dpi_scale_trans),
        ncols=max(1, int((width + 0.7) / column)),
        handlelength=sample,
        columnspacing=1,
        handletextpad=0.6,
        borderaxespad=0,
        frameon=False,
    )


def _look(style: Style) -> dict[str, Any]:
    outline = MARKERS.get(style.marker)
    return {
        "color": _colour(style.colour),
        "linewidth": style.width,
        "linestyle": "none" if not style.width else (0, style.dash) if style.dash else "solid",
        "solid_capstyle": "butt",
        "marker": [*outline, outline[0]] if outline else "none",
        # Matplotlib scales an outline to its furthest coordinate.
        "markersize": 2 * style.size * float(np.abs(outline or 1).max()),
        "markeredgewidth": 0,
    }


def _colour(name: str) -> str:
    return _COLOURS.get(name, name)
