"""What a figure is made of, in the units of its axes. Sizes are in points, and all text is plain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

INK, FAINT = "ink", "faint"  # the colours of text and of what is absent, which follow the page's theme

Values = Sequence[float | None]


def _outline(corners: int, turn: float = 0, radii: Sequence[float] = (1,)) -> list[tuple[float, float]]:
    """From the top, clockwise, with y upwards."""
    polar = ((radii[n % len(radii)], math.tau * (n / corners + turn)) for n in range(corners))
    return [
        (round(radius * math.sin(angle), 3), round(radius * math.cos(angle), 3)) for radius, angle in polar
    ]


MARKERS = {
    "circle": _outline(16, radii=(0.9,)),
    "square": _outline(4, 1 / 8, (1.15,)),
    "up": _outline(3, radii=(1.25,)),
    "diamond": _outline(4, radii=(1.15,)),
    "cross": _outline(8, 1 / 8, (1.4, 0.42)),
    "down": _outline(3, 1 / 2, (1.25,)),
    "star": _outline(10, radii=(1.35, 0.55)),
    "left": _outline(3, 3 / 4, (1.25,)),
    "plus": _outline(8, radii=(1.4, 0.42)),
    "right": _outline(3, 1 / 4, (1.25,)),
    "pentagon": _outline(5),
}
# Six and eleven have no common factor, so no two of 66 series look alike, even in black and white.
_DASHES = ((), (5, 2), (1.2, 1.6), (6, 1.6, 1.2, 1.6), (9, 2.5), (4, 1.4, 1.2, 1.4, 1.2, 1.4))


@dataclass(frozen=True)
class Style:
    colour: str
    dash: tuple[float, ...] = ()
    marker: str = ""
    width: float = 1.3
    """Of its line; 0 for none."""
    size: float = 2.8
    """Its marker's radius."""


def series_style(colour: str, position: int) -> Style:
    return Style(colour, _DASHES[position % len(_DASHES)], list(MARKERS)[position % len(MARKERS)])


@dataclass(frozen=True)
class Line:
    """Broken where `y` is None. Without width, it is a scatter of markers."""

    x: Sequence[float]
    y: Values
    style: Style
    series: int | None = None
    """Its position in the legend."""
    steps: bool = False
    marked: Sequence[tuple[float, float]] | None = None
    """Where its markers are; by default, at every point."""
    tips: Sequence[str] = ()
    """What pointing at each point shows on the page; by default, its figures."""


@dataclass(frozen=True)
class Band:
    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    colour: str
    series: int


@dataclass(frozen=True)
class Box:
    x: tuple[float, float]
    y: tuple[float, float]
    colour: str
    hollow: bool = False
    text: str = ""
    """Shown if it fits."""
    text_colour: str = INK
    tip: str = ""


@dataclass(frozen=True)
class Axis:
    label: str
    start: float
    end: float
    ticks: Sequence[tuple[float, str]]
    log: bool = False
    names: bool = False
    """Whether its ticks are names, a unit apart. A y axis then gets the height that they need."""
    unit: str = ""
    on_top: bool = False
    grid: bool = True


@dataclass(frozen=True)
class Drawing:
    x: Axis
    y: Axis
    lines: Sequence[Line] = ()
    bands: Sequence[Band] = ()
    boxes: Sequence[Box] = ()
    legend: Sequence[tuple[str, Style]] = field(default_factory=list)
