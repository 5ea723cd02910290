"""Ranges and round ticks."""

from __future__ import annotations

import math
from collections.abc import Sequence

from vrpweb.reports.figures.marks import Axis

_MARGIN = 0.03  # of the range, so that no mark lies on the frame


def round_values(low: float, high: float, most: int = 6, least_step: float = 0) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * n for n in (1, 2, 5, 10) if (high - low) / (power * n) <= most)
    step = max(step, least_step)
    return [
        round(n * step, 12) for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def tick_text(value: float) -> str:
    return f"{value:z,.10f}".rstrip("0").rstrip(".").replace("-", "−")


def linear(label: str, low: float, high: float, unit: str = "", *, whole: bool = False) -> Axis:
    if high - low < 1e-9:
        high = low + 1
    margin = _MARGIN * (high - low)
    ticks = [
        (value, tick_text(value))
        for value in round_values(low, high + margin, 10 if whole else 6, int(whole))
    ]
    return Axis(label, low - margin, high + margin, ticks, unit=unit)


def percents(label: str, values: Sequence[float]) -> Axis:
    """It always shows zero."""
    return linear(f"{label} (%)", min(0, *values), max(0, *values), "%")


def logarithmic(label: str, low: float, high: float, unit: str = "") -> Axis:
    low = min(low, high / 3)
    decades = math.log10(high / low)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = [n * 10.0**power for power in powers for n in ((1, 2, 5) if decades <= 3.1 else (1,))]
    margin = 10 ** (_MARGIN * decades / 2)
    ticks = [(value, tick_text(value)) for value in values if low / margin <= value <= high * margin]
    return Axis(label, low / margin, high * margin, ticks, log=True, unit=unit)


def names(labels: Sequence[str], *, downwards: bool = True) -> Axis:
    ends = (len(labels) - 0.5, -0.5) if downwards else (-0.5, len(labels) - 0.5)
    return Axis("", *ends, list(enumerate(labels)), names=True, grid=False)
