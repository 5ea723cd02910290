"""What the trials say of each parameter, in words and as the points of its chart."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vrpweb.runs.parameter_schema import shown
from vrpweb.tuning.models import CONTROL, Study, Trial
from vrpweb.tuning.scores import Standing
from vrpweb.tuning.space import Range

BEST_SHARE = 0.25
FEWEST_TRIALS = 10  # with fewer, the best quarter is one or two


@dataclass(frozen=True)
class Effect:
    range: Range
    importance: float | None
    sentence: str


def effects(study: Study, placed: Sequence[Standing]) -> list[Effect]:
    complete = [standing for standing in placed if standing.is_complete]
    best = []
    if len(complete) >= FEWEST_TRIALS and complete[0].place < complete[-1].place:
        last = complete[math.ceil(BEST_SHARE * len(complete)) - 1].place
        best = [standing.trial.values for standing in complete if standing.place <= last]
    return [
        Effect(each, study.importances.get(each.name), _sentence(each, [own[each.name] for own in best]))
        for each in study.ranges
    ]


def _sentence(among: Range, best: list[Any]) -> str:
    if among.kind == "choice" and best:
        value, times = Counter(best).most_common(1)[0]
        return f"{times} of the best {len(best)} trials had {shown(value)}."
    if not (numbers := [value for value in best if value is not None]):
        return ""
    low, high = min(numbers), max(numbers)
    return f"The best {len(best)} trials had {shown(low)}" + f" to {shown(high)}" * (low != high) + "."


def chart_data(study: Study, trials: Sequence[Trial], placed: Sequence[Standing]) -> dict[str, Any]:
    """The charts' points. Trials that differ in vehicles or unserved stops are shown by place, not gap."""
    complete = [standing for standing in placed if standing.is_complete]
    by_gap = len({standing.score[:-1] for standing in complete}) <= 1
    heights = {each.trial.number: each.score.cost if by_gap else each.place for each in complete}
    ranges = study.ranges
    return {
        "measure": "Mean gap, %" if by_gap else "Place (1 is best)",
        "best": next((number for number in heights if number != CONTROL), None),
        "ranges": [
            {
                "name": each.name,
                "log": each.log and (study.parameters[each.name] or 0) > 0,
                "choices": [shown(choice) for choice in each.choices],
            }
            for each in ranges
        ],
        "trials": [
            {
                "number": trial.number,
                "name": str(trial),
                "state": trial.state,
                "height": heights.get(trial.number),
                "values": [
                    shown(trial.values[each.name]) if each.kind == "choice" else trial.values[each.name]
                    for each in ranges
                ],
            }
            for trial in trials
            if trial.state not in (Trial.State.RUNNING, Trial.State.CANCELLED)
        ],
    }
