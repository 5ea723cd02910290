"""Numbers, times and lists as messages show them."""

from __future__ import annotations

from collections.abc import Sequence

MINUTES_A_DAY = 24 * 60


def amount(value: float) -> str:
    """Up to four decimals, without trailing zeros."""
    return f"{value:,.4f}".rstrip("0").rstrip(".")


def moment(time: float, on_the_clock: bool) -> str:
    """A point in time: "14:05" where times are minutes from midnight, else the bare number."""
    if not on_the_clock:
        return amount(time)
    minutes = round(time)
    days, rest = (0, minutes) if minutes == MINUTES_A_DAY else divmod(minutes, MINUTES_A_DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f" ({days:+} d)" if days else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
