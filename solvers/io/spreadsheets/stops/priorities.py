"""Priorities as people write them, as weights: the higher, the more important."""

from __future__ import annotations

import re
from collections.abc import Sequence

from solvers.io.spreadsheets.cells.numerals import numeral
from solvers.io.spreadsheets.cells.terms import Terms
from solvers.io.spreadsheets.choices import PRIORITY_ORDERS, Choices
from solvers.io.spreadsheets.columns.assignment import is_yes_or_no, says_yes
from solvers.io.spreadsheets.columns.by_rules import priority_level
from solvers.io.spreadsheets.findings import Findings, quoted
from solvers.io.spreadsheets.stops.stop_list import Stop

_NORMAL = 2
_MOST_LEVELS = 6
_RANK = Terms(
    "rank, ranking, rang, class, lowest first, 1 high, 1 highest, 1 is high, 1 is highest, 1 top, 1 urgent, "
    "1 alta, 1 hoch, 1 most"
)
_SCORE = Terms(
    "score, weight, points, value, highest first, higher, 1 low, 1 lowest, 1 is low, 1 is lowest, 1 baja, "
    "1 niedrig"
)


def weigh_priorities(stops: Sequence[Stop], header: str, choices: Choices, findings: Findings) -> list[float]:
    """On a scale of ranks or words, one stop outweighs nine of the next level down."""
    texts = {stop.priority for stop in stops} - {""}
    numbers = {text: found.as_decimal for text in texts if (found := numeral(text)) and not found.unit}
    if len(numbers) == len(texts):
        if _order(list(numbers.values()), header, choices, findings) == "highest":
            weights = {text: value for text, value in numbers.items() if value >= 0}
        else:
            weights = _weights({text: -value for text, value in numbers.items()})
    else:
        levels = {text: level for text in texts if (level := _level(text, texts)) is not None}
        is_worded = any(priority_level(text) is not None for text in texts) and not _are_letters(texts)
        weights = _weights(
            levels | ({"": _NORMAL} if is_worded and any(not s.priority for s in stops) else {})
        )
    for stop in stops:
        if stop.priority and stop.priority not in weights:
            cure = "Write numbers from 0 up throughout, or words like high, normal and low."
            findings.fault(
                stop.source, f"{quoted(stop.priority)} is not a priority. {cure}", stop.row, header
            )
    return [weights.get(stop.priority, 0.0) for stop in stops]


def _are_letters(texts: set[str]) -> bool:
    return all(re.fullmatch("[A-Ea-e]", text) for text in texts)


def _level(text: str, texts: set[str]) -> float | None:
    if _are_letters(texts):
        return -ord(text.upper())
    if re.fullmatch(r"[Pp]\d", text):
        return -int(text[1])
    return float(says_yes(text)) if all(map(is_yes_or_no, texts)) else priority_level(text)


def _weights(levels: dict[str, float]) -> dict[str, float]:
    ranks = {level: rank for rank, level in enumerate(sorted(set(levels.values())))}
    return {
        text: 10.0 ** ranks[level] if len(ranks) <= _MOST_LEVELS else ranks[level] + 1.0
        for text, level in levels.items()
    }


def _order(values: list[float], header: str, choices: Choices, findings: Findings) -> str:
    stated = "highest" if _SCORE.occur_in(header) else "lowest" if _RANK.occur_in(header) else None
    is_scale = bool(values) and min(values) >= 1 and all(value % 1 == 0 for value in values)
    order = choices.priority_order or stated or ("lowest" if is_scale and max(values) <= 5 else "highest")
    findings.understood["priority_order"] = order
    if len(set(values)) > 1:
        text = f"Under {quoted(header)}, {PRIORITY_ORDERS[order].lower()}."
        if is_scale and max(values) <= 10 and not (choices.priority_order or stated):
            findings.warn(
                f"{text} The file does not say so: if it is the other way round, choose the priority order."
            )
        else:
            findings.note(text)
    return order
