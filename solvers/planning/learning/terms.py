"""The shape of a week's pace: a level, plus a few spans of hours on some weekdays, chosen stepwise."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model import Floats
from solvers.planning.learning.regression import Regression
from solvers.planning.learning.sample import SLOTS

FEWEST_LEGS, FEWEST_DAYS = 15, 3  # on which anything is said of a span
_EVERY_DAY = tuple(range(7))
_GROUPS = (_EVERY_DAY, (0, 1, 2, 3, 4), (5, 6), *((weekday,) for weekday in _EVERY_DAY))
_LEAST_GAIN = 12.0  # chi-squared, if gaps were independent
_LEAST_ERRORS = 3.5  # standard errors. They are many, since the best of hundreds of spans is taken
_BRIEF, _BRIEF_ERRORS = 2, 4.5  # a span of so few slots needs more, as it may be the drivers' usual break
_LEAST_EFFECT = 0.08
_LEVEL, _WEEKDAY_LEVEL = 0.01, 0.001  # of the test over days. Weekdays have several chances to pass theirs
_MOST_STEPS = 12


class Span(NamedTuple):
    weekdays: tuple[int, ...]
    first: int
    end: int
    """The slot after its last."""

    @property
    def cells(self) -> NDArray[np.bool_]:
        cells = np.zeros((7, SLOTS), bool)
        cells[list(self.weekdays), self.first : self.end] = True
        return cells.ravel()


ALWAYS = Span(_EVERY_DAY, 0, SLOTS)


def columns(spans: Iterable[Span]) -> Floats:
    return np.array([span.cells for span in spans], float).T


def is_supported(fit: Regression, span: Span) -> bool:
    legs, days = fit.support(span.cells)
    return legs >= FEWEST_LEGS and days >= FEWEST_DAYS


def quantile(fit: Regression, level: float) -> float:
    """The two-sided critical value of Student's t, with the days as the sample."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(len(fit.sample.dates) - 1, 1 - level / 2))


class _Candidates:
    """Every span on one group of weekdays."""

    def __init__(self, fit: Regression, weekdays: tuple[int, ...], slots: Sequence[int]) -> None:
        self.fit, self.spans = (
            fit,
            [Span(weekdays, a, b + 1) for a, b in combinations_with_replacement(slots, 2)],
        )
        self.cells = columns(self.spans)
        self.information = (self.cells * (fit.gram @ self.cells)).sum(axis=0)

    def best(self, chosen: Sequence[Span]) -> tuple[float, Span]:
        """The span that explains the most beside those chosen, and how much."""
        fit, terms = self.fit, columns(chosen)
        coefficients, inverse = fit.solve(terms)
        shared = terms.T @ fit.gram @ self.cells
        left = self.information - (shared * (inverse @ shared)).sum(axis=0)
        gains = (fit.score @ self.cells - coefficients @ shared) ** 2 / (np.maximum(left, 0) + 0.01)
        return gains.max() / fit.dispersion, self.spans[gains.argmax()]


def select(fit: Regression, slots: Sequence[int]) -> list[Span]:
    """`ALWAYS`, and the spans of these slots whose pace differs from it, day after day."""
    driven = {own for own in _EVERY_DAY if fit.support(Span((own,), 0, SLOTS).cells)[0]}
    distinct = {frozenset(driven.intersection(group)): group for group in reversed(_GROUPS)}
    groups = [group for group in distinct.values() if slots and is_supported(fit, Span(group, 0, SLOTS))]
    candidates = cache(lambda group: _Candidates(fit, group, slots))
    chosen = [ALWAYS]
    for _ in range(_MOST_STEPS):
        offers = sorted((candidates(group).best(chosen) for group in groups), reverse=True)
        if not (added := next((span for gain, span in offers if _holds(fit, chosen, gain, span)), None)):
            break
        before, chosen = chosen, [*chosen, added]
        for span in chosen[1:]:  # each was chosen without knowing of the later ones
            others = [other for other in chosen if other != span]
            gain, better = candidates(span.weekdays).best(others)
            if _holds(fit, others, gain, better):
                chosen = [*others, better]
            elif better == span or gain < _LEAST_GAIN:
                chosen = others
        chosen = _untangled(fit, chosen, candidates)
        if set(chosen) == set(before):
            break
    return chosen


def _untangled(
    fit: Regression, chosen: list[Span], candidates: Callable[[tuple[int, ...]], _Candidates]
) -> list[Span]:
    """The spans, with a weekday's own in place of the common one that it overlaps, where that fits better."""

    def explained(spans: Sequence[Span]) -> float:
        terms = columns(spans)
        return float(fit.score @ terms @ fit.solve(terms)[0])

    for common, own in permutations(chosen[1:], 2):
        if set(own.weekdays) < set(common.weekdays) and (own.cells & common.cells).any():
            rest = common._replace(weekdays=tuple(day for day in common.weekdays if day not in own.weekdays))
            others = [*(span for span in chosen if span not in (common, own)), rest]
            if explained(apart := [*others, candidates(own.weekdays).best(others)[1]]) > explained(chosen):
                return apart
    return chosen


def _holds(fit: Regression, chosen: Sequence[Span], gain: float, span: Span) -> bool:
    if gain < _LEAST_GAIN or not is_supported(fit, span):
        return False
    ((effect, error),) = fit.estimates(columns([*chosen, span]), np.eye(len(chosen) + 1)[-1:])
    level = _LEVEL if len(span.weekdays) > 2 else _WEEKDAY_LEVEL
    errors = _BRIEF_ERRORS if span.end - span.first <= _BRIEF else _LEAST_ERRORS
    return abs(effect) >= max(_LEAST_EFFECT, max(errors, quantile(fit, level)) * error)
